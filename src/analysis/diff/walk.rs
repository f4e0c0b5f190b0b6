//! Walks both sides in step.
//!
//! Objects once compared are merged into one class, as in Hopcroft and Karp's test for equal automata, so cycles end
//! and a chain of diamonds is walked once. References wait until all that is written in place has been compared, so
//! that a change is met where its object is defined.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::align::align_elements;
use super::matching::Aligned;
use super::references::References;
use super::{Crumb, Diff, Difference, Meeting, Place, START, Sort, Told};
use crate::analysis::pairing::{Pair, pair_slots, same_plain};
use crate::graph::{Detail, Graph, Kind, ObjectId, Part, Value, Via};

/// A pair of objects whose slots are yet to be compared.
#[derive(Clone, Copy)]
struct Visit {
    ids: [ObjectId; 2],
    place: Place,
    told: Told,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    is_in_second_graph: bool,
    id: ObjectId,
}

pub struct Walk<'g> {
    pub graphs: [&'g Graph; 2],
    pub diff: Diff,
    pub references: References,
    id_keys: &'g [String],
    limit: usize,
    effort: usize,
    /// Within one graph the walk only tests equality: it stops at the first difference, and ignores sharing.
    two_graphs: bool,
    visits: VecDeque<Visit>,
    /// Lists that hold references. They are aligned once it is known which targets answer to which.
    waiting_lists: VecDeque<Visit>,
    merged: FxHashMap<Node, Node>,
}

impl<'g> Walk<'g> {
    pub fn of_two_graphs(graphs: [&'g Graph; 2], limit: usize, id_keys: &'g [String]) -> Walk<'g> {
        Walk {
            graphs,
            diff: Diff { differences: Vec::new(), is_complete: true, trail: Vec::new(), first_met: Default::default() },
            references: References::default(),
            id_keys,
            limit,
            effort: usize::MAX,
            two_graphs: true,
            visits: VecDeque::new(),
            waiting_lists: VecDeque::new(),
            merged: FxHashMap::default(),
        }
    }

    pub fn within_graph(graph: &'g Graph, effort: usize) -> Walk<'g> {
        Walk { effort, two_graphs: false, ..Walk::of_two_graphs([graph; 2], 1, &[]) }
    }

    pub fn run(mut self, values: [Value; 2]) -> Diff {
        self.compare_values(Visit { ids: [ObjectId::NAMES; 2], place: START, told: [false; 2] }, [None; 2], values);
        while self.diff.is_complete {
            if let Some(visit) = self.visits.pop_front().or_else(|| self.waiting_lists.pop_front()) {
                self.compare_contents(visit);
            } else if let Some(slot) = self.references.next_waiting() {
                self.compare_reference(slot);
            } else {
                break;
            }
        }
        self.references.drop_renamed(&mut self.diff.differences);
        self.diff
    }

    fn place(&mut self, parent: Place, hops: [Option<Via>; 2]) -> Place {
        self.diff.trail.push(Crumb { parents: [parent; 2], hops });
        Place(self.diff.trail.len() - 1)
    }

    pub fn report(&mut self, sort: Sort, place: Place, values: [Option<Value>; 2], other: Option<Place>) {
        if self.diff.differences.len() < self.limit {
            let difference = Difference { sort, place, values, other };
            self.references.note(self.diff.differences.len(), &difference);
            self.diff.differences.push(difference);
        } else {
            self.diff.is_complete = false;
        }
        self.diff.is_complete &= self.two_graphs;
    }

    fn compare_values(&mut self, holder: Visit, hops: [Option<Via>; 2], values: [Value; 2]) {
        if same_plain(self.graphs, values) || (!self.two_graphs && self.graphs[0].same(values[0], values[1])) {
            return;
        }
        let place = self.place(holder.place, hops);
        if !(self.two_graphs && self.references.put_off(self.graphs, place, holder.told, values)) {
            self.meet(place, holder.told, values);
        }
    }

    /// Takes two values to answer to each other, and has their contents compared if that is still to be done.
    pub fn meet(&mut self, place: Place, mut told: Told, values: [Value; 2]) {
        let ids = values[0].as_object().zip(values[1].as_object()).map(<[ObjectId; 2]>::from);
        let Some(ids) = ids.filter(|&ids| self.are_of_one_sort(ids)) else {
            return self.report(Sort::Changed, place, values.map(Some), None);
        };
        for (side, sort) in [Sort::Split, Sort::Joined].into_iter().enumerate() {
            if self.two_graphs && self.graphs[side].is_mutable(ids[side]) {
                let partner = ids[1 - side];
                let first = *self.diff.first_met[side].entry(ids[side]).or_insert(Meeting { partner, place });
                let was_told = std::mem::replace(&mut told[side], first.partner != partner);
                if told[side] && !was_told {
                    self.report(sort, place, values.map(Some), Some(first.place));
                }
            }
        }
        let old_root = self.root(Node { is_in_second_graph: false, id: ids[0] });
        let new_root = self.root(Node { is_in_second_graph: self.two_graphs, id: ids[1] });
        if old_root != new_root {
            self.merged.insert(new_root, old_root);
            let visit = Visit { ids, place, told };
            if self.two_graphs && self.is_list_of_references(ids) {
                self.waiting_lists.push_back(visit);
            } else {
                self.visits.push_back(visit);
            }
        }
    }

    fn is_list_of_references(&self, ids: [ObjectId; 2]) -> bool {
        let has_reference =
            |side: usize| self.graphs[side].items(ids[side]).iter().any(|slot| slot.value.is_reference());
        self.graphs[0].kind(ids[0]) == Kind::List && (has_reference(0) || has_reference(1))
    }

    fn root(&mut self, mut node: Node) -> Node {
        while let Some(&parent) = self.merged.get(&node) {
            let Some(&grandparent) = self.merged.get(&parent) else { return parent };
            self.merged.insert(node, grandparent);
            node = grandparent;
        }
        node
    }

    /// Whether it makes sense to compare the two slot by slot.
    pub fn are_of_one_sort(&self, ids: [ObjectId; 2]) -> bool {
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
        let Some(effort) = self.effort.checked_sub(1 + slots.max().unwrap_or(0)) else {
            self.diff.is_complete = false;
            return;
        };
        self.effort = effort;
        let before = self.diff.differences.len();
        for pair in pair_slots(graphs, ids, Part::Attrs) {
            self.compare_slot(visit, pair, Via::Attr);
        }
        let mut is_reordered = false;
        if kind == Kind::List && self.two_graphs {
            self.compare_elements(visit);
        } else if kind == Kind::Names {
            for pair in common_modules(graphs) {
                self.compare_slot(visit, pair, Via::Item);
            }
        } else {
            let pairs = pair_slots(graphs, ids, Part::Items);
            is_reordered = graphs[0].type_name(ids[0].into()) == "OrderedDict"
                && !pairs.iter().filter_map(|pair| pair[0].and(pair[1])).is_sorted();
            for pair in pairs {
                self.compare_slot(visit, pair, Via::Item);
                if kind.has_keys() && pair.iter().all(Option::is_some) {
                    self.compare_slot(visit, pair, Via::Key);
                }
            }
        }
        if let [Some(left), Some(right)] = [0, 1].map(|side| graphs[side].class(ids[side])) {
            self.compare_values(visit, [Some(Via::Class); 2], [left.into(), right.into()]);
        }
        let inner = |detail: &'g Detail| (detail.label.as_str(), detail.state.as_str());
        let [left, right] = details.map(|detail| detail.filter(|_| !kind.is_code()).map(inner).unwrap_or_default());
        if (is_reordered || left != right) && self.diff.differences.len() == before {
            self.report(Sort::Changed, visit.place, ids.map(|id| Some(id.into())), None);
        }
    }

    fn compare_elements(&mut self, visit: Visit) {
        // An object that has been met is known on both sides by its number on the old side.
        let known_as = |side: usize, id: ObjectId| {
            let meeting = self.diff.first_met[side].get(&id)?;
            Some(if side == 0 { id } else { meeting.partner })
        };
        for Aligned { pair, is_moved } in align_elements(self.graphs, visit.ids, self.id_keys, &known_as) {
            if is_moved {
                self.report_slot(visit, pair, Via::Item, Sort::Moved);
            }
            self.compare_slot(visit, pair, Via::Item);
        }
    }

    fn slot(&self, holder: Visit, pair: Pair, via: fn(u32) -> Via) -> ([Option<Via>; 2], [Option<Value>; 2]) {
        let hops = pair.map(|index| index.map(|index| via(index as u32)));
        (hops, [0, 1].map(|side| self.graphs[side].follow(holder.ids[side], hops[side]?)))
    }

    fn report_slot(&mut self, holder: Visit, pair: Pair, via: fn(u32) -> Via, sort: Sort) {
        let (hops, values) = self.slot(holder, pair, via);
        let place = self.place(holder.place, hops);
        self.report(sort, place, values, None);
    }

    fn compare_slot(&mut self, holder: Visit, pair: Pair, via: fn(u32) -> Via) {
        match self.slot(holder, pair, via) {
            _ if !self.diff.is_complete => {}
            (hops, [Some(left), Some(right)]) => self.compare_values(holder, hops, [left, right]),
            (_, [Some(_), None]) => self.report_slot(holder, pair, via, Sort::Removed),
            _ => self.report_slot(holder, pair, via, Sort::Added),
        }
    }
}

/// Pairs the items of the names, which are the user's modules, by name. A module that only one side has is no
/// difference, since a file does not record modules, nor did older snapshots.
fn common_modules(graphs: [&Graph; 2]) -> Vec<Pair> {
    let [old, new] = graphs.map(|graph| graph.root_modules().map(move |(_, module)| graph.name(module)).zip(0..));
    let new: FxHashMap<&str, usize> = new.collect();
    old.filter_map(|(name, index)| Some([Some(index), Some(*new.get(name)?)])).collect()
}
