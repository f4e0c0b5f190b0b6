//! Pairs the slots that a container has now with the entries of its text, so that each keeps its spelling and comments.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::written_file::WrittenFile;
use crate::graph::{Graph, ObjectId, PlainKey, Slot, Tag, Value};
use crate::load::layout::LaidOutEntry;

/// Something to write, by its positions.
#[derive(Clone, Copy)]
pub struct Pairing {
    /// None for an entry that a duplicate key overrides, which is copied as it is.
    pub slot: Option<usize>,
    /// None for a slot that is new.
    pub entry: Option<usize>,
}

/// What a value is recognised by when its position has changed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Likeness<'g> {
    TreeObject(ObjectId),
    Reference(&'g [u8]),
    Plain(Tag, &'g [u8]),
}

pub struct Matcher<'a> {
    pub graph: &'a Graph,
    pub file: &'a WrittenFile,
    pub slots: &'a [Slot],
    pub entries: &'a [LaidOutEntry],
}

impl<'a> Matcher<'a> {
    pub fn pair_elements(&self) -> Vec<Pairing> {
        let (count, old_count) = (self.slots.len(), self.entries.len());
        let mut matched: Vec<Option<usize>> = vec![None; count];
        let is_alike = |slot: usize, entry: usize| {
            let likeness = self.likeness(self.slots[slot].value);
            likeness.is_some() && self.old_likenesses(&self.entries[entry]).contains(&likeness)
        };
        let shorter = count.min(old_count);
        let same_start = (0..shorter).take_while(|&index| is_alike(index, index)).count();
        let same_end = (1..=shorter - same_start).take_while(|back| is_alike(count - back, old_count - back)).count();
        for (index, entry) in matched.iter_mut().enumerate() {
            if index < same_start || (count == old_count && is_alike(index, index)) {
                *entry = Some(index);
            } else if index >= count - same_end {
                *entry = Some(index + old_count - count);
            }
        }
        let mut is_taken = self.match_moved_values(&mut matched);
        // What is left takes the place of the entry that it stands in for.
        for index in 0..count {
            let place = index.checked_sub(1).map_or(Some(0), |before| Some(matched[before]? + 1));
            if let Some(place) = place.filter(|&place| matched[index].is_none() && is_taken.get(place) == Some(&false))
            {
                matched[index] = Some(place);
                is_taken[place] = true;
            }
        }
        pairings(matched)
    }

    pub fn pair_entries(&self) -> Vec<Pairing> {
        let graph = self.graph;
        let has_same_key = |(slot, entry): (&Slot, &LaidOutEntry)| graph.same(slot.key, entry.slot.key);
        if self.slots.len() == self.entries.len() && self.slots.iter().zip(self.entries).all(has_same_key) {
            return pairings((0..self.slots.len()).map(Some).collect());
        }
        let mut by_key: FxHashMap<Option<PlainKey>, Vec<usize>> = FxHashMap::default();
        for (position, entry) in self.entries.iter().enumerate() {
            by_key.entry(graph.plain_key(entry.slot.key)).or_default().push(position);
        }
        let positions = |slot: &Slot| by_key.get(&graph.plain_key(slot.key)).map_or(&[][..], Vec::as_slice);
        let mut matched: Vec<Option<usize>> = self.slots.iter().map(|slot| positions(slot).last().copied()).collect();
        if by_key.len() == self.entries.len() {
            self.match_moved_values(&mut matched);
            return pairings(matched);
        }
        // A key that is written twice has the position of its first entry and the value of its last.
        let (mut ranked, mut rank) = (Vec::new(), 0);
        for (index, slot) in self.slots.iter().enumerate() {
            rank = rank.max(positions(slot).first().map_or(self.entries.len(), |&first| first));
            for &position in positions(slot).iter().filter(|&&position| Some(position) != matched[index]) {
                ranked.push((rank.max(position), Pairing { slot: None, entry: Some(position) }));
            }
            ranked.push((rank.max(matched[index].unwrap_or(0)), Pairing { slot: Some(index), entry: matched[index] }));
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        ranked.into_iter().map(|(_, pairing)| pairing).collect()
    }

    /// Gives each slot that has no entry yet a free one with the same value. Returns which entries are taken.
    fn match_moved_values(&self, matched: &mut [Option<usize>]) -> Vec<bool> {
        let mut is_taken = vec![false; self.entries.len()];
        for &position in matched.iter().flatten() {
            is_taken[position] = true;
        }
        let mut free: FxHashMap<Likeness, VecDeque<usize>> = FxHashMap::default();
        for (position, entry) in self.entries.iter().enumerate().filter(|&(position, _)| !is_taken[position]) {
            for likeness in self.old_likenesses(entry).into_iter().flatten() {
                free.entry(likeness).or_default().push_back(position);
            }
        }
        for (slot, entry) in self.slots.iter().zip(matched).filter(|(_, entry)| entry.is_none()) {
            let found = self.likeness(slot.value).and_then(|likeness| free.get_mut(&likeness)?.pop_front());
            *entry = found.filter(|&position| !std::mem::replace(&mut is_taken[position], true));
        }
        is_taken
    }

    fn likeness(&self, value: Value) -> Option<Likeness<'a>> {
        match (self.graph.reference_text(value), value.as_object()) {
            (Some(text), _) => Some(Likeness::Reference(text)),
            (None, Some(id)) => self.file.tree_id(id).map(Likeness::TreeObject),
            (None, None) => Some(Likeness::Plain(value.tag(), self.graph.text(value))),
        }
    }

    /// A dict with a `$ref` has two, since it may or may not have been followed.
    fn old_likenesses(&self, entry: &LaidOutEntry) -> [Option<Likeness<'a>>; 2] {
        let (graph, value) = (self.graph, entry.slot.value);
        let pointer = self.file.pointer_in(graph, entry).map(|inner| Likeness::Reference(graph.text(inner.slot.value)));
        match value.as_object() {
            Some(id) if !value.is_reference() => [Some(Likeness::TreeObject(id)), pointer],
            _ => [self.likeness(value), None],
        }
    }
}

pub fn pairings(matched: Vec<Option<usize>>) -> Vec<Pairing> {
    matched.into_iter().enumerate().map(|(slot, entry)| Pairing { slot: Some(slot), entry }).collect()
}
