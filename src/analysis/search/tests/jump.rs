//! The order of the paths that a jump offers.

use std::cell::RefCell;

use serde_json::json;

use crate::analysis::referrers::Referrers;
use crate::analysis::search::{SearchIndex, closest_paths};
use crate::analysis::tests::graph_of;
use crate::graph::Progress;

fn offered(data: serde_json::Value, query: &str) -> Vec<String> {
    let graph = graph_of(&data);
    let progress = Progress::default();
    let index = SearchIndex::new(&graph, &progress).unwrap();
    let texts = RefCell::new(Vec::new());
    closest_paths(&graph, &Referrers::new(&graph), &index, query, &progress, |best| {
        assert!(best.iter().all(|found| graph.resolve(&found.text).as_ref() == Ok(&found.path)));
        texts.replace(best.iter().map(|found| found.text.clone()).collect());
    });
    texts.into_inner()
}

#[test]
fn the_last_key_decides_first() {
    let data = json!({"user": {"name": 1}, "the_user": 1, "users": 1, "User": 1, "u_s_e_r": 1, "other": 1});
    let expected = ["['user']", "['User']", "['users']", "['the_user']"].map(|end| format!("data{end}"));
    let found = offered(data.clone(), "user");
    assert_eq!((&found[..4], found.len()), (&expected[..], 6));
    assert_eq!(offered(data, "User"), ["data['User']"]);
}

#[test]
fn the_nearest_exact_key_comes_first_among_thousands() {
    let uses: Vec<_> = (0..2000).map(|_| json!({"customer": {"customer": 1, "customer_id": 2}})).collect();
    let data = json!({"paths": {"/v1/customers": uses}, "components": {"schemas": {"customer": {"type": "object"}}}});
    for query in ["customer", "schemas customer", "schemas']['customer']", "componentsschemascustomer", "schcust"] {
        assert_eq!(offered(data.clone(), query)[0], "data['components']['schemas']['customer']", "{query}");
    }
}

#[test]
fn a_key_may_hold_spaces_dots_and_any_letters() {
    let data = json!({"first": {"name": 1, "b": 2}, "x": {"first name": 1, "größe": 3}, "größer": 4});
    assert_eq!(offered(data.clone(), "first name")[..2], ["data['first']['name']", "data['x']['first name']"]);
    assert_eq!(offered(data.clone(), "größe"), ["data['x']['größe']", "data['größer']"]);
    assert_eq!(offered(data, "")[..2], ["data", "data['first']"]);
    assert_eq!(offered(json!({"v1.Pods": 1, "x": {"v1.Pod": 1}}), "v1.Pod")[0], "data['x']['v1.Pod']");
}
