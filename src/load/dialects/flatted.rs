//! flatted: the file is a table, and each string inside an entry is the index of another entry.

use rustc_hash::FxHashSet;

use super::rewrite::Rewrite;
use crate::graph::{Graph, Kind, ObjectId, Part, Tag, Value};
use crate::load::tree::{Json, Tree, decimal_index};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    None,
    /// A table with every entry in use, but not as the library would number it, or with one entry only.
    Loose,
    Exact,
}

/// There is no marker, so this goes by whether the library would have written the very same table.
pub fn fit(tree: &Tree) -> Fit {
    let (graph, documents) = (&tree.graph, tree.documents());
    let (mut worst, mut has_indexes) = (Fit::Exact, false);
    for &table in &documents {
        let is_cut = tree.cut_short && documents.last() == Some(&table);
        let Some((fit, indexes)) = table_fit(graph, table, is_cut) else { return Fit::None };
        (worst, has_indexes) = (worst.min(fit), has_indexes || indexes > 0);
    }
    match has_indexes {
        true if documents.iter().all(|&table| graph.items(table).len() == 1) => Fit::Loose,
        true => worst,
        false => Fit::None,
    }
}

/// Also gives the number of indexes in the table.
fn table_fit(graph: &Graph, table: ObjectId, is_cut: bool) -> Option<(Fit, usize)> {
    let entries = graph.items(graph.of_kind(table.into(), Kind::List)?);
    let first = entries.first()?.value.as_object()?;
    if entries.len() > 1 && !graph.items(first).iter().any(|slot| slot.value.tag() == Tag::Str) {
        return None;
    }
    let (mut used, mut strings) = (FxHashSet::from_iter([0]), FxHashSet::default());
    let (mut in_order, mut indexes) = (true, 0);
    for (position, entry) in entries.iter().enumerate() {
        in_order &= position < used.len();
        let Some(container) = entry.value.as_object() else {
            in_order &= strings.insert(graph.string(entry.value)?);
            continue;
        };
        for slot in graph.items(container).iter().filter(|slot| matches!(slot.value.tag(), Tag::Str | Tag::Object)) {
            let text = graph.string(slot.value)?;
            if is_cut && text.ends_with("…".as_bytes()) {
                continue;
            }
            let index = decimal_index(text).filter(|&index| is_cut || index < entries.len())?;
            in_order &= !used.insert(index) || index + 1 == used.len();
            indexes += 1;
        }
    }
    // Records whose ids count up from "1" look just like the start of a table.
    let is_records = is_cut && strings.is_empty() && used.len() == entries.len() + 1;
    match in_order {
        true if !is_records => Some((Fit::Exact, indexes)),
        false if used.len() == entries.len() && !strings.is_empty() => Some((Fit::Loose, indexes)),
        _ => None,
    }
}

pub fn read(rewrite: &mut Rewrite) {
    for table in rewrite.tree.documents() {
        if rewrite.tree.graph.kind(table) == Kind::List {
            read_table(rewrite, table);
        } else {
            rewrite.notes = vec!["A flatted file is a list, and this is not, so it stayed as it is.".to_owned()];
        }
    }
}

fn read_table(rewrite: &mut Rewrite, table: ObjectId) {
    let entries: Vec<Value> = rewrite.tree.graph.items(table).iter().map(|slot| slot.value).collect();
    let mut is_defined: Vec<bool> = (0..entries.len()).map(|index| index == 0).collect();
    for container in entries.iter().filter_map(|entry| entry.as_object()) {
        for position in 0..rewrite.tree.graph.items(container).len() {
            let graph = &mut rewrite.tree.graph;
            let written = graph.items(container)[position].value;
            let Some(text) = graph.string(written) else { continue };
            let Some(index) = decimal_index(text).filter(|&index| index < entries.len()) else {
                rewrite.leave_unresolved(written);
                continue;
            };
            let is_repeat = std::mem::replace(&mut is_defined[index], true);
            let value = if is_repeat { entries[index].referred() } else { entries[index] };
            graph.slots_mut(container, Part::Items)[position].value = value;
        }
    }
    rewrite.replace(table, entries.first().copied().unwrap_or(Value::NONE));
}
