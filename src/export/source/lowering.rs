//! Makes the steps' edits on the JSON of a dialect that does not mirror the graph, such as jsonpickle.
//!
//! A dialect copies keys and plain values from that JSON as they are, so the identity of a value finds its place there.
//! This knows little of each dialect's rules. The result is checked, and an edit that breaks one is refused.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::copies::{RepeatedContainer, find_repeats};
use super::refusal::SourceRefusal;
use super::tables::Tables;
use super::written_file::WrittenFile;
use crate::graph::{Edit, Graph, Kind, ObjectId, Part, Slot, Tag, Value};
use crate::load::{Dialect, Document, Json};

/// The keys under which a dialect wraps the elements of a list or a set.
const ELEMENT_KEYS: [&str; 6] = ["$values", "py/set", "py/seq", "$list", "$set", "$items"];

/// One part of an object that has been edited, with its slots as they were loaded.
type EditedParts = BTreeMap<(ObjectId, Part), Vec<Slot>>;

struct Lowering<'a> {
    graph: &'a Graph,
    dialect: Dialect,
    file: &'a WrittenFile,
    tree: &'a mut Graph,
    /// The slot of the tree that has each key and each value of the edited parts, by identity.
    key_places: FxHashMap<u64, Option<(ObjectId, usize)>>,
    value_places: FxHashMap<u64, Option<(ObjectId, usize)>>,
    /// What the objects that steps made have become in the tree.
    made: FxHashMap<ObjectId, ObjectId>,
    /// The keys, by identity, to take out of each dict of the tree. They stay until all places have been used.
    removed: FxHashMap<ObjectId, Vec<u64>>,
}

/// Edits `tree`, whose top-level value is `root`, and returns its new top-level value.
pub fn lower(
    document: &Document,
    file: &WrittenFile,
    tree: &mut Graph,
    mut root: Value,
) -> Result<Value, SourceRefusal> {
    let (graph, dialect) = (&document.graph, document.dialect);
    let tables = Tables::resolve(tree, root, file.is_sequence, dialect);
    let edited = edited_parts(document, file);
    let repeats = if dialect == Dialect::Superjson { repeats(document, file, tree, root, &edited) } else { Vec::new() };
    let (key_places, value_places, made, removed) = Default::default();
    let mut lowering = Lowering { graph, dialect, file, tree, key_places, value_places, made, removed };
    lowering.find_places(&edited);
    for (&(id, part), before) in &edited {
        if id == ObjectId::NAMES && dialect != Dialect::Refscope {
            let was = before.iter().find(|slot| graph.text(slot.key) == b"data").map(|slot| slot.value);
            let data = super::data(document)?;
            if !was.is_some_and(|was| graph.same(was, data)) {
                root = lowering.encode(data).ok_or_else(|| lowering.no_place(id))?;
            }
        } else {
            let is_keyed = part == Part::Attrs || graph.kind(id).has_keys();
            let done = if is_keyed { lowering.entries(id, part, before) } else { lowering.elements(id, before) };
            done.ok_or_else(|| lowering.no_place(id))?;
        }
    }
    for (dict, mut keys) in std::mem::take(&mut lowering.removed) {
        keys.sort_unstable();
        tree.retain_items(dict, |_, slot| keys.binary_search(&slot.key.identity()).is_err());
    }
    for repeat in repeats {
        repeat.catch_up(tree);
    }
    if let Some(tables) = tables {
        tables.number_again(tree);
    }
    Ok(root)
}

fn edited_parts(document: &Document, file: &WrittenFile) -> EditedParts {
    let graph = &document.graph;
    let mut parts = EditedParts::new();
    let changes = document.steps[..document.position].iter().flat_map(|step| &step.patch.changes);
    for change in changes.rev().filter(|change| file.is_loaded(change.object)) {
        if let Edit::Splice { part, at, removed, inserted } = &change.edit {
            let slots =
                parts.entry((change.object, *part)).or_insert_with(|| graph.slots(change.object, *part).to_vec());
            let end = slots.len().min(at + inserted.len());
            slots.splice(end.min(*at)..end, removed.iter().copied());
        }
    }
    parts
}

fn repeats(
    document: &Document,
    file: &WrittenFile,
    tree: &Graph,
    root: Value,
    edited: &EditedParts,
) -> Vec<RepeatedContainer> {
    let graph = &document.graph;
    let loaded = |id, part| edited.get(&(id, part)).map_or(graph.slots(id, part), Vec::as_slice);
    // An instance of a class has attributes where the text has entries.
    let contents = |id| loaded(id, if graph.kind(id) == Kind::Instance { Part::Attrs } else { Part::Items });
    let data = loaded(ObjectId::NAMES, Part::Attrs).first().map_or(Value::NONE, |slot| slot.value);
    let envelopes: Vec<(Value, Value)> = match data.as_object().zip(root.as_object()).filter(|_| file.is_sequence) {
        Some((list, written)) => {
            contents(list).iter().zip(tree.items(written)).map(|(a, b)| (a.value, b.value)).collect()
        }
        None => vec![(data, root)],
    };
    find_repeats(tree, envelopes.into_iter(), contents, |id| file.tree_id(id))
}

impl Lowering<'_> {
    fn no_place(&self, id: ObjectId) -> SourceRefusal {
        let object = if id == ObjectId::NAMES { "the names".to_owned() } else { self.graph.title(id) };
        SourceRefusal::NoPlace { object, format: self.file.format.clone() }
    }

    /// How a loaded value stands in the tree, if it is written out there.
    fn identity_in_tree(&self, value: Value) -> Option<u64> {
        match value.as_object() {
            Some(id) => self.file.tree_id(id).filter(|_| !value.is_reference()).map(|id| Value::object(id).identity()),
            None => Some(value.identity()),
        }
    }

    fn find_places(&mut self, edited: &EditedParts) {
        for slot in edited.values().flatten() {
            if slot.key.has_text() {
                self.key_places.insert(slot.key.identity(), None);
            }
            self.value_places.extend(self.identity_in_tree(slot.value).map(|identity| (identity, None)));
        }
        for holder in self.tree.ids() {
            for (index, slot) in self.tree.items(holder).iter().enumerate() {
                for (places, value) in [(&mut self.key_places, slot.key), (&mut self.value_places, slot.value)] {
                    if let Some(place) = places.get_mut(&value.identity()) {
                        place.get_or_insert((holder, index));
                    }
                }
            }
        }
    }

    fn place_of_key(&self, key: Value) -> Option<(ObjectId, usize)> {
        *self.key_places.get(&key.identity())?
    }

    fn replace_value(&mut self, old: &Slot, new: Value) -> Option<()> {
        let by_value = || *self.value_places.get(&self.identity_in_tree(old.value)?)?;
        let (holder, index) = self.place_of_key(old.key).or_else(by_value)?;
        let value = self.encode(new)?;
        self.tree.slots_mut(holder, Part::Items).get_mut(index)?.value = value;
        Some(())
    }

    /// Entries that keep their order stay in their places. The others are removed, and added at the end.
    fn entries(&mut self, id: ObjectId, part: Part, before: &[Slot]) -> Option<()> {
        let graph = self.graph;
        let is_code =
            |slot: &&Slot| id == ObjectId::NAMES && slot.value.as_object().is_some_and(|id| graph.kind(id).is_code());
        let mut now = graph.slots(id, part).iter().filter(|slot| !is_code(slot)).peekable();
        for old in before.iter().filter(|slot| !is_code(slot)) {
            match now.next_if(|slot| graph.same(slot.key, old.key)) {
                Some(slot) if graph.same(slot.value, old.value) => {}
                Some(slot) => self.replace_value(old, slot.value)?,
                None => {
                    let (dict, _) = self.place_of_key(old.key)?;
                    self.removed.entry(dict).or_default().push(old.key.identity());
                }
            }
        }
        let beside = before.iter().rev().find_map(|old| self.place_of_key(old.key)).map(|(dict, _)| dict);
        for slot in now {
            let dict = beside.or_else(|| self.file.tree_id(id)).filter(|&dict| self.tree.kind(dict) == Kind::Dict)?;
            let added = Slot { key: self.encode_key(slot.key)?, value: self.encode(slot.value)? };
            let end = self.tree.items(dict).len();
            self.tree.splice(dict, Part::Items, end..end, &[added]);
        }
        Some(())
    }

    fn elements(&mut self, id: ObjectId, before: &[Slot]) -> Option<()> {
        let (graph, now) = (self.graph, self.graph.items(id));
        let Some((list, first)) = self.list_of(id, before.len()) else {
            let mut changed = before.iter().zip(now).filter(|(old, new)| !graph.same(old.value, new.value));
            return changed
                .try_for_each(|(old, new)| self.replace_value(old, new.value))
                .filter(|()| before.len() == now.len());
        };
        // An element that stays keeps its JSON, which may be a reference or a tagged value.
        let likeness = |value: Value| (value.tag(), value.as_object(), graph.text(value));
        let mut written: FxHashMap<_, VecDeque<Slot>> = FxHashMap::default();
        for (old, &slot) in before.iter().zip(&self.tree.items(list)[first..]) {
            written.entry(likeness(old.value)).or_default().push_back(slot);
        }
        let mut slots = self.tree.items(list)[..first].to_vec();
        for slot in now {
            let kept = written.get_mut(&likeness(slot.value)).and_then(VecDeque::pop_front);
            slots.push(kept.or_else(|| self.encode(slot.value).map(Slot::element))?);
        }
        self.tree.set_slots(list, Part::Items, &slots);
        Some(())
    }

    /// The list of the tree that has an object's elements, and where in it they begin.
    fn list_of(&self, id: ObjectId, length: usize) -> Option<(ObjectId, usize)> {
        let (tree, own) = (&*self.tree, self.file.tree_id(id)?);
        let list = match tree.kind(own) {
            Kind::List => own,
            _ => ELEMENT_KEYS.iter().find_map(|key| tree.list_member(own, key))?,
        };
        // devalue writes a set as its name and then its members.
        let first = usize::from(self.dialect == Dialect::Devalue && self.graph.kind(id).is_set());
        (tree.items(list).len() == first + length).then_some((list, first))
    }

    fn encode_key(&mut self, key: Value) -> Option<Value> {
        let text = self.graph.string(key)?;
        let escape = if self.dialect == Dialect::Refscope && text.starts_with(b"$") { &b"$"[..] } else { b"" };
        Some(self.tree.add_text(Tag::Str, &[escape, text].concat()))
    }

    /// The JSON for a value that a step stored. None if it has none in this dialect.
    fn encode(&mut self, value: Value) -> Option<Value> {
        let mut unfilled = Vec::new();
        let encoded = self.encode_shell(value, &mut unfilled)?;
        while let Some((id, container)) = unfilled.pop() {
            let mut slots = Vec::new();
            for slot in self.graph.items(id) {
                let key = if self.graph.kind(id) == Kind::Dict { self.encode_key(slot.key)? } else { Value::NONE };
                slots.push(Slot { key, value: self.encode_shell(slot.value, &mut unfilled)? });
            }
            self.tree.set_slots(container, Part::Items, &slots);
        }
        Some(encoded)
    }

    /// A new container is left empty, and added to `unfilled` after the object whose slots it is to get.
    fn encode_shell(&mut self, value: Value, unfilled: &mut Vec<(ObjectId, ObjectId)>) -> Option<Value> {
        let Some(id) = value.as_object() else {
            let is_json = !matches!(value.tag(), Tag::Bytes | Tag::Complex);
            return is_json.then(|| self.tree.add_distinct(value.tag(), self.graph.text(value)));
        };
        if self.file.is_loaded(id) {
            return self.file.tree_id(id).filter(|_| !self.graph.kind(id).is_code()).map(Value::object);
        }
        if let Some(&made) = self.made.get(&id) {
            return Some(made.into());
        }
        let kind = Some(self.graph.kind(id)).filter(|_| self.graph.class(id).is_none())?;
        let wrapper_key = match (kind, self.dialect) {
            (Kind::List | Kind::Dict, _) => None,
            (Kind::Tuple, Dialect::Refscope) => Some("$tuple"),
            (Kind::Set, Dialect::Refscope) => Some("$set"),
            (Kind::Tuple, Dialect::Jsonpickle | Dialect::Jsonpickle1 | Dialect::Jsonpickle2) => Some("py/tuple"),
            (Kind::Set, Dialect::Jsonpickle | Dialect::Jsonpickle1 | Dialect::Jsonpickle2) => Some("py/set"),
            _ => return None,
        };
        let mut made = self.tree.add_object(if kind == Kind::Dict { Kind::Dict } else { Kind::List });
        unfilled.push((id, made));
        if let Some(key) = wrapper_key {
            let wrapped = Slot { key: self.tree.add_str(key), value: made.into() };
            made = self.tree.add_object(Kind::Dict);
            self.tree.set_slots(made, Part::Items, &[wrapped]);
        }
        self.made.insert(id, made);
        Some(made.into())
    }
}
