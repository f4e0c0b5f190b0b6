//! The text being written, and the re-indenting of what is copied to another depth.

use std::rc::Rc;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Lines that began with `from` are to begin with `to`. None leaves them as they are.
pub type Reindent = Option<Rc<IndentChange>>;

pub struct IndentChange {
    from: Vec<u8>,
    to: Vec<u8>,
}

pub fn reindent(from: &[u8], to: &[u8]) -> Reindent {
    (from != to).then(|| Rc::new(IndentChange { from: from.to_vec(), to: to.to_vec() }))
}

#[derive(Default)]
pub struct Output {
    pub bytes: Vec<u8>,
}

impl Output {
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    pub fn copy(&mut self, piece: &[u8], change: &Reindent) {
        let Some(change) = change else { return self.push(piece) };
        let mut lines = piece.split(|&byte| byte == b'\n').peekable();
        self.push(lines.next().unwrap_or_default());
        while let Some(line) = lines.next() {
            self.bytes.push(b'\n');
            if lines.peek().is_none() || !matches!(line, [] | [b'\r']) {
                self.push(&change.to);
            }
            self.push(&line[line.iter().zip(&change.from).take_while(|(a, b)| a == b).count()..]);
        }
    }

    /// These two search back to the start of the line, so they are for text that has short lines.
    pub fn column(&self) -> usize {
        column_at(&self.bytes, self.bytes.len())
    }

    pub fn indentation(&self) -> Vec<u8> {
        indentation_at(&self.bytes, self.bytes.len()).to_vec()
    }
}

fn line_before(text: &[u8], at: usize) -> &[u8] {
    let line = &text[memchr::memrchr2(b'\n', b'\r', &text[..at]).map_or(0, |end| end + 1)..at];
    line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)
}

/// In bytes, which is right for what can stand before a YAML block on its line.
pub fn column_at(text: &[u8], at: usize) -> usize {
    line_before(text, at).len()
}

/// The blanks at the start of the line that `at` is in.
pub fn indentation_at(text: &[u8], at: usize) -> &[u8] {
    let line = line_before(text, at);
    &line[..line.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count()]
}

pub fn has_line_end(text: &[u8]) -> bool {
    memchr::memchr2(b'\n', b'\r', text).is_some()
}
