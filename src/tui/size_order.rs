//! Retained sizes, with the slots of each object ranked by them.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::analysis::sizes::{Measure, Sizes};
use crate::graph::{Graph, ObjectId, Part, Progress};

/// Sorting more slots than this would delay a frame, so it is done along with the measuring.
const MANY_SLOTS: usize = 10_000;

/// Valid until the graph changes.
pub struct SizeOrder {
    pub sizes: Sizes,
    pub measure: Measure,
    rankings: Mutex<FxHashMap<(ObjectId, Part), Arc<Ranking>>>,
}

/// The attributes or the items of one object, largest first.
pub struct Ranking {
    slots: Vec<u32>,
    ranks: Vec<u32>,
}

impl SizeOrder {
    /// None if cancelled.
    pub fn of(graph: &Graph, measure: Measure, progress: &Progress) -> Option<SizeOrder> {
        let order = SizeOrder { sizes: Sizes::of(graph, measure, progress)?, measure, rankings: Mutex::default() };
        for id in graph.ids().filter(|&id| graph.items(id).len() > MANY_SLOTS) {
            if progress.is_cancelled() {
                return None;
            }
            order.ranking(graph, id, Part::Items);
        }
        Some(order)
    }

    pub fn ranking(&self, graph: &Graph, id: ObjectId, part: Part) -> Arc<Ranking> {
        let rank = || {
            let sizes = graph.slots(id, part).iter().map(|slot| Reverse(self.sizes.of_value(graph, slot.value)));
            let mut sorted: Vec<(Reverse<u64>, u32)> = sizes.zip(0..).collect();
            sorted.sort_unstable();
            let slots: Vec<u32> = sorted.into_iter().map(|(_, slot)| slot).collect();
            let mut ranks = vec![0; slots.len()];
            for (rank, &slot) in (0..).zip(&slots) {
                ranks[slot as usize] = rank;
            }
            Arc::new(Ranking { slots, ranks })
        };
        self.rankings.lock().unwrap_or_else(PoisonError::into_inner).entry((id, part)).or_insert_with(rank).clone()
    }
}

impl Ranking {
    /// A rank past the end stands for itself.
    pub fn slot_at(&self, rank: u32) -> u32 {
        self.slots.get(rank as usize).copied().unwrap_or(rank)
    }

    /// A slot past the end stands for itself.
    pub fn rank_of(&self, slot: u32) -> u32 {
        self.ranks.get(slot as usize).copied().unwrap_or(slot)
    }
}
