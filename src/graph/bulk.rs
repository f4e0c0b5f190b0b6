//! Whole-arena operations for loaders. None of them is for a graph whose timeline has begun.

use std::collections::TryReserveError;
use std::mem::MaybeUninit;

use super::arena::{Graph, Object, Storage};
use super::kind::Kind;
use super::value::{ObjectId, Part, Slot, Value};

impl Graph {
    /// A graph with no objects, in which this graph's plain values are valid.
    pub fn with_same_texts(&self) -> Graph {
        let mut graph = Graph::default();
        graph.texts = self.texts.clone();
        graph
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    /// Makes room ahead of time, so that running out of memory is an error and not an abort.
    pub fn try_reserve(&mut self, objects: usize, slots: usize) -> Result<(), TryReserveError> {
        self.objects.try_reserve(objects)?;
        self.slots.try_reserve(slots)
    }

    /// The memory in which the next slots will be stored.
    pub fn spare_slots(&mut self) -> &[MaybeUninit<Slot>] {
        self.slots.spare()
    }

    /// From now on, copies of the graph share the slots that it has so far.
    pub fn end_loading(&mut self) {
        self.slots.end_loading();
    }

    /// Takes back the objects and slots that were added since there were this many. Nothing may still hold them.
    pub fn truncate(&mut self, objects: usize, slots: usize) {
        for id in self.ids().skip(objects) {
            self.overridden.remove(&id);
        }
        self.objects.truncate(objects);
        self.slots.truncate(slots);
    }

    /// Empties an object, so that new slots for it are packed rather than spilled.
    pub fn reset(&mut self, id: ObjectId, kind: Kind) {
        self.objects[id.index()] = Object { has_detail: self.objects[id.index()].has_detail, ..Object::empty(kind) };
        self.overridden.remove(&id);
    }

    /// Removes items in place.
    pub fn retain_items(&mut self, id: ObjectId, keep: impl Fn(&Graph, &Slot) -> bool) {
        let (mut kept, length) = (0, self.items(id).len());
        for index in 0..length {
            let slot = self.items(id)[index];
            if keep(self, &slot) {
                self.slots_mut(id, Part::Items)[kept] = slot;
                kept += 1;
            }
        }
        match self.objects[id.index()].storage {
            Storage::Packed(Part::Items) => self.objects[id.index()].len = kept as u32,
            _ => self.splice(id, Part::Items, kept..length, &[]),
        }
    }

    /// Passes every key and value that is an object through `replace`.
    pub fn replace_objects(&mut self, mut replace: impl FnMut(ObjectId, Value) -> Value) {
        let mut replace_in = |slots: &mut [Slot]| {
            for value in slots.iter_mut().flat_map(|slot| [&mut slot.key, &mut slot.value]) {
                if let Some(id) = value.as_object() {
                    *value = replace(id, *value);
                }
            }
        };
        for id in self.ids() {
            replace_in(self.slots_mut(id, Part::Attrs));
            replace_in(self.slots_mut(id, Part::Items));
        }
        self.overridden.values_mut().for_each(|slots| replace_in(slots));
    }

    /// Drops what the names do not reach and numbers the rest without gaps, in the same order.
    /// Returns the number that each object had before.
    pub fn drop_unreachable(&mut self) -> Vec<ObjectId> {
        let reached = self.reached();
        let numbers: Vec<ObjectId> = (reached.iter())
            .scan(0, |next, &kept| Some(ObjectId(std::mem::replace(next, *next + u32::from(kept)))))
            .collect();
        let renumbered = |id: ObjectId| reached[id.index()].then(|| numbers[id.index()]);
        let mut kept = reached.iter();
        self.objects.retain(|_| kept.next() == Some(&true));
        self.objects.iter_mut().for_each(|object| object.class = numbers[object.class.index()]);
        self.details = self.details.drain().filter_map(|(id, detail)| Some((renumbered(id)?, detail))).collect();
        self.overridden = self.overridden.drain().filter_map(|(id, slots)| Some((renumbered(id)?, slots))).collect();
        self.replace_objects(|id, value| value.with_object(numbers[id.index()]));
        for spelling in &mut self.texts.spellings {
            spelling.start = renumbered(spelling.start).unwrap_or(ObjectId::NAMES);
            if let Some(id) = spelling.target.as_object() {
                spelling.target = renumbered(id).unwrap_or(ObjectId::NAMES).into();
            }
        }
        (0..reached.len() as u32).map(ObjectId).filter(|id| reached[id.index()]).collect()
    }

    fn reached(&self) -> Vec<bool> {
        let mut reached = vec![false; self.object_count()];
        reached[ObjectId::NAMES.index()] = true;
        let mut pending = vec![ObjectId::NAMES];
        while let Some(id) = pending.pop() {
            let mut reach = |held: ObjectId| {
                if !std::mem::replace(&mut reached[held.index()], true) {
                    pending.push(held);
                }
            };
            self.for_each_held(id, &mut reach);
            self.overridden(id).iter().flat_map(Slot::objects).for_each(reach);
        }
        reached
    }
}
