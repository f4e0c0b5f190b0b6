//! Every puzzle runs, prints or raises what its comments claim, and has a fix that leaves nothing to explain.

use std::collections::BTreeSet;

use crate::findings::{codes, steps};
use crate::support::{refscope, root};

const CODES: [&str; 20] = [
    "shared-default",
    "class-shared",
    "shadowed-class-attribute",
    "shallow-copy",
    "repeated-element",
    "lost-write",
    "rebound-parameter",
    "setter-bypassed",
    "inert-descriptor",
    "late-binding",
    "view-write",
    "none-result",
    "mutated-key",
    "cached-mutable",
    "changed-while-iterating",
    "used-up-iterator",
    "raised-but-changed",
    "missing-protocol",
    "wrong-call",
    "missing-attribute",
];

fn names() -> BTreeSet<String> {
    let files = std::fs::read_dir(root().join("examples/puzzles")).unwrap();
    files.filter_map(|file| Some(file.unwrap().file_name().to_str()?.strip_suffix(".py")?.to_owned())).collect()
}

#[test]
fn every_finding_has_a_puzzle() {
    let names = names();
    assert_eq!(CODES.iter().find(|&&code| !names.contains(code)), None);
}

#[test]
fn every_puzzle_shows_what_it_claims() {
    for name in names() {
        let file = format!("examples/puzzles/{name}.py");
        let script = std::fs::read_to_string(root().join(&file)).unwrap();
        assert!(script.lines().next().unwrap().ends_with('?'), "{name} asks no question");
        let fix = script.find("\n# Fix: ").unwrap_or_else(|| panic!("{name} has no fix"));
        let (mut at, mut found) = (0, BTreeSet::new());
        let steps = steps(&file, &[]);
        for step in &steps {
            let source = step["source"].as_str().unwrap();
            at += script[at..].find(&format!("\n{source}")).unwrap() + 1 + source.len();
            let claim = script[at..].lines().next().and_then(|rest| rest.strip_prefix("  # "));
            let raises = claim.and_then(|claim| claim.strip_prefix("raises "));
            let prints = claim.filter(|_| raises.is_none()).unwrap_or_default();
            assert_eq!(step["stdout"].as_str().unwrap().trim_end(), prints, "{name}: {source}");
            assert_eq!(step["error"]["type"].as_str(), raises, "{name}: {step}");
            assert!(at < fix || codes(step).is_empty(), "{name}: {step}");
            found.extend(codes(step));
        }
        let expected = match &*name {
            "slice-or-view" => "view-write",
            "proxy-or-copy" => "shallow-copy",
            "average-attribute" | "method-for-each" => "missing-attribute",
            "augmented-item" => "raised-but-changed",
            code => code,
        };
        assert_eq!(Vec::from_iter(found), Vec::from_iter(CODES.into_iter().filter(|&code| code == expected)), "{name}");
    }
}

#[test]
fn every_puzzle_is_bundled_under_its_name() {
    for name in names() {
        let file = format!("examples/puzzles/{name}.py");
        let [bundled, on_disk] = [&["--example", &name][..], &[&file]].map(|input| {
            let report = refscope(&[&["export", "--format", "report", "--keep-going"], input].concat()).json();
            let steps = report["steps"].as_array().unwrap().iter();
            steps
                .map(|step| (step["source"].clone(), step["stdout"].clone(), codes(step).join(" ")))
                .collect::<Vec<_>>()
        });
        assert_eq!(bundled, on_disk, "{name}");
    }
}
