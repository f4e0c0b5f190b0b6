//! jsonpickle: tags such as `py/object` give the types, and `py/id` counts values from the top. Nothing is called.

mod arrays;
mod build;
mod count;
mod elements;
mod handlers;
mod labels;
mod release;
mod shape;
mod unpack;

use self::shape::{Shape, leads_with_tag, shape};
use self::unpack::{KEY_PREFIX, unpack};
use super::rewrite::Rewrite;
use crate::graph::wording::counted;
use crate::graph::{Graph, ObjectId};
use crate::load::document::Dialect;
use crate::load::scan::scan_into;
use crate::load::tree::Tree;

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

/// `asked` is `Auto`, or the jsonpickle dialect that the user chose. Returns the one that was used.
pub fn read(rewrite: &mut Rewrite, asked: Dialect) -> Dialect {
    let documents = rewrite.tree.documents();
    let mut unpacked = unpack(&mut rewrite.tree);
    let graph = &mut rewrite.tree.graph;
    let (dialect, count) = release::choose(graph, &documents, &unpacked, asked, &mut rewrite.notes);
    let is_reordered =
        |&(id, shape): &(ObjectId, Shape)| matches!(shape, Shape::Object(_)) && !leads_with_tag(graph, id);
    if !count.links.is_empty() && count.tagged.iter().any(is_reordered) {
        let note =
            "py/id depends on the order of keys. If this file was sorted or reordered, its references are wrong.";
        rewrite.notes.push(note.to_owned());
    }
    arrays::decode_all(graph, &unpacked.arrays, &count.links, &mut unpacked.allowance);
    if unpacked.allowance.refused > 0 {
        let refused = counted(unpacked.allowance.refused, "numpy or pandas object");
        rewrite.notes.push(format!("The values of {refused} are too large to unpack, and stayed as written."));
    }
    build::build(rewrite, &count);
    dialect
}
