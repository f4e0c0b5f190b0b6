//! A hash of a value with all that it holds, so that putting back an equal copy counts as putting it back.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::graph::{Graph, Kind, ObjectId, Slot, Value};

/// Beyond these, an object stands for itself, and so equals no copy.
const MOST_SLOTS: usize = 20_000;
const MOST_DEPTH: usize = 32;

pub fn digest(graph: &Graph, value: Value) -> u64 {
    Digester { graph, ancestors: Vec::new(), slots_left: MOST_SLOTS }.value(value)
}

struct Digester<'g> {
    graph: &'g Graph,
    ancestors: Vec<ObjectId>,
    slots_left: usize,
}

impl Digester<'_> {
    fn value(&mut self, value: Value) -> u64 {
        let graph = self.graph;
        let Some(id) = value.as_object() else { return hash((value.tag(), graph.text(value))) };
        if let Some(depth) = self.ancestors.iter().position(|&ancestor| ancestor == id) {
            return hash(("cycle", depth));
        }
        let kind = graph.kind(id);
        let size = graph.attrs(id).len() + graph.items(id).len();
        let label = graph.detail(id).map(|detail| (&detail.label, &detail.state));
        let is_unseen = kind == Kind::Opaque && label.is_none_or(|(_, state)| state.is_empty());
        // A bare `object()` is a sentinel, whose whole meaning is its identity.
        let is_sentinel = kind == Kind::Instance && graph.type_name(value) == "object";
        let has_identity = matches!(kind, Kind::Class | Kind::Function | Kind::Module) || is_unseen || is_sentinel;
        if has_identity || size > self.slots_left || self.ancestors.len() == MOST_DEPTH {
            return hash(("object", id));
        }
        self.slots_left -= size;
        self.ancestors.push(id);
        let attrs = self.slots(graph.attrs(id), false);
        let items = self.slots(graph.items(id), kind.is_sequence());
        self.ancestors.pop();
        hash((kind, graph.class(id), label, attrs, items))
    }

    fn slots(&mut self, slots: &[Slot], order_counts: bool) -> Vec<(u64, u64)> {
        let mut digests: Vec<_> = slots.iter().map(|slot| (self.value(slot.key), self.value(slot.value))).collect();
        if !order_counts {
            digests.sort_unstable();
        }
        digests
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}
