//! Values as they travel between the graph and the probe.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{SerializeMap, Serializer};
use serde::{Deserialize, Serialize};

use crate::graph::python_text::{float_text, parse_float};
use crate::graph::{Graph, ObjectId, Tag, Value};

/// A value that stands on its own, with its text as the graph stores it.
#[derive(Clone, Copy, Debug)]
pub enum Wire<Text = Vec<u8>> {
    Object(u32),
    Plain(Tag, Text),
}

/// Values packed one after another, since a heap has millions of them and most are short.
///
/// Each is a byte for its tag, and then an object's id, or a length and that much text.
#[derive(Debug, Default)]
pub struct Wires {
    bytes: Vec<u8>,
    count: usize,
}

/// By their bytes in `Wires`.
const TAGS: [Tag; 9] =
    [Tag::None, Tag::False, Tag::True, Tag::Object, Tag::Int, Tag::Float, Tag::Complex, Tag::Str, Tag::Bytes];
/// In place of a length's one byte: eight more follow.
const LONG: u8 = u8::MAX;
/// Enough for a small instance, which then needs one allocation.
const FIRST_CAPACITY: usize = 56;

impl Wire {
    pub fn of(graph: &Graph, value: Value) -> Wire {
        Wire::lent(graph, value).owned()
    }

    pub fn borrowed(&self) -> Wire<&[u8]> {
        match self {
            Wire::Object(id) => Wire::Object(*id),
            Wire::Plain(tag, text) => Wire::Plain(*tag, text),
        }
    }
}

impl<'a> Wire<&'a [u8]> {
    pub fn lent(graph: &'a Graph, value: Value) -> Self {
        value.as_object().map_or_else(|| Wire::Plain(value.tag(), graph.text(value)), |id| Wire::Object(id.0))
    }

    fn owned(self) -> Wire {
        match self {
            Wire::Object(id) => Wire::Object(id),
            Wire::Plain(tag, text) => Wire::Plain(tag, text.to_vec()),
        }
    }

    pub fn text(self) -> &'a [u8] {
        if let Wire::Plain(_, text) = self { text } else { &[] }
    }

    #[inline]
    pub fn is(self, graph: &Graph, value: Value) -> bool {
        match self {
            Wire::Object(id) => value.as_object() == Some(ObjectId(id)),
            Wire::Plain(tag, text) => value.tag() == tag && graph.text(value) == text,
        }
    }
}

impl<Text: AsRef<[u8]>> Wire<Text> {
    /// None for an object that the graph does not have.
    #[inline]
    pub fn store(&self, graph: &mut Graph) -> Option<Value> {
        Some(match self {
            Wire::Object(id) => ObjectId(Some(*id).filter(|&id| (id as usize) < graph.object_count())?).into(),
            Wire::Plain(Tag::None, _) => Value::NONE,
            Wire::Plain(tag @ (Tag::False | Tag::True), _) => Value::bool(*tag == Tag::True),
            Wire::Plain(tag, text) => graph.add_text(*tag, text.as_ref()),
        })
    }
}

impl Wires {
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    pub fn push(&mut self, wire: Wire<&[u8]>) {
        if self.count == 0 {
            self.bytes.reserve(FIRST_CAPACITY);
        }
        self.count += 1;
        match wire {
            Wire::Object(id) => {
                self.bytes.push(Tag::Object as u8);
                self.bytes.extend_from_slice(&id.to_ne_bytes());
            }
            Wire::Plain(tag, text) => {
                let length = u8::try_from(text.len()).unwrap_or(LONG);
                self.bytes.extend_from_slice(&[tag as u8, length]);
                if length == LONG {
                    self.bytes.extend_from_slice(&text.len().to_ne_bytes());
                }
                self.bytes.extend_from_slice(text);
            }
        }
    }

    pub fn append(&mut self, more: &Wires) {
        self.bytes.extend_from_slice(&more.bytes);
        self.count += more.count;
    }

    pub fn iter(&self) -> impl Iterator<Item = Wire<&[u8]>> {
        let mut rest = &self.bytes[..];
        std::iter::from_fn(move || {
            let tag = TAGS[usize::from(*rest.split_off_first()?)];
            if tag == Tag::Object {
                return Some(Wire::Object(u32::from_ne_bytes(take_array(&mut rest)?)));
            }
            let length = match *rest.split_off_first()? {
                LONG => usize::from_ne_bytes(take_array(&mut rest)?),
                short => short.into(),
            };
            Some(Wire::Plain(tag, rest.split_off(..length)?))
        })
    }

    /// For keys and values that alternate.
    pub fn pairs(&self) -> impl Iterator<Item = (Wire<&[u8]>, Wire<&[u8]>)> {
        let mut wires = self.iter();
        std::iter::from_fn(move || Some((wires.next()?, wires.next()?)))
    }
}

fn take_array<const LENGTH: usize>(bytes: &mut &[u8]) -> Option<[u8; LENGTH]> {
    bytes.split_off(..LENGTH)?.try_into().ok()
}

impl<'a> FromIterator<Wire<&'a [u8]>> for Wires {
    fn from_iter<All: IntoIterator<Item = Wire<&'a [u8]>>>(all: All) -> Wires {
        let mut wires = Wires::default();
        all.into_iter().for_each(|wire| wires.push(wire));
        wires
    }
}

impl Serialize for Wires {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for Wires {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Wires, D::Error> {
        deserializer.deserialize_seq(WiresVisitor)
    }
}

struct WiresVisitor;

impl<'de> Visitor<'de> for WiresVisitor {
    type Value = Wires;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of values")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut all: A) -> Result<Wires, A::Error> {
        let mut wires = Wires::default();
        while all.next_element_seed(WireVisitor(|wire: Wire<&[u8]>| wires.push(wire)))?.is_some() {}
        Ok(wires)
    }
}

impl<Text: AsRef<[u8]>> Serialize for Wire<Text> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (tag, bytes) = match self {
            Wire::Object(id) => return [id].serialize(serializer),
            Wire::Plain(tag, bytes) => (*tag, bytes.as_ref()),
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
        WireVisitor(|wire: Wire<&[u8]>| wire.owned()).deserialize(deserializer)
    }
}

/// Lends one value to its function.
struct WireVisitor<Take>(Take);

impl<'de, T, Take: FnOnce(Wire<&[u8]>) -> T> DeserializeSeed<'de> for WireVisitor<Take> {
    type Value = T;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de, T, Take: FnOnce(Wire<&[u8]>) -> T> Visitor<'de> for WireVisitor<Take> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a plain value or an object's id")
    }

    fn visit_unit<E>(self) -> Result<T, E> {
        Ok(self.0(Wire::Plain(Tag::None, b"")))
    }

    fn visit_bool<E>(self, value: bool) -> Result<T, E> {
        Ok(self.0(Wire::Plain(Value::bool(value).tag(), b"")))
    }

    fn visit_i64<E>(self, value: i64) -> Result<T, E> {
        Ok(self.0(Wire::Plain(Tag::Int, itoa::Buffer::new().format(value).as_bytes())))
    }

    fn visit_u64<E>(self, value: u64) -> Result<T, E> {
        Ok(self.0(Wire::Plain(Tag::Int, itoa::Buffer::new().format(value).as_bytes())))
    }

    fn visit_f64<E>(self, value: f64) -> Result<T, E> {
        Ok(self.0(Wire::Plain(Tag::Float, float_text(value).as_bytes())))
    }

    fn visit_str<E>(self, value: &str) -> Result<T, E> {
        Ok(self.0(Wire::Plain(Tag::Str, value.as_bytes())))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut ids: A) -> Result<T, A::Error> {
        let id = ids.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
        Ok(self.0(Wire::Object(id)))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<T, A::Error> {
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
        let text = text.ok_or_else(|| de::Error::invalid_value(de::Unexpected::Map, &self))?;
        Ok(self.0(Wire::Plain(tag, &text)))
    }
}
