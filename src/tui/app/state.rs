//! The parts of the inspector, and the one door through which its graph changes.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use crate::export::Format;
use crate::graph::{Path, Progress};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::PickerRow;
use crate::tui::job::Job;
use crate::tui::keys::{Action, Key, Pending};
use crate::tui::loader::Loader;
use crate::tui::model::Model;
use crate::tui::panes::Panes;
use crate::tui::panes::view::{Preferences, View};
use crate::tui::search::Search;
use crate::workspace::{InputSource, OpenError, Options, Waker, Workspace};

pub struct App {
    pub model: Model,
    pub preferences: Preferences,
    pub panes: Panes,
    pub loader: Loader,
    pub search: Search,
    pub run: Run,
    pub keyboard: Keyboard,
    pub(super) exit: Exit,
    pub(super) task: Option<Task>,
    pub dialog: Option<Dialog>,
    pub message: Option<(String, Tone)>,
    pub effects: Vec<Effect>,
}

/// What only the driver can do.
#[derive(Debug, PartialEq, Eq)]
pub enum Effect {
    Copy(String),
    Suspend,
    /// With text to print afterwards.
    Quit(Option<String>),
    /// There is nothing to inspect, for this reason.
    Fail(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Warning,
    Error,
}

#[derive(Default)]
pub struct Keyboard {
    pub pending: Pending,
    /// What was typed ahead of the work that it needs.
    pub held: VecDeque<Typed>,
    /// The statements that were run, oldest first.
    pub(super) statements: Vec<String>,
}

pub enum Typed {
    Key(Key),
    Paste(String),
}

/// The command that the workspace is carrying out.
#[derive(Default)]
pub struct Run {
    /// When the workspace became busy.
    pub(super) since: Option<Instant>,
    /// A step has been taken that the selection has yet to go to.
    pub(super) has_unshown_step: bool,
    /// What the command line asked for is still under way.
    pub(super) in_prelude: bool,
    /// Why it could not be done.
    pub prelude_refusal: Option<String>,
    /// The steps up to here came from the file and the command line, so reading the file again loses none of them.
    pub(super) given_steps: usize,
    /// The path whose next change the program is being run to.
    pub(super) awaited: Option<String>,
    /// Offer this object's members once Python has listed them.
    pub(super) then_offer: Option<Path>,
}

/// What saving and quitting remember.
#[derive(Default)]
pub(super) struct Exit {
    /// Standard output is captured, so a plain quit prints the selection.
    pub prints_on_quit: bool,
    /// The copying action whose text is to be printed on quitting.
    pub printing: Option<Action>,
    /// The snapshot that was saved last.
    pub saved_as: Option<PathBuf>,
    /// Set once the user has quit, while the program comes to its end.
    pub leaving: Option<Leaving>,
}

pub(super) struct Leaving {
    /// What to print afterwards.
    pub printed: Option<String>,
    /// False while a step that was running is still being interrupted.
    pub has_asked_to_exit: bool,
}

/// A job that the user asked for, and that all keys but those that browse wait for.
pub(super) struct Task {
    /// What to call it meanwhile.
    pub label: &'static str,
    pub job: Job<TaskResult>,
}

pub(super) enum TaskResult {
    SharedObjects(Vec<PickerRow>),
    Saved {
        path: PathBuf,
        format: Format,
        /// What the format could not hold, or else why nothing was written.
        written: Result<Vec<String>, String>,
        then_quit: bool,
    },
}

impl App {
    /// Starts opening the loader's source, or else shows the gallery. `waker` is called when `update` has news.
    pub fn new(loader: Loader, preferences: Preferences, prints_on_quit: bool, waker: Waker) -> Result<App, OpenError> {
        // An empty workspace stands in until the source is open.
        let bytes = Arc::new(br#"{"refscope": 1, "names": {}}"#.to_vec());
        let nothing = InputSource::Bytes { name: String::new(), bytes };
        let model = Model::new(Workspace::open(nothing, Options::default(), &Progress::default(), None)?, waker);
        let mut app = App {
            panes: Panes::new(View::new(&model, &preferences, false)),
            model,
            preferences,
            loader,
            search: Search::default(),
            run: Run::default(),
            keyboard: Keyboard::default(),
            exit: Exit { prints_on_quit, ..Exit::default() },
            task: None,
            dialog: None,
            message: None,
            effects: Vec::new(),
        };
        match app.loader.source.clone() {
            Some(source) => app.loader.start(&app.model, source, false),
            None => app.show_gallery(),
        }
        Ok(app)
    }

    pub fn workspace(&self) -> &Workspace {
        self.model.workspace()
    }

    pub fn view(&self) -> View<'_> {
        View::new(&self.model, &self.preferences, self.is_occupied())
    }

    /// Lets the panes change themselves while they read the rest.
    pub(super) fn with_panes<T>(&mut self, work: impl FnOnce(&mut Panes, View<'_>) -> T) -> T {
        let view = View::new(&self.model, &self.preferences, self.is_occupied());
        work(&mut self.panes, view)
    }

    /// The door for every change of the workspace. The model stops the jobs that read the graph, and afterwards the
    /// selection finds its place again.
    pub(super) fn change<T>(&mut self, change: impl FnOnce(&mut Workspace) -> T) -> T {
        let outcome = self.model.change(change);
        self.with_panes(Panes::follow_model);
        outcome
    }

    pub fn selection_text(&self) -> String {
        self.panes.objects.selection_text(self.view())
    }

    pub(super) fn tell(&mut self, message: impl Into<String>) {
        self.message = Some((message.into(), Tone::Plain));
    }

    pub(super) fn warn(&mut self, message: impl Into<String>) {
        self.message = Some((message.into(), Tone::Warning));
    }

    pub(super) fn complain(&mut self, message: impl Into<String>) {
        self.message = Some((message.into(), Tone::Error));
    }
}
