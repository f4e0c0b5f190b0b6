//! A step of the timeline, as plain data that a snapshot can hold.

use serde::{Deserialize, Serialize};

use super::patch::Patch;
use super::value::Value;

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
    pub findings: Vec<Finding>,
    /// What moved in this step and cannot be put back, such as `numbers (generator)`.
    pub irreversible: Vec<String>,
    /// Where the script stood afterwards, if it was inside a statement.
    pub pause: Option<Pause>,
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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub code: String,
    pub message: String,
    pub paths: Vec<String>,
}
