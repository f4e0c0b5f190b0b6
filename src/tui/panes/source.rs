//! The Source pane: the file of the line that matters now. That is the line of the moment on view, or else the one
//! that runs next, with what earlier lines of the script printed or raised.

use std::sync::{Arc, LazyLock};

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::text::Span;
use regex::Regex;
use rustc_hash::FxHashMap;

use super::pane::{Hints, Motion, Pane, Place, Response};
use super::source_file::{SourceFile, brief_place, has_line, is_script};
use super::view::{Spans, View, line_of, put};
use crate::graph::python_text::is_identifier;
use crate::graph::{Origin, Scope, Stack, StackFrame};
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::model::Stamp;
use crate::tui::text;
use crate::tui::theme::Theme;

/// How many of the latest steps leave notes beside their lines.
const ANNOTATED_STEPS: usize = 500;
const ROWS_PER_LINE: usize = 4;

/// A comment, a string, a number or a word. Each line is read by itself, which is right for nearly all.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"#.*|"""(?:.*""")?|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[0-9A-Za-z_[^\x00-\x7f]]+"#)
        .expect("a test draws a script")
});

/// Lines count from 1. A long one takes several rows.
#[derive(Default)]
pub struct SourcePane {
    cursor: usize,
    /// The state of the model for which the cursor was last put on the current line.
    followed: Option<Stamp>,
    /// The calls that led to the line in question. Empty when that is the script's next line.
    stack: Stack,
    /// The position in `stack` of the frame that is shown.
    depth: usize,
    /// The file of that frame, unless it is the script.
    other_file: Option<SourceFile>,
    top: usize,
    /// Each row with its line, as last laid out.
    rows: Vec<(usize, Spans)>,
}

impl SourcePane {
    /// After each step or move, puts the cursor on the line in question.
    fn follow_model(&mut self, view: View<'_>) {
        let stack = stack_to_show(view);
        if self.followed.replace(view.model.stamp()) == Some(view.model.stamp()) && stack == self.stack {
            return;
        }
        self.stack = stack;
        let writer = StackFrame::writer(&self.stack);
        self.show_frame(view, self.stack.iter().position(|frame| Some(frame) == writer).unwrap_or(0));
    }

    fn show_frame(&mut self, view: View<'_>, depth: usize) {
        self.depth = depth.min(self.stack.len().saturating_sub(1));
        let Some(frame) = self.stack.get(self.depth) else {
            self.other_file = None;
            let end = view.workspace.script().map(|_| usize::MAX);
            self.cursor = raised_at(view).or(view.workspace.next_line()).or(end).unwrap_or(1);
            return;
        };
        self.cursor = frame.line;
        let is_in_script =
            is_script(view.model, &frame.file) && view.model.script_text().is_some_and(|text| has_line(text, frame));
        if is_in_script {
            self.other_file = None;
        } else if self.other_file.as_ref().is_none_or(|file| file.name != frame.file) {
            self.other_file = Some(SourceFile::read(&frame.file));
        }
    }

    /// The line that stands out.
    fn current_line(&self, view: View<'_>) -> Option<usize> {
        self.stack.get(self.depth).map(|frame| frame.line).or(view.workspace.next_line())
    }
}

fn raised_at(view: View<'_>) -> Option<usize> {
    view.workspace.current_step().filter(|step| step.origin != Origin::Typed)?.error.as_ref()?.line
}

/// That of the moment on view, of a pause in another file, or of the latest finding once the script has ended.
fn stack_to_show(view: View<'_>) -> Stack {
    let workspace = view.workspace;
    if let Some(stack) = view.model.viewed_stack() {
        return stack.clone();
    }
    match (workspace.script(), workspace.pause()) {
        (Some(script), Some(pause)) if !script.is_own(pause) => {
            let frame = StackFrame {
                file: pause.file.clone(),
                line: pause.line,
                function: pause.function.clone(),
                source: pause.text.clone(),
                scope: Scope::Own,
            };
            vec![Arc::new(frame)]
        }
        _ if workspace.next_line().is_none() && raised_at(view).is_none() => {
            let finding = view.model.findings().next().filter(|(_, finding)| finding.stack.len() > 1);
            finding.map(|(_, finding)| finding.stack.clone()).unwrap_or_default()
        }
        _ => Stack::new(),
    }
}

impl Pane for SourcePane {
    fn title(&self, View { workspace, .. }: View<'_>) -> String {
        match self.stack.get(self.depth) {
            Some(frame) => format!("Source: {}", brief_place(frame)),
            None if workspace.script().is_some() && workspace.next_line().is_none() => "Source: ended".to_owned(),
            None => "Source".to_owned(),
        }
    }

    fn footnote(&self, _: View<'_>, _: Place) -> Option<String> {
        self.stack.get(self.depth + 1).map(|caller| format!("from {}", brief_place(caller)))
    }

    fn act(&mut self, view: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        match (action, Motion::of(action, count, place)) {
            (Action::Activate, _) if self.other_file.is_some() => Response::Handled,
            (Action::RunToLine, _) if self.other_file.is_some() => Response::Ignored,
            (_, Some(Motion::Right(calls))) if !self.stack.is_empty() => {
                self.show_frame(view, self.depth.saturating_add_signed(-calls));
                Response::Handled
            }
            (Action::Activate, _) => Response::Choose(Choice::RunToLine(self.cursor)),
            (Action::RunToLine, _) => Response::Choose(Choice::RunToLine(count.unwrap_or(self.cursor))),
            (_, Some(motion)) => {
                self.cursor = self.cursor.saturating_add_signed(motion.rows_from(self.cursor.saturating_sub(1)));
                Response::Handled
            }
            (_, None) => Response::Ignored,
        }
    }

    fn click(&mut self, _: View<'_>, place: Place, at: Position) -> Response {
        self.cursor = self.rows.get(place.line_at(at)).map_or(self.cursor, |&(number, _)| number);
        Response::Handled
    }

    fn hints(&self, _: View<'_>) -> Hints {
        use Action::*;
        if self.stack.len() > 1 {
            return &[(Left, "caller"), (Right, "callee"), (History, "history"), (Cancel, "objects")];
        }
        &[(Activate, "run to line"), (Step, "step"), (StepInto, "into"), (Cancel, "objects")]
    }

    fn lay_out(&mut self, view: View<'_>, Place { area, .. }: Place) {
        self.follow_model(view);
        let theme = view.theme;
        let next = self.current_line(view);
        let mut notes = FxHashMap::default();
        let text = match (&self.other_file, self.stack.get(self.depth)) {
            (Some(file), Some(frame)) => {
                let Some(text) = file.text_around(frame) else {
                    self.rows = recorded_line(theme, frame, area.width.into());
                    return;
                };
                text
            }
            _ => {
                notes = script_notes(view);
                view.model.script_text().unwrap_or_default()
            }
        };
        let is_in_this_file = |frame: &StackFrame| match &self.other_file {
            Some(file) => file.name == frame.file,
            None => is_script(view.model, &frame.file),
        };
        for frame in view.model.findings().filter_map(|(_, finding)| StackFrame::writer(&finding.stack)) {
            if is_in_this_file(frame) {
                notes.entry(frame.line).or_insert((Span::styled("?", theme.warning), Span::raw("")));
            }
        }
        let lines: Vec<&str> = text.lines().collect();
        let height = usize::from(area.height);
        let digits = lines.len().to_string().len().max(2);
        let room = usize::from(area.width).saturating_sub(digits + 2);
        let rows = |number: usize| {
            let (mark, note) = notes.get(&number).cloned().unwrap_or((Span::raw(" "), Span::raw("")));
            let mark = if next == Some(number) { Span::styled(theme.glyphs.current, theme.prompt) } else { mark };
            let mut margin = Some(vec![mark, Span::styled(format!("{number:>digits$} "), theme.dim)]);
            let wrapped = wrapped(theme, lines[number - 1], note, room).into_iter();
            wrapped.map(move |row| {
                (number, [margin.take().unwrap_or_else(|| vec![Span::raw(" ".repeat(digits + 2))]), row].concat())
            })
        };
        // The earliest line that can be at the top with `last` wholly in sight.
        let top_for = |last: usize| {
            let mut used = 0;
            let fits = |&number: &usize| {
                used += rows(number).len();
                used <= height
            };
            (1..=last.min(lines.len())).rev().take_while(fits).last().unwrap_or(last)
        };
        self.cursor = self.cursor.clamp(1, lines.len().max(1));
        let margin = height / 5;
        let top = self.top.max(top_for(self.cursor + margin)).min(self.cursor.saturating_sub(margin));
        self.top = top.max(top_for(self.cursor)).min(top_for(lines.len())).max(1);
        self.rows = (self.top..=lines.len()).flat_map(rows).take(height).collect();
    }

    fn draw(&self, view: View<'_>, Place { area, focused }: Place, buffer: &mut Buffer) {
        let next = self.current_line(view);
        for (row, (number, spans)) in self.rows.iter().enumerate() {
            put(buffer, area, row, spans.clone());
            if next == Some(*number) {
                buffer.set_style(line_of(area, row), view.theme.current_line);
            }
            if focused && *number == self.cursor {
                buffer.set_style(line_of(area, row), view.theme.selection);
            }
        }
    }
}

/// What is shown in place of a file that cannot be read, or is no longer the one that ran.
fn recorded_line(theme: &Theme, frame: &StackFrame, width: usize) -> Vec<(usize, Spans)> {
    let line = wrapped(theme, &frame.source, Span::raw(""), width).into_iter().map(|row| (frame.line, row));
    let reason = text::wrap("\nOnly this line was recorded. Its file is missing, or has changed.", width);
    line.chain(reason.into_iter().map(|row| (0, vec![Span::styled(row, theme.dim)]))).collect()
}

/// One line of Python and a note after it, in colour, as rows of at most `room` columns.
pub fn wrapped(theme: &Theme, line: &str, note: Span<'static>, room: usize) -> Vec<Spans> {
    let spans = [highlighted(theme, line, room * ROWS_PER_LINE), vec![note]].concat();
    text::wrap_spans(spans, room, line.len() - line.trim_start().len() + 2, ROWS_PER_LINE)
}

/// For each line that has any, a mark for the margin and a note for its end.
fn script_notes(view: View<'_>) -> FxHashMap<usize, (Span<'static>, Span<'static>)> {
    let View { workspace, theme, .. } = view;
    let mut notes = FxHashMap::default();
    for step in workspace.steps_in_effect().iter().rev().take(ANNOTATED_STEPS) {
        let Origin::Script { line, resumed, .. } = step.origin else { continue };
        let note = |text: &str, style| {
            Span::styled(format!("  {} {}", theme.glyphs.right, text::first_line(text, 200)), style)
        };
        if let Some(error) = &step.error {
            notes
                .entry(error.line.unwrap_or(line))
                .or_insert((Span::styled("!", theme.error), note(&error.headline(), theme.error)));
        }
        let mark = if step.findings.is_empty() { Span::raw(" ") } else { Span::styled("?", theme.warning) };
        let printed = (!step.stdout.is_empty()).then(|| note(&step.stdout, theme.dim));
        // The line of a resumed step may be one of another file.
        let is_own = !resumed
            || workspace.script().is_some_and(|script| {
                script.file.text.lines().nth(line.saturating_sub(1)).is_some_and(|own| own.trim() == step.source.trim())
            });
        if (printed.is_some() || !step.findings.is_empty()) && is_own {
            notes.entry(line).or_insert((mark, printed.unwrap_or_default()));
        }
    }
    notes
}

fn highlighted(theme: &Theme, line: &str, room: usize) -> Spans {
    let line = text::fit(&line.replace('\t', "    "), room);
    let mut spans = Vec::new();
    let mut done = 0;
    for token in TOKEN.find_iter(&line) {
        let style = match token.as_str().as_bytes()[0] {
            b'#' => theme.dim,
            b'"' | b'\'' => theme.string,
            b'0'..=b'9' => theme.number,
            _ if ["None", "True", "False"].contains(&token.as_str()) => theme.constant,
            b'a'..=b'z' if token.as_str().is_ascii() && !is_identifier(token.as_str()) => theme.type_name,
            _ => continue,
        };
        spans.push(Span::styled(line[done..token.start()].to_owned(), theme.source));
        spans.push(Span::styled(token.as_str().to_owned(), style));
        done = token.end();
    }
    spans.push(Span::styled(line[done..].to_owned(), theme.source));
    spans
}
