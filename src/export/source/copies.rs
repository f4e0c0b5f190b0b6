//! superjson writes a shared object in full at each of its places, so an edit of one copy is made in all of them.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Tag, Value};
use crate::load::Json;

/// A list or dict of the tree that repeats the one from which an object was read.
pub struct RepeatedContainer {
    first: ObjectId,
    /// The slots of `first` before any edit.
    first_slots: Vec<Slot>,
    repeat: ObjectId,
}

/// Walks the loaded graph beside the tree. `loaded_items` and `tree_id` speak of the graph's objects.
pub fn find_repeats<'g>(
    tree: &Graph,
    envelopes: impl Iterator<Item = (Value, Value)>,
    loaded_items: impl Fn(ObjectId) -> &'g [Slot],
    tree_id: impl Fn(ObjectId) -> Option<ObjectId>,
) -> Vec<RepeatedContainer> {
    let content = |(value, envelope): (Value, Value)| Some((value, tree.member(envelope.as_object()?, "json")?));
    let mut pending: Vec<(Value, Value)> = envelopes.filter_map(content).collect();
    let mut repeats = Vec::new();
    while let Some((value, written)) = pending.pop() {
        let Some((id, written)) = value.as_object().zip(written.as_object()) else { continue };
        let Some(first) = tree_id(id).filter(|&first| tree.kind(first) == tree.kind(written)) else { continue };
        let slots = loaded_items(id);
        if slots.len() != tree.items(written).len() || slots.len() != tree.items(first).len() {
            continue;
        }
        if first != written {
            repeats.push(RepeatedContainer { first, first_slots: tree.items(first).to_vec(), repeat: written });
        }
        for (slot, written_slot) in slots.iter().zip(tree.items(written)) {
            // The entries of a Map are written as pairs.
            let pair = tree.of_kind(written_slot.value, Kind::List).map(|pair| tree.items(pair));
            match pair.filter(|_| tree.kind(written) == Kind::List && slot.key.tag() != Tag::None) {
                Some([key, value]) => pending.extend([(slot.key, key.value), (slot.value, value.value)]),
                _ => pending.push((slot.value, written_slot.value)),
            }
        }
    }
    repeats
}

impl RepeatedContainer {
    /// Makes the repeat like the first again, keeping its own slots where the first has kept the same.
    pub fn catch_up(&self, tree: &mut Graph) {
        let identity = |slot: &Slot| (slot.key.identity(), slot.value.identity());
        let own: FxHashMap<_, Slot> =
            self.first_slots.iter().map(identity).zip(tree.items(self.repeat).iter().copied()).collect();
        let mut slots = tree.items(self.first).to_vec();
        for slot in &mut slots {
            *slot =
                own.get(&identity(slot)).copied().unwrap_or_else(|| Slot { value: copy(tree, slot.value), ..*slot });
        }
        tree.set_slots(self.repeat, Part::Items, &slots);
    }
}

fn copy(tree: &mut Graph, original: Value) -> Value {
    let (mut copies, mut unfilled) = (FxHashMap::default(), Vec::new());
    let mut copy_of = |tree: &mut Graph, value: Value, unfilled: &mut Vec<(ObjectId, ObjectId)>| {
        let Some(id) = value.as_object() else { return value };
        let copy = *copies.entry(id).or_insert_with(|| {
            let copy = tree.add_object(tree.kind(id));
            unfilled.push((id, copy));
            copy
        });
        copy.into()
    };
    let root = copy_of(tree, original, &mut unfilled);
    while let Some((id, copy)) = unfilled.pop() {
        let mut slots = tree.items(id).to_vec();
        for slot in &mut slots {
            slot.value = copy_of(tree, slot.value, &mut unfilled);
        }
        tree.set_slots(copy, Part::Items, &slots);
    }
    root
}
