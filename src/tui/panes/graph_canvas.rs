//! Draws a laid-out scene in character cells.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use rustc_hash::FxHashMap;

use crate::export::picture::{Arrow, Frame, Layout, Mark, Node, Point, Scene};
use crate::graph::{ObjectId, Tag};
use crate::tui::text::{fit, fit_end, width};
use crate::tui::theme::Theme;

const LEFT: usize = 1;
const RIGHT: usize = 2;
const UP: usize = 4;
const DOWN: usize = 8;
/// By the sum of the directions in which lines leave a cell.
const LINES: [&str; 16] = [" ", "─", "─", "─", "│", "╯", "╰", "┴", "│", "╮", "╭", "┬", "│", "┤", "├", "┼"];
const ASCII_LINES: [&str; 16] = [" ", "-", "-", "-", "|", "'", "'", "+", "|", ".", ".", "+", "|", "+", "+", "+"];

/// The corners in reading order, the two edges, and where an arrow leaves on the left and on the right.
type Outline = [&'static str; 8];
const PLAIN: Outline = ["┌", "┐", "└", "┘", "─", "│", "┤", "├"];
const SELECTED: Outline = ["┏", "┓", "┗", "┛", "━", "┃", "┨", "┠"];
const ASCII_PLAIN: Outline = ["+", "+", "+", "+", "-", "|", "o", "o"];
const ASCII_SELECTED: Outline = ["#", "#", "#", "#", "=", "#", "o", "o"];

pub(super) struct Canvas<'a> {
    pub area: Rect,
    pub buffer: &'a mut Buffer,
    pub theme: &'a Theme,
}

impl Canvas<'_> {
    pub fn draw(&mut self, scene: &Scene, layout: &Layout, selected: Option<ObjectId>) {
        for (place, (node, &frame)) in scene.nodes.iter().zip(&layout.frames).enumerate() {
            if node.object.is_none() {
                self.label(node, frame);
                continue;
            }
            let outline = match (self.theme.glyphs.ascii, node.object == selected) {
                (false, false) => PLAIN,
                (false, true) => SELECTED,
                (true, false) => ASCII_PLAIN,
                (true, true) => ASCII_SELECTED,
            };
            let style = match node.mark {
                Mark::Unchanged if node.object == selected => self.theme.border_focused,
                Mark::Unchanged => self.theme.dim,
                mark => self.marked(mark).1,
            };
            self.outline(frame, outline, style);
            for (arrow, route) in scene.arrows.iter().zip(&layout.routes).filter(|(arrow, _)| arrow.from == place) {
                let on_right = route[0].0 > frame.x;
                let x = if on_right { frame.x + frame.width - 1 } else { frame.x };
                self.put((x, route[0].1), outline[6 + usize::from(on_right)], style);
                let text = &node.rows[arrow.row.unwrap_or(0)].value;
                let x = frame.x + frame.width - 1 - width(text) as i32;
                self.put((x, route[0].1), text, self.badge(&scene.nodes[arrow.to]));
            }
            self.heading(node, frame);
            self.rows(node, frame, |row| {
                scene.arrows.iter().any(|arrow| arrow.from == place && arrow.row == Some(row))
            });
        }
        self.arrows(scene, layout);
    }

    /// Writes clean text, as far as the area goes, and returns where it ends.
    fn put(&mut self, (x, y): Point, text: &str, style: Style) -> Point {
        if (0..self.area.width.into()).contains(&x) && (0..self.area.height.into()).contains(&y) {
            let room = usize::from(self.area.width) - x as usize;
            self.buffer.set_stringn(self.area.x + x as u16, self.area.y + y as u16, text, room, style);
        }
        (x + width(text) as i32, y)
    }

    fn marked(&self, mark: Mark) -> (&'static str, Style) {
        let theme = self.theme;
        let glyphs = self.theme.glyphs;
        match mark {
            Mark::Unchanged => ("", Style::new()),
            Mark::Changed => (glyphs.changed, theme.changed),
            Mark::Added => (glyphs.added, theme.added),
            Mark::Removed => (glyphs.removed, theme.removed),
        }
    }

    fn badge(&self, node: &Node) -> Style {
        node.object.filter(|_| node.is_shared).map_or(self.theme.dim, |id| self.theme.badge(id))
    }

    fn label(&mut self, node: &Node, frame: Frame) {
        let (sign, style) = self.marked(node.mark);
        let indent = if sign.is_empty() { 0 } else { 2 };
        self.put((frame.x, frame.y), sign, style);
        let text = fit_end(&node.title, (frame.width - 1 - indent).max(1) as usize);
        let is_count = node.title.starts_with(|c: char| c.is_ascii_digit());
        self.put((frame.x + indent, frame.y), &text, if is_count { self.theme.dim } else { self.theme.variable });
    }

    fn outline(&mut self, frame: Frame, outline: Outline, style: Style) {
        let edge = outline[4].repeat(frame.width as usize - 2);
        self.put((frame.x, frame.y), &[outline[0], &edge, outline[1]].concat(), style);
        self.put((frame.x, frame.y + frame.height - 1), &[outline[2], &edge, outline[3]].concat(), style);
        for y in frame.y + 1..frame.y + frame.height - 1 {
            self.put((frame.x, y), outline[5], style);
            self.put((frame.x + frame.width - 1, y), outline[5], style);
        }
    }

    /// In a narrow box the padding goes first, then the end of the type. The badge always stays.
    fn heading(&mut self, node: &Node, frame: Frame) {
        let (sign, style) = self.marked(node.mark);
        let room = frame.width as usize - 2;
        let gap = if width(&node.heading()) + 2 <= room { " " } else { "" };
        let sign = if sign.is_empty() { gap.to_owned() } else { [gap, sign, gap].concat() };
        let badge = format!(" {}{gap}", node.badge.replace('×', self.theme.glyphs.times));
        let title = fit(&node.title, room.saturating_sub(width(&sign) + width(&badge)));
        let plain = Style::reset().patch(self.theme.screen);
        let at = self.put((frame.x + 1, frame.y), &sign, plain.patch(style));
        let at = self.put(at, &title, plain.patch(self.theme.type_name));
        self.put(at, &badge, plain.patch(self.badge(node)));
    }

    fn rows(&mut self, node: &Node, frame: Frame, has_arrow: impl Fn(usize) -> bool) {
        let margin = 1 + i32::from(node.has_marks());
        let theme = self.theme;
        let x = frame.x + margin;
        let room = (frame.width - margin - 1) as usize;
        let keys = node.key_width().min(room / 2);
        for (index, row) in node.rows.iter().enumerate() {
            let y = frame.y + 1 + index as i32;
            let (sign, style) = self.marked(row.mark);
            self.put((frame.x + 1, y), sign, style);
            let wanted = width(&row.value) + 1;
            let key = fit(&row.key, room.saturating_sub(wanted).max(if has_arrow(index) { 0 } else { keys }));
            let is_index = key.starts_with('[');
            self.put((x, y), &key, if is_index { theme.index } else { theme.key }.patch(style));
            if !has_arrow(index) {
                let aligned = node.key_width().min(room.saturating_sub(wanted)).max(width(&key));
                let indent = if key.is_empty() { 0 } else { aligned + 1 };
                let tone = row.tag.filter(|&tag| tag != Tag::Object).map_or(theme.dim, |tag| theme.value(tag));
                let tone = if row.mark == Mark::Removed { style } else { tone };
                self.put((x + indent as i32, y), &fit(&row.value, room.saturating_sub(indent)), tone);
            }
        }
    }

    fn arrows(&mut self, scene: &Scene, layout: &Layout) {
        let ascii = self.theme.glyphs.ascii;
        let mut cells: FxHashMap<Point, (usize, &Arrow)> = FxHashMap::default();
        for (arrow, route) in scene.arrows.iter().zip(&layout.routes) {
            for (cell, ways) in trace(route, layout.frames[arrow.from].x) {
                let known = cells.entry(cell).or_insert((0, arrow));
                if known.1.to == arrow.to {
                    *known = (known.0 | ways, if arrow.mark == Mark::Unchanged { known.1 } else { arrow });
                } else if ways & UP != 0 {
                    // Arrows to different boxes only ever cross, and the upright one passes in front.
                    *known = (ways, arrow);
                }
            }
        }
        for (cell, (ways, arrow)) in cells {
            self.put(cell, if ascii { ASCII_LINES[ways] } else { LINES[ways] }, self.arrow_style(scene, arrow));
        }
        for (arrow, route) in scene.arrows.iter().zip(&layout.routes) {
            let head = route[route.len() - 1];
            let heads = if ascii { ["<", ">"] } else { ["◀", "▶"] };
            self.put(head, heads[usize::from(head.0 < layout.frames[arrow.to].x)], self.arrow_style(scene, arrow));
        }
    }

    fn arrow_style(&self, scene: &Scene, arrow: &Arrow) -> Style {
        let style =
            if arrow.mark == Mark::Unchanged { self.badge(&scene.nodes[arrow.to]) } else { self.marked(arrow.mark).1 };
        Style::reset().patch(self.theme.screen).patch(style)
    }
}

/// Each cell of a route that starts beside a node at `source_x`, with the directions in which the line leaves it.
fn trace(route: &[Point], source_x: i32) -> Vec<(Point, usize)> {
    let mut cells = vec![(route[0], if route[0].0 > source_x { LEFT } else { RIGHT })];
    for &corner in route {
        while let Some((at, ways)) = cells.last_mut().filter(|(at, _)| *at != corner) {
            let step = ((corner.0 - at.0).signum(), (corner.1 - at.1).signum());
            let (out, back) = match step {
                (1, _) => (RIGHT, LEFT),
                (-1, _) => (LEFT, RIGHT),
                (_, 1) => (DOWN, UP),
                _ => (UP, DOWN),
            };
            *ways |= out;
            let next = (at.0 + step.0, at.1 + step.1);
            cells.push((next, back));
        }
    }
    cells
}
