//! The objects whose past explains what a path leads to, although they had it before the path reached them.

use rustc_hash::FxHashSet;

use super::holders::Holders;
use super::members::Members;
use super::subject::Spelling;
use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, ObjectId, Path, Value};

const MOST_PARTS: usize = 8;
/// Finding an object's holders may take a walk through all that the ended calls hold.
const MOST_EXAMINED: usize = 32;

pub(super) struct Part {
    pub id: ObjectId,
    pub path: String,
    /// If only one slot of it matters: the path of that slot.
    pub only_slot: Option<String>,
}

/// For a plain value, the container of its slot. For an object, the mutable objects in it that something else holds.
/// `graph` is the final one, in which `text` leads along `path` to `value`.
pub(super) fn parts_of(graph: &Graph, referrers: &Referrers, text: &str, path: &Path, value: Value) -> Vec<Part> {
    let Some(root) = value.as_object() else { return Vec::from_iter(container_of(graph, path)) };
    let mut members = Members::of(graph, root);
    // This includes holders that are long gone, which `Holders` then rules out.
    let mut held_outside = FxHashSet::default();
    for holder in graph.ids().filter(|&id| !members.may_have(id)) {
        graph.for_each_held(holder, |held| {
            if held != root && members.may_have(held) && graph.is_mutable(held) {
                held_outside.insert(held);
            }
        });
    }
    if held_outside.is_empty() {
        return Vec::new();
    }
    let mut candidates = Vec::from_iter(held_outside);
    candidates.sort_unstable();
    let mut scratch = graph.clone();
    let spelling = Spelling::new(&mut scratch, text);
    let shared = candidates.into_iter().take(MOST_EXAMINED).filter_map(|id| {
        let hops = members.hops_to(graph, id)?;
        let found = (Path([&path.0[..], &hops].concat()), id.into());
        let is_shared = Holders::of(graph, referrers, Some(&found)).has_others();
        is_shared.then(|| Part { id, path: spelling.text(&mut scratch, root, &hops), only_slot: None })
    });
    shared.take(MOST_PARTS).collect()
}

fn container_of(graph: &Graph, path: &Path) -> Option<Part> {
    let (id, ..) = path.hops(graph).last().filter(|&(holder, ..)| !graph.kind(holder).is_scope())?;
    let to_container = Path(path.0[..path.0.len() - 1].to_vec());
    let spelled = |path: &Path| path.text(graph, &|_| None);
    Some(Part { id, path: spelled(&to_container), only_slot: Some(spelled(path)) })
}
