//! The Why box: the findings of the latest command, and after them the notes on the current step and the selection.

use ratatui::buffer::Buffer;
use ratatui::layout::Margin;
use ratatui::text::Span;

use super::pane::{Pane, Place, Selection};
use super::source_file::brief_line;
use super::view::{Spans, View, put};
use crate::graph::{Finding, ObjectId, Path, StackFrame};
use crate::tui::keys::Action;
use crate::tui::text;

const MOST_FINDINGS: usize = 4;
const MOST_NOTES: usize = 2;
/// Only this many of the latest notes are matched with the selection.
const LOCATED_NOTES: usize = 200;

#[derive(Default)]
pub struct WhyPane {
    lines: Vec<Spans>,
    has_findings: bool,
    /// The notes on the current step and on the selection, each with its step's number.
    pub selected_notes: Vec<(usize, Finding)>,
    /// The latest first.
    notes: Vec<LocatedNote>,
    /// The revision of the graph that `notes` were located in.
    revision: Option<u64>,
}

/// A note, and where its paths lead now.
struct LocatedNote {
    step: usize,
    note: Finding,
    paths: Vec<Path>,
    objects: Vec<ObjectId>,
}

impl WhyPane {
    /// Wraps the explanations for a box of this width, and returns how many lines they take.
    pub fn fill(&mut self, view: View<'_>, selection: Selection<'_>, width: usize) -> usize {
        self.locate_notes(view);
        let findings = view.model.findings().take(MOST_FINDINGS);
        self.lines = findings.flat_map(|(step, finding)| wrapped(view, step, finding, false, width)).collect();
        self.has_findings = !self.lines.is_empty();
        let selected = selection.cursor.last().and_then(|node| node.value.as_object());
        let is_selected = |note: &&LocatedNote| {
            note.step == view.workspace.position()
                || selected
                    .map_or_else(|| note.paths.contains(&selection.cursor.path()), |id| note.objects.contains(&id))
        };
        self.selected_notes =
            self.notes.iter().filter(is_selected).map(|note| (note.step, note.note.clone())).collect();
        for (step, note) in self.selected_notes.iter().take(MOST_NOTES) {
            self.lines.extend(wrapped(view, *step, note, true, width));
        }
        self.lines.len()
    }

    fn locate_notes(&mut self, view: View<'_>) {
        let revision = Some(view.model.stamp().revision);
        if std::mem::replace(&mut self.revision, revision) == revision {
            return;
        }
        let locate = |(step, note): (usize, &Finding)| {
            let paths: Vec<Path> = note.paths.iter().filter_map(|path| view.graph.resolve(path).ok()).collect();
            let objects = paths.iter().filter_map(|path| path.value(view.graph)?.as_object()).collect();
            LocatedNote { step, note: note.clone(), paths, objects }
        };
        let steps = view.workspace.steps_in_effect().iter().enumerate().rev();
        let notes = steps.flat_map(|(index, step)| step.notes.iter().map(move |note| (index + 1, note)));
        self.notes = notes.take(LOCATED_NOTES).map(locate).collect();
    }
}

/// An explanation after its code, which names its step unless that is the current one.
fn wrapped(view: View<'_>, step: usize, explanation: &Finding, is_note: bool, width: usize) -> Vec<Spans> {
    let theme = view.theme;
    let mut tag = format!("{}{}:", if is_note { "note, " } else { "" }, explanation.code);
    // A top-level line is the step's own, which the timeline shows. Code such as `<code>` has no file.
    if let Some(frame) = StackFrame::writer(&explanation.stack)
        .filter(|frame| explanation.stack.len() > 1 && !frame.file.starts_with('<'))
    {
        tag = format!("{}, {tag}", brief_line(frame));
    } else if step != view.workspace.position() {
        tag = format!("step {step}, {tag}");
    }
    let [tag_style, style] = if is_note { [theme.heading, theme.source] } else { [theme.warning, theme.finding] };
    let lines = text::wrap(&format!("{tag} {}", explanation.message), width.saturating_sub(4));
    let styled = |(index, line): (usize, String)| match line.strip_prefix(&tag).filter(|_| index == 0) {
        Some(rest) => vec![Span::styled(tag.clone(), tag_style), Span::styled(rest.to_owned(), style)],
        None => vec![Span::styled(line, style)],
    };
    lines.into_iter().enumerate().map(styled).collect()
}

impl Pane for WhyPane {
    fn title(&self, _: View<'_>) -> String {
        if self.has_findings { "Why" } else { "Note" }.to_owned()
    }

    fn footnote(&self, view: View<'_>, place: Place) -> Option<String> {
        let is_cut = self.lines.len() > place.area.height.into() || self.selected_notes.len() > MOST_NOTES;
        is_cut.then(|| format!("{} shows all", view.keymap.label(Action::StepDetails)))
    }

    fn draw(&self, _: View<'_>, place: Place, buffer: &mut Buffer) {
        for (line, spans) in self.lines.iter().enumerate() {
            put(buffer, place.area.inner(Margin::new(1, 0)), line, spans.clone());
        }
    }
}
