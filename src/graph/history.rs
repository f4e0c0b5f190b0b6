//! A step of the timeline, as plain data that a snapshot can hold.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::arena::Graph;
use super::patch::Patch;
use super::python_text::printable;
use super::value::{ObjectId, Value};

#[derive(Clone, Debug, Default)]
pub struct Step {
    /// The Python that ran: a whole statement, or one line when stepping inside a statement.
    pub source: String,
    pub origin: Origin,
    pub stdout: String,
    pub stderr: String,
    /// The value of a final expression, unless it was None.
    pub result: Option<Value>,
    pub error: Option<StepError>,
    pub patch: Patch,
    /// What was recorded inside the step, in order of time. Their patches add up to `patch`. Empty for a step that
    /// was not recorded, such as a plain edit.
    pub moments: Vec<Moment>,
    /// Explanations of what is probably a bug.
    pub findings: Vec<Finding>,
    /// Explanations of what is true, and often meant.
    pub notes: Vec<Finding>,
    /// What the names reached before the step and Python has now freed, such as `log (TextIOWrapper)`.
    pub freed: Vec<String>,
    /// The frames of the calls that ended in this step: the latest for each function name.
    pub ended_calls: Vec<ObjectId>,
    /// How the program ended, if it ran to its end after this step.
    pub exit: Option<Exit>,
    /// What moved in this step and cannot be put back, such as `numbers (generator)`.
    pub irreversible: Vec<String>,
    /// Where the script stood afterwards, if it was inside a statement.
    pub pause: Option<Pause>,
}

/// The changes that were found at one point inside a step, and where they were made.
#[derive(Clone, Debug, Default)]
pub struct Moment {
    pub patch: Patch,
    pub stack: Stack,
    /// Whether the innermost frame of `stack` made the changes. If not, they were made somewhere inside its line.
    pub exact: bool,
    pub thread: Arc<str>,
    /// Whether it sums up writes that were seen, but were too many to keep apart.
    pub folded: bool,
    /// The created objects that something unseen holds too, so they may be older than this moment.
    pub found: Vec<ObjectId>,
    /// Set when the slot of a watched path was bound, rebound or unbound in this moment.
    pub watched: Option<Watched>,
}

/// Exactly where the slot of a watched path was written, even if the rest of its moment is inexact.
#[derive(Clone, Debug)]
pub struct Watched {
    pub path: Arc<str>,
    pub stack: Stack,
}

impl Graph {
    /// Applies a patch that may come from a file, as far as it fits. Returns whether all of it did.
    pub fn apply_checked(&mut self, patch: &Patch) -> bool {
        for change in &patch.changes {
            if !self.accepts(change) {
                return false;
            }
            self.apply_change(change);
        }
        true
    }
}

/// Innermost first, without refscope's own frames. Many stacks share one frame.
pub type Stack = Vec<Arc<StackFrame>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct StackFrame {
    /// Relative to the current folder if it is under it.
    pub file: String,
    pub line: usize,
    pub function: String,
    /// The text of that line, without its indentation.
    pub source: String,
    pub scope: Scope,
}

impl StackFrame {
    /// The frame to name first: the innermost outside the standard library, or else the innermost.
    pub fn writer(stack: &Stack) -> Option<&Arc<StackFrame>> {
        stack.iter().find(|frame| frame.scope != Scope::Stdlib).or(stack.first())
    }

    /// The file without the folder that packages, or Python itself, are installed in: `jwt/api_jwt.py`.
    pub fn short_file(&self) -> &str {
        let file = self.file.as_str();
        let in_packages = || Some(file.rsplit_once("-packages/")?.1);
        let in_python = || Some(file.rsplit_once("/lib/python")?.1.split_once('/')?.1);
        in_packages().or_else(in_python).unwrap_or(file)
    }

    /// Printable, such as `shop.py:9 in discount`.
    pub fn place(&self) -> String {
        let line = format!("{}:{}", self.short_file(), self.line);
        printable(if self.function == "<module>" { line } else { format!("{line} in {}", self.function) })
    }
}

/// Whose code a file is. The probe's `scope.py` decides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    Own,
    Library,
    Stdlib,
}

/// The end of a program: its own exit status, and what it printed after its last statement.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Exit {
    pub status: i32,
    pub stdout: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub stderr: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// Typed at the prompt, made by a key, or given with `-e`.
    #[default]
    Typed,
    /// All or part of the script's top-level statement number `statement` (from 0), whose whole source is `whole`
    /// when the step began that statement but ran only a part of it.
    Script {
        statement: usize,
        line: usize,
        /// Whether the step went on from a pause, rather than beginning the statement.
        #[serde(default)]
        resumed: bool,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        whole: Option<String>,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct StepError {
    #[serde(rename = "type")]
    pub type_name: String,
    pub message: String,
    pub traceback: String,
    /// The place in the script, when the error has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
}

impl StepError {
    pub fn new(type_name: &str, message: impl Into<String>) -> StepError {
        StepError { type_name: type_name.to_owned(), message: message.into(), ..StepError::default() }
    }

    /// The last line of a traceback: `ValueError: negative`.
    pub fn headline(&self) -> String {
        if self.message.is_empty() { self.type_name.clone() } else { format!("{}: {}", self.type_name, self.message) }
    }
}

/// The line that is about to run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pause {
    pub file: String,
    pub line: usize,
    pub function: String,
    pub text: String,
    /// The line has run instead, and its call is about to return.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub returning: bool,
}

/// An explanation of something surprising that a step did.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub code: String,
    pub message: String,
    pub paths: Vec<String>,
    /// Where it happened; for a copy or a repeat, where that was made. Empty if that is not known.
    #[serde(default)]
    pub stack: Stack,
}
