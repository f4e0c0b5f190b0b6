//! What the rules need to know about earlier moments and steps, and about the source.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Field, Line, Setter};
use super::stacks::own_frame;
use crate::analysis::changes::Changes;
use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, Kind, ObjectId, Patch, Stack, StackFrame, Value};

/// Of one patch, only this many objects and slots are remembered.
const MOST_OF_A_PATCH: usize = 1000;
/// A table that reaches this size starts afresh.
const LARGEST_TABLE: usize = 100_000;
const MOST_RECENT: usize = 100;
const MOST_COLLECTIONS: usize = 200;

/// Counts the patches that have been recorded.
pub type Time = u64;

/// The line at which a holder came to hold an object that something else held too.
pub struct SharedSince {
    pub frame: Arc<StackFrame>,
    pub time: Time,
}

/// A container that a line filled with the values of attributes or keys.
pub struct Collection {
    pub container: ObjectId,
    /// The names of those attributes and keys. One that is empty stands for any key.
    pub fields: Vec<String>,
    /// The objects from which the line could reach them.
    pub sources: Vec<ObjectId>,
    /// An object with this index or a higher one did not exist then.
    pub object_count: usize,
    pub frame: Arc<StackFrame>,
}

#[derive(Default)]
pub struct Memory {
    lines: FxHashMap<Arc<StackFrame>, Line>,
    /// Whether each method that may be a setter only stores, by a name such as `Shelf.books`.
    setters: FxHashMap<String, bool>,
    declared_fields: FxHashSet<String>,
    now: Time,
    /// When the running step began, and when each step in effect began, by its number.
    step_start: Time,
    step_starts: Vec<(usize, Time)>,
    last_changed: FxHashMap<ObjectId, Time>,
    /// The latest changed objects of the running step, each with the depth of the stack that changed it.
    /// An entry without an object marks a return to that depth.
    recent: VecDeque<(Option<ObjectId>, usize)>,
    /// The objects that the running step has last changed far from the script's own lines.
    changed_deep: FxHashSet<ObjectId>,
    was_last_moment_deep: bool,
    /// The objects that were assigned to a class after it had been made.
    assigned_to_class: FxHashSet<ObjectId>,
    /// By holder and held object.
    shared_since: FxHashMap<(ObjectId, ObjectId), SharedSince>,
    collections: VecDeque<(Collection, Time)>,
}

impl Memory {
    pub fn learn_source(&mut self, lines: Vec<Line>, setters: Vec<Setter>, fields: Vec<Field>) {
        self.declared_fields.extend(fields.into_iter().map(|field| field.name));
        for line in lines {
            if let Some(frame) = line.stack.first() {
                self.lines.insert(frame.clone(), line);
            }
        }
        self.setters.extend(setters.into_iter().map(|setter| (setter.name, setter.only_stores)));
    }

    /// Takes in a patch that the rules have seen.
    pub fn record(&mut self, graph: &Graph, referrers: &Referrers, patch: &Patch, changes: &Changes, stack: &Stack) {
        self.now += 1;
        if self.last_changed.len() >= LARGEST_TABLE {
            self.last_changed.clear();
        }
        if self.shared_since.len() >= LARGEST_TABLE {
            self.shared_since.clear();
        }
        if self.assigned_to_class.len() >= LARGEST_TABLE {
            self.assigned_to_class.clear();
        }
        for change in changes.mutated.iter().take(MOST_OF_A_PATCH) {
            if graph.kind(change.id) == Kind::Class {
                self.assigned_to_class.extend(change.slots.iter().filter_map(|slot| slot.new?.as_object()));
            }
            self.last_changed.insert(change.id, self.now);
            self.recent.push_back((Some(change.id), stack.len()));
        }
        if self.recent.back().is_some_and(|&(_, depth)| depth > stack.len()) {
            self.recent.push_back((None, stack.len()));
        }
        self.recent.drain(..self.recent.len().saturating_sub(MOST_RECENT));
        let Some(frame) = own_frame(stack) else { return };
        let filled = changes.mutated.iter().chain(&changes.rebound);
        let filled = filled.flat_map(|change| change.slots.iter().filter_map(|slot| Some((change.id, slot.new?))));
        let created = patch.created.iter().filter(|&&id| graph.kind(id) != Kind::Frame).flat_map(|&id| {
            graph.attrs(id).iter().chain(graph.items(id)).map(move |slot| -> (ObjectId, Value) { (id, slot.value) })
        });
        for (holder, value) in filled.chain(created).take(MOST_OF_A_PATCH) {
            if let Some(held) = value.as_object().filter(|&held| referrers.count(held) > 1 && graph.is_mutable(held)) {
                self.shared_since.insert((holder, held), SharedSince { frame: frame.clone(), time: self.now });
            }
        }
    }

    pub fn note_depth(&mut self, changes: &Changes, is_deep: bool) {
        self.was_last_moment_deep = is_deep;
        for change in &changes.mutated {
            if is_deep {
                self.changed_deep.insert(change.id);
            } else {
                self.changed_deep.remove(&change.id);
            }
        }
    }

    pub fn add_collections(&mut self, collections: Vec<Collection>) {
        for collection in collections {
            self.collections.retain(|(known, _)| known.container != collection.container);
            if self.collections.len() == MOST_COLLECTIONS {
                self.collections.pop_front();
            }
            self.collections.push_back((collection, self.now + 1));
        }
    }

    /// Forgets what was learned in the steps that an undo has taken back. The running step takes their place.
    pub fn forget_steps_from(&mut self, number: usize) {
        let kept = self.step_starts.partition_point(|&(step, _)| step < number);
        let Some(&(_, start)) = self.step_starts.get(kept) else { return };
        let undone = start + 1..=self.step_start;
        self.step_starts.truncate(kept);
        self.shared_since.retain(|_, since| !undone.contains(&since.time));
        self.collections.retain(|(_, time)| !undone.contains(time));
    }

    pub fn end_step(&mut self, number: usize) {
        self.step_starts.push((number, self.step_start));
        self.now += 1;
        self.step_start = self.now;
        self.recent.clear();
        self.changed_deep.clear();
        self.was_last_moment_deep = false;
    }

    pub fn line(&self, frame: &StackFrame) -> Option<&Line> {
        self.lines.get(frame)
    }

    /// None if the method's class has no hooks.
    pub fn setter_only_stores(&self, qualname: &str) -> Option<bool> {
        self.setters.get(qualname.rsplit("<locals>.").next()?).copied()
    }

    /// By a name such as `Shelf.width`.
    pub fn is_declared_field(&self, name: &str) -> bool {
        self.declared_fields.contains(name)
    }

    /// Zero if it has not been seen to change.
    pub fn last_changed(&self, id: ObjectId) -> Time {
        self.last_changed.get(&id).copied().unwrap_or(0)
    }

    pub fn was_assigned_to_class(&self, id: ObjectId) -> bool {
        self.assigned_to_class.contains(&id)
    }

    pub fn was_changed_deep(&self, id: ObjectId) -> bool {
        self.changed_deep.contains(&id)
    }

    pub fn was_last_moment_deep(&self) -> bool {
        self.was_last_moment_deep
    }

    /// The latest objects that the running step has changed.
    pub fn recently_changed(&self) -> impl Iterator<Item = ObjectId> {
        self.recent.iter().rev().filter_map(|&(id, _)| id)
    }

    /// What was changed inside the calls that the line at this depth has just made.
    pub fn changed_in_calls_from(&self, depth: usize) -> impl Iterator<Item = ObjectId> {
        self.recent.iter().rev().take_while(move |&&(_, changed_at)| changed_at > depth).filter_map(|&(id, _)| id)
    }

    pub fn shared_since(&self, holder: ObjectId, held: ObjectId) -> Option<&SharedSince> {
        self.shared_since.get(&(holder, held))
    }

    /// The latest first.
    pub fn collections(&self) -> impl Iterator<Item = &Collection> {
        self.collections.iter().rev().map(|(collection, _)| collection)
    }
}
