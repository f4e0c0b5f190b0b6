//! The scripts of `tests/cases`, under each Python that `$REFSCOPE_TEST_PYTHONS` lists (`python3` by default).

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{BINARY, Run, Scratch, private_dirs, refscope, root};

/// Prints all that the names reach, as Python itself sees it.
const DESCRIBE: &str = "print(__import__('runpy').run_path('tests/python/state.py')['describe'](globals()))";
const OPTIONAL_PACKAGES: [&str; 3] = ["numpy", "pandas", "attrs"];

/// The variable holds paths or names, separated by spaces or colons.
pub fn pythons() -> Vec<String> {
    let listed = std::env::var("REFSCOPE_TEST_PYTHONS").unwrap_or_else(|_| "python3".to_owned());
    listed.split([' ', ':']).filter(|python| !python.is_empty()).map(str::to_owned).collect()
}

/// Those of the Pythons under test that have the module. Each one left out is named, past the harness's capture.
pub fn pythons_with(module: &str) -> Vec<String> {
    let mut found = pythons();
    found.retain(|python| {
        let has_it = Command::new(python).args(["-c", &format!("import {module}")]).output().unwrap().status.success();
        if !has_it {
            let note = format!("skipped: {python} cannot import {module}\n");
            std::io::stderr().write_all(note.as_bytes()).unwrap();
        }
        has_it
    });
    found
}

/// The cases whose packages this Python has. Each one left out is named, past the test harness's capture.
fn cases_for(python: &str) -> Vec<PathBuf> {
    let has = |package: &&str| {
        Command::new(python).args(["-c", &format!("import {package}")]).output().unwrap().status.success()
    };
    let lacking: Vec<&str> = OPTIONAL_PACKAGES.into_iter().filter(|package| !has(package)).collect();
    let files = std::fs::read_dir(root().join("tests/cases")).unwrap().map(|entry| entry.unwrap().path());
    let mut cases: Vec<PathBuf> = files.filter(|path| path.extension().is_some_and(|end| end == "py")).collect();
    cases.sort();
    cases.retain(|case| {
        let text = std::fs::read_to_string(case).unwrap();
        let needed = lacking.iter().find(|package| text.contains(&format!("import {package}")));
        if let Some(package) = needed {
            let note = format!("skipped {}: {python} has no {package}\n", case.display());
            std::io::stderr().write_all(note.as_bytes()).unwrap();
        }
        needed.is_none()
    });
    assert!(cases.len() >= 30);
    cases
}

fn check_against_cpython(python: &str, scripts: &[PathBuf]) {
    let mut check = assert_cmd::Command::new(python);
    let run = Run::of(check.current_dir(root()).envs(private_dirs()).args(["tests/check-cases", BINARY]).args(scripts));
    assert_eq!(run.status, 0, "under {python}:\n{}{}", run.stdout, run.stderr);
}

#[test]
fn every_step_matches_plain_cpython() {
    pythons().iter().for_each(|python| check_against_cpython(python, &cases_for(python)));
}

#[test]
fn no_small_change_in_a_large_heap_is_missed() {
    for (seed, python) in pythons().iter().enumerate() {
        let generator = root().join("tests/python/random_script.py");
        let script = Command::new(python).arg(generator).arg(seed.to_string()).output().unwrap().stdout;
        assert!(script.len() > 1000);
        check_against_cpython(python, &[Scratch::new().file("random_changes.py", script).into()]);
    }
}

/// What each of `statements` prints or raises when it is run after `file`.
fn outcomes(python: &str, file: &str, statements: &[&str]) -> Vec<String> {
    let mut arguments = vec!["export", file, "--format", "report", "--keep-going", "--trust", "--python", python];
    arguments.extend(statements.iter().flat_map(|statement| ["-e", statement]));
    let run = refscope(&arguments);
    assert!(!run.stderr.contains("could not r"), "{file}: {}", run.stderr);
    let steps = run.json()["steps"].as_array().unwrap().clone();
    let typed = &steps[steps.len() - statements.len()..];
    typed.iter().map(|step| format!("{}{}", step["stdout"].as_str().unwrap(), step["error"])).collect()
}

fn reopens_as_it_was(python: &str, case: &Path) {
    let (text, scratch) = (std::fs::read_to_string(case).unwrap(), Scratch::new());
    let (case, snapshot) = (case.to_str().unwrap(), scratch.path("snapshot.json"));
    refscope(&["export", case, "--keep-going", "--python", python, "-o", &snapshot]);
    // A case that ends by printing calls its methods there.
    let invoke = text.lines().last().filter(|line| line.starts_with("print(")).unwrap_or("pass");
    let statements = [DESCRIBE, invoke, DESCRIBE];
    let (original, reopened) = (outcomes(python, case, &statements), outcomes(python, &snapshot, &statements));
    for (original, reopened) in original.iter().zip(&reopened) {
        assert!(original.ends_with("null"), "{case} under {python}: {original}");
        let differing = original.lines().zip(reopened.lines()).find(|(before, after)| before != after);
        assert_eq!((differing, original.len()), (None, reopened.len()), "{case} under {python}");
    }
}

#[test]
fn a_reopened_snapshot_has_the_same_objects_and_its_methods_work() {
    for python in pythons() {
        cases_for(&python).iter().for_each(|case| reopens_as_it_was(&python, case));
    }
}

#[test]
fn a_script_has_the_annotations_of_a_plain_run() {
    let script = "import sys, typing\nlimit: int = 3\nif limit:\n    rate: float = 0.5\nelse:\n    unused: str\n\
                  names: list = []\nprint(typing.get_type_hints(sys.modules['__main__']))\n";
    let scratch = Scratch::new();
    let script = scratch.file("main.py", script);
    for python in pythons() {
        let printed = refscope(&["get", &script, "limit", "--python", &python]).stderr;
        assert_eq!(printed, "{'limit': <class 'int'>, 'rate': <class 'float'>, 'names': <class 'list'>}\n", "{python}");
    }
}

/// Those of the Pythons that have pandas, and with it numpy.
fn pythons_with_pandas() -> Vec<String> {
    let has_case = |python: &String| cases_for(python).iter().any(|case| case.ends_with("pandas_kinds.py"));
    pythons().into_iter().filter(has_case).collect()
}

#[test]
fn the_fields_of_records_and_the_cells_of_tables_have_paths_that_python_accepts() {
    let script = "import numpy as np, pandas as pd\n\
                  rows = np.array([(1, [2.5, 3.5])], dtype=[('id', 'i4'), ('at', 'f8', 2)])\n\
                  frame = pd.DataFrame({'price': [4]}, index=['fig'])\nprices = frame['price']\n";
    let scratch = Scratch::new();
    let script = scratch.file("main.py", script);
    let paths = [
        ("rows[0]['id']", "1"),
        ("rows[0]['at'][1]", "3.5"),
        ("frame.loc['fig', 'price']", "4"),
        ("prices.loc['fig']", "4"),
    ];
    for python in pythons_with_pandas() {
        for (path, value) in paths {
            let run = refscope(&["refs", &script, path, "-e", &format!("print({path})"), "--python", &python]);
            assert_eq!((run.stderr.lines().next(), run.stdout.trim()), (Some(value), path), "{python}");
        }
    }
}

#[test]
fn an_unknown_kind_of_array_is_not_read_and_says_so() {
    let scratch = Scratch::new();
    let script = scratch.file("main.py", std::fs::read(root().join("tests/python/unknown_array.py")).unwrap());
    for python in pythons_with_pandas() {
        let shown = refscope(&["get", &script, "series", "reads", "--python", &python]).ok();
        assert_eq!(shown, "<Series of 2 values, not tracked>\n[]\n");
    }
}

#[test]
fn a_rebuilt_object_does_not_run_its_finalizer_again() {
    let script = "class Lease:\n    def __del__(self):\n        print('released')\nclass Leases(Lease, list): pass\n\
                  held = [Lease(), Leases()]\n";
    let scratch = Scratch::new();
    let (script, snapshot) = (scratch.file("main.py", script), scratch.path("saved.json"));
    for python in pythons() {
        refscope(&["export", &script, "-o", &snapshot, "--python", &python]).ok();
        let statement = "names = [type(one).__name__ for one in held]; held.clear(); Lease(); Leases(); pass";
        let run = refscope(&["get", &snapshot, "names", "--trust", "-e", statement, "--python", &python]);
        assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("['Lease', 'Leases']\n", "released\nreleased\n"));
    }
}

#[test]
fn an_iterator_with_a_half_empty_tuple_inside_can_be_looked_at() {
    let script = "import itertools\npairs = itertools.zip_longest([1], [1, 2])\nnext(pairs)\nlast = next(pairs)\n";
    let scratch = Scratch::new();
    assert_eq!(refscope(&["get", &scratch.file("main.py", script), "last"]).ok(), "(None, 2)\n");
}
