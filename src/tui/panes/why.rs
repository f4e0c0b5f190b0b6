//! The Why box: the findings of the latest command.

use ratatui::buffer::Buffer;
use ratatui::layout::Margin;
use ratatui::text::Span;

use super::pane::{Pane, Place, Selection};
use super::view::{Spans, View, put};
use crate::tui::keys::Action;
use crate::tui::text;

const MOST_FINDINGS: usize = 4;

#[derive(Default)]
pub struct WhyPane {
    lines: Vec<Spans>,
}

impl WhyPane {
    /// Wraps the explanations for a box of this width, and returns how many lines they take.
    pub fn fill(&mut self, view: View<'_>, _selection: Selection<'_>, width: usize) -> usize {
        let theme = view.theme;
        self.lines.clear();
        for (number, finding) in view.model.findings().take(MOST_FINDINGS) {
            let tag = if number == view.workspace.position() {
                format!("{}:", finding.code)
            } else {
                format!("step {number}, {}:", finding.code)
            };
            let wrapped = text::wrap(&format!("{tag} {}", finding.message), width.saturating_sub(4));
            for (index, line) in wrapped.into_iter().enumerate() {
                self.lines.push(match line.strip_prefix(&tag).filter(|_| index == 0) {
                    Some(rest) => {
                        vec![Span::styled(tag.clone(), theme.warning), Span::styled(rest.to_owned(), theme.finding)]
                    }
                    None => vec![Span::styled(line, theme.finding)],
                });
            }
        }
        self.lines.len()
    }
}

impl Pane for WhyPane {
    fn title(&self, _: View<'_>) -> String {
        "Why".to_owned()
    }

    fn footnote(&self, view: View<'_>, place: Place) -> Option<String> {
        let is_cut = self.lines.len() > place.area.height.into();
        is_cut.then(|| format!("{} shows all", view.keymap.label(Action::StepDetails)))
    }

    fn draw(&self, _: View<'_>, place: Place, buffer: &mut Buffer) {
        for (line, spans) in self.lines.iter().enumerate() {
            put(buffer, place.area.inner(Margin::new(1, 0)), line, spans.clone());
        }
    }
}
