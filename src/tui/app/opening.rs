//! Showing what the loader has opened, and opening it again when it changes or in another dialect.

use clap::ValueEnum;

use super::state::{App, Effect, Run};
use crate::graph::wording::counted;
use crate::graph::{Origin, Step};
use crate::load::Dialect;
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker, PickerRow};
use crate::tui::dialogs::reader::{Question, ReadAs, Reader};
use crate::tui::keys::Action;
use crate::tui::loader::{Loaded, Opened};
use crate::workspace::{Command, Goal, InputSource, Workspace, gallery};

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
        self.loader.start_afresh(&self.model, InputSource::script(puzzle.name, puzzle.source));
    }

    pub(super) fn collect_opened(&mut self) {
        // New records would cancel a search, and move the rows under a dialog.
        let keeps_still = self.dialog.is_some() || self.has_cancellable_job() || self.model.is_working();
        match self.loader.collect(keeps_still) {
            None => {}
            Some(Opened::Preview(start)) if start.document().is_growing => self.install(*start, Loaded::Growing),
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
                if let Some(choice) = self.loader.deferred.take() {
                    self.choose(choice);
                }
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
        let before = std::mem::replace(&mut self.loader.loaded, loaded);
        let was_at_end = self.panes.objects.viewer.is_at_end(self.workspace().graph());
        let has_only_grown =
            before == Loaded::Growing && workspace.graph().object_count() >= self.workspace().graph().object_count();
        self.model.replace(workspace);
        self.run = Run::default();
        if has_only_grown {
            self.with_panes(|panes, view| panes.follow_records(view, was_at_end));
        } else {
            self.search.forget_objects();
            self.with_panes(|panes, view| panes.follow_new_workspace(view, before == Loaded::Nothing));
        }
    }

    /// A step or a save needs a document that stays as it is, so it ends the reading of an open pipe.
    pub(super) fn defer_until_whole(&mut self, choice: Choice) {
        self.loader.stop_following();
        self.loader.deferred = Some(choice);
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
        if document.has_unfollowed_files {
            self.warn(format!(
                "Some references lead to other files. {} follows them.",
                self.preferences.keymap.label(Action::FollowFiles)
            ));
        }
        self.run.in_prelude = true;
        if std::mem::take(&mut self.loader.runs_again) {
            self.start_running_again();
        } else if let Some(count) = self.workspace().recoverable_steps() {
            let text = format!(
                "An earlier run on this file ended with {} unsaved. Recovering runs no code.",
                counted(count, "step")
            );
            self.dialog = Some(Dialog::Reader(Reader::asking(Question::Recover, "Recover unsaved steps?", &text)));
        } else {
            for _ in 0..self.loader.statements_to_rerun {
                self.model.start(Command::Advance(Goal::Statement));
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
            self.model.start(Command::Sync);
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
            self.ask_to_reopen(self.read_as(), "The file has changed.");
        }
    }

    pub(super) fn offer_dialects(&mut self) {
        if matches!(self.workspace().source(), InputSource::Script(_) | InputSource::Live(_)) {
            return self.warn("Only a JSON or YAML file has a dialect.");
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

    fn read_as(&self) -> ReadAs {
        ReadAs { dialect: self.loader.options.dialect, follow_files: self.loader.options.follow_files }
    }

    pub(super) fn change_dialect(&mut self, dialect: Dialect) {
        if self.loader.is_following() {
            return self.defer_until_whole(Choice::Dialect(dialect));
        }
        self.ask_to_reopen(ReadAs { dialect, ..self.read_as() }, "A dialect applies as the file is read.");
    }

    pub(super) fn follow_files(&mut self) {
        if !self.workspace().document().has_unfollowed_files {
            return self.tell("There are no references to other files that are left to follow.");
        }
        self.ask_to_reopen(
            ReadAs { follow_files: true, ..self.read_as() },
            "References are followed as the file is read.",
        );
    }

    fn ask_to_reopen(&mut self, read_as: ReadAs, reason: &str) {
        if self.workspace().has_unsaved_steps() && self.workspace().position() > self.run.given_steps {
            let text = format!("{reason} Reading it again drops the steps that you have not saved.");
            self.dialog =
                Some(Dialog::Reader(Reader::asking(Question::Reopen(read_as), "Read the file again?", &text)));
        } else {
            self.reopen(read_as);
        }
    }

    pub(super) fn reopen(&mut self, read_as: ReadAs) {
        let is_reload = read_as == self.read_as();
        self.loader.options.dialect = read_as.dialect;
        self.loader.options.follow_files = read_as.follow_files;
        match self.workspace().source().clone() {
            InputSource::Script(file) => match InputSource::named(&file.path, &file.arguments) {
                Ok(source) => self.loader.start(&self.model, source, false),
                Err(error) => self.complain(error.to_string()),
            },
            source => self.loader.start(&self.model, source, is_reload),
        }
    }
}
