//! All that the inspector knows.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::{Instant, SystemTime};

use super::layout::Layout;
use crate::analysis::search::{Matches, Pattern, Query, SearchIndex};
use crate::export::Format;
use crate::graph::{ObjectId, Path};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::Entry;
use crate::tui::job::Job;
use crate::tui::keys::{Action, Key, Keymap, Pending};
use crate::tui::marks::Marks;
use crate::tui::panes::compare::ComparePane;
use crate::tui::panes::graph::GraphPane;
use crate::tui::panes::list::List;
use crate::tui::panes::pins::Pins;
use crate::tui::panes::references::References;
use crate::tui::panes::scene::{Scene, Spans};
use crate::tui::panes::source::SourcePane;
use crate::tui::panes::table::TablePane;
use crate::tui::theme::Theme;
use crate::tui::tree::{Row, Viewer};
use crate::workspace::{OpenError, Options, Prelude, Source, Waker, Workspace};

/// What is settled before the first frame.
pub struct Setup {
    /// None opens the gallery.
    pub source: Option<Source>,
    pub options: Options,
    pub prelude: Prelude,
    pub theme: Theme,
    pub keymap: Keymap,
    pub watch: bool,
    /// Standard output is captured, so quitting prints the selection.
    pub prints_on_quit: bool,
    /// Called from other threads when `update` has news.
    pub waker: Waker,
}

pub enum Typed {
    Key(Key),
    Paste(String),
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Focus {
    #[default]
    Objects,
    Side,
    Timeline,
    Source,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Members,
    References,
    Graph,
    Table,
    Compare,
}

impl Tab {
    /// Whether it is a picture or a grid, rather than a list.
    pub fn is_wide(self) -> bool {
        !matches!(self, Tab::Members | Tab::References)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Warning,
    Error,
}

#[derive(Default)]
pub struct Side {
    pub tab: Tab,
    /// The user has asked for a tab, so it takes the place of the source where there is no room for both.
    pub is_asked_for: bool,
    pub list: List,
    pub graph: GraphPane,
    pub table: TablePane,
    pub compare: ComparePane,
    /// The row and tab that the list was filled for, and the width; None when it is stale.
    pub(super) listed: (u64, Tab, Option<u16>),
    /// For this object and limit; None while they are being found.
    pub(super) references: Option<(ObjectId, usize, Option<References>)>,
    pub(super) finding: Option<Job<(ObjectId, usize, References)>>,
}

#[derive(Default)]
pub struct Search {
    /// What is highlighted.
    pub pattern: Option<Pattern>,
    pub(super) query: Option<Query>,
    pub(super) matches: Option<Matches>,
    /// Whichever job needs it first builds it, holding the lock.
    pub(super) index: Arc<Mutex<Option<Arc<SearchIndex>>>>,
    pub(super) indexing: Option<Job<()>>,
    pub jumping: Option<Job<Vec<Entry>>>,
    /// The jump picker's entries are those of an earlier query.
    pub(super) is_jump_stale: bool,
}

/// What a job that keys wait for has come to.
pub enum Done {
    /// And how many matches to move by.
    Searched(Matches, isize),
    Listed(Vec<Entry>),
    Saved {
        path: std::path::PathBuf,
        format: Format,
        written: Result<(), String>,
        then_quit: bool,
    },
}

pub enum Opened {
    /// The start of a large file.
    Preview(Box<Workspace>),
    /// With its differences from the earlier reading, if it was reloaded.
    Whole(Box<Workspace>, Option<Box<(Marks, usize)>>),
    Failed(OpenError),
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loaded {
    #[default]
    Nothing,
    Preview,
    Whole,
}

#[derive(Default)]
pub struct Loading {
    pub loaded: Loaded,
    pub job: Option<Job<Opened>>,
    /// The watched file's time and size when it was last read.
    pub(super) stamp: Option<(SystemTime, u64)>,
    /// How far a watched script had come, and so how far its next version is run.
    pub(super) statements_to_rerun: usize,
}

#[derive(Default)]
pub struct Run {
    /// When the workspace became busy.
    pub since: Option<Instant>,
    /// The position before the latest command. The findings of all steps since then are shown.
    pub first_step: usize,
    pub(super) has_unshown_step: bool,
    /// Some statement has raised.
    pub raised: bool,
    /// What the command line asked for is still under way.
    pub(super) in_prelude: bool,
    /// Why it could not be done.
    pub prelude_refusal: Option<String>,
    /// The steps up to here came from the file and the command line, so reading the file again loses none of them.
    pub(super) given_steps: usize,
    /// Offer this object's members once Python has listed them.
    pub(super) then_offer: Option<Path>,
}

pub struct App {
    pub setup: Setup,
    pub workspace: Workspace,
    pub loading: Loading,
    pub run: Run,
    pub viewer: Viewer,
    pub marks: Marks,
    pub pins: Pins,
    /// The object to compare with.
    pub marked: Option<ObjectId>,
    pub search: Search,
    /// With what to call it meanwhile.
    pub task: Option<(&'static str, Job<Done>)>,
    pub side: Side,
    pub source_pane: SourcePane,
    pub focus: Focus,
    pub zoomed: bool,
    pub dunders: bool,
    pub dialog: Option<Dialog>,
    pub message: Option<(String, Tone)>,
    pub pending: Pending,
    /// Keys typed ahead of what they need.
    pub held: VecDeque<Typed>,
    pub effects: Vec<Effect>,
    pub layout: Layout,
    /// The visible rows of the tree, and which is selected.
    pub rows: (Vec<Row>, usize),
    pub timeline: Vec<(usize, Spans)>,
    /// The revision of the graph that all this was worked out for.
    pub(super) revision: u64,
    pub(super) statements: Vec<String>,
    pub(super) searches: Vec<String>,
    pub(super) saved_as: Option<std::path::PathBuf>,
    /// The copying action whose text is printed on quitting.
    pub(super) printing: Option<Action>,
}

impl App {
    /// With `workspace` standing in until the source is open.
    pub(super) fn with(setup: Setup, workspace: Workspace) -> App {
        App {
            viewer: Viewer::new(workspace.graph(), None),
            revision: workspace.revision(),
            setup,
            workspace,
            loading: Loading::default(),
            run: Run::default(),
            marks: Marks::default(),
            pins: Pins::default(),
            marked: None,
            search: Search::default(),
            task: None,
            side: Side::default(),
            source_pane: SourcePane::default(),
            focus: Focus::default(),
            zoomed: false,
            dunders: false,
            dialog: None,
            message: None,
            pending: Pending::default(),
            held: VecDeque::new(),
            effects: Vec::new(),
            layout: Layout::default(),
            rows: (Vec::new(), 0),
            timeline: Vec::new(),
            statements: Vec::new(),
            searches: Vec::new(),
            saved_as: None,
            printing: None,
        }
    }

    pub fn scene(&self) -> Scene<'_> {
        let App { workspace, marks, setup: Setup { theme, keymap, .. }, .. } = self;
        Scene { workspace, graph: workspace.graph(), referrers: workspace.referrers(), marks, theme, keymap }
    }

    pub fn script_text(&self) -> Option<&str> {
        match (self.workspace.script(), self.workspace.source()) {
            (Some(script), _) => Some(&script.file.text),
            (None, Source::Script(file)) => Some(&file.text),
            _ => None,
        }
    }

    pub fn tabs(&self) -> &'static [Tab] {
        let all = &[Tab::Members, Tab::References, Tab::Graph, Tab::Table, Tab::Compare];
        if self.marked.is_some() { all } else { &all[..4] }
    }

    /// Whether keys that need the whole, still graph must wait.
    pub fn is_occupied(&self) -> bool {
        self.loading.job.is_some() || self.task.is_some() || self.workspace.is_busy()
    }

    /// Whether the screen will stay as it is until the next key.
    pub fn is_settled(&self) -> bool {
        let awaits_input = self.workspace.activity() == Some(crate::workspace::Activity::WaitingForInput);
        (awaits_input || !self.is_occupied()) && self.search.jumping.is_none() && self.side.finding.is_none()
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
