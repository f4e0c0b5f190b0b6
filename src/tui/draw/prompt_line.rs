//! The lines above the status bar: a prompt, the progress of slow work, or a message.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Span;

use crate::graph::wording::counted;
use crate::tui::app::{App, Tone};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::prompt::Prompt;
use crate::tui::job::Busy;
use crate::tui::panes::view::{Spans, put};
use crate::tui::text;
use crate::tui::theme::Theme;

const BAR_WIDTH: usize = 20;

pub fn draw(app: &App, buffer: &mut Buffer) -> Option<Position> {
    let theme = &app.preferences.theme;
    let area = app.panes.layout.prompt_line;
    match (&app.dialog, app.progress(), &app.message) {
        (Some(Dialog::Prompt(typing)), ..) => return prompt(typing, theme, area, buffer),
        (_, Some(Busy { label, since, fraction }), _) => {
            let spinner = theme.glyphs.spinner[since.elapsed().as_millis() as usize / 100 % theme.glyphs.spinner.len()];
            let amount =
                fraction.map_or_else(|| format!("{} s", since.elapsed().as_secs()), |fraction| bar(theme, fraction));
            let waiting = if app.keyboard.held.is_empty() {
                String::new()
            } else {
                format!("; {} waiting", counted(app.keyboard.held.len(), "key"))
            };
            let spans = [
                Span::styled(format!(" {spinner} {label} "), theme.prompt),
                Span::raw(amount),
                Span::styled(format!("  Ctrl-c stops{waiting}"), theme.hint),
            ];
            put(buffer, area, 0, spans);
        }
        (_, _, Some((message, tone))) => {
            let style = match tone {
                Tone::Plain => theme.source,
                Tone::Warning => theme.warning,
                Tone::Error => theme.error,
            };
            for (line, part) in text::wrap(message, usize::from(area.width).saturating_sub(1)).into_iter().enumerate() {
                put(buffer, area, line, [Span::styled(format!(" {part}"), style)]);
            }
        }
        _ => {}
    }
    None
}

fn bar(theme: &Theme, fraction: f64) -> String {
    let (full, empty) = if theme.glyphs.ascii { ("#", ".") } else { ("█", "░") };
    let done = (fraction * BAR_WIDTH as f64) as usize;
    format!("{}{} {:.0}%", full.repeat(done), empty.repeat(BAR_WIDTH.saturating_sub(done)), fraction * 100.0)
}

fn prompt(prompt: &Prompt, theme: &Theme, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    let width = usize::from(area.width);
    let height = usize::from(area.height);
    let has_help = usize::from(height > 1);
    put(buffer, Rect { height: has_help as u16, ..area }, 0, help(prompt, theme));
    let (before, after) = prompt.halves();
    let (above, start) =
        before.rsplit_once('\n').map_or((0, before), |(above, start)| (above.split('\n').count(), start));
    let label = text::fit_end(&prompt.before, width / 2);
    let top = (above + 1).saturating_sub(height - has_help);
    let margin = |line: usize| {
        Span::styled(
            format!(" {}", if line == 0 { label.clone() } else { " ".repeat(text::width(&label)) }),
            theme.prompt,
        )
    };
    let room = width.saturating_sub(text::width(&label) + 1);
    let start = text::fit_end(start, room.saturating_sub(2));
    for (line, typed) in prompt.input.value().split('\n').enumerate().skip(top).take(height - has_help) {
        let typed = if line == above {
            format!("{start}{}", after.lines().next().unwrap_or_default())
        } else {
            typed.to_owned()
        };
        let default = if prompt.input.value().is_empty() { prompt.default.clone() } else { String::new() };
        let spans = [
            margin(line),
            Span::raw(typed),
            Span::styled(default, theme.dim),
            Span::styled(prompt.after, theme.prompt),
        ];
        put(buffer, area, has_help + line - top, spans);
    }
    let column = (text::width(&label) + 1 + text::width(&start)).min(width);
    (height > 0).then(|| Position::new(area.x + column as u16, area.y + (has_help + above - top) as u16))
}

/// What Tab could complete, or else the prompt's help.
fn help(prompt: &Prompt, theme: &Theme) -> Spans {
    let options = &prompt.completions.options;
    let is_typed_out = options.len() == 1 && prompt.halves().0.ends_with(&options[0]);
    if options.is_empty() || is_typed_out || (!prompt.after.is_empty() && prompt.completed.is_none()) {
        return vec![Span::styled(format!(" {}", prompt.help), theme.hint)];
    }
    let option = |(index, option): (usize, &String)| {
        [
            Span::raw("  "),
            Span::styled(option.clone(), if prompt.completed == Some(index) { theme.selection } else { theme.hint }),
        ]
    };
    let first = prompt.completed.unwrap_or(0).saturating_sub(2);
    [Span::styled(" Tab", theme.hint_key)]
        .into_iter()
        .chain(options.iter().enumerate().skip(first).flat_map(option))
        .collect()
}
