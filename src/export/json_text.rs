//! Writes JSON a piece at a time, indented, with whatever is short enough on one line.

use std::io::{self, Write};

use crate::graph::python_text::code_points;

const LINE_WIDTH: usize = 100;
/// Anything deeper is not indented, or the blanks would grow with the square of the depth.
const INDENTED_DEPTH: usize = 64;
const BUFFER: usize = 64 << 10;
/// What a flush holds back: enough for any container that could still be put on one line.
const HELD_BACK: usize = 8 << 10;

/// For each byte, whether it may begin a character that is escaped.
const MAY_NEED_ESCAPE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < table.len() {
        table[byte] = matches!(byte as u8, ..0x20 | b'"' | b'\\' | 0x7f | 0xc2 | 0xed);
        byte += 1;
    }
    table
};

struct OpenContainer {
    closer: u8,
    is_empty: bool,
    /// The width of the line before it.
    column: usize,
    /// `position()` and `padding` when it opened.
    start: usize,
    padding: usize,
}

pub struct JsonText<'w> {
    out: &'w mut dyn Write,
    buffer: Vec<u8>,
    flushed: usize,
    open: Vec<OpenContainer>,
    /// Bytes so far that would not be there if all were on one line.
    padding: usize,
    line_start: usize,
    after_key: bool,
    indented_depth: usize,
}

impl<'w> JsonText<'w> {
    pub fn new(out: &'w mut dyn Write) -> JsonText<'w> {
        JsonText::indented_to(INDENTED_DEPTH, out)
    }

    /// Whatever is inside more than `indented_depth` containers stays on its holder's line, however long that gets.
    pub fn indented_to(indented_depth: usize, out: &'w mut dyn Write) -> JsonText<'w> {
        JsonText {
            out,
            buffer: Vec::new(),
            flushed: 0,
            open: Vec::new(),
            padding: 0,
            line_start: 0,
            after_key: false,
            indented_depth,
        }
    }

    pub fn begin_list(&mut self) -> io::Result<()> {
        self.begin(b'[', b']')
    }

    pub fn begin_object(&mut self) -> io::Result<()> {
        self.begin(b'{', b'}')
    }

    fn begin(&mut self, opener: u8, closer: u8) -> io::Result<()> {
        self.separate()?;
        let start = self.position();
        self.open.push(OpenContainer {
            closer,
            is_empty: true,
            column: start - self.line_start,
            start,
            padding: self.padding,
        });
        self.buffer.push(opener);
        Ok(())
    }

    pub fn end(&mut self) {
        let Some(open) = self.open.pop() else { return };
        if !open.is_empty && self.open.len() < self.indented_depth {
            let width = self.position() - open.start - (self.padding - open.padding);
            match open.start.checked_sub(self.flushed) {
                Some(start) if open.column + width < LINE_WIDTH - 1 => {
                    self.join_lines(start);
                    (self.padding, self.line_start) = (open.padding, open.start - open.column);
                }
                _ => self.new_line(),
            }
        }
        self.buffer.push(open.closer);
    }

    pub fn key(&mut self, key: impl AsRef<[u8]>) -> io::Result<()> {
        self.string(key)?;
        self.buffer.extend_from_slice(b": ");
        self.after_key = true;
        Ok(())
    }

    /// An object with one entry, whose key needs no escapes. It is written as by `begin_object`, only sooner.
    pub fn number_under(&mut self, key: &str, number: u32) -> io::Result<()> {
        self.separate()?;
        let mut digits = itoa::Buffer::new();
        let pieces = ["{\"", key, "\": ", digits.format(number)];
        let width: usize = pieces.iter().map(|piece| piece.len()).sum();
        if self.open.len() >= self.indented_depth || self.position() - self.line_start + width < LINE_WIDTH - 1 {
            pieces.iter().for_each(|piece| self.buffer.extend_from_slice(piece.as_bytes()));
            self.buffer.push(b'}');
            return Ok(());
        }
        // The separator stands already.
        self.after_key = !self.open.is_empty();
        self.begin_object()?;
        self.key(key)?;
        self.bare(pieces[3])?;
        self.end();
        Ok(())
    }

    /// A number or a word.
    pub fn bare(&mut self, text: impl AsRef<[u8]>) -> io::Result<()> {
        self.separate()?;
        self.buffer.extend_from_slice(text.as_ref());
        Ok(())
    }

    /// Lone surrogates are escaped, and so is every character that a terminal would act on.
    pub fn string(&mut self, text: impl AsRef<[u8]>) -> io::Result<()> {
        self.separate()?;
        self.buffer.push(b'"');
        let mut rest = text.as_ref();
        while let Some(at) = rest.iter().position(|&byte| MAY_NEED_ESCAPE[usize::from(byte)]) {
            self.buffer.extend_from_slice(&rest[..at]);
            rest = &rest[at..];
            let length = match rest {
                [0xc2, 0x80..0xa0, ..] => 2,
                [0xed, 0xa0..=0xbf, _, ..] => 3,
                _ => 1,
            };
            match rest[..length] {
                [byte @ (b'"' | b'\\')] => self.buffer.extend([b'\\', byte]),
                [b'\n'] => self.buffer.extend(b"\\n"),
                [b'\r'] => self.buffer.extend(b"\\r"),
                [b'\t'] => self.buffer.extend(b"\\t"),
                [lead @ 0x80..=0xff] => self.buffer.push(lead),
                _ => write!(self.buffer, "\\u{:04x}", code_points(rest).next().unwrap_or(0))?,
            }
            rest = &rest[length..];
        }
        self.buffer.extend_from_slice(rest);
        self.buffer.push(b'"');
        Ok(())
    }

    /// A record of ours, which is never deep.
    pub fn record(&mut self, record: &serde_json::Value) -> io::Result<()> {
        match record {
            serde_json::Value::String(text) => return self.string(text),
            serde_json::Value::Array(elements) => {
                self.begin_list()?;
                elements.iter().try_for_each(|element| self.record(element))?;
            }
            serde_json::Value::Object(fields) => {
                self.begin_object()?;
                fields.iter().try_for_each(|(key, field)| self.key(key).and_then(|()| self.record(field)))?;
            }
            other => return self.bare(other.to_string()),
        }
        self.end();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.buffer.push(b'\n');
        self.out.write_all(&self.buffer)
    }

    fn position(&self) -> usize {
        self.flushed + self.buffer.len()
    }

    /// Writes what goes before a key or a value.
    #[inline]
    fn separate(&mut self) -> io::Result<()> {
        if self.buffer.len() > BUFFER {
            let length = self.buffer.len() - HELD_BACK;
            self.out.write_all(&self.buffer[..length])?;
            self.buffer.drain(..length);
            self.flushed += length;
        }
        let is_indented = self.open.len() <= self.indented_depth;
        let Some(open) = self.open.last_mut().filter(|_| !std::mem::take(&mut self.after_key)) else { return Ok(()) };
        let is_first = std::mem::take(&mut open.is_empty);
        if !is_first {
            self.buffer.push(b',');
        }
        if is_indented {
            self.new_line();
            self.padding -= usize::from(!is_first);
        }
        Ok(())
    }

    #[inline]
    fn new_line(&mut self) {
        self.buffer.push(b'\n');
        self.line_start = self.position();
        let end = self.buffer.len() + 2 * self.open.len();
        // A fixed length is copied without a call, and is mostly enough.
        self.buffer.extend_from_slice(&[b' '; 16]);
        self.buffer.resize(end, b' ');
        self.padding += 1 + 2 * self.open.len();
    }

    /// Strings hold no raw line ends, so each one from `start` on is ours.
    fn join_lines(&mut self, start: usize) {
        let (mut read, mut kept) = (start, start);
        while read < self.buffer.len() {
            let end = memchr::memchr(b'\n', &self.buffer[read..]).map_or(self.buffer.len(), |length| read + length);
            if self.buffer[kept.max(start + 1) - 1] == b',' {
                self.buffer[kept] = b' ';
                kept += 1;
            }
            self.buffer.copy_within(read..end, kept);
            kept += end - read;
            read = self.buffer.len() - self.buffer[end..].trim_ascii_start().len();
        }
        self.buffer.truncate(kept);
    }
}
