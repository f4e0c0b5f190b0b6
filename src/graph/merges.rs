//! YAML's merge key. `<<: *base` stays an entry that holds the shared dict, and a lookup may go on through it.

use rustc_hash::FxHashSet;

use super::arena::Graph;
use super::kind::Kind;
use super::path::Via;
use super::spelling::Notation;
use super::value::{ObjectId, Slot, Value};

impl Graph {
    /// The dicts that an entry merges, in order of precedence, each with the hop from the entry's value to it if that
    /// is a list. Empty unless the key is `<<` and the file wrote an alias there.
    pub fn merged_dicts(&self, entry: &Slot) -> Vec<(Option<Via>, ObjectId)> {
        let Some(held) = entry.value.as_object().filter(|_| self.text(entry.key) == b"<<") else { return Vec::new() };
        let is_alias = |value: Value| self.spelling(value).is_some_and(|spelling| spelling.notation == Notation::Alias);
        match self.kind(held) {
            Kind::Dict if is_alias(entry.value) => vec![(None, held)],
            Kind::List if is_alias(entry.value) || self.items(held).iter().any(|slot| is_alias(slot.value)) => {
                let elements = self.items(held).iter().zip(0..);
                let objects =
                    elements.filter_map(|(slot, index)| Some((Some(Via::Item(index)), slot.value.as_object()?)));
                objects.filter(|&(_, id)| self.kind(id) == Kind::Dict).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The hops from `dict` to an entry that it gets by merging. `position_in` finds the entry in one dict.
    pub fn find_merged(&self, dict: ObjectId, position_in: impl Fn(ObjectId) -> Option<usize>) -> Option<Vec<Via>> {
        let (mut hops, mut seen) = (Vec::new(), FxHashSet::default());
        // Each item is a dict, how many of `hops` lead to the one that merges it, and the hops from there.
        let mut pending = vec![(dict, 0, [None, None])];
        while let Some((id, depth, last_hops)) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            hops.truncate(depth);
            hops.extend(last_hops.into_iter().flatten());
            if let Some(position) = position_in(id) {
                hops.push(Via::Item(position as u32));
                return Some(hops);
            }
            for (entry, index) in self.items(id).iter().zip(0..) {
                let merged = self.merged_dicts(entry).into_iter().rev();
                pending.extend(merged.map(|(element, held)| (held, hops.len(), [Some(Via::Item(index)), element])));
            }
        }
        None
    }
}
