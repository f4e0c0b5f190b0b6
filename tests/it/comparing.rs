//! `refscope shared` and `refscope diff`, and finding places by jump and by search.

use serde_json::json;

use crate::support::{Scratch, refscope};

const COPIES: &str = "
import copy, dataclasses, datetime, enum

class Colour(enum.Enum):
    RED = 1

@dataclasses.dataclass
class Base:
    tags: list = dataclasses.field(default_factory=list)

class Item(Base):
    def __init__(self):
        super().__init__()
    def again(self):
        return super().__repr__()

original = {'rows': [[1]], 'pair': (1, []), 'fixed': (1, 2), 'item': Item(), 'call': len, 'type': Item,
            'colour': Colour.RED, 'day': datetime.date(2024, 1, 2)}
deep = copy.deepcopy(original)
";

#[test]
fn a_deep_copy_shares_nothing_worth_telling() {
    let scratch = Scratch::new();
    let file = scratch.file("copies.py", COPIES);
    assert_eq!(refscope(&["shared", &file, "--check"]).ok(), "");
    assert_eq!(refscope(&["shared", &file, "original", "deep", "--check", "--json"]).json(), json!({"shared": []}));
}

#[test]
fn a_shallow_copy_fails_the_check_with_a_path_from_each_side() {
    let scratch = Scratch::new();
    let file = scratch.file("copies.py", COPIES);
    let arguments = ["shared", &file, "original", "b", "-e", "b = dict(original)", "--json"];
    assert_eq!(refscope(&arguments).status, 0);
    let run = refscope(&[&arguments[..], &["--check"]].concat());
    assert_eq!(run.status, 1);
    let listed = run.json();
    let outermost = listed["shared"].as_array().unwrap().iter().filter(|entry| entry["inside"].is_null());
    let paths: Vec<_> = outermost.map(|entry| entry["paths"].clone()).collect();
    let expected =
        ["['rows']", "['item']", "['pair'][1]"].map(|end| json!([format!("original{end}"), format!("b{end}")]));
    assert_eq!(paths, expected);
    assert_eq!(listed["shared"].as_array().unwrap().len(), 5);
}

#[test]
fn closures_that_share_a_cell_are_found() {
    let scratch = Scratch::new();
    let source = "def make():\n    n = 0\n    return lambda: n, lambda: -n\nf, g = make()\nh, _ = make()";
    let file = scratch.file("cells.py", source);
    assert!(refscope(&["shared", &file, "f", "g"]).ok().contains("\n  f.__closure__[0]\n  g.__closure__[0]\n"));
    assert_eq!(refscope(&["shared", &file, "f", "h"]).ok(), "");
}

#[test]
fn bad_paths_are_bad_usage() {
    assert_eq!(refscope(&["shared", "examples/shop.json", "alice"]).status, 2);
    let run = refscope(&["shared", "examples/shop.json", "alice", "nobody"]);
    assert!(run.status == 2 && run.stderr.contains("nobody"), "{}", run.stderr);
}

fn diff(extension: &str, old: &str, new: &str) -> String {
    let scratch = Scratch::new();
    let files = [("old", old), ("new", new)].map(|(name, text)| scratch.file(&format!("{name}.{extension}"), text));
    let run = refscope(&["diff", &files[0], &files[1]]);
    assert_eq!(run.status, i32::from(!run.stdout.is_empty()), "{}", run.stderr);
    run.stdout
}

#[test]
fn json_is_compared_by_value_in_the_order_of_the_document() {
    for (old, new, expected) in [
        (r#"{"a": 1.0, "b": NaN}"#, r#"{"b": NaN, "a": 1.00}"#, ""),
        ("[1, true]", "[1.0, 1]", "~ data[0]: 1 -> 1.0\n~ data[1]: True -> 1\n"),
        (r#"{"a": {"x": 1}, "b": 2}"#, r#"{"a": {}, "c": 2}"#, "- data['a']['x']: 1\n- data['b']: 2\n+ data['c']: 2\n"),
        ("[[1], [2], [3], [4]]", "[[0], [1], [2], [4]]", "+ data[0]: [0]\n- data[2]: [3]\n"),
        ("[1, 2, 3]", "[3, 2, 1]", "~ data[0]: 1 -> 3\n~ data[2]: 3 -> 1\n"),
        ("[]", "{}", "~ data: [] -> {}\n"),
        (r#""\u001b""#, "null", "~ data: '\\x1b' -> None\n"),
    ] {
        assert_eq!(diff("json", old, new), expected);
    }
}

#[test]
fn scripts_are_compared_by_value_and_by_sharing() {
    let colours = "import enum\nC = enum.Enum('C', 'A B')\n";
    let ordered = "from collections import OrderedDict\n";
    for (old, new, expected) in [
        ("a = [[]]; b = a", "a = [[]]; b = a[:]", "! b: no longer shared with a\n"),
        ("a = ([],); b = ([],)", "a = ([],); b = a", "! b[0]: now shared with a[0]\n"),
        ("a = []", "a = []; b = a", "+ b: [], shared with a\n"),
        ("a = (1, 2); b = a", "a = (1, 2); b = tuple([1, 2])", ""),
        ("s = {0, 8, (1, 2)}; d = {(1, 2): 3}", "s = {8, (1, 2), 0}; d = {(1, 2): 4}", "~ d[(1, 2)]: 3 -> 4\n"),
        (&format!("{colours}c = [C.A]"), &format!("{colours}c = [C.B]"), "~ c[0]: <C.A: 1> -> <C.B: 2>\n"),
        ("b = bytearray(b'a')", "b = bytearray(b'b')", "~ b[0]: 97 -> 98\n"),
        (
            &format!("{ordered}d = OrderedDict(a=1, b=2)"),
            &format!("{ordered}d = OrderedDict(b=2, a=1)"),
            "~ d: OrderedDict({'a': 1, 'b': 2}) -> OrderedDict({'b': 2, 'a': 1})\n",
        ),
    ] {
        assert_eq!(diff("py", old, new), expected);
    }
}

#[test]
fn the_json_of_a_diff_has_every_field() {
    let scratch = Scratch::new();
    let old = scratch.file("old.json", r##"{"a": [], "b": {"$ref": "#/a"}}"##);
    let new = scratch.file("new.json", r#"{"a": [], "b": []}"#);
    let split = json!({"kind": "split", "path": "data['b']", "old": "[]", "new": "[]", "other": "data['a']"});
    assert_eq!(
        refscope(&["diff", &old, &new, "--json"]).json(),
        json!({"differences": [split], "more_differences": false})
    );
}

#[test]
fn deep_nesting_is_compared_without_recursion() {
    let nested = |inner: &str| format!("{}{inner}{}", "[".repeat(30_000), "]".repeat(30_000));
    assert_eq!(diff("json", &nested("1"), &nested("2")), format!("~ data{}: 1 -> 2\n", "[0]".repeat(30_000)));
}

fn json_diff(old: &str, new: &str, options: &[&str]) -> serde_json::Value {
    let scratch = Scratch::new();
    let files = [scratch.file("old.json", old), scratch.file("new.json", new)];
    refscope(&[&["diff", "--json", &files[0], &files[1]], options].concat()).json()["differences"].clone()
}

#[test]
fn a_long_string_shows_the_part_that_differs_and_is_whole_in_json() {
    let [old, new] = ["old", "new"].map(|end| format!(r#"{{"d": "{} {end}"}}"#, "x".repeat(3000)));
    let context = "x".repeat(35);
    assert_eq!(diff("json", &old, &new), format!("~ data['d']: '…{context} old' -> '…{context} new'\n"));
    assert_eq!(json_diff(&old, &new, &[])[0]["new"], format!("'{} new'", "x".repeat(3000)));
}

const PETS: &str = r##"{"openapi": "3.0.0", "paths": {"/a": {"schema": {"$ref": "#/components/schemas/Cat"}}},
    "components": {"schemas": {"Cat": {"type": "object", "title": "cat"}, "Dog": {"type": "object", "title": "dog"}}}}"##;

/// With `S` for the path to the schemas.
fn diff_of_schemas(old: &str, new: &str) -> String {
    diff("json", old, new).replace("data['components']['schemas']", "S")
}

#[test]
fn a_change_is_reported_where_its_object_is_defined() {
    assert_eq!(diff_of_schemas(PETS, &PETS.replace("cat", "CAT")), "~ S['Cat']['title']: 'cat' -> 'CAT'\n");
    let cat = r#"{"type": "object", "title": "cat"}"#;
    for (old, new, expected) in [(cat, "[]", "-> []\n"), (cat, "true", "-> True\n"), ("false", "true", "-> True\n")] {
        let lines = diff_of_schemas(&PETS.replace(cat, old), &PETS.replace(cat, new));
        assert!(
            lines.starts_with("~ S['Cat']: ") && lines.ends_with(expected) && lines.lines().count() == 1,
            "{lines}"
        );
    }
}

#[test]
fn a_retargeted_reference_is_one_line() {
    let retargeted = PETS.replace("/Cat", "/Dog");
    let line = "~ data['paths']['/a']['schema']: now refers to S['Dog'], not S['Cat']\n";
    assert_eq!(diff_of_schemas(PETS, &retargeted), line);
    let entries = json_diff(PETS, &retargeted, &[]);
    assert_eq!((entries.as_array().unwrap().len(), &entries[0]["kind"]), (1, &json!("changed")));
    assert_eq!(entries[0]["new_target"], "data['components']['schemas']['Dog']");

    let alias = r##"{"use": {"$ref": "#/pet"}, "pet": {"$ref": "#/v1"}, "v1": [1], "v2": [2]}"##;
    let line = "~ data['pet']: now refers to data['v2'], not data['v1']\n";
    assert_eq!(diff("json", alias, &alias.replace("#/v1", "#/v2")), line);
}

#[test]
fn a_reference_that_an_insertion_has_led_astray_is_reported() {
    let old = r##"{"first": {"$ref": "#/all/0"}, "all": [{"id": 1}]}"##;
    let lines = diff("json", old, &old.replace("[", r#"[{"id": 0}, "#));
    assert!(lines.starts_with("~ data['first']: refers to another object at data['all'][0]: {'id': 1} -> {'id': 0}\n"));
}

#[test]
fn a_renamed_schema_is_one_move_however_often_it_is_used() {
    let renamed = PETS.replace("Cat", "Kitten").replace("cat", "kitten");
    let expected = "> S['Kitten']: {'type': 'object', 'title': 'kitten'}, moved from S['Cat']\n\
                    ~ S['Kitten']['title']: 'cat' -> 'kitten'\n";
    assert_eq!(diff_of_schemas(PETS, &renamed), expected);
}

#[test]
fn references_in_a_list_are_paired_by_their_targets() {
    let document = |uses: &[&str], value: u8| {
        let uses: Vec<_> = uses.iter().map(|name| json!({"$ref": format!("#/{name}")})).collect();
        json!({"uses": uses, "a": {"v": value}, "b": {"v": value}, "c": {"v": value}}).to_string()
    };
    let lines = diff("json", &document(&["b", "c"], 1), &document(&["a", "b", "c"], 2));
    assert!(lines.starts_with("+ data['uses'][0]: {'v': 2}, shared with data['a']\n~ data['a']"), "{lines}");
    assert_eq!(lines.lines().count(), 4);
}

#[test]
fn records_are_aligned_by_an_id_key_or_by_likeness() {
    let old = r#"[{"id":1,"name":"ann","v":1},{"id":2,"name":"bob","v":1},{"id":3,"name":"cy","v":1}]"#;
    let new = r#"[{"id":0,"name":"zed","v":2},{"id":1,"name":"ann","v":2},{"id":2,"name":"bob","v":2},{"id":3,"name":"cy","v":2}]"#;
    let expected = "+ data[0]: {'id': 0, 'name': 'zed', 'v': 2}\n\
                    ~ data[1]['v']: 1 -> 2\n~ data[2]['v']: 1 -> 2\n~ data[3]['v']: 1 -> 2\n";
    assert_eq!(diff("json", old, new), expected);
    let [old, new, expected] = [old, new, expected].map(|text| text.replace("id", "n").replace("name", "who"));
    assert_eq!(diff("json", &old, &new), expected);
}

#[test]
fn a_move_is_one_line_and_in_json_a_removal_and_an_addition() {
    let old = r#"[{"no": 1, "v": "a"}, {"no": 2, "v": "b"}, {"no": 3, "v": "c"}]"#;
    let new = r#"[{"no": 2, "v": "b"}, {"no": 3, "v": "c"}, {"no": 1, "v": "a"}]"#;
    assert_eq!(diff("json", old, new), "> data[2]: {'no': 1, 'v': 'a'}, moved from data[0]\n");
    let record = "{'no': 1, 'v': 'a'}";
    let expected = json!([
        {"kind": "removed", "path": "data[0]", "old": record, "new": null, "other": null, "moved_to": "data[2]"},
        {"kind": "added", "path": "data[2]", "old": null, "new": record, "other": null, "moved_from": "data[0]"},
    ]);
    assert_eq!(json_diff(old, new, &[]), expected);
}

#[test]
fn the_user_can_name_the_id_key() {
    let old = r#"[{"id": 0, "isbn": "a"}, {"id": 1, "isbn": "b"}]"#;
    let new = r#"[{"id": 0, "isbn": "b"}]"#;
    let paths = |options: &[&str]| {
        json_diff(old, new, options).as_array().unwrap().iter().map(|one| one["path"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(paths(&[]), ["data[0]['isbn']", "data[1]"]);
    assert_eq!(paths(&["--key", "isbn"]), ["data[0]", "data[0]['id']"]);
}

#[test]
fn a_jump_offers_the_exact_key_first() {
    let scratch = Scratch::new();
    let file = scratch.file(
        "jump.json",
        r#"{"paths":{"/v1/customers/{customer}":{"post":{"requestBody":{"content":{"schema":{"items":{"properties":
            {"product":1}}}}}}}},"components":{"schemas":{"customer":{"type":"object"}}}}"#,
    );
    let screen = refscope(&["screen", &file, "--keys", "fcustomer"]).ok();
    let first = screen.lines().find(|line| line.contains("data['")).unwrap();
    assert!(first.contains("data['components']['schemas']['customer'] "), "{screen}");
}

#[test]
fn a_search_finds_the_text_of_a_reference() {
    let scratch = Scratch::new();
    let screen = refscope(&["screen", &scratch.file("pets.json", PETS), "--keys", "/schemas/Cat$<Enter>"]).ok();
    assert!(screen.contains("match 1 of 1") && screen.contains("data['paths']['/a']['schema']"), "{screen}");
}

#[test]
fn the_modules_of_two_scripts_are_paired_by_name() {
    let scratch = Scratch::new();
    scratch.file("shop.py", "PRICES = {'fig': 3}");
    scratch.file("extra.py", "COUNT = 1");
    let old = scratch.file("old.py", "__import__('shop')");
    let new = scratch.file("new.py", "__import__('extra')\n__import__('shop').PRICES['fig'] = 4");
    assert_eq!(refscope(&["diff", &old, &new]).stdout, "~ shop.PRICES['fig']: 3 -> 4\n");
}
