//! jsonpickle: tags such as `py/object` give the types, and `py/id` counts values from the top. Nothing is called.

mod build;
mod count;
mod labels;
mod shape;

pub use count::Counting;

use self::count::{Count, MISFIT, count};
use self::shape::{Shape, shape};
use super::rewrite::Rewrite;
use crate::graph::{Graph, Kind, ObjectId, Part, Tag};
use crate::load::document::Dialect;
use crate::load::scan::scan_into;
use crate::load::tree::{Json, Tree};

const KEY_PREFIX: &[u8] = b"json://";

/// Keys within keys that are decoded. Each level is scanned again, so their cost must be bounded.
const KEY_DEPTH: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    IdsOrKeys,
    Tags,
}

pub fn evidence(tree: &Tree) -> Option<Evidence> {
    let graph = &tree.graph;
    let is_encoded =
        |key: &[u8]| key.strip_prefix(KEY_PREFIX).is_some_and(|text| scan_into(&mut Graph::default(), text).is_some());
    let mut evidence = None;
    for &id in &tree.marked {
        match shape(graph, id) {
            Shape::Dict
                if evidence.is_some() || !graph.items(id).iter().any(|slot| is_encoded(graph.text(slot.key))) => {}
            Shape::Dict | Shape::Id(_) => evidence = Some(Evidence::IdsOrKeys),
            _ => return Some(Evidence::Tags),
        }
    }
    evidence
}

/// `asked` is `Auto`, or the one of the two jsonpickle dialects that the user chose.
pub fn read(rewrite: &mut Rewrite, asked: Dialect) -> Counting {
    let documents = rewrite.tree.documents();
    decode_keys(&mut rewrite.tree);
    let graph = &rewrite.tree.graph;
    let (counting, chosen) = match asked {
        Dialect::Jsonpickle1 => (Counting::WithoutDicts, count(graph, &documents, Counting::WithoutDicts)),
        Dialect::Jsonpickle => count_with_dicts(graph, &documents),
        _ => choose(graph, &documents, &mut rewrite.notes),
    };
    let is_reordered =
        |&(id, shape): &(ObjectId, Shape)| matches!(shape, Shape::Object(_)) && !leads_with_tag(graph, id);
    if !chosen.links.is_empty() && chosen.tagged.iter().any(is_reordered) {
        let note =
            "py/id depends on the order of keys. If this file was sorted or reordered, its references are wrong.";
        rewrite.notes.push(note.to_owned());
    }
    build::build(rewrite, &chosen);
    counting
}

/// Replaces each `json://` key by the value that it spells.
fn decode_keys(tree: &mut Tree) {
    let graph = &mut tree.graph;
    let mut dicts = std::mem::take(&mut tree.marked);
    for _ in 0..KEY_DEPTH {
        let known = graph.object_count();
        for id in dicts {
            for index in 0..graph.items(id).len() {
                let text = graph.text(graph.items(id)[index].key).strip_prefix(KEY_PREFIX).map(<[u8]>::to_vec);
                let key = text.and_then(|text| scan_into(graph, &text));
                let is_hashable = |id| !matches!(shape(graph, id), Shape::List | Shape::Dict);
                if let Some(key) = key.filter(|key| key.as_object().is_none_or(is_hashable)) {
                    graph.slots_mut(id, Part::Items)[index].key = key;
                }
            }
        }
        dicts = graph.ids().skip(known).filter(|&id| graph.kind(id) == Kind::Dict).collect();
    }
}

fn count_with_dicts(graph: &Graph, documents: &[ObjectId]) -> (Counting, Count) {
    let newest = count(graph, documents, Counting::Everything);
    let older = newest.has_subclass_dict.then(|| count(graph, documents, Counting::WithoutSubclassDicts));
    match older.filter(|older| (older.impossible, older.misfits) < (newest.impossible, newest.misfits)) {
        Some(older) => (Counting::WithoutSubclassDicts, older),
        None => (Counting::Everything, newest),
    }
}

/// A 1.x file also resolves under the later count, wrongly, so it takes evidence to tell. Without any, the later wins.
fn choose(graph: &Graph, documents: &[ObjectId], notes: &mut Vec<String>) -> (Counting, Count) {
    let (counting, new) = count_with_dicts(graph, documents);
    let signs = new.tagged.iter().filter_map(|&(id, shape)| is_from_old_release(graph, id, shape)).min();
    if new.links.is_empty() {
        return (if signs == Some(true) { Counting::WithoutDicts } else { counting }, new);
    }
    let old = count(graph, documents, Counting::WithoutDicts);
    let is_old = match old.impossible.cmp(&new.impossible) {
        std::cmp::Ordering::Equal => signs.unwrap_or(2 * old.misfits + MISFIT <= new.misfits),
        unequal => unequal.is_lt(),
    };
    if old.impossible == new.impossible && old.links != new.links && signs != Some(false) {
        notes.push(match is_old {
            true => "Read as jsonpickle 1.x, which fits best. If 2.0 or later wrote it, use --dialect jsonpickle."
                .to_owned(),
            false => "Read as jsonpickle 2.0 or later. If 1.x wrote it, use --dialect jsonpickle1.".to_owned(),
        });
    }
    if is_old { (Counting::WithoutDicts, old) } else { (counting, new) }
}

fn leads_with_tag(graph: &Graph, id: ObjectId) -> bool {
    graph.items(id).first().is_some_and(|slot| graph.text(slot.key).starts_with(b"py/"))
}

/// What the spelling of one object says of the writer's age, if anything.
fn is_from_old_release(graph: &Graph, id: ObjectId, shape: Shape) -> Option<bool> {
    let keys = || graph.items(id).iter().map(|slot| graph.text(slot.key));
    match shape {
        Shape::Module(_) => graph.member(id, "py/mod").map(|_| false),
        Shape::Reduce(parts) => graph.items(parts).last().filter(|last| last.value.tag() == Tag::None).map(|_| true),
        Shape::Type(name) | Shape::Function(name) | Shape::Object(name)
            if graph.text(name).starts_with(b"__builtin__.") =>
        {
            Some(true)
        }
        // Old releases sorted the keys, which moves the tag from its place at the front.
        Shape::Object(_) => (!leads_with_tag(graph, id) && keys().is_sorted()).then_some(true),
        _ => None,
    }
}
