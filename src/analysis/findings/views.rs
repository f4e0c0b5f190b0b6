//! `view-write`: one write changed several named objects that share memory.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::explanation::{Explanation, Explanations, Weight, listed};
use crate::graph::{Graph, Kind, ObjectId};

pub fn written<'a>(context: &'a Context) -> Explanations<'a> {
    let graph = context.graph;
    let mut groups: FxHashMap<ObjectId, Vec<ObjectId>> = FxHashMap::default();
    // An array that has lost its memory has changed without any write.
    let is_tracked = |id| graph.detail(id).is_none_or(|detail| detail.untracked.is_empty());
    for id in context.mutated().filter(|&id| graph.kind(id) == Kind::Array && is_tracked(id)) {
        groups.entry(owner_of_memory(graph, id)).or_default().push(id);
    }
    let mut groups: Vec<_> = groups.into_iter().filter(|(_, sharing)| sharing.len() > 1).collect();
    groups.sort_unstable();
    Box::new(groups.into_iter().filter_map(|(owner, sharing)| explain(context, owner, sharing)))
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

fn explain(context: &Context, owner: ObjectId, mut sharing: Vec<ObjectId>) -> Option<Explanation> {
    let graph = context.graph;
    // A base that only its views hold has no name of its own.
    sharing.retain(|&id| context.holders(id).any(|holder| graph.kind(holder) != Kind::Array));
    sharing.sort_by_key(|&id| (!context.is_written_by_name(id), id == owner));
    sharing.retain(|&id| !context.is_kept_by_library(id));
    let paths: Vec<String> = sharing.iter().filter_map(|&id| context.path(id)).take(4).collect();
    let (first, others) = paths.split_first().filter(|(_, others)| !others.is_empty())?;
    let what = match context.is_written_by_name(sharing[0]) {
        true => format!("The write to `{first}` also changed {}", listed(others)),
        false => format!("{} changed together", listed(&paths)),
    };
    let view = *sharing.iter().find(|&&id| id != owner)?;
    let (name, is_buffer) = (context.path(view)?, graph.type_name(view.into()) == "memoryview");
    let fix = if is_buffer { format!("bytearray({name})") } else { format!("{name}.copy()") };
    let message = format!(
        "{what}. `{name}` is a view: it has no data of its own, and they all read the same memory. \
         Use a copy, `{fix}`, to change one alone."
    );
    // Going over the rows of an array, or handing a part to a function, is how one works on it in place.
    let is_often_meant = !context.is_script() || context.writes().any(|access| context.is_loop_variable(&access.root));
    let weight = Weight::note_if(context.place.is_some() && is_often_meant);
    Some(Explanation::new(owner, message, paths).about(sharing[0]).weighing(weight))
}
