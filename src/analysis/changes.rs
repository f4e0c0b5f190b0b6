//! What a patch means to the user: which names were rebound, which objects mutated, and in which slots.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::referrers::Referrers;
use crate::graph::{Edit, Graph, Kind, ObjectId, Part, Patch, PlainKey, Role, Slot, Tag, Value, Via};

/// Of a longer run of added elements, the rest are known by their indexes alone.
const LISTED_ADDITIONS: usize = 10_000;

#[derive(Clone, Copy, Debug)]
pub struct SlotChange {
    pub part: Part,
    /// Where the slot is now, or where it was if it has been removed.
    pub index: usize,
    /// None for an element.
    pub key: Value,
    /// None when the slot was added.
    pub old: Option<Value>,
    /// None when the slot was removed.
    pub new: Option<Value>,
}

#[derive(Clone, Debug)]
pub struct ObjectChange {
    pub id: ObjectId,
    /// Empty when only the order, the class or the detail changed.
    pub slots: Vec<SlotChange>,
    /// The indexes of added elements that `slots` leaves out, because there are so many.
    pub further_added: Range<usize>,
    pub reordered: bool,
    /// The class that it had, if `__class__` was assigned.
    pub old_class: Option<Option<ObjectId>>,
    /// The label that it had, if its detail changed.
    pub old_label: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Changes {
    /// The names, and the frames of paused calls, whose variables were set or deleted.
    pub rebound: Vec<ObjectChange>,
    /// Objects that existed before, are still reachable and changed, by rising id.
    pub mutated: Vec<ObjectChange>,
}

impl Changes {
    /// `graph` and `referrers` are as the patch left them.
    pub fn of(graph: &Graph, referrers: &Referrers, patch: &Patch) -> Changes {
        let mut touched: Vec<_> = patch.changes.iter().filter(|change| referrers.is_reachable(change.object)).collect();
        touched.sort_by_key(|change| change.object);
        let groups = touched.chunk_by(|a, b| a.object == b.object);
        let changed =
            groups.filter_map(|group| describe(graph, group[0].object, group.iter().map(|change| &change.edit)));
        let (rebound, mutated) = changed.partition(|change| graph.kind(change.id).is_scope());
        Changes { rebound, mutated }
    }

    pub fn get(&self, id: ObjectId) -> Option<&ObjectChange> {
        [&self.mutated, &self.rebound]
            .into_iter()
            .find_map(|changes| changes.binary_search_by_key(&id, |change| change.id).ok().map(|index| &changes[index]))
    }

    /// The top-level names that were set or deleted. A paused call's frame is not one of the user's names.
    pub fn bound(&self, graph: &Graph) -> impl Iterator<Item = &SlotChange> {
        let slots = self.get(ObjectId::NAMES).into_iter().flat_map(|names| &names.slots);
        slots.filter(|slot| !slot.is_frame(graph))
    }

    /// The mutated objects, and all through which one of them is seen.
    pub fn seen_through(&self, graph: &Graph, referrers: &Referrers) -> FxHashSet<ObjectId> {
        let mut pending: Vec<(ObjectId, bool)> = self.mutated.iter().map(|change| (change.id, true)).collect();
        let mut seen: FxHashSet<ObjectId> = pending.iter().map(|&(id, _)| id).collect();
        while let Some((id, instances_see_it)) = pending.pop() {
            let is_data = graph.role(id.into()) == Role::Value;
            for &holder in referrers.holders(id) {
                if (instances_see_it || graph.class(holder) != Some(id)) && seen.insert(holder) {
                    pending.push((holder, is_data && (instances_see_it || graph.kind(id) != Kind::Class)));
                }
            }
        }
        seen
    }
}

impl ObjectChange {
    pub fn slot_count(&self) -> usize {
        self.slots.len() + self.further_added.len()
    }

    pub fn is_further_added(&self, via: Via) -> bool {
        matches!(via, Via::Item(index) if self.further_added.contains(&(index as usize)))
    }
}

impl SlotChange {
    pub fn is_frame(&self, graph: &Graph) -> bool {
        self.new.or(self.old).and_then(Value::as_object).is_some_and(|id| graph.kind(id) == Kind::Frame)
    }
}

fn describe<'p>(graph: &Graph, id: ObjectId, edits: impl Iterator<Item = &'p Edit>) -> Option<ObjectChange> {
    let kind = graph.kind(id);
    let mut change =
        ObjectChange { id, slots: Vec::new(), further_added: 0..0, reordered: false, old_class: None, old_label: None };
    let mut keyed: [(Vec<Placed>, Vec<Placed>); 2] = Default::default();
    for edit in edits {
        match edit {
            Edit::Class { old, .. } => change.old_class = Some(*old),
            Edit::Detail { old, new } => {
                // The rest of a detail describes the object, and is not part of its value.
                let [old, new] =
                    [old, new].map(|side| side.as_ref().map_or(("", ""), |d| (&d.label[..], &d.state[..])));
                change.old_label = (old != new).then(|| old.0.to_owned());
            }
            // Importing a module binds no name.
            Edit::Splice { part: Part::Items, .. } if kind == Kind::Names => {}
            Edit::Splice { part: Part::Items, at, removed, inserted } if !kind.has_keys() && !kind.is_set() => {
                let mut listed = removed.len().max(inserted.len());
                if inserted.len() > removed.len() + LISTED_ADDITIONS && change.further_added.is_empty() {
                    listed = removed.len() + LISTED_ADDITIONS;
                    change.further_added = at + listed..at + inserted.len();
                }
                for offset in 0..listed {
                    let [old, new] = [removed, inserted].map(|slots| slots.get(offset).map(|slot| slot.value));
                    if !old.zip(new).is_some_and(|(old, new)| graph.same(old, new)) {
                        change.slots.push(SlotChange {
                            part: Part::Items,
                            index: at + offset,
                            key: Value::NONE,
                            old,
                            new,
                        });
                    }
                }
            }
            Edit::Splice { part, at, removed, inserted } => {
                // An instance shows its `__dict__` once something else holds it too. That is no change of its own.
                let counts = |(_, slot): &Placed| *part == Part::Items || graph.text(slot.key) != b"__dict__";
                let (old, new) = &mut keyed[*part as usize];
                old.extend((*at..).zip(removed.iter().copied()).filter(counts));
                new.extend((*at..).zip(inserted.iter().copied()).filter(counts));
            }
        }
    }
    for (part, (old, new)) in [Part::Attrs, Part::Items].into_iter().zip(keyed) {
        let by_value = part == Part::Items && kind.is_set();
        let order_counts = !by_value && !kind.is_scope() && kind != Kind::Class;
        let before = change.slots.len();
        change.slots.extend(match_by_key(graph, part, by_value, &old, &new));
        let moved = || old.iter().zip(&new).any(|(old, new)| !graph.same_slot(&old.1, &new.1));
        change.reordered |= order_counts && change.slots.len() == before && moved();
    }
    let changed =
        !change.slots.is_empty() || change.reordered || change.old_class.is_some() || change.old_label.is_some();
    changed.then_some(change)
}

/// A slot and its index.
type Placed = (usize, Slot);

fn match_by_key(graph: &Graph, part: Part, by_value: bool, old: &[Placed], new: &[Placed]) -> Vec<SlotChange> {
    let identity = |slot: &Slot| -> (Tag, Option<ObjectId>, Option<PlainKey<'_>>) {
        let key = if by_value { slot.value } else { slot.key };
        (key.tag(), key.as_object(), graph.plain_key(key))
    };
    let mut gone: FxHashMap<_, Placed> = old.iter().map(|placed| (identity(&placed.1), *placed)).collect();
    let mut changes = Vec::new();
    for &(index, slot) in new {
        let old = gone.remove(&identity(&slot)).map(|(_, slot)| slot.value);
        if !old.is_some_and(|old| graph.same(old, slot.value)) {
            changes.push(SlotChange { part, index, key: slot.key, old, new: Some(slot.value) });
        }
    }
    let removed = old.iter().filter(|(_, slot)| gone.contains_key(&identity(slot)));
    changes.extend(removed.map(|&(index, slot)| SlotChange {
        part,
        index,
        key: slot.key,
        old: Some(slot.value),
        new: None,
    }));
    changes
}
