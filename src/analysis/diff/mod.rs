//! How two values differ, by value and by sharing.

mod align;
mod excerpt;
mod id_keys;
mod likeness;
mod matching;
mod references;
mod targets;
mod walk;

use rustc_hash::FxHashMap;

pub use self::excerpt::Excerpts;
use self::walk::Walk;
use crate::graph::{Graph, ObjectId, Path, Value, Via};

/// For a split and for a join, whether one was reported here or above. All that lies below follows from it.
type Told = [bool; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Changed,
    Added,
    Removed,
    /// An element has another position among the others, or an object that references lead to has another key.
    Moved,
    /// A reference leads to another object. Neither object need have changed.
    Retargeted,
    /// Two places held one object, and now hold two.
    Split,
    /// Two places held two objects, and now hold one.
    Joined,
}

/// Where a slot is on each side, to be spelled out by [`Diff::path`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place(usize);

#[derive(Clone, Copy, Debug)]
pub struct Difference {
    pub sort: Sort,
    pub place: Place,
    pub values: [Option<Value>; 2],
    /// The other place of a split or join.
    pub other: Option<Place>,
}

/// Of each pair, the first element is for the old graph and the second for the new.
pub struct Diff {
    pub differences: Vec<Difference>,
    /// False when the walk stopped at its limit.
    pub is_complete: bool,
    trail: Vec<Crumb>,
    /// Where each mutable object was first met, and with which object of the other side.
    first_met: [FxHashMap<ObjectId, Meeting>; 2],
}

#[derive(Clone, Copy)]
struct Meeting {
    partner: ObjectId,
    place: Place,
}

struct Crumb {
    /// They differ only for an object that has moved to another holder.
    parents: [Place; 2],
    hops: [Option<Via>; 2],
}

const START: Place = Place(0);

impl Diff {
    /// Compares all the names of two graphs, nearest differences first, and stops after `limit` of them.
    pub fn of(graphs: [&Graph; 2], limit: usize) -> Diff {
        Diff::with_id_keys(graphs, limit, &[])
    }

    /// The records of a list are paired by the first of `id_keys` that they all have, before any usual key.
    pub fn with_id_keys(graphs: [&Graph; 2], limit: usize, id_keys: &[String]) -> Diff {
        Walk::of_two_graphs(graphs, limit, id_keys).run([ObjectId::NAMES.into(); 2])
    }

    /// The differences in the order of the documents, rather than nearest first.
    pub fn in_order(&self) -> Vec<&Difference> {
        // A place comes after its parent in the trail, and after its earlier siblings.
        let parent = |place: usize| self.trail[place].parents[1].0;
        let mut sizes = vec![1; self.trail.len()];
        for place in (1..self.trail.len()).rev() {
            sizes[parent(place)] += sizes[place];
        }
        let mut ranks = vec![0; sizes.len()];
        let mut next_rank = vec![1; sizes.len()];
        for place in 1..self.trail.len() {
            ranks[place] = next_rank[parent(place)];
            next_rank[parent(place)] += sizes[place];
            next_rank[place] = ranks[place] + 1;
        }
        let mut ordered: Vec<_> = self.differences.iter().collect();
        ordered.sort_by_key(|difference| ranks[difference.place.0]);
        ordered
    }

    /// The path to a place in the old (0) or new (1) graph.
    pub fn path(&self, place: Place, side: usize) -> Path {
        let crumbs = std::iter::successors(Some(place), |place| Some(self.trail[place.0].parents[side]));
        let crumbs = crumbs.take_while(|&place| place != START);
        let mut hops: Vec<Via> = crumbs.filter_map(|place| self.trail[place.0].hops[side]).collect();
        hops.reverse();
        Path(hops)
    }

    /// Another slot that holds the mutable object at a place: where the file defines it, if the place has a
    /// reference, or else where it was compared.
    pub fn home(&self, graph: &Graph, place: Place, side: usize) -> Option<Path> {
        let last_hop = |path: &Path| path.hops(graph).last();
        let (holder, via, value) = last_hop(&self.path(place, side))?;
        let id = value.as_object().filter(|&id| graph.is_mutable(id))?;
        let defined = if value.is_reference() { graph.definition_path(id) } else { None };
        let home = defined.or_else(|| Some(self.path(self.first_met[side].get(&id)?.place, side)))?;
        // A slot inside a shared object has several paths, but is still one slot.
        let (home_holder, home_via, _) = last_hop(&home)?;
        ((home_holder, home_via) != (holder, via)).then_some(home)
    }
}

/// Whether two values of one graph have the same types and contents throughout. None when `effort`, which counts
/// slots, runs out first.
pub fn are_equal(graph: &Graph, values: [Value; 2], effort: usize) -> Option<bool> {
    let diff = Walk::within_graph(graph, effort).run(values);
    if diff.differences.is_empty() { diff.is_complete.then_some(true) } else { Some(false) }
}
