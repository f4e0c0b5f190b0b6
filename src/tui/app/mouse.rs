//! Sends clicks and the wheel to the dialog that is open, or else to the panes.

use crossterm::event::KeyCode;
use ratatui::layout::Position;

use super::state::App;
use crate::tui::dialogs::Dialog;
use crate::tui::keys::{Action, Key};
use crate::tui::panes::layout::Layout;

const WHEEL_LINES: usize = 3;

impl App {
    pub fn wheel(&mut self, at: Position, down: bool) {
        let scroll = if down { Action::ScrollDown } else { Action::ScrollUp };
        match &mut self.dialog {
            Some(Dialog::Reader(reader)) => reader.scroll(scroll, WHEEL_LINES),
            Some(Dialog::Picker(picker)) => picker.move_by(if down { 1 } else { -1 }),
            Some(Dialog::Prompt(_)) => {}
            None => self.with_panes(|panes, view| panes.wheel(view, at, scroll, WHEEL_LINES)),
        }
    }

    pub fn click(&mut self, at: Position) {
        match &mut self.dialog {
            Some(Dialog::Picker(picker)) => {
                // The first line of a picker is its query.
                let list = Layout::inside(self.panes.layout.popup);
                let line = at.y.checked_sub(list.y + 1).filter(|_| list.contains(at));
                if line.is_some_and(|line| picker.click(line.into(), list.height.saturating_sub(1).into())) {
                    self.press(Key::plain(KeyCode::Enter));
                }
            }
            Some(_) => {}
            None => {
                self.message = None;
                if let Some(choice) = self.with_panes(|panes, view| panes.click(view, at)) {
                    self.choose(choice);
                }
            }
        }
    }
}
