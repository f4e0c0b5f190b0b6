//! Requests to the probe and its events.

use serde::{Deserialize, Serialize};

use super::records::{Record, Wire};
use crate::graph::{Pause, StepError};

#[derive(Serialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Request {
    Load {
        objects: Vec<Record>,
    },
    Apply {
        #[serde(flatten)]
        setup: Option<Setup>,
    },
    Capture,
    Run {
        source: String,
        last: Wire,
        ask_input: bool,
    },
    Script {
        path: String,
        source: String,
        argv: Vec<String>,
    },
    Advance {
        statement: usize,
        mode: &'static str,
        line: Option<usize>,
        ask_input: bool,
    },
    Abandon,
    Open {
        id: u32,
    },
    Input {
        text: Option<String>,
    },
}

/// What a fresh probe needs to rebuild classes and functions.
#[derive(Serialize)]
pub struct Setup {
    pub code: String,
    pub definitions: Vec<String>,
    pub known_names: Vec<String>,
    pub folder: String,
}

#[derive(Serialize)]
pub(super) struct Numbered {
    #[serde(flatten)]
    pub request: Request,
    pub next_id: usize,
}

/// Any event, with the fields of all. A tagged enum would make serde buffer each large event first.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Reply {
    pub event: String,
    pub objects: Vec<Record>,
    pub prompt: String,
    pub result: Option<Wire>,
    pub error: Option<StepError>,
    pub exited: Option<serde_json::Value>,
    pub paused: Option<Pause>,
    pub statements: Vec<ScriptStatement>,
    pub definitions: Vec<String>,
    pub irreversible: Vec<u32>,
    pub stand_ins: Vec<u32>,
    pub evidence: Vec<serde_json::Value>,
    pub warnings: Vec<String>,
    pub version: Option<String>,
}

/// A top-level statement of a script. Lines count from 1.
#[derive(Clone, Debug, Deserialize)]
pub struct ScriptStatement {
    pub line: usize,
    pub end_line: usize,
    pub source: String,
}
