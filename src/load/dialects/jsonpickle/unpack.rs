//! Opens what the writer packed into strings, before anything is counted: `json://` keys, and pandas' values.

use std::io::Read;

use flate2::read::ZlibDecoder;
use rustc_hash::FxHashSet;

use super::handlers::{Handler, handler_of};
use super::labels::base64;
use super::shape::{Shape, shape};
use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Tag, Value};
use crate::load::scan::scan_into;
use crate::load::tree::{Json, Tree};

pub const KEY_PREFIX: &[u8] = b"json://";

/// Strings within strings that are opened. Each level is scanned again, so their cost must be bounded.
const DEPTH: usize = 8;

/// The entries of a pandas `meta` that hold the result of another call of `encode`.
const ENCODED_META: [&str; 5] = ["index", "columns", "start_time", "left", "right"];

/// How many more bytes compressed values may expand to, so that a small file cannot fill the memory.
pub struct Allowance {
    left: usize,
    /// How many objects stayed packed for want of it.
    pub refused: usize,
}

impl Allowance {
    fn for_file_of(bytes: usize) -> Allowance {
        Allowance { left: bytes.saturating_mul(20).clamp(16 << 20, 1 << 30), refused: 0 }
    }

    pub fn spend(&mut self, bytes: usize) -> Option<()> {
        if bytes > self.left {
            self.refused += 1;
            return None;
        }
        self.left -= bytes;
        Some(())
    }

    /// None unless the bytes are a whole zlib stream, and fit.
    pub fn inflate(&mut self, compressed: &[u8]) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let result = ZlibDecoder::new(compressed).take(self.left as u64 + 1).read_to_end(&mut bytes);
        if self.spend(bytes.len()).is_none() {
            // The work was done all the same, and must not be repeated for each of many such streams.
            self.left = 0;
            return None;
        }
        result.ok().map(|_| bytes)
    }
}

pub struct Unpacked {
    /// Lists and dicts that a handler wrote by itself, so that the writer never counted them.
    pub uncounted: FxHashSet<ObjectId>,
    /// Values that were encoded on their own, each with a count that starts from 0.
    pub inner_documents: FxHashSet<ObjectId>,
    /// The numpy arrays that have a `shape`, whose values may be packed.
    pub arrays: Vec<ObjectId>,
    pub allowance: Allowance,
}

pub fn unpack(tree: &mut Tree) -> Unpacked {
    let graph = &mut tree.graph;
    let mut unpacked = Unpacked {
        uncounted: FxHashSet::default(),
        inner_documents: FxHashSet::default(),
        arrays: Vec::new(),
        allowance: Allowance::for_file_of(graph.source().len()),
    };
    let mut dicts = std::mem::take(&mut tree.marked);
    for _ in 0..DEPTH {
        let known = graph.object_count();
        for id in dicts {
            match handler_of(graph, id) {
                None => decode_keys(graph, id),
                Some(Handler::Array) => {
                    unpacked.leave_uncounted(graph, graph.member(id, "shape"));
                    unpacked.leave_uncounted(graph, graph.member(id, "strides"));
                    unpacked.arrays.push(id);
                }
                Some(Handler::Series) => unpacked.leave_uncounted(graph, graph.member(id, "name")),
                Some(Handler::Packed(meta)) => {
                    unpacked.open_meta(graph, meta);
                    unpacked.open_values(graph, id, meta);
                }
            }
        }
        dicts = graph.ids().skip(known).filter(|&id| graph.kind(id) == Kind::Dict).collect();
    }
    unpacked
}

/// Replaces each `json://` key by the value that it spells.
fn decode_keys(graph: &mut Graph, id: ObjectId) {
    for index in 0..graph.items(id).len() {
        let text = graph.text(graph.items(id)[index].key).strip_prefix(KEY_PREFIX).map(<[u8]>::to_vec);
        let key = text.and_then(|text| scan_into(graph, &text));
        let is_hashable = |id| !matches!(shape(graph, id), Shape::List | Shape::Dict);
        if let Some(key) = key.filter(|key| key.as_object().is_none_or(is_hashable)) {
            graph.slots_mut(id, Part::Items)[index].key = key;
        }
    }
}

pub fn position_of(graph: &Graph, dict: ObjectId, key: &str) -> Option<usize> {
    graph.items(dict).iter().position(|slot| graph.string(slot.key) == Some(key.as_bytes()))
}

impl Unpacked {
    /// The value, and all that is inside it.
    fn leave_uncounted(&mut self, graph: &Graph, value: Option<Value>) {
        let mut pending = Vec::from_iter(value.and_then(Value::as_object));
        while let Some(id) = pending.pop() {
            if self.uncounted.insert(id) {
                pending.extend(graph.items(id).iter().flat_map(Slot::objects));
            }
        }
    }

    fn open_meta(&mut self, graph: &mut Graph, meta: ObjectId) {
        self.uncounted.insert(meta);
        // Before 3.4, a DataFrame's `dtypes` went through the writer like any value.
        for slot in graph.items(meta).iter().filter(|slot| graph.text(slot.key) != b"dtypes") {
            self.leave_uncounted(graph, Some(slot.value));
        }
        for key in ENCODED_META {
            if let Some(index) = position_of(graph, meta, key) {
                self.open_slot(graph, meta, index);
            }
        }
    }

    /// A string that is no JSON, such as the CSV of old releases, stays.
    fn open_slot(&mut self, graph: &mut Graph, holder: ObjectId, index: usize) {
        let text = graph.string(graph.items(holder)[index].value).map(<[u8]>::to_vec);
        if let Some(value) = text.and_then(|text| scan_into(graph, &text)) {
            self.inner_documents.extend(value.as_object());
            graph.slots_mut(holder, Part::Items)[index].value = value;
        }
    }

    fn open_values(&mut self, graph: &mut Graph, id: ObjectId, meta: ObjectId) -> Option<()> {
        let index = position_of(graph, id, "values")?;
        if graph.member(id, "txt")?.tag() == Tag::False {
            let mut text = base64(graph.string_member(id, "values")?)?;
            if graph.member(id, "comp").is_some_and(|flag| flag.tag() == Tag::True) {
                text = self.allowance.inflate(&text)?;
            }
            graph.slots_mut(id, Part::Items)[index].value = graph.add_str(std::str::from_utf8(&text).ok()?);
        }
        self.open_slot(graph, id, index);
        graph.retain_items(id, |graph, slot| match graph.text(slot.key) {
            b"txt" | b"comp" => false,
            b"values" => graph.string(slot.value) != Some(b""),
            _ => true,
        });
        self.open_cells(graph, graph.of_kind(graph.member(id, "values")?, Kind::Dict)?, meta)
    }

    /// In a column that holds containers, each cell is encoded once more. Its type code is `py/jp`.
    fn open_cells(&mut self, graph: &mut Graph, columns: ObjectId, meta: ObjectId) -> Option<()> {
        let mut are_encoded = Vec::new();
        for run in graph.items(graph.list_member(meta, "dtypes_rle")?) {
            let [code, length] = graph.items(run.value.as_object()?) else { return None };
            let length = graph.natural(length.value)?.min(graph.items(columns).len() - are_encoded.len());
            are_encoded.extend(std::iter::repeat_n(graph.text(code.value) == b"py/jp", length));
        }
        // The codes follow the order of the columns, but the writer puts those with a string for a name first.
        let labels = graph.items(graph.list_member(meta, "columns")?);
        if labels.len() != graph.items(columns).len() {
            return None;
        }
        let mut written: Vec<(bool, bool)> =
            labels.iter().map(|label| label.value.tag() != Tag::Str).zip(are_encoded).collect();
        written.sort_by_key(|&(is_later, _)| is_later);
        for (position, _) in written.into_iter().enumerate().filter(|&(_, (_, is_encoded))| is_encoded) {
            let column = graph.of_kind(graph.items(columns)[position].value, Kind::List)?;
            for index in 0..graph.items(column).len() {
                self.open_slot(graph, column, index);
            }
        }
        Some(())
    }
}
