//! What calls held when they ended. They keep nothing alive, so `Referrers` leaves them out, and they are searched here.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, ObjectId, Path, Via};

/// The slots of ended calls, and of the objects that only they lead to.
pub(super) struct EndedCalls {
    /// By the object that the slot holds, nearest to a call first.
    slots: FxHashMap<ObjectId, Vec<(ObjectId, Via)>>,
}

impl EndedCalls {
    pub fn of(graph: &Graph, referrers: &Referrers) -> EndedCalls {
        let mut slots: FxHashMap<ObjectId, Vec<(ObjectId, Via)>> = FxHashMap::default();
        let mut queue = VecDeque::new();
        // The outermost call ends last, and its names are the ones that the user knows.
        for (via, frame) in graph.visible_ended_calls().into_iter().rev() {
            if !referrers.is_reachable(frame) {
                slots.insert(frame, vec![(ObjectId::NAMES, via)]);
                queue.push_back(frame);
            }
        }
        while let Some(holder) = queue.pop_front() {
            graph.for_each_hop(holder, |via, held| {
                let holding = slots.entry(held).or_default();
                if holding.is_empty() && !referrers.is_reachable(held) {
                    queue.push_back(held);
                }
                holding.push((holder, via));
            });
        }
        EndedCalls { slots }
    }

    pub fn slots_holding(&self, target: ObjectId) -> &[(ObjectId, Via)] {
        self.slots.get(&target).map_or(&[], Vec::as_slice)
    }

    pub fn shortest(&self, target: ObjectId) -> Option<Path> {
        let mut hops = Vec::new();
        let mut at = target;
        while at != ObjectId::NAMES {
            let &(holder, via) = self.slots_holding(at).first()?;
            hops.push(via);
            at = holder;
        }
        hops.reverse();
        Some(Path(hops))
    }
}
