//! What the edits of one object come to. An element that has only moved is neither added nor removed.

use rustc_hash::FxHashMap;

use crate::graph::python_text::{as_identifier, printable, str_repr};
use crate::graph::{Edit, Graph, Kind, ObjectId, Part, Patch, Slot, Tag, Value};

const KEY_WIDTH: usize = 80;

pub(super) struct ChangedSlot {
    pub part: Part,
    /// Where the slot is afterwards, or where it was if it has been removed.
    pub index: usize,
    pub key: Value,
    pub old: Option<Value>,
    pub new: Option<Value>,
}

#[derive(Default)]
pub(super) struct SlotChanges {
    pub slots: Vec<ChangedSlot>,
    /// The items that stayed are in another order.
    pub is_reordered: bool,
    /// The object's class, or a state that no slot shows, has changed.
    pub has_new_state: bool,
}

/// A slot and its index.
type Placed = (usize, Slot);

impl SlotChanges {
    pub fn of(graph: &Graph, id: ObjectId, edits: &[&Edit]) -> SlotChanges {
        let mut changes = SlotChanges::default();
        for wanted in [Part::Attrs, Part::Items] {
            let mut old: Vec<Placed> = Vec::new();
            let mut new: Vec<Placed> = Vec::new();
            for edit in edits {
                if let Edit::Splice { part, at, removed, inserted } = edit
                    && *part == wanted
                {
                    // An instance shows its `__dict__` once something else holds it too. That is no write.
                    let counts = |(_, slot): &Placed| wanted == Part::Items || graph.text(slot.key) != b"__dict__";
                    old.extend((*at..).zip(removed.iter().copied()).filter(counts));
                    new.extend((*at..).zip(inserted.iter().copied()).filter(counts));
                }
            }
            changes.pair(graph, graph.kind(id), wanted, &old, &new);
        }
        changes.has_new_state = edits.iter().any(|edit| match edit {
            Edit::Splice { .. } => false,
            Edit::Class { .. } => true,
            Edit::Detail { old, new } => {
                let [old, new] =
                    [old, new].map(|side| side.as_ref().map_or(("", ""), |d| (&d.label[..], &d.state[..])));
                old != new
            }
        });
        changes
    }

    /// Pairs slots by key, or by value where there are no keys, and lists what is left over or differs.
    fn pair(&mut self, graph: &Graph, kind: Kind, part: Part, old: &[Placed], new: &[Placed]) {
        let has_keys = part == Part::Attrs || kind.has_keys();
        let identity = |slot: &Slot| -> (Tag, Option<ObjectId>, &[u8]) {
            let value = if has_keys { slot.key } else { slot.value };
            (value.tag(), value.as_object(), graph.text(value))
        };
        // The positions in `old` of each identity, with the first one last.
        let mut unpaired: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (position, (_, slot)) in old.iter().enumerate().rev() {
            unpaired.entry(identity(slot)).or_default().push(position);
        }
        let partners: Vec<Option<usize>> =
            new.iter().map(|(_, slot)| unpaired.get_mut(&identity(slot))?.pop()).collect();
        let order_counts = part == Part::Items && !kind.is_set() && kind != Kind::Names;
        self.is_reordered |= order_counts && !partners.iter().flatten().is_sorted();
        let mut gone: FxHashMap<usize, Slot> = unpaired.into_values().flatten().map(|position| old[position]).collect();
        for (&(index, slot), partner) in new.iter().zip(partners) {
            let before = match partner {
                Some(position) => Some(old[position].1.value),
                // A new element that stands where a lost one stood has replaced it.
                None if !has_keys && !kind.is_set() => gone.remove(&index).map(|slot| slot.value),
                None => None,
            };
            if !before.is_some_and(|before| graph.same(before, slot.value)) {
                self.slots.push(ChangedSlot { part, index, key: slot.key, old: before, new: Some(slot.value) });
            }
        }
        for &(index, slot) in old.iter().filter(|(index, _)| gone.contains_key(index)) {
            self.slots.push(ChangedSlot { part, index, key: slot.key, old: Some(slot.value), new: None });
        }
    }
}

impl ChangedSlot {
    pub fn is_element(&self, kind: Kind) -> bool {
        self.part == Part::Items && !kind.has_keys()
    }

    /// What follows the holder's path: `.name`, `['key']` or `[3]`. A member of a set has nothing.
    pub fn suffix(&self, graph: &Graph, kind: Kind) -> String {
        let key = graph.text(self.key);
        match self.part {
            Part::Attrs => match as_identifier(key) {
                Some(name) => format!(".{name}"),
                None => format!(".__dict__[{}]", str_repr(key)),
            },
            Part::Items if kind.is_set() => String::new(),
            Part::Items if kind == Kind::Array => format!("[{}]", printable(key)),
            Part::Items if kind.has_keys() => format!("[{}]", graph.preview(self.key, KEY_WIDTH)),
            Part::Items => format!("[{}]", self.index),
        }
    }
}

/// The edits of each object that `is_wanted`, in the order in which the objects first changed.
pub(super) fn edits_by_object(patch: &Patch, is_wanted: impl Fn(ObjectId) -> bool) -> Vec<(ObjectId, Vec<&Edit>)> {
    let mut groups: Vec<(ObjectId, Vec<&Edit>)> = Vec::new();
    let mut positions = FxHashMap::default();
    for change in patch.changes.iter().filter(|change| is_wanted(change.object)) {
        let position = *positions.entry(change.object).or_insert(groups.len());
        if position == groups.len() {
            groups.push((change.object, Vec::new()));
        }
        groups[position].1.push(&change.edit);
    }
    groups
}
