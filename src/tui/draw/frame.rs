//! One whole frame.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::style::Style;
use ratatui::text::Span;

use super::border::{bordered, footnote};
use super::{bars, popups, prompt_line};
use crate::tui::app::App;
use crate::tui::panes::layout::Region;
use crate::tui::panes::view::put;
use crate::tui::text;

/// Returns where the terminal's cursor belongs, if text is being typed.
pub fn draw(app: &App, buffer: &mut Buffer) -> Option<Position> {
    text::in_alphabet(app.preferences.theme.glyphs.ascii, || frame(app, buffer))
}

fn frame(app: &App, buffer: &mut Buffer) -> Option<Position> {
    let view = app.view();
    let layout = &app.panes.layout;
    buffer.set_style(layout.screen, view.theme.screen);
    bars::header(app, buffer);
    for region in Region::ALL {
        pane(app, region, buffer);
    }
    bars::status(app, buffer);
    let cursor = prompt_line::draw(app, buffer).or(popups::draw(app, buffer));
    if view.theme.glyphs.ascii {
        for cell in buffer.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
            cell.set_symbol(if cell.symbol() == text::ELLIPSIS { view.theme.glyphs.ellipsis } else { "?" });
        }
    }
    cursor.filter(|&cursor| layout.screen.contains(cursor))
}

/// Draws a pane with its border.
fn pane(app: &App, region: Region, buffer: &mut Buffer) {
    let view = app.view();
    let pane = app.panes.pane(region);
    let place = app.panes.place(region);
    let area = app.panes.layout.area(region);
    if place.area.is_empty() {
        return;
    }
    if place.area != area {
        bordered(buffer, view.theme, area, &pane.title(view), place.focused);
        if region == Region::Side {
            tab_titles(app, buffer);
        }
        if let Some(remark) = pane.footnote(view, place) {
            footnote(buffer, view.theme, area, &remark);
        }
    }
    pane.draw(view, place, buffer);
}

fn tab_titles(app: &App, buffer: &mut Buffer) {
    let theme = &app.preferences.theme;
    for title in app.panes.tab_titles(app.view()) {
        let span = if title.tab == app.panes.side.shown {
            Span::styled(format!("[{}]", title.text.trim()), theme.tab_active)
        } else {
            Span::styled(title.text, theme.tab)
        };
        buffer.set_style(title.area, Style::reset().patch(theme.screen));
        put(buffer, title.area, 0, [span]);
    }
}
