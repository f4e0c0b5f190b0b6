//! Compares the slots in which a file refers to an object, after the objects themselves have been compared.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::likeness::{ALIKE, Features};
use super::walk::{Told, Walk};
use super::{Difference, Place, Sort};
use crate::graph::{Graph, Notation, ObjectId, Value};

/// A slot that holds a reference on one side or both.
#[derive(Clone, Copy)]
pub struct WaitingSlot {
    place: Place,
    told: Told,
    values: [Value; 2],
    is_same_path: bool,
}

#[derive(Default)]
pub struct References {
    /// Slots that define their object on one side. They come first, since they pair objects that others refer to.
    half: VecDeque<WaitingSlot>,
    rewritten: VecDeque<WaitingSlot>,
    /// Slots with the same path written on both sides. They come last, since what differs is elsewhere.
    unedited: VecDeque<WaitingSlot>,
    /// The pairs of objects for which a line says that one has taken the place of the other.
    replaced: FxHashSet<[ObjectId; 2]>,
    /// For each side, the objects defined in slots that only it has, with the index of that difference.
    unpaired: [FxHashMap<ObjectId, usize>; 2],
    /// The indexes of the removals that turned out to be one half of a move.
    renamed: FxHashSet<usize>,
}

impl References {
    /// Whether the slot holds a reference, and is dealt with here.
    pub fn put_off(&mut self, graphs: [&Graph; 2], place: Place, told: Told, values: [Value; 2]) -> bool {
        let is_same_path =
            written_path(graphs[0], values[0]).is_some_and(|old| Some(old) == written_path(graphs[1], values[1]));
        if values.iter().any(|value| value.as_object().is_none()) {
            // A plain value that has changed is reported at that path.
            return is_same_path;
        }
        let queue = match values.map(Value::is_reference) {
            [false, false] => return false,
            [true, true] if is_same_path => &mut self.unedited,
            [true, true] => &mut self.rewritten,
            _ => &mut self.half,
        };
        queue.push_back(WaitingSlot { place, told, values, is_same_path });
        true
    }

    pub fn next_waiting(&mut self) -> Option<WaitingSlot> {
        self.half.pop_front().or_else(|| self.rewritten.pop_front()).or_else(|| self.unedited.pop_front())
    }

    /// Is told of each difference as it is found.
    pub fn note(&mut self, index: usize, difference: &Difference) {
        let objects = difference.values.map(|value| value?.as_object());
        match (difference.sort, objects) {
            (Sort::Changed | Sort::Retargeted, [Some(old), Some(new)]) => drop(self.replaced.insert([old, new])),
            (Sort::Removed, [Some(id), _]) | (Sort::Added, [_, Some(id)]) => {
                let side = usize::from(difference.sort == Sort::Added);
                if !difference.values[side].is_some_and(Value::is_reference) {
                    self.unpaired[side].insert(id, index);
                }
            }
            _ => {}
        }
    }

    pub fn drop_renamed(&self, differences: &mut Vec<Difference>) {
        let mut indexes = 0..;
        differences.retain(|_| indexes.next().is_some_and(|index| !self.renamed.contains(&index)));
    }
}

/// The text of a reference that is a path through its own file.
fn written_path(graph: &Graph, value: Value) -> Option<&[u8]> {
    let is_path =
        matches!(graph.spelling(value)?.notation, Notation::Pointer | Notation::OwnFile | Notation::CyclePath);
    graph.reference_text(value).filter(|_| is_path)
}

impl Walk<'_> {
    pub fn compare_reference(&mut self, slot: WaitingSlot) {
        let WaitingSlot { place, told, values, is_same_path } = slot;
        let [Some(old), Some(new)] = values.map(Value::as_object) else { return };
        let ids = [old, new];
        if is_same_path && self.references.replaced.contains(&ids) {
            return;
        }
        let are_both_references = values.iter().all(|value| value.is_reference());
        let are_mutable = self.graphs[0].is_mutable(old) && self.graphs[1].is_mutable(new);
        if are_both_references && are_mutable && !self.follow_rename(ids) && self.is_retargeted(ids) {
            self.report(Sort::Retargeted, place, values.map(Some), None);
        } else {
            self.meet(place, told, values);
        }
    }

    fn partners(&self, ids: [ObjectId; 2]) -> [Option<ObjectId>; 2] {
        [0, 1].map(|side| self.diff.first_met[side].get(&ids[side]).map(|meeting| meeting.partner))
    }

    fn are_alike(&self, ids: [ObjectId; 2]) -> bool {
        let [old, new] = [0, 1].map(|side| Features::of(self.graphs[side], ids[side]));
        self.are_of_one_sort(ids) && old.likeness(&new) >= ALIKE
    }

    /// When a reference led to a removed object and leads to a like one that was added, that is one object, moved.
    fn follow_rename(&mut self, ids: [ObjectId; 2]) -> bool {
        let indexes = [0, 1].map(|side| self.references.unpaired[side].get(&ids[side]).copied());
        let [Some(removal), Some(addition)] = indexes else { return false };
        if self.partners(ids) != [None; 2] || self.references.replaced.contains(&ids) || !self.are_alike(ids) {
            return false;
        }
        let old_crumb = &self.diff.trail[self.diff.differences[removal].place.0];
        let (old_parent, old_hop) = (old_crumb.parents[0], old_crumb.hops[0]);
        let moved = &mut self.diff.differences[addition];
        moved.sort = Sort::Moved;
        moved.values[0] = Some(ids[0].into());
        let place = moved.place;
        self.diff.trail[place.0].parents[0] = old_parent;
        self.diff.trail[place.0].hops[0] = old_hop;
        self.references.renamed.insert(removal);
        self.meet(place, [false; 2], ids.map(Value::object));
        true
    }

    /// Whether the targets are two different things, each of which is accounted for where it is defined.
    fn is_retargeted(&self, ids: [ObjectId; 2]) -> bool {
        let partners = self.partners(ids);
        if partners[0] == Some(ids[1]) || partners[1] == Some(ids[0]) {
            return false;
        }
        let has_home = |side: usize| partners[side].is_some() || self.graphs[side].definition(ids[side]).is_some();
        let are_unrelated = || self.references.replaced.contains(&ids) || !self.are_alike(ids);
        has_home(0) && has_home(1) && (partners != [None; 2] || are_unrelated())
    }
}
