//! The lines at the top and bottom: what is open, where the selection is, and which keys are of use.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;

use crate::graph::wording::counted;
use crate::graph::{ObjectId, Value};
use crate::load::Dialect;
use crate::tui::app::App;
use crate::tui::dialogs::Dialog;
use crate::tui::keys::Action;
use crate::tui::panes::view::{Spans, put};
use crate::tui::text;

fn width(spans: &[Span<'_>]) -> usize {
    spans.iter().map(|span| text::width(&span.content)).sum()
}

/// Draws the spans at the right end of the line, and returns the room left of them.
fn put_right(buffer: &mut Buffer, area: Rect, spans: Spans) -> Rect {
    let left = Rect { width: usize::from(area.width).saturating_sub(width(&spans)) as u16, ..area };
    put(buffer, Rect { x: left.right(), width: area.width - left.width, ..area }, 0, spans);
    left
}

pub fn header(app: &App, buffer: &mut Buffer) {
    let workspace = app.workspace();
    let theme = &app.preferences.theme;
    let area = app.panes.layout.header;
    let document = workspace.document();
    let is_whole = !app.loader.is_reading();
    let mut facts = Vec::new();
    let mut add =
        |fact: Option<String>, style| facts.extend(fact.map(|fact| Span::styled(format!("  {fact} "), style)));
    add(document.cut_short.as_ref().filter(|_| is_whole).map(|_| "CUT SHORT".to_owned()), theme.error);
    let notes =
        format!("{} ({})", counted(document.notes.len(), "note"), app.preferences.keymap.label(Action::FileNotes));
    add((is_whole && !document.notes.is_empty()).then_some(notes), theme.warning);
    let records =
        document.graph.attr(ObjectId::NAMES, "data").and_then(Value::as_object).filter(|_| app.loader.is_following());
    let following = |id| format!("following: {}, Ctrl-c stops", counted(document.graph.items(id).len(), "record"));
    add(records.map(following), theme.warning);
    add(workspace.has_unsaved_steps().then(|| "unsaved".to_owned()), theme.warning);
    let position = workspace.position();
    let count = workspace.steps().len();
    add(
        (count > 0).then(|| format!("step {position} of {count}")),
        if position < count { theme.warning } else { theme.status },
    );
    add(workspace.viewed_moment().map(|_| "inside it".to_owned()), theme.warning);
    add(app.loader.watch.then(|| "watching".to_owned()), theme.hint);
    add(
        (!matches!(document.dialect, Dialect::Auto | Dialect::Refscope))
            .then(|| format!("dialect {}", document.format_name())),
        theme.hint,
    );
    let minor = |version: &str| version.split('.').take(2).collect::<Vec<_>>().join(".");
    add(workspace.python_version().map(|version| format!("Python {}", minor(version))), theme.hint);
    while width(&facts) + 24 > area.width.into() && facts.len() > 1 {
        facts.pop();
    }
    buffer.set_style(area, theme.status);
    let left = put_right(buffer, area, facts);
    let name = app.loader.source.as_ref().map(|source| source.name()).unwrap_or_default();
    let name = text::fit_end(&name, usize::from(left.width).saturating_sub(11));
    put(buffer, left, 0, [Span::styled(" refscope  ", theme.hint_key), Span::raw(name)]);
}

pub fn status(app: &App, buffer: &mut Buffer) {
    let theme = &app.preferences.theme;
    let area = app.panes.layout.status;
    let path = app.selection_text();
    let room = usize::from(area.width);
    let mut hints: Vec<Spans> = hints(app)
        .into_iter()
        .map(|(key, does)| {
            vec![Span::styled(format!("  {key}"), theme.hint_key), Span::styled(format!(" {does} "), theme.hint)]
        })
        .collect();
    // The last hint, which is for help, is the last to go.
    let for_path = text::width(&text::fit_end(&path, room)).max(12) + 2;
    while !hints.is_empty() && width(&hints.concat()) + for_path > room {
        hints.remove(hints.len().saturating_sub(2));
    }
    buffer.set_style(area, theme.status);
    let left = put_right(buffer, area, hints.concat());
    put(
        buffer,
        left,
        0,
        [Span::raw(" "), Span::styled(text::fit_end(&path, usize::from(left.width).saturating_sub(1)), theme.hint_key)],
    );
}

/// The most useful first.
fn hints(app: &App) -> Vec<(String, String)> {
    use Action::*;
    let keymap = &app.preferences.keymap;
    let fixed = |hints: &[(&str, &str)]| hints.iter().map(|&(key, does)| (key.to_owned(), does.to_owned())).collect();
    let typed: String = app
        .keyboard
        .pending
        .count
        .iter()
        .map(usize::to_string)
        .chain(app.keyboard.pending.keys.iter().map(ToString::to_string))
        .collect();
    let own: &[(Action, &str)] = match &app.dialog {
        Some(Dialog::Prompt(_)) => return fixed(&[("Enter", "accept"), ("Esc", "cancel")]),
        Some(Dialog::Picker(_)) => return fixed(&[("Up Down", "move"), ("Enter", "choose"), ("Esc", "close")]),
        Some(Dialog::Reader(_)) => &[(Down, "down"), (Up, "up"), (PageDown, "page"), (Cancel, "close")],
        _ if !app.keyboard.pending.keys.is_empty() => {
            let name = |action| Action::entries().find(|entry| entry.action == action).map_or("", |entry| entry.name);
            let hint = |(key, action)| (format!("{typed}{key}"), name(action).trim_start_matches("copy-").to_owned());
            return keymap.continuations(&app.keyboard.pending).map(hint).collect();
        }
        _ if !typed.is_empty() => return fixed(&[(&typed, "times")]),
        None => app.panes.hints(app.view()),
    };
    let all = own.iter().copied().chain(app.dialog.is_none().then_some((Help, "help")));
    all.filter_map(|(action, does)| Some((keymap.labels(action).into_iter().next()?, does.to_owned()))).collect()
}
