//! devalue: the file is a table, and each number inside an entry is the index of another entry.
//!
//! A list that starts with a string is a tagged entry, such as `["Set", 1, 2]` or `["Date", "2024-…"]`.

use std::iter::StepBy;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use rustc_hash::FxHashSet;

use super::flatted::Fit;
use super::javascript::JavaScript;
use super::rewrite::Rewrite;
use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Tag, Value};
use crate::load::tree::{Json, Tree};

/// Starts a sparse array: its length follows, and then pairs of a position and an index.
const SPARSE: &[u8] = b"-7";

enum Index {
    Entry(usize),
    /// `undefined`, or a hole in an array.
    Nothing,
    Number(&'static [u8]),
}

fn index_in(graph: &Graph, value: Value) -> Option<Index> {
    Some(match graph.text(value) {
        _ if value.tag() != Tag::Int => return None,
        b"-1" | b"-2" => Index::Nothing,
        b"-3" => Index::Number(b"NaN"),
        b"-4" => Index::Number(b"Infinity"),
        b"-5" => Index::Number(b"-Infinity"),
        b"-6" => Index::Number(b"-0"),
        _ => Index::Entry(graph.natural(value)?),
    })
}

fn tag_of(graph: &Graph, entry: ObjectId) -> Option<&[u8]> {
    let first = graph.items(entry).first().filter(|_| graph.kind(entry) == Kind::List)?.value;
    (first.tag() == Tag::Str || graph.text(first) == SPARSE).then(|| graph.text(first))
}

/// The positions of the slots that hold indexes. None for a tagged entry that the library would not write.
fn index_positions(graph: &Graph, entry: ObjectId) -> Option<StepBy<Range<usize>>> {
    let slots = graph.items(entry);
    let length = slots.len();
    let Some(tag) = tag_of(graph, entry) else { return Some((0..length).step_by(1)) };
    let is_view = tag.ends_with(b"Array") || tag == b"DataView";
    let holds_text = matches!(tag, b"Date" | b"RegExp" | b"BigInt" | b"ArrayBuffer" | b"URL" | b"URLSearchParams")
        || tag.starts_with(b"Temporal.");
    match (tag, slots.get(1).map(|slot| slot.value.tag())) {
        (b"Set", _) => Some((1..length).step_by(1)),
        (b"Map", _) if length % 2 == 1 => Some((1..length).step_by(1)),
        (b"null", _) if length % 2 == 1 => Some((2..length).step_by(2)),
        (SPARSE, _) if length.is_multiple_of(2) => Some((3..length).step_by(2)),
        (b"Map" | b"null" | SPARSE, _) => None,
        (_, Some(Tag::Int)) if length == 2 || (is_view && length <= 4) => Some((1..2).step_by(1)),
        (_, Some(Tag::Str)) if (holds_text || is_view) && length <= 3 => Some((0..0).step_by(1)),
        _ => None,
    }
}

/// Meets the slots that hold indexes in the order in which the library wrote them: depth first.
struct IndexWalk {
    open: Vec<(ObjectId, StepBy<Range<usize>>)>,
}

impl IndexWalk {
    /// Has the entry's slots come next. False if it is not valid.
    fn enter(&mut self, graph: &Graph, entry: Value) -> bool {
        let Some(id) = entry.as_object() else { return true };
        let Some(positions) = index_positions(graph, id) else { return false };
        self.open.push((id, positions));
        true
    }

    fn next_slot(&mut self) -> Option<(ObjectId, usize)> {
        loop {
            let (id, positions) = self.open.last_mut()?;
            match positions.next() {
                Some(position) => return Some((*id, position)),
                None => self.open.pop(),
            };
        }
    }
}

/// There is no marker, so this goes by whether the library would have written the very same table.
pub fn fit(tree: &Tree) -> Fit {
    let documents = tree.documents();
    let mut best = Fit::None;
    for &table in &documents {
        let is_cut = tree.cut_short && documents.last() == Some(&table);
        if !is_as_written(&tree.graph, table, is_cut) {
            return Fit::None;
        }
        let fit = distinctness(&tree.graph, table);
        if !(is_cut && fit == Fit::Loose) {
            best = best.max(fit);
        }
    }
    best
}

/// Whether indexes first appear as 1, 2, 3 and so on, all entries are used, and no plain value is there twice.
fn is_as_written(graph: &Graph, table: ObjectId, is_cut: bool) -> bool {
    let entries = graph.items(table);
    let mut walk = IndexWalk { open: Vec::new() };
    if graph.kind(table) != Kind::List || !entries.first().is_some_and(|root| walk.enter(graph, root.value)) {
        return false;
    }
    let mut used = 1;
    while let Some((entry, position)) = walk.next_slot() {
        match index_in(graph, graph.items(entry)[position].value) {
            None => return false,
            Some(Index::Entry(index)) if index >= used && !(is_cut && index >= entries.len()) => {
                let is_last = is_cut && index + 1 == entries.len();
                if index > used || index >= entries.len() || !(walk.enter(graph, entries[index].value) || is_last) {
                    return false;
                }
                used += 1;
            }
            Some(_) => {}
        }
    }
    let mut seen = FxHashSet::default();
    let mut plain = entries.iter().map(|entry| entry.value).filter(|value| value.as_object().is_none());
    used == entries.len() && plain.all(|value| seen.insert((value.tag(), graph.text(value))))
}

/// Lists of small numbers, and records of them, are common data that may happen to be a valid table.
fn distinctness(graph: &Graph, table: ObjectId) -> Fit {
    let entries = || graph.items(table).iter().map(|entry| entry.value);
    let is_record = |entry: Value| graph.of_kind(entry, Kind::Dict).is_some();
    let is_numeric = |entry: Value| match graph.of_kind(entry, Kind::List) {
        Some(list) => tag_of(graph, list).is_none(),
        None => matches!(entry.tag(), Tag::Int | Tag::Float),
    };
    match graph.items(table).len() {
        1 => Fit::None,
        _ if entries().all(is_record) || entries().all(is_numeric) => Fit::Loose,
        _ => Fit::Exact,
    }
}

pub fn read(rewrite: &mut Rewrite) {
    let mut javascript = JavaScript::new(rewrite);
    let tables = javascript.rewrite.tree.documents();
    if tables.iter().any(|&table| javascript.graph().kind(table) != Kind::List) {
        let note = "A devalue file is a list. What is not stayed as it is.";
        javascript.rewrite.notes.push(note.to_owned());
    }
    for table in tables {
        if javascript.graph().kind(table) == Kind::List {
            read_table(&mut javascript, table);
        }
    }
}

fn read_table(javascript: &mut JavaScript<'_>, table: ObjectId) {
    let values = entry_values(javascript, table);
    let Some(&root) = values.first() else { return };
    let mut is_met = vec![false; values.len()];
    is_met[0] = true;
    let mut walk = IndexWalk { open: Vec::new() };
    let mut valid = Vec::new();
    if walk.enter(javascript.graph(), root) {
        valid.extend(root.as_object());
    }
    // Tags are read before any index is replaced, since a string that came to stand in front would pass for one.
    let graph = javascript.graph();
    let mut tagged: FxHashSet<ObjectId> = values.iter().filter_map(|value| value.as_object()).collect();
    tagged.retain(|&id| tag_of(graph, id).is_some());
    let mut with_text = tagged.clone();
    with_text.retain(|&id| graph.text(graph.items(id)[0].value) != b"null" && inline_text(graph, id).is_some());
    while let Some((entry, position)) = walk.next_slot() {
        let index = javascript.graph().items(entry)[position].value;
        let value = match index_in(javascript.graph(), index) {
            Some(Index::Nothing) => Value::NONE,
            Some(Index::Number(name)) => javascript.special_number(name).unwrap_or(index),
            Some(Index::Entry(at)) if is_met.get(at) == Some(&true) => values[at].referred(),
            Some(Index::Entry(at)) if at < values.len() => {
                is_met[at] = true;
                if walk.enter(javascript.graph(), values[at]) {
                    valid.extend(values[at].as_object());
                }
                values[at]
            }
            _ => {
                javascript.rewrite.leave_unresolved(index);
                continue;
            }
        };
        javascript.graph_mut().slots_mut(entry, Part::Items)[position].value = value;
    }
    for entry in valid.into_iter().filter(|entry| tagged.contains(entry)) {
        if with_text.contains(&entry) {
            make_from_text(javascript, entry);
        } else {
            make_from_values(javascript, entry);
        }
    }
    javascript.rewrite.replace(table, root);
}

/// What each entry stands for. A BigInt, an ArrayBuffer and a boxed primitive become plain values.
fn entry_values(javascript: &mut JavaScript<'_>, table: ObjectId) -> Vec<Value> {
    let mut values: Vec<Value> = javascript.graph().items(table).iter().map(|entry| entry.value).collect();
    for value in &mut values {
        *value = decoded(javascript, *value).unwrap_or(*value);
    }
    for index in 0..values.len() {
        values[index] = unboxed(javascript, &values, values[index]).unwrap_or(values[index]);
    }
    values
}

/// The string after the tag.
fn inline_text(graph: &Graph, entry: ObjectId) -> Option<Value> {
    Some(graph.items(entry).get(1)?.value).filter(|text| text.tag() == Tag::Str)
}

fn decoded(javascript: &mut JavaScript<'_>, entry: Value) -> Option<Value> {
    let graph = javascript.graph();
    let text = inline_text(graph, entry.as_object()?)?;
    match tag_of(graph, entry.as_object()?)? {
        b"BigInt" => javascript.big_integer(text),
        b"ArrayBuffer" => {
            let bytes = BASE64_STANDARD.decode(graph.text(text)).ok()?;
            Some(javascript.graph_mut().add_text(Tag::Bytes, &bytes))
        }
        _ => None,
    }
}

fn unboxed(javascript: &mut JavaScript<'_>, values: &[Value], entry: Value) -> Option<Value> {
    let graph = javascript.graph();
    let id = entry.as_object().filter(|&id| tag_of(graph, id) == Some(b"Object"))?;
    match index_in(graph, graph.items(id).get(1)?.value)? {
        Index::Number(name) => javascript.special_number(name),
        Index::Entry(at) => values.get(at).copied().filter(|inner| inner.as_object().is_none()),
        Index::Nothing => None,
    }
}

/// A Date, a RegExp, a URL and the like.
fn make_from_text(javascript: &mut JavaScript<'_>, id: ObjectId) {
    let graph = javascript.graph();
    let [tag, text, flags] =
        [0, 1, 2].map(|index| graph.items(id).get(index).map_or(Vec::new(), |slot| graph.text(slot.value).to_vec()));
    let text = if tag == b"RegExp" { [b"/", &text[..], b"/", &flags].concat() } else { text };
    javascript.make_value(id, &tag, &text);
}

/// The entry's indexes have been replaced by values. An unknown tag is the name of one of the program's own types.
fn make_from_values(javascript: &mut JavaScript<'_>, id: ObjectId) {
    let slots = javascript.graph().items(id).to_vec();
    let tag = javascript.graph().text(slots[0].value).to_vec();
    let entries = |slots: &[Slot]| -> Vec<Slot> {
        slots.chunks_exact(2).map(|pair| Slot { key: pair[0].value, value: pair[1].value }).collect()
    };
    match (&tag[..], &slots[1..]) {
        (b"Set", members) => javascript.make_set(id, members),
        (b"Map", pairs) => javascript.make_map(id, &entries(pairs)),
        (b"null", pairs) | (SPARSE, [_, pairs @ ..]) => {
            let entries = entries(pairs);
            let length = (tag == SPARSE).then(|| javascript.graph().text_lossy(slots[1].value).into_owned());
            if javascript.are_keys(entries.iter().map(|entry| entry.key)) {
                javascript.rewrite.recast(id, Kind::Dict, &[], &entries);
            }
            if let Some(length) = length {
                javascript.state_type(id, &format!("sparse Array of length {length}"));
            }
        }
        (_, fields) => {
            let is_view = fields.first().is_some_and(|field| field.value.tag() == Tag::Bytes);
            let names: &[&str] = if is_view { &["buffer", "byteOffset", "length"] } else { &["value"] };
            let attr = |(name, field): (&&str, &Slot)| Slot { key: javascript.graph_mut().add_str(name), ..*field };
            let attrs: Vec<Slot> = names.iter().zip(fields).map(attr).collect();
            javascript.make_instance(id, &tag, &attrs);
        }
    }
}
