//! `view-write`: one write changed several named objects that share memory.

use rustc_hash::FxHashMap;

use super::scene::{Explanation, Explanations, Scene, listed};
use crate::graph::{Graph, Kind, ObjectId};

pub fn written<'a>(scene: &'a Scene) -> Explanations<'a> {
    let graph = scene.graph;
    let mut groups: FxHashMap<ObjectId, Vec<ObjectId>> = FxHashMap::default();
    for id in scene.mutated().filter(|&id| graph.kind(id) == Kind::Array) {
        groups.entry(owner_of_memory(graph, id)).or_default().push(id);
    }
    let mut groups: Vec<_> = groups.into_iter().filter(|(_, sharing)| sharing.len() > 1).collect();
    groups.sort_unstable();
    Box::new(groups.into_iter().filter_map(|(owner, sharing)| explain(scene, owner, sharing)))
}

fn base_of(graph: &Graph, id: ObjectId) -> Option<ObjectId> {
    let mut bases = graph.attrs(id).iter().filter(|slot| {
        let name = graph.text(slot.key);
        matches!(name, b"base" | b"obj") || name.starts_with(b"_mgr")
    });
    bases.find_map(|slot| slot.value.as_object())
}

fn owner_of_memory(graph: &Graph, id: ObjectId) -> ObjectId {
    std::iter::successors(Some(id), |&id| base_of(graph, id)).take(16).last().unwrap_or(id)
}

fn explain(scene: &Scene, owner: ObjectId, mut sharing: Vec<ObjectId>) -> Option<Explanation> {
    let graph = scene.graph;
    // A base that only its views hold has no name of its own.
    sharing.retain(|&id| scene.holders(id).any(|holder| graph.kind(holder) != Kind::Array));
    sharing.sort_by_key(|&id| (!scene.is_written_by_name(id), id == owner));
    let paths: Vec<String> = sharing.iter().filter_map(|&id| scene.path(id)).take(4).collect();
    let (first, others) = paths.split_first().filter(|(_, others)| !others.is_empty())?;
    let what = match scene.is_written_by_name(sharing[0]) {
        true => format!("The write to `{first}` also changed {}", listed(others)),
        false => format!("{} changed together", listed(&paths)),
    };
    let view = *sharing.iter().find(|&&id| id != owner)?;
    let (name, is_buffer) = (scene.path(view)?, graph.type_name(view.into()) == "memoryview");
    let fix = if is_buffer { format!("bytearray({name})") } else { format!("{name}.copy()") };
    let message = format!(
        "{what}. `{name}` is a view: it has no data of its own, and they all read the same memory. \
         Use a copy, `{fix}`, to change one alone."
    );
    Some(Explanation { cause: owner.to_string(), message, paths })
}
