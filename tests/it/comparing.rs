//! `refscope shared` and `refscope diff`.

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
