//! How two values differ, by value and by sharing.
//!
//! Both sides are walked in step. Objects once compared are merged into one class, as in Hopcroft and Karp's test for
//! equal automata, so cycles end and a chain of diamonds is walked once.

use rustc_hash::FxHashMap;

use super::pairing::{Pair, align_elements, pair_slots, same_plain};
use crate::graph::{Detail, Graph, Kind, ObjectId, Part, Path, Value, Via};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Sort {
    Changed,
    Added,
    Removed,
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
    /// The other place of a split or join, or where an added or removed object is also held.
    pub other: Option<Place>,
}

pub struct Diff {
    pub differences: Vec<Difference>,
    /// False when the walk stopped at its limit.
    pub is_complete: bool,
    trail: Vec<Crumb>,
}

struct Crumb {
    parent: Place,
    hops: [Option<Via>; 2],
}

const START: Place = Place(0);

impl Diff {
    /// Compares all the names of two graphs, nearest differences first, and stops after `limit` of them.
    pub fn of(graphs: [&Graph; 2], limit: usize) -> Diff {
        let mut walk = Walk::new(graphs, limit, usize::MAX, true);
        walk.run([ObjectId::NAMES.into(); 2]);
        let Walk { mut diff, first_met, .. } = walk;
        for difference in &mut diff.differences {
            if let Some(side) = [Sort::Removed, Sort::Added].iter().position(|&sort| sort == difference.sort) {
                let object = difference.values[side].and_then(Value::as_object);
                let mutable = object.filter(|&id| graphs[side].is_mutable(id));
                difference.other = mutable.and_then(|id| first_met[side].get(&id)).map(|&(_, place)| place);
            }
        }
        diff
    }

    /// The differences in the order of the documents, rather than nearest first.
    pub fn in_order(&self) -> Vec<&Difference> {
        // A place comes after its parent in the trail, and after its earlier siblings.
        let mut sizes = vec![1; self.trail.len()];
        (1..self.trail.len()).rev().for_each(|place| sizes[self.trail[place].parent.0] += sizes[place]);
        let (mut ranks, mut next) = (vec![0; sizes.len()], vec![1; sizes.len()]);
        for (place, crumb) in self.trail.iter().enumerate().skip(1) {
            ranks[place] = next[crumb.parent.0];
            next[crumb.parent.0] += sizes[place];
            next[place] = ranks[place] + 1;
        }
        let mut ordered: Vec<_> = self.differences.iter().collect();
        ordered.sort_by_key(|difference| ranks[difference.place.0]);
        ordered
    }

    /// The path to a place in the first (0) or second (1) graph.
    pub fn path(&self, place: Place, side: usize) -> Path {
        let crumbs = std::iter::successors(Some(place), |place| Some(self.trail[place.0].parent));
        let crumbs = crumbs.take_while(|&place| place != START);
        let mut hops: Vec<Via> = crumbs.filter_map(|place| self.trail[place.0].hops[side]).collect();
        hops.reverse();
        Path(hops)
    }
}

/// Whether two values of one graph have the same types and contents throughout. None when `effort`, which counts
/// slots, runs out first.
pub fn are_equal(graph: &Graph, values: [Value; 2], effort: usize) -> Option<bool> {
    let mut walk = Walk::new([graph; 2], 1, effort, false);
    walk.run(values);
    if walk.diff.differences.is_empty() { walk.diff.is_complete.then_some(true) } else { Some(false) }
}

/// A pair of objects whose slots are yet to be compared.
#[derive(Clone, Copy)]
struct Visit {
    ids: [ObjectId; 2],
    place: Place,
    /// Whether a split, or a join, was reported here or above: all that lies below follows from it.
    told: [bool; 2],
}

struct Walk<'g> {
    graphs: [&'g Graph; 2],
    diff: Diff,
    limit: usize,
    effort: usize,
    two_graphs: bool,
    queue: std::collections::VecDeque<Visit>,
    /// For each side, an object's first partner and where they met.
    first_met: [FxHashMap<ObjectId, (ObjectId, Place)>; 2],
    merged: FxHashMap<(bool, ObjectId), (bool, ObjectId)>,
}

impl<'g> Walk<'g> {
    fn new(graphs: [&'g Graph; 2], limit: usize, effort: usize, two_graphs: bool) -> Walk<'g> {
        let diff = Diff { differences: Vec::new(), is_complete: true, trail: Vec::new() };
        let (queue, first_met, merged) = Default::default();
        Walk { graphs, diff, limit, effort, two_graphs, queue, first_met, merged }
    }

    fn run(&mut self, values: [Value; 2]) {
        self.meet(Visit { ids: [ObjectId::NAMES; 2], place: START, told: [false; 2] }, [None; 2], values);
        while let Some(visit) = self.queue.pop_front().filter(|_| self.diff.is_complete) {
            self.compare_contents(visit);
        }
    }

    fn place(&mut self, parent: Place, hops: [Option<Via>; 2]) -> Place {
        self.diff.trail.push(Crumb { parent, hops });
        Place(self.diff.trail.len() - 1)
    }

    fn report(&mut self, sort: Sort, place: Place, values: [Option<Value>; 2], other: Option<Place>) {
        if self.diff.differences.len() < self.limit {
            self.diff.differences.push(Difference { sort, place, values, other });
        } else {
            self.diff.is_complete = false;
        }
        self.diff.is_complete &= self.two_graphs;
    }

    fn meet(&mut self, holder: Visit, hops: [Option<Via>; 2], values: [Value; 2]) {
        if same_plain(self.graphs, values) || (!self.two_graphs && self.graphs[0].same(values[0], values[1])) {
            return;
        }
        let place = self.place(holder.place, hops);
        let ids = values[0].as_object().zip(values[1].as_object()).map(<[ObjectId; 2]>::from);
        let Some(ids) = ids.filter(|&ids| self.are_of_one_sort(ids)) else {
            return self.report(Sort::Changed, place, values.map(Some), None);
        };
        let mut told = holder.told;
        for (side, sort) in [Sort::Split, Sort::Joined].into_iter().enumerate() {
            if self.two_graphs && self.graphs[side].is_mutable(ids[side]) {
                let (partner, first) = *self.first_met[side].entry(ids[side]).or_insert((ids[1 - side], place));
                let was_told = std::mem::replace(&mut told[side], partner != ids[1 - side]);
                if told[side] && !was_told {
                    self.report(sort, place, values.map(Some), Some(first));
                }
            }
        }
        let roots = [self.root((false, ids[0])), self.root((self.two_graphs, ids[1]))];
        if roots[0] != roots[1] {
            self.merged.insert(roots[1], roots[0]);
            self.queue.push_back(Visit { ids, place, told });
        }
    }

    fn root(&mut self, mut node: (bool, ObjectId)) -> (bool, ObjectId) {
        while let Some(&parent) = self.merged.get(&node) {
            let Some(&grandparent) = self.merged.get(&parent) else { return parent };
            self.merged.insert(node, grandparent);
            node = grandparent;
        }
        node
    }

    /// Whether it makes sense to compare the two slot by slot.
    fn are_of_one_sort(&self, ids: [ObjectId; 2]) -> bool {
        let [left, right] = [0, 1].map(|side| {
            let (graph, id) = (self.graphs[side], ids[side]);
            let has_slots = graph.kind(id) == Kind::Array || !graph.attrs(id).is_empty();
            let label =
                graph.detail(id).filter(|_| !has_slots || !graph.is_mutable(id)).map_or("", |detail| &detail.label);
            (graph.kind(id), graph.type_name(id.into()), graph.qualname(id), label)
        });
        let is_unique = matches!(left.0, Kind::Class | Kind::Function | Kind::Module);
        let [length, other_length] = [0, 1].map(|side| self.graphs[side].items(ids[side]).len());
        left == right && (self.two_graphs || (!is_unique && length == other_length))
    }

    fn compare_contents(&mut self, visit: Visit) {
        let (graphs, ids) = (self.graphs, visit.ids);
        let details = [0, 1].map(|side| graphs[side].detail(ids[side]));
        let kind = graphs[0].kind(ids[0]);
        let is_constant = !graphs[0].is_mutable(ids[0]) && details[0].is_some_and(|detail| !detail.label.is_empty());
        if is_constant || (kind.is_code() && details.iter().flatten().any(|detail| detail.leaf || detail.bare)) {
            return;
        }
        let slots = (0..2).map(|side| graphs[side].attrs(ids[side]).len() + graphs[side].items(ids[side]).len());
        match self.effort.checked_sub(1 + slots.max().unwrap_or(0)) {
            Some(left) => self.effort = left,
            None => return self.diff.is_complete = false,
        }
        let before = self.diff.differences.len();
        for pair in pair_slots(graphs, ids, Part::Attrs) {
            self.compare_slot(visit, pair, Via::Attr);
        }
        let may_shift = kind == Kind::List && self.two_graphs;
        let pairs = if may_shift { align_elements(graphs, ids) } else { pair_slots(graphs, ids, Part::Items) };
        let is_ordered = graphs[0].type_name(ids[0].into()) == "OrderedDict";
        let moved = is_ordered && !pairs.iter().filter_map(|pair| pair[0].and(pair[1])).is_sorted();
        for pair in pairs {
            self.compare_slot(visit, pair, Via::Item);
            if kind.has_keys() && pair.iter().all(Option::is_some) {
                self.compare_slot(visit, pair, Via::Key);
            }
        }
        if let [Some(left), Some(right)] = [0, 1].map(|side| graphs[side].class(ids[side])) {
            self.meet(visit, [Some(Via::Class); 2], [left.into(), right.into()]);
        }
        let inner = |detail: &'g Detail| (detail.label.as_str(), detail.state.as_str());
        let [left, right] = details.map(|detail| detail.filter(|_| !kind.is_code()).map(inner).unwrap_or_default());
        if (moved || left != right) && self.diff.differences.len() == before {
            self.report(Sort::Changed, visit.place, ids.map(|id| Some(id.into())), None);
        }
    }

    fn compare_slot(&mut self, holder: Visit, pair: Pair, via: fn(u32) -> Via) {
        let hops = pair.map(|index| index.map(|index| via(index as u32)));
        match [0, 1].map(|side| self.graphs[side].follow(holder.ids[side], hops[side]?)) {
            _ if !self.diff.is_complete => {}
            [Some(left), Some(right)] => self.meet(holder, hops, [left, right]),
            values => {
                let place = self.place(holder.place, hops);
                self.report(if values[0].is_some() { Sort::Removed } else { Sort::Added }, place, values, None);
            }
        }
    }
}
