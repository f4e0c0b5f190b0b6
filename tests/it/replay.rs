//! The `script` format: what it writes rebuilds the graph and replays the steps, in Python and in refscope.

use std::process::Command;

use serde_json::json;

use crate::support::{Scratch, refscope};

/// Exports the file after the steps, and runs the script under plain Python with `check` after it. Returns the script.
fn replay(file: &str, steps: &[&str], check: &str) -> String {
    let mut arguments = vec!["export", file, "--format", "script", "--trust", "--keep-going"];
    arguments.extend(steps.iter().flat_map(|step| ["-e", step]));
    let exported = refscope(&arguments);
    assert!(exported.status < 2, "{}", exported.stderr);
    let scratch = Scratch::new();
    let path = scratch.file("replay.py", format!("{}\n{check}\nprint('checked')\n", exported.stdout));
    let output = Command::new("python3").arg(path).output().unwrap();
    assert!(output.stdout.ends_with(b"checked\n"), "{}\n{}", exported.stdout, String::from_utf8_lossy(&output.stderr));
    exported.stdout
}

/// Whether refscope, running the script, arrives at the graph of the file.
#[track_caller]
fn assert_rebuilds(file: &str, script: &str) {
    let scratch = Scratch::new();
    assert_eq!(refscope(&["diff", file, &scratch.file("replay.py", script)]).ok(), "");
}

fn is_readable(script: &str) -> bool {
    !script.contains("_refscope_builder")
}

#[test]
fn identity_cycles_and_odd_values_are_rebuilt_in_plain_statements() {
    let scratch = Scratch::new();
    let names = json!({
        "ring": {"$list": [{"$tuple": [{"$ref": "ring"}, {"$tuple": [{"$ref": "ring"}], "$id": "inner"}]}], "$id": "ring"},
        "again": {"$ref": "inner"},
        "node": {"$class": "Node", "$id": "node", "me": {"$ref": "node"}, "not a name": 1},
        "by_node": {"$dict": [[{"$ref": "node"}, {"$set": []}], [{"$tuple": [1]}, {"$set": [2]}]]},
        "stack": {"$list": [1], "$class": "Stack"},
        "'); import os #": ["'''\n\\", "\0\u{2028}"],
        "list": [],
    });
    let text = json!({"refscope": 1, "names": names}).to_string().replace("\"list\":[]", "\"list\":[NaN,-Infinity,-0]");
    let file = scratch.file("graph.json", text);
    let script = replay(&file, &[], "assert ring[0][0] is ring and ring[0][1] is again and node.me in by_node");
    assert!(is_readable(&script));
    assert_rebuilds(&file, &script);
}

#[test]
fn deep_nesting_needs_no_recursion() {
    let scratch = Scratch::new();
    let file = scratch.file("deep.json", "[".repeat(20_000) + &"]".repeat(20_000));
    replay(&file, &[], "depth = 1\nwhile data: data, depth = data[0], depth + 1\nassert depth == 20_000");
}

#[test]
fn the_files_code_runs_first_and_shares_its_defaults() {
    let scratch = Scratch::new();
    let code = "SEEN = []\nclass Point:\n    __slots__ = ('x',)\n    \
                def __init__(self): raise SystemExit\n    def note(self, seen=SEEN): seen.append(self.x)";
    let file = json!({"refscope": 1, "code": code, "names": {"p": {"$class": "Point", "x": 1}}});
    let script = replay(
        &scratch.file("point.json", file.to_string()),
        &["from __future__ import annotations", "p.note()"],
        "assert SEEN == [1]",
    );
    assert!(is_readable(&script));
}

#[test]
fn steps_may_raise_and_use_what_the_prompt_supplies() {
    let steps = [
        "b = copy.copy(alice)",
        "b.add('fig'); 1 / 0",
        "text = '''a\nb'''; missing",
        "not python",
        "a b",
        "bob.items",
        "same = _",
        "n = 2\n[n]",
        "last = _",
        "raise SystemExit(3)",
        "  done = True",
    ];
    let check = "assert same is b.items == ['pear', 'fig'] and text == 'a\\nb' and last == [2] and done";
    let script = replay("examples/shop.json", &steps, check);
    let scratch = Scratch::new();
    let again = ["get", "examples/shop.json", "bob.items", "--trust", "--script", &scratch.file("replay.py", script)];
    assert_eq!(refscope(&again).ok(), "['pear', 'fig']\n");
}

#[test]
fn a_statement_that_was_stopped_is_left_out() {
    let steps = ["--timeout", "1", "-e", "while True: pass", "-e", "x = 1", "--keep-going", "--trust"];
    let script = refscope(&[&["export", "examples/shop.json", "--format", "script"], &steps[..]].concat()).stdout;
    assert!(script.ends_with("and is left out:\n#   while True: pass\nx = 1\n"), "{script}");
}

#[test]
fn closures_enums_and_dates_are_rebuilt_by_the_code_that_the_script_carries() {
    let scratch = Scratch::new();
    let program = "import datetime, enum\nclass Colour(enum.Enum):\n    RED = 1\ndef counter():\n    seen = []\n    \
                   return lambda: seen.append(1) or len(seen)\ncount = counter()\ncount()\n\
                   kept = [count, Colour.RED, datetime.date(2024, 2, 29), 10 ** 4100]";
    let snapshot = scratch.path("kept.json");
    refscope(&["export", &scratch.file("kept.py", program), "--root", "kept", "-o", &snapshot]).ok();
    let check = "assert data[0]() == 3 and data[1].name == 'RED' and data[2].day == 29 and data[3] == 10 ** 4100";
    assert!(!is_readable(&replay(&snapshot, &["data[0]()"], check)));
    assert_rebuilds(&snapshot, &replay(&snapshot, &[], ""));
}

#[test]
fn a_script_exports_as_its_own_statements() {
    let scratch = Scratch::new();
    let file = scratch.file("own.py", "a = []\nfor n in range(2):\n    a.append(n)\n");
    assert!(
        replay(&file, &["b = a"], "assert b == [0, 1]")
            .ends_with("a = []\nfor n in range(2):\n    a.append(n)\nb = a\n")
    );
}

#[test]
fn a_statement_stepped_through_by_lines_is_written_once() {
    let scratch = Scratch::new();
    let source = "def fill(items):\n    items.append(1)\n    items.append(2)\na = []\nfill(a)\n";
    let (file, snapshot) = (scratch.file("lines.py", source), scratch.path("lines.json"));
    let keys = format!("ssii:len(items)<Enter>S<C-s><C-u>{snapshot}<Enter>");
    refscope(&["screen", &file, "--keys", &keys]).ok();
    let script = replay(&snapshot, &[], "assert a == [1, 2]");
    assert!(script.contains("\nfill(a)\n# Step 5 was typed inside a paused call"), "{script}");
}
