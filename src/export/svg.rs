//! The picture as SVG. It uses no style sheet and no ids, so that it survives pasting into a slide or a page.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::markup::{FAINT, INK, escape, mark_colours, node_colour, title_fill, value_colour};
use super::picture::{Arrow, Bounds, Detail, Frame, Layout, Mark, Node, Point, Scene};

pub const BOUNDS: Bounds = Bounds { boxes: 120, detail: Detail { rows: 12, links: 20, text: 48 } };
/// The size of one of the layout's cells. A character of the font is a little narrower.
const CELL: Point = (8, 22);
const MARGIN: i32 = 16;
const CORNER: i32 = 6;
const FONT: &str = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";

pub fn svg(scene: &Scene) -> String {
    let width_of = |node: &Node| match node.object {
        Some(_) => node.heading().width().max(node.rows_width() + 2 * usize::from(node.has_marks())) + 3,
        None => node.heading().width() + 1,
    };
    let layout = Layout::of(scene, width_of, 3, i32::MAX);
    let note = scene.left_out.as_deref().or(scene.nodes.is_empty().then_some("No data yet."));
    let width = 2 * MARGIN + CELL.0 * layout.width.max(note.map_or(0, |note| note.width() as i32));
    let top = MARGIN + if note.is_some() { CELL.1 } else { 0 };
    let height = top + MARGIN + CELL.1 * layout.height;
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="Names, objects and references" font-family="{FONT}" font-size="13" fill="{INK}">
<rect width="{width}" height="{height}" fill="#ffffff"/>
<g transform="translate({MARGIN} {top})">
"##
    );
    if let Some(note) = note {
        text(&mut svg, (0, -CELL.1 - 4), note, FAINT, false);
    }
    for (node, &frame) in scene.nodes.iter().zip(&layout.frames) {
        match node.object {
            Some(_) => object(&mut svg, node, frame),
            None => {
                let ink = mark_colours(node.mark).map_or(INK, |(ink, _)| ink);
                text(&mut svg, (frame.x * CELL.0, frame.y * CELL.1), &node.heading(), ink, true);
            }
        }
    }
    for (arrow, route) in scene.arrows.iter().zip(&layout.routes) {
        line(&mut svg, scene, &layout, arrow, route);
    }
    svg + "</g>\n</svg>\n"
}

/// Writes one line of text, given the top left corner of its cell.
fn text(svg: &mut String, (x, y): Point, text: &str, ink: &str, is_bold: bool) {
    if !text.is_empty() {
        let weight = if is_bold { r#" font-weight="bold""# } else { "" };
        // Fonts differ most on wide and rare characters, which must not run out of their box.
        let fit = if text.chars().all(|c| c.is_ascii() || "×…●".contains(c)) {
            String::new()
        } else {
            format!(r#" textLength="{}" lengthAdjust="spacingAndGlyphs""#, text.width() as i32 * CELL.0)
        };
        let (y, text) = (y + 15, escape(text));
        let _ = writeln!(svg, r#"<text x="{x}" y="{y}" fill="{ink}"{weight}{fit} xml:space="preserve">{text}</text>"#);
    }
}

fn object(svg: &mut String, node: &Node, frame: Frame) {
    let (x, y, width) = (frame.x * CELL.0, frame.y * CELL.1, frame.width * CELL.0);
    let band = |svg: &mut String, y: i32, fill: &str| {
        let _ = writeln!(svg, r#"<rect x="{x}" y="{y}" width="{width}" height="{}" fill="{fill}"/>"#, CELL.1);
    };
    band(svg, y, title_fill(node));
    text(svg, (x + CELL.0, y), &node.heading(), if node.is_shared { node_colour(node) } else { INK }, true);
    let key_x = x + CELL.0 * if node.has_marks() { 3 } else { 1 };
    for (row, y) in node.rows.iter().zip((1..).map(|line| y + line * CELL.1)) {
        if let Some((ink, fill)) = mark_colours(row.mark) {
            band(svg, y, fill);
            text(svg, (x + CELL.0, y), row.mark.sign(), ink, true);
        }
        let indent = if row.key.is_empty() { 0 } else { node.key_width() as i32 + 1 };
        text(svg, (key_x, y), &row.key, INK, false);
        text(svg, (key_x + indent * CELL.0, y), &row.value, value_colour(row), false);
    }
    let class = if node.mark == Mark::Unchanged { "" } else { r#" class="touched""# };
    let (height, colour, weight) = ((frame.height - 1) * CELL.1, node_colour(node), 1 + u8::from(node.is_shared));
    let _ = writeln!(
        svg,
        r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="2" fill="none" stroke="{colour}" stroke-width="{weight}"{class}/>"#
    );
}

fn line(svg: &mut String, scene: &Scene, layout: &Layout, arrow: &Arrow, route: &[Point]) {
    let mut points: Vec<Point> =
        route.iter().map(|(x, y)| (x * CELL.0 + CELL.0 / 2, y * CELL.1 + CELL.1 / 2)).collect();
    let last = points.len() - 1;
    let outward = if route[0].0 > layout.frames[arrow.from].x { 1 } else { -1 };
    let inward = if route[last].0 < layout.frames[arrow.to].x { 1 } else { -1 };
    points[0].0 -= outward * CELL.0 / 2;
    let tip = (points[last].0 + inward * (CELL.0 / 2 - 1), points[last].1);
    points[last].0 -= inward * 2;

    let mut path = format!("M{} {}", points[0].0, points[0].1);
    for turn in points.windows(3) {
        let corner = turn[1];
        let towards = |(x, y): Point| {
            let radius = CORNER.min(((x - corner.0).abs() + (y - corner.1).abs()) / 2);
            format!("{} {}", corner.0 + (x - corner.0).signum() * radius, corner.1 + (y - corner.1).signum() * radius)
        };
        let _ = write!(path, "L{}Q{} {} {}", towards(turn[0]), corner.0, corner.1, towards(turn[2]));
    }
    let colour = mark_colours(arrow.mark).map_or(node_colour(&scene.nodes[arrow.to]), |(ink, _)| ink);
    let weight = if arrow.mark == Mark::Unchanged { "1.4" } else { "2.4" };
    let (x, y) = points[last];
    let _ = writeln!(svg, r#"<path d="{path}L{x} {y}" fill="none" stroke="{colour}" stroke-width="{weight}"/>"#);
    let _ = writeln!(svg, r#"<path d="M{} {}l{} -4v8z" fill="{colour}"/>"#, tip.0, tip.1, -9 * inward);
    if arrow.row.is_some() {
        let _ = writeln!(svg, r#"<circle cx="{}" cy="{}" r="3" fill="{colour}"/>"#, points[0].0, points[0].1);
    }
}
