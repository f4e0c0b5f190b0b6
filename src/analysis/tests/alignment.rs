//! How the diff pairs the elements of lists, and which parts of long texts it shows.

use proptest::prelude::*;
use serde_json::{Value as Json, json};

use super::graph_of;
use crate::analysis::diff::{Diff, Excerpts, Sort};
use crate::graph::Via;
use crate::graph::testing::seeded;

/// Each difference as a sign and the rest of its path.
fn told(old: Json, new: Json) -> Vec<String> {
    let graphs = [graph_of(&old), graph_of(&new)];
    let diff = Diff::of(graphs.each_ref(), usize::MAX);
    let line = |sort: Sort, place| {
        let side = usize::from(sort != Sort::Removed);
        format!("{sort:?} {}", &diff.path(place, side).text(&graphs[side], &|_| None)["data".len()..])
    };
    diff.in_order().into_iter().map(|one| line(one.sort, one.place)).collect()
}

#[test]
fn plain_values_are_told_in_the_fewest_lines() {
    assert_eq!(told(json!(["a", "b", "c"]), json!(["a", "c", "d"])), ["Removed [1]", "Added [2]"]);
    assert_eq!(told(json!([5, 7]), json!([7, 3])), ["Changed [0]", "Changed [1]"]);
    assert_eq!(told(json!([1, 2, 3, 4]), json!([4, 1, 2, 3])), ["Moved [0]"]);
    assert_eq!(told(json!([0, 1, 0, 1, 1, 0, 0, 1]), json!([1, 0, 1, 1, 0, 0, 1, 0])), ["Removed [0]", "Added [7]"]);
}

#[test]
fn an_id_outweighs_likeness() {
    let old = json!([{"id": 1, "a": 1, "b": 1}, {"id": 2, "a": 2, "b": 2}]);
    assert_eq!(
        told(old.clone(), json!([{"id": 2, "a": 1, "b": 1}])),
        ["Removed [0]", "Changed [0]['a']", "Changed [0]['b']"]
    );
    assert_eq!(told(old.clone(), json!([{"id": 3, "a": 1, "b": 3}, old[1]])), ["Removed [0]", "Added [0]"]);
    assert_eq!(told(old.clone(), json!([{"id": 3, "a": 1, "b": 1}, old[1]])), ["Changed [0]['id']"]);
}

#[test]
fn a_record_that_moved_and_changed_is_still_one_record() {
    let row = |n: u32, v: u32| json!({"inner": {"x": n, "y": n * 7, "v": v}});
    let lines = told(json!([row(1, 0), row(2, 0), row(3, 0)]), json!([row(2, 0), row(3, 0), row(1, 9)]));
    assert_eq!(lines, ["Moved [2]", "Changed [2]['inner']['v']"]);
}

#[test]
fn in_a_gap_the_most_alike_are_paired() {
    let new = json!(["note", {"x": 0}, {"a": 1, "b": 0, "c": 0}]);
    let lines = told(json!([{"a": 1, "b": 2, "c": 3}]), new);
    assert_eq!(lines, ["Added [0]", "Added [1]", "Changed [2]['b']", "Changed [2]['c']"]);
}

#[test]
fn a_long_list_of_repeats_is_aligned_around_each_insertion() {
    let old: Vec<u64> = (0..5000u64).map(|n| n.wrapping_mul(n).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 62).collect();
    let mut new = old.clone();
    new.remove(4000);
    new.insert(2500, 1);
    new.insert(100, 2);
    assert_eq!(told(json!(old), json!(new)).len(), 3);
}

fn any_list() -> impl Strategy<Value = Vec<Json>> {
    let element = (0..4u8, 0..6u8, 0..3u8).prop_map(|(sort, a, b)| match sort {
        0 => json!(a),
        1 => json!([a, b]),
        _ => json!({"id": a, "v": b}),
    });
    let record = (0..12u8, 0..2u8).prop_map(|(id, v)| json!({"id": id, "v": v}));
    prop_oneof![prop::collection::vec(element, 0..9), prop::collection::vec(record, 0..5)]
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn the_elements_that_no_line_mentions_are_equal_and_in_order(old in any_list(), new in any_list()) {
        let graphs = [graph_of(&json!(old)), graph_of(&json!(new))];
        let diff = Diff::of(graphs.each_ref(), usize::MAX);
        let unmentioned = |side: usize, list: &[Json]| -> Vec<Json> {
            let mentioned: Vec<_> = diff.differences.iter().map(|one| diff.path(one.place, side).0.get(1).copied()).collect();
            (0..).zip(list).filter(|&(at, _)| !mentioned.contains(&Some(Via::Item(at)))).map(|(_, one)| one.clone()).collect()
        };
        prop_assert_eq!(unmentioned(0, &old), unmentioned(1, &new));
    }

    #[test]
    fn excerpts_of_different_texts_differ_and_are_whole_characters(
        start in "(a{30}|é{30}|[ab東 ]{9}){0,9}",
        middles in ["[a 東é]{0,3}(a{300})?", "[a 東é]{0,3}(a{300})?"],
        end in "(a{30}|é{30}|[ab東 ]{9}){0,9}",
    ) {
        let [old, new] = middles.map(|middle| format!("{start}{middle}{end}"));
        let [shown_old, shown_new] = Excerpts::of([old.as_bytes(), new.as_bytes()]).texts.map(|text| String::from_utf8(text).unwrap());
        prop_assert_eq!(shown_old == shown_new, old == new);
        prop_assert!(shown_old.split('…').all(|part| old.contains(part)) && shown_old.len() < 1000);
    }
}

#[test]
fn parts_that_lie_far_apart_are_shown_apart_and_the_rest_are_counted() {
    let filler = "so on and ".repeat(20);
    let [old, new] = ["cat", "dog"].map(|pet| format!("{pet} {filler}").repeat(5));
    let excerpts = Excerpts::of([old.as_bytes(), new.as_bytes()]);
    let shown = String::from_utf8_lossy(&excerpts.texts[1]);
    assert_eq!((shown.matches("dog").count(), shown.matches('…').count(), excerpts.more), (3, 3, 2));
}
