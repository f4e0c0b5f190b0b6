//! Formats whose references are recognised but not followed. Without a note, such a file would seem to share nothing.

use crate::graph::{Kind, Tag, Value};
use crate::load::tree::{Json, Tree};

pub fn note(tree: &Tree) -> Option<String> {
    let format = if is_heap_snapshot(tree) {
        "This is a V8 heap snapshot. The references in its nodes and edges"
    } else if has_id_labels(tree) {
        "Objects here have an @id, as Jackson and JSON-LD write it. @id references"
    } else {
        return None;
    };
    Some(format!("{format} are not followed, so what is shared does not show."))
}

fn is_heap_snapshot(tree: &Tree) -> bool {
    let graph = &tree.graph;
    let member = |dict: Value, key: &str| graph.member(graph.of_kind(dict, Kind::Dict)?, key);
    ["snapshot", "meta", "edge_fields"].into_iter().try_fold(tree.root, member).is_some()
}

/// Jackson writes a reference as the bare label, which nothing tells from any other number or string.
fn has_id_labels(tree: &Tree) -> bool {
    let is_label = |value: Value| matches!(value.tag(), Tag::Int | Tag::Str);
    tree.marked.iter().any(|&id| tree.graph.member(id, "@id").is_some_and(is_label))
}
