//! What a workspace can be asked to do, and what it says back.

use super::source::ScriptFile;
use crate::graph::syntax::parse_statement;
use crate::graph::{ObjectId, StepError};
use crate::probe::{Printed, StartError};

#[derive(Clone, Debug)]
pub enum Command {
    /// Runs Python statements as one step. Steps that were undone are dropped.
    Run(String),
    /// Goes forward in the script. Steps that were undone are redone, not run again.
    Advance(Goal),
    /// Does what `Workspace::seek` does, on another thread if that is much work.
    Seek(usize),
    /// Parses a script and pauses before its first statement.
    OpenScript(ScriptFile),
    /// Brings Python up to date with the graph. The first time, that runs the file's code, so classes get their members.
    Sync,
    /// Lists and tracks the attributes of a module, or of a library's class or function. It is not a step.
    OpenLeaf(ObjectId),
    /// Reads the objects of a live program.
    Capture,
    /// Takes a step in which the program goes on by itself: a script's threads end and its exit handlers run, or a live
    /// program runs its `with` block. Only `Exit` may follow.
    Follow,
    /// Ends Python as a program ends: threads are awaited, and exit handlers and finalizers run. A program that was
    /// given up before its end gets only a moment for that. A later step would start from the graph.
    Exit,
}

impl Command {
    /// Whether it runs a statement that is no plain edit, whatever the graph holds.
    pub fn is_sure_to_need_python(&self) -> bool {
        matches!(self, Command::Run(source) if parse_statement(source).is_none())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The end of the top-level statement.
    Statement,
    /// The next line, entering calls.
    Into,
    /// The next line of this call or its caller.
    Over,
    /// The return of this call.
    Out,
    /// Just before this line of the script runs.
    Line(usize),
    /// The next line of the user's own code after a write to a watched path. See `Workspace::watch`.
    Change,
    End,
}

/// What the command line asks to have run once the file is open.
#[derive(Clone, Debug, Default)]
pub struct Prelude {
    pub commands: Vec<Command>,
    /// Go on after a statement raises.
    pub keep_going: bool,
}

#[derive(Debug)]
pub enum Event {
    /// A step was added or redone, and is now the current one. More may follow.
    Stepped,
    /// The graph gained objects outside the timeline.
    Amended,
    /// The program wants a line, with this prompt. Call `answer_input`.
    Input(String),
    Warning(String),
    /// The command could not be carried out, and those queued after it wait for `consent` or are dropped.
    Refused(Refusal),
    /// Nothing is left to do.
    Finished,
}

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("this needs the file's code to run, or the modules that it names; if you trust the file, pass --trust")]
    NeedsConsent,
    #[error(transparent)]
    NoPython(#[from] StartError),
    #[error("{}", syntax_message(.0, .1))]
    Syntax(String, Box<StepError>),
    #[error("there is no script to step through")]
    NoScript,
    #[error("the script has ended")]
    ScriptEnded,
    #[error("cancelled")]
    Cancelled,
    #[error("{0}")]
    Failed(String),
}

fn syntax_message(file: &str, error: &StepError) -> String {
    let place =
        [("line", error.line), ("column", error.column)].map(|(word, number)| Some(format!(", {word} {}", number?)));
    format!("{file}{}: {}\n{}", place.into_iter().flatten().collect::<String>(), error.headline(), error.traceback)
}

/// What a busy workspace is waiting for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Activity {
    /// The graph is being built in Python; the fraction says how much of it has been sent.
    Building(f64),
    Running,
    /// refscope itself is carrying out a large edit, or taking in a large reply.
    Working(Option<f64>),
    WaitingForInput,
}

impl Activity {
    /// What to tell the user, and how far it has come if that is known. None when it is the user's turn.
    pub fn progress(self) -> Option<(&'static str, Option<f64>)> {
        match self {
            Activity::Building(fraction) => Some(("Building the objects in Python", Some(fraction))),
            Activity::Running => Some(("Running", None)),
            Activity::Working(fraction) => Some(("Working", fraction)),
            Activity::WaitingForInput => None,
        }
    }
}

/// What came of `Command::Exit`.
#[derive(Clone, Debug, Default)]
pub struct ProgramEnd {
    /// By threads, exit handlers and finalizers, after the last step.
    pub printed: Printed,
    /// Whether the current step now has it as its `exit`, because a script ran to its end.
    pub is_recorded: bool,
    /// A sentence for the user, if the exit was cut short.
    pub interruption: Option<String>,
}
