//! The watch list: pinned paths, and what they lead to now.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;

use super::scene::{Scene, put};
use crate::analysis::outcome::mention;
use crate::graph::{Graph, Path};
use crate::tui::marks::Before;
use crate::tui::text;

/// A pin is the path's text, so it follows a name that is rebound.
#[derive(Default)]
pub struct Pins(Vec<(String, Option<Path>)>);

impl Pins {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn path(&self, line: usize) -> Option<Path> {
        self.0.iter().rev().nth(line)?.1.clone()
    }

    /// Returns whether the path is pinned now.
    pub fn toggle(&mut self, text: String, path: Path) -> bool {
        let found = self.0.iter().position(|(pinned, _)| *pinned == text);
        match found {
            Some(index) => drop(self.0.remove(index)),
            None => self.0.push((text, Some(path))),
        }
        found.is_none()
    }

    pub fn follow_changes(&mut self, graph: &Graph) {
        self.0.iter_mut().for_each(|(text, path)| *path = graph.resolve(text).ok());
    }

    /// The latest first.
    pub fn draw(&self, scene: Scene<'_>, area: Rect, buffer: &mut Buffer) {
        let Scene { graph, theme, marks, .. } = scene;
        let width = usize::from(area.width);
        for (line, (pinned, path)) in self.0.iter().rev().enumerate() {
            let name = Span::styled(format!(" {}  ", text::fit_end(pinned, width / 2)), theme.variable);
            let hops: Vec<_> = path.iter().flat_map(|path| path.hops(graph)).collect();
            let Some(&(holder, via, value)) = hops.last() else {
                put(buffer, area, line, [Span::raw(" "), name, Span::styled("not there now", theme.dim)]);
                continue;
            };
            let is_changed = hops.iter().any(|&(holder, via, _)| marks.slots.contains_key(&(holder, via)))
                || value.as_object().is_some_and(|id| marks.through.contains(&id));
            let mut spans =
                vec![Span::styled(if is_changed { theme.glyphs.changed } else { " " }, theme.changed), name];
            spans.extend(scene.value(value, width));
            if let Some(Before::Value(old)) = marks.slots.get(&(holder, via)) {
                spans.push(Span::styled(format!("  was {}", mention(graph, *old)), theme.changed));
            }
            put(buffer, area, line, spans);
        }
    }
}
