//! How alike two objects are, and which records of two lists are most alike.

use std::cmp::{Ordering, Reverse};
use std::collections::VecDeque;

use crate::analysis::pairing::{fingerprint, hash};
use crate::graph::{Graph, ObjectId, Value};

/// Likeness is in thousandths. From this on, two objects may be taken for one that has changed.
pub const ALIKE: usize = 500;
const MOST_FEATURES: usize = 64;
/// A feature that more records than this have, on either side, does not suggest pairs.
const RARE: usize = 4;

/// The plain values nearest to an object, each hashed with the keys that lead to it. Sorted.
pub struct Features(Vec<u64>);

impl Features {
    pub fn of(graph: &Graph, root: ObjectId) -> Features {
        let mut features = Vec::new();
        let mut pending: VecDeque<(u64, Value)> = VecDeque::from([(0, root.into())]);
        let mut room = MOST_FEATURES;
        while let Some((keys, value)) = pending.pop_front() {
            // What a reference leads to is common to many records, so it counts as one feature.
            let slots =
                value.as_object().filter(|_| !value.is_reference()).map(|id| [graph.attrs(id), graph.items(id)]);
            let [attrs, items] = slots.unwrap_or_default();
            let count = room.min(attrs.len() + items.len());
            if count == 0 {
                features.push(hash((keys, fingerprint(graph, value))));
            }
            room -= count;
            for slot in attrs.iter().chain(items).take(count) {
                pending.push_back((hash((keys, fingerprint(graph, slot.key))), slot.value));
            }
        }
        features.sort_unstable();
        Features(features)
    }

    fn common(&self, other: &Features) -> usize {
        let (mut left, mut right) = (&self.0[..], &other.0[..]);
        let mut common = 0;
        while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
            let order = a.cmp(b);
            common += usize::from(order == Ordering::Equal);
            if order != Ordering::Greater {
                left = left_rest;
            }
            if order != Ordering::Less {
                right = right_rest;
            }
        }
        common
    }

    /// From 0, for nothing in common, to 1000.
    pub fn likeness(&self, other: &Features) -> usize {
        2000 * self.common(other) / (self.0.len() + other.0.len())
    }

    /// About how many lines a diff of the two would have.
    pub fn differences(&self, other: &Features) -> usize {
        self.0.len().max(other.0.len()) - self.common(other)
    }
}

pub struct Record {
    /// Its position in its list.
    pub index: usize,
    pub features: Features,
}

/// Pairs of positions whose records are alike, the most alike first. A position may be in several.
///
/// Only records that have a rare feature in common are compared, so the work is linear in their number.
pub fn alike_pairs(records: &[Vec<Record>; 2]) -> Vec<[usize; 2]> {
    let mut owners: Vec<(u64, bool, u32)> = Vec::new();
    for (is_new, records) in [false, true].into_iter().zip(records) {
        for (number, record) in (0..).zip(records) {
            owners.extend(record.features.0.iter().map(|&feature| (feature, is_new, number)));
        }
    }
    owners.sort_unstable();
    owners.dedup();
    let mut candidates = Vec::new();
    for sharers in owners.chunk_by(|a, b| a.0 == b.0) {
        let (old, new) = sharers.split_at(sharers.partition_point(|&(_, is_new, _)| !is_new));
        if old.len() <= RARE && new.len() <= RARE {
            candidates.extend(old.iter().flat_map(|old| new.iter().map(|new| [old.2, new.2])));
        }
    }
    candidates.sort_unstable();
    candidates.dedup();
    let mut ranked = Vec::new();
    for numbers in candidates {
        let [old, new] = [0, 1].map(|side| &records[side][numbers[side] as usize]);
        let likeness = old.features.likeness(&new.features);
        if likeness >= ALIKE {
            ranked.push((Reverse(likeness), old.index.abs_diff(new.index), [old.index, new.index]));
        }
    }
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, _, pair)| pair).collect()
}
