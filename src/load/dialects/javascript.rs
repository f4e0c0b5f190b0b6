//! What JavaScript's own types become in the graph, for the dialects that write them.

use rustc_hash::FxHashSet;

use super::rewrite::Rewrite;
use crate::graph::python_text::{printable, str_repr};
use crate::graph::{Detail, Graph, Kind, ObjectId, Part, Slot, Tag, Value};
use crate::load::bare_classes::BareClasses;
use crate::load::tree::decimal_index;

/// One string can be a member of any number of sets, so the work of hashing it must be bounded.
const LONGEST_KEY: usize = 1 << 14;

pub struct JavaScript<'r> {
    pub rewrite: &'r mut Rewrite,
    classes: BareClasses,
}

impl<'r> JavaScript<'r> {
    pub fn new(rewrite: &'r mut Rewrite) -> JavaScript<'r> {
        JavaScript { rewrite, classes: BareClasses::default() }
    }

    pub fn graph(&self) -> &Graph {
        &self.rewrite.tree.graph
    }

    pub fn graph_mut(&mut self) -> &mut Graph {
        &mut self.rewrite.tree.graph
    }

    /// One of the numbers that JSON cannot write.
    pub fn special_number(&mut self, name: &[u8]) -> Option<Value> {
        match name {
            b"NaN" | b"Infinity" | b"-Infinity" => Some(self.graph_mut().add_text(Tag::Float, name)),
            b"-0" => Some(self.graph_mut().add_text(Tag::Float, b"-0.0")),
            _ => None,
        }
    }

    /// The integer whose digits a string holds.
    pub fn big_integer(&mut self, string: Value) -> Option<Value> {
        let text = self.graph().text(string).to_vec();
        let digits = text.strip_prefix(b"-").unwrap_or(&text);
        let is_integer =
            decimal_index(&digits[..digits.len().min(2)]).is_some() && digits.iter().all(u8::is_ascii_digit);
        is_integer.then(|| self.graph_mut().add_text(Tag::Int, &text))
    }

    /// Makes the object a value such as `Date('2024-01-02T00:00:00.000Z')`.
    pub fn make_value(&mut self, id: ObjectId, class: &[u8], text: &[u8]) {
        self.make_object(id, Kind::Opaque, class, &[]);
        let label = format!("{}({})", printable(class), str_repr(text));
        self.graph_mut().set_detail(id, Some(Detail { label, immutable: true, ..Detail::default() }));
    }

    pub fn make_instance(&mut self, id: ObjectId, class: &[u8], attrs: &[Slot]) {
        self.make_object(id, Kind::Instance, class, attrs);
    }

    fn make_object(&mut self, id: ObjectId, kind: Kind, class: &[u8], attrs: &[Slot]) {
        // A dotted name would be taken for that of a Python module.
        let name = String::from_utf8_lossy(class).replace('.', "_");
        self.rewrite.recast(id, kind, attrs, &[]);
        let graph = &mut self.rewrite.tree.graph;
        let class = self.classes.named(graph, &name, |graph| graph.add_object(Kind::Class));
        graph.set_class(id, Some(class));
    }

    /// A set where Python could hold the members as one, and otherwise a list.
    pub fn make_set(&mut self, id: ObjectId, members: &[Slot]) {
        if self.are_keys(members.iter().map(|member| member.value)) {
            self.rewrite.recast(id, Kind::Set, &[], members);
        } else {
            self.rewrite.recast(id, Kind::List, &[], members);
            self.state_type(id, "Set");
        }
    }

    /// A dict where Python could hold the keys as one, and otherwise a list of (key, value) tuples.
    pub fn make_map(&mut self, id: ObjectId, entries: &[Slot]) {
        if self.are_keys(entries.iter().map(|entry| entry.key)) {
            self.rewrite.recast(id, Kind::Dict, &[], entries);
        } else {
            let mut pairs = Vec::new();
            for entry in entries {
                let pair = self.graph_mut().add_object(Kind::Tuple);
                self.graph_mut().set_slots(pair, Part::Items, &[entry.key, entry.value].map(Slot::element));
                pairs.push(Slot::element(pair.into()));
            }
            self.rewrite.recast(id, Kind::List, &[], &pairs);
        }
        self.state_type(id, "Map");
    }

    /// Python cannot hash a list or a dict, and takes 1 and true for one key.
    pub fn are_keys(&self, mut values: impl Iterator<Item = Value>) -> bool {
        let mut seen = FxHashSet::default();
        let graph = self.graph();
        values.all(|value| {
            graph.text(value).len() <= LONGEST_KEY && graph.plain_key(value).is_some_and(|key| seen.insert(key))
        })
    }

    /// Shows the JavaScript type as a fact about the object.
    pub fn state_type(&mut self, id: ObjectId, name: &str) {
        let facts = vec![("JavaScript type".to_owned(), name.to_owned())];
        self.graph_mut().set_detail(id, Some(Detail { facts, ..Detail::default() }));
    }
}
