//! Finds entries of dicts by the text of their keys, again and again, without searching a large dict each time.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::graph::{Graph, ObjectId, Slot};

/// A dict with more keys than this gets an index when it is first searched.
const SEARCHED_KEYS: usize = 16;

#[derive(Default)]
pub struct KeyIndexes {
    by_dict: FxHashMap<ObjectId, KeyIndex>,
}

impl KeyIndexes {
    /// The position of the entry. The dict must not change between calls.
    pub fn find(&mut self, graph: &Graph, dict: ObjectId, key: &[u8]) -> Option<usize> {
        let slots = graph.items(dict);
        if slots.len() <= SEARCHED_KEYS {
            return slots.iter().position(|slot| has_key(graph, slot, key));
        }
        self.by_dict.entry(dict).or_default().find(graph, slots, key)
    }
}

fn has_key(graph: &Graph, slot: &Slot, key: &[u8]) -> bool {
    slot.key.has_text() && graph.text(slot.key) == key
}

/// An open-addressed table of positions. At four bytes a bucket, that of a million keys still mostly fits in the
/// processor's cache, where a map from text to value does not.
#[derive(Default)]
struct KeyIndex {
    /// Zero, or a position plus one, with some bits of the key's hash in the bits that positions do not need.
    buckets: Vec<u32>,
    position_mask: u32,
    /// The position after the one found last. Programs often write references in the order of their targets, and
    /// then the table is never needed.
    next: usize,
}

impl KeyIndex {
    fn find(&mut self, graph: &Graph, slots: &[Slot], key: &[u8]) -> Option<usize> {
        let is_next = slots.get(self.next).is_some_and(|slot| has_key(graph, slot, key));
        let position = if is_next { self.next } else { self.look_up(graph, slots, key)? };
        self.next = position + 1;
        Some(position)
    }

    fn look_up(&mut self, graph: &Graph, slots: &[Slot], key: &[u8]) -> Option<usize> {
        if self.buckets.is_empty() {
            self.fill(graph, slots);
        }
        let (mut bucket, check) = self.first_bucket(key);
        while self.buckets[bucket] != 0 {
            let position = (self.buckets[bucket] & self.position_mask) as usize - 1;
            if self.buckets[bucket] & !self.position_mask == check && has_key(graph, &slots[position], key) {
                return Some(position);
            }
            bucket = (bucket + 1) & (self.buckets.len() - 1);
        }
        None
    }

    fn fill(&mut self, graph: &Graph, slots: &[Slot]) {
        self.buckets = vec![0; (slots.len() + slots.len() / 2).next_power_of_two()];
        self.position_mask = u32::MAX >> (slots.len() as u32).leading_zeros();
        for (slot, number) in slots.iter().zip(1..) {
            let (mut bucket, check) = self.first_bucket(graph.text(slot.key));
            while self.buckets[bucket] != 0 {
                bucket = (bucket + 1) & (self.buckets.len() - 1);
            }
            self.buckets[bucket] = check | number;
        }
    }

    /// Also returns the bits of the hash that are stored.
    fn first_bucket(&self, key: &[u8]) -> (usize, u32) {
        let hash = FxBuildHasher.hash_one(key);
        (hash as usize & (self.buckets.len() - 1), (hash >> 32) as u32 & !self.position_mask)
    }
}
