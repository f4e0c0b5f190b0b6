//! A file as the scanner leaves it: plain lists and dicts, before any dialect gives them a meaning.

use rustc_hash::FxHashMap;

use super::error::{LoadError, TextPlace, quoted};
use super::logs::LineCounts;
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Part, Progress, Slot, Tag, Value};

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
    /// Counted only in a file that is read line by line.
    pub lines: LineCounts,
    pub is_yaml: bool,
    /// Whether YAML aliases make some objects shared, so that this is not strictly a tree.
    pub has_aliases: bool,
    /// How many YAML keys are a list or a dict.
    pub complex_keys: usize,
    pub other_files: OtherFiles,
}

/// The files that `$ref`s name.
#[derive(Default)]
pub struct OtherFiles {
    /// The top-level value of each that was read. Its objects come after those of the document.
    pub roots: Vec<ObjectId>,
    /// By the number of the file that has the reference, 0 for the document, and the address as it is written there.
    pub targets: FxHashMap<(usize, Vec<u8>), FileTarget>,
}

#[derive(Clone)]
pub enum FileTarget {
    /// The file that the user opened.
    Document,
    Read(ObjectId),
    NotAskedFor,
    /// Holds the reason.
    Unusable(String),
}

impl Tree {
    pub fn new(graph: Graph) -> Tree {
        Tree {
            graph,
            root: Value::NONE,
            is_sequence: false,
            marked: Vec::new(),
            duplicates: Vec::new(),
            cut_short: false,
            lines: LineCounts::default(),
            is_yaml: false,
            has_aliases: false,
            complex_keys: 0,
            other_files: OtherFiles::default(),
        }
    }

    /// Makes the first object the list of the top-level values.
    pub fn begin_sequence(&mut self) {
        self.root = self.graph.add_object(Kind::List).into();
        self.is_sequence = true;
    }

    pub fn finish(&mut self, top_level: &[Slot]) {
        match self.root.as_object() {
            Some(list) => self.graph.set_slots(list, Part::Items, top_level),
            None => self.root = top_level.first().map_or(Value::NONE, |slot| slot.value),
        }
        self.marked.sort();
    }

    /// The top-level values. Each was written on its own, so references do not lead from one to another.
    pub fn documents(&self) -> Vec<ObjectId> {
        match self.root.as_object() {
            Some(list) if self.is_sequence => {
                let defining = self.graph.items(list).iter().filter(|slot| !slot.value.is_reference());
                defining.flat_map(Slot::objects).collect()
            }
            root => root.into_iter().collect(),
        }
    }

    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.lines.strays > 0 {
            let count = counted(self.lines.strays, "stray line");
            let first = TextPlace::of(self.graph.source(), self.lines.first_stray).line;
            notes.push(format!(
                "The log has {count} that JSON cannot read, kept as strings. The first is line {first}."
            ));
        }
        if let Some(list) = self.root.as_object().filter(|_| self.is_sequence) {
            let count = counted(self.graph.items(list).len(), if self.is_yaml { "document" } else { "value" });
            notes.push(format!("The file is a sequence of {count}, read as a list."));
        }
        if let Some(&key) = self.duplicates.first() {
            let count = counted(self.duplicates.len(), "duplicate key");
            let key = if key.has_text() { quoted(self.graph.text(key)) } else { self.graph.repr(key) };
            notes.push(format!("The file has {count}, such as {key}. Paths and Python see the last value."));
        }
        if self.complex_keys > 0 {
            let count = counted(self.complex_keys, "key");
            notes.push(format!("The file has {count} made of a list or a mapping, kept as text."));
        }
        notes
    }
}

/// What a reader does now and then: stops if it has been cancelled or has too many values, and otherwise makes room
/// for `room` more, so that running out of memory is an error and not an abort.
pub fn check_growth(
    graph: &mut Graph,
    pending: &mut Vec<Slot>,
    room: usize,
    max_values: usize,
    progress: &Progress,
) -> Result<(), LoadError> {
    if progress.is_cancelled() {
        return Err(LoadError::Cancelled);
    }
    if graph.slot_count() + pending.len() > max_values {
        let limit = max_values / 1_000_000;
        return Err(LoadError::Refused(format!("the file holds more values than its limit of {limit} million")));
    }
    let reserved = graph.try_reserve(room, pending.len() + room);
    reserved.and_then(|()| pending.try_reserve(room)).map_err(|_| LoadError::out_of_memory())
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
