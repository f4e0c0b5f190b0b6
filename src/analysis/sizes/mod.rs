//! What takes the space. An object's retained size is what would be freed without it: its own size, and that of
//! everything that the names reach only through it.

mod dominators;
mod memory;
mod text;
mod walk;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use self::dominators::immediate_dominators;
use self::walk::{UNREACHED, Walk};
use crate::graph::{Graph, Kind, ObjectId, Progress, Value, Via};

/// What is counted. docs/sizes.md has the rules of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    /// Bytes of text, as JSON without white space
    Text,
    /// Bytes of memory in 64-bit CPython, estimated
    Memory,
}

impl Measure {
    /// The usual measure of a Python program's objects, or of a file's.
    pub fn new(is_python_heap: bool) -> Measure {
        if is_python_heap { Measure::Memory } else { Measure::Text }
    }

    /// The size of an object without the other objects that it holds.
    pub fn own_size(self, graph: &Graph, id: ObjectId) -> u64 {
        match self {
            Measure::Text => text::object_size(graph, id),
            Measure::Memory => memory::object_size(graph, id),
        }
    }

    pub fn plain_size(self, graph: &Graph, value: Value) -> u64 {
        match self {
            Measure::Text => text::plain_size(graph, value),
            Measure::Memory => memory::plain_size(graph, value),
        }
    }
}

/// One of the largest things in a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Large {
    Object(ObjectId),
    /// The string, bytes or number in this slot.
    Plain {
        holder: ObjectId,
        via: Via,
    },
}

/// Valid until the graph changes.
pub struct Sizes {
    measure: Measure,
    /// The node of each object.
    nodes: Vec<u32>,
    /// The retained size of each node.
    retained: Vec<u64>,
}

impl Sizes {
    /// None if cancelled.
    pub fn of(graph: &Graph, measure: Measure, progress: &Progress) -> Option<Sizes> {
        let Walk { nodes, parents, other_edges, mut sizes } = Walk::of(graph, measure, progress)?;
        let dominators = immediate_dominators(parents, other_edges);
        // A dominator is numbered before all that it dominates.
        for node in (1..sizes.len()).rev() {
            let dominator = dominators[node] as usize;
            sizes[dominator] = sizes[dominator].saturating_add(sizes[node]);
        }
        Some(Sizes { measure, nodes, retained: sizes })
    }

    /// The size of all that the names reach.
    pub fn total(&self) -> u64 {
        self.retained(ObjectId::NAMES)
    }

    /// Zero for an object that the names do not reach.
    pub fn retained(&self, id: ObjectId) -> u64 {
        match self.nodes.get(id.index()) {
            None | Some(&UNREACHED) => 0,
            Some(&node) => self.retained[node as usize],
        }
    }

    /// The retained size of an object, or the size of a plain value.
    pub fn of_value(&self, graph: &Graph, value: Value) -> u64 {
        match value.as_object() {
            Some(id) => self.retained(id),
            None => self.measure.plain_size(graph, value),
        }
    }

    /// The `limit` largest objects and plain values with their sizes, largest first.
    pub fn largest(&self, graph: &Graph, limit: usize) -> Vec<(Large, u64)> {
        let mut ranking = Ranking { limit, kept: BinaryHeap::new() };
        for id in graph.ids().skip(1) {
            ranking.offer(Large::Object(id), self.retained(id));
        }
        for holder in graph.ids() {
            // Under `Memory` a shared string is no part of its holder's size, so a small holder may have a large one.
            let is_too_small = self.measure == Measure::Text && self.retained(holder) < ranking.least();
            if is_too_small || self.nodes[holder.index()] == UNREACHED || graph.kind(holder) == Kind::Array {
                continue;
            }
            let attrs = (0..).map(Via::Attr).zip(graph.attrs(holder));
            for (via, slot) in attrs.chain((0..).map(Via::Item).zip(graph.items(holder))) {
                if slot.value.has_text() && !slot.value.is_written_reference() {
                    ranking.offer(Large::Plain { holder, via }, self.of_value(graph, slot.value));
                }
            }
        }
        ranking.kept.into_sorted_vec().into_iter().map(|(Reverse(size), large)| (large, size)).collect()
    }
}

struct Ranking {
    limit: usize,
    /// The smallest is on top.
    kept: BinaryHeap<(Reverse<u64>, Large)>,
}

impl Ranking {
    /// The size that it takes to enter. Among equals, the first offered stays.
    fn least(&self) -> u64 {
        match self.kept.peek() {
            Some((Reverse(smallest), _)) if self.kept.len() >= self.limit => smallest.saturating_add(1),
            _ => 1,
        }
    }

    fn offer(&mut self, large: Large, size: u64) {
        if size >= self.least() {
            self.kept.push((Reverse(size), large));
            if self.kept.len() > self.limit {
                self.kept.pop();
            }
        }
    }
}

/// `512 B`, `1.2 MiB`, `340 GiB`: at most nine characters.
pub fn size_text(bytes: u64) -> String {
    if bytes < 1024 {
        return format!("{bytes} B");
    }
    let mut amount = bytes as f64 / 1024.0;
    let mut unit = 0;
    while amount >= 1023.5 {
        amount /= 1024.0;
        unit += 1;
    }
    let decimals = usize::from(amount < 99.95);
    format!("{amount:.decimals$} {}", ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][unit])
}
