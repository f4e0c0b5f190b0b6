//! What the picture formats share: their colours, and the escaping of text.

use super::picture::{Mark, Node, Row};
use crate::graph::Tag;

pub const INK: &str = "#1f2530";
pub const FAINT: &str = "#5f6877";
pub const LINE: &str = "#7d8796";
const BADGES: [&str; 6] = ["#b5177a", "#00679e", "#7a4a12", "#0a6b72", "#6234d1", "#b82a1a"];

/// Text that stays text in an XML or HTML element or attribute. It must hold no control character.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The ink and the fill for something that the last step touched.
pub fn mark_colours(mark: Mark) -> Option<(&'static str, &'static str)> {
    match mark {
        Mark::Unchanged => None,
        Mark::Changed => Some(("#9a5b00", "#fff0c7")),
        Mark::Added => Some(("#1c6e2c", "#dff5e1")),
        Mark::Removed => Some(("#bd1f2d", "#fde4e4")),
    }
}

/// The colour of a box's outline and of the arrows into it. A shared object has one of its own.
pub fn node_colour(node: &Node) -> &'static str {
    node.object.filter(|_| node.is_shared).map_or(LINE, |id| BADGES[id.index() % BADGES.len()])
}

pub fn title_fill(node: &Node) -> &'static str {
    mark_colours(node.mark).map_or("#edf0f5", |(_, fill)| fill)
}

pub fn value_colour(row: &Row) -> &'static str {
    match row.tag {
        Some(Tag::Str | Tag::Bytes) => "#1c6e2c",
        Some(Tag::Int | Tag::Float | Tag::Complex) => "#a34700",
        Some(Tag::None | Tag::False | Tag::True) => "#7a35b8",
        Some(Tag::Object) | None => FAINT,
    }
}
