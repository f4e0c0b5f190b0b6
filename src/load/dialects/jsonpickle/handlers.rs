//! Recognises what the library's numpy and pandas handlers write. They also serve subclasses, which have any name, so
//! those are told by their keys.

use super::shape::{Shape, shape};
use crate::graph::{Graph, Kind, ObjectId, Tag};
use crate::load::tree::Json;

const ARRAY_KEYS: [&str; 9] =
    ["values", "shape", "dtype", "byteorder", "order", "writeable", "base", "offset", "strides"];
const PACKED_KEYS: [&str; 4] = ["values", "txt", "comp", "meta"];
const SERIES_KEYS: [&str; 3] = ["name", "index", "values"];
/// Each pandas handler puts one of these under `meta`.
const META_KEYS: [&str; 6] = ["dtypes_rle", "dtypes", "dtype", "isoformat", "freqstr", "closed"];

#[derive(Clone, Copy, PartialEq)]
pub enum Handler {
    Array,
    Series,
    /// A DataFrame, an index, a Timestamp, a Period or an Interval: `values` is text, and this is its `meta`.
    Packed(ObjectId),
}

pub fn handler_of(graph: &Graph, id: ObjectId) -> Option<Handler> {
    let Shape::Object(class) = shape(graph, id) else { return None };
    let class = graph.text(class);
    if is_array(graph, id, class) {
        return Some(Handler::Array);
    }
    if is_series(graph, id, class) {
        return Some(Handler::Series);
    }
    packed_meta(graph, id, class).map(Handler::Packed)
}

fn has_only(graph: &Graph, id: ObjectId, keys: &[&str]) -> bool {
    let is_known = |key: &[u8]| key == b"py/object" || keys.iter().any(|known| known.as_bytes() == key);
    graph.items(id).iter().all(|slot| is_known(graph.text(slot.key)))
}

fn is_array(graph: &Graph, id: ObjectId, class: &[u8]) -> bool {
    if !has_only(graph, id, &ARRAY_KEYS) || graph.string_member(id, "dtype").is_none() {
        return false;
    }
    // An ordinary instance would have written a shape as `py/tuple`, and would hardly have these values.
    let Some(lengths) = graph.list_member(id, "shape") else { return false };
    class.starts_with(b"numpy.")
        || graph.member(id, "base").is_some_and(|base| base.as_object().is_some())
        || graph.string_member(id, "values").is_some()
        || graph.items(lengths).iter().any(|length| graph.natural(length.value) == Some(0))
}

fn is_series(graph: &Graph, id: ObjectId, class: &[u8]) -> bool {
    let has_pandas_index = || {
        let index = graph.member(id, "index").and_then(|index| graph.of_kind(index, Kind::Dict));
        index.and_then(|index| graph.string_member(index, "py/object")).is_some_and(is_from_pandas)
    };
    graph.items(id).len() == SERIES_KEYS.len() + 1
        && has_only(graph, id, &SERIES_KEYS)
        && (is_from_pandas(class) || has_pandas_index())
}

fn packed_meta(graph: &Graph, id: ObjectId, class: &[u8]) -> Option<ObjectId> {
    if !has_only(graph, id, &PACKED_KEYS) || !matches!(graph.member(id, "txt")?.tag(), Tag::True | Tag::False) {
        return None;
    }
    graph.string_member(id, "values")?;
    let meta = graph.of_kind(graph.member(id, "meta")?, Kind::Dict)?;
    (is_from_pandas(class) || META_KEYS.iter().any(|key| graph.member(meta, key).is_some())).then_some(meta)
}

fn is_from_pandas(class: &[u8]) -> bool {
    class.starts_with(b"pandas.")
}
