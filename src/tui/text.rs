//! Fits untrusted text into columns. Whatever comes out of here holds no control character.

use std::borrow::Cow;
use std::cell::Cell;

use ratatui::buffer::CellWidth;
use ratatui::text::{Line, Span};
use unicode_segmentation::UnicodeSegmentation;

use crate::graph::python_text::{is_printable, printable};

/// Marks a cut. In ASCII mode the finished frame has it replaced.
pub const ELLIPSIS: &str = "…";
/// No column takes more bytes than this in earnest, so the rest of a huge string is never looked at.
const BYTES_PER_COLUMN: usize = 16;

thread_local! {
    static ONLY_ASCII: Cell<bool> = const { Cell::new(false) };
}

/// With `ascii`, text that `work` cleans or measures has its other characters written as escapes too.
/// They must be in place before the text is wrapped or cut, which every pane does at many places.
pub fn in_alphabet<T>(ascii: bool, work: impl FnOnce() -> T) -> T {
    let before = ONLY_ASCII.replace(ascii);
    let done = work();
    ONLY_ASCII.set(before);
    done
}

/// The columns that clean text takes, as ratatui will draw it.
pub fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { spelled(text.into()).graphemes(true).map(columns).sum() }
}

fn spelled(text: Cow<'_, str>) -> Cow<'_, str> {
    let escaped = |c: char| match u32::from(c) {
        _ if c.is_ascii() || ELLIPSIS.contains(c) => c.to_string(),
        point @ ..=0xff => format!("\\x{point:02x}"),
        point @ ..=0xffff => format!("\\u{point:04x}"),
        point => format!("\\U{point:08x}"),
    };
    if ONLY_ASCII.get() && !text.is_ascii() { text.chars().map(escaped).collect::<String>().into() } else { text }
}

fn columns(grapheme: &str) -> usize {
    if grapheme.contains(char::is_control) { 0 } else { grapheme.cell_width().into() }
}

/// One line, with whatever is not printable written as an escape.
pub fn clean(text: &str) -> Cow<'_, str> {
    spelled(if text.chars().all(is_printable) { text.into() } else { printable(text).into() })
}

/// The length in bytes of the longest start of clean text that takes at most `room` columns.
fn fitting(text: &str, room: usize) -> usize {
    let mut used = 0;
    let overflows = |(_, grapheme): &(usize, &str)| {
        used += columns(grapheme);
        used > room
    };
    text.grapheme_indices(true).find(overflows).map_or(text.len(), |(at, _)| at)
}

/// At most `room` columns, ending in an ellipsis when cut. Its cost depends on `room` alone.
pub fn fit(text: &str, room: usize) -> String {
    let limit = room.saturating_add(1).saturating_mul(BYTES_PER_COLUMN).min(text.len());
    let end = (0..=limit).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let start = clean(&text[..end]);
    match room {
        _ if end == text.len() && width(&start) <= room => start.into_owned(),
        0 => String::new(),
        _ => format!("{}{ELLIPSIS}", &start[..fitting(&start, room - 1)]),
    }
}

/// Like [`fit`], but keeps the end, which is the telling part of a path.
pub fn fit_end(text: &str, room: usize) -> String {
    let limit = text.len().saturating_sub(room.saturating_add(1).saturating_mul(BYTES_PER_COLUMN));
    let start = (limit..=text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let end = clean(&text[start..]);
    match room {
        _ if start == 0 && width(&end) <= room => end.into_owned(),
        0 => String::new(),
        _ => format!("{ELLIPSIS}{}", skip(&end, (width(&end) + 1).saturating_sub(room))),
    }
}

/// Like [`fit`] for the first line, with an ellipsis if others follow.
pub fn first_line(text: &str, room: usize) -> String {
    match text.trim().split_once('\n') {
        Some((first, _)) => fit(&format!("{} {ELLIPSIS}", fit(first.trim_end(), room)), room),
        None => fit(text.trim(), room),
    }
}

/// Exactly `room` columns.
pub fn pad(text: &str, room: usize) -> String {
    let fitted = fit(text, room);
    let missing = room.saturating_sub(width(&fitted));
    fitted + &" ".repeat(missing)
}

/// Clean text without at least its first `count` columns.
pub fn skip(text: &str, count: usize) -> &str {
    let mut skipped = 0;
    let is_past = |(_, grapheme): &(usize, &str)| {
        skipped += columns(grapheme);
        skipped - columns(grapheme) >= count
    };
    &text[text.grapheme_indices(true).find(is_past).map_or(text.len(), |(at, _)| at)..]
}

/// Lines of at most `room` columns, broken at line ends, and at spaces where there are any.
pub fn wrap(text: &str, room: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for line in text.lines() {
        let line = line.replace('\t', "    ");
        let line = clean(&line);
        let mut rest = &*line;
        loop {
            let (head, tail) = break_line(rest, room);
            lines.push(head.to_owned());
            if tail.is_empty() {
                break;
            }
            rest = tail;
        }
    }
    lines
}

/// Splits clean text after its first line. That takes a grapheme even if none fits.
pub fn break_line(text: &str, room: usize) -> (&str, &str) {
    let end = fitting(text, room).max(text.graphemes(true).next().map_or(0, str::len));
    let (head, tail) = text.split_at(end);
    match (tail.strip_prefix(' '), head.rfind(' ')) {
        (Some(tail), _) => (head, tail),
        (None, Some(space)) if !tail.is_empty() && !head[..space].trim().is_empty() => {
            (&text[..space], &text[space + 1..])
        }
        // A path has no spaces, and reads best with each key whole.
        _ => text.split_at(
            head.rfind('[').filter(|&at| at > end / 2 && !tail.is_empty() && !tail.starts_with('[')).unwrap_or(end),
        ),
    }
}

/// The spans as one clean line of at most `room` columns.
pub fn fit_spans<'a>(spans: impl IntoIterator<Item = Span<'a>>, room: usize) -> Line<'static> {
    let mut spans = spans.into_iter().filter(|span| !span.content.is_empty()).peekable();
    let mut fitted = Vec::new();
    let mut left = room;
    while let Some(span) = spans.next().filter(|_| left > 0) {
        let mut text = fit(&span.content, left);
        let is_cut = text.ends_with(ELLIPSIS) && text != span.content;
        if width(&text) == left && spans.peek().is_some() {
            text = fit(&format!("{text} "), left);
        }
        left = if is_cut { 0 } else { left.saturating_sub(width(&text)) };
        fitted.push(Span::styled(text, span.style));
    }
    Line::from(fitted)
}

/// Clean lines of at most `room` columns, all but the first indented. What needs more than `most` is cut.
pub fn wrap_spans(spans: Vec<Span<'_>>, room: usize, indent: usize, most: usize) -> Vec<Vec<Span<'static>>> {
    let spans = fit_spans(spans, room * most).spans;
    let whole: String = spans.iter().map(|span| &*span.content).collect();
    let indent = indent.min(room / 2);
    let mut start = 0;
    let mut lines = Vec::new();
    loop {
        let margin = if lines.is_empty() { 0 } else { indent };
        let (head, tail) =
            if lines.len() + 1 < most { break_line(&whole[start..], room - margin) } else { (&whole[start..], "") };
        let mut line = vec![Span::raw(" ".repeat(margin))];
        let mut offset = 0;
        for span in &spans {
            let part = start.max(offset)..(start + head.len()).min(offset + span.content.len());
            line.extend(whole.get(part).map(|part| Span::styled(part.to_owned(), span.style)));
            offset += span.content.len();
        }
        lines.push(fit_spans(line, room).spans);
        if tail.is_empty() {
            return lines;
        }
        start = whole.len() - tail.len();
    }
}
