//! What stands between the entries of a container: commas, blanks and comments. A comment stays with its entry: the
//! one before it if they share a line, and otherwise the one after.

use super::output::has_line_end;
use super::written_file::WrittenFile;
use crate::load::layout::{LaidOutContainer, Style};

/// One side of the place between two entries that are being written.
#[derive(Clone, Copy, PartialEq)]
pub enum Neighbour {
    /// The start or the end of the container.
    Edge,
    /// The entry that had this position in the text.
    Old(usize),
    New,
}

/// The text between two old entries, or between one and the edge, taken apart.
#[derive(Default)]
struct Gap {
    has_comma: bool,
    /// A comment on the line of the entry before, or nothing.
    trail: Vec<u8>,
    /// All from the end of that line on, without the comma.
    lead: Vec<u8>,
}

pub struct Gaps<'f> {
    pub file: &'f WrittenFile,
    pub container: &'f LaidOutContainer,
}

impl<'f> Gaps<'f> {
    fn count(&self) -> usize {
        self.file.layout.entries(self.container).len()
    }

    /// Gap n is the one before entry n. The last is the one before the end.
    pub fn text(&self, number: usize) -> &'f [u8] {
        let (entries, body) = (self.file.layout.entries(self.container), &self.container.body);
        let start = number.checked_sub(1).map_or(body.start, |before| entries[before].value.end);
        let end = entries.get(number).map_or(body.end, |after| after.head.start);
        self.file.text.get(start..end).unwrap_or_default()
    }

    fn numbers(&self, before: Neighbour, after: Neighbour) -> (Option<usize>, Option<usize>) {
        let number = |neighbour, at_edge: usize, offset: usize| match neighbour {
            Neighbour::Edge => Some(at_edge),
            Neighbour::Old(position) => Some(position + offset),
            Neighbour::New => None,
        };
        (number(before, 0, 1), number(after, self.count(), 0))
    }

    /// The file's own text, if the two were neighbours there too.
    pub fn unchanged(&self, before: Neighbour, after: Neighbour) -> Option<&'f [u8]> {
        let (following, preceding) = self.numbers(before, after);
        following.filter(|_| following == preceding).map(|number| self.text(number))
    }

    /// The text for two that were not. `separator` is the blank that the container has between entries.
    pub fn composed(&self, before: Neighbour, after: Neighbour, separator: &[u8]) -> Vec<u8> {
        let style = self.container.style;
        let (following, preceding) = self.numbers(before, after);
        let is_top_level = matches!(style, Style::Lines | Style::Documents);
        if before == Neighbour::Edge && is_top_level {
            return self.text(0).to_vec();
        }
        let has_comma = match (before, after, style) {
            (Neighbour::Edge, ..) | (.., Style::Block | Style::Documents) => false,
            (_, Neighbour::Edge, _) => self.gap(self.count()).has_comma,
            (.., Style::Lines) => self.gap(1).has_comma,
            (.., Style::Brackets) => true,
        };
        let trail = following.map(|number| self.gap(number).trail).unwrap_or_default();
        let own_lead = preceding.filter(|&number| number > 0 || !is_top_level).map(|number| self.gap(number).lead);
        let lead = match (before, after, own_lead) {
            (Neighbour::Edge, _, Some(lead)) if has_comment(&lead) && style == Style::Block => {
                lead.trim_ascii_start().to_vec()
            }
            (.., Some(lead)) if has_comment(&lead) => lead,
            (Neighbour::Edge, Neighbour::Edge, _) => Vec::new(),
            (Neighbour::Edge, ..) => last_blank(&self.gap(0).lead).to_vec(),
            (.., Some(lead)) if preceding != Some(0) => lead,
            _ => separator.to_vec(),
        };
        // What follows a comment that runs to the end of its line must begin a new one.
        let must_break = has_line_comment(&trail) && !lead.starts_with(b"\n") && !lead.starts_with(b"\r");
        let is_followed = after != Neighbour::Edge || style == Style::Brackets;
        let line_end = if must_break && is_followed { self.file.style.line_end } else { b"" };
        [if has_comma { &b","[..] } else { b"" }, &trail, line_end, &lead].concat()
    }

    /// The blank between two entries, as the container's own text has it. None if it has no example.
    pub fn separator(&self) -> Option<Vec<u8>> {
        let example = self.gap(usize::from(self.count() > 1)).lead;
        (self.count() > 1 || has_line_end(&example)).then(|| last_blank(&example).to_vec())
    }

    fn gap(&self, number: usize) -> Gap {
        let text = self.text(number);
        let (mut gap, mut at, mut is_past_line) = (Gap::default(), 0, false);
        let mut before_comma = 0;
        while at < text.len() {
            let length = match &text[at..] {
                [b'/', b'*', body @ ..] => memchr::memmem::find(body, b"*/").map_or(text.len() - at, |end| end + 4),
                rest @ [b'/' | b'#' | b'%', ..] => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
                _ => 1,
            };
            is_past_line |= matches!(text[at], b'\n' | b'\r');
            match (text[at], is_past_line) {
                (b',', _) => {
                    gap.has_comma = true;
                    before_comma = gap.trail.len();
                }
                (_, false) => gap.trail.extend_from_slice(&text[at..at + length]),
                (_, true) => gap.lead.extend_from_slice(&text[at..at + length]),
            }
            at += length;
        }
        if !is_past_line && self.container.style != Style::Block {
            gap.lead = gap.trail.split_off(before_comma);
        }
        if !has_comment(&gap.trail) {
            gap.trail.clear();
        }
        gap
    }
}

/// The record separator of RFC 7464 counts as a blank.
fn has_comment(text: &[u8]) -> bool {
    text.iter().any(|&byte| byte > b' ')
}

fn has_line_comment(trail: &[u8]) -> bool {
    has_comment(trail) && !trail.trim_ascii_end().ends_with(b"*/")
}

/// The last line end of a lead and the indentation after it, or the blank that it begins with if it has no line end.
fn last_blank(lead: &[u8]) -> &[u8] {
    let last_line = match memchr::memrchr2(b'\n', b'\r', lead) {
        Some(end) => &lead[end - usize::from(lead[..=end].ends_with(b"\r\n"))..],
        None => lead,
    };
    &last_line[..last_line.iter().take_while(|&&byte| byte <= b' ').count()]
}
