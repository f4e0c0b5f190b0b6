//! Quitting: what to ask first, and what to print afterwards.

use super::state::{App, Effect, Leaving};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::keys::Action;
use crate::tui::loader::Loaded;
use crate::workspace::{Command, ProgramEnd, Workspace};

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
            Ok(printed) if self.workspace().python_version().is_none() || self.workspace().is_live() => {
                self.effects.push(Effect::Quit(printed));
            }
            Ok(printed) => {
                self.exit.leaving = Some(Leaving { printed, has_asked_to_exit: false });
                if self.workspace().is_busy() {
                    self.change(Workspace::interrupt);
                    self.poll_workspace();
                } else {
                    self.go_on_leaving();
                }
            }
            Err(reason) => self.warn(reason),
        }
    }

    /// Called when the workspace is idle. The program ends as it would by itself, and then the inspector does.
    pub(super) fn go_on_leaving(&mut self) {
        let Some(leaving) = &mut self.exit.leaving else { return };
        if std::mem::replace(&mut leaving.has_asked_to_exit, true) {
            self.effects.push(Effect::Quit(leaving.printed.take()));
        } else {
            self.start(Command::Exit);
        }
    }

    /// Ends on purpose, so that nothing is kept for recovery. Returns what came of the program's own exit.
    pub fn close(mut self) -> Option<ProgramEnd> {
        self.cancel_job();
        let end = self.model.change(Workspace::take_program_end);
        self.model.close();
        end
    }
}
