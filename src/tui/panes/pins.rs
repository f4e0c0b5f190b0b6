//! The watch list: pinned paths, and what they lead to now.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::text::Span;

use super::pane::{Pane, Place, Response};
use super::view::{View, put};
use crate::analysis::outcome::mention;
use crate::graph::Path;
use crate::tui::choice::Choice;
use crate::tui::marks::Before;
use crate::tui::text;

/// The latest pin comes first.
#[derive(Default)]
pub struct PinsPane {
    pins: Vec<Pin>,
    /// The revision of the graph that the paths were resolved in.
    revision: u64,
}

/// A pin is the path's text, so it follows a name that is rebound.
struct Pin {
    text: String,
    /// None while the text leads nowhere.
    path: Option<Path>,
}

impl PinsPane {
    pub fn count(&self) -> usize {
        self.pins.len()
    }

    /// Returns whether the path is pinned now.
    pub fn toggle(&mut self, text: String, path: Path) -> bool {
        let found = self.pins.iter().position(|pin| pin.text == text);
        match found {
            Some(index) => drop(self.pins.remove(index)),
            None => self.pins.insert(0, Pin { text, path: Some(path) }),
        }
        found.is_none()
    }

    /// Resolves the pins again if the graph has changed.
    pub fn follow_model(&mut self, view: View<'_>) {
        if self.revision != view.model.stamp().revision {
            self.revision = view.model.stamp().revision;
            for pin in &mut self.pins {
                pin.path = view.graph.resolve(&pin.text).ok();
            }
        }
    }
}

impl Pane for PinsPane {
    fn title(&self, _: View<'_>) -> String {
        "Watch".to_owned()
    }

    fn click(&mut self, _: View<'_>, place: Place, at: Position) -> Response {
        self.pins.get(place.line_at(at)).and_then(|pin| pin.path.clone()).map(Choice::Jump).into()
    }

    fn draw(&self, view: View<'_>, Place { area, .. }: Place, buffer: &mut Buffer) {
        let View { graph, theme, marks, .. } = view;
        let width = usize::from(area.width);
        for (line, Pin { text: pinned, path }) in self.pins.iter().enumerate() {
            let name = Span::styled(format!(" {}  ", text::fit_end(pinned, width / 2)), theme.variable);
            let hops: Vec<_> = path.iter().flat_map(|path| path.hops(graph)).collect();
            let Some(&(holder, via, value)) = hops.last() else {
                put(buffer, area, line, [Span::raw(" "), name, Span::styled("not there now", theme.dim)]);
                continue;
            };
            let is_changed = hops.iter().any(|&(holder, via, _)| marks.before(holder, via).is_some())
                || value.as_object().is_some_and(|id| marks.through.contains(&id));
            let mut spans =
                vec![Span::styled(if is_changed { theme.glyphs.changed } else { " " }, theme.changed), name];
            spans.extend(view.value(value, width));
            if let Some(Before::Value(old)) = marks.before(holder, via) {
                spans.push(Span::styled(format!("  was {}", mention(graph, old)), theme.changed));
            }
            put(buffer, area, line, spans);
        }
    }
}
