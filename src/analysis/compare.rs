//! Two objects side by side: whether one is a copy of the other, and what each pair of slots has in common.

use super::diff::are_equal;
use super::pairing::{Pair, pair_slots};
use super::sharing::Overlap;
use crate::graph::{Graph, Kind, ObjectId, Part, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    SameObject,
    /// Equal, with mutable objects in common.
    ShallowCopy,
    /// Equal, with nothing mutable in common.
    IndependentCopy,
    Different,
    /// No difference was found before the effort ran out.
    Undecided,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// One object, through which a change is seen on both sides.
    Shared,
    /// Equal plain values, or one object that cannot change.
    Same,
    /// Two equal objects.
    Separate,
    /// Two equal objects that have something mutable in common further in.
    SharedInside,
    Differs,
    OnlyLeft,
    OnlyRight,
    Undecided,
}

pub struct Comparison {
    pub ids: [ObjectId; 2],
    pub verdict: Verdict,
    /// How many mutable objects both lead to, of those looked at.
    pub common: usize,
    /// Whether all that they lead to was looked at.
    pub is_complete: bool,
    pub slots: Vec<(Part, Pair)>,
}

impl Comparison {
    /// Each of its searches looks at no more than `effort` slots.
    pub fn of(graph: &Graph, ids: [ObjectId; 2], effort: usize) -> Comparison {
        let is_equal = are_equal(graph, ids.map(Value::object), effort);
        // Most pairs that a moving selection makes are unrelated, and should not slow it down.
        let overlap =
            Overlap::of(graph, ids, if is_equal == Some(false) || ids[0] == ids[1] { effort / 10 } else { effort });
        let verdict = match is_equal {
            _ if ids[0] == ids[1] => Verdict::SameObject,
            Some(false) => Verdict::Different,
            Some(true) if !overlap.objects.is_empty() => Verdict::ShallowCopy,
            Some(true) if overlap.is_complete() => Verdict::IndependentCopy,
            _ => Verdict::Undecided,
        };
        let has_items = ids.iter().all(|&id| graph.kind(id) != Kind::Class);
        let parts = [Part::Attrs, Part::Items].into_iter().filter(|&part| part == Part::Attrs || has_items);
        let pairs = |part| pair_slots([graph; 2], ids, part).into_iter().map(move |pair| (part, pair));
        Comparison {
            ids,
            verdict,
            common: overlap.objects.len(),
            is_complete: overlap.is_complete(),
            slots: parts.flat_map(pairs).collect(),
        }
    }
}

/// What the values of two slots have in common, looking at no more than `effort` slots below them.
pub fn relation(graph: &Graph, values: [Option<Value>; 2], effort: usize) -> Relation {
    let [Some(left), Some(right)] = values else {
        return if values[0].is_some() { Relation::OnlyLeft } else { Relation::OnlyRight };
    };
    let Some(ids) = left.as_object().zip(right.as_object()).map(<[ObjectId; 2]>::from) else {
        return if graph.same(left, right) { Relation::Same } else { Relation::Differs };
    };
    match are_equal(graph, [left, right], effort) {
        None => Relation::Undecided,
        Some(false) => Relation::Differs,
        Some(true) if ids[0] == ids[1] && graph.is_mutable(ids[0]) => Relation::Shared,
        Some(true) => match Overlap::of(graph, ids, effort) {
            overlap if !overlap.objects.is_empty() && ids[0] == ids[1] => Relation::Shared,
            overlap if !overlap.objects.is_empty() => Relation::SharedInside,
            overlap if !overlap.is_complete() => Relation::Undecided,
            _ if ids[0] == ids[1] => Relation::Same,
            _ => Relation::Separate,
        },
    }
}
