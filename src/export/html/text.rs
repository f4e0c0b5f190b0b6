//! The user's text, bounded and escaped for the page.

use crate::export::markup::escape;
use crate::graph::python_text::printable;

const SHOWN_LINES: usize = 200;
pub(super) const LINE_WIDTH: usize = 2_000;

pub(super) fn line(text: &str) -> String {
    let kept: String = text.chars().take(LINE_WIDTH).collect();
    escape(&printable(kept.replace('\t', "    "))) + if kept.len() < text.len() { "…" } else { "" }
}

pub(super) fn lines(text: &str) -> String {
    let mut kept: Vec<String> = text.lines().take(SHOWN_LINES).map(line).collect();
    kept.extend(text.lines().count().checked_sub(SHOWN_LINES + 1).map(|more| format!("… {} more lines", more + 1)));
    kept.join("\n")
}

/// A finding's message, with what it puts between backticks as code.
pub(super) fn prose(text: &str) -> String {
    let part = |(index, part)| if index % 2 == 1 { format!("<code>{}</code>", line(part)) } else { line(part) };
    if text.matches('`').count().is_multiple_of(2) {
        text.split('`').enumerate().map(part).collect()
    } else {
        line(text)
    }
}
