//! `refscope leaks` on real runs of pytest.
//!
//! In `tests/leaks/planted`, each line that leaks has a note: `#> PATH CHANGE`, then `; FINDING` if one applies.

use serde_json::{Value, json};

use crate::cases::pythons_with;
use crate::support::{Run, Scratch, command, root};

const LEAKING_TEST: &str = "SEEN = []\ndef test_leak():\n    SEEN.append(1)\n";

/// A folder with a suite, and the Python to run it in.
struct Suite {
    scratch: Scratch,
    python: String,
}

impl Suite {
    fn new(python: &str, files: &[(&str, &str)]) -> Suite {
        let scratch = Scratch::new();
        for (name, text) in files {
            scratch.file(name, text);
        }
        Suite { scratch, python: python.to_owned() }
    }

    fn copy_of(python: &str, folder: &str) -> Suite {
        let suite = Suite::new(python, &[]);
        for file in std::fs::read_dir(root().join("tests/leaks").join(folder)).unwrap().map(Result::unwrap) {
            suite.scratch.file(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
        suite
    }

    fn refscope(&self, arguments: &[&str]) -> Run {
        let mut command = command();
        Run::of(command.current_dir(self.scratch.path("")).env("REFSCOPE_PYTHON", &self.python).args(arguments))
    }

    fn leaks(&self, arguments: &[&str]) -> Run {
        self.refscope(&[&["leaks"], arguments].concat())
    }
}

/// Calls `test` with a suite of these files, under one Python.
fn with_suite(files: &[(&str, &str)], test: impl Fn(Suite)) {
    if let Some(python) = pythons_with("pytest").first() {
        test(Suite::new(python, files));
    }
}

fn listed(report: &Value, part: &str, field: &str) -> Vec<String> {
    report[part].as_array().unwrap().iter().map(|entry| entry[field].as_str().unwrap().to_owned()).collect()
}

/// Whether the leak is the one that the note on its line describes. A `*` in the note's path stands for any text.
fn fits_its_note(leak: &Value) -> bool {
    let mut stack = leak["stack"].as_array().unwrap().iter();
    let Some(writer) = stack.find(|frame| frame["scope"] != "stdlib") else { return false };
    let Some((_, note)) = writer["source"].as_str().unwrap().split_once("#> ") else { return false };
    let (note, finding) = note.split_once("; ").map_or((note, None), |(note, finding)| (note, Some(finding)));
    let (path, change) = note.rsplit_once(' ').unwrap();
    let found = leak["path"].as_str().unwrap();
    let is_path =
        path.split_once('*').map_or(found == path, |(start, end)| found.starts_with(start) && found.ends_with(end));
    is_path && leak["change"] == change && finding.is_none_or(|code| leak["finding"]["code"] == code)
}

#[test]
fn every_planted_leak_is_found_with_its_line() {
    let notes = |file: &str| std::fs::read_to_string(root().join(file)).unwrap().matches("#>").count();
    let planted = notes("tests/leaks/planted/shop.py") + notes("tests/leaks/planted/test_planted.py");
    for python in pythons_with("pytest") {
        let run = Suite::copy_of(&python, "planted").leaks(&["--json"]);
        let report = run.json();
        for leak in report["leaks"].as_array().unwrap() {
            assert!(fits_its_note(leak), "{python}: {leak:#}");
        }
        let mut paths = listed(&report, "leaks", "path");
        paths.dedup();
        assert_eq!((run.status, paths.len()), (1, planted), "{python}: {paths:#?}");
    }
}

#[test]
fn what_is_put_back_cached_or_initialised_is_no_leak() {
    for python in pythons_with("pytest") {
        let run = Suite::copy_of(&python, "quiet").leaks(&["--json"]);
        let report = run.json();
        assert_eq!((run.status, &report["leaks"]), (0, &json!([])), "{python}");
        assert!(run.stderr.contains("13 passed"), "{python}: {}", run.stderr);
        let reasons: Vec<_> =
            listed(&report, "ignored", "path").into_iter().zip(listed(&report, "ignored", "reason")).collect();
        for (path, reason) in [
            ("library._squares[3]", "cache"),
            ("library._table", "first-initialisation"),
            ("library.HANDLERS[0]", "lazy-import"),
            ("os.environ['SUITE']", "session-fixture"),
        ] {
            assert!(reasons.contains(&(path.to_owned(), reason.to_owned())), "{python}: {path} in {reasons:#?}");
        }
    }
}

#[test]
fn only_a_proven_difference_is_harm() {
    let Some(python) = pythons_with("pytest").pop() else { return };
    let suite = Suite::copy_of(&python, "harm");
    let report = suite.leaks(&["--json", "--", "-q", "test_harm.py"]).json();
    let breaks: Vec<_> =
        report["leaks"].as_array().unwrap().iter().map(|leak| json!([leak["test"], leak["breaks"]])).collect();
    let expected = json!([
        ["test_harm.py::test_visit", []],
        ["test_harm.py::test_sale", ["test_harm.py::test_total"]],
        ["test_harm.py::test_low_rate", ["test_harm.py::test_high_rate"]],
    ]);
    assert_eq!(json!(breaks), expected);
    let shown = report["leaks"][1]["commands"][0].as_str().unwrap();
    assert_eq!(shown, "python -m pytest -q test_harm.py::test_sale test_harm.py::test_total");
    let last_failed = std::fs::read_to_string(suite.scratch.path(".pytest_cache/v/cache/lastfailed")).unwrap();
    assert!(last_failed.contains("test_total"), "a later run has overwritten the suite's results: {last_failed}");
}

#[test]
fn the_text_names_the_path_the_test_and_the_line() {
    with_suite(&[("test_a.py", LEAKING_TEST)], |suite| {
        let expected = "test_a.SEEN\n  test_a.py::test_leak\n    added test_a.SEEN[0]: 1\n      \
                        test_a.py:3 in test_leak  SEEN.append(1)\n\n1 of 1 test leaked, at 1 path.\n";
        assert_eq!(suite.leaks(&[]).stdout, expected);
    });
}

#[test]
fn a_project_can_ignore_a_path() {
    let settings = "[tool.refscope.leaks]\nignore = ['*.SEEN']\n";
    with_suite(&[("test_a.py", LEAKING_TEST), ("pyproject.toml", settings)], |suite| {
        let text = suite.leaks(&["--ignored"]).ok();
        assert!(text.contains("test_a.SEEN: matches an ignore pattern") && text.ends_with("No leak in 1 test.\n"));
    });
}

#[test]
fn the_snapshot_has_a_step_for_each_leaking_test_and_no_secret() {
    let tests = "import os\ndef add(item, into=[]):\n    into.append(item)\ndef test_clean():\n    pass\n\
                 def test_first():\n    add(1)\ndef test_second():\n    os.environ['MODE'] = 'x'\n";
    with_suite(&[("test_a.py", tests)], |suite| {
        assert_eq!(suite.leaks(&["-o", "leaks.json"]).status, 1);
        let report = suite.refscope(&["export", "leaks.json", "--format", "report"]).json();
        assert_eq!(listed(&report, "steps", "source"), ["# test_a.py::test_first", "# test_a.py::test_second"]);
        assert_eq!(report["steps"][0]["findings"][0]["code"], "shared-default");
        assert_eq!(report["steps"][0]["mutated"][0]["stacks"][0][0]["line"], 3);
        assert_eq!(suite.refscope(&["get", "leaks.json", "os.environ"]).ok().trim(), "{'MODE': 'x'}");
    });
}

#[test]
fn a_suite_that_stops_gives_the_leaks_so_far() {
    for (stop, said) in [("os._exit(9)", "Python ended during"), ("raise KeyboardInterrupt", "interrupted during")] {
        let tests = format!("import os\n{LEAKING_TEST}def test_stop():\n    {stop}\ndef test_later():\n    pass\n");
        with_suite(&[("test_a.py", &tests)], |suite| {
            let run = suite.leaks(&["--json"]);
            let report = run.json();
            assert_eq!(
                (run.status, &report["tests"], &report["leaks"][0]["stack"][0]["line"]),
                (1, &json!(1), &json!(4))
            );
            assert!(report["stopped"].as_str().unwrap().contains(&format!("{said} test_a.py::test_stop")), "{report}");
        });
    }
}

#[test]
fn a_run_that_cannot_start_is_refused() {
    let cases: [(&str, &str, &[&str], &str); 5] = [
        ("test_a.py", "import missing_module", &[], "a collection error in test_a.py"),
        ("test_a.py", "", &[], "found no tests"),
        ("test_a.py", "", &["--", "--no-such-option"], "did not accept its arguments"),
        ("pytest.py", "raise ImportError('No module named pytest')", &[], "has no pytest"),
        ("pyproject.toml", "[tool.refscope.leaks]\nignore = 1", &[], "pyproject.toml: "),
    ];
    for (name, text, arguments, message) in cases {
        with_suite(&[(name, text)], |suite| {
            let run = suite.leaks(arguments);
            assert!(run.status == 2 && run.stderr.contains(message), "{message}: {}", run.stderr);
        });
    }
}

#[test]
fn xdist_is_switched_off() {
    let Some(python) = pythons_with("xdist").pop() else { return };
    let run = Suite::new(&python, &[("test_a.py", LEAKING_TEST)]).leaks(&["--json", "--", "-n", "2"]);
    assert!(run.stderr.contains("xdist is switched off"), "{}", run.stderr);
    assert_eq!(listed(&run.json(), "leaks", "path"), ["test_a.SEEN[0]"]);
}

/// The suite's process keeps the lock for a while after its exit handlers.
const SLOW_LOCK: &str = "import fcntl, time
class Lock:
    def __init__(self):
        self.file = open('lock', 'w')
        fcntl.flock(self.file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    def __del__(self, sleep=time.sleep):
        sleep(2)
";

#[test]
fn the_second_run_gets_what_the_suite_held_to_its_end() {
    let at_import = "import locks, sys\nsys.held = locks.Lock()\nSEEN = []\ndef test_leak():\n    SEEN.append(1)\n";
    let in_test = "import locks, sys\nSEEN = []\ndef test_leak():\n    sys.held = locks.Lock()\n    SEEN.append(1)\n";
    for test in [at_import, in_test] {
        with_suite(&[("locks.py", SLOW_LOCK), ("test_a.py", test)], |suite| {
            let report = suite.leaks(&["--json"]).json();
            assert_eq!(report["leaks"][0]["stack"][0]["source"], "SEEN.append(1)", "{report}");
        });
    }
}
