//! Writes plain lists and dicts as JSON that the probe's parser turns straight into the objects.
//!
//! That is several times faster than records, and can leave out the slots that a statement will not look at. A new
//! container is written inside the first one that holds it, where there is room. Any other slot is filled by a link.

use std::io::Write;
use std::ops::Range;

use serde::Serialize;

use super::messages::Request;
use super::wire::Wire;
use crate::graph::python_text::parse_float;
use crate::graph::{Graph, Kind, ObjectId, Slot, Tag, Value};

/// Longer integers travel as text, since Python limits the digits that it parses.
const MOST_DIGITS: usize = 18;
/// Python's parser recurses, and so does the writer here.
const MOST_NESTING: usize = 16;

/// The lists and dicts of one `Request::Apply`.
#[derive(Default)]
pub struct Containers {
    containers: Vec<Container>,
    /// The chosen slots of those that are sent in part, each one's in rising order.
    chosen: Vec<u32>,
    /// One more than each object's place in `containers`, by id; 0 for an object that is not here.
    places: Vec<u32>,
    /// All containers before this place have been written.
    next_place: usize,
    written: usize,
}

struct Container {
    id: ObjectId,
    exists_already: bool,
    is_written: bool,
    contents: Contents,
}

#[derive(Clone)]
enum Contents {
    All,
    /// A run of `chosen`. A list keeps its length, with None in its other slots.
    Chosen(Range<u32>),
    Nothing,
}

/// A request that is being written. `messages.py` describes its fields. Those in bytes are JSON, with a comma after each
/// entry, because serde would refuse a key that has a lone surrogate.
#[derive(Default)]
struct Draft {
    most_containers: usize,
    contents: Vec<u8>,
    numbers: Vec<u32>,
    refilled: Vec<(usize, u32)>,
    holders: Vec<u32>,
    keys: Vec<u8>,
    held: Vec<u32>,
    others: Vec<u8>,
}

/// Whether JSON has a form for the object: a list, or a dict whose keys are all strings.
pub fn is_json_container(graph: &Graph, id: ObjectId) -> bool {
    let has_text_key = |slot: &Slot| slot.key.tag() == Tag::Str;
    is_list_or_dict(graph, id) && (graph.kind(id) == Kind::List || graph.items(id).iter().all(has_text_key))
}

pub fn is_list_or_dict(graph: &Graph, id: ObjectId) -> bool {
    graph.class(id).is_none() && matches!(graph.kind(id), Kind::List | Kind::Dict)
}

impl Containers {
    /// How many are in no request yet.
    pub fn unwritten(&self) -> usize {
        self.containers.len() - self.written
    }

    /// The object must be one for which `is_json_container` holds.
    pub fn add_complete(&mut self, id: ObjectId, exists_already: bool) {
        self.add(id, exists_already, Contents::All);
    }

    /// The same, with only the slots at these rising indexes.
    pub fn add_part(&mut self, id: ObjectId, exists_already: bool, indexes: impl Iterator<Item = u32>) {
        let start = self.chosen.len() as u32;
        self.chosen.extend(indexes);
        self.add(id, exists_already, Contents::Chosen(start..self.chosen.len() as u32));
    }

    /// Any new list or dict, empty for now.
    pub fn add_hollow(&mut self, id: ObjectId) {
        self.add(id, false, Contents::Nothing);
    }

    fn add(&mut self, id: ObjectId, exists_already: bool, contents: Contents) {
        if self.places.len() <= id.index() {
            self.places.resize(id.index() + 1, 0);
        }
        self.containers.push(Container { id, exists_already, is_written: false, contents });
        self.places[id.index()] = self.containers.len() as u32;
    }

    fn place_of(&self, value: Value) -> Option<usize> {
        Some(self.places.get(value.as_object()?.index())?.checked_sub(1)? as usize)
    }

    /// A request for some of those that are not written yet. None once all are.
    pub fn next_request(&mut self, graph: &Graph, most_containers: usize) -> Option<Request> {
        let mut draft = Draft { most_containers, ..Draft::default() };
        let mut outermost = 0;
        while let Some(container) = self.containers.get(self.next_place).filter(|_| draft.has_room()) {
            if !container.is_written {
                if container.exists_already {
                    draft.refilled.push((outermost, container.id.0));
                }
                self.write(graph, self.next_place, 0, &mut draft);
                draft.contents.push(b',');
                outermost += 1;
            }
            self.next_place += 1;
        }
        self.written += draft.numbers.len();
        (outermost > 0).then(|| draft.into_request(graph, self.unwritten()))
    }

    fn write(&mut self, graph: &Graph, place: usize, nesting: usize, draft: &mut Draft) {
        let container = &mut self.containers[place];
        container.is_written = true;
        let (id, contents) = (container.id, container.contents.clone());
        let is_dict = graph.kind(id) == Kind::Dict;
        let (slots, mut chosen) = match contents {
            Contents::All => (graph.items(id), None),
            Contents::Chosen(run) => (graph.items(id), Some(run)),
            Contents::Nothing => (&[][..], None),
        };
        draft.numbers.push(id.0);
        draft.contents.push(if is_dict { b'{' } else { b'[' });
        for (index, slot) in slots.iter().enumerate() {
            match &mut chosen {
                None => {}
                Some(rest) if rest.start < rest.end && self.chosen[rest.start as usize] == index as u32 => {
                    rest.start += 1;
                }
                Some(_) if is_dict => continue,
                Some(_) => {
                    draft.contents.extend_from_slice(b"null,");
                    continue;
                }
            }
            if is_dict {
                write_text(&mut draft.contents, graph.text(slot.key));
                draft.contents.push(b':');
            }
            match self.place_of(slot.value) {
                Some(held) if nesting < MOST_NESTING && draft.has_room() && self.containers[held].can_be_nested() => {
                    self.write(graph, held, nesting + 1, draft);
                }
                Some(held) => draft.link_container(graph, id, index, self.containers[held].id),
                None if write_plain(graph, slot.value, &mut draft.contents) => {}
                None => draft.link_other(graph, id, index),
            }
            draft.contents.push(b',');
        }
        close(&mut draft.contents, if is_dict { b'}' } else { b']' });
    }
}

impl Container {
    fn can_be_nested(&self) -> bool {
        !self.is_written && !self.exists_already
    }
}

impl Draft {
    fn has_room(&self) -> bool {
        self.numbers.len() < self.most_containers
    }

    fn link_container(&mut self, graph: &Graph, holder: ObjectId, index: usize, held: ObjectId) {
        self.contents.extend_from_slice(b"null");
        self.holders.push(holder.0);
        write_slot_name(graph, holder, index, &mut self.keys);
        self.keys.push(b',');
        self.held.push(held.0);
    }

    fn link_other(&mut self, graph: &Graph, holder: ObjectId, index: usize) {
        self.contents.extend_from_slice(b"null");
        self.others.extend_from_slice(format!("[{},", holder.0).as_bytes());
        write_slot_name(graph, holder, index, &mut self.others);
        self.others.push(b',');
        write_json(&mut self.others, &Wire::of(graph, graph.items(holder)[index].value));
        self.others.extend_from_slice(b"],");
    }

    fn into_request(self, graph: &Graph, to_come: usize) -> Request {
        let next_id = graph.object_count();
        let mut line = format!(r#"{{"op":"containers","next_id":{next_id},"to_come":{to_come}"#).into_bytes();
        for (field, entries) in [("contents", self.contents), ("keys", self.keys), ("others", self.others)] {
            line.extend_from_slice(format!(r#","{field}":["#).as_bytes());
            line.extend_from_slice(&entries);
            close(&mut line, b']');
        }
        for (field, numbers) in [("numbers", self.numbers), ("holders", self.holders), ("held", self.held)] {
            line.extend_from_slice(format!(r#","{field}":"#).as_bytes());
            write_json(&mut line, &numbers);
        }
        line.extend_from_slice(br#","refilled":"#);
        write_json(&mut line, &self.refilled);
        line.push(b'}');
        Request::Containers(line)
    }
}

/// A dict's key, or a list's index.
fn write_slot_name(graph: &Graph, holder: ObjectId, index: usize, line: &mut Vec<u8>) {
    match graph.kind(holder) {
        Kind::Dict => write_text(line, graph.text(graph.items(holder)[index].key)),
        _ => write_json(line, &index),
    }
}

/// False, with nothing written, for an object and for a value that JSON cannot hold.
fn write_plain(graph: &Graph, value: Value, line: &mut Vec<u8>) -> bool {
    let text = graph.text(value);
    match value.tag() {
        Tag::None => line.extend_from_slice(b"null"),
        Tag::True => line.extend_from_slice(b"true"),
        Tag::False => line.extend_from_slice(b"false"),
        Tag::Str => write_text(line, text),
        tag @ (Tag::Int | Tag::Float) if is_short_decimal(text, tag == Tag::Float) => line.extend_from_slice(text),
        Tag::Int if text.len() <= MOST_DIGITS => match std::str::from_utf8(text).map(str::parse::<i64>) {
            Ok(Ok(number)) => write_json(line, &number),
            _ => return false,
        },
        Tag::Float => match parse_float(text) {
            number if number.is_finite() => write_json(line, &number),
            _ => return false,
        },
        _ => return false,
    }
    true
}

/// Whether the number is written as JSON would have it, and is short. Nearly all are, and need no converting.
fn is_short_decimal(text: &[u8], has_fraction: bool) -> bool {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let (whole, rest) = unsigned.split_at(unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let ends_well = match rest {
        [] => !has_fraction,
        [b'.', fraction @ ..] => has_fraction && !fraction.is_empty() && fraction.iter().all(u8::is_ascii_digit),
        _ => false,
    };
    text.len() <= MOST_DIGITS && matches!(whole, [_] | [b'1'..=b'9', ..]) && ends_well
}

/// A lone surrogate keeps its three bytes, because Python would join the escapes of two that follow each other.
fn write_text(line: &mut Vec<u8>, text: &[u8]) {
    let needs_escape = |byte: u8| byte < b' ' || byte == b'"' || byte == b'\\';
    line.push(b'"');
    // There is no early exit, so that the compiler looks at many bytes at once.
    if text.iter().fold(false, |found, &byte| found | needs_escape(byte)) {
        for &byte in text {
            if needs_escape(byte) {
                line.extend_from_slice(b"\\u00");
                line.extend([byte >> 4, byte & 0xf].map(|digit| b"0123456789abcdef"[usize::from(digit)]));
            } else {
                line.push(byte);
            }
        }
    } else {
        line.extend_from_slice(text);
    }
    line.push(b'"');
}

fn write_json(line: &mut impl Write, value: &impl Serialize) {
    serde_json::to_writer(line, value).expect("these values have a form in JSON, and memory takes any write");
}

/// Ends a list or dict whose every entry was followed by a comma.
fn close(line: &mut Vec<u8>, bracket: u8) {
    line.pop_if(|last| *last == b',');
    line.push(bracket);
}
