//! The current step unfolded: a row for each line that changed something.

use ratatui::text::Span;

use super::pane::Motion;
use super::source_file::brief_line;
use super::view::{Spans, View};
use crate::graph::wording::counted;
use crate::graph::{Moment, StackFrame};
use crate::tui::choice::Choice;
use crate::tui::text;

pub(super) struct TimelineRow {
    pub step: usize,
    /// For a line inside the step, the position of its moment.
    pub moment: Option<usize>,
    pub spans: Spans,
}

/// The row of the viewed moment, counted from 1. The step as a whole has 0.
fn cursor(view: View<'_>) -> usize {
    let Some((viewed, _)) = view.workspace.viewed_moment() else { return 0 };
    view.model.step_lines().partition_point(|&(position, _)| position <= viewed)
}

/// Where a motion leads. One row past either end is the neighbouring step.
pub fn after(view: View<'_>, motion: Motion) -> Option<Choice> {
    let lines = view.model.step_lines();
    let cursor = cursor(view);
    let wanted = match motion {
        Motion::Down(1) if cursor == lines.len() => {
            let is_last = view.workspace.position() == view.workspace.steps().len();
            return (!is_last).then_some(Choice::Travel(1));
        }
        Motion::Down(-1) if cursor == 0 && view.workspace.viewed_moment().is_none() => return Some(Choice::Travel(-1)),
        Motion::Down(rows) | Motion::Right(rows) => cursor.saturating_add_signed(rows),
        Motion::ToRow(number) => number,
    };
    Some(Choice::ViewMoment(wanted.min(lines.len()).checked_sub(1).map(|row| lines[row].0)))
}

/// At most `height` rows, around that of the viewed moment.
pub(super) fn rows(view: View<'_>, width: usize, height: usize) -> Vec<TimelineRow> {
    let View { workspace, theme, .. } = view;
    let Some(step) = workspace.current_step() else { return Vec::new() };
    let lines = view.model.step_lines();
    let row = |moment, spans| TimelineRow { step: workspace.position(), moment, spans };
    if lines.is_empty() {
        let reason =
            if step.moments.is_empty() { "No lines were recorded inside it." } else { "No line changed anything." };
        return vec![row(None, vec![Span::styled(format!("     {reason}"), theme.dim)])];
    }
    let cursor = cursor(view);
    let has_count = lines.len() > height && height > 2;
    let room = height - usize::from(has_count);
    let first = cursor.saturating_sub(1 + room / 2).min(lines.len().saturating_sub(room));
    let shown = &lines[first..lines.len().min(first + room)];
    let places: Vec<[String; 2]> = shown.iter().map(|&(position, _)| place_of(&step.moments[position])).collect();
    let widest = |side: usize| places.iter().map(|place| text::width(&place[side])).max().unwrap_or(0);
    let place_width = widest(0).min(width / 4);
    let source_width = widest(1).min(width * 2 / 5);
    let viewed = workspace.viewed_moment().map(|(position, _)| position);
    let mut rows = Vec::new();
    for ((position, line), [place, source]) in shown.iter().zip(&places) {
        let is_viewed = viewed == Some(*position);
        let spans = vec![
            Span::styled(format!("   {} ", if is_viewed { theme.glyphs.current } else { " " }), theme.prompt),
            Span::styled(text::pad(&text::fit_end(place, place_width), place_width + 2), theme.dim),
            Span::styled(
                text::pad(source, source_width) + "  ",
                if is_viewed { theme.current_line } else { theme.source },
            ),
            Span::styled(line.text.clone(), if line.mutates { theme.changed } else { theme.dim }),
        ];
        rows.push(row(Some(*position), spans));
    }
    if has_count {
        let range = format!("     {} to {} of {}", first + 1, first + shown.len(), counted(lines.len(), "line"));
        rows.push(row(viewed, vec![Span::styled(range, theme.dim)]));
    }
    rows
}

/// The file and line that a moment is charged to, and the source there.
fn place_of(moment: &Moment) -> [String; 2] {
    let Some(frame) = StackFrame::writer(&moment.stack) else { return ["somewhere".to_owned(), String::new()] };
    let inside = if moment.exact && !moment.folded { "" } else { "inside " };
    [format!("{inside}{}", brief_line(frame)), frame.source.clone()]
}
