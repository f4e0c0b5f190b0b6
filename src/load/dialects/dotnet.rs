//! Json.NET and System.Text.Json: `$id` labels an object, `$ref` stands for it, and `$values` wraps a list.

use rustc_hash::FxHashMap;

use super::rewrite::Rewrite;
use crate::graph::{Detail, Graph, Kind, Notation, ObjectId, Slot, Tag, Value};
use crate::load::links::Target;
use crate::load::tree::{Json, Label, Tree, decimal_index, document_of};

/// Whether the file has a wrapped list, or labels that count up from "1".
pub fn has_own_marks(tree: &Tree) -> bool {
    let graph = &tree.graph;
    let mut labels = tree.marked.iter().filter_map(|&id| graph.string_member(id, "$id")).map(decimal_index).peekable();
    let counts_up = |last: usize, label: Option<usize>| label.filter(|&label| label == last + 1 || label == 1);
    (labels.peek().is_some() && labels.try_fold(0, counts_up).is_some())
        || tree.marked.iter().any(|&id| graph.items(id).len() > 1 && wrapped_list(graph, id).is_some())
}

fn is_metadata(graph: &Graph, slot: &Slot) -> bool {
    match graph.text(slot.key) {
        b"$id" => slot.value.tag() == Tag::Str,
        b"$type" => matches!(slot.value.tag(), Tag::Str | Tag::Int),
        b"$ref" => slot.value.tag() == Tag::None,
        _ => false,
    }
}

/// The value under `key`, if the object has nothing else but metadata.
fn wrapped(graph: &Graph, id: ObjectId, key: &str) -> Option<Value> {
    let mut data = graph.items(id).iter().filter(|slot| !is_metadata(graph, slot));
    let only = data.next().filter(|slot| graph.text(slot.key) == key.as_bytes())?;
    data.next().is_none().then_some(only.value)
}

fn wrapped_list(graph: &Graph, id: ObjectId) -> Option<ObjectId> {
    graph.of_kind(wrapped(graph, id, "$values")?, Kind::List)
}

fn wrapped_scalar(graph: &Graph, id: ObjectId) -> Option<Value> {
    wrapped(graph, id, "$value").filter(|value| value.as_object().is_none() && graph.items(id).len() > 1)
}

pub fn read(rewrite: &mut Rewrite) {
    let (references, targets) = resolve(&rewrite.tree);
    for (id, target) in references.into_iter().zip(targets) {
        rewrite.link(id, target, Notation::Label, ObjectId::NAMES);
    }
    for id in std::mem::take(&mut rewrite.tree.marked) {
        let graph = &mut rewrite.tree.graph;
        if let Some(scalar) = wrapped_scalar(graph, id) {
            rewrite.replace(id, scalar);
            continue;
        }
        if let Some(name) = graph.member(id, "$type").filter(|name| matches!(name.tag(), Tag::Str | Tag::Int)) {
            let facts = vec![("$type".to_owned(), graph.text_lossy(name).into_owned())];
            graph.set_detail(id, Some(Detail { facts, ..Detail::default() }));
        }
        match wrapped_list(graph, id) {
            Some(list) => {
                let elements = graph.items(list).to_vec();
                rewrite.recast(id, Kind::List, &[], &elements);
            }
            None => graph.retain_items(id, |graph, slot| !is_metadata(graph, slot)),
        }
    }
}

/// A label that is used again means its latest object, as when several results were put in one list.
fn resolve(tree: &Tree) -> (Vec<ObjectId>, Vec<Target>) {
    let (graph, documents) = (&tree.graph, tree.documents());
    let label = |id: ObjectId, key| Some((document_of(&documents, id), Label::new(graph.string_member(id, key)?)));
    let mut labels = FxHashMap::default();
    let (mut references, mut targets) = (Vec::new(), Vec::new());
    for &id in &tree.marked {
        labels.extend(label(id, "$id").map(|label| (label, wrapped_scalar(graph, id).unwrap_or(id.into()))));
        if let Some(label) = label(id, "$ref").filter(|_| graph.items(id).len() == 1) {
            references.push(id);
            targets.push(labels.get(&label).copied().ok_or(label));
        }
    }
    // In a file that was reordered, a label may come only after its use.
    let settle = |target: Result<Value, _>| target.ok().or_else(|| labels.get(&target.err()?).copied());
    (references, targets.into_iter().map(|target| settle(target).map_or(Target::Missing, Target::Found)).collect())
}
