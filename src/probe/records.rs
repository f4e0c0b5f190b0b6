//! Objects as they travel between the graph and the probe.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::wire::{Wire, Wires};
use crate::graph::{Detail, Graph, Kind, ObjectId, Part, Slot};

/// The whole state of one object.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub id: u32,
    pub(super) kind: Kind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) class: Option<u32>,
    #[serde(default, skip_serializing_if = "Wires::is_empty")]
    pub(super) attrs: Wires,
    #[serde(default, skip_serializing_if = "Wires::is_empty")]
    pub(super) items: Wires,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) detail: Option<Box<Detail>>,
    /// How many entries at the start and the end of `items` are unchanged and left out.
    #[serde(default, skip_serializing)]
    pub(super) keep: (usize, usize),
    /// Its slots follow those of the object's previous record, as a further part of that.
    #[serde(default, skip_serializing)]
    pub(super) continues: bool,
}

impl Record {
    pub(super) fn empty(id: u32, kind: Kind) -> Record {
        let (attrs, items) = (Wires::default(), Wires::default());
        Record { id, kind, class: None, attrs, items, detail: None, keep: (0, 0), continues: false }
    }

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

    pub(super) fn values(&self, part: Part) -> &Wires {
        if part == Part::Attrs { &self.attrs } else { &self.items }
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
}

pub(super) fn is_keyed(kind: Kind, part: Part) -> bool {
    part == Part::Attrs || kind.has_keys()
}

/// Adds records as they arrive, and joins the parts of a long one.
pub fn gather(gathered: &mut Vec<Record>, arrived: impl IntoIterator<Item = Record>) {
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
