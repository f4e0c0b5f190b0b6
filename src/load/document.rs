//! What a file holds once it is loaded.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::encoding::TextEncoding;
use crate::graph::{Graph, ObjectId, Step};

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

#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    pub dialect: Dialect,
    /// Whether a file that stops in the middle opens as far as it goes, rather than being an error.
    pub allow_cut_short: bool,
    /// None to work it out from the bytes.
    pub encoding: Option<TextEncoding>,
    /// Where the bytes come from. The name tells YAML and logs, and references to files start from the folder.
    pub path: Option<PathBuf>,
    pub follow_files: bool,
    /// Read each line on its own, and give a list even of one.
    pub is_log: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// One value, or several one after another.
    Json,
    /// JSON Lines in which a line may be any text.
    Log,
    Yaml,
}

/// What it takes to write a file back as it was.
pub struct OriginalFile {
    /// Before unpacking and decoding. For plain UTF-8 these are the graph's source, and cost nothing more.
    pub bytes: Arc<Vec<u8>>,
    pub options: LoadOptions,
    pub syntax: Syntax,
    pub encoding: TextEncoding,
    /// Whether `data` is the list of several top-level values.
    pub is_sequence: bool,
    /// Objects with higher numbers were made after loading.
    pub object_count: usize,
    /// Whether the file is a snapshot with a timeline.
    pub has_steps: bool,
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
    /// None when there was no file.
    pub original: Option<Arc<OriginalFile>>,
    /// The number that each object had when the text was scanned. Empty if the dialect changed no numbers.
    pub tree_ids: Arc<Vec<ObjectId>>,
    /// Whether `--follow-files` would follow references that are data now.
    pub has_unfollowed_files: bool,
    /// Whether this is what an open pipe has brought so far.
    pub is_growing: bool,
}

impl Document {
    /// The dialect, after the syntax if that is not JSON: `jsonpickle`, `yaml` or `yaml, pointer`.
    pub fn format_name(&self) -> String {
        match (self.original.as_ref().map(|original| original.syntax), self.dialect) {
            (Some(Syntax::Yaml), Dialect::Plain) => "yaml".to_owned(),
            (Some(Syntax::Yaml), dialect) => format!("yaml, {dialect}"),
            (_, dialect) => dialect.to_string(),
        }
    }

    /// Whether its objects are those of a Python program, running or saved, rather than the text of a file.
    pub fn is_python_heap(&self) -> bool {
        matches!(self.dialect, Dialect::Auto | Dialect::Refscope)
    }
}
