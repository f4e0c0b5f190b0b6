//! The probe as a process: trust, interruption, death and rebirth.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};

use crate::cases::pythons;
use crate::support::{BINARY, Run, Scratch, command, private_dirs, refscope, root};

fn steps(options: &[&str], statements: &[&str]) -> Value {
    let mut command = command();
    command.args(["export", "--format", "report", "--keep-going"]).args(options);
    command.args(statements.iter().flat_map(|statement| ["-e", statement]));
    Run::of(command.write_stdin("[]")).json()["steps"].take()
}

fn eventually<T>(mut check: impl FnMut() -> Option<T>) -> T {
    for _ in 0..3000 {
        if let Some(found) = check() {
            return found;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("it never happened")
}

/// Starts a step that never ends, and returns refscope and the probe's process id.
fn start_endless(scratch: &Scratch, endless: &str) -> (Child, String) {
    let (input, note) = (scratch.file("in.json", "[]"), scratch.path("pid"));
    let statement =
        format!("import os\ndata.append(1)\nwith open({note:?}, 'w') as f: f.write(str(os.getpid()))\n{endless}");
    let mut command = Command::new(BINARY);
    command.args(["get", &input, "data", "-e", &statement]).envs(private_dirs());
    let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    (child, eventually(|| std::fs::read_to_string(&note).ok().filter(|text| !text.is_empty())))
}

#[test]
fn a_files_code_runs_only_with_trust() {
    let scratch = Scratch::new();
    let marker = scratch.path("ran");
    let graph = json!({"refscope": 1, "code": format!("open({marker:?}, 'w').close()"), "names": {"a": [1]}});
    let file = scratch.file("graph.json", graph.to_string());
    assert_eq!(refscope(&["get", &file, "a", "-e", "a[0] = 2"]).ok(), "[2]\n");
    assert_eq!(refscope(&["get", &file, "a", "-e", "a.append(2)"]).ok(), "[1, 2]\n");
    let refused = refscope(&["get", &file, "a", "-e", "a.append(defined_by_the_code)"]);
    assert!(refused.status == 2 && refused.stderr.contains("--trust"), "{}", refused.stderr);
    assert!(!std::fs::exists(&marker).unwrap());
    assert_eq!(refscope(&["get", &file, "a", "-e", "a.append(2)", "--trust"]).ok(), "[1, 2]\n");
    assert!(std::fs::exists(&marker).unwrap());
}

#[test]
fn a_path_into_what_the_code_defines_runs_it_with_trust() {
    let scratch = Scratch::new();
    let graph =
        json!({"refscope": 1, "code": "class Printer:\n    jobs = [1]", "names": {"lobby": {"$class": "Printer"}}});
    let file = scratch.file("graph.json", graph.to_string());
    let refused = refscope(&["get", &file, "lobby.jobs"]);
    assert!(refused.status == 2 && refused.stderr.contains("--trust"), "{}", refused.stderr);
    assert_eq!(refscope(&["refs", &file, "lobby.jobs", "--trust"]).ok(), "Printer.jobs\nlobby.jobs\n");
}

#[test]
fn a_module_that_a_class_names_is_imported_only_with_trust() {
    let scratch = Scratch::new();
    scratch.file("models.py", "class Box:\n    def size(self):\n        return self.n * 2\n");
    let file = scratch.file("box.json", r#"{"refscope": 1, "names": {"box": {"$class": "models.Box", "n": 4}}}"#);
    assert_eq!(refscope(&["get", &file, "size", "-e", "size = box.size()"]).status, 2);
    assert_eq!(refscope(&["get", &file, "size", "-e", "size = box.size()", "--trust"]).ok(), "8\n");
}

#[test]
fn a_snapshot_keeps_its_timeline_and_its_methods() {
    let scratch = Scratch::new();
    let saved = scratch.path("saved.json");
    refscope(&["export", "examples/shop.json", "--trust", "-e", "alice.add('fig')", "-o", &saved]).ok();
    let report = refscope(&["export", &saved, "--trust", "-e", "bob.add('yam')", "--format", "report"]).json();
    let [first, second] = &report["steps"].as_array().unwrap()[..] else { panic!("{report}") };
    let seen = |step: &serde_json::Value| ["id", "type", "paths"].map(|key| step["mutated"][0][key].clone());
    assert_eq!((&first["source"], seen(first)), (&json!("alice.add('fig')"), seen(second)));
    let paths = first["mutated"][0]["paths"].as_array().unwrap();
    assert!(paths.contains(&json!("alice.items")) && paths.contains(&json!("bob.items")), "{paths:?}");
    let undone = refscope(&["export", &saved, "--at", "0", "--root", "bob.items", "--format", "json"]);
    assert_eq!(undone.json(), json!(["pear"]));
}

#[test]
fn equal_input_gives_equal_bytes() {
    let export =
        || refscope(&["export", "examples/shop.json", "--trust", "-e", "s = {'x', 'y', 'z'}; c = Cart('C'); c"]).ok();
    assert_eq!(export(), export());
}

#[test]
fn output_cannot_corrupt_the_messages() {
    let steps =
        steps(&[], &[r#"import os; n = os.write(1, b'{"event": "done"}\n')"#, "print('x' * 300000); data.append(1)"]);
    assert_eq!(steps[0]["stdout"], "{\"event\": \"done\"}\n");
    assert_eq!(
        (steps[1]["stdout"].as_str().unwrap().len(), &steps[1]["mutated"][0]["paths"]),
        (300_001, &json!(["data"]))
    );
}

#[test]
fn files_in_the_current_folder_cannot_hijack_the_probe() {
    let scratch = Scratch::new();
    for module in ["json", "copy", "types", "linecache", "traceback", "re", "ast", "__future__", "_refscope_probe"] {
        scratch.file(&format!("{module}.py"), "import os; os._exit(9)");
    }
    scratch.file("in.json", "[]");
    let arguments = ["get", "in.json", "data", "-e", "data.append(copy.copy({1}))", "-e", "1 / 0"];
    let run = Run::of(command().current_dir(scratch.path("")).args(arguments));
    assert_eq!(run.stdout, "[{1}]\n");
    assert!(run.stderr.contains("ZeroDivisionError"), "{}", run.stderr);
}

#[test]
fn a_timeout_interrupts_and_keeps_what_was_changed() {
    let steps = steps(&["--timeout", "1"], &["data.append(1)\nwhile True: pass", "data"]);
    assert_eq!((&steps[0]["error"]["type"], &steps[1]["result"]), (&json!("TimeoutError"), &json!("[1]")));
}

#[test]
fn a_step_that_ignores_the_interrupt_is_killed() {
    let stubborn = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True: pass";
    let steps = steps(&["--timeout", "1"], &["data.append(1)", stubborn, "data"]);
    assert_eq!((&steps[1]["error"]["type"], &steps[2]["result"]), (&json!("TimeoutError"), &json!("[1]")));
}

#[test]
fn after_the_probe_dies_the_next_step_starts_from_the_graph() {
    let define = "class Tally:\n    def add(self):\n        self.seen.append(1)";
    let steps = steps(
        &[],
        &[
            define,
            "t = Tally(); t.seen = data",
            "print('last words', flush=True); __import__('os')._exit(3)",
            "t.add()",
        ],
    );
    assert_eq!((&steps[2]["error"]["type"], &steps[2]["stdout"]), (&json!("ProbeDied"), &json!("last words\n")));
    assert_eq!((&steps[3]["error"], &steps[3]["mutated"][0]["paths"]), (&json!(null), &json!(["data", "t.seen"])));
}

#[test]
fn edits_made_in_rust_reach_python_in_place() {
    let steps = steps(
        &[],
        &["before = id(data); data.append(0)", "data[0] = [5]", "b = data", "b[0].append(6); (id(b) == before, data)"],
    );
    assert_eq!(steps[3]["result"], "(True, [[5, 6]])");
}

#[test]
fn ctrl_c_interrupts_the_step_and_the_output_is_still_written() {
    let scratch = Scratch::new();
    let (child, _) = start_endless(&scratch, "while True: pass");
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stdout[..]), (Some(1), &b"[1]\n"[..]));
}

#[test]
#[cfg(target_os = "linux")]
fn no_probe_outlives_a_killed_refscope() {
    let scratch = Scratch::new();
    let (mut child, probe) = start_endless(&scratch, "sum(range(10 ** 15))");
    child.kill().unwrap();
    child.wait().unwrap();
    let is_running = || std::fs::read_to_string(format!("/proc/{probe}/stat")).is_ok_and(|stat| !stat.contains(") Z"));
    eventually(|| (!is_running()).then_some(()));
}

/// A large file's lists are not freed at the end, which nothing else may notice.
#[test]
fn finalizers_run_at_the_end_beside_a_large_file() {
    let scratch = Scratch::new();
    let input = scratch.file("in.json", format!("[{}[]]", "[],".repeat(100_000)));
    let note = scratch.path("note");
    let setup = format!(
        "class Last(list):\n    def __del__(self, open=open):\n        with open({note:?}, 'w') as f: f.write('freed')"
    );
    for statement in ["data[7].append(Last())", "data[7].append(({'k': Last()},))", "kept = Last([data])"] {
        refscope(&["get", &input, "data[0]", "-e", &setup, "-e", statement]).ok();
        assert_eq!(std::fs::read_to_string(&note).unwrap(), "freed", "{statement}");
        std::fs::remove_file(&note).unwrap();
    }
}

#[test]
fn the_native_parser_reads_what_pythons_does_or_declines() {
    let script = root().join("tests/python/native_json.py");
    for python in pythons() {
        let report = refscope(&["export", script.to_str().unwrap(), "--format", "report", "--python", &python]);
        let steps = report.json()["steps"].take();
        assert_eq!(steps.as_array().unwrap().last().unwrap()["stdout"], "alike\n", "{python}: {}", report.stderr);
    }
}
