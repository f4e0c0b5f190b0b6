//! Writes plain lists and dicts as JSON that Python's parser turns straight into the objects.
//!
//! That is several times faster than records, and can leave out the slots that a statement will not look at.

use std::io::Write;
use std::ops::Range;

use serde::Serialize;

use super::messages::Request;
use super::wire::Wire;
use crate::graph::python_text::parse_float;
use crate::graph::{Graph, Kind, ObjectId, Tag, Value};

/// Longer integers travel as text, since Python limits the digits that it parses.
const MOST_DIGITS: usize = 18;

/// The lists and dicts of one `Request::Apply`. Links between them go by position in this list.
#[derive(Default)]
pub struct Containers {
    containers: Vec<Container>,
    /// The chosen slots of those that are sent in part, each one's in rising order.
    chosen: Vec<u32>,
    /// One more than the position of each object, by id; 0 for an object that is not here.
    positions: Vec<u32>,
}

struct Container {
    id: ObjectId,
    exists_already: bool,
    contents: Contents,
}

enum Contents {
    All,
    /// A run of `chosen`. A list keeps its length, with None in its other slots.
    Chosen(Range<u32>),
    Nothing,
}

#[derive(Default, Serialize)]
struct Links<'g> {
    numbers: Vec<u32>,
    refilled: Vec<usize>,
    holders: Vec<usize>,
    keys: Vec<SlotName<'g>>,
    held: Vec<u32>,
    others: Vec<(usize, SlotName<'g>, Wire)>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum SlotName<'g> {
    Index(usize),
    Key(&'g str),
}

/// Whether JSON has a form for the object: a list, or a dict whose keys are all strings.
pub fn is_json_container(graph: &Graph, id: ObjectId) -> bool {
    let is_text = |key: Value| key.tag() == Tag::Str && is_utf8(graph.text(key));
    is_list_or_dict(graph, id) && (graph.kind(id) == Kind::List || graph.items(id).iter().all(|slot| is_text(slot.key)))
}

pub fn is_list_or_dict(graph: &Graph, id: ObjectId) -> bool {
    graph.class(id).is_none() && matches!(graph.kind(id), Kind::List | Kind::Dict)
}

fn is_utf8(text: &[u8]) -> bool {
    text.is_ascii() || std::str::from_utf8(text).is_ok()
}

impl Containers {
    pub fn count(&self) -> usize {
        self.containers.len()
    }

    /// The object must be one for which `is_json_container` holds.
    pub fn add_complete(&mut self, id: ObjectId, exists_already: bool) {
        self.add(Container { id, exists_already, contents: Contents::All });
    }

    /// The same, with only the slots at these rising indexes.
    pub fn add_part(&mut self, id: ObjectId, exists_already: bool, indexes: impl Iterator<Item = u32>) {
        let start = self.chosen.len() as u32;
        self.chosen.extend(indexes);
        self.add(Container { id, exists_already, contents: Contents::Chosen(start..self.chosen.len() as u32) });
    }

    /// Any new list or dict, empty for now.
    pub fn add_hollow(&mut self, id: ObjectId) {
        self.add(Container { id, exists_already: false, contents: Contents::Nothing });
    }

    fn add(&mut self, container: Container) {
        let index = container.id.index();
        if self.positions.len() <= index {
            self.positions.resize(index + 1, 0);
        }
        self.containers.push(container);
        self.positions[index] = self.containers.len() as u32;
    }

    /// The request for those at these positions.
    pub fn request(&self, graph: &Graph, positions: Range<usize>) -> Request {
        let mut line = format!(r#"{{"op":"containers","next_id":{},"contents":["#, graph.object_count()).into_bytes();
        let mut links = Links::default();
        for position in positions {
            let container = &self.containers[position];
            links.numbers.push(container.id.0);
            if container.exists_already {
                links.refilled.push(position);
            }
            self.write(graph, position, &mut line, &mut links);
            line.push(b',');
        }
        close(&mut line, b']');
        // The fields of `links` continue the object that is open.
        let brace = line.len();
        write_json(&mut line, &links);
        line[brace] = b',';
        Request::Containers(line)
    }

    fn write<'g>(&self, graph: &'g Graph, position: usize, line: &mut Vec<u8>, links: &mut Links<'g>) {
        let Container { id, contents, .. } = &self.containers[position];
        let is_dict = graph.kind(*id) == Kind::Dict;
        let (slots, mut chosen) = match contents {
            Contents::All => (graph.items(*id), None),
            Contents::Chosen(run) => (graph.items(*id), Some(&self.chosen[run.start as usize..run.end as usize])),
            Contents::Nothing => (&[][..], None),
        };
        line.push(if is_dict { b'{' } else { b'[' });
        for (index, slot) in slots.iter().enumerate() {
            match &mut chosen {
                None => {}
                Some(rest) if rest.first() == Some(&(index as u32)) => *rest = &rest[1..],
                Some(_) if is_dict => continue,
                Some(_) => {
                    line.extend_from_slice(b"null,");
                    continue;
                }
            }
            if is_dict {
                write_text(line, graph.text(slot.key));
                line.push(b':');
            }
            if !write_plain(graph, slot.value, line) {
                line.extend_from_slice(b"null");
                let key = std::str::from_utf8(graph.text(slot.key)).unwrap_or_default();
                let name = if is_dict { SlotName::Key(key) } else { SlotName::Index(index) };
                self.link(graph, position, name, slot.value, links);
            }
            line.push(b',');
        }
        close(line, if is_dict { b'}' } else { b']' });
    }

    fn link<'g>(&self, graph: &Graph, holder: usize, name: SlotName<'g>, value: Value, links: &mut Links<'g>) {
        match value.as_object().and_then(|held| self.positions.get(held.index())?.checked_sub(1)) {
            Some(held) => {
                links.holders.push(holder);
                links.keys.push(name);
                links.held.push(held);
            }
            None => links.others.push((holder, name, Wire::of(graph, value))),
        }
    }
}

/// False, with nothing written, for an object and for a value that JSON cannot hold.
fn write_plain(graph: &Graph, value: Value, line: &mut Vec<u8>) -> bool {
    let text = graph.text(value);
    match value.tag() {
        Tag::None => line.extend_from_slice(b"null"),
        Tag::True => line.extend_from_slice(b"true"),
        Tag::False => line.extend_from_slice(b"false"),
        Tag::Str if is_utf8(text) => write_text(line, text),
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

fn write_text(line: &mut Vec<u8>, text: &[u8]) {
    if text.iter().any(|&byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        return write_json(line, &String::from_utf8_lossy(text));
    }
    line.push(b'"');
    line.extend_from_slice(text);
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
