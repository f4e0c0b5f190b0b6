//! The picture as a Graphviz graph.

use std::io::{self, Write};

use super::markup::{FAINT, INK, escape, mark_colours, node_colour, title_fill, value_colour};
use super::picture::{Bounds, Detail, Mark, Node, Scene};

pub const BOUNDS: Bounds = Bounds { boxes: 300, detail: Detail { rows: 24, links: 24, text: 60 } };

pub fn write_dot(scene: &Scene, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph refscope {{")?;
    writeln!(out, r#"  graph [rankdir=LR, nodesep=0.2, fontname="monospace", fontsize=11, fontcolor="{FAINT}"];"#)?;
    writeln!(out, r#"  node [shape=plain, fontname="monospace", fontsize=11, fontcolor="{INK}"];"#)?;
    writeln!(out, "  edge [arrowsize=0.7];")?;
    if let Some(note) = &scene.left_out {
        writeln!(out, "  label=<{}>;", text(note))?;
    }
    for (index, node) in scene.nodes.iter().enumerate() {
        match node.object {
            Some(_) => writeln!(out, "  n{index} [label=<{}>];", table(node))?,
            None => {
                writeln!(out, "  n{index} [shape=plaintext, height=0.2, label=<<b>{}</b>>];", text(&node.heading()))?
            }
        }
    }
    for arrow in &scene.arrows {
        let port = arrow.row.map_or(String::new(), |row| format!(":r{row}:e"));
        let colour = mark_colours(arrow.mark).map_or(node_colour(&scene.nodes[arrow.to]), |(ink, _)| ink);
        let weight = if arrow.mark == Mark::Unchanged { "" } else { ", penwidth=2" };
        writeln!(out, r#"  n{}{port} -> n{} [color="{colour}"{weight}];"#, arrow.from, arrow.to)?;
    }
    writeln!(out, "}}")
}

fn table(node: &Node) -> String {
    let (colour, fill, heading) = (node_colour(node), title_fill(node), text(&node.heading()));
    let mut table = format!(
        r#"
    <table border="1" cellborder="0" cellspacing="0" cellpadding="3" color="{colour}">
    <tr><td colspan="2" align="left" bgcolor="{fill}"><b>{heading}</b></td></tr>
"#
    );
    for (index, row) in node.rows.iter().enumerate() {
        let cell = mark_colours(row.mark).map_or(String::new(), |(_, fill)| format!(r#" bgcolor="{fill}""#));
        let key = text(format!("{} {}", row.mark.sign(), row.key).trim());
        let value = format!(r#"<font color="{}">{}</font>"#, value_colour(row), text(&row.value));
        table += &format!(
            "    <tr><td align=\"left\"{cell}>{key}</td><td align=\"left\" port=\"r{index}\"{cell}>{value}</td></tr>\n"
        );
    }
    table + "    </table>"
}

/// Graphviz reads `\N` and its like even in an HTML label, and refuses an element with nothing in it.
fn text(text: &str) -> String {
    if text.is_empty() { " ".to_owned() } else { escape(text).replace('\\', r"\\") }
}
