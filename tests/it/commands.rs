//! The fixed command line: `export`, `get` and `refs`, their output and their exit statuses.

use std::io::Read;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::{BINARY, Run, Scratch, command, refscope};

const SHARED: &str = r##"{"a": [1, 2], "b": {"$ref": "#/a"}, "a/b": {"n": 1.10}}"##;
const NO_PYTHON: [&str; 2] = ["--python", "/nonexistent/python"];

fn piped(input: &str, arguments: &[&str]) -> Run {
    Run::of(command().args(arguments).write_stdin(input))
}

#[test]
fn get_gives_ids_for_objects_and_none_for_values() {
    let got = piped(SHARED, &["get", "-", "data['a']", r#"data["b"]"#, "data['b'][-1]", "data['a/b']['n']", "--json"]);
    let id = got.json()[0]["id"].as_u64().unwrap();
    let expected = json!([
        {"path": "data['a']", "id": id, "type": "list", "repr": "[1, 2]"},
        {"path": "data[\"b\"]", "id": id, "type": "list", "repr": "[1, 2]"},
        {"path": "data['b'][-1]", "id": null, "type": "int", "repr": "2"},
        {"path": "data['a/b']['n']", "id": null, "type": "float", "repr": "1.1"},
    ]);
    assert_eq!(got.json(), expected);
    assert_eq!(piped(SHARED, &["get", "-", "data['a/b']"]).ok(), "{'n': 1.10}\n");
}

#[test]
fn a_pipe_needs_no_dash() {
    assert_eq!(piped(SHARED, &["get", "data['a']", "data['b'][0]"]).ok(), "[1, 2]\n1\n");
}

#[test]
fn a_wrong_path_says_where_it_stops() {
    for (path, message) in [
        ("data['c']", "data (dict) has no such key; there is 'a', 'b', 'a/b'"),
        ("data.a", "has that key: write ['a']"),
        ("data['a'][2]", "data['a'] (list) has no such index: its length is 2"),
        ("date", "there is no name 'date'; there is data"),
        ("data['a'", "expected ] at column 9"),
        ("len(data)", "no name 'len'"),
        (&"[".repeat(50_000), "fewer nested brackets"),
    ] {
        let run = piped(SHARED, &["get", "-", path]);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""));
        assert!(run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn refs_lists_paths_shortest_first_and_admits_to_more() {
    let listed = piped(SHARED, &["refs", "-", "data['b']", "-e", "c = data['a']", "--json"]).json();
    assert_eq!((&listed["paths"], &listed["more_paths"]), (&json!(["c", "data['a']", "data['b']"]), &json!(false)));
    let cut = piped(SHARED, &["refs", "-", "data['b']", "--limit", "1", "--json"]).json();
    assert_eq!((&cut["paths"], &cut["more_paths"]), (&json!(["data['a']"]), &json!(true)));
}

#[test]
fn holders_include_the_slots_of_a_cycle() {
    let schema = r##"{"node": {"next": {"$ref": "#/node"}}}"##;
    assert_eq!(piped(schema, &["refs", "-", "data['node']"]).ok(), "data['node']\n");
    assert_eq!(piped(schema, &["refs", "-", "data['node']", "--holders"]).ok(), "data['node']\ndata['node']['next']\n");
}

#[test]
fn plain_edits_are_reported_without_python() {
    let statements = ["c = copy.copy(data)", "c['a'][0] = True", "c['a'][0] = True", "del c"];
    let arguments = statements.iter().flat_map(|statement| ["-e", statement]).chain(NO_PYTHON);
    let report =
        piped(SHARED, &["export", "--format", "report"].into_iter().chain(arguments).collect::<Vec<_>>()).json();
    let steps = &report["steps"];
    assert_eq!((&steps[0]["bound"], &steps[0]["mutated"]), (&json!(["c"]), &json!([])));
    assert_eq!(steps[1]["mutated"][0]["paths"], json!(["data['a']", "data['b']", "c['a']", "c['b']"]));
    assert_eq!((&steps[2]["mutated"], &steps[3]["bound"]), (&json!([]), &json!(["c"])));
}

#[test]
fn a_plain_edit_is_called_a_shallow_copy_only_of_what_it_copied() {
    let findings = |statement| {
        let arguments = ["export", "--format", "report", "-e", "row = data[0]", "-e", "twin = [row]", "-e", statement];
        piped("[[1]]", &[&arguments[..], &NO_PYTHON].concat()).json()["steps"][2]["findings"].take()
    };
    assert_eq!(findings("stack = [row]"), json!([]));
    assert_eq!(findings("b = copy.copy(twin)")[0]["paths"], json!(["b", "twin", "b[0]", "twin[0]"]));
}

#[test]
fn code_without_python_says_how_to_point_to_one() {
    let run = piped(SHARED, &[&["get", "-", "data", "-e", "data['a'].append(3)"], &NO_PYTHON[..]].concat());
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("--python") && run.stderr.contains("REFSCOPE_PYTHON"), "{}", run.stderr);
}

#[test]
fn a_statement_that_raises_gives_status_1_and_stops_unless_told_to_go_on() {
    let arguments = ["export", "--format", "report", "-e", "del data['c']", "-e", "x = 1"];
    let stopped = piped(SHARED, &arguments);
    assert_eq!((stopped.status, stopped.json()["steps"].as_array().unwrap().len()), (1, 1));
    assert_eq!(stopped.json()["steps"][0]["error"], json!({"type": "KeyError", "message": "'c'"}));
    let went_on = piped(SHARED, &[&arguments[..], &["--keep-going"]].concat());
    assert_eq!((went_on.status, &went_on.json()["steps"][1]["bound"]), (1, &json!(["x"])));
}

#[test]
fn at_and_root_choose_what_is_exported() {
    let export = |more: &[&str]| {
        piped(SHARED, &[&["export", "-e", "data['a'][0] = 5", "-e", "data['a'][1] = 6"], more].concat())
    };
    for (at, expected) in [("0", json!([1, 2])), ("1", json!([5, 2])), ("2", json!([5, 6]))] {
        assert_eq!(export(&["--format", "json", "--root", "data['b']", "--at", at]).json(), expected);
    }
    assert_eq!(export(&["--at", "3"]).status, 2);
    assert_eq!(piped(&export(&["--root", "data['b']"]).ok(), &["get", "-", "data"]).ok(), "[5, 6]\n");
}

#[test]
fn statements_and_scripts_run_in_the_order_given() {
    let scratch = Scratch::new();
    let script = scratch.file("more.py", "data.append(2)\ndata.append(3)\n");
    let run = piped("[]", &["get", "-", "data", "-e", "data.append(1)", "--script", &script, "-e", "data.append(4)"]);
    assert_eq!(run.ok(), "[1, 2, 3, 4]\n");
}

#[test]
fn a_script_replaces_the_steps_that_a_snapshot_had_undone() {
    let scratch = Scratch::new();
    let snapshot = piped("[0]", &["export", "-e", "data[0] = 1", "-e", "data[0] = 2", "--at", "1"]).ok();
    let script = scratch.file("more.py", "data.append(3)\n");
    assert_eq!(piped(&snapshot, &["get", "-", "data", "--script", &script]).ok(), "[1, 3]\n");
}

#[test]
fn a_failed_export_leaves_the_old_file_whole() {
    let scratch = Scratch::new();
    let input = scratch.file("in.json", format!("[\"{}\"]", "x".repeat(100_000)));
    let output = scratch.file("out.json", "old");
    // A limit on file size stands in for a full disk; left to its default, its signal stands in for a kill.
    for (setup, status) in [("trap '' XFSZ;", Some(2)), ("", None)] {
        let line = format!("{setup} ulimit -c 0; ulimit -f 8; exec \"$0\" export \"$1\" -o \"$2\"");
        let run = Command::new("sh").args(["-c", &line, BINARY, &input, &output]).output().unwrap();
        assert_eq!((run.status.code(), std::fs::read_to_string(&output).unwrap().as_str()), (status, "old"));
    }
    refscope(&["export", &input, "-o", &output]).ok();
    assert_eq!(refscope(&["get", &output, "data[0]"]).ok().len(), 100_003);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let scratch = Scratch::new();
    let input = scratch.file("long.json", format!("[{}0]", "12345, ".repeat(100_000)));
    let mut child =
        Command::new(BINARY).args(["export", &input]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn no_command_explodes_on_diamonds() {
    let level = |n: usize| format!(r##""n{n}": [{{"$ref": "#/n{0}"}}, {{"$ref": "#/n{0}"}}]"##, n + 1);
    let diamonds = format!(r#"{{{}, "n200": [0]}}"#, (0..200).map(level).collect::<Vec<_>>().join(", "));
    assert!(piped(&diamonds, &["get", "-", "data"]).ok().len() < 10 << 20);
    assert_eq!(piped(&diamonds, &["refs", "-", "data['n200']", "--json"]).json()["more_paths"], true);
    let edits = ["export", "--format", "report", "-e", "b = copy.deepcopy(data)", "-e", "b['n200'][0] = 1"];
    let mutated = &piped(&diamonds, &edits).json()["steps"][1]["mutated"][0];
    assert_eq!((mutated["paths"].as_array().unwrap().len(), &mutated["more_paths"]), (50, &json!(true)));
}

#[test]
fn deep_nesting_can_be_read_copied_and_edited() {
    let deep = format!("{}{}", "[".repeat(100_000), "]".repeat(100_000));
    let edit = format!("b{} = 7", "[0]".repeat(30_000));
    let run = piped(&deep, &["get", "-", "b", "data", "-e", "b = copy.deepcopy(data)", "-e", &edit]);
    assert!(run.ok() == format!("{}7{}\n{deep}\n", "[".repeat(30_000), "]".repeat(30_000)));
}

#[test]
fn escape_sequences_in_data_reach_neither_stream() {
    let run =
        piped(r#"{"\u001b[2J": 1}"#, &["get", "-", "data", "-e", "print(*data)", "-e", "raise ValueError(*data)"]);
    assert_eq!(run.stdout, "{'\\x1b[2J': 1}\n");
    assert!(run.stderr.contains("ValueError: \\x1b[2J") && !run.stderr.contains('\x1b'), "{}", run.stderr);
}

#[test]
fn the_man_page_and_completions_know_the_subcommands() {
    for what in ["man", "bash", "zsh", "fish"] {
        let text = refscope(&["--generate", what]).ok();
        assert!(text.contains("holders") && text.contains("dialect"), "{what}");
    }
    assert!(refscope(&["--help"]).ok().contains("Examples:"));
}

#[test]
fn standard_containers_read_as_in_python() {
    let setup = "from collections import *; import dataclasses, types\n\
                 P = namedtuple('P', 'x y')\n@dataclasses.dataclass\nclass D:\n    v: list";
    let values = "deque([1], maxlen=3), Counter('abb'), Counter(), defaultdict(int), OrderedDict(), P([], 2), D([1]), \
                  types.SimpleNamespace(a=()), frozenset(), {(1,)}, 1e22, -0.0, 2j, b'\\'', range(3), P";
    let report =
        piped("0", &["export", "--format", "report", "-e", setup, "-e", &format!("v = {values}; print(v); v")]).json();
    assert_eq!(report["steps"][1]["result"], report["steps"][1]["stdout"].as_str().unwrap().trim_end());
}

#[test]
fn every_reported_path_evaluates_in_python_and_reads_back() {
    let setup = "import collections, functools\n\
        class Base:\n    inherited = data\n    @staticmethod\n    def f(x=data): pass\n    @classmethod\n    def g(c, *, x=data): pass\n\
        class Odd(property):\n    __get__ = lambda *_: 1 / 0\n\
        class Sub(Base):\n    hidden = property()\n    odd = Odd(lambda self, x=data: 0)\n\
        class Wrap(dict):\n    __getitem__ = lambda self, key: None\n\
        class Trap:\n    __getattribute__ = lambda self, name: 1 / 0\n\
        sub, wrap, trap = Sub(), Wrap(k=data), Trap()\n\
        trap.x = sub.__dict__['hidden'] = sub.__dict__['odd name'] = globals()['a b'] = data\n\
        pair = collections.namedtuple('P', 'x y')(data, 0)\n\
        keyed = {sub: data, (1, 'a'): data, float('nan'): data, 10**5000: data}\n\
        members = {sub}";
    let listed = piped("[]", &["refs", "-", "data", "-e", setup]).ok();
    let paths: Vec<&str> = listed.lines().collect();
    for expected in [
        "sub.inherited",
        "Sub.inherited",
        "Base.f.__defaults__[0]",
        "keyed[sub]",
        "pair.x",
        "list(members)[0].inherited",
    ] {
        assert!(paths.contains(&expected), "{expected} is not among {paths:?}");
    }
    let check = format!("assert all(x is data for x in [{}])", paths.join(", "));
    let got = piped("[]", &[&["get", "-", "--json", "-e", setup, "-e", &check], &paths[..]].concat());
    let entries = got.json();
    assert!(entries.as_array().unwrap().iter().all(|entry| entry["id"] == entries[0]["id"]));
    got.ok();
}

#[test]
fn a_config_is_read_once_so_it_may_come_from_a_pipe() {
    let screen = piped("ascii = true", &["screen", "examples/shop.json", "--config", "/dev/stdin"]).ok();
    assert!(screen.contains("alice") && screen.is_ascii(), "{screen}");
}
