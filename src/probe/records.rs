//! Objects as they travel between the graph and the probe.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::wire::{Wire, Wires};
use crate::graph::{Change, Detail, Edit, Graph, Kind, ObjectId, Part, Patch, Slot, Value};

/// The whole state of one object.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub id: u32,
    kind: Kind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    class: Option<u32>,
    #[serde(default, skip_serializing_if = "Wires::is_empty")]
    attrs: Wires,
    #[serde(default, skip_serializing_if = "Wires::is_empty")]
    items: Wires,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    detail: Option<Box<Detail>>,
    /// How many entries at the start and the end of `items` are unchanged and left out.
    #[serde(default, skip_serializing)]
    keep: (usize, usize),
    /// Its slots follow those of the object's previous record, as a further part of that.
    #[serde(default, skip_serializing)]
    continues: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("the probe sent a faulty record for object #{0}")]
pub struct FaultyRecord(u32);

impl Record {
    pub fn of(graph: &Graph, id: ObjectId) -> Record {
        let flat = |part| {
            let skipped = usize::from(!is_keyed(graph.kind(id), part));
            let values = graph.slots(id, part).iter().flat_map(|slot| [slot.key, slot.value].into_iter().skip(skipped));
            values.map(|value| Wire::lent(graph, value)).collect()
        };
        let (class, detail) = (graph.class(id).map(|class| class.0), graph.detail(id).cloned().map(Box::new));
        let (attrs, items) = (flat(Part::Attrs), flat(Part::Items));
        Record { id: id.0, kind: graph.kind(id), class, attrs, items, detail, keep: (0, 0), continues: false }
    }

    pub fn value_count(&self) -> usize {
        self.attrs.len() + self.items.len()
    }

    /// The objects that the graph's object holds, in slots that this record replaces, and that the record lacks.
    pub fn objects_let_go<'g>(&self, graph: &'g Graph) -> impl Iterator<Item = ObjectId> + use<'g> {
        let id = Some(ObjectId(self.id)).filter(|id| id.index() < graph.object_count());
        let (attrs, items) = id.map_or((&[][..], &[][..]), |id| (graph.attrs(id), graph.items(id)));
        let width = 1 + usize::from(self.kind.has_keys());
        let replaced = items.get(self.keep.0 / width..items.len().saturating_sub(self.keep.1 / width));
        let object = |wire| if let Wire::Object(id) = wire { Some(ObjectId(id)) } else { None };
        let held: FxHashSet<ObjectId> = self.attrs.iter().chain(self.items.iter()).filter_map(object).collect();
        attrs.iter().chain(replaced.unwrap_or_default()).flat_map(Slot::objects).filter(move |id| !held.contains(id))
    }

    /// That of the names, with only those for which `is_sent` holds.
    pub fn of_some_names(graph: &Graph, is_sent: impl Fn(&Slot) -> bool) -> Record {
        let sent = graph.attrs(ObjectId::NAMES).iter().filter(|slot| is_sent(slot));
        let attrs = sent.flat_map(|slot| [slot.key, slot.value]).map(|value| Wire::lent(graph, value)).collect();
        Record { attrs, ..Record::of(graph, ObjectId::NAMES) }
    }

    /// For a record of the names from a probe that was sent only some of them: puts the others back in their places.
    pub fn restore_withheld_names(&mut self, graph: &Graph) {
        let recorded = std::mem::take(&mut self.attrs);
        let mut unplaced: FxHashMap<&[u8], _> = recorded.pairs().map(|(name, value)| (name.text(), value)).collect();
        let mut names = Vec::new();
        for slot in graph.attrs(ObjectId::NAMES) {
            let is_call = slot.value.as_object().is_some_and(|id| graph.kind(id) == Kind::Frame);
            let withheld = || (!is_call).then(|| Wire::lent(graph, slot.value));
            if let Some(value) = unplaced.remove(graph.text(slot.key)).or_else(withheld) {
                names.push((Wire::lent(graph, slot.key), value));
            }
        }
        names.extend(recorded.pairs().filter(|(name, _)| unplaced.contains_key(name.text())));
        self.attrs = names.into_iter().flat_map(|(name, value)| [name, value]).collect();
    }

    /// Fills `slots` with those that the record has of one part, and returns the range of the graph's that they replace.
    /// Text that the object already holds in that place is not stored again.
    fn read_slots(&self, graph: &mut Graph, part: Part, first_new: u32, slots: &mut Vec<Slot>) -> Option<Range<usize>> {
        let (id, width) = (ObjectId(self.id), 1 + usize::from(is_keyed(self.kind, part)));
        let (flat, (head, tail)) = if part == Part::Attrs { (&self.attrs, (0, 0)) } else { (&self.items, self.keep) };
        let replaced = head / width..graph.slots(id, part).len().checked_sub(tail / width)?;
        graph.slots(id, part).get(replaced.clone())?;
        slots.clear();
        slots.reserve(flat.len() / width);
        let mut wires = flat.iter();
        for index in (replaced.start..).take(flat.len() / width) {
            let old = graph.slots(id, part).get(index).copied().unwrap_or(Slot::element(Value::NONE));
            let mut next_in_place_of = |old| match wires.next()? {
                wire if wire.is(graph, old) => Some(old),
                Wire::Object(id) if id < first_new => Some(Value::reference(ObjectId(id))),
                wire => wire.store(graph),
            };
            let key = if width == 2 { next_in_place_of(old.key)? } else { Value::NONE };
            slots.push(Slot { key, value: next_in_place_of(old.value)? });
        }
        Some(replaced)
    }
}

fn is_keyed(kind: Kind, part: Part) -> bool {
    part == Part::Attrs || kind.has_keys()
}

/// Adds records as they arrive, and joins the parts of a long one.
pub fn gather(gathered: &mut Vec<Record>, arrived: Vec<Record>) {
    gathered.reserve(arrived.len());
    for record in arrived {
        let begun = if record.continues { gathered.iter_mut().rfind(|begun| begun.id == record.id) } else { None };
        match begun {
            Some(begun) => {
                begun.attrs.append(&record.attrs);
                begun.items.append(&record.items);
            }
            None => gathered.push(record),
        }
    }
}

/// Where each object's last record is, since that is the one that counts.
struct LastRecords {
    first_new: u32,
    /// New objects are numbered without gaps, so these need no hashing.
    of_new: Vec<Option<usize>>,
    of_others: FxHashMap<u32, usize>,
}

impl LastRecords {
    fn of(records: &[Record], first_new: u32) -> LastRecords {
        let mut last = LastRecords { first_new, of_new: vec![None; records.len()], of_others: FxHashMap::default() };
        for (index, record) in records.iter().enumerate() {
            match record.id.checked_sub(first_new).and_then(|offset| last.of_new.get_mut(offset as usize)) {
                Some(place) => *place = Some(index),
                None => drop(last.of_others.insert(record.id, index)),
            }
        }
        last
    }

    fn counts(&self, id: u32, index: usize) -> bool {
        let of_new = id.checked_sub(self.first_new).and_then(|offset| self.of_new.get(offset as usize));
        of_new.map_or_else(|| self.of_others.get(&id).copied(), |&last| last) == Some(index)
    }
}

/// Adds the new objects to the graph, and returns the patch, not yet applied, that makes the others as recorded.
pub fn absorb(graph: &mut Graph, records: Vec<Record>) -> Result<Patch, FaultyRecord> {
    let first_new = graph.object_count() as u32;
    let last = LastRecords::of(&records, first_new);
    let mut patch = Patch::default();
    for index in last.of_new.iter().map_while(|&index| index) {
        patch.created.push(graph.add_object(records[index].kind));
    }
    let mut slots = Vec::new();
    for (_, record) in records.into_iter().enumerate().filter(|(index, record)| last.counts(record.id, *index)) {
        let (id, class, fault) = (ObjectId(record.id), record.class.map(ObjectId), || FaultyRecord(record.id));
        if record.continues || class.into_iter().chain([id]).any(|id| id.index() >= graph.object_count()) {
            return Err(fault());
        }
        for part in [Part::Attrs, Part::Items] {
            let replaced = record.read_slots(graph, part, first_new, &mut slots).ok_or_else(fault)?;
            if id.0 >= first_new {
                graph.set_slots(id, part, &slots)
            } else {
                patch.replace_range(graph, id, part, replaced, std::mem::take(&mut slots))
            }
        }
        let detail = record.detail.filter(|detail| **detail != Detail::default());
        if id.0 >= first_new {
            graph.set_class(id, class);
            graph.set_detail(id, detail.map(|detail| *detail));
            continue;
        }
        if graph.class(id) != class {
            patch.changes.push(Change { object: id, edit: Edit::Class { old: graph.class(id), new: class } });
        }
        if graph.detail(id) != detail.as_deref() {
            let old = graph.detail(id).cloned().map(Box::new);
            patch.changes.push(Change { object: id, edit: Edit::Detail { old, new: detail } });
        }
    }
    Ok(patch)
}
