//! Numbers all that the names reach, depth first, and measures it on the way.

use rustc_hash::FxHashMap;

use super::dominators::Edge;
use super::{Measure, memory};
use crate::graph::{Graph, ObjectId, Progress, Tag, Value};

pub const UNREACHED: u32 = u32::MAX;
const NODES_BETWEEN_REPORTS: usize = 1 << 16;

/// A node is an object, or under `Memory` a distinct string. Node 0 is the names.
pub struct Walk {
    /// The node of each object.
    pub nodes: Vec<u32>,
    /// For each node, the node from which it was first reached.
    pub parents: Vec<u32>,
    pub other_edges: Vec<Edge>,
    /// The own size of each node.
    pub sizes: Vec<u64>,
}

impl Walk {
    /// None if cancelled.
    pub fn of(graph: &Graph, measure: Measure, progress: &Progress) -> Option<Walk> {
        let count = graph.object_count();
        let mut walk = Walk {
            nodes: vec![UNREACHED; count],
            parents: Vec::with_capacity(count),
            other_edges: Vec::new(),
            sizes: Vec::with_capacity(count),
        };
        let mut strings: FxHashMap<(Tag, &[u8]), u32> = FxHashMap::default();
        // An object is numbered when it leaves the stack, not when it enters. That makes the order depth first.
        let mut pending = vec![(0, ObjectId::NAMES)];
        let mut entered = 0;
        while let Some((holder, id)) = pending.pop() {
            if walk.nodes[id.index()] != UNREACHED {
                walk.add_edge(holder, walk.nodes[id.index()]);
                continue;
            }
            if entered % NODES_BETWEEN_REPORTS == 0 {
                progress.set(entered, count);
                if progress.is_cancelled() {
                    return None;
                }
            }
            entered += 1;
            let node = walk.add_node(holder, measure.own_size(graph, id));
            walk.nodes[id.index()] = node;
            if measure == Measure::Memory {
                for string in memory::strings_held(graph, id) {
                    walk.hold_string(graph, node, string, &mut strings);
                }
            }
            // Reversed, so that the walk follows the order of the arena and stays in the processor's cache.
            let first = pending.len();
            graph.for_each_held(id, |held| pending.push((node, held)));
            pending[first..].reverse();
        }
        Some(walk)
    }

    fn add_node(&mut self, parent: u32, size: u64) -> u32 {
        self.parents.push(parent);
        self.sizes.push(size);
        self.sizes.len() as u32 - 1
    }

    fn add_edge(&mut self, from: u32, to: u32) {
        if from != to && from != self.parents[to as usize] {
            self.other_edges.push(Edge { from, to });
        }
    }

    /// The graph does not know which equal strings are one object, so all are taken to be.
    fn hold_string<'g>(
        &mut self,
        graph: &'g Graph,
        holder: u32,
        string: Value,
        strings: &mut FxHashMap<(Tag, &'g [u8]), u32>,
    ) {
        let node = *strings
            .entry((string.tag(), graph.text(string)))
            .or_insert_with(|| self.add_node(holder, memory::plain_size(graph, string)));
        self.add_edge(holder, node);
    }
}
