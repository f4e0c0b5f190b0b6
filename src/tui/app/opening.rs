//! Opening a source off the UI thread, and opening it again when it changes or in another dialect.

use std::sync::Arc;
use std::time::SystemTime;

use clap::ValueEnum;

use super::state::{App, Effect, Focus, Loaded, Opened, Run, Setup, Side};
use crate::graph::wording::counted;
use crate::graph::{Origin, Progress, Step};
use crate::load::Dialect;
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Entry, Listing, Picker};
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::job::Job;
use crate::tui::keys::Action;
use crate::tui::marks::Marks;
use crate::tui::tree::Viewer;
use crate::workspace::{Command, Goal, OpenError, Options, Source, Workspace, gallery};

/// A JSON document opens unfolded, as in a pager. Python's objects open to this depth.
const OBJECT_LEVELS: u32 = 2;

impl App {
    pub fn new(setup: Setup) -> Result<App, OpenError> {
        let nothing =
            Source::Bytes { name: String::new(), bytes: Arc::new(br#"{"refscope": 1, "names": {}}"#.to_vec()) };
        let mut app = App::with(setup, Workspace::open(nothing, Options::default(), &Progress::default(), None)?);
        match app.setup.source.clone() {
            Some(source) => app.open(source, false),
            None => app.show_gallery(),
        }
        Ok(app)
    }

    pub(super) fn show_gallery(&mut self) {
        let entry = |puzzle: gallery::Puzzle| Entry {
            label: puzzle.name.into(),
            detail: puzzle.question.into(),
            choice: Choice::Puzzle(puzzle),
        };
        let entries = gallery::puzzles().into_iter().map(entry).collect();
        self.dialog = Some(Dialog::Picker(Picker::new("Puzzles", Listing::Gallery, entries)));
    }

    /// Leaves all that is open for something new.
    pub(super) fn open_instead(&mut self, source: Source) {
        (self.loading, self.pins, self.source_pane) = Default::default();
        self.open(source, false);
    }

    fn open(&mut self, source: Source, marks_changes: bool) {
        self.loading.stamp = source.path().and_then(stamp);
        self.setup.source = Some(source.clone());
        let (options, wants_preview) = (self.setup.options.clone(), self.loading.loaded == Loaded::Nothing);
        let earlier = marks_changes.then(|| self.workspace.document().clone());
        self.loading.job = Some(Job::start(&self.setup.waker, move |progress, report| {
            let preview = |start: Workspace| report(Opened::Preview(start.into()));
            report(match Workspace::open(source, options, progress, wants_preview.then_some(&preview)) {
                Ok(whole) => {
                    let changes = earlier
                        .map(|earlier| Marks::of_reload(&earlier.graph, whole.graph(), whole.referrers()).into());
                    Opened::Whole(whole.into(), changes)
                }
                Err(error) => Opened::Failed(error),
            });
        }));
    }

    pub(super) fn collect_opened(&mut self) {
        match self.loading.job.as_mut().and_then(Job::take) {
            None => {}
            Some(Opened::Preview(start)) => self.install(*start, Loaded::Preview),
            // A watched file is often read while it is still being written.
            Some(Opened::Whole(whole, Some(_)))
                if whole.document().cut_short.is_some() && self.workspace.document().cut_short.is_none() =>
            {
                self.loading.job = None;
                whole.close();
                self.warn("The file is now cut short. Showing it as it was.");
            }
            Some(Opened::Whole(whole, changes)) => {
                self.loading.job = None;
                self.begin(*whole);
                if let Some((marks, count)) = changes.map(|changes| *changes) {
                    self.marks = marks;
                    self.tell(format!("Reloaded: {}.", counted(count, "difference")));
                }
            }
            Some(Opened::Failed(error)) if self.loading.loaded == Loaded::Whole => {
                self.loading.job = None;
                self.setup.options.dialect = self.workspace.document().dialect;
                self.complain(format!(
                    "{}. Showing it as it was.",
                    error.to_string().lines().next().unwrap_or_default()
                ));
            }
            Some(Opened::Failed(error)) => {
                self.loading.job = None;
                self.effects.push(Effect::Fail(error.to_string()));
            }
        }
    }

    fn install(&mut self, workspace: Workspace, loaded: Loaded) {
        self.stop_jobs();
        workspace.set_waker(self.setup.waker.clone());
        std::mem::replace(&mut self.workspace, workspace).close();
        if std::mem::replace(&mut self.loading.loaded, loaded) == Loaded::Nothing {
            let is_json = !matches!(self.workspace.document().dialect, Dialect::Auto | Dialect::Refscope);
            self.viewer = Viewer::new(self.workspace.graph(), (!is_json).then_some(OBJECT_LEVELS));
            self.focus = Focus::Objects;
        }
        let tab = Some(self.side.tab).filter(|_| self.marked.take().is_none()).unwrap_or_default();
        self.side = Side { tab, ..Side::default() };
        self.run =
            Run { first_step: self.workspace.position().saturating_sub(1), raised: self.run.raised, ..Run::default() };
        self.follow_changes(false);
    }

    fn begin(&mut self, workspace: Workspace) {
        // A version of the script that did not parse leaves the count as it was.
        if self.loading.loaded == Loaded::Whole
            && self.workspace.script().is_some()
            && self.setup.prelude.commands.is_empty()
        {
            let begins = |step: &&Step| matches!(step.origin, Origin::Script { resumed: false, .. });
            self.loading.statements_to_rerun = self.workspace.steps_in_effect().iter().filter(begins).count();
        }
        self.install(workspace, Loaded::Whole);
        self.prepare_search();
        let document = self.workspace.document().clone();
        let notes: Vec<&str> = document.cut_short.iter().chain(&document.notes).map(String::as_str).collect();
        match notes[..] {
            [] => {}
            [note] => self.warn(note),
            [first, ..] => {
                self.warn(format!("{first} ({} more: {})", notes.len() - 1, self.setup.keymap.label(Action::FileNotes)))
            }
        }
        self.run.in_prelude = true;
        if let Some(count) = self.workspace.recoverable_steps() {
            let text = format!(
                "An earlier run on this file ended with {} unsaved. Recovering runs no code.",
                counted(count, "step")
            );
            self.dialog = Some(Dialog::Reader(Reader::asking(Question::Recover, "Recover unsaved steps?", &text)));
        } else {
            (0..self.loading.statements_to_rerun).for_each(|_| self.workspace.start(Command::Advance(Goal::Statement)));
            self.start_prelude();
        }
    }

    pub(super) fn start_prelude(&mut self) {
        let (document, prelude) = (self.workspace.document(), self.setup.prelude.clone());
        let has_unknown_class = || document.graph.ids().any(|id| document.graph.is_bare(id));
        // Trusted code is run at once, so that its classes show their methods from the start.
        if self.setup.options.trust && !document.code.is_empty() && has_unknown_class() && prelude.commands.is_empty() {
            self.workspace.start(Command::Sync);
        }
        self.workspace.start_prelude(prelude);
        self.run.in_prelude = self.workspace.is_busy();
        self.run.given_steps = self.workspace.position();
    }

    /// With `--watch`, reads the file again if it has changed.
    pub(super) fn watch_file(&mut self) {
        let is_unparsed = self.script_text().is_some() && self.workspace.script().is_none();
        let is_free = self.setup.watch && !self.is_occupied() && (self.dialog.is_none() || is_unparsed);
        let now = self.workspace.source().path().filter(|_| is_free).and_then(stamp);
        if now.is_some() && now != self.loading.stamp {
            (self.loading.stamp, self.dialog) = (now, None);
            self.ask_to_reopen(self.setup.options.dialect, "The file has changed.");
        }
    }

    pub(super) fn offer_dialects(&mut self) {
        if matches!(self.workspace.source(), Source::Script(_) | Source::Live(_)) {
            return self.warn("Only a JSON file has a dialect.");
        }
        let current = self.workspace.document().dialect;
        let entry = |&dialect: &Dialect| {
            let help = dialect
                .to_possible_value()
                .and_then(|value| value.get_help().map(ToString::to_string))
                .unwrap_or_default();
            let detail = if dialect == current { format!("{help} (in use)") } else { help };
            Entry { label: dialect.to_string(), detail, choice: Choice::Dialect(dialect) }
        };
        let entries = Dialect::value_variants().iter().map(entry).collect();
        self.dialog = Some(Dialog::Picker(Picker::new("Read the file as", Listing::Fixed, entries)));
    }

    pub(super) fn ask_to_reopen(&mut self, dialect: Dialect, reason: &str) {
        if self.workspace.has_unsaved_steps() && self.workspace.position() > self.run.given_steps {
            let text = format!("{reason} Reading it again drops the steps that you have not saved.");
            self.dialog =
                Some(Dialog::Reader(Reader::asking(Question::Reopen(dialect), "Read the file again?", &text)));
        } else {
            self.reopen(dialect);
        }
    }

    pub(super) fn reopen(&mut self, dialect: Dialect) {
        let is_reload = std::mem::replace(&mut self.setup.options.dialect, dialect) == dialect;
        match self.workspace.source().clone() {
            Source::Script(file) => match Source::named(&file.path, &file.arguments) {
                Ok(source) => self.open(source, false),
                Err(error) => self.complain(error.to_string()),
            },
            source => self.open(source, is_reload),
        }
    }
}

fn stamp(path: &std::path::Path) -> Option<(SystemTime, u64)> {
    let metadata = std::fs::metadata(path).ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.modified().ok()?, metadata.len()))
}
