//! A watched program behaves as an unwatched one: how it is named, what it prints, and how it ends.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::cases::{pythons, pythons_with};
use crate::support::{BINARY, Run, Scratch, command, private_dirs, refscope, root};

const NEVER_ENDS: &str = "import sys, threading\ndef wait():\n    threading.main_thread().join()\n    \
    print('waiting', file=sys.stderr)\n    threading.Event().wait()\nthreading.Thread(target=wait, name='poller').start()\n";

fn in_folder(scratch: &Scratch, arguments: &[&str]) -> Run {
    Run::of(command().current_dir(scratch.path("")).args(arguments))
}

fn report_of(text: &str, more: &[&str]) -> Run {
    let scratch = Scratch::new();
    scratch.file("main.py", text);
    in_folder(&scratch, &[&["export", "main.py", "--format", "report"], more].concat())
}

fn printed(report: &Value) -> String {
    report["steps"].as_array().unwrap().iter().map(|step| step["stdout"].as_str().unwrap()).collect()
}

/// Starts `export` on the script, and returns once it has written `line` to standard error.
fn started_until(scratch: &Scratch, text: &str, line: &str) -> (Child, impl Iterator<Item = String> + use<>) {
    let mut command = Command::new(BINARY);
    command.args(["export", &scratch.file("main.py", text)]).envs(private_dirs());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().unwrap(), line);
    (child, lines)
}

#[test]
fn programs_print_and_leave_what_they_do_under_plain_python() {
    let folder = std::fs::read_dir(root().join("tests/programs/running")).unwrap();
    let programs: Vec<PathBuf> = folder.map(|entry| entry.unwrap().path()).collect();
    // The programs mostly sleep, so the Pythons run side by side.
    let start = |python: &String| {
        let mut check = Command::new(python);
        check.arg(root().join("tests/check-programs")).arg(BINARY).args(&programs).envs(private_dirs());
        (python.clone(), check.stdout(Stdio::piped()).spawn().unwrap())
    };
    for (python, check) in pythons().iter().map(start).collect::<Vec<_>>() {
        let said = String::from_utf8(check.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(said, format!("{} passed, 0 failed\n", programs.len()), "{python}");
    }
}

#[test]
#[ignore = "needs numpy and pandas"]
fn an_array_that_has_lost_its_memory_is_not_read() {
    let program = root().join("tests/programs/lost_memory.py");
    for (python, recorder) in pythons_with("pandas").iter().flat_map(|python| [(python, ""), (python, "python")]) {
        let mut export = command();
        export.env("REFSCOPE_RECORDER", recorder).arg("export").arg(&program);
        let report = Run::of(export.args(["--format", "report", "--python", python])).json();
        assert_eq!(report["exit"]["status"], 0, "{python} {recorder}");
        let steps = report["steps"].as_array().unwrap();
        assert!(steps.iter().all(|step| step["findings"] == json!([])), "{python} {recorder}");
        let changed_by = |source: &str| -> Vec<&Value> {
            let step = steps.iter().find(|step| step["source"] == source).unwrap();
            step["mutated"].as_array().unwrap().iter().map(|change| &change["paths"][0]).collect()
        };
        // The new map mostly takes the place of a closed one. A view of what is left of the file is still followed.
        assert!(changed_by("cut = mapped(\"cut\")").is_empty(), "{python} {recorder}");
        assert_eq!(changed_by("start[0] = 7"), ["start"], "{python} {recorder}");
    }
}

#[test]
fn the_exit_is_in_the_report_and_the_snapshot() {
    let scratch = Scratch::new();
    scratch.file("main.py", "import atexit, sys\natexit.register(print, 'bye')\nsys.exit(3)\n");
    let saving = in_folder(&scratch, &["export", "main.py", "-o", "saved.json"]);
    assert_eq!((saving.status, &saving.stderr[..]), (1, "refscope: step 3 ended with SystemExit: 3\nbye\n"));
    for file in ["main.py", "saved.json"] {
        let report = in_folder(&scratch, &["export", file, "--format", "report"]).json();
        assert_eq!(report["exit"], json!({"status": 3, "stdout": "bye\n"}));
    }
}

#[test]
fn each_way_of_ending_gives_its_own_status() {
    for (text, own, refscopes) in [
        ("pass", 0, 0),
        ("raise SystemExit", 0, 0),
        ("raise SystemExit('no input')", 1, 1),
        ("1 / 0", 1, 1),
        ("import os\nos._exit(4)", 4, 1),
        ("import atexit, os\natexit.register(os._exit, 5)", 5, 0),
    ] {
        let run = report_of(text, &[]);
        assert_eq!((&run.json()["exit"]["status"], run.status), (&json!(own), refscopes), "{text}");
    }
}

#[test]
fn a_usage_error_shows_no_traceback() {
    let run = report_of("import argparse\nargparse.ArgumentParser().parse_args()\n", &["--", "--wrong"]);
    assert!(
        run.stderr.contains("unrecognized arguments: --wrong") && !run.stderr.contains("Traceback"),
        "{}",
        run.stderr
    );
    assert_eq!((&run.json()["exit"]["status"], run.status), (&json!(2), 1));
}

#[test]
fn statements_after_a_script_run_before_it_exits() {
    let run = report_of(
        "import atexit\nrows = [0]\natexit.register(print, rows)\n",
        &["-e", "rows.append(1)", "-e", "rows[0] = 9"],
    );
    assert_eq!(run.json()["exit"], json!({"status": 0, "stdout": "[9, 1]\n"}));
}

#[test]
fn the_timeout_ends_a_program_that_never_would_and_says_so() {
    let run = report_of(NEVER_ENDS, &["--timeout", "3"]);
    let said =
        "waiting\nrefscope: the program was interrupted after the timeout of 3 s while it waited for thread 'poller'\n";
    assert_eq!((run.status, &run.stderr[..], run.json().get("exit")), (1, said, None));
}

#[test]
fn ctrl_c_ends_a_program_that_never_would_and_says_so() {
    let scratch = Scratch::new();
    let (mut child, lines) = started_until(&scratch, NEVER_ENDS, "waiting");
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(
        lines.collect::<Vec<_>>(),
        ["refscope: the program was interrupted while it waited for thread 'poller'"]
    );
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn output_appears_while_a_step_runs() {
    let scratch = Scratch::new();
    let (mut child, lines) = started_until(&scratch, "if True:\n    print('née')\n    print(input())\n", "née");
    child.stdin.take().unwrap().write_all(b"answer\n").unwrap();
    assert_eq!(lines.collect::<Vec<_>>(), ["answer"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn tracebacks_are_pythons_own() {
    let group = "def fail(n):\n    try:\n        raise ValueError(n)\n    except ValueError as error:\n        return error\n\
        inner = ExceptionGroup('inner', [fail(n) for n in range(17)])\nchained = fail('effect')\n\
        chained.__cause__ = fail('cause')\nraise ExceptionGroup('outer', [inner, chained, ExceptionGroup('last', [KeyError(1)])])\n";
    let note = "error = KeyError('k')\nerror.__notes__ = ['while reading\\nline 3']\nraise error\n";
    let scratch = Scratch::new();
    for python in pythons() {
        for text in
            [group, note, "total = 1\nprint(totl)\n", "import os\nos.getcdw()\n", "from os import pathh\n", "sys\n"]
        {
            let script = scratch.file("main.py", text);
            let own = String::from_utf8(Command::new(&python).arg(&script).output().unwrap().stderr).unwrap();
            let is_marker = |line: &str| line.trim_start_matches([' ', '|']).starts_with(['^', '~']);
            let own: Vec<&str> = own.lines().filter(|line| !is_marker(line)).collect();
            let watched = refscope(&["export", &script, "--python", &python]).stderr;
            assert_eq!(watched.lines().skip(1).collect::<Vec<_>>(), own, "{python}");
        }
    }
}

fn with_package() -> Scratch {
    let scratch = Scratch::new();
    std::fs::create_dir_all(scratch.path("shop/loose/deep")).unwrap();
    scratch.file("shop/__init__.py", "import sys\nprint('init', sys.argv)\nNAME = 'shop'\n");
    let text = "import os, sys\nimport shop\nfrom . import *\nwords = sys.argv[1:]\n\
        print(__name__, __package__, __spec__.name, sys.argv[0] == __file__, os.path.relpath(__file__), words, sys.path[0])\n";
    for name in ["shop/__main__.py", "shop/orders.py", "shop/loose/deep/tool.py"] {
        scratch.file(name, text);
    }
    scratch
}

#[test]
fn a_module_runs_as_under_python_m() {
    let scratch = with_package();
    for python in pythons() {
        for module in ["shop", "shop.orders", "shop.loose.deep.tool"] {
            let mut plain = Command::new(&python);
            let own = plain.args(["-m", module, "-e", "--", "a b"]).current_dir(scratch.path("")).output().unwrap();
            let arguments = ["export", "--format=report", "--python", &python, "-m", module, "--", "-e", "--", "a b"];
            assert_eq!(printed(&in_folder(&scratch, &arguments).json()).as_bytes(), own.stdout, "{module} {python}");
        }
    }
}

#[test]
fn a_module_that_cannot_run_is_bad_input() {
    let scratch = with_package();
    scratch.file("broken.py", "x = (\n");
    for (module, said) in [
        ("shop.missing", "No module named 'shop.missing'"),
        ("broken.py", "leave out the `.py`"),
        ("shop.loose", "without a __main__"),
        ("sys", "no Python source"),
        ("broken", "SyntaxError"),
    ] {
        let run = in_folder(&scratch, &["export", "-m", module]);
        assert!(run.status == 2 && run.stderr.contains(said), "{}", run.stderr);
    }
}

#[test]
fn two_dashes_begin_the_programs_arguments_once_the_command_has_its_own() {
    let scratch = with_package();
    scratch.file("app.py", "import sys\nwords = same = sys.argv[1:]\n");
    scratch.file("plain.json", "[1]");
    for (arguments, expected) in [
        ("get app.py words -- -x words", "['-x', 'words']\n"),
        ("get -m shop.orders words -- one", "['one']\n"),
        ("get app.py words --arg one -- two", "['one', 'two']\n"),
        ("get app.py -- words", "[]\n"),
        ("get -- app.py words -- one", "['one']\n"),
        ("get plain.json data -- data[0]", "[1]\n1\n"),
        ("refs app.py words -- one", "words\nsame\n"),
    ] {
        assert_eq!(in_folder(&scratch, &arguments.split(' ').collect::<Vec<_>>()).ok(), expected, "{arguments}");
    }
    assert_eq!(in_folder(&scratch, &["shared", "app.py", "--check", "--", "words", "same"]).status, 1);
}

#[test]
fn diff_takes_a_module_in_place_of_either_file() {
    let scratch = Scratch::new();
    scratch.file("first.py", "word = __import__('sys').argv[1]");
    scratch.file("second.py", "word = __import__('sys').argv[1] * 2");
    for (inputs, old, new) in [("-m first second.py", "'a'", "'aa'"), ("second.py -m first", "'aa'", "'a'")] {
        let arguments = format!("diff --json {inputs} -- a");
        let found = &in_folder(&scratch, &arguments.split(' ').collect::<Vec<_>>()).json()["differences"][0];
        assert_eq!((&found["old"], &found["new"]), (&json!(old), &json!(new)));
    }
}

#[test]
fn an_installed_package_is_tracked_with_own() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("site-packages")).unwrap();
    scratch.file("site-packages/vendor.py", "def reset(rows):\n    rows = []\n");
    scratch.file("main.py", "import vendor\nrows = [1]\nvendor.reset(rows)\n");
    let findings = |more: &[&str]| {
        let mut export = command();
        export.current_dir(scratch.path("")).env("PYTHONPATH", scratch.path("site-packages"));
        let report = Run::of(export.args(["export", "main.py", "--format", "report"]).args(more)).json();
        report["steps"][2]["findings"][0]["code"].clone()
    };
    assert_eq!((findings(&[]), findings(&["--own", "vendor"])), (json!(null), json!("rebound-parameter")));
}

/// Runs a statement in Python, with the cache and temporary folders at these places in `scratch`.
fn with_cache(scratch: &Scratch, cache: &str, temporary: &str) -> Run {
    let mut get = command();
    get.env("XDG_CACHE_HOME", scratch.path(cache)).env("TMPDIR", scratch.path(temporary));
    Run::of(get.args(["get", "-", "data", "-e", "data.append(1)"]).write_stdin("[]"))
}

#[test]
fn a_damaged_cache_is_repaired() {
    let scratch = Scratch::new();
    with_cache(&scratch, "cache", "").ok();
    let installed = std::fs::read_dir(scratch.path("cache/refscope")).unwrap().next().unwrap().unwrap().path();
    let package = installed.join("_refscope_probe");
    let garble = |file: PathBuf, intact: usize| {
        let mut content = std::fs::read(&file).unwrap();
        content[intact..].fill(b'?');
        std::fs::write(file, content).unwrap();
    };
    let damages: [&dyn Fn(); 3] = [
        &|| garble(package.join("session.py"), 0),
        // Python checks only the header of its bytecode.
        &|| {
            for file in std::fs::read_dir(package.join("__pycache__")).unwrap() {
                garble(file.unwrap().path(), 16);
            }
        },
        &|| {
            std::fs::remove_dir_all(&package).unwrap();
            std::fs::write(&package, "").unwrap();
        },
    ];
    for damage in damages {
        damage();
        let run = with_cache(&scratch, "cache", "missing");
        assert_eq!((&run.stderr[..], &run.stdout[..]), ("", "[1]\n"));
    }
}

/// A start that fails on the bundle is tried again without it, after all bytecode is removed. The marker would go with that.
#[test]
fn the_second_start_runs_from_the_bundled_bytecode() {
    for python in pythons() {
        let scratch = Scratch::new();
        let start = || {
            let mut get = command();
            get.env("XDG_CACHE_HOME", scratch.path("cache"));
            Run::of(get.args(["get", "-", "data", "-e", "data.append(1)", "--python", &python]).write_stdin("[]")).ok()
        };
        start();
        let installed = std::fs::read_dir(scratch.path("cache/refscope")).unwrap().next().unwrap().unwrap().path();
        let bytecode = installed.join("_refscope_probe/__pycache__");
        std::fs::remove_dir_all(installed.join("_refscope_probe/shapes/__pycache__")).unwrap();
        std::fs::write(bytecode.join("marker"), "").unwrap();
        assert_eq!(start(), "[1]\n");
        assert!(bytecode.join("marker").exists(), "{python}");
        assert!(!installed.join("_refscope_probe/shapes/__pycache__").exists(), "{python}");
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_named() {
    let scratch = Scratch::new();
    let cache = scratch.file("file", "") + "/refscope";
    let slowly = with_cache(&scratch, "file", "");
    assert!(slowly.stdout == "[1]\n" && slowly.stderr.contains(&cache), "{}", slowly.stderr);
    let refused = with_cache(&scratch, "file", "file");
    assert!(
        refused.status == 2 && refused.stderr.contains(&cache) && !refused.stderr.contains("--python"),
        "{}",
        refused.stderr
    );
}
