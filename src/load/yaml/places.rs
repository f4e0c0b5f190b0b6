//! Finds in the text what the parser's events do not locate: indicators, anchors, tags and the ends of scalars.

use std::ops::Range;

use saphyr_parser::Marker;

/// Turns the parser's lines and columns into offsets. Going forward costs only the distance.
pub struct Offsets<'t> {
    text: &'t [u8],
    line: usize,
    line_start: usize,
    column: usize,
    offset: usize,
    first: usize,
}

impl<'t> Offsets<'t> {
    /// The parser's first line begins at `first`.
    pub fn new(text: &'t [u8], first: usize) -> Offsets<'t> {
        Offsets { text, line: 1, line_start: first, column: 0, offset: first, first }
    }

    pub fn of(&mut self, marker: Marker) -> usize {
        if marker.line() < self.line {
            *self = Offsets::new(self.text, self.first);
        } else if marker.line() == self.line && marker.col() < self.column {
            self.column = 0;
            self.offset = self.line_start;
        }
        while self.line < marker.line() {
            let end = line_end(self.text, self.offset);
            self.line_start = (end + 1 + usize::from(self.text[end..].starts_with(b"\r\n"))).min(self.text.len());
            self.offset = self.line_start;
            self.line += 1;
            self.column = 0;
        }
        while self.column < marker.col() && !matches!(self.text.get(self.offset), None | Some(b'\n' | b'\r')) {
            self.offset += 1 + self.text[self.offset + 1..].iter().take_while(|&byte| byte & 0xc0 == 0x80).count();
            self.column += 1;
        }
        self.offset
    }
}

fn line_end(text: &[u8], at: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text[at..]).map_or(text.len(), |length| at + length)
}

/// The start of the next token, past blanks and comments.
pub fn next_token(text: &[u8], mut at: usize) -> usize {
    loop {
        match &text[at..] {
            [b' ' | b'\t' | b'\n' | b'\r', ..] => at += 1,
            [b'#', ..] => at = line_end(text, at),
            [0xef, 0xbb, 0xbf, ..] => at += 3,
            _ => return at,
        }
    }
}

/// Passes the next token if it is this indicator.
pub fn after_indicator(text: &[u8], at: usize, indicator: u8) -> Option<usize> {
    let next = next_token(text, at);
    (text.get(next) == Some(&indicator)).then_some(next + 1)
}

/// The anchor or tag that begins at `at`.
pub fn property_at(text: &[u8], at: usize) -> Range<usize> {
    let rest = &text[at..];
    let length = match rest {
        [b'!', b'<', ..] => memchr::memchr(b'>', rest).map(|end| end + 1),
        _ => rest.iter().position(|byte| b" \t\r\n,[]{}".contains(byte)),
    };
    at..at + length.unwrap_or(rest.len())
}

/// The end of the scalar whose opening quote is at `start`.
pub fn quoted_end(text: &[u8], start: usize) -> usize {
    let quote = text.get(start).copied().unwrap_or_default();
    let mut at = start + 1;
    while at < text.len() {
        match (quote, &text[at..]) {
            (b'"', [b'\\', ..]) | (b'\'', [b'\'', b'\'', ..]) => at += 2,
            _ if text[at] == quote => return at + 1,
            _ => at += 1,
        }
    }
    text.len()
}

/// The end of the line if only a comment follows `at` on it, and otherwise `at`.
pub fn past_comment(text: &[u8], at: usize) -> usize {
    let blanks = text[at..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    if text.get(at + blanks) == Some(&b'#') { line_end(text, at) } else { at }
}
