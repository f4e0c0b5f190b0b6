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

/// The cases whose packages this Python has. Each one left out is named, past the test harness's capture.
fn cases_for(python: &str) -> Vec<PathBuf> {
    let has = |package: &&str| {
        let find = format!("import importlib.util, sys; sys.exit(not importlib.util.find_spec('{package}'))");
        Command::new(python).args(["-c", &find]).status().unwrap().success()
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
