//! Files in every dialect, and snapshots, through the real binary.

use std::process::Command;

use crate::support::{BINARY, Run, Scratch, command, refscope, root};

const SAVED: &str = "tests/formats/version1.json";

fn files(folder: &str, ending: &str) -> Vec<String> {
    let names = std::fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    let paths = names.map(|name| format!("{folder}/{}", name.display()));
    paths.filter(|path| path.ends_with(ending) && !path.ends_with(".expect.json")).collect()
}

#[track_caller]
fn python(arguments: &[&str]) -> String {
    let output = Command::new("python3").args(arguments).current_dir(root()).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{stdout}{stderr}");
    stdout
}

#[test]
fn every_sample_has_its_expected_sharing_and_keeps_it_in_a_snapshot() {
    let scratch = Scratch::new();
    for file in files("tests/graphs", ".json") {
        let name = file.rsplit('/').next().unwrap();
        let expectation = std::fs::read(root().join(file.replace(".json", ".expect.json"))).unwrap();
        scratch.file(&name.replace(".json", ".expect.json"), expectation);
        scratch.file(name, refscope(&["export", &file]).ok());
    }
    python(&["tests/graphs/check-graphs", BINARY, "tests/graphs", &scratch.path("")]);
}

#[test]
#[ignore = "needs a python3 with jsonpickle, numpy and pandas"]
fn random_graphs_that_the_real_jsonpickle_wrote_are_read_as_they_were() {
    let scratch = Scratch::new();
    python(&["tests/graphs/make-jsonpickle", &scratch.path(""), "200"]);
    assert_eq!(python(&["tests/graphs/check-graphs", BINARY, &scratch.path("")]), "200 passed, 0 failed\n");
}

#[test]
fn a_check_for_sharing_sees_through_devalue_and_superjson() {
    let devalue = r#"[{"name":1,"a":2,"b":5,"n":6,"self":0},"root",{"tags":3},[4],"x",{"tags":3},1]"#;
    let superjson = r#"{"json":{"name":"root","a":{"tags":["x"]},"b":{"tags":["x"]},"n":1,"self":null},
                        "meta":{"referentialEqualities":[["self"],{"a.tags":["b.tags"]}],"v":1}}"#;
    for input in [devalue, superjson] {
        let run = Run::of(command().args(["shared", "-", "--check"]).write_stdin(input));
        assert_eq!(run.status, 1);
        assert!(run.stdout.contains("  data['a']['tags']\n  data['b']['tags']\n"), "{}", run.stdout);
        assert!(run.stdout.contains("\n  data\n"), "{}", run.stdout);
    }
}

#[test]
fn a_check_for_sharing_says_when_it_cannot_see_references() {
    let jackson = r#"{"@id":1,"name":"u","items":[{"@id":2,"owner":1,"n":"book"}],"fav":2}"#;
    let run = Run::of(command().args(["shared", "-", "--check"]).write_stdin(jackson));
    assert!(run.status == 0 && run.stderr.contains("@id references are not followed"), "{}", run.stderr);
}

#[test]
fn a_file_saved_in_version_1_still_opens_and_undoes() {
    assert_eq!(refscope(&["get", SAVED, "bob.items"]).ok(), "['fig']\n");
    let earlier = refscope(&["export", SAVED, "--at", "3", "--format", "json", "--root", "bob"]).ok();
    assert_eq!(earlier, "{\"items\": []}\n");
    let invoked = refscope(&["get", SAVED, "--trust", "-e", "alice.add('plum')", "bob.items"]).ok();
    assert_eq!(invoked, "['fig', 'plum']\n");
}

#[test]
fn a_file_saved_with_its_history_still_names_the_line() {
    let answer = refscope(&["why", "tests/formats/version1-history.json", "DEFAULTS", "--json"]).json();
    let frame = &answer["writes"][1]["stack"][0];
    assert_eq!((&frame["file"], &frame["line"]), (&"shop.py".into(), &9.into()));
}

#[test]
fn bad_input_exits_2_with_its_place() {
    for (input, message) in [("[1,\n 2 3]", "line 2, column 4: expected , or ]"), ("[1,", "cut short"), ("", "empty")] {
        let run = Run::of(command().args(["export", "-"]).write_stdin(input));
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(message), "{}", run.stderr);
    }
}

#[test]
fn diamonds_are_exported_once_each() {
    let levels: Vec<_> =
        (1..=200).map(|next| format!(r##"[{{"$ref": "#/{next}"}}, {{"$ref": "#/{next}"}}]"##)).collect();
    let input = format!("[{}, []]", levels.join(","));
    for format in ["json", "snapshot"] {
        let output = Run::of(command().args(["export", "-", "--format", format]).write_stdin(input.clone())).ok();
        assert!(output.len() < 3 * input.len());
    }
}

#[test]
#[ignore = "needs a python3 with jsonschema"]
fn snapshots_keep_to_their_schema() {
    const CHECK: &str = "
import json, sys
from jsonschema import Draft202012Validator
def read(path):
    with open(path, encoding='utf-8') as file:
        return json.load(file)
schema = read('docs/snapshot.schema.json')
Draft202012Validator.check_schema(schema)
validator = Draft202012Validator(schema)
assert not validator.is_valid({'refscope': 1, 'names': {'a': [{'$tupel': []}]}})
for path in sys.argv[1:]:
    validator.validate(read(path))
";
    let scratch = Scratch::new();
    let inputs = [files("tests/graphs", ".json"), files("tests/cases", ".py")].concat();
    let save = |(index, input): (usize, &String)| {
        scratch.file(&format!("{index}.json"), refscope(&["export", input, "--keep-going"]).stdout)
    };
    let snapshots: Vec<String> = inputs.iter().enumerate().map(save).collect();
    let arguments = ["-c", CHECK, SAVED, "examples/shop.json"].into_iter().chain(snapshots.iter().map(String::as_str));
    python(&arguments.collect::<Vec<_>>());
}
