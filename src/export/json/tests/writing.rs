//! What plain JSON export writes, and that it opens again as the same graph.

use std::sync::Arc;

use proptest::prelude::*;

use crate::export::write_json;
use crate::graph::testing::{any_graph, lists, outline, seeded};
use crate::graph::{Graph, ObjectId, Part, Progress, Slot};
use crate::load::{Dialect, LoadOptions, load};

fn open(text: &str, dialect: Dialect) -> Graph {
    load(Arc::new(text.into()), &LoadOptions { dialect, ..LoadOptions::default() }, &Progress::default()).unwrap().graph
}

fn written(graph: &Graph, path: &str) -> String {
    let mut bytes = Vec::new();
    write_json(graph, graph.lookup(path).unwrap_or(ObjectId::NAMES.into()), &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn a_file_is_written_back_as_it_was() {
    for text in [
        r#"[123456789012345678901234567890, 1.10, 1e400, -0, NaN, "\ud800\u001b\u009b\u007f\"\\\n©한"]"#,
        r##"{"first": {"$ref": "#/deep/a~1b/~0%20%25"}, "deep": {"a/b": {"~ %": [{"$ref": "#"}]}}}"##,
        r##"{"a": {"$ref": "#/b", "title": "sibling"}, "b": {}, "properties": {"$ref": {"$ref": "#/b"}, "x": {}}}"##,
        r##"{"$id": "https://h/root", "$defs": {"x": {},
            "inner": {"$id": "inner", "$defs": {"y": {}}, "not": {"$ref": "#/$defs/y"}, "if": {"$ref": "https://h/root#/$defs/x"}}}}"##,
    ] {
        assert_eq!(squeezed(&written(&open(text, Dialect::Auto), "data")), squeezed(text));
    }
}

#[test]
fn what_is_short_stays_on_one_line() {
    let long = "x".repeat(90);
    let graph = open(&format!(r#"{{"a":[1,{{"b":[],"c":","}}],"d":["{long}",{{}}]}}"#), Dialect::Auto);
    let expected =
        format!("{{\n  \"a\": [1, {{\"b\": [], \"c\": \",\"}}],\n  \"d\": [\n    \"{long}\",\n    {{}}\n  ]\n}}\n");
    assert_eq!(written(&graph, "data"), expected);
}

#[test]
fn python_values_take_the_nearest_form_and_code_is_left_out() {
    let graph = open(
        r#"{"refscope": 1, "names": {"f": {"$kind": "function"}, "a": {"$class": "A", "x": {"$tuple": [{"$set": [1]}]}},
            "d": {"$dict": [[1, {"$bytes": "AA=="}], ["1", 2], [null, 3], [{"$tuple": [1, 2]}, 4]]}}}"#,
        Dialect::Auto,
    );
    let expected = r#"{"a": {"x": [[1]]}, "d": {"1 (key 0)": "b'\\x00'", "1": 2, "null": 3, "(1, 2)": 4}}"#;
    assert_eq!(written(&graph, "").trim_end(), expected);
}

#[test]
fn an_object_defined_outside_the_root_stands_at_its_first_reference() {
    let graph = open(r##"{"a": [1], "b": [{"$ref": "#/a"}, {"$ref": "#/a"}]}"##, Dialect::Auto);
    assert_eq!(written(&graph, "data['b']"), "[[1], {\"$ref\": \"#/0\"}]\n");
}

#[test]
fn depth_costs_no_more_than_its_brackets_and_endless_pointers_are_refused() {
    let deep = "[".repeat(100_000) + &"]".repeat(100_000);
    assert!(written(&open(&deep, Dialect::Auto), "data").len() < 2 * deep.len());
    let links: Vec<[u32; 2]> = (1..=100_000).map(|n| [n.max(2) - 1, (n + 1).min(100_000)]).collect();
    let chain = lists(&[("a", 1)], &links.iter().map(|held| &held[..]).collect::<Vec<_>>());
    let refused = write_json(&chain, ObjectId(1).into(), &mut Vec::new()).unwrap_err();
    assert!(refused.to_string().contains("export a snapshot instead"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn lists_and_dicts_reopen_with_their_sharing(mut graph in any_graph()) {
        let is_tag = |slot: &Slot| matches!(graph.text(slot.key), b"$ref" | b"$id");
        prop_assume!(!graph.ids().any(|id| graph.items(id).iter().any(is_tag)));
        let text = written(&graph, "a");
        graph.set_slots(ObjectId::NAMES, Part::Attrs, &[]);
        graph.push_attr(ObjectId::NAMES, "data", ObjectId(1).into());
        prop_assert_eq!(outline(&open(&text, Dialect::Pointer)), outline(&graph), "{}", text);
    }
}
