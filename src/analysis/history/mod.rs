//! Who changed an object: every write to it and to all that it holds, and where each holder got it.
//!
//! A private copy of the graph is taken back to the start, and the recorded moments are applied to it one by one.

mod holders;
mod members;
mod parts;
mod replay;
mod slot_changes;
mod subject;
mod summary;
#[cfg(test)]
pub mod tests;
mod tracker;
mod writes;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::holders::Holders;
use self::parts::Part;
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
    /// The writes to the object that the path finally leads to, and to its shared parts, made before the path reached them.
    pub earlier: Vec<Write>,
    /// The slots that finally hold that object, those of ended calls included.
    pub holders: Vec<Holder>,
    pub more_holders: bool,
    /// The objects inside it that have other holders too, which is how writes spread. Those written to come first.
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
            let parts_of = |(located, value): &(_, Value)| parts::parts_of(graph, referrers, path, located, *value);
            let parts = found.as_ref().map(parts_of).unwrap_or_default();
            let replayed = history.replay(graph, steps, last, &parts, &mut holders, progress)?;
            has_existed |= replayed.has_existed;
            written = replayed.written;
            for part in parts.into_iter().filter(|part| part.only_slot.is_none()) {
                if written.iter().all(|&(id, _)| id != part.id) {
                    written.push((part.id, part.path));
                }
            }
        }
        if let (Err(error), false) = (found, has_existed) {
            return Err(error.into());
        }
        history.more_holders = holders.has_more;
        history.holders = holders.finish();
        history.shared_parts = holders::shared_parts(graph, referrers, &written, &Replay::new(steps, progress))?;
        Ok(history)
    }

    /// Fills in the writes. `last` is what the path finally leads to.
    fn replay(
        &mut self,
        end: &Graph,
        steps: &[Step],
        last: Option<Value>,
        parts: &[Part],
        holders: &mut Holders,
        progress: &Progress,
    ) -> Result<Replayed, HistoryError> {
        let replay = Replay::new(steps, progress);
        let mut graph = replay.rewound(end)?;
        let mut subject = Subject::new(end, &mut graph, steps, &self.path);
        let spelling = Spelling::new(&mut graph, &self.path);
        let last_object = last.and_then(Value::as_object);
        let mut is_last_born = last_object.is_some_and(|id| !replay::creates(steps, id));
        let mut at_path = Tracker::new(&spelling);
        let mut elsewhere = Tracker::new(&spelling);
        let part_spellings: Vec<Spelling> = parts.iter().map(|part| Spelling::beside_another(&part.path)).collect();
        let mut in_parts: Vec<Tracker> = part_spellings.iter().map(Tracker::new).collect();
        let mut unborn_parts: Vec<ObjectId> = parts.iter().map(|part| part.id).collect();
        unborn_parts.retain(|&id| replay::creates(steps, id));
        let mut has_existed = subject.value().is_some();
        holders.begin(&graph);
        replay.for_each_moment(|moment| {
            let root = subject.value().and_then(Value::as_object);
            at_path.follow(&graph, root);
            elsewhere.follow(&graph, last_object.filter(|_| is_last_born && root != last_object));
            for (part, tracker) in parts.iter().zip(&mut in_parts) {
                let is_reached = at_path.may_have(part.id) || elsewhere.may_have(part.id) || subject.passes(part.id);
                tracker.follow(&graph, Some(part.id).filter(|id| !is_reached && !unborn_parts.contains(id)));
            }
            let mut trackers: Vec<&mut Tracker> =
                [&mut at_path, &mut elsewhere].into_iter().chain(&mut in_parts).collect();
            let before: Vec<_> = trackers.iter_mut().map(|tracker| tracker.before(&mut graph, moment)).collect();
            let old = subject.before(&graph, moment.patch);
            moment.apply(&mut graph)?;
            for (tracker, pending) in trackers.into_iter().zip(before) {
                tracker.after(&graph, moment, pending);
            }
            if let Some(write) = old.and_then(|old| subject.after(&graph, moment, old)) {
                at_path.writes.push(write);
            }
            holders.after(&graph, moment);
            has_existed |= subject.value().is_some();
            is_last_born |= last_object.is_some_and(|id| moment.patch.is_created(id));
            unborn_parts.retain(|&id| !moment.patch.is_created(id));
            Ok(())
        })?;
        self.more_writes = at_path.writes.has_more;
        self.writes = at_path.writes.finish();
        self.inexact_members = at_path.inexact_members;
        self.earlier = elsewhere.writes.finish();
        for (part, tracker) in parts.iter().zip(in_parts) {
            let matters = |write: &Write| part.only_slot.as_ref().is_none_or(|slot| *slot == write.path);
            self.earlier.extend(tracker.writes.finish().into_iter().filter(matters));
        }
        self.earlier.sort_by_key(|write| (write.occasion.step, write.occasion.moment));
        // One part may lie inside another.
        let time_and_place = |write: &Write| (write.occasion.step, write.occasion.moment, write.path.clone());
        let mut told = FxHashSet::default();
        self.earlier.retain(|write| told.insert((time_and_place(write), write.new.clone())));
        Ok(Replayed { has_existed, written: at_path.written_members })
    }
}

struct Replayed {
    /// Whether the path ever led anywhere.
    has_existed: bool,
    /// The members that were written to, with their paths.
    written: Vec<(ObjectId, String)>,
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
