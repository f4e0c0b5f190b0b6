//! Requests to the probe and its events. `src/python/refscope/messages.py` declares the same at the other end.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::records::Record;
use super::wire::Wire;
use crate::graph::{Pause, StackFrame, StepError};

#[derive(Serialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Request {
    /// Queues records for the next `Apply`. It has no answer.
    Load { objects: Vec<Record> },
    /// Queues plain lists and dicts for the next `Apply`, as a line that `containers` has written. It has no answer.
    #[serde(skip)]
    Containers(Vec<u8>),
    /// Asks what typed statements can reach. `unrun_sources` are the file's code, which is parsed and not run.
    Reach { source: String, unrun_sources: Vec<String> },
    /// Builds the queued objects that are new, and restores the others in place.
    Apply { setup: Option<Setup> },
    /// Asks for the names of a live program, and all that they reach.
    Capture,
    /// Runs typed statements. `given` has the values of `_` and of the ended calls that they name.
    Run { source: String, given: BTreeMap<String, Wire>, watched: Vec<WatchedPath>, ask_input: bool },
    /// Sets up `__main__` and parses the script, running nothing.
    /// With `module` it is found as by `python -m`, and `path` and `source` are not used.
    /// With `echo`, its expressions print their values. The graph is to hold what the `revealed` paths pass through.
    Script {
        path: String,
        source: String,
        module: Option<String>,
        arguments: Vec<String>,
        echo: bool,
        revealed: Vec<String>,
    },
    /// Runs a top-level statement of the script, or resumes the paused one.
    Advance { statement: usize, mode: Mode, line: Option<usize>, watched: Vec<WatchedPath>, ask_input: bool },
    /// Records what the program does by itself: a script's threads and exit handlers, or a live program's `with` block.
    Follow { watched: Vec<WatchedPath> },
    /// Unwinds the paused statement.
    Abandon,
    /// Asks for the members of a leaf, which is tracked from then on.
    Open { id: u32 },
    /// Ends the process as a program ends. It has no answer but that.
    Exit { status: i32 },
    /// Answers `ProbeEvent::Input` with a line, or with None for the end of the file.
    Input { text: Option<String> },
}

/// How far `Request::Advance` runs.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    Statement,
    Into,
    Over,
    Out,
    Line,
    /// To the next line of the user's own code after a write to a watched path.
    Change,
}

/// A path whose writes are looked for at every event, in all code.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct WatchedPath {
    pub path: String,
    pub extent: Extent,
}

/// How much is watched, besides the slots that the path passes through.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Extent {
    Slot,
    Object,
    /// The object and all that it holds.
    Contents,
}

/// What a fresh probe needs to rebuild classes and functions.
#[derive(Serialize)]
pub struct Setup {
    pub code: String,
    pub definitions: Vec<String>,
    pub known_names: Vec<String>,
    pub folder: String,
    pub own_packages: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct Numbered {
    #[serde(flatten)]
    pub request: Request,
    pub next_id: usize,
}

/// An event is an object with one key, its kind. With the kind among the fields, serde would buffer each event first.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum ProbeEvent {
    /// Comes before the other events of the first request. `warning` says which changes the probe cannot see.
    Started { version: String, warning: Option<String> },
    /// Records of new and changed objects.
    Objects(Vec<Record>),
    /// Says where the changes in the records since the last moment were made.
    Moment(Box<MomentReport>),
    /// The program wants a line of standard input.
    Input { prompt: String },
    /// The exit waits for these threads. With none, it runs exit handlers and finalizers.
    Exiting { threads: Vec<String> },
    /// The last event of a request.
    Done(Answer),
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Answer {
    /// To `Reach`. None if they may reach anything.
    Reached(Option<Reach>),
    /// To `Apply`. `stand_ins` are the objects that could not be rebuilt.
    Built { stand_ins: Vec<u32>, warnings: Vec<String> },
    /// To `Capture` and `Open`.
    Described { definitions: Vec<String> },
    /// To `Script`.
    Parsed { statements: Vec<ScriptStatement>, module: Option<FoundModule> },
    /// To `Run`, `Advance` and `Abandon`, whether or not the user's code raised.
    Stepped(Box<StepReport>),
    /// To `Apply` when the file's code raised, and to `Script` for a syntax error or a missing module.
    Failed(StepError),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StepReport {
    /// The value of a final expression.
    pub result: Option<Wire>,
    pub error: Option<StepError>,
    /// The status that `sys.exit` was called with.
    pub exited: Option<i32>,
    pub paused: Option<Pause>,
    /// Sources to add to the recorded ones, from which a later probe rebuilds classes and functions.
    pub definitions: Vec<String>,
    /// Objects whose state moved and cannot be put back.
    pub irreversible: Vec<u32>,
    /// Objects that the probe has let go, because the program had.
    pub freed: Vec<u32>,
    pub ended_calls: Vec<EndedCall>,
    pub watched_changed: bool,
    pub warnings: Vec<String>,
    /// Left as text, since its type is the findings' own. The workspace reads it, and a fault in it is an error.
    pub evidence: Box<serde_json::value::RawValue>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EndedCall {
    pub id: u32,
    /// What is not certain about it; empty if nothing.
    pub caveat: String,
}

/// The fields are those of `graph::Moment`. A stack has indexes into all the `frames` that this probe has sent.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MomentReport {
    pub frames: Vec<StackFrame>,
    pub stack: Vec<usize>,
    pub exact: bool,
    pub thread: String,
    pub folded: bool,
    pub found: Vec<u32>,
    pub watched: Option<WatchedWrite>,
    pub evidence: Box<serde_json::value::RawValue>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WatchedWrite {
    pub path: String,
    pub stack: Vec<usize>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FoundModule {
    pub path: String,
    pub source: String,
}

/// A top-level statement of a script. Lines count from 1.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScriptStatement {
    pub line: usize,
    pub end_line: usize,
    pub source: String,
}

/// How far statements can look into the objects of each name that they read.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reach {
    pub names: BTreeMap<String, Vec<Need>>,
    /// It holds only if the graph has these names, which might otherwise stand for code.
    pub must_be_bound: Vec<String>,
    /// It holds only if the graph lacks these names, which were taken for Python's builtins.
    pub must_be_unbound: Vec<String>,
}

/// One way in which a statement uses a value. A value without any is only referred to.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Need {
    /// The value and all that it leads to.
    Whole,
    /// All of its own slots, without looking into what they hold.
    Slots,
    Length,
    /// `value[key]`.
    Item {
        key: Key,
        needs: Vec<Need>,
    },
    /// `value.get(key)`, or `key in value`.
    Entry {
        key: Key,
        needs: Vec<Need>,
    },
    /// Each element of `value[start:stop]`.
    Slice {
        start: Option<i64>,
        stop: Option<i64>,
        needs: Vec<Need>,
    },
    /// Each of what iterating over it gives.
    Elements(Vec<Need>),
    /// Each of a dict's values.
    Values(Vec<Need>),
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub enum Key {
    Index(i64),
    Text(String),
}
