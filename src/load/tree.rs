//! A file as the scanner leaves it: plain lists and dicts, before any dialect gives them a meaning.

use super::error::quoted;
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Slot, Tag, Value};

pub struct Tree {
    /// Objects are numbered in the order in which they open, so each comes before what it holds.
    pub graph: Graph,
    pub root: Value,
    /// Whether the file is several values, and `root` the list made of them.
    pub is_sequence: bool,
    /// The dicts with a key that begins with `$`, `py/` or `json:`, or is `@id`, in rising order.
    pub marked: Vec<ObjectId>,
    /// The keys that a later duplicate overrode.
    pub duplicates: Vec<Value>,
    pub cut_short: bool,
}

impl Tree {
    /// The top-level values. Each was written on its own, so references do not lead from one to another.
    pub fn documents(&self) -> Vec<ObjectId> {
        match self.root.as_object() {
            Some(list) if self.is_sequence => self.graph.items(list).iter().flat_map(Slot::objects).collect(),
            root => root.into_iter().collect(),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let sequence = self.root.as_object().filter(|_| self.is_sequence).map(|list| {
            format!("The file is a sequence of {}, read as a list.", counted(self.graph.items(list).len(), "value"))
        });
        let duplicates = self.duplicates.first().map(|&key| {
            let (count, key) = (counted(self.duplicates.len(), "duplicate key"), quoted(self.graph.text(key)));
            format!("The file has {count}, such as {key}. Paths and Python see the last value.")
        });
        sequence.into_iter().chain(duplicates)
    }
}

/// The one of `documents` that holds an object of the tree.
pub fn document_of(documents: &[ObjectId], id: ObjectId) -> ObjectId {
    documents[documents.partition_point(|&root| root <= id).saturating_sub(1)]
}

/// Reading a graph as JSON.
pub trait Json {
    fn member(&self, dict: ObjectId, key: &str) -> Option<Value>;
    fn string(&self, value: Value) -> Option<&[u8]>;
    fn natural(&self, value: Value) -> Option<usize>;
    fn of_kind(&self, value: Value, kind: Kind) -> Option<ObjectId>;

    fn string_member(&self, dict: ObjectId, key: &str) -> Option<&[u8]> {
        self.string(self.member(dict, key)?)
    }

    fn list_member(&self, dict: ObjectId, key: &str) -> Option<ObjectId> {
        self.of_kind(self.member(dict, key)?, Kind::List)
    }
}

impl Json for Graph {
    fn member(&self, dict: ObjectId, key: &str) -> Option<Value> {
        self.items(dict).iter().find(|slot| self.string(slot.key) == Some(key.as_bytes())).map(|slot| slot.value)
    }

    fn string(&self, value: Value) -> Option<&[u8]> {
        (value.tag() == Tag::Str).then(|| self.text(value))
    }

    fn natural(&self, value: Value) -> Option<usize> {
        decimal_index(self.text(value)).filter(|_| value.tag() == Tag::Int)
    }

    fn of_kind(&self, value: Value, kind: Kind) -> Option<ObjectId> {
        value.as_object().filter(|&id| self.kind(id) == kind)
    }
}

/// The text of an `$id`. Most are numbers, which a table can compare without going back to the file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Label<'t> {
    Number(usize),
    Text(&'t [u8]),
}

impl<'t> Label<'t> {
    pub fn new(text: &'t [u8]) -> Label<'t> {
        decimal_index(text).map_or(Label::Text(text), Label::Number)
    }
}

/// Digits with no sign and no leading zero.
pub fn decimal_index(text: &[u8]) -> Option<usize> {
    let append =
        |number: usize, &digit: &u8| number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)? as usize);
    matches!(text, [b'0'] | [b'1'..=b'9', ..]).then(|| text.iter().try_fold(0, append))?
}
