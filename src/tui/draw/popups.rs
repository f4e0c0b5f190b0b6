//! Pickers and readers, drawn over the panes.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::Span;
use ratatui::widgets::{Clear, Widget};

use super::border::{bordered, footnote};
use crate::analysis::search::Fuzzy;
use crate::tui::app::App;
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker};
use crate::tui::dialogs::reader::Reader;
use crate::tui::keys::Action;
use crate::tui::panes::source::wrapped;
use crate::tui::panes::view::{line_of, put};
use crate::tui::text;
use crate::tui::theme::Theme;

/// The gallery's list takes this many columns, and the puzzle's source the rest.
const GALLERY_LIST: u16 = 30;

pub fn draw(app: &App, buffer: &mut Buffer) -> Option<Position> {
    let theme = &app.preferences.theme;
    let area = app.panes.layout.popup;
    // A wide character that starts just outside would spill over the border.
    for y in (area.top()..area.bottom()).filter(|_| area.x > 0) {
        let cell = &mut buffer[(area.x - 1, y)];
        if text::width(cell.symbol()) > 1 {
            cell.set_symbol(" ");
        }
    }
    Clear.render(area, buffer);
    buffer.set_style(area, theme.screen);
    match &app.dialog {
        Some(Dialog::Reader(shown)) => reader(app, shown, buffer),
        Some(Dialog::Picker(shown)) if shown.listing == Listing::Gallery && area.width > 2 * GALLERY_LIST => {
            puzzle(shown, theme, Rect { x: area.x + GALLERY_LIST, width: area.width - GALLERY_LIST, ..area }, buffer);
            return picker(app, shown, Rect { width: GALLERY_LIST, ..area }, buffer);
        }
        Some(Dialog::Picker(shown)) => return picker(app, shown, area, buffer),
        _ => {}
    }
    None
}

fn reader(app: &App, reader: &Reader, buffer: &mut Buffer) {
    let theme = &app.preferences.theme;
    let area = app.panes.layout.popup;
    let inside = bordered(buffer, theme, area, &reader.title, true).inner(Margin::new(1, 0));
    let height = usize::from(inside.height).saturating_sub(if reader.question.is_some() { 2 } else { 0 });
    for (line, (text, style)) in reader.lines().take(height).enumerate() {
        put(buffer, inside, line, [Span::styled(text, style)]);
    }
    let more = format!("{} more below: {} scrolls", theme.glyphs.down, app.preferences.keymap.label(Action::Down));
    match &reader.question {
        Some(question) => {
            put(buffer, inside, height, reader.has_more().then(|| Span::styled(more, theme.warning)));
            let answer = |&(key, does): &(&'static str, &str)| {
                [Span::styled(key, theme.prompt), Span::raw(format!(" {does}    "))]
            };
            put(
                buffer,
                inside,
                usize::from(inside.height).saturating_sub(1),
                question.answers().iter().flat_map(answer),
            );
        }
        None if reader.has_more() => footnote(buffer, theme, area, &more),
        None => {}
    }
}

fn picker(app: &App, picker: &Picker, area: Rect, buffer: &mut Buffer) -> Option<Position> {
    let theme = &app.preferences.theme;
    let inside = bordered(buffer, theme, area, &picker.title, true);
    let width = usize::from(inside.width);
    let height = usize::from(inside.height).saturating_sub(1);
    let query = text::fit_end(picker.input.value(), width.saturating_sub(4));
    let hint = match picker.listing {
        _ if !query.is_empty() => "",
        Listing::Gallery => "type a name or question",
        _ => "type to search",
    };
    put(
        buffer,
        inside,
        0,
        [Span::styled(" > ", theme.prompt), Span::raw(query.clone()), Span::styled(hint, theme.dim)],
    );

    let shown = picker.shown().skip(picker.top(height)).take(height);
    let has_details = area == app.panes.layout.popup;
    let widest = shown.clone().map(|entry| text::width(&entry.label)).max().unwrap_or(0);
    let column = if has_details { widest.min(width * 3 / 5) } else { width.saturating_sub(3) };
    let fuzzy = Fuzzy::new(picker.input.value());
    for (line, entry) in shown.enumerate() {
        let is_selected = picker.top(height) + line == picker.selected;
        let label = if matches!(entry.choice, Choice::Jump(_)) {
            text::fit_end(&entry.label, column)
        } else {
            text::fit(&entry.label, column)
        };
        let matched = if label.is_ascii() { fuzzy.positions(&label) } else { Vec::new() };
        let mut spans =
            vec![Span::styled(format!(" {} ", if is_selected { theme.glyphs.current } else { " " }), theme.prompt)];
        let letter = |(at, letter): (usize, char)| {
            Span::styled(letter.to_string(), if matched.contains(&at) { theme.prompt } else { theme.source })
        };
        match matched.is_empty() {
            true => spans.push(Span::styled(label.clone(), theme.source)),
            false => spans.extend(label.chars().enumerate().map(letter)),
        }
        let gap = column.saturating_sub(text::width(&label)) + 2;
        spans.extend(has_details.then(|| Span::styled(format!("{:gap$}{}", "", entry.detail), theme.dim)));
        put(buffer, inside, line + 1, spans);
        if is_selected {
            buffer.set_style(line_of(inside, line + 1), theme.selection);
        }
    }
    let remark = match (app.search.jumping(), picker.shown().len()) {
        (Some(busy), _) => format!("searching {:.0}%", busy.fraction.unwrap_or(0.0) * 100.0),
        (None, 0) if picker.around_typed.is_some() => "Enter runs what is typed".to_owned(),
        (None, 0) => "no match".to_owned(),
        (None, count) => format!("{} of {count}", picker.selected + 1),
    };
    footnote(buffer, theme, area, &remark);
    let after: String = picker.input.value().chars().skip(picker.input.cursor()).collect();
    Some(Position::new(inside.x + (3 + text::width(&query).saturating_sub(text::width(&after))) as u16, inside.y))
}

fn puzzle(picker: &Picker, theme: &Theme, area: Rect, buffer: &mut Buffer) {
    let inside = bordered(buffer, theme, area, "Enter opens it", false).inner(Margin::new(1, 0));
    let Some(Choice::Puzzle(puzzle)) = picker.chosen().map(|entry| &entry.choice) else { return };
    let question = text::wrap(puzzle.question, inside.width.into())
        .into_iter()
        .map(|line| vec![Span::styled(line, theme.heading)]);
    let source =
        puzzle.source.lines().skip(1).flat_map(|line| wrapped(theme, line, Span::raw(""), inside.width.into()));
    for (line, spans) in question.chain(source).enumerate() {
        put(buffer, inside, line, spans);
    }
}
