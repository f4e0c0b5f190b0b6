//! Findings, through the real binary. The scripts in tests/findings carry their expectations as notes after `#>`.

use std::collections::BTreeSet;
use std::process::Command;

use serde_json::Value;

use crate::support::{Run, Scratch, command, root};

/// The steps of the report on a file, after any further arguments.
pub fn steps(file: &str, arguments: &[&str]) -> Vec<Value> {
    let run = Run::of(command().args(["export", file, "--format", "report", "--keep-going"]).args(arguments));
    run.json()["steps"].as_array().unwrap().clone()
}

pub fn codes(step: &Value) -> Vec<&str> {
    step["findings"].as_array().unwrap().iter().map(|finding| finding["code"].as_str().unwrap()).collect()
}

fn python() -> Command {
    Command::new(std::env::var("REFSCOPE_PYTHON").unwrap_or("python3".to_owned()))
}

/// A statement has exactly the `finding` of its last line's notes, whose message `says` that text, and no other.
fn check(name: &str) {
    let file = format!("tests/findings/{name}.py");
    let script = std::fs::read_to_string(root().join(&file)).unwrap();
    let (mut rest, mut faults) = (script.as_str(), Vec::new());
    for step in steps(&file, &[]) {
        let source = step["source"].as_str().unwrap();
        rest = &rest[rest.find(source).unwrap() + source.len()..];
        let notes = rest.lines().next().and_then(|line| line.split_once("#>")).map_or("", |(_, notes)| notes);
        let note = |word| notes.split(';').find_map(|note| note.trim().strip_prefix(word));
        let message = step["findings"][0]["message"].as_str().unwrap_or_default();
        let is_right = codes(&step) == Vec::from_iter(note("finding "))
            && step["error"]["type"].as_str() == note("raises ")
            && message.contains(note("says ").unwrap_or_default());
        if !is_right {
            faults.push(format!("{source}  #>{notes}\n    {} {}", step["findings"], step["error"]));
        }
    }
    assert!(faults.is_empty(), "{file}:\n{}", faults.join("\n"));
    assert_eq!(rest.lines().count(), 1, "the report stops before the end of {file}");
}

macro_rules! scripts {
    ($($name:ident,)*) => {$(
        #[test]
        fn $name() {
            check(&stringify!($name).replace('_', "-"));
        }
    )*};
}

scripts![
    shared_default,
    class_shared,
    shadowed_class_attribute,
    shallow_copy,
    repeated_element,
    lost_write,
    rebound_parameter,
    setter_bypassed,
    inert_descriptor,
    late_binding,
    view_write,
    none_result,
    mutated_key,
    ordinary_objects,
    ordinary_algorithms,
];

fn check_with(library: &str, name: &str) {
    match python().args(["-c", &format!("import {library}")]).output().unwrap().status.success() {
        true => check(name),
        false => eprintln!("skipped: {library} is not installed"),
    }
}

#[test]
fn numpy_arrays() {
    check_with("numpy", "arrays");
}

#[test]
fn pandas_frames() {
    check_with("pandas", "frames");
}

#[test]
fn watching_changes_neither_behaviour_nor_tracebacks() {
    let file = root().join("tests/findings/unchanged.py");
    let plain = python().arg(&file).output().unwrap();
    assert!(plain.status.success());
    let steps = steps(file.to_str().unwrap(), &[]);
    let watched: String = steps.iter().map(|step| step["stdout"].as_str().unwrap()).collect();
    assert_eq!(watched, String::from_utf8(plain.stdout).unwrap());
    let found: BTreeSet<&str> = steps.iter().flat_map(codes).collect();
    assert!(found.contains("lost-write") && found.contains("rebound-parameter"), "the hooks were not live");
}

#[test]
fn edits_that_need_no_python_are_explained() {
    let scratch = Scratch::new();
    let file = scratch.file("data.json", r#"{"rows": [[1], [2]], "flat": [1, 2]}"#);
    let edits = ["a = copy.copy(data['rows'])", "b = copy.deepcopy(data['rows'])", "c = copy.copy(data['flat'])"];
    let mut arguments = vec!["--python", "no-such-python"];
    arguments.extend(edits.iter().flat_map(|edit| ["-e", edit]));
    let steps = steps(&file, &arguments);
    assert_eq!(steps.iter().map(codes).collect::<Vec<_>>(), [vec!["shallow-copy"], vec![], vec![]]);
    assert_eq!(steps[0]["findings"][0]["paths"], serde_json::json!(["a", "data['rows']", "a[0]", "data['rows'][0]"]));
}

#[test]
fn typed_statements_and_a_files_code_are_watched_even_after_reopening() {
    let scratch = Scratch::new();
    let code = ["def clear(items):", "    items = []", "def add(item, into=[]):", "    into.append(item)"];
    let file =
        scratch.file("a.json", serde_json::json!({"refscope": 1, "code": code, "names": {"a": [1]}}).to_string());
    let saved = scratch.path("saved.json");
    Run::of(command().args(["export", &file, "--trust", "-e", "add(0)", "-o", &saved])).ok();
    for file in [&file, &saved] {
        let steps = steps(file, &["--trust", "-e", "clear(a)", "-e", "add(1)", "-e", "a[:].append(2)"]);
        let found: Vec<_> = steps[steps.len() - 3..].iter().map(codes).collect();
        assert_eq!(found, [["rebound-parameter"], ["shared-default"], ["lost-write"]]);
    }
}

#[test]
fn the_users_imported_modules_are_explained() {
    let scratch = Scratch::new();
    let module = "def clear(items):\n    items = []\n\
                  def add(item, into=[]):\n    into.append(item)\n\
                  def fill(items):\n    items.append(0)\n\
                  def readers():\n    return [lambda: n for n in range(2)]\n\
                  class Bag:\n    @property\n    def items(self):\n        return []\n";
    scratch.file("bags.py", module);
    let script = "from bags import *\nclear([1])\nadd(1)\nfull = fill([])\nfs = readers()\nBag().items.append(1)\n";
    let script = format!("{script}def put(bag):\n    bag.items.append(1)\nput(Bag())\n");
    let steps = steps(&scratch.file("main.py", script), &[]);
    let found: Vec<_> = steps[1..].iter().flat_map(codes).collect();
    assert_eq!(
        found,
        ["rebound-parameter", "shared-default", "none-result", "late-binding", "lost-write", "lost-write"]
    );
}

#[test]
fn many_findings_of_one_cause_are_merged() {
    let scratch = Scratch::new();
    let script = "rows = [{'tags': []} for _ in range(5000)]\ncopies = [dict(row) for row in rows]\n";
    assert_eq!(codes(&steps(&scratch.file("many.py", script), &[])[1]), ["shallow-copy"]);
}

#[test]
fn a_copy_of_what_the_same_step_made_is_explained() {
    let scratch = Scratch::new();
    let file = scratch.file("empty.json", "{}");
    let steps = steps(&file, &["-e", "a = [[1]]; b = list(a)", "-e", "row = [1]; c = [row]; d = [row]"]);
    assert_eq!(steps.iter().map(codes).collect::<Vec<_>>(), [vec!["shallow-copy"], vec![]]);
    assert_eq!(steps[0]["findings"][0]["paths"], serde_json::json!(["b", "a", "b[0]", "a[0]"]));
}
