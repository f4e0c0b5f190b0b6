//! The timeline: the steps around the current one, and what that one did.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::style::Style;
use ratatui::text::Span;

use super::pane::{Hints, Motion, Pane, Place, Response};
use super::view::{Spans, View, line_of, put};
use crate::graph::Origin;
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::text;

/// The most of a step's output or traceback that the strip looks at.
const SHOWN_BYTES: usize = 4000;
const RESULT_WIDTH: usize = 200;

#[derive(Default)]
pub struct TimelinePane {
    /// Each line with the number of its step.
    lines: Vec<(usize, Spans)>,
}

impl TimelinePane {
    /// Chooses what to show in at most `height` lines, and returns how many it takes.
    pub fn fill(&mut self, view: View<'_>, prompt: &str, width: usize, height: usize, focused: bool) -> usize {
        self.lines = if height > 0 { lines(view, prompt, width, height, focused) } else { Vec::new() };
        self.lines.len()
    }
}

impl Pane for TimelinePane {
    fn draw(&self, view: View<'_>, place: Place, buffer: &mut Buffer) {
        for (line, (_, spans)) in self.lines.iter().enumerate() {
            put(buffer, place.area, line, spans.clone());
        }
        let current = self.lines.iter().position(|&(number, _)| number == view.workspace.position());
        if let Some(line) = current.filter(|_| place.focused) {
            buffer.set_style(line_of(place.area, line), view.theme.selection);
        }
    }

    fn act(&mut self, view: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        let steps = match Motion::of(action, count, place) {
            None if action == Action::Activate => return Response::Choose(Choice::Act(Action::StepDetails)),
            None => return Response::Ignored,
            Some(Motion::Down(steps) | Motion::Right(steps)) => steps,
            Some(Motion::ToRow(number)) => number as isize - view.workspace.position() as isize,
        };
        travel(view, steps)
    }

    fn click(&mut self, view: View<'_>, place: Place, at: Position) -> Response {
        let Some(&(number, _)) = self.lines.get(place.line_at(at)) else { return Response::Handled };
        travel(view, number as isize - view.workspace.position() as isize)
    }

    fn hints(&self, _: View<'_>) -> Hints {
        &[(Action::Up, "earlier"), (Action::Down, "later"), (Action::Activate, "details"), (Action::Cancel, "objects")]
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
        Span::styled(if is_current { theme.glyphs.current } else { " " }, theme.prompt),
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

/// All that the current step did, with no more than the last `bytes` of each thing that it printed.
pub fn details(view: View<'_>, bytes: usize) -> Vec<(String, Style)> {
    let View { workspace, theme, .. } = view;
    let (Some(step), Some(outcome)) = (workspace.current_step(), workspace.outcome(workspace.position())) else {
        return Vec::new();
    };
    let tail = |text: &str| tail(text, bytes).to_owned();
    let mut details = vec![(tail(&step.stdout), theme.string), (tail(&step.stderr), theme.warning)];
    for mutation in &outcome.mutated {
        let paths: Vec<_> = mutation.paths.iter().map(|path| text::fit_end(path, bytes / 20)).collect();
        let more = if mutation.more_paths { ", and more" } else { "" };
        details.push((
            format!("{} {}; seen through {}{more}", mutation.title, mutation.changes.join(", "), paths.join(", ")),
            theme.source,
        ));
    }
    let untold = outcome.mutated_count - outcome.mutated.len();
    details.extend((untold > 0).then(|| (format!("and {untold} more objects"), theme.dim)));
    if outcome.rebound_count > 1 || bytes == usize::MAX {
        details.push((outcome.rebound.join("; "), theme.source));
    }
    if !step.freed.is_empty() {
        details.push((format!("freed {}", step.freed.join(", ")), theme.source));
    }
    if let Some(exit) = &step.exit {
        details.extend([(tail(&exit.stdout), theme.string), (tail(&exit.stderr), theme.warning)]);
        if exit.status != 0 && step.error.is_none() {
            details.push((format!("the program ended with status {}", exit.status), theme.warning));
        }
    }
    if let Some(error) = &step.error {
        details.push((tail(if error.traceback.is_empty() { &error.message } else { &error.traceback }), theme.error));
    }
    if let (Some(pause), Origin::Script { .. }) = (&step.pause, &step.origin) {
        let (doing, side) = if pause.returning { ("returning from", "after") } else { ("paused in", "before") };
        details.push((format!("{doing} {} {side} line {}", pause.function, pause.line), theme.dim));
    }
    details.retain(|(text, _)| !text.is_empty());
    details
}

fn tail(text: &str, bytes: usize) -> &str {
    let start = (text.len().saturating_sub(bytes)..).find(|&at| text.is_char_boundary(at)).unwrap_or(0);
    text[start..].trim_end()
}
