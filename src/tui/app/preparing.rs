//! Gets a frame ready: places the bars and the dialog, and gives the rest of the screen to the panes.

use ratatui::layout::Rect;

use super::state::App;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::Listing;
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::panes::layout::{Layout, centred, cut_bottom, cut_top};
use crate::tui::text;

const POPUP_WIDTH: usize = 104;
const MESSAGE_LINES: usize = 4;

impl App {
    pub fn prepare(&mut self, screen: Rect) {
        text::in_alphabet(self.preferences.theme.glyphs.ascii, || self.lay_out(screen));
    }

    fn lay_out(&mut self, screen: Rect) {
        let width = usize::from(screen.width);
        let height = usize::from(screen.height);
        let mut layout = Layout { screen, ..Layout::default() };
        let mut rest = screen;
        layout.status = cut_bottom(&mut rest, usize::from(height > 2));
        layout.prompt_line = cut_bottom(&mut rest, self.prompt_line_height(width).min(height.div_ceil(2)));
        layout.header = cut_top(&mut rest, usize::from(height > 6));
        layout.popup = self.place_popup(rest);
        let input_prompt = match &self.dialog {
            Some(Dialog::Prompt(Prompt { wanted: Wanted::Input, before, .. })) => before.clone(),
            _ => String::new(),
        };
        self.with_panes(|panes, view| panes.lay_out(view, layout, rest, &input_prompt));
    }

    fn prompt_line_height(&self, width: usize) -> usize {
        match (&self.dialog, &self.message) {
            (Some(Dialog::Prompt(prompt)), _) => {
                prompt.input.value().split('\n').count() + prompt.help.lines().count().max(1)
            }
            _ if self.progress().is_some() => 1,
            (_, Some((message, _))) => text::wrap(message, width.saturating_sub(1)).len().min(MESSAGE_LINES),
            _ => 0,
        }
    }

    fn place_popup(&mut self, area: Rect) -> Rect {
        let width = POPUP_WIDTH.min(area.width.into());
        match &mut self.dialog {
            Some(Dialog::Reader(reader)) => {
                let around = if reader.question.is_some() { 4 } else { 2 };
                let lines = reader.fit(width.saturating_sub(4), usize::from(area.height).saturating_sub(around));
                centred(area, width, lines + around)
            }
            Some(Dialog::Picker(picker)) if picker.listing == Listing::Gallery => area,
            Some(Dialog::Picker(picker)) => {
                let most = (usize::from(area.height) * 2 / 3).max(16);
                centred(area, width, picker.fixed_count().map_or(most, |count| most.min(count + 3)))
            }
            _ => Rect::default(),
        }
    }
}
