//! Estimates of what `sys.getsizeof` gives in 64-bit CPython 3.12 and later, worked out from the graph alone.

use crate::graph::python_text::code_points;
use crate::graph::{Graph, Kind, ObjectId, Slot, Tag, Value};

const POINTER: u64 = 8;

/// The object with its numbers. Its strings are apart, since other objects may hold them too.
pub fn object_size(graph: &Graph, id: ObjectId) -> u64 {
    // What a library defines stays loaded whatever the program drops.
    if graph.is_leaf(id) || graph.is_bare(id) {
        return 0;
    }
    let attrs = graph.attrs(id).len() as u64;
    let items = graph.items(id).len() as u64;
    let body = match graph.kind(id) {
        Kind::Names => 0,
        Kind::List => 56 + POINTER * items,
        Kind::Tuple => 40 + POINTER * items,
        Kind::Set | Kind::FrozenSet => set_size(items),
        Kind::Dict => dict_size(graph.items(id)),
        // These items are the entries of a cache.
        Kind::Opaque if items > 0 => dict_size(graph.items(id)),
        Kind::Instance | Kind::Opaque => 48,
        Kind::Class => 1688,
        Kind::Function => 160,
        Kind::Frame | Kind::Module | Kind::Property => 80,
        Kind::Method | Kind::StaticMethod | Kind::ClassMethod | Kind::Cell => 40,
        Kind::Array => array_size(graph, id),
    };
    let numbers = values_held(graph, id).filter(|value| !is_string(*value)).map(|value| plain_size(graph, value));
    body.saturating_add(POINTER * attrs + numbers.sum::<u64>())
}

pub fn strings_held(graph: &Graph, id: ObjectId) -> impl Iterator<Item = Value> {
    values_held(graph, id).filter(|value| is_string(*value))
}

fn is_string(value: Value) -> bool {
    matches!(value.tag(), Tag::Str | Tag::Bytes)
}

/// The names of attributes are left out: they belong to the code. So are the items of an array of numbers, which are
/// only a window on its memory.
fn values_held(graph: &Graph, id: ObjectId) -> impl Iterator<Item = Value> {
    let is_array = graph.kind(id) == Kind::Array;
    let items = if is_array && fact(graph, id, "dtype") != Some("object") { &[] } else { graph.items(id) };
    let keys = items.iter().filter(move |_| !is_array).map(|slot| slot.key);
    graph.attrs(id).iter().chain(items).map(|slot| slot.value).chain(keys)
}

/// Zero for an object, and for the values of which Python keeps one for ever, such as None and small integers.
pub fn plain_size(graph: &Graph, value: Value) -> u64 {
    let text = graph.text(value);
    match value.tag() {
        Tag::None | Tag::False | Tag::True | Tag::Object => 0,
        Tag::Int => integer_size(text),
        Tag::Float => 24,
        Tag::Complex => 32,
        Tag::Str | Tag::Bytes if text.len() <= 1 => 0,
        Tag::Bytes => 33 + text.len() as u64,
        Tag::Str if text.is_ascii() => 41 + text.len() as u64,
        Tag::Str => {
            let width = match code_points(text).max() {
                Some(0x1_0000..) => 4,
                Some(0x100..) => 2,
                _ => 1,
            };
            56 + width * (code_points(text).count() as u64 + 1)
        }
    }
}

/// An integer takes four bytes for each 30 bits.
fn integer_size(digits: &[u8]) -> u64 {
    let bits = match std::str::from_utf8(digits).ok().and_then(|digits| digits.parse::<i128>().ok()) {
        Some(-5..=256) => return 0,
        Some(number) => u64::from(number.unsigned_abs().ilog2()) + 1,
        None => (digits.len() as f64 * std::f64::consts::LOG2_10) as u64,
    };
    24 + 4 * bits.div_ceil(30)
}

/// A table of indexes, whose length is a power of two, and room for entries in two thirds of it.
fn dict_size(entries: &[Slot]) -> u64 {
    if entries.is_empty() {
        return 64;
    }
    let mut length: u64 = 8;
    while length * 2 / 3 < entries.len() as u64 {
        length *= 2;
    }
    let index_size = match length {
        ..=0x80 => 1,
        0x81..=0x8000 => 2,
        _ => 4,
    };
    let entry_size = if entries.iter().all(|entry| entry.key.tag() == Tag::Str) { 16 } else { 24 };
    96 + length * index_size + length * 2 / 3 * entry_size
}

/// A set grows when it is three fifths full. The first table, of eight entries, is part of the object.
fn set_size(members: u64) -> u64 {
    let mut length: u64 = 8;
    while members * 5 >= (length - 1) * 3 {
        length *= if length * 3 / 5 > 50_000 { 2 } else { 4 };
    }
    if length == 8 { 216 } else { 216 + 16 * length }
}

fn fact<'g>(graph: &'g Graph, id: ObjectId, name: &str) -> Option<&'g str> {
    graph.detail(id)?.facts.iter().find(|(fact, _)| fact == name).map(|(_, value)| value.as_str())
}

/// Only the owner of the memory counts it: not a view, and not a table, whose blocks are arrays of their own.
fn array_size(graph: &Graph, id: ObjectId) -> u64 {
    if let Some(length) = fact(graph, id, "length").and_then(|length| length.parse::<u64>().ok()) {
        let label = graph.detail(id).map_or("", |detail| &detail.label);
        return length.saturating_mul(typecode_size(label)).saturating_add(64);
    }
    let shape = fact(graph, id, "shape").unwrap_or_default();
    let lengths: Vec<u64> = shape.split(['(', ',', ' ', ')']).filter_map(|length| length.parse().ok()).collect();
    let header = 96 + 16 * lengths.len() as u64;
    if fact(graph, id, "memory") != Some("its own") {
        return header;
    }
    let element = dtype_size(fact(graph, id, "dtype").unwrap_or_default());
    lengths.into_iter().fold(element, u64::saturating_mul).saturating_add(header)
}

/// The size of an element of `array('d', ...)`, or of a bytearray.
fn typecode_size(label: &str) -> u64 {
    match label.split_once('(').map(|(_, arguments)| arguments.as_bytes()) {
        Some([b'\'', b'h' | b'H', ..]) => 2,
        Some([b'\'', b'i' | b'I' | b'f' | b'u' | b'w', ..]) => 4,
        Some([b'\'', b'l' | b'L' | b'q' | b'Q' | b'd', ..]) => 8,
        _ => 1,
    }
}

/// The size of an element of a numpy array: `float32` names bits, `>f4` bytes, and `<U4` characters.
fn dtype_size(dtype: &str) -> u64 {
    if dtype.starts_with('[') {
        // A record, such as `[('x', '<f8'), ('n', '<i4')]`.
        let fields = dtype.split('\'').skip(3).step_by(4);
        return fields.map(|field| dtype_size(field.trim_start_matches('['))).fold(0, u64::saturating_add);
    }
    let name = dtype.trim_start_matches(['<', '>', '|', '=']);
    let (letters, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
    let number = rest.split('[').next().and_then(|digits| digits.parse::<u64>().ok());
    match (letters, number) {
        ("bool" | "?", _) => 1,
        ("U", Some(characters)) => characters.saturating_mul(4),
        (_, Some(bytes)) if letters.len() == 1 => bytes,
        (_, Some(bits)) => bits / 8,
        (_, None) => POINTER,
    }
}
