//! One whole frame.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position};
use ratatui::style::Style;
use ratatui::text::Span;

use super::border::{bordered, footnote};
use super::{bars, popups, talk};
use crate::tui::app::{App, Focus, Tab};
use crate::tui::keys::Action;
use crate::tui::panes::objects::Objects;
use crate::tui::panes::scene::{line_of, put};
use crate::tui::text;

/// Returns where the terminal's cursor belongs, if text is being typed.
pub fn draw(app: &App, buffer: &mut Buffer) -> Option<Position> {
    text::in_alphabet(app.setup.theme.glyphs.ascii, || frame(app, buffer))
}

fn frame(app: &App, buffer: &mut Buffer) -> Option<Position> {
    let (scene, layout) = (app.scene(), &app.layout);
    buffer.set_style(layout.screen, scene.theme.screen);
    bars::header(app, buffer);
    source(app, buffer);
    objects(app, buffer);
    let pins = bordered(buffer, scene.theme, layout.pins, "Watch", false);
    app.pins.draw(scene, pins, buffer);
    side(app, buffer);
    why(app, buffer);
    for (line, (_, spans)) in app.timeline.iter().enumerate() {
        put(buffer, layout.timeline, line, spans.clone());
    }
    let current = app.timeline.iter().position(|&(number, _)| number == app.workspace.position());
    if let Some(line) = current.filter(|_| app.focus == Focus::Timeline) {
        buffer.set_style(line_of(layout.timeline, line), scene.theme.selection);
    }
    bars::status(app, buffer);
    let cursor = talk::draw(app, buffer).or(popups::draw(app, buffer));
    if scene.theme.glyphs.ascii {
        for cell in buffer.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
            cell.set_symbol(if cell.symbol() == text::ELLIPSIS { scene.theme.glyphs.ellipsis } else { "?" });
        }
    }
    cursor.filter(|&cursor| layout.screen.contains(cursor))
}

fn source(app: &App, buffer: &mut Buffer) {
    let (scene, focused) = (app.scene(), app.focus == Focus::Source);

    let title = match (app.workspace.script(), app.workspace.pause()) {
        (Some(script), Some(pause)) if !script.is_own(pause) => {
            format!("Source: in {}:{}", pause.file.rsplit('/').next().unwrap_or_default(), pause.line)
        }
        (Some(_), _) if app.workspace.next_line().is_none() => "Source: ended".to_owned(),
        _ => "Source".to_owned(),
    };
    let inside = bordered(buffer, scene.theme, app.layout.source, &title, focused);
    app.source_pane.draw(scene, focused, inside, buffer);
}

fn objects(app: &App, buffer: &mut Buffer) {
    let (scene, focused) = (app.scene(), app.focus == Focus::Objects);
    let title = match app.viewer.is_rerooted() {
        true => format!("Objects: one root, {} shows more", scene.keymap.label(Action::Unroot)),
        false => "Objects".to_owned(),
    };
    let inside = bordered(buffer, scene.theme, app.layout.objects, &title, focused);
    let ((rows, selected), pattern) = (&app.rows, app.search.pattern.as_ref());
    Objects { scene, rows, selected: *selected, focused, shift: app.viewer.shift, pattern, marked: app.marked }
        .draw(inside, buffer);
    if rows.is_empty() && !app.is_occupied() {
        let action = if app.script_text().is_some() { Action::Step } else { Action::Statement };
        let hint = format!(" No names yet. {} runs a statement.", scene.keymap.label(action));
        put(buffer, inside, 0, [Span::styled(hint, scene.theme.dim)]);
    }
    if app.viewer.cursor().depth() > usize::from(inside.width / 5) {
        footnote(buffer, scene.theme, app.layout.objects, &format!("depth {}", app.viewer.cursor().depth()));
    }
}

fn side(app: &App, buffer: &mut Buffer) {
    let (scene, focused, side) = (app.scene(), app.focus == Focus::Side, &app.side);
    let (theme, changes) = (scene.theme, &app.marks.changes);
    let inside = bordered(buffer, theme, app.layout.side, "", focused);
    for (tab, title, area) in app.tab_titles().into_iter().filter(|_| inside != app.layout.side) {
        let title = if tab == side.tab { format!("[{}]", title.trim()) } else { title };
        buffer.set_style(area, Style::reset().patch(theme.screen));
        put(buffer, area, 0, [Span::styled(title, if tab == side.tab { theme.tab_active } else { theme.tab })]);
    }
    match side.tab {
        _ if inside.is_empty() => {}
        Tab::Members | Tab::References => side.list.draw(scene, focused, inside, buffer),
        Tab::Graph => side.graph.render(inside, buffer, scene.workspace, changes, theme),
        Tab::Table => side.table.render(inside, buffer, scene.workspace, changes, focused, theme),
        Tab::Compare => side.compare.render(inside, buffer, scene.workspace, focused, theme),
    }
}

fn why(app: &App, buffer: &mut Buffer) {
    let scene = app.scene();
    let inside = bordered(buffer, scene.theme, app.layout.why, "Why", false).inner(Margin::new(1, 0));
    let lines = app.why(inside.width.into());
    if lines.len() > inside.height.into() {
        footnote(
            buffer,
            scene.theme,
            app.layout.why,
            &format!("{} shows all", scene.keymap.label(Action::StepDetails)),
        );
    }
    lines.into_iter().enumerate().for_each(|(line, spans)| put(buffer, inside, line, spans));
}
