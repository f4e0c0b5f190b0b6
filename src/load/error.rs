//! Why a file could not be loaded, and where in it.

use std::{fmt, io};

use unicode_width::UnicodeWidthStr;

use super::limits::MAX_BYTES;
use crate::graph::python_text::printable;

/// Bytes of the line that an excerpt shows on each side of the place.
const EXCERPT_REACH: usize = 36;

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("loading was cancelled")]
    Cancelled,
    #[error("{0}")]
    Unreadable(#[from] io::Error),
    /// The file as a whole is empty, too large, or of another format.
    #[error("{0}")]
    Refused(String),
    #[error("line {}, column {}: {message}\n{place}", place.line, place.column)]
    Malformed { place: TextPlace, message: String },
}

impl LoadError {
    pub(super) fn at(text: &[u8], offset: usize, message: impl Into<String>) -> LoadError {
        LoadError::Malformed { place: TextPlace::of(text, offset), message: message.into() }
    }

    pub(super) fn empty_file() -> LoadError {
        let message = "the file is empty; check that the program that wrote it has finished without an error";
        LoadError::Refused(message.to_owned())
    }

    pub(super) fn too_large() -> LoadError {
        LoadError::Refused(format!("the file is larger than the limit of {} GiB", MAX_BYTES >> 30))
    }

    pub(super) fn out_of_memory() -> LoadError {
        LoadError::Refused("there is not enough memory to load this file".to_owned())
    }
}

/// A line and a column, both from 1. It displays as an excerpt with a caret under it.
#[derive(Clone, Debug)]
pub struct TextPlace {
    pub line: usize,
    pub column: usize,
    before: String,
    after: String,
}

impl TextPlace {
    pub(super) fn of(text: &[u8], offset: usize) -> TextPlace {
        let (head, tail) = text.split_at(offset.min(text.len()));
        let newline = if memchr::memchr(b'\n', text).is_some() { b'\n' } else { b'\r' };
        let line_start = memchr::memrchr(newline, head).map_or(0, |index| index + 1);
        let before = head[line_start..].strip_prefix(b"\xef\xbb\xbf").unwrap_or(&head[line_start..]);
        let after = &tail[..memchr::memchr2(b'\n', b'\r', tail).unwrap_or(tail.len())];
        let starts_character = |byte: &u8| byte & 0xc0 != 0x80;
        let boundary = |part: &[u8], from: usize| {
            from + part[from..].iter().take(3).take_while(|byte| !starts_character(byte)).count()
        };
        let start = boundary(before, before.len().saturating_sub(EXCERPT_REACH));
        let end = boundary(after, after.len().min(EXCERPT_REACH));
        let ellipsis = |cut: bool| if cut { "…" } else { "" };
        TextPlace {
            line: 1 + memchr::memchr_iter(newline, head).count(),
            column: 1 + before.iter().filter(|byte| starts_character(byte)).count(),
            before: format!("{}{}", ellipsis(start > 0), printable(before[start..].trim_ascii_start())),
            after: format!("{}{}", printable(&after[..end]), ellipsis(end < after.len())),
        }
    }
}

impl fmt::Display for TextPlace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "  {}{}\n  {}^", self.before, self.after, " ".repeat(self.before.width()))
    }
}

/// A piece of the file, short and safe enough to put in a message.
pub fn quoted(text: &[u8]) -> String {
    let shown = printable(&text[..text.len().min(400)]);
    match shown.char_indices().nth(80) {
        Some((end, _)) => format!("\"{}…\"", &shown[..end]),
        None => format!("\"{shown}\""),
    }
}
