//! Clicks and the wheel.

use ratatui::layout::{Position, Rect};

use super::layout::Layout;
use super::state::{App, Focus, Tab};
use crate::tui::dialogs::Dialog;
use crate::tui::keys::Action;
use crate::tui::panes::objects::indentation;

const WHEEL_LINES: usize = 3;

impl App {
    /// Each tab with its title and its place in the side pane's border. Titles shorten where all would not fit.
    pub fn tab_titles(&self) -> Vec<(Tab, String, Rect)> {
        let side = self.layout.side;
        let titles = |letters: usize| -> Vec<String> {
            let title = |&tab: &Tab| match (tab, format!("{tab:?}")) {
                (_, name) if tab == self.side.tab || name.len() <= letters => name,
                (Tab::References, _) if letters >= 3 => "Refs".to_owned(),
                (_, name) => name[..letters.min(4)].to_owned(),
            };
            self.tabs().iter().map(title).map(|title: String| format!(" {title} ")).collect()
        };
        let fits = |titles: &Vec<String>| titles.concat().len() + 2 <= side.width.into();
        let titles = [usize::MAX, 7, 5, 3].into_iter().map(titles).find(fits).unwrap_or_else(|| titles(1));
        let mut x = side.x + 1;
        let place = |(&tab, title): (&Tab, String)| {
            let area = Rect { x, y: side.y, width: title.len() as u16, height: 1 };
            x = area.right();
            (tab, title, area.intersection(Rect { width: side.width.saturating_sub(1), ..side }))
        };
        self.tabs().iter().zip(titles).map(place).collect()
    }

    fn pane_at(&self, at: Position) -> Option<(Focus, Rect)> {
        let Layout { objects, side, source, timeline, .. } = self.layout;
        let panes = [(Focus::Objects, objects), (Focus::Side, side), (Focus::Source, source)];
        let bordered =
            panes.into_iter().find(|(_, pane)| pane.contains(at)).map(|(focus, pane)| (focus, Layout::inside(pane)));
        bordered.or(timeline.contains(at).then_some((Focus::Timeline, timeline)))
    }

    pub fn wheel(&mut self, at: Position, down: bool) {
        let (action, pane) = (if down { Action::ScrollDown } else { Action::ScrollUp }, self.pane_at(at));
        match (&mut self.dialog, pane) {
            (Some(Dialog::Reader(reader)), _) => reader.scroll(action, WHEEL_LINES),
            (Some(Dialog::Picker(picker)), _) => picker.move_by(if down { 1 } else { -1 }),
            (Some(Dialog::Prompt(_)), _) | (None, None | Some((Focus::Timeline, _))) => {}
            (None, Some((pane, _))) => {
                self.focus = if pane == Focus::Side || self.focus == Focus::Side { pane } else { self.focus };
                self.move_in(pane, action, Some(WHEEL_LINES));
            }
        }
    }

    pub fn click(&mut self, at: Position) {
        if let Some(Dialog::Picker(picker)) = &mut self.dialog {
            let list = Layout::inside(self.layout.popup);
            let (line, height) =
                (at.y.checked_sub(list.y + 1).filter(|_| list.contains(at)), list.height.saturating_sub(1));
            if line.is_some_and(|line| picker.click(line.into(), height.into())) {
                self.press(crate::tui::keys::Key::plain(crossterm::event::KeyCode::Enter));
            }
            return;
        } else if self.dialog.is_some() {
            return;
        }
        self.message = None;
        if let Some((tab, ..)) = self.tab_titles().into_iter().find(|(_, _, area)| area.contains(at)) {
            self.side.tab = tab;
        } else if let Some(path) = self
            .pins
            .path(usize::from(at.y.wrapping_sub(self.layout.pins.y + 1)))
            .filter(|_| self.layout.pins.contains(at))
        {
            self.jump(&path);
        } else if let Some((pane, inside)) = self.pane_at(at).filter(|(_, inside)| inside.contains(at)) {
            self.click_in(pane, inside, at);
        }
    }

    fn click_in(&mut self, pane: Focus, inside: Rect, at: Position) {
        let (line, column) = (usize::from(at.y - inside.y), usize::from(at.x - inside.x));
        let had_focus = std::mem::replace(&mut self.focus, pane) == pane;
        match (pane, self.side.tab) {
            (Focus::Objects, _) => {
                let (indent, was_selected) =
                    (indentation(&self.rows.0, self.rows.1, inside.width.into()), self.rows.1 == line);
                let row = self.viewer.click(self.workspace.graph(), line);
                if row.is_some_and(|row| column <= indent(row.level) + 3 || (was_selected && had_focus)) {
                    self.viewer.apply(self.workspace.graph(), Action::Toggle, None);
                }
            }
            (Focus::Source, _) => self.source_pane.click(line),
            (Focus::Timeline, _) => {
                let steps = self
                    .timeline
                    .get(line)
                    .map_or(0, |&(number, _)| number as isize - self.workspace.position() as isize);
                if steps != 0 && !self.is_occupied() {
                    self.travel(steps, false);
                }
            }
            (Focus::Side, Tab::Graph) => self.side.graph.click(at.x, at.y),
            (Focus::Side, Tab::Table) => self.side.table.click(at.y),
            (Focus::Side, Tab::Compare) => self.side.compare.click(at.y),
            (Focus::Side, _) => {
                if self.side.list.click(line) && had_focus && !self.is_occupied() {
                    self.activate();
                }
            }
        }
    }
}
