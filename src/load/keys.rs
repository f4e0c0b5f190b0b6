//! Looks over the keys of each JSON object as it closes: for duplicates, and for signs of a dialect.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Slot};

const BUCKET_BITS: u32 = 13;

pub struct KeyCheck {
    /// For each bucket, the last object that had a key in it. Two keys in one bucket may be duplicates.
    stamps: Box<[u32; 1 << BUCKET_BITS]>,
}

pub struct Verdict {
    pub may_repeat: bool,
    /// Whether a key begins as the keys of some dialect do.
    pub marked: bool,
}

impl KeyCheck {
    pub fn new() -> KeyCheck {
        KeyCheck { stamps: Box::new([0; 1 << BUCKET_BITS]) }
    }

    /// `stamp` must differ from call to call, and from 0.
    #[inline]
    pub fn check(&mut self, graph: &Graph, slots: &[Slot], stamp: u32) -> Verdict {
        let mut verdict = Verdict { may_repeat: false, marked: false };
        for slot in slots {
            let key = graph.text(slot.key);
            verdict.marked |= matches!(key, [b'$', ..] | [b'p', b'y', b'/', ..] | [b'j', b's', b'o', b'n', b':', ..]);
            verdict.may_repeat |= std::mem::replace(&mut self.stamps[bucket(key)], stamp) == stamp;
        }
        verdict
    }
}

#[inline]
fn bucket(key: &[u8]) -> usize {
    let sample = match key {
        [] => 0,
        [first, .., last] | [first @ last] => {
            let (middle, late) = (key[key.len() / 2], key[key.len().saturating_sub(2)]);
            u64::from(u32::from_le_bytes([*first, middle, late, *last]))
        }
    };
    ((sample << 8 ^ key.len() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - BUCKET_BITS)) as usize
}

/// Settles duplicates in `slots[first..]` as Python does: first position, last value. Returns the entries that lost.
#[cold]
pub fn settle_duplicates(graph: &Graph, slots: &mut Vec<Slot>, first: usize) -> Vec<Slot> {
    let is_small = slots.len() - first <= 24;
    let capacity = if is_small { 0 } else { slots.len() - first };
    let mut positions = FxHashMap::with_capacity_and_hasher(capacity, Default::default());
    let (mut end, mut overridden) = (first, Vec::new());
    for index in first..slots.len() {
        let (slot, key) = (slots[index], graph.text(slots[index].key));
        let position = match is_small {
            true => (first..end).find(|&earlier| graph.text(slots[earlier].key) == key).unwrap_or(end),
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
