//! Differences in value and in sharing.

use proptest::prelude::*;

use crate::analysis::diff::{Diff, Difference, Sort, are_equal};
use crate::graph::testing::{any_graph, lists, outline, seeded};
use crate::graph::{Graph, ObjectId, Part};

fn sorts(left: &Graph, right: &Graph) -> Vec<(Sort, String)> {
    let diff = Diff::of([left, right], 100);
    let told = |difference: &Difference| {
        let side = usize::from(difference.sort != Sort::Removed);
        (difference.sort, diff.path(difference.place, side).text([left, right][side], &|_| None))
    };
    diff.differences.iter().map(told).collect()
}

#[test]
fn a_deep_copy_in_place_of_an_alias_is_one_split() {
    let aliased = lists(&[("a", 1), ("b", 1)], &[&[2], &[]]);
    let copied = lists(&[("a", 1), ("b", 3)], &[&[2], &[], &[4], &[]]);
    assert_eq!(sorts(&aliased, &copied), [(Sort::Split, "b".to_owned())]);
    assert_eq!(sorts(&copied, &aliased), [(Sort::Joined, "b".to_owned())]);
}

#[test]
fn cycles_of_two_lengths_are_equal_in_value_but_not_in_sharing() {
    let (one, two) = (lists(&[("a", 1)], &[&[1]]), lists(&[("a", 1)], &[&[2], &[1]]));
    assert_eq!(sorts(&one, &two), [(Sort::Split, "a[0]".to_owned())]);
    let both = lists(&[], &[&[1], &[3], &[2]]);
    assert_eq!(are_equal(&both, [ObjectId(1).into(), ObjectId(2).into()], 100), Some(true));
    assert_eq!(are_equal(&both, [ObjectId(1).into(), ObjectId(2).into()], 1), None);
}

#[test]
fn a_chain_of_diamonds_is_walked_once() {
    let edges: Vec<[u32; 2]> = (2..=201).map(|next| [next, next]).collect();
    let chain = |last: &'static [u32]| {
        lists(&[("a", 1)], &edges.iter().map(|pair| &pair[..]).chain([last]).collect::<Vec<_>>())
    };
    assert_eq!(sorts(&chain(&[]), &chain(&[1])), [(Sort::Added, format!("a{}", "[0]".repeat(201)))]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn one_changed_slot_is_found_just_when_it_changes_the_shape(
        graph in any_graph(),
        (holder, index, target) in any::<(u32, usize, u32)>(),
    ) {
        prop_assert_eq!(sorts(&graph, &graph.clone()), []);
        let mut other = graph.clone();
        let object = |number: u32| ObjectId(1 + number % (graph.object_count() as u32 - 1));
        let slots = other.slots_mut(object(holder), Part::Items);
        if let Some(slot) = slots.get_mut(index % 4) {
            slot.value = object(target).into();
        }
        prop_assert_eq!(sorts(&graph, &other).is_empty(), outline(&graph) == outline(&other));
    }
}
