//! YAML's anchors, as they stand at the point that the writing has reached. An alias can only refer back.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::export::json::homes::Homes;
use crate::graph::{Graph, ObjectId, Slot, Value};
use crate::load::yaml::{next_token, property_at};

/// The anchor and the tag at the start of a node's text, each with its first character.
#[derive(Clone, Copy, Default)]
pub struct NodeProperties<'t> {
    pub anchor: Option<&'t [u8]>,
    pub tag: Option<&'t [u8]>,
    /// The rest of the text.
    pub content: &'t [u8],
}

impl<'t> NodeProperties<'t> {
    pub fn of(node: &'t [u8]) -> NodeProperties<'t> {
        let mut properties = NodeProperties { content: node, ..NodeProperties::default() };
        loop {
            let property = match properties.content.first() {
                Some(b'&') => &mut properties.anchor,
                Some(b'!') => &mut properties.tag,
                _ => return properties,
            };
            let written = property_at(properties.content, 0);
            *property = Some(&properties.content[written.clone()]);
            properties.content = &properties.content[next_token(properties.content, written.end)..];
        }
    }
}

#[derive(Default)]
pub struct Anchors {
    /// What each name, without its `&`, stands for.
    values: FxHashMap<Vec<u8>, Value>,
    names: FxHashMap<ObjectId, Vec<u8>>,
    /// The objects that more than one slot holds.
    shared: FxHashSet<ObjectId>,
    invented: usize,
}

impl Anchors {
    /// For a file in which an alias is the only way to share.
    pub fn for_all_shared(homes: &Homes<'_>) -> Anchors {
        let graph = homes.graph;
        let mut shared = FxHashSet::default();
        for holder in graph.ids().filter(|&id| homes.is_placed(id)) {
            for (index, Slot { value, .. }) in graph.items(holder).iter().enumerate() {
                shared.extend(value.as_object().filter(|&id| !homes.is_home(id, holder, index)));
            }
        }
        Anchors { shared, ..Anchors::default() }
    }

    /// `anchor` has its `&`.
    pub fn define(&mut self, anchor: &[u8], value: Value) {
        self.values.insert(anchor[1..].to_vec(), value);
        if let Some(id) = value.as_object() {
            self.names.insert(id, anchor[1..].to_vec());
        }
    }

    /// `alias` has its `*`.
    pub fn stands_for(&self, graph: &Graph, alias: &[u8], value: Value) -> bool {
        self.values.get(&alias[1..]).is_some_and(|&anchored| graph.same(anchored, value))
    }

    pub fn alias_of(&self, graph: &Graph, id: ObjectId) -> Option<Vec<u8>> {
        let alias = [b"*", &self.names.get(&id)?[..]].concat();
        self.stands_for(graph, &alias, id.into()).then_some(alias)
    }

    /// An anchor that `text` does not use, if the object needs one.
    pub fn invent_for(&mut self, id: ObjectId, text: &[u8]) -> Option<Vec<u8>> {
        if !self.shared.contains(&id) {
            return None;
        }
        if self.invented == 0 {
            let number_at = |start: usize| std::str::from_utf8(&text[property_at(text, start)][3..]).ok()?.parse().ok();
            self.invented =
                memchr::memmem::find_iter(text, b"&id").filter_map(number_at).max().unwrap_or(0u32) as usize;
        }
        self.invented += 1;
        Some(format!("&id{:03}", self.invented).into_bytes())
    }
}
