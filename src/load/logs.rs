//! Tells a log, in which a line that is not JSON is just a line, from a single document that is broken.

/// A file that is not named as a log needs a record in at least one line of this many.
const LINES_FOR_EACH_RECORD: usize = 50;

/// The lines of a text, each with its offset and without its line end. Blank lines are left out.
pub fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let line_end = if memchr::memchr(b'\n', text).is_some() { b'\n' } else { b'\r' };
    let mut start = 0;
    let all = memchr::memchr_iter(line_end, text).chain([text.len()]).map(move |end| {
        let line = &text[start..end];
        let unmarked = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line);
        let offset = end - unmarked.len();
        start = end + 1;
        (offset, unmarked.strip_suffix(b"\r").unwrap_or(unmarked))
    });
    all.filter(|(_, line)| !line.trim_ascii_start().is_empty())
}

/// Whether the first line opens a document that is meant to go on over the following lines.
pub fn begins_as_document(text: &[u8]) -> bool {
    let first = lines(text).map(|(_, line)| line.trim_ascii()).find(|line| !line.starts_with(b"//"));
    matches!(first, Some([b'[' | b'{'] | [b'[' | b'{', .., b'[' | b'{'] | [b'[', .., b',']))
}

/// What the lines of a text turned out to be, when each was read on its own.
#[derive(Clone, Copy, Default)]
pub struct LineCounts {
    /// Lines that are a whole list or dict, with no indentation and no comma after it.
    records: usize,
    /// Lines such as an indented document is made of.
    fragments: usize,
    pub strays: usize,
    /// The offset of the first line that is not JSON.
    pub first_stray: usize,
}

impl LineCounts {
    pub fn add_value(&mut self, line: &[u8]) {
        match line.strip_prefix(b"\x1e").unwrap_or(line).trim_ascii_end() {
            [b'[' | b'{', .., b']' | b'}'] => self.records += 1,
            [.., b','] => self.fragments += 1,
            _ => {}
        }
    }

    pub fn add_stray(&mut self, offset: usize, line: &[u8]) {
        if self.strays == 0 {
            self.first_stray = offset;
        }
        self.strays += 1;
        let is_fragment = matches!(line.trim_ascii(), [b'"' | b']' | b'}' | b',', ..] | [b'[' | b'{']);
        self.fragments += usize::from(is_fragment);
    }

    /// `is_expected` says that the file's name, or the way in which it arrives, already suggests a log.
    pub fn is_evidently_a_log(&self, is_expected: bool) -> bool {
        match is_expected {
            true => self.records >= 1,
            false => {
                let is_mostly_prose = self.strays > self.records * LINES_FOR_EACH_RECORD;
                self.records >= 2 && self.records > self.fragments && !is_mostly_prose
            }
        }
    }
}
