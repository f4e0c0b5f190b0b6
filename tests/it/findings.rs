//! Findings and notes, through the real binary.
//!
//! The scripts in tests/findings carry their expectations after `#>` on the last line of a top-level statement:
//!
//! - `finding CODE` or `note CODE`, whose message `says TEXT`; a statement has no other finding;
//! - `again`: an earlier statement had the same cause, so only a typed statement reports it;
//! - `silent`: it has no note either;
//! - `raises TYPE`.
//!
//! Each script is run as it is, typed statement by statement, inside `main()` and as an imported module.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::RangeInclusive;
use std::process::Command;

use serde_json::Value;

use crate::cases::{pythons, pythons_with};
use crate::support::{BINARY, Run, Scratch, command, private_dirs, root};

/// The steps of the report on a file, after any further arguments.
pub fn steps(file: &str, arguments: &[&str]) -> Vec<Value> {
    let run = Run::of(command().args(["export", file, "--format", "report", "--keep-going"]).args(arguments));
    run.json()["steps"].as_array().unwrap().clone()
}

pub fn codes(step: &Value) -> Vec<&str> {
    listed(step, "findings").iter().map(|finding| finding["code"].as_str().unwrap()).collect()
}

fn listed<'a>(step: &'a Value, list: &str) -> &'a [Value] {
    step[list].as_array().unwrap()
}

fn python() -> String {
    std::env::var("REFSCOPE_PYTHON").unwrap_or("python3".to_owned())
}

/// A top-level statement of a script, and what follows its `#>`.
struct Case {
    source: String,
    expected: String,
}

impl Case {
    fn word(&self, word: &str) -> Option<&str> {
        self.expected.split(';').find_map(|part| part.trim().strip_prefix(word)).map(str::trim)
    }

    /// The codes for errors have their own tests.
    fn is_about(&self, explanation: &Value) -> bool {
        let is_error_code =
            ["missing-protocol", "wrong-call", "missing-attribute"].iter().any(|code| explanation["code"] == *code);
        !(is_error_code && self.word("raises").is_some())
    }

    fn fault_in(&self, step: &Value, is_typed: bool) -> Option<String> {
        let is_reported = is_typed || self.word("again").is_none();
        let says = |explanation: &Value| {
            explanation["message"].as_str().unwrap().contains(self.word("says").unwrap_or_default())
        };
        let findings: Vec<&Value> = listed(step, "findings").iter().filter(|finding| self.is_about(finding)).collect();
        let notes = listed(step, "notes");
        let has_its_finding = match self.word("finding").filter(|_| is_reported) {
            Some(code) => matches!(findings[..], [only] if only["code"] == code && says(only)),
            None => findings.is_empty(),
        };
        let has_its_note = match self.word("note") {
            Some(code) => notes.iter().any(|note| note["code"] == code && says(note)) == is_reported,
            None => self.word("silent").is_none() || is_typed || notes.is_empty(),
        };
        let is_right = has_its_finding && has_its_note && step["error"]["type"].as_str() == self.word("raises");
        let seen = format!("{} {} {}", step["findings"], step["notes"], step["error"]["type"]);
        (!is_right).then(|| format!("{}  #>{}\n    {seen}", self.source, self.expected))
    }
}

/// The script's statements, and the steps of running it as it is.
fn run_script(python: &str, name: &str) -> (Vec<Case>, Vec<Value>) {
    let file = format!("tests/findings/{name}.py");
    let script = std::fs::read_to_string(root().join(&file)).unwrap();
    let (mut rest, mut cases) = (script.as_str(), Vec::new());
    let steps = steps(&file, &["--python", python]);
    for step in &steps {
        let source = step["source"].as_str().unwrap();
        rest = &rest[rest.find(source).unwrap() + source.len()..];
        let expected = rest.lines().next().and_then(|line| line.split_once("#>")).map_or("", |(_, expected)| expected);
        cases.push(Case { source: source.to_owned(), expected: expected.to_owned() });
    }
    assert_eq!(rest.lines().count(), 1, "the report stops before the end of {file}");
    (cases, steps)
}

fn faults_by_step(cases: &[Case], steps: &[Value], is_typed: bool) -> Vec<String> {
    assert_eq!(cases.len(), steps.len());
    cases.iter().zip(steps).filter_map(|(case, step)| case.fault_in(step, is_typed)).collect()
}

fn faults_when_typed(python: &str, cases: &[Case]) -> Vec<String> {
    let scratch = Scratch::new();
    let arguments: Vec<&str> = cases.iter().flat_map(|case| ["-e", &case.source]).chain(["--python", python]).collect();
    faults_by_step(cases, &steps(&scratch.file("empty.json", "{}"), &arguments), true)
}

/// The statements under a heading, with each error caught, and the lines that each has there.
fn moved(cases: &[Case], heading: &str, indent: &str) -> (String, Vec<RangeInclusive<u64>>) {
    let (mut text, mut places) = (format!("{heading}\n"), Vec::new());
    for case in cases {
        let first = text.lines().count() as u64 + 1;
        let mut lines: Vec<String> = case.source.lines().map(str::to_owned).collect();
        if case.word("raises").is_some() {
            lines = lines.iter().map(|line| format!("    {line}")).collect();
            lines.insert(0, "try:".to_owned());
            lines.push("except Exception: pass".to_owned());
        }
        text.extend(lines.iter().map(|line| format!("{indent}{line}\n")));
        places.push(first..=text.lines().count() as u64);
    }
    (text, places)
}

/// Inside a call, a note may stand for a finding. Each is charged to the statement of its outermost frame in `file`.
fn faults_by_line(cases: &[Case], places: &[RangeInclusive<u64>], file: &str, steps: &[Value]) -> Vec<String> {
    assert_eq!(steps.iter().find(|step| !step["error"].is_null()), None);
    let case_of = |explanation: &Value| {
        let frames =
            listed(explanation, "stack").iter().rev().filter(|frame| frame["file"].as_str().unwrap().ends_with(file));
        frames
            .filter_map(|frame| frame["line"].as_u64())
            .find_map(|line| places.iter().position(|place| place.contains(&line)))
    };
    let all = |list: &'static str| steps.iter().flat_map(move |step| listed(step, list));
    let mut faults = Vec::new();
    for finding in all("findings") {
        if case_of(finding).is_none_or(|at| cases[at].word("finding") != finding["code"].as_str()) {
            faults.push(format!("unwanted {finding}"));
        }
    }
    for (at, case) in cases.iter().enumerate() {
        let mut found = all("findings").chain(all("notes")).filter(|explanation| case_of(explanation) == Some(at));
        let is_right = match case.word("finding").or(case.word("note")) {
            Some(code) => case.word("again").is_some() || found.any(|explanation| explanation["code"] == code),
            None => case.word("silent").is_none() || found.next().is_none(),
        };
        if !is_right {
            faults.push(format!("{}  #>{}", case.source, case.expected));
        }
    }
    faults
}

fn faults_inside_main(python: &str, cases: &[Case]) -> Vec<String> {
    let scratch = Scratch::new();
    let (text, places) = moved(cases, "def main():", "    ");
    faults_by_line(
        cases,
        &places,
        "wrapped.py",
        &steps(&scratch.file("wrapped.py", text + "main()\n"), &["--python", python]),
    )
}

fn faults_when_imported(python: &str, cases: &[Case]) -> Vec<String> {
    let scratch = Scratch::new();
    let (text, places) = moved(cases, "", "");
    scratch.file("imported.py", text);
    faults_by_line(
        cases,
        &places,
        "imported.py",
        &steps(&scratch.file("main.py", "import imported\n"), &["--python", python]),
    )
}

fn assert_no_faults(name: &str, by_place: [(&str, Vec<String>); 2]) {
    let faults =
        by_place.iter().flat_map(|(place, faults)| faults.iter().map(move |fault| format!("{place}: {fault}")));
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{name}:\n{}", faults.join("\n"));
}

fn check_at_top_level(python: &str, name: &str) {
    let (cases, steps) = run_script(python, name);
    assert_no_faults(
        name,
        [("as a script", faults_by_step(&cases, &steps, false)), ("typed", faults_when_typed(python, &cases))],
    );
}

fn check_moved(python: &str, name: &str) {
    let (cases, _) = run_script(python, name);
    assert_no_faults(
        name,
        [("inside main()", faults_inside_main(python, &cases)), ("imported", faults_when_imported(python, &cases))],
    );
}

macro_rules! scripts {
    ($($name:ident,)*) => {$(
        mod $name {
            #[test]
            fn at_top_level() {
                super::check_at_top_level(&super::python(), &stringify!($name).replace('_', "-"));
            }

            #[test]

            fn inside_main_and_imported() {
                super::check_moved(&super::python(), &stringify!($name).replace('_', "-"));
            }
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
    cached_mutable,
    changed_while_iterating,
    used_up_iterator,
    raised_but_changed,
    changed_through_alias,
    argument_mutated,
    stale_value,
    other_name,
    ordinary_objects,
    ordinary_algorithms,
];

fn check_with(library: &str, name: &str) {
    let has_it = |python: &String| {
        Command::new(python).args(["-c", &format!("import {library}")]).output().unwrap().status.success()
    };
    let Some(python) = pythons().into_iter().find(has_it) else {
        // This goes past the test harness's capture, so that it is seen.
        let note = format!("skipped tests/findings/{name}.py: no Python has {library}\n");
        return std::io::stderr().write_all(note.as_bytes()).unwrap();
    };
    check_at_top_level(&python, name);
    check_moved(&python, name);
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
    let plain = Command::new(python()).arg(&file).output().unwrap();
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

#[test]
fn inside_calls_each_finding_and_note_has_its_weight_and_its_line() {
    let folder = std::fs::read_dir(root().join("tests/programs/calls")).unwrap();
    let programs: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    for python in pythons() {
        let mut check = Command::new(&python);
        check.arg(root().join("tests/check-programs")).arg(BINARY).args(&programs).envs(private_dirs());
        let said = String::from_utf8(check.output().unwrap().stdout).unwrap();
        assert_eq!(said, format!("{} passed, 0 failed\n", programs.len()), "{python}");
    }
}

#[test]
fn a_copy_in_a_call_names_the_part_that_changed_and_keeps_the_stack_that_made_it() {
    let steps = steps("tests/programs/calls/copies_in_calls.py", &[]);
    let finding = &steps.last().unwrap()["findings"][0];
    let message = finding["message"].as_str().unwrap();
    assert!(message.contains("`in_main.test['tags']` and `BASE['tags']` are one list"), "{message}");
    assert!(message.ends_with("The change came at line 29 of copies_in_calls.py."), "{message}");
    let functions: Vec<_> = listed(finding, "stack").iter().map(|frame| frame["function"].as_str().unwrap()).collect();
    assert_eq!(functions, ["variant", "main", "<module>"]);
}

#[test]
fn a_librarys_own_data_gets_no_note_either() {
    let steps = steps("tests/programs/calls/library_books.py", &[]);
    assert_eq!(steps.iter().flat_map(|step| listed(step, "notes")).next(), None);
}

#[test]
fn the_name_of_a_folder_does_not_decide_whose_code_it_holds() {
    let scratch = Scratch::new();
    for folder in ["plain", "my-packages"] {
        std::fs::create_dir(scratch.path(folder)).unwrap();
        scratch.file(&format!("{folder}/bags.py"), "def clear(items):\n    items = []\n");
        let script = scratch.file(&format!("{folder}/main.py"), "import bags\nbags.clear([1])\n");
        assert_eq!(codes(&steps(&script, &[])[1]), ["rebound-parameter"], "{folder}");
    }
}

/// pytest works for long enough that tracing stops, before it imports the file and again before the last test.
#[test]
fn tests_that_pytest_runs_are_explained() {
    let suite = r#"
import pytest

defaults = {"paths": []}
settings = dict(defaults)
settings["paths"].append("local")

@pytest.mark.parametrize("turn", range(100))
def test_nothing_new(turn):
    pass

def test_corner():
    board = [[0] * 2] * 2
    board[0][0] = 1
"#;
    for python in pythons_with("pytest") {
        let scratch = Scratch::new();
        scratch.file("test_boards.py", suite);
        let arguments = ["export", "--format", "report", "--python", &python, "-m", "pytest"];
        let report = Run::of(command().current_dir(scratch.path("")).args(arguments)).json();
        let found: BTreeSet<&str> = listed(&report, "steps").iter().flat_map(codes).collect();
        assert_eq!(found, BTreeSet::from(["repeated-element", "shallow-copy"]), "{python}");
    }
}
