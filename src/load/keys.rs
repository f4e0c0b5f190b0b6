//! Looks over the keys of each JSON object as it closes: for duplicates, and for signs of a dialect.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::graph::{Graph, Slot, Value};

const MOST_BUCKETS: usize = 1 << 13;

pub struct KeyCheck {
    /// For each bucket, the last object that had a key in it. Two keys in one bucket may be duplicates.
    stamps: Vec<u32>,
}

pub struct KeySigns {
    pub may_repeat: bool,
    /// Whether a key begins as the keys of some dialect do.
    pub marked: bool,
}

impl KeyCheck {
    pub fn for_text(length: usize) -> KeyCheck {
        KeyCheck { stamps: vec![0; length.next_power_of_two().min(MOST_BUCKETS)] }
    }

    /// `stamp` must differ from call to call, and from 0.
    #[inline]
    pub fn check(&mut self, graph: &Graph, slots: &[Slot], stamp: u32) -> KeySigns {
        let mut signs = KeySigns { may_repeat: false, marked: false };
        let mask = self.stamps.len() - 1;
        for slot in slots {
            let key = graph.string_text(slot.key);
            signs.marked |= is_marked(key);
            signs.may_repeat |= std::mem::replace(&mut self.stamps[hash(key) & mask], stamp) == stamp;
        }
        signs
    }
}

#[inline]
fn is_marked(key: &[u8]) -> bool {
    matches!(key, [b'$', ..] | b"@id" | [b'p', b'y', b'/', ..] | [b'j', b's', b'o', b'n', b':', ..])
}

#[inline]
fn hash(key: &[u8]) -> usize {
    let sample = match key {
        [] => 0,
        [first, .., last] | [first @ last] => {
            let (middle, late) = (key[key.len() / 2], key[key.len().saturating_sub(2)]);
            u64::from(u32::from_le_bytes([*first, middle, late, *last]))
        }
    };
    ((sample << 8 ^ key.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - MOST_BUCKETS.ilog2())) as usize
}

/// Settles duplicates in `slots[first..]` as Python does: first position, last value. Returns the entries that lost.
#[cold]
pub fn settle_duplicates<K: Eq + Hash>(slots: &mut Vec<Slot>, first: usize, key_of: impl Fn(Value) -> K) -> Vec<Slot> {
    let is_small = slots.len() - first <= 24;
    if !is_small && !has_equal_hashes(slots[first..].iter().map(|slot| key_of(slot.key))) {
        return Vec::new();
    }
    let capacity = if is_small { 0 } else { slots.len() - first };
    let mut positions = FxHashMap::with_capacity_and_hasher(capacity, Default::default());
    let (mut end, mut overridden) = (first, Vec::new());
    for index in first..slots.len() {
        let (slot, key) = (slots[index], key_of(slots[index].key));
        let position = match is_small {
            true => (first..end).find(|&earlier| key_of(slots[earlier].key) == key).unwrap_or(end),
            false => *positions.entry(key).or_insert(end),
        };
        if position == end {
            end += 1;
        } else {
            overridden.push(slots[position]);
        }
        slots[position] = slot;
    }
    slots.truncate(end);
    overridden
}

/// Most large dicts have no duplicates. Sorting shows that in a few passes through memory, where a table of a million
/// keys would miss the cache for each one.
fn has_equal_hashes(keys: impl Iterator<Item = impl Hash>) -> bool {
    let mut hashes: Vec<u64> = keys.map(|key| FxBuildHasher.hash_one(key)).collect();
    hashes.sort_unstable();
    hashes.windows(2).any(|pair| pair[0] == pair[1])
}
