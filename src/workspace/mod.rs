//! Graph, timeline and probe together: the only place where a step is run or undone.
//!
//! [`Workspace::open`] loads. [`Workspace::start`] queues a [`Command`], and [`Workspace::poll`] carries it forward
//! and reports [`Event`]s without ever blocking. Undo and redo by [`Workspace::seek`] are immediate.

mod answers;
mod background;
mod building;
mod command;
mod consent;
mod conversation;
mod ending;
pub mod gallery;
mod journal;
mod live;
mod moments;
mod open;
pub mod pasted;
mod pending_moments;
mod plain_copy;
mod plain_edit;
mod queue;
mod reach;
mod recovery;
mod reports;
mod requests;
mod runner;
mod script;
mod source;
mod state;
pub mod statements;
mod summaries;
#[cfg(test)]
mod tests;
mod timeline;
mod viewing;

pub use command::{Activity, Command, Event, Goal, Prelude, ProgramEnd, Refusal};
pub use source::{InputSource, OpenError, Options, ScriptFile};
pub use state::Workspace;

pub use crate::probe::messages::{Extent, WatchedPath};
pub use crate::probe::{Attachment, Waker};
