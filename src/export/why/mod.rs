//! The answer of `why`. The History pane and the HTML page use the same sentences.

mod json;
mod sharing;
#[cfg(test)]
mod tests;
mod text;

pub use json::write_why_json;
pub use sharing::sharings;
pub use text::{TOLD_WRITES, grouped, place_lines, without_internals, write_why_text};
