//! Edits of a loaded document that are chosen by a few bytes, for the fuzz target and the tests of writing back.

use crate::graph::{Change, Edit, Graph, Kind, ObjectId, Part, Patch, Slot, Step, Tag, Value};
use crate::load::Document;

const STRINGS: [&str; 12] =
    ["new", "", "no", "12", "a: b", "it's # here", "two\nlines\n", "é \"😀\"", " x", "- y", "null", "*z, [w]"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EditSort {
    /// Stores in a slot what it holds already.
    Touch,
    ChangeScalar,
    Replace,
    Add,
    Remove,
    Rename,
    Reverse,
    /// Moves a value into a new list in its place.
    Wrap,
    /// Stores an object in a second place.
    Share,
}

impl EditSort {
    pub const ALL: [EditSort; 9] = {
        use EditSort::*;
        [Touch, ChangeScalar, Replace, Add, Remove, Rename, Reverse, Wrap, Share]
    };
}

/// Takes one step. The choices pick the container, the slot in it and the new value.
pub fn edit(document: &mut Document, sort: EditSort, [holder, slot, value]: [u8; 3]) {
    let number = document.steps.len();
    let graph = &mut document.graph;
    let containers = reachable_containers(graph);
    let Some(&holder) = containers.get(usize::from(holder) % containers.len().max(1)) else { return };
    let first_new = graph.object_count();
    let mut slots = graph.items(holder).to_vec();
    let (index, gap) = (usize::from(slot) % slots.len().max(1), usize::from(slot) % (slots.len() + 1));
    let key = if graph.kind(holder) == Kind::Dict { graph.add_str(&format!("key{number}")) } else { Value::NONE };
    let end = if graph.kind(holder) == Kind::Dict { slots.len() } else { gap };
    match (sort, slots.get(index).copied()) {
        (EditSort::Add, _) => slots.insert(end, Slot { key, value: new_value(graph, value) }),
        (EditSort::Share, _) => {
            slots.insert(end, Slot { key, value: Value::reference(containers[usize::from(value) % containers.len()]) });
        }
        (EditSort::Touch, _) | (_, None) => {}
        (EditSort::ChangeScalar, Some(old)) if old.value.as_object().is_some() => {}
        (EditSort::ChangeScalar, _) => slots[index].value = new_scalar(graph, value),
        (EditSort::Replace, _) => slots[index].value = new_value(graph, value),
        (EditSort::Remove, _) => drop(slots.remove(index)),
        (EditSort::Rename, Some(old)) => {
            slots.remove(index);
            slots.push(Slot { key, value: old.value.referred() });
        }
        (EditSort::Reverse, _) => slots.reverse(),
        (EditSort::Wrap, Some(old)) => {
            slots[index].value = container(graph, Kind::List, &[Slot::element(old.value.referred())])
        }
    }
    let removed = graph.items(holder).to_vec();
    let edit = Edit::Splice { part: Part::Items, at: 0, removed, inserted: slots };
    let changes = vec![Change { object: holder, edit }];
    let patch = Patch { created: graph.ids().skip(first_new).collect(), changes };
    graph.apply(&patch);
    document.steps.truncate(document.position);
    document.steps.push(Step { patch, ..Step::default() });
    document.position += 1;
}

fn reachable_containers(graph: &Graph) -> Vec<ObjectId> {
    let (mut reached, mut next) = (vec![ObjectId::NAMES], 0);
    let mut seen = vec![false; graph.object_count()];
    while let Some(&id) = reached.get(next) {
        graph.for_each_held(id, |held| {
            reached.extend((!std::mem::replace(&mut seen[held.index()], true)).then_some(held))
        });
        next += 1;
    }
    reached.retain(|&id| graph.is_plain(id, Kind::List) || graph.is_plain(id, Kind::Dict));
    reached
}

fn new_scalar(graph: &mut Graph, choice: u8) -> Value {
    match choice % 6 {
        0 => Value::NONE,
        1 => Value::bool(choice > 127),
        2 => graph.add_text(Tag::Int, choice.to_string().as_bytes()),
        3 => graph.add_text(Tag::Float, format!("-{choice}.5").as_bytes()),
        _ => graph.add_str(STRINGS[usize::from(choice / 6) % STRINGS.len()]),
    }
}

fn new_value(graph: &mut Graph, choice: u8) -> Value {
    let scalar = new_scalar(graph, choice / 2);
    let list = container(graph, Kind::List, &[Slot::element(scalar); 2]);
    let entries = [("a b", scalar), ("list", list)].map(|(key, value)| Slot { key: graph.add_str(key), value });
    match choice % 7 {
        0 => list,
        1 | 2 => container(graph, Kind::Dict, &entries),
        3 => container(graph, if choice > 127 { Kind::Dict } else { Kind::List }, &[]),
        _ => scalar,
    }
}

fn container(graph: &mut Graph, kind: Kind, slots: &[Slot]) -> Value {
    let id = graph.add_object(kind);
    graph.set_slots(id, Part::Items, slots);
    id.into()
}
