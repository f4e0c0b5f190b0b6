//! The picture as a Mermaid flowchart.

use std::fmt::Write;

use super::markup::{LINE, mark_colours, node_colour, title_fill};
use super::picture::{Bounds, Detail, Mark, Scene};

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
        let rows: String = rows.map(|(_, row)| format!("<br/>{}", text(&row.line()))).collect();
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

/// A label is read as Markdown, HTML, mathematics and icon names, so nearly all punctuation becomes an entity code.
/// `ﬂ` and `¶` begin the stand-ins that Mermaid itself uses for those codes.
fn text(text: &str) -> String {
    let is_safe = |c: char| c.is_ascii_alphanumeric() || " ',()".contains(c) || !(c.is_ascii() || "ﬂ¶\u{2060}".contains(c));
    // Mathematics is looked for after the codes are read, so a word joiner parts each pair of dollar signs.
    let text = text.replace("$$", "$\u{2060}$").replace("$$", "$\u{2060}$");
    text.chars().map(|c| if is_safe(c) { c.to_string() } else { format!("#{};", u32::from(c)) }).collect()
}
