//! Who changed an object: every write to it and to all that it holds, and where each holder got it.
//!
//! A private copy of the graph is taken back to the start, and the recorded moments are applied to it one by one.

mod holders;
mod members;
mod replay;
mod slot_changes;
mod subject;
mod summary;
#[cfg(test)]
pub mod tests;
mod tracker;
mod writes;

use std::sync::Arc;

use self::holders::Holders;
use self::replay::Replay;
use self::subject::{Spelling, Subject};
pub use self::summary::{MomentLine, changes_something, moment_line};
use self::tracker::Tracker;
pub use self::writes::FIRST_KEPT;
use super::referrers::Referrers;
use crate::graph::{Graph, ObjectId, PathError, Progress, Stack, StackFrame, Step, Value};

/// The most characters of a repr in a sentence.
const SENTENCE_REPR: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct History {
    /// As the user gave it.
    pub path: String,
    /// In order of time. They cover the object at the path, all that it holds, and the path's own slot.
    pub writes: Vec<Write>,
    /// Some writes are left out, or summed up in an inexact one.
    pub more_writes: bool,
    /// The writes to the object that the path finally leads to, made while it led elsewhere or nowhere.
    pub earlier: Vec<Write>,
    /// The slots that finally hold that object, those of ended calls included.
    pub holders: Vec<Holder>,
    pub more_holders: bool,
    /// The objects inside it that were written to and have other holders too, which is how such writes spread.
    pub shared_parts: Vec<SharedPart>,
    /// The members that changed in inexact moments, spelled as they were then. A second run can watch just these.
    pub inexact_members: Vec<String>,
}

/// When and where something happened.
#[derive(Clone, Debug)]
pub struct Occasion {
    /// Counted from 1.
    pub step: usize,
    /// The position among the step's moments; None if the step has none.
    pub moment: Option<usize>,
    /// Empty if nothing is known but the step.
    pub stack: Stack,
    /// Whether the stack's innermost line did it. If not, it happened somewhere inside that line.
    pub exact: bool,
    /// Empty when it is not known.
    pub thread: Arc<str>,
    /// The first line of the step's source.
    pub statement: Arc<str>,
}

#[derive(Clone, Debug)]
pub struct Write {
    /// The slot, spelled from the history's path. For a set, a new order or a change of state, the object itself.
    pub path: String,
    /// For an element of a list or a member of a set, the path of that container.
    pub container: Option<String>,
    pub change: WriteKind,
    /// The repr before the write.
    pub old: Option<String>,
    /// The repr after the write.
    pub new: Option<String>,
    /// Whether the way to the slot enters an object of a library, other than the one that was asked about.
    pub is_inside_library: bool,
    pub occasion: Occasion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum WriteKind {
    Added,
    Changed,
    Removed,
    Reordered,
}

#[derive(Clone, Debug)]
pub struct Holder {
    pub path: String,
    /// Whether it is the slot at the path that the object was asked about by.
    pub is_subject: bool,
    /// Whether it is a local of an ended call other than the outermost, which the object only passed through.
    pub is_passing: bool,
    /// When the slot came to hold the object; None if that was not seen.
    pub since: Option<Occasion>,
}

#[derive(Clone, Debug)]
pub struct SharedPart {
    /// Spelled from the history's path.
    pub path: String,
    pub holders: Vec<Holder>,
}

#[derive(Debug, thiserror::Error)]
pub enum HistoryError {
    /// The path led nowhere at any time. The message offers the names that there are.
    #[error(transparent)]
    Path(#[from] PathError),
    #[error("what was recorded in step {0} does not fit the objects")]
    DoesNotFit(usize),
    #[error("cancelled")]
    Cancelled,
}

impl History {
    /// `graph` and `referrers` are as the last of `steps` left them.
    pub fn of(
        graph: &Graph,
        referrers: &Referrers,
        steps: &[Step],
        path: &str,
        progress: &Progress,
    ) -> Result<History, HistoryError> {
        let path = path.trim();
        let found = graph.locate(path);
        if let Err(error @ (PathError::Syntax(_) | PathError::NeedsCode)) = found {
            return Err(error.into());
        }
        let mut holders = Holders::of(graph, referrers, found.as_ref().ok());
        let mut history = History { path: path.to_owned(), ..History::default() };
        let mut has_existed = found.is_ok();
        let mut written = Vec::new();
        if !steps.is_empty() {
            let last = found.as_ref().ok().map(|&(_, value)| value);
            has_existed |= history.replay(graph, steps, last, &mut holders, &mut written, progress)?;
        }
        if let (Err(error), false) = (found, has_existed) {
            return Err(error.into());
        }
        history.more_holders = holders.has_more;
        history.holders = holders.finish();
        history.shared_parts = holders::shared_parts(graph, referrers, &written, &Replay::new(steps, progress))?;
        Ok(history)
    }

    /// Fills in the writes, and `written` with the members that they went to. `last` is what the path finally
    /// leads to. Returns whether it ever led anywhere.
    fn replay(
        &mut self,
        end: &Graph,
        steps: &[Step],
        last: Option<Value>,
        holders: &mut Holders,
        written: &mut Vec<(ObjectId, String)>,
        progress: &Progress,
    ) -> Result<bool, HistoryError> {
        let replay = Replay::new(steps, progress);
        let mut graph = replay.rewound(end)?;
        let mut subject = Subject::new(end, &mut graph, steps, &self.path);
        let spelling = Spelling::new(&mut graph, &self.path);
        let last_object = last.and_then(Value::as_object);
        let mut is_last_born = last_object.is_some_and(|id| !replay::creates(steps, id));
        let mut at_path = Tracker::new(&spelling);
        let mut elsewhere = Tracker::new(&spelling);
        let mut has_existed = subject.value().is_some();
        holders.begin(&graph);
        replay.for_each_moment(|moment| {
            let root = subject.value().and_then(Value::as_object);
            at_path.follow(&graph, root);
            elsewhere.follow(&graph, last_object.filter(|_| is_last_born && root != last_object));
            let before = [at_path.before(&mut graph, moment), elsewhere.before(&mut graph, moment)];
            let old = subject.before(&graph, moment.patch);
            moment.apply(&mut graph)?;
            for (tracker, pending) in [&mut at_path, &mut elsewhere].into_iter().zip(before) {
                tracker.after(&graph, moment, pending);
            }
            if let Some(write) = old.and_then(|old| subject.after(&graph, moment, old)) {
                at_path.writes.push(write);
            }
            holders.after(&graph, moment);
            has_existed |= subject.value().is_some();
            is_last_born |= last_object.is_some_and(|id| moment.patch.is_created(id));
            Ok(())
        })?;
        self.more_writes = at_path.writes.has_more;
        self.writes = at_path.writes.finish();
        self.inexact_members = at_path.inexact_members;
        *written = at_path.written_members;
        self.earlier = elsewhere.writes.finish();
        Ok(has_existed)
    }
}

impl Occasion {
    /// The frame to name first: the innermost outside the standard library, or else the innermost.
    pub fn writer(&self) -> Option<&Arc<StackFrame>> {
        StackFrame::writer(&self.stack)
    }
}

impl Write {
    /// Such as `order['tags'] gained 'discount'`.
    pub fn sentence(&self) -> String {
        let path = &self.path;
        let brief = |repr: &Option<String>| {
            let repr = repr.as_deref().unwrap_or_default();
            repr.char_indices().nth(SENTENCE_REPR).map_or(repr.to_owned(), |(end, _)| format!("{}…", &repr[..end]))
        };
        let old = brief(&self.old);
        let new = brief(&self.new);
        match (self.change, &self.container) {
            (WriteKind::Added, Some(container)) => format!("{container} gained {new}"),
            (WriteKind::Removed, Some(container)) => format!("{container} lost {old}"),
            (WriteKind::Added, None) => format!("{path} was set to {new}"),
            (WriteKind::Removed, None) => format!("{path} was removed; it was {old}"),
            (WriteKind::Changed, _) if old == new => format!("{path} changed, though it still reads {new}"),
            (WriteKind::Changed, _) => format!("{path} changed from {old} to {new}"),
            (WriteKind::Reordered, _) => format!("{path} was reordered to {new}"),
        }
    }
}
