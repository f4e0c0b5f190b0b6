//! Sizes in bytes of JSON text without white space.

use crate::graph::{Graph, Kind, Notation, ObjectId, Part, Tag, Value};

/// Brackets, commas, keys, plain values and references.
pub fn object_size(graph: &Graph, id: ObjectId) -> u64 {
    let kind = graph.kind(id);
    if kind == Kind::Names {
        return graph.attrs(id).iter().map(|slot| plain_size(graph, slot.value)).sum();
    }
    let mut size = 0;
    let mut count = 0;
    for (part, has_keys) in [(Part::Attrs, true), (Part::Items, kind.has_keys())] {
        for slot in graph.slots(id, part) {
            if has_keys {
                size += plain_size(graph, slot.key) + ":".len() as u64;
            }
            size += slot_size(graph, slot.value);
            count += 1;
        }
    }
    match graph.detail(id) {
        // A date or a class has no slots, and is written as its label or name.
        Some(detail) if count == 0 => (2 + detail.label.len() + detail.name.len()) as u64,
        _ => size + 2 + u64::saturating_sub(count, 1),
    }
}

/// A reference counts as the text that the file has for it, where that is known.
#[inline]
fn slot_size(graph: &Graph, value: Value) -> u64 {
    match graph.spelling(value).filter(|_| value.is_written_reference()) {
        Some(spelling) if spelling.has_siblings || spelling.notation == Notation::Alias => {
            plain_size(graph, spelling.text)
        }
        Some(spelling) => r#"{"$ref":}"#.len() as u64 + plain_size(graph, spelling.text),
        None => plain_size(graph, value),
    }
}

/// Zero for an object.
#[inline]
pub fn plain_size(graph: &Graph, value: Value) -> u64 {
    let size = match value.tag() {
        Tag::Object => 0,
        Tag::None | Tag::True => 4,
        Tag::False => 5,
        Tag::Int | Tag::Float | Tag::Complex => graph.text(value).len(),
        Tag::Bytes => 2 + graph.text(value).len().div_ceil(3) * 4,
        // A string that is a span of the input has no escapes, so its bytes need not be read.
        Tag::Str => match graph.source_range(value) {
            Some(range) => 2 + range.len(),
            None => 2 + graph.text(value).iter().map(|&byte| escaped_size(byte)).sum::<usize>(),
        },
    };
    size as u64
}

fn escaped_size(byte: u8) -> usize {
    match byte {
        b'"' | b'\\' | b'\n' | b'\r' | b'\t' | 0x08 | 0x0c => 2,
        0..0x20 => 6,
        _ => 1,
    }
}
