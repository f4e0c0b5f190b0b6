//! The text of each `$ref` that is written: the file's own while it still leads to the same place, and otherwise anew.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::homes::{Home, Homes, written_slots};
use crate::graph::{Graph, Kind, Notation, ObjectId, Spelling, Value};
use crate::load::{Json, KeyIndexes, decimal_index, pointer_steps};

/// How many other references the route of one may pass through. Beyond that it could be a loop, and is written anew.
const REFERENCES_ON_ROUTE: usize = 32;

pub struct Pointers<'g> {
    pub homes: Homes<'g>,
    /// Whether the root is the file's own, so that its name and its `$id` still apply.
    is_whole: bool,
    is_edited: bool,
    indexes: KeyIndexes,
    /// Where each plain value that a `$ref` leads to stands now, by its identity. Made when one is first missed.
    plain_targets: Option<FxHashMap<u64, Option<Home>>>,
}

struct TooManyReferences;

impl<'g> Pointers<'g> {
    pub fn new(homes: Homes<'g>) -> Pointers<'g> {
        let graph = homes.graph;
        let is_whole = graph.attr(ObjectId::NAMES, "data").and_then(Value::as_object) == Some(homes.root);
        let is_edited = graph.ids().any(|id| graph.ever_changed(id));
        Pointers { homes, is_whole, is_edited, indexes: KeyIndexes::default(), plain_targets: None }
    }

    /// The pointer for a slot that holds an object away from its home. `resource` is where `#` starts for the slot.
    pub fn for_object(&mut self, resource: ObjectId, value: Value, id: ObjectId) -> Cow<'g, [u8]> {
        match self.as_written(resource, value) {
            Some(text) => text.into(),
            None => self.homes.pointer(resource, id).into_bytes().into(),
        }
    }

    /// The pointer for a slot whose plain value the file wrote as a `$ref`. None if there is no such value to point to.
    pub fn for_plain_value(&mut self, resource: ObjectId, value: Value) -> Option<Cow<'g, [u8]>> {
        let spelling = self.homes.graph.spelling(value).filter(|spelling| is_pointer(spelling.notation))?;
        if let Some(text) = self.as_written(resource, value) {
            return Some(text.into());
        }
        let homes = &self.homes;
        let targets = self.plain_targets.get_or_insert_with(|| find_plain_targets(homes));
        let slot = (*targets.get(&spelling.target.identity())?)?;
        let mut pointer = homes.pointer(resource, slot.holder);
        homes.push_step(&mut pointer, slot);
        Some(pointer.into_bytes().into())
    }

    fn as_written(&mut self, resource: ObjectId, value: Value) -> Option<&'g [u8]> {
        let graph = self.homes.graph;
        let spelling = graph.spelling(value)?;
        let has_its_start = match spelling.notation {
            Notation::Pointer => spelling.start == resource,
            Notation::OwnFile => self.is_whole && spelling.start == self.homes.root,
            Notation::Identifier => self.is_still_named(spelling),
            _ => false,
        };
        let target = if value.as_object().is_some() { value } else { spelling.target };
        let mut budget = REFERENCES_ON_ROUTE;
        let is_right = has_its_start
            && (!self.is_edited
                || matches!(self.follow(spelling, &mut budget), Ok(Some(end)) if graph.same(end, target)));
        is_right.then(|| graph.text(spelling.text))
    }

    /// Whether the `$id` or the anchor that a reference names is written, and reads as it did.
    fn is_still_named(&self, spelling: &Spelling) -> bool {
        let graph = self.homes.graph;
        let (address, fragment) = split_at_hash(graph.text(spelling.text));
        let last_segment = |uri: &'g [u8]| uri.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
        let names_it = |key: &str| {
            let Some(name) = graph.string_member(spelling.start, key) else { return false };
            match pointer_steps(fragment) {
                Some(_) => last_segment(split_at_hash(name).0) == last_segment(address),
                None => name == fragment || split_at_hash(name).1 == fragment,
            }
        };
        spelling.start != ObjectId::NAMES
            && self.homes.is_placed(spelling.start)
            && (self.is_whole || address.is_empty())
            && (!graph.ever_changed(spelling.start)
                || ["$id", "id", "$anchor", "$dynamicAnchor"].into_iter().any(names_it))
    }

    /// Where the steps of a reference lead in the graph as it is now.
    fn follow(&mut self, spelling: &Spelling, budget: &mut usize) -> Result<Option<Value>, TooManyReferences> {
        let graph = self.homes.graph;
        let mut at = Value::object(spelling.start);
        for step in pointer_steps(split_at_hash(graph.text(spelling.text)).1).unwrap_or_default() {
            let Some(holder) = at.as_object().filter(|&id| self.homes.is_placed(id)) else { return Ok(None) };
            let index = match graph.kind(holder) {
                Kind::Dict => self.indexes.find(graph, holder, &step),
                _ => decimal_index(&step),
            };
            let Some((index, slot)) = index.and_then(|index| Some((index, graph.items(holder).get(index)?))) else {
                return Ok(None);
            };
            at = slot.value;
            let is_written_out = at.as_object().is_some_and(|id| self.homes.is_home(id, holder, index));
            if let Some(inner) = graph.spelling(at).filter(|inner| is_pointer(inner.notation) && !is_written_out) {
                // Wherever that one leads, it will be written so that it is right, unless it depends on this one.
                *budget = budget.checked_sub(1).ok_or(TooManyReferences)?;
                self.follow(inner, budget)?;
            }
        }
        Ok(Some(at))
    }
}

pub fn is_pointer(notation: Notation) -> bool {
    matches!(notation, Notation::Pointer | Notation::Identifier | Notation::OwnFile | Notation::OtherFile)
}

/// Whether the slot is the `$ref` entry of a dict that the file wrote with siblings beside it.
pub fn has_siblings(graph: &Graph, value: Value) -> bool {
    graph.spelling(value).is_some_and(|spelling| spelling.has_siblings)
}

fn split_at_hash(uri: &[u8]) -> (&[u8], &[u8]) {
    memchr::memchr(b'#', uri).map_or((uri, &[]), |at| (&uri[..at], &uri[at + 1..]))
}

fn find_plain_targets(homes: &Homes<'_>) -> FxHashMap<u64, Option<Home>> {
    let graph = homes.graph;
    let slots = || {
        let holders = graph.ids().filter(|&id| homes.is_placed(id));
        holders.flat_map(|holder| {
            written_slots(graph, holder).iter().zip(0..).map(move |(slot, index)| (slot.value, Home { holder, index }))
        })
    };
    let references = slots().filter(|(value, _)| value.is_written_reference() && value.as_object().is_none());
    let mut targets: FxHashMap<_, _> = references.map(|(value, _)| (graph.unspelled(value).identity(), None)).collect();
    for (value, slot) in slots() {
        if let Some(place) = targets.get_mut(&value.identity()) {
            place.get_or_insert(slot);
        }
    }
    targets
}
