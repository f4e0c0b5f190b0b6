//! Takes records into the graph: new objects at once, and changes to the others as a patch.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::records::{Record, gather, is_keyed};
use super::wire::Wire;
use crate::graph::{Change, Detail, Edit, Graph, Kind, ObjectId, Part, Patch, Slot, Value};
use crate::os::memory::Prefault;

#[derive(Debug, thiserror::Error)]
#[error("the probe sent a faulty record for object #{0}")]
pub struct FaultyRecord(u32);

/// Adds the new objects to the graph, and returns the patch, not yet applied, that makes the others as recorded.
pub fn absorb(graph: &mut Graph, records: Vec<Record>) -> Result<Patch, FaultyRecord> {
    Intake::new(graph).finish(graph, records)
}

/// The records of one reply, which may be added while the rest are still to come.
///
/// A new object that is named before its own record stands in the graph as an empty one, so no id ever dangles.
pub struct Intake {
    first_new: u32,
    /// New objects are numbered without gaps, and each is named somewhere. So no true id is as high as this.
    id_limit: usize,
    /// Whether each new object has had its record.
    is_recorded: Vec<bool>,
    /// Records of new objects, from the first one that could not be read yet.
    waiting: VecDeque<Record>,
    of_old_objects: Vec<Record>,
    /// Spare memory for the slots of one record.
    slots: Vec<Slot>,
}

impl Intake {
    /// Nothing else may add objects to the graph until `finish`.
    pub fn new(graph: &Graph) -> Intake {
        Intake {
            first_new: graph.object_count() as u32,
            id_limit: graph.object_count(),
            is_recorded: Vec::new(),
            waiting: VecDeque::new(),
            of_old_objects: Vec::new(),
            slots: Vec::new(),
        }
    }

    pub fn add(&mut self, graph: &mut Graph, records: Vec<Record>) {
        let ids_named = |record: &Record| 2 + record.value_count();
        self.id_limit += records.iter().map(ids_named).sum::<usize>();
        while let Some(record) = self.waiting.pop_front() {
            if self.add_new(graph, &record).is_none() {
                self.waiting.push_front(record);
                break;
            }
        }
        for record in records {
            if record.id < self.first_new {
                gather(&mut self.of_old_objects, [record]);
            } else if !self.waiting.is_empty() || self.add_new(graph, &record).is_none() {
                self.waiting.push_back(record);
            }
        }
    }

    /// `records` are the last ones.
    pub fn finish(mut self, graph: &mut Graph, records: Vec<Record>) -> Result<Patch, FaultyRecord> {
        self.add(graph, records);
        if let Some(record) = self.waiting.front() {
            return Err(FaultyRecord(record.id));
        }
        // Only an object's last record counts.
        let mut seen = FxHashSet::default();
        let mut last: Vec<Record> = self.of_old_objects.drain(..).rev().filter(|last| seen.insert(last.id)).collect();
        let mut patch = Patch::default();
        while let Some(record) = last.pop() {
            let fault = FaultyRecord(record.id);
            self.add_changes(graph, record, &mut patch).ok_or(fault)?;
        }
        if let Some(offset) = self.is_recorded.iter().position(|&is_recorded| !is_recorded) {
            return Err(FaultyRecord(self.first_new + offset as u32));
        }
        patch.created = graph.ids().skip(self.first_new as usize).collect();
        Ok(patch)
    }

    /// Makes sure that the graph has an object of that number.
    #[inline]
    fn object(&mut self, graph: &mut Graph, id: u32) -> Option<ObjectId> {
        if id as usize >= self.id_limit {
            return None;
        }
        while graph.object_count() <= id as usize {
            graph.add_object(Kind::Opaque);
            self.is_recorded.push(false);
        }
        Some(ObjectId(id))
    }

    fn class_of(&mut self, graph: &mut Graph, record: &Record) -> Option<Option<ObjectId>> {
        match record.class {
            Some(class) => self.object(graph, class).map(Some),
            None => Some(None),
        }
    }

    /// None if the record is faulty, or names an object too far ahead. It can then be tried again.
    fn add_new(&mut self, graph: &mut Graph, record: &Record) -> Option<()> {
        let id = self.object(graph, record.id)?;
        let class = self.class_of(graph, record)?;
        let offset = (record.id - self.first_new) as usize;
        let is_first = !self.is_recorded[offset];
        if is_first && record.continues {
            return None;
        }
        for part in [Part::Attrs, Part::Items] {
            if is_first && record.keep == (0, 0) && record.values(part).is_empty() {
                continue;
            }
            let replaced = self.read_slots(graph, record, part)?;
            if record.continues {
                graph.splice(id, part, replaced, &self.slots);
            } else {
                graph.set_slots(id, part, &self.slots);
            }
        }
        graph.set_kind(id, record.kind);
        graph.set_class(id, class);
        if !is_first || record.detail.is_some() {
            graph.set_detail(id, record.detail.as_deref().filter(|detail| **detail != Detail::default()).cloned());
        }
        self.is_recorded[offset] = true;
        Some(())
    }

    fn add_changes(&mut self, graph: &mut Graph, record: Record, patch: &mut Patch) -> Option<()> {
        let (id, class) = (ObjectId(record.id), self.class_of(graph, &record)?);
        if record.continues {
            return None;
        }
        for part in [Part::Attrs, Part::Items] {
            let replaced = self.read_slots(graph, &record, part)?;
            // The patch keeps this memory, so it must not be what a longer record has left.
            self.slots.shrink_to_fit();
            patch.replace_range(graph, id, part, replaced, std::mem::take(&mut self.slots));
        }
        if graph.class(id) != class {
            patch.changes.push(Change { object: id, edit: Edit::Class { old: graph.class(id), new: class } });
        }
        let detail = record.detail.filter(|detail| **detail != Detail::default());
        if graph.detail(id) != detail.as_deref() {
            let old = graph.detail(id).cloned().map(Box::new);
            patch.changes.push(Change { object: id, edit: Edit::Detail { old, new: detail } });
        }
        Some(())
    }

    /// Fills `slots` with those that the record has of one part, and returns the range of the graph's that they replace.
    fn read_slots(&mut self, graph: &mut Graph, record: &Record, part: Part) -> Option<Range<usize>> {
        let (id, is_keyed) = (ObjectId(record.id), is_keyed(record.kind, part));
        let (width, length) = (1 + usize::from(is_keyed), graph.slots(id, part).len());
        let (head, tail) = if part == Part::Attrs { (0, 0) } else { record.keep };
        let replaced =
            if record.continues { length..length } else { head / width..length.checked_sub(tail / width)? };
        graph.slots(id, part).get(replaced.clone())?;
        let count = record.values(part).len() / width;
        self.slots.clear();
        self.slots.reserve(count);
        if let Some(prefault) = Prefault::for_job_of(count * size_of::<Slot>()) {
            prefault.soon(&self.slots.spare_capacity_mut()[count / 2..count]);
            prefault.soon(graph.room_to_grow(id, part, count.saturating_sub(replaced.len())));
        }
        let mut wires = record.values(part).iter();
        for index in replaced.start..replaced.start + count {
            let old = if index < length { graph.slots(id, part)[index] } else { Slot::element(Value::NONE) };
            let key = if is_keyed { self.value(graph, wires.next()?, old.key)? } else { Value::NONE };
            let value = self.value(graph, wires.next()?, old.value)?;
            self.slots.push(Slot { key, value });
        }
        Some(replaced)
    }

    /// Text that the object already holds in that place, as `old`, is not stored again.
    #[inline(always)]
    fn value(&mut self, graph: &mut Graph, wire: Wire<&[u8]>, old: Value) -> Option<Value> {
        match wire {
            wire if wire.is(graph, old) => Some(old),
            Wire::Object(id) if id < self.first_new => Some(Value::reference(ObjectId(id))),
            Wire::Object(id) => self.object(graph, id).map(Value::object),
            wire => wire.store(graph),
        }
    }
}
