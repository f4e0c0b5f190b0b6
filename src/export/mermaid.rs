//! The picture as a Mermaid flowchart.

use std::fmt::Write;

use super::markup::{LINE, mark_colours, node_colour, title_fill};
use super::picture::{Bounds, Detail, Mark, Row, Scene};

const BOUNDS: Bounds = Bounds { boxes: 100, detail: Detail { rows: 12, links: 12, text: 40 } };
/// Mermaid refuses to draw a chart beyond these, unless it is configured otherwise.
const MOST_BYTES: usize = 49_000;
const MOST_ARROWS: usize = 490;

/// The chart of the largest scene that Mermaid will draw.
pub fn mermaid(scene_within: impl Fn(Bounds) -> Scene) -> String {
    let mut bounds = BOUNDS;
    loop {
        let scene = scene_within(bounds);
        let chart = chart(&scene);
        if (chart.len() <= MOST_BYTES && scene.arrows.len() <= MOST_ARROWS) || bounds.boxes <= 2 {
            return chart;
        }
        bounds.boxes = bounds.boxes * 2 / 3;
    }
}

fn chart(scene: &Scene) -> String {
    let mut chart = "flowchart LR\n".to_owned();
    for (index, node) in scene.nodes.iter().enumerate() {
        let has_arrow = |row| scene.arrows.iter().any(|arrow| arrow.from == index && arrow.row == Some(row));
        let rows = node.rows.iter().enumerate().filter(|&(row, _)| !has_arrow(row));
        let rows: String = rows.map(|(_, row)| row_text(row)).collect();
        let class = if node.object.is_some() { "object" } else { "name" };
        let _ = writeln!(chart, "  n{index}[\"<b>{}</b>{rows}\"]:::{class}", text(&node.heading()));
        if node.object.is_some() && (node.is_shared || node.mark != Mark::Unchanged) {
            let _ = writeln!(
                chart,
                "  style n{index} fill:{},stroke:{},stroke-width:2px",
                title_fill(node),
                node_colour(node)
            );
        }
    }
    for arrow in &scene.arrows {
        let line = if mark_colours(arrow.mark).is_some() { "==>" } else { "-->" };
        let key = arrow.row.map(|row| &scene.nodes[arrow.from].rows[row].key).filter(|key| !key.is_empty());
        let label = key.map_or(String::new(), |key| format!("|\"{}\"|", text(key)));
        let _ = writeln!(chart, "  n{} {line}{label} n{}", arrow.from, arrow.to);
    }
    if let Some(note) = &scene.left_out {
        let _ = writeln!(chart, "  leftOut[\"{}\"]:::name", text(note));
    }
    chart
        + &format!(
            "  classDef object fill:#edf0f5,stroke:{LINE},color:#1f2530\n  classDef name fill:none,stroke:none\n"
        )
}

fn row_text(row: &Row) -> String {
    let key = if row.key.is_empty() { String::new() } else { text(&row.key) + ": " };
    let sign = if row.mark == Mark::Unchanged { String::new() } else { text(row.mark.sign()) + " " };
    format!("<br/>{sign}{key}{}", text(&row.value))
}

/// A label is read as Markdown, HTML and icon names, so punctuation becomes entity codes unless it is surely harmless.
fn text(text: &str) -> String {
    let chars: Vec<char> = [' '].into_iter().chain(text.chars()).chain([' ']).collect();
    let spell = |around: &[char]| match (around[0], around[1], around[2]) {
        (_, c @ (' ' | '\'' | ',' | '[' | ']' | '='), _) | (_, c @ '#', '0'..='9') => c.to_string(),
        (before, c @ ('_' | '.' | '-'), after) if before.is_alphanumeric() && after.is_alphanumeric() => c.to_string(),
        // Mathematics, line breaks, icons and Mermaid's own stand-ins for the codes are looked for after the codes are
        // read, so a word joiner breaks each up.
        (_, c @ '$', '$') | (_, c @ '\\', 'n') | (_, c @ ':', 'f') | (_, c @ ('ﬂ' | '¶'), _) => {
            format!("#{};#8288;", u32::from(c))
        }
        (_, c, _) if c.is_ascii_punctuation() => format!("#{};", u32::from(c)),
        (_, c, _) => c.to_string(),
    };
    chars.windows(3).map(spell).collect()
}
