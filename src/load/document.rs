//! What a file holds once it is loaded.

use std::fmt;

use crate::graph::{Graph, Step};

/// How references are written in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Dialect {
    /// Work it out from the file
    #[default]
    Auto,
    /// No references: every key is data
    Plain,
    /// jsonpickle 3.0.2 and later
    Jsonpickle,
    /// jsonpickle 1.5.1 and 2.0 to 3.0.1, which do not count the attributes of a dict subclass
    Jsonpickle2,
    /// jsonpickle 1.x, which does not count dicts
    Jsonpickle1,
    /// flatted's table of entries
    Flatted,
    /// devalue's table of entries
    Devalue,
    /// superjson: json, and meta with its paths
    Superjson,
    /// cycle.js paths
    Cycle,
    /// Json.NET and System.Text.Json
    Dotnet,
    /// JSON Pointers, as in JSON Schema and OpenAPI
    Pointer,
    /// Our own graph format.
    #[value(skip)]
    Refscope,
}

/// The name that `--dialect` takes.
impl fmt::Display for Dialect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Dialect::Auto => "auto",
            Dialect::Plain => "plain",
            Dialect::Jsonpickle => "jsonpickle",
            Dialect::Jsonpickle1 => "jsonpickle1",
            Dialect::Jsonpickle2 => "jsonpickle2",
            Dialect::Devalue => "devalue",
            Dialect::Superjson => "superjson",
            Dialect::Flatted => "flatted",
            Dialect::Cycle => "cycle",
            Dialect::Dotnet => "dotnet",
            Dialect::Pointer => "pointer",
            Dialect::Refscope => "refscope",
        })
    }
}

#[derive(Clone, Default)]
pub struct Document {
    /// As it stands after the first `position` steps.
    pub graph: Graph,
    /// The dialect that the file was read in. `Auto` when there was no file.
    pub dialect: Dialect,
    /// What the user should know about how the file was read, a sentence each.
    pub notes: Vec<String>,
    /// Set when the graph is only the start of the file: says where it stops.
    pub cut_short: Option<String>,
    /// The file's `code`. Like `definitions`, it runs only with the user's consent.
    pub code: String,
    /// Recorded sources, from which the probe rebuilds classes and functions.
    pub definitions: Vec<String>,
    pub steps: Vec<Step>,
    pub position: usize,
}

impl Document {
    /// Whether its objects are those of a Python program, running or saved, rather than the text of a file.
    pub fn is_python_heap(&self) -> bool {
        matches!(self.dialect, Dialect::Auto | Dialect::Refscope)
    }
}
