//! Showing what the loader has opened, and opening it again when it changes or in another dialect.

use clap::ValueEnum;

use super::state::{App, Effect, Run};
use crate::graph::wording::counted;
use crate::graph::{Origin, Step};
use crate::load::Dialect;
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker, PickerRow};
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::keys::Action;
use crate::tui::loader::{Loaded, Opened};
use crate::workspace::{Command, Goal, Source, Workspace, gallery};

impl App {
    pub(super) fn show_gallery(&mut self) {
        let entry = |puzzle: gallery::Puzzle| PickerRow {
            label: puzzle.name.into(),
            detail: puzzle.question.into(),
            choice: Choice::Puzzle(puzzle),
        };
        let entries = gallery::puzzles().into_iter().map(entry).collect();
        self.dialog = Some(Dialog::Picker(Picker::new("Puzzles", Listing::Gallery, entries)));
    }

    pub(super) fn open_puzzle(&mut self, puzzle: gallery::Puzzle) {
        if self.workspace().is_live() || self.workspace().has_unsaved_steps() {
            return self.warn("A puzzle would replace what is open. Save or undo your steps, or start refscope anew.");
        }
        // The command line's statements were meant for the source that it named.
        if self.loader.source.is_some() {
            self.loader.prelude.commands.clear();
        }
        self.panes.forget_source();
        self.loader.start_afresh(&self.model, Source::script(puzzle.name, puzzle.source));
    }

    pub(super) fn collect_opened(&mut self) {
        match self.loader.collect() {
            None => {}
            Some(Opened::Preview(start)) => self.install(*start, Loaded::Preview),
            // A watched file is often read while it is still being written.
            Some(Opened::Whole(whole, Some(_)))
                if whole.document().cut_short.is_some() && self.workspace().document().cut_short.is_none() =>
            {
                whole.close();
                self.warn("The file is now cut short. Showing it as it was.");
            }
            Some(Opened::Whole(whole, differences)) => {
                self.begin(*whole);
                if let Some(differences) = differences {
                    self.model.marks = differences.marks;
                    self.tell(format!("Reloaded: {}.", counted(differences.count, "difference")));
                }
            }
            Some(Opened::Failed(error)) if self.loader.loaded == Loaded::Whole => {
                self.loader.options.dialect = self.workspace().document().dialect;
                self.complain(format!(
                    "{}. Showing it as it was.",
                    error.to_string().lines().next().unwrap_or_default()
                ));
            }
            Some(Opened::Failed(error)) => {
                self.effects.push(Effect::Fail(error.to_string()));
            }
        }
    }

    fn install(&mut self, workspace: Workspace, loaded: Loaded) {
        let is_first = std::mem::replace(&mut self.loader.loaded, loaded) == Loaded::Nothing;
        self.model.replace(workspace);
        self.run = Run::default();
        self.search.forget_objects();
        self.with_panes(|panes, view| panes.follow_new_workspace(view, is_first));
    }

    fn begin(&mut self, workspace: Workspace) {
        // A version of the script that did not parse leaves the count as it was.
        if self.loader.loaded == Loaded::Whole
            && self.workspace().script().is_some()
            && self.loader.prelude.commands.is_empty()
        {
            let begins = |step: &&Step| matches!(step.origin, Origin::Script { resumed: false, .. });
            self.loader.statements_to_rerun = self.workspace().steps_in_effect().iter().filter(begins).count();
        }
        self.install(workspace, Loaded::Whole);
        let document = self.workspace().document().clone();
        let notes: Vec<&str> = document.cut_short.iter().chain(&document.notes).map(String::as_str).collect();
        match notes[..] {
            [] => {}
            [note] => self.warn(note),
            [first, ..] => self.warn(format!(
                "{first} ({} more: {})",
                notes.len() - 1,
                self.preferences.keymap.label(Action::FileNotes)
            )),
        }
        self.run.in_prelude = true;
        if let Some(count) = self.workspace().recoverable_steps() {
            let text = format!(
                "An earlier run on this file ended with {} unsaved. Recovering runs no code.",
                counted(count, "step")
            );
            self.dialog = Some(Dialog::Reader(Reader::asking(Question::Recover, "Recover unsaved steps?", &text)));
        } else {
            for _ in 0..self.loader.statements_to_rerun {
                self.change(|workspace| workspace.start(Command::Advance(Goal::Statement)));
            }
            self.start_prelude();
        }
        self.search.start_indexing(&self.model);
    }

    pub(super) fn start_prelude(&mut self) {
        let document = self.workspace().document();
        let prelude = self.loader.prelude.clone();
        let has_unknown_class = || document.graph.ids().any(|id| document.graph.is_bare(id));
        // Trusted code is run at once, so that its classes show their methods from the start.
        if self.loader.options.trust && !document.code.is_empty() && has_unknown_class() && prelude.commands.is_empty()
        {
            self.change(|workspace| workspace.start(Command::Sync));
        }
        self.change(|workspace| workspace.start_prelude(prelude));
        self.run.in_prelude = self.workspace().is_busy();
        self.run.given_steps = self.workspace().position();
    }

    /// With `--watch`, reads the file again if it has changed.
    pub(super) fn watch_file(&mut self) {
        let is_unparsed = self.model.script_text().is_some() && self.workspace().script().is_none();
        let is_free = self.loader.watch && !self.is_occupied() && (self.dialog.is_none() || is_unparsed);
        let watched = self.model.workspace().source().path().filter(|_| is_free);
        if watched.is_some_and(|path| self.loader.notice_change(path)) {
            self.dialog = None;
            self.ask_to_reopen(self.loader.options.dialect, "The file has changed.");
        }
    }

    pub(super) fn offer_dialects(&mut self) {
        if matches!(self.workspace().source(), Source::Script(_) | Source::Live(_)) {
            return self.warn("Only a JSON file has a dialect.");
        }
        let current = self.workspace().document().dialect;
        let entry = |&dialect: &Dialect| {
            let help = dialect
                .to_possible_value()
                .and_then(|value| value.get_help().map(ToString::to_string))
                .unwrap_or_default();
            let detail = if dialect == current { format!("{help} (in use)") } else { help };
            PickerRow { label: dialect.to_string(), detail, choice: Choice::Dialect(dialect) }
        };
        let entries = Dialect::value_variants().iter().map(entry).collect();
        self.dialog = Some(Dialog::Picker(Picker::new("Read the file as", Listing::Fixed, entries)));
    }

    pub(super) fn ask_to_reopen(&mut self, dialect: Dialect, reason: &str) {
        if self.workspace().has_unsaved_steps() && self.workspace().position() > self.run.given_steps {
            let text = format!("{reason} Reading it again drops the steps that you have not saved.");
            self.dialog =
                Some(Dialog::Reader(Reader::asking(Question::Reopen(dialect), "Read the file again?", &text)));
        } else {
            self.reopen(dialect);
        }
    }

    pub(super) fn reopen(&mut self, dialect: Dialect) {
        let is_reload = std::mem::replace(&mut self.loader.options.dialect, dialect) == dialect;
        match self.workspace().source().clone() {
            Source::Script(file) => match Source::named(&file.path, &file.arguments) {
                Ok(source) => self.loader.start(&self.model, source, false),
                Err(error) => self.complain(error.to_string()),
            },
            source => self.loader.start(&self.model, source, is_reload),
        }
    }
}
