//! Decides what became of a reference: its target is the same, has moved, or is another object.

use super::Sort;
use super::likeness::{ALIKE, Features};
use super::references::WaitingSlot;
use super::walk::Walk;
use crate::graph::{ObjectId, Value};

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
