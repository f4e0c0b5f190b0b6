//! The Source pane: the script, with the line that runs next and what earlier lines printed or raised.

use std::sync::LazyLock;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;
use regex::Regex;
use rustc_hash::FxHashMap;

use super::scene::{Scene, Spans, line_of, put};
use crate::graph::Origin;
use crate::graph::python_text::is_identifier;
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
    pub cursor: usize,
    top: usize,
    /// Each row with its line, as last laid out.
    rows: Vec<(usize, Spans)>,
}

impl SourcePane {
    pub fn move_by(&mut self, lines: isize) {
        self.cursor = self.cursor.saturating_add_signed(lines);
    }

    pub fn click(&mut self, row: usize) {
        self.cursor = self.rows.get(row).map_or(self.cursor, |&(number, _)| number);
    }

    pub fn lay_out(&mut self, scene: Scene<'_>, script: &str, area: Rect) {
        let (theme, next, notes) = (scene.theme, scene.workspace.next_line(), notes(scene));
        let lines: Vec<&str> = script.lines().collect();
        let (height, digits) = (usize::from(area.height), lines.len().to_string().len().max(2));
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

    pub fn draw(&self, scene: Scene<'_>, focused: bool, area: Rect, buffer: &mut Buffer) {
        let next = scene.workspace.next_line();
        for (row, (number, spans)) in self.rows.iter().enumerate() {
            put(buffer, area, row, spans.clone());
            if next == Some(*number) {
                buffer.set_style(line_of(area, row), scene.theme.current_line);
            }
            if focused && *number == self.cursor {
                buffer.set_style(line_of(area, row), scene.theme.selection);
            }
        }
    }
}

/// One line of Python and a note after it, in colour, as rows of at most `room` columns.
pub fn wrapped(theme: &Theme, line: &str, note: Span<'static>, room: usize) -> Vec<Spans> {
    let spans = [highlighted(theme, line, room * ROWS_PER_LINE), vec![note]].concat();
    text::wrap_spans(spans, room, line.len() - line.trim_start().len() + 2, ROWS_PER_LINE)
}

/// For each line that has any, a mark for the margin and a note for its end.
fn notes(scene: Scene<'_>) -> FxHashMap<usize, (Span<'static>, Span<'static>)> {
    let Scene { workspace, theme, .. } = scene;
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
    let (mut spans, mut done) = (Vec::new(), 0);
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
