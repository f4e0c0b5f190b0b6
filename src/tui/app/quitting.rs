//! Quitting: what to ask first, and what to print afterwards.

use super::state::{App, Effect};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::keys::Action;
use crate::tui::loader::Loaded;

impl App {
    /// With `prints`, the selected value is printed afterwards.
    pub(super) fn quit(&mut self, prints: bool) {
        self.quit_printing(
            (prints && self.loader.loaded >= Loaded::Growing && self.shown_value().is_some())
                .then_some(Action::CopyValue),
        );
    }

    pub(super) fn quit_printing(&mut self, what: Option<Action>) {
        self.exit.printing = what;
        if self.workspace().has_unsaved_steps() {
            let mut text =
                "The steps that you took are not saved. A snapshot keeps them, and the input file is left as it is."
                    .to_owned();
            let can_write_back = self.can_write_back();
            if can_write_back {
                text += " Writing back changes only the edited places of the file.";
            }
            self.dialog = Some(Dialog::Reader(Reader::asking(
                Question::Quit { can_write_back },
                "Quit with unsaved steps?",
                &text,
            )));
        } else {
            self.leave();
        }
    }

    /// Quits, whatever is unsaved.
    pub(super) fn leave(&mut self) {
        match self.exit.printing.take().map(|what| self.selection_as(what, None)).transpose() {
            Ok(printed) => self.effects.push(Effect::Quit(printed)),
            Err(reason) => self.warn(reason),
        }
    }

    /// Ends on purpose, so that nothing is kept for recovery.
    pub fn close(mut self) {
        self.cancel_job();
        self.model.close();
    }
}
