//! What one run of pytest is asked to do, and what it answers. `src/python/refscope/leaks/events.py` is the twin.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::graph::Stack;
use crate::probe::messages::WatchedPath;
use crate::probe::records::Record;

#[derive(Serialize)]
pub struct Plan<'a> {
    /// The file to which events are appended.
    pub events: PathBuf,
    pub arguments: &'a [String],
    pub own: &'a [String],
    pub purpose: Purpose,
    /// The tests to run, in this order. Empty for all that the arguments select.
    pub only: &'a [Selected],
    /// The suite's own process, if it is still freeing its objects. No test may begin until it has gone.
    pub after_process: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Purpose {
    /// Compare all state after each test.
    Survey,
    /// Find the line of each write to the watched paths.
    Trace,
    /// Only say which tests fail.
    Outcomes,
}

#[derive(Serialize)]
pub struct Selected {
    pub id: String,
    pub file: PathBuf,
    pub watch: Vec<WatchedPath>,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    NoPytest {
        python: String,
        reason: String,
    },
    XdistOff {},
    /// The native recorder cannot be used.
    Slow {
        reason: String,
    },
    /// The comparing has failed, and the suite goes on without it.
    GaveUp {
        reason: String,
    },
    CollectionError {
        place: String,
    },
    Collected(Collection),
    TestBegins {
        id: String,
        file: PathBuf,
    },
    Objects(Vec<Record>),
    /// Closes the records since the last one.
    Stretch(Stretch),
    FixtureEnds {
        name: String,
    },
    TestEnds {
        failed: bool,
    },
    Interrupted {},
    SessionEnds {},
    Finished {
        status: i32,
    },
    /// The suite's own process has awaited its threads and run its exit handlers.
    Exiting {},
}

#[derive(Default, Deserialize)]
pub struct Collection {
    /// pytest's rootdir.
    pub root: PathBuf,
    /// The names of the modules with tests, and of the `conftest` modules.
    pub test_modules: Vec<String>,
    /// Those of the arguments that name files, folders or tests.
    pub given_paths: Vec<String>,
    /// Those of `_cov`, `randomly` and `xdist` that the user's own command has at work.
    pub plugins: Vec<String>,
}

/// A part of the run in which one owner was at work. When tracing, each write ends one.
#[derive(Deserialize)]
pub struct Stretch {
    pub owner: Owner,
    /// The line that made the changes. Empty unless that is known exactly.
    pub stack: Stack,
    /// What the code around that line shows it to be for.
    pub pattern: Option<Pattern>,
}

#[derive(Clone, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Owner {
    /// The state is being read for the first time.
    Nobody,
    /// A test, with its function-scoped fixtures.
    Test,
    /// The set-up or teardown of a wider-scoped fixture.
    Fixture {
        name: String,
        is_session: bool,
    },
    Import,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pattern {
    /// It stores a result under a key, after finding none there.
    Memo,
    /// It runs only while a variable is unset, and sets that variable.
    Once,
}
