//! Two objects side by side.

use crate::analysis::compare::{Comparison, Relation, Verdict, relation};
use crate::graph::testing::lists;
use crate::graph::{Graph, ObjectId};

/// 1 is the original, 4 a shallow copy, 5 a copy two levels deep, 7 a deep copy.
fn copies() -> Graph {
    lists(&[], &[&[2], &[3], &[], &[2], &[6], &[3], &[8], &[9], &[]])
}

#[test]
fn each_sort_of_copy_is_told_apart() {
    let verdict = |other, effort| Comparison::of(&copies(), [ObjectId(1), ObjectId(other)], effort).verdict;
    assert_eq!(verdict(1, 100), Verdict::SameObject);
    assert_eq!(verdict(4, 100), Verdict::ShallowCopy);
    assert_eq!(verdict(5, 100), Verdict::ShallowCopy);
    assert_eq!(verdict(7, 100), Verdict::IndependentCopy);
    assert_eq!(verdict(2, 100), Verdict::Different);
    assert_eq!(verdict(7, 2), Verdict::Undecided);
}

#[test]
fn each_sort_of_slot_is_told_apart() {
    let relation = |other| relation(&copies(), [2, other].map(|id| Some(ObjectId(id).into())), 100);
    let expected = [Relation::Shared, Relation::SharedInside, Relation::Separate, Relation::Differs];
    assert_eq!([2, 6, 8, 3].map(relation), expected);
}
