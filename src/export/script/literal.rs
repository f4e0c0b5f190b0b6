//! Plain values and runs of items, as Python source.

use crate::graph::python_text::{parse_float, str_repr};
use crate::graph::{Graph, Tag, Value};

/// Python refuses to compile a longer integer.
const MOST_DIGITS: usize = 4_000;
const LINE_WIDTH: usize = 90;

/// None for an object, and for a value that has no literal.
pub fn plain(graph: &Graph, value: Value) -> Option<String> {
    let text = graph.text(value);
    Some(match value.tag() {
        Tag::Object => return None,
        Tag::Int if text.len() > MOST_DIGITS || !text.iter().all(|byte| b"-0123456789".contains(byte)) => return None,
        Tag::Float if !parse_float(text).is_finite() => format!("float('{}')", graph.repr(value)),
        Tag::Complex => format!("complex({})", str_repr(text)),
        _ => graph.repr(value),
    })
}

/// The items between brackets: on one line if they are short, and otherwise a line each, `depth` levels in.
pub fn enclosed(opener: &str, items: &[String], closer: &str, depth: usize) -> String {
    if items.iter().map(|item| item.len() + 2).sum::<usize>() + 4 * depth <= LINE_WIDTH {
        let comma = if opener == "(" && items.len() == 1 { "," } else { "" };
        return format!("{opener}{}{comma}{closer}", items.join(", "));
    }
    let indent = "    ".repeat(depth);
    let lines: String = items.iter().map(|item| format!("{indent}    {item},\n")).collect();
    format!("{opener}\n{lines}{indent}{closer}")
}
