//! Values and objects as they travel between the graph and the probe.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::graph::python_text::{float_text, parse_float};
use crate::graph::{Change, Detail, Edit, Graph, Kind, ObjectId, Part, Patch, Slot, Tag, Value};

/// A value that stands on its own, with its text as the graph stores it.
#[derive(Clone, Debug)]
pub enum Wire {
    Object(u32),
    Plain(Tag, Text),
}

/// Most texts are short, and a heap has millions of them.
type Text = SmallVec<[u8; 16]>;

/// The whole state of one object.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub id: u32,
    kind: Kind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    class: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    attrs: Vec<Wire>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    items: Vec<Wire>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    detail: Option<Box<Detail>>,
    /// How many entries at the start and the end of `items` are unchanged and left out.
    #[serde(default, skip_serializing)]
    keep: (usize, usize),
}

#[derive(Debug, thiserror::Error)]
#[error("the probe sent a faulty record for object #{0}")]
pub struct FaultyRecord(u32);

impl Wire {
    pub fn of(graph: &Graph, value: Value) -> Wire {
        value
            .as_object()
            .map_or_else(|| Wire::Plain(value.tag(), Text::from_slice(graph.text(value))), |id| Wire::Object(id.0))
    }

    /// None for an object that the graph does not have.
    pub fn store(&self, graph: &mut Graph) -> Option<Value> {
        Some(match self {
            Wire::Object(id) => ObjectId(Some(*id).filter(|&id| (id as usize) < graph.object_count())?).into(),
            Wire::Plain(Tag::None, _) => Value::NONE,
            Wire::Plain(tag @ (Tag::False | Tag::True), _) => Value::bool(*tag == Tag::True),
            Wire::Plain(tag, text) => graph.add_text(*tag, text),
        })
    }

    fn text(&self) -> &[u8] {
        if let Wire::Plain(_, text) = self { text } else { &[] }
    }

    fn is(&self, graph: &Graph, value: Value) -> bool {
        match self {
            Wire::Object(id) => value.as_object() == Some(ObjectId(*id)),
            Wire::Plain(tag, text) => value.tag() == *tag && graph.text(value) == &text[..],
        }
    }
}

impl Record {
    pub fn of(graph: &Graph, id: ObjectId) -> Record {
        let flat = |part| {
            let skipped = usize::from(!is_keyed(graph.kind(id), part));
            let values = graph.slots(id, part).iter().flat_map(|slot| [slot.key, slot.value].into_iter().skip(skipped));
            values.map(|value| Wire::of(graph, value)).collect()
        };
        let (class, detail) = (graph.class(id).map(|class| class.0), graph.detail(id).cloned().map(Box::new));
        let (attrs, items) = (flat(Part::Attrs), flat(Part::Items));
        Record { id: id.0, kind: graph.kind(id), class, attrs, items, detail, keep: (0, 0) }
    }

    pub fn value_count(&self) -> usize {
        self.attrs.len() + self.items.len()
    }

    /// The objects that the graph's object holds, in slots that this record replaces, and that the record lacks.
    pub fn objects_let_go<'g>(&self, graph: &'g Graph) -> impl Iterator<Item = ObjectId> + use<'g> {
        let id = Some(ObjectId(self.id)).filter(|id| id.index() < graph.object_count());
        let (attrs, items) = id.map_or((&[][..], &[][..]), |id| (graph.attrs(id), graph.items(id)));
        let width = 1 + usize::from(self.kind.has_keys());
        let replaced = items.get(self.keep.0 / width..items.len().saturating_sub(self.keep.1 / width));
        let object = |wire: &Wire| if let Wire::Object(id) = wire { Some(ObjectId(*id)) } else { None };
        let held: FxHashSet<ObjectId> = self.attrs.iter().chain(&self.items).filter_map(object).collect();
        attrs.iter().chain(replaced.unwrap_or_default()).flat_map(Slot::objects).filter(move |id| !held.contains(id))
    }

    /// That of the names, with only those for which `is_sent` holds.
    pub fn of_some_names(graph: &Graph, is_sent: impl Fn(&Slot) -> bool) -> Record {
        let sent = graph.attrs(ObjectId::NAMES).iter().filter(|slot| is_sent(slot));
        let attrs = sent.flat_map(|slot| [slot.key, slot.value]).map(|value| Wire::of(graph, value)).collect();
        Record { attrs, ..Record::of(graph, ObjectId::NAMES) }
    }

    /// For a record of the names from a probe that was sent only some of them: puts the others back in their places.
    pub fn restore_withheld_names(&mut self, graph: &Graph) {
        let recorded = std::mem::take(&mut self.attrs);
        let mut unplaced: FxHashMap<&[u8], &Wire> =
            recorded.chunks_exact(2).map(|pair| (pair[0].text(), &pair[1])).collect();
        for slot in graph.attrs(ObjectId::NAMES) {
            let is_call = slot.value.as_object().is_some_and(|id| graph.kind(id) == Kind::Frame);
            let withheld = || (!is_call).then(|| Wire::of(graph, slot.value));
            if let Some(value) = unplaced.remove(graph.text(slot.key)).cloned().or_else(withheld) {
                self.attrs.extend([Wire::of(graph, slot.key), value]);
            }
        }
        let added = recorded.chunks_exact(2).filter(|pair| unplaced.contains_key(pair[0].text()));
        self.attrs.extend(added.flatten().cloned());
    }

    /// Replaces `slots` with those of one part. Text that the object already holds in that place is not stored again.
    fn read_slots(&self, graph: &mut Graph, part: Part, first_new: u32, slots: &mut Vec<Slot>) -> Option<()> {
        let (id, width) = (ObjectId(self.id), 1 + usize::from(is_keyed(self.kind, part)));
        let (flat, (head, tail)) = if part == Part::Attrs { (&self.attrs, (0, 0)) } else { (&self.items, self.keep) };
        slots.clear();
        slots.extend_from_slice(graph.slots(id, part).get(..head / width)?);
        for entry in flat.chunks_exact(width) {
            let old = graph.slots(id, part).get(slots.len()).copied().unwrap_or(Slot::element(Value::NONE));
            let mut reuse = |wire: &Wire, old| match wire {
                _ if wire.is(graph, old) => Some(old),
                Wire::Object(id) if *id < first_new => Some(Value::reference(ObjectId(*id))),
                _ => wire.store(graph),
            };
            let key = if width == 2 { reuse(&entry[0], old.key)? } else { Value::NONE };
            slots.push(Slot { key, value: reuse(&entry[width - 1], old.value)? });
        }
        let old = graph.slots(id, part);
        slots.extend_from_slice(&old[old.len().checked_sub(tail / width)?..]);
        Some(())
    }
}

fn is_keyed(kind: Kind, part: Part) -> bool {
    part == Part::Attrs || kind.has_keys()
}

/// Where each object's last record is, since that is the one that counts.
struct LastRecords {
    first_new: u32,
    /// New objects are numbered without gaps, so these need no hashing.
    of_new: Vec<Option<usize>>,
    of_others: FxHashMap<u32, usize>,
}

impl LastRecords {
    fn of(records: &[Record], first_new: u32) -> LastRecords {
        let mut last = LastRecords { first_new, of_new: vec![None; records.len()], of_others: FxHashMap::default() };
        for (index, record) in records.iter().enumerate() {
            match record.id.checked_sub(first_new).and_then(|offset| last.of_new.get_mut(offset as usize)) {
                Some(place) => *place = Some(index),
                None => drop(last.of_others.insert(record.id, index)),
            }
        }
        last
    }

    fn counts(&self, id: u32, index: usize) -> bool {
        let of_new = id.checked_sub(self.first_new).and_then(|offset| self.of_new.get(offset as usize));
        of_new.map_or_else(|| self.of_others.get(&id).copied(), |&last| last) == Some(index)
    }
}

/// Adds the new objects to the graph, and returns the patch, not yet applied, that makes the others as recorded.
pub fn absorb(graph: &mut Graph, records: Vec<Record>) -> Result<Patch, FaultyRecord> {
    let first_new = graph.object_count() as u32;
    let last = LastRecords::of(&records, first_new);
    let mut patch = Patch::default();
    for index in last.of_new.iter().map_while(|&index| index) {
        patch.created.push(graph.add_object(records[index].kind));
    }
    let mut slots = Vec::new();
    for (_, record) in records.into_iter().enumerate().filter(|(index, record)| last.counts(record.id, *index)) {
        let (id, class, fault) = (ObjectId(record.id), record.class.map(ObjectId), || FaultyRecord(record.id));
        if class.into_iter().chain([id]).any(|id| id.index() >= graph.object_count()) {
            return Err(fault());
        }
        for part in [Part::Attrs, Part::Items] {
            record.read_slots(graph, part, first_new, &mut slots).ok_or_else(fault)?;
            if id.0 >= first_new {
                graph.set_slots(id, part, &slots)
            } else {
                patch.replace_slots(graph, id, part, &slots)
            }
        }
        let detail = record.detail.filter(|detail| **detail != Detail::default());
        if id.0 >= first_new {
            graph.set_class(id, class);
            graph.set_detail(id, detail.map(|detail| *detail));
            continue;
        }
        if graph.class(id) != class {
            patch.changes.push(Change { object: id, edit: Edit::Class { old: graph.class(id), new: class } });
        }
        if graph.detail(id) != detail.as_deref() {
            let old = graph.detail(id).cloned().map(Box::new);
            patch.changes.push(Change { object: id, edit: Edit::Detail { old, new: detail } });
        }
    }
    Ok(patch)
}

impl Serialize for Wire {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (tag, bytes) = match self {
            Wire::Object(id) => return [id].serialize(serializer),
            Wire::Plain(tag, bytes) => (*tag, bytes),
        };
        let hex =
            || bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]).filter_map(|n| char::from_digit(n.into(), 16));
        let (key, text): (&str, String) = match (tag, std::str::from_utf8(bytes)) {
            (Tag::None | Tag::Object, _) => return serializer.serialize_none(),
            (Tag::False | Tag::True, _) => return serializer.serialize_bool(tag == Tag::True),
            (Tag::Float, _) => match parse_float(bytes) {
                number if number.is_finite() => return serializer.serialize_f64(number),
                number => ("float", number.to_string().to_lowercase()),
            },
            (Tag::Int, Ok(digits)) => match digits.parse() {
                Ok(number) => return serializer.serialize_i64(number),
                Err(_) => ("int", digits.to_owned()),
            },
            (Tag::Complex, Ok(text)) => ("complex", text.to_owned()),
            (Tag::Str, Ok(text)) => return serializer.serialize_str(text),
            (Tag::Str, Err(_)) => ("str", hex().collect()),
            _ => ("bytes", hex().collect()),
        };
        let mut map = serializer.serialize_map(Some(1))?;
        map.serialize_entry(key, &text)?;
        map.end()
    }
}

impl<'de> Deserialize<'de> for Wire {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Wire, D::Error> {
        deserializer.deserialize_any(WireVisitor)
    }
}

struct WireVisitor;

impl<'de> Visitor<'de> for WireVisitor {
    type Value = Wire;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a plain value or an object's id")
    }

    fn visit_unit<E>(self) -> Result<Wire, E> {
        Ok(Wire::Plain(Tag::None, Text::new()))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Wire, E> {
        Ok(Wire::Plain(Value::bool(value).tag(), Text::new()))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Wire, E> {
        Ok(Wire::Plain(Tag::Int, Text::from_slice(itoa::Buffer::new().format(value).as_bytes())))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Wire, E> {
        Ok(Wire::Plain(Tag::Int, Text::from_slice(itoa::Buffer::new().format(value).as_bytes())))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Wire, E> {
        Ok(Wire::Plain(Tag::Float, Text::from_slice(float_text(value).as_bytes())))
    }

    fn visit_str<E>(self, value: &str) -> Result<Wire, E> {
        Ok(Wire::Plain(Tag::Str, Text::from_slice(value.as_bytes())))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut ids: A) -> Result<Wire, A::Error> {
        ids.next_element()?.map(Wire::Object).ok_or_else(|| de::Error::invalid_length(0, &self))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Wire, A::Error> {
        let (key, text): (String, String) = map.next_entry()?.unwrap_or_default();
        let unhex = || {
            let byte = |pair| u8::from_str_radix(std::str::from_utf8(pair).ok()?, 16).ok();
            text.as_bytes().chunks(2).map(byte).collect::<Option<Vec<u8>>>()
        };
        let (tag, text) = match key.as_str() {
            "int" => (Tag::Int, Some(text.into_bytes())),
            "complex" => (Tag::Complex, Some(text.into_bytes())),
            "float" => (Tag::Float, Some(float_text(parse_float(text.as_bytes())).into_bytes())),
            "str" => (Tag::Str, unhex()),
            "bytes" => (Tag::Bytes, unhex()),
            _ => (Tag::None, None),
        };
        text.map(|text| Wire::Plain(tag, text.into()))
            .ok_or_else(|| de::Error::invalid_value(de::Unexpected::Map, &self))
    }
}
