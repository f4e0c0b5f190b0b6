//! Lets a search read the input's bytes in bulk, and look at slots only where something matched.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::pattern::texts;
use super::triples::Triples;
use crate::graph::{Graph, ObjectId, Progress, Slot, Tag, Value};

const ZONE_SLOTS: usize = 4096;
/// Texts this close together are searched as one stretch of the input, with all that lies between them.
const GAP: usize = 2048;

/// A run of consecutive objects, and where their texts lie.
#[derive(Default)]
pub(super) struct Zone {
    pub objects: Range<u32>,
    stretches: Vec<Range<usize>>,
    /// The texts that the input does not hold as they stand, end to end.
    others: Vec<u8>,
    triples: OnceLock<Option<Triples>>,
}

/// Valid until the graph changes.
pub struct SearchIndex {
    pub(super) zones: Vec<Zone>,
    /// The objects that the file refers to somewhere, besides defining them.
    pub(super) referred_to: FxHashSet<ObjectId>,
}

impl SearchIndex {
    /// None if cancelled.
    pub fn new(graph: &Graph, progress: &Progress) -> Option<SearchIndex> {
        let mut index = SearchIndex { zones: Vec::new(), referred_to: FxHashSet::default() };
        let (mut zone, mut slots, mut constants) = (Zone::default(), 0, [false; 3]);
        for id in graph.ids() {
            for Slot { key, value } in graph.attrs(id).iter().chain(graph.items(id)) {
                if key.tag() != Tag::None || graph.kind(id).has_keys() {
                    zone.add(graph, *key, &mut constants);
                }
                zone.add(graph, *value, &mut constants);
                if let Some(spelling) = graph.spelling(*value) {
                    zone.add(graph, spelling.text, &mut constants);
                }
                if value.is_reference() {
                    index.referred_to.extend(value.as_object());
                }
                slots += 1;
            }
            zone.objects.end = id.0 + 1;
            if slots >= ZONE_SLOTS {
                index.zones.push(std::mem::replace(&mut zone, Zone { objects: id.0 + 1..id.0 + 1, ..Zone::default() }));
                slots = 0;
                constants = [false; 3];
                progress.set(id.index(), graph.object_count());
                if progress.is_cancelled() {
                    return None;
                }
            }
        }
        index.zones.push(zone);
        Some(index)
    }

    /// Lets searches for a word pass over most zones unread. They need not wait for it, and gain as it goes.
    pub fn summarize(&self, graph: &Graph, progress: &Progress) {
        for zone in self.zones.iter().take_while(|_| !progress.is_cancelled()) {
            zone.triples.get_or_init(|| Triples::of(&zone.haystacks(graph).collect::<Vec<_>>()));
        }
    }
}

impl Zone {
    /// `constants` says which of None, False and True the zone has already.
    #[inline]
    fn add(&mut self, graph: &Graph, value: Value, constants: &mut [bool; 3]) {
        match (graph.source_range(value), self.stretches.last_mut()) {
            (Some(range), Some(last)) if range.start <= last.end + GAP && last.start <= range.end + GAP => {
                *last = last.start.min(range.start)..last.end.max(range.end);
            }
            (Some(range), _) => self.stretches.push(range),
            (None, _) if constants.get_mut(value.tag() as usize).is_some_and(|seen| std::mem::replace(seen, true)) => {}
            (None, _) => {
                for text in texts(graph, value) {
                    self.others.extend_from_slice(text);
                }
            }
        }
    }

    /// False only if no text of the zone has the word, in any case.
    pub fn may_have(&self, word: &[u8]) -> bool {
        self.triples.get().and_then(Option::as_ref).is_none_or(|triples| triples.may_have(word))
    }

    /// Byte strings that between them hold every text of the zone.
    pub fn haystacks<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = &'a [u8]> {
        self.stretches.iter().map(|range| &graph.source()[range.clone()]).chain([&self.others[..]])
    }
}
