//! Which slot of one object answers to which slot of another, perhaps in another graph.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::graph::python_text::parse_float;
use crate::graph::{Graph, Kind, ObjectId, Part, PlainKey, Slot, Tag, Value};

/// A fingerprint looks at about this many values, and this deep.
const FINGERPRINT_VALUES: usize = 256;
const FINGERPRINT_DEPTH: usize = 6;

/// The slot's index on each side. One may be missing.
pub type Pair = [Option<usize>; 2];

/// Whether two plain values have one type and value. Objects never do.
pub fn same_plain([left, right]: [&Graph; 2], [a, b]: [Value; 2]) -> bool {
    a.tag() == b.tag()
        && match a.tag() {
            Tag::Object => false,
            _ if left.text(a) == right.text(b) => true,
            Tag::Int => left.plain_key(a) == right.plain_key(b),
            Tag::Float => parse_float(left.text(a)).to_bits() == parse_float(right.text(b)).to_bits(),
            _ => false,
        }
}

/// Pairs attributes by name, entries by key, members by value, and elements by position.
pub fn pair_slots(graphs: [&Graph; 2], ids: [ObjectId; 2], part: Part) -> Vec<Pair> {
    let slots = [0, 1].map(|side| graphs[side].slots(ids[side], part));
    let kinds = [0, 1].map(|side| graphs[side].kind(ids[side]));
    if part == Part::Attrs || kinds.iter().all(|kind| kind.has_keys()) {
        by_identity(graphs, slots, |slot| slot.key)
    } else if kinds.iter().all(|kind| kind.is_set()) {
        by_identity(graphs, slots, |slot| slot.value)
    } else {
        by_position(slots.map(<[Slot]>::len)).collect()
    }
}

pub fn by_position(lengths: [usize; 2]) -> impl Iterator<Item = Pair> {
    (0..lengths[0].max(lengths[1])).map(move |index| lengths.map(|length| (index < length).then_some(index)))
}

#[derive(PartialEq, Eq, Hash)]
enum Identity<'g> {
    Plain(PlainKey<'g>),
    Object(ObjectId),
    Alike(u64),
}

fn by_identity(graphs: [&Graph; 2], slots: [&[Slot]; 2], key: fn(&Slot) -> Value) -> Vec<Pair> {
    let lengths = slots.map(<[Slot]>::len);
    if slots[0].iter().zip(slots[1]).all(|(a, b)| same_plain(graphs, [key(a), key(b)])) {
        return by_position(lengths).collect();
    }
    let mut partners: Vec<Option<usize>> = vec![None; lengths[0]];
    let mut taken = vec![false; lengths[1]];
    // Within one graph, a key that both sides hold is paired with itself before any look-alike.
    for by_id in [true, false].into_iter().filter(|&by_id| !by_id || std::ptr::eq(graphs[0], graphs[1])) {
        let identity = |side: usize, index: usize| {
            let value = key(&slots[side][index]);
            match (graphs[side].plain_key(value), value.as_object()) {
                (Some(plain), _) => Identity::Plain(plain),
                (_, Some(id)) if by_id => Identity::Object(id),
                _ => Identity::Alike(fingerprint(graphs[side], value)),
            }
        };
        let mut offered: FxHashMap<Identity<'_>, VecDeque<usize>> = FxHashMap::default();
        for index in (0..lengths[1]).filter(|&index| !taken[index]) {
            offered.entry(identity(1, index)).or_default().push_back(index);
        }
        for (index, partner) in partners.iter_mut().enumerate().filter(|(_, partner)| partner.is_none()) {
            *partner = offered.get_mut(&identity(0, index)).and_then(VecDeque::pop_front);
            if let Some(other) = *partner {
                taken[other] = true;
            }
        }
    }
    let added = (0..lengths[1]).filter(|&index| !taken[index]).map(|index| [None, Some(index)]);
    partners.into_iter().enumerate().map(|(index, partner)| [Some(index), partner]).chain(added).collect()
}

/// Equal for equal values, in any graph, and seldom otherwise. It guides pairing and never decides equality.
pub fn fingerprint(graph: &Graph, value: Value) -> u64 {
    sample(graph, value, FINGERPRINT_VALUES, FINGERPRINT_DEPTH)
}

pub fn hash(value: impl Hash) -> u64 {
    // Sums of these must not cancel out, so the bits are mixed once more.
    let hashed = FxBuildHasher.hash_one(value);
    (hashed ^ hashed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

fn sample(graph: &Graph, value: Value, budget: usize, depth: usize) -> u64 {
    let Some(id) = value.as_object() else { return hash(graph.plain_key(value)) };
    let (kind, attrs, items) = (graph.kind(id), graph.attrs(id), graph.items(id));
    let label = graph.detail(id).map_or("", |detail| &detail.label);
    let own = hash((kind, graph.name(id), label));
    if depth == 0 || kind.is_code() || kind == Kind::Frame {
        return own;
    }
    let count = attrs.len() + items.len();
    let inner = |value| sample(graph, value, budget / count.max(1), depth - 1);
    let ordered = if kind.is_sequence() { &items[..items.len().min(budget)] } else { &[] };
    let unordered = attrs.iter().chain(if kind.is_sequence() { &[] } else { items });
    let entries = unordered.take(if count <= budget { count } else { 0 }).map(|slot| {
        let key = if slot.key.as_object().is_some() { 0 } else { inner(slot.key) };
        hash((key, inner(slot.value)))
    });
    let start = hash((own, count, entries.fold(0, u64::wrapping_add)));
    ordered.iter().fold(start, |print, slot| hash((print, inner(slot.value))))
}
