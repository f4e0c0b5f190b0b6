//! The timeline: the steps around the current one, and what that one did.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::style::Style;
use ratatui::text::Span;

use super::pane::{Hints, Motion, Pane, Place, Response};
use super::step_details::{details, tail};
use super::step_lines::{self, TimelineRow};
use super::view::{Spans, View, line_of, put};
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::text;

/// The most of a step's output or traceback that the strip looks at.
const SHOWN_BYTES: usize = 4000;
const RESULT_WIDTH: usize = 200;

#[derive(Default)]
pub struct TimelinePane {
    rows: Vec<TimelineRow>,
    /// The current step is shown as the lines that changed something, while the timeline has the focus.
    pub is_unfolded: bool,
}

impl TimelinePane {
    /// Chooses what to show in at most `height` lines, and returns how many it takes.
    pub fn fill(&mut self, view: View<'_>, prompt: &str, width: usize, height: usize, focused: bool) -> usize {
        let is_inside_step = view.workspace.viewed_moment().is_some();
        self.is_unfolded = focused && (self.is_unfolded || is_inside_step);
        let position = view.workspace.position();
        self.rows = if height == 0 {
            Vec::new()
        } else if (self.is_unfolded || is_inside_step) && position > 0 && !view.workspace.is_busy() {
            let column = text::width(&text::first_line(&view.workspace.steps()[position - 1].source, width / 2));
            let headline = TimelineRow { step: position, moment: None, spans: headline(view, position, 2, column) };
            let lines = step_lines::rows(view, width, (height - 1).max(1));
            (height > 1).then_some(headline).into_iter().chain(lines).collect()
        } else {
            let lines = lines(view, prompt, width, height, focused);
            lines.into_iter().map(|(step, spans)| TimelineRow { step, moment: None, spans }).collect()
        };
        self.rows.len()
    }
}

impl Pane for TimelinePane {
    fn draw(&self, view: View<'_>, place: Place, buffer: &mut Buffer) {
        for (line, row) in self.rows.iter().enumerate() {
            put(buffer, place.area, line, row.spans.clone());
        }
        let viewed = view.workspace.viewed_moment().map(|(position, _)| position);
        let current = self.rows.iter().position(|row| row.step == view.workspace.position() && row.moment == viewed);
        if let Some(line) = current.filter(|_| place.focused) {
            buffer.set_style(line_of(place.area, line), view.theme.selection);
        }
    }

    fn act(&mut self, view: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        let steps = match (action, Motion::of(action, count, place)) {
            (Action::Activate, _) => return Response::Choose(Choice::Act(Action::StepDetails)),
            (Action::Toggle | Action::Collapse, _) | (_, Some(Motion::Right(..0))) if self.is_unfolded => {
                self.is_unfolded = false;
                return Response::Choose(Choice::ViewMoment(None));
            }
            (Action::Toggle | Action::Expand, _) => return Response::Choose(Choice::Act(Action::UnfoldStep)),
            (_, None) => return Response::Ignored,
            (_, Some(motion)) if self.is_unfolded => {
                return (!view.is_occupied).then(|| step_lines::after(view, motion)).flatten().into();
            }
            (_, Some(Motion::Down(steps) | Motion::Right(steps))) => steps,
            (_, Some(Motion::ToRow(number))) => number as isize - view.workspace.position() as isize,
        };
        travel(view, steps)
    }

    fn click(&mut self, view: View<'_>, place: Place, at: Position) -> Response {
        match self.rows.get(place.line_at(at)).filter(|_| !view.is_occupied) {
            Some(row) if row.step == view.workspace.position() => Response::Choose(Choice::ViewMoment(row.moment)),
            Some(row) => travel(view, row.step as isize - view.workspace.position() as isize),
            None => Response::Handled,
        }
    }

    fn hints(&self, _: View<'_>) -> Hints {
        use Action::*;
        if self.is_unfolded {
            &[(Up, "earlier"), (Down, "later"), (Toggle, "fold"), (History, "history"), (Cancel, "objects")]
        } else {
            &[(Up, "earlier"), (Down, "later"), (Toggle, "lines"), (Activate, "details"), (Cancel, "objects")]
        }
    }
}

fn travel(view: View<'_>, steps: isize) -> Response {
    (steps != 0 && !view.is_occupied).then_some(Choice::Travel(steps)).into()
}

/// Lines that fill no more than `height`, each with the number of its step. They take all of it if `greedy`.
/// `prompt` is what the program printed last and the prompt line shows.
fn lines(view: View<'_>, prompt: &str, width: usize, height: usize, greedy: bool) -> Vec<(usize, Spans)> {
    let position = view.workspace.position();
    let count = view.workspace.steps().len();
    // A program that waits for input has often just printed the question.
    let printed = view.workspace.printed_so_far();
    let asked = text::wrap(tail(printed.strip_suffix(prompt).unwrap_or(printed), SHOWN_BYTES), width.saturating_sub(1));
    if asked.iter().any(|line| !line.is_empty()) {
        let last_lines = asked[asked.len().saturating_sub(height)..].iter();
        return last_lines.map(|line| (position, vec![Span::styled(format!(" {line}"), view.theme.string)])).collect();
    } else if count == 0 {
        return Vec::new();
    }
    let indent = count.to_string().len().max(2) + 3;
    let room = height.saturating_sub(if height > 3 { 2 } else { 1 });
    let wrapped = |(detail, style): (String, Style)| {
        let lines = text::wrap(&detail, width.saturating_sub(indent));
        lines.into_iter().map(move |line| vec![Span::styled(format!("{:indent$}{line}", ""), style)])
    };
    let mut told = details(view, SHOWN_BYTES);
    let fitted = |told: &[(String, Style)]| told.iter().cloned().flat_map(wrapped).take(room + 1).collect();
    let mut details: Vec<Spans> = fitted(&told);
    let overflows = details.len() > room;
    // The end of a traceback says where it raised.
    let raised = view.workspace.current_step().is_some_and(|step| step.error.is_some());
    if let Some((traceback, _)) = told.last_mut().filter(|_| overflows && raised)
        && let Some(at) = traceback.rfind("\n  File ")
    {
        *traceback = traceback[at..].trim_start().to_owned();
        details = fitted(&told);
    }
    if room < 2 {
        details.truncate(room);
    } else if overflows {
        details.truncate(room - 1);
        let more = format!("{:indent$}{} {} shows all", "", text::ELLIPSIS, view.keymap.label(Action::StepDetails));
        details.push(vec![Span::styled(more, view.theme.dim)]);
    }
    let others = if greedy { height } else { height.min((details.len() + 2).max(height * 2 / 3)) };
    let others = others.saturating_sub(details.len() + 1);
    let earliest = usize::from(position > 0 && !greedy);
    let later = (count - position).min((others / 2).max(others.saturating_sub(position - earliest)));
    let shown = position.saturating_sub(others - later).max(earliest)..=position + later;
    let source_width = |number: usize| {
        number
            .checked_sub(1)
            .map_or(0, |index| text::width(&text::first_line(&view.workspace.steps()[index].source, width / 2)))
    };
    let column = shown.clone().map(source_width).max().unwrap_or(0);
    let mut lines = Vec::new();
    for number in shown {
        lines.push((number, headline(view, number, indent - 3, column)));
        if number == position {
            lines.extend(details.drain(..).map(|line| (number, line)));
        }
    }
    lines
}

fn headline(view: View<'_>, number: usize, digits: usize, column: usize) -> Spans {
    let View { workspace, theme, graph, .. } = view;
    let is_current = number == workspace.position();
    let mut spans = vec![
        Span::styled(
            if is_current && workspace.viewed_moment().is_none() { theme.glyphs.current } else { " " },
            theme.prompt,
        ),
        Span::styled(format!("{number:>digits$}  "), theme.dim),
    ];
    let Some(step) = number.checked_sub(1).map(|index| &workspace.steps()[index]) else {
        spans.push(Span::styled("start", theme.dim));
        return spans;
    };
    let is_undone = number > workspace.position();
    let style = if is_undone {
        theme.dim
    } else if is_current {
        theme.current_line
    } else {
        theme.source
    };
    spans.push(Span::styled(text::pad(&text::first_line(&step.source, column), column) + " ", style));
    let mut tell =
        |text: String, style| spans.push(Span::styled(format!("  {text}"), if is_undone { theme.dim } else { style }));
    if let Some(error) = &step.error {
        tell(error.headline(), theme.error);
    }
    match step.result {
        // An object may have changed since, so only the current step's is spelled out.
        Some(result) if is_current || result.as_object().is_none() => {
            tell(format!("{} {}", theme.glyphs.right, graph.preview(result, RESULT_WIDTH)), theme.value(result.tag()));
        }
        result => {
            if let Some(id) = result.and_then(|result| result.as_object()) {
                tell(format!("{} {}", theme.glyphs.right, graph.title(id)), theme.dim);
            }
        }
    }
    if !step.stdout.is_empty() && !is_current {
        tell(format!("printed {}", text::first_line(&step.stdout, RESULT_WIDTH)), theme.dim);
    }
    let is_silent = step.error.is_none() && step.result.is_none() && step.stdout.is_empty();
    if let Some(outcome) =
        workspace.outcome(number).filter(|outcome| is_silent || outcome.mutated_count + outcome.rebound_count > 0)
    {
        tell(outcome.headline(), if is_current && outcome.mutated_count > 0 { theme.changed } else { theme.dim });
    }
    if let Some(finding) = step.findings.first() {
        tell(format!("[{}]", finding.code), theme.warning);
    } else if let Some(note) = step.notes.first() {
        tell(format!("[note: {}]", note.code), theme.dim);
    }
    if !step.freed.is_empty() && !is_current {
        tell(format!("freed {}", step.freed.join(", ")), theme.dim);
    }
    spans
}
