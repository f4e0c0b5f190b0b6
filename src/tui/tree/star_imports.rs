//! Finds the names that `from module import *` brought in, which would bury the user's own.

use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Edit, Graph, Kind, ObjectId, Slot, Step};

/// An import of fewer names buries nothing, and they may well be what the user wants to see.
const MANY: usize = 20;

static STAR_IMPORT: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"\bfrom\s+[\w.]+\s+import\s*\*").expect("a test imports with a star"));

/// The positions, among the names, of those that are still as a star import bound them. `steps` are those in effect.
pub fn star_imported(graph: &Graph, steps: &[Step]) -> FxHashSet<u32> {
    let mut imported: FxHashMap<&[u8], &Slot> = FxHashMap::default();
    for step in steps.iter().filter(|step| STAR_IMPORT.is_match(&step.source)) {
        let slots = bound_unnamed(graph, step);
        if slots.len() >= MANY {
            imported.extend(slots.into_iter().map(|slot| (graph.text(slot.key), slot)));
        }
    }
    let names = (0..).zip(graph.attrs(ObjectId::NAMES));
    if imported.is_empty() {
        // A dump or a live program has no steps to tell by, but so many names for a library's code have one cause.
        let of_libraries: FxHashSet<u32> =
            names.filter(|(_, slot)| is_library_code(graph, slot)).map(|(index, _)| index).collect();
        return if of_libraries.len() >= 5 * MANY { of_libraries } else { FxHashSet::default() };
    }
    let is_unchanged =
        |slot: &Slot| imported.get(graph.text(slot.key)).is_some_and(|bound| graph.same(bound.value, slot.value));
    names.filter(|(_, slot)| is_unchanged(slot)).map(|(index, _)| index).collect()
}

/// The names that the step bound although its source does not mention them.
fn bound_unnamed<'s>(graph: &Graph, step: &'s Step) -> Vec<&'s Slot> {
    let words = step.source.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let mentioned: FxHashSet<&[u8]> = words.map(str::as_bytes).collect();
    let mut bound = Vec::new();
    for change in step.patch.changes.iter().filter(|change| change.object == ObjectId::NAMES) {
        let Edit::Splice { removed, inserted, .. } = &change.edit else { continue };
        // A splice may span names that it leaves as they were.
        let before: FxHashMap<&[u8], _> = removed.iter().map(|slot| (graph.text(slot.key), slot.value)).collect();
        let is_new = |slot: &&Slot| before.get(graph.text(slot.key)).is_none_or(|&old| !graph.same(old, slot.value));
        bound.extend(inserted.iter().filter(is_new).filter(|slot| !mentioned.contains(graph.text(slot.key))));
    }
    bound
}

fn is_library_code(graph: &Graph, slot: &Slot) -> bool {
    let Some(id) = slot.value.as_object() else { return false };
    let is_callable_object =
        || graph.class(id).is_some_and(|class| graph.is_leaf(class)) && graph.find_in_type(id, b"__call__").is_some();
    graph.is_leaf(id) || (!matches!(graph.kind(id), Kind::Class | Kind::Function) && is_callable_object())
}
