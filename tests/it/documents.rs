//! Real documents: references that keep their text, writing back, YAML, logs and references to other files.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, command, root};

const SCHEMAS: &str = "data['components']['schemas']";

fn run(arguments: &[&str]) -> Run {
    Run::of(command().current_dir(root().join("tests/documents")).args(arguments))
}

fn text_of(name: &str) -> String {
    std::fs::read_to_string(root().join("tests/documents").join(name)).unwrap()
}

fn export(name: &str, format: &str, statements: &[&str]) -> Run {
    let statements = statements.iter().flat_map(|statement| ["-e", statement]);
    run(&["export", name, "--format", format].into_iter().chain(statements).collect::<Vec<_>>())
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}

#[test]
fn json_leaves_untouched_references_as_they_were() {
    for name in ["sibling-ref.json", "alias.json", "boolref.json", "selfname.json", "default-key.json"] {
        let mut expected: Value = serde_json::from_str(&text_of(name)).unwrap();
        let exported = export(name, "json", &[]);
        assert_eq!((exported.json(), &*exported.stderr), (expected.clone(), ""), "{name}");
        expected["n"] = json!(1);
        assert_eq!(export(name, "json", &["data['n'] = 1"]).json(), expected, "{name}");
    }
}

#[test]
fn references_keep_their_text_when_python_rebuilds_their_holder() {
    for (name, statement) in [
        ("boolref.json", "data['properties'] = {key: value for key, value in data['properties'].items()}"),
        ("alias.json", "data['paths'] = {key: dict(value) for key, value in data['paths'].items()}"),
    ] {
        let exported = run(&["export", name, "--format", "json", "--root", "data", "-e", statement]);
        assert_eq!(exported.json(), serde_json::from_str::<Value>(&text_of(name)).unwrap());
    }
}

#[test]
fn json_says_what_it_drops() {
    for (name, dropped) in [
        ("dup.json", "1 value that a duplicate key overrides"),
        ("jp-edit.json", "the class of 1 object"),
        ("dotnet.json", "1 type tag"),
        ("flatted.json", "the flatted dialect"),
        ("cycle.json", "the cycle dialect"),
        ("pipeline.yaml", "2 merge keys"),
        ("mixed.log", "the form of a sequence"),
    ] {
        let exported = export(name, "json", &[]);
        assert_has(&exported.stderr, dropped);
        assert_has(&exported.stderr, "--format source");
        assert_eq!(exported.status, 0);
    }
    assert_has(&export("diff-old.json", "json", &[&format!("s = {SCHEMAS}")]).stderr, "--root data");
}

#[test]
fn a_renamed_schema_stays_under_components() {
    let plain = [format!("{SCHEMAS}['Kitten'] = {SCHEMAS}['Cat']"), format!("del {SCHEMAS}['Cat']")];
    let in_python = format!("{SCHEMAS}['Kitten'] = {SCHEMAS}.pop('Cat')");
    for format in ["json", "source"] {
        for statements in [&[&*plain[0], &plain[1]][..], &[&in_python]] {
            let exported = export("diff-old.json", format, statements).json();
            assert_eq!(exported["paths"]["/a"]["schema"], json!({"$ref": "#/components/schemas/Kitten"}));
            assert_eq!(exported["components"]["schemas"]["Kitten"]["title"], "cat");
        }
        let deleted = export("diff-old.json", format, &[&plain[1]]);
        assert_eq!(deleted.json()["paths"]["/a"]["schema"]["title"], "cat");
        assert_has(&deleted.stderr, "no longer defined but still referred to, such as '#/components/schemas/Cat'");
    }
}

#[test]
fn a_shared_list_is_written_again_where_a_schema_would_not_follow_a_pointer() {
    let schema = Scratch::new();
    let schema = schema.file("s.yaml", "properties:\n  a: {enum: &sizes [s, m]}\n  b: {enum: *sizes}\n");
    assert_eq!(export(&schema, "json", &[]).json()["properties"]["b"], json!({"enum": ["s", "m"]}));
}

#[test]
fn a_number_keeps_its_text_when_python_only_moves_it() {
    let numbers = r#""c": 0.1234567890123456789012, "p": 1.10, "b": 1e400"#;
    assert_has(&export("numcopy.json", "json", &["data['d'] = {**data['d'], 'z': 1}"]).ok(), numbers);
    assert_has(&export("numcopy.json", "json", &["data['l'] = sorted(data['d'].values())"]).ok(), "9012, 1.10, 1e400]");
}

#[test]
fn references_are_followed_by_their_place_and_by_the_files_own_name() {
    assert_eq!(run(&["get", "default-key.json", "data['servers']['default']"]).ok(), "{'host': 'h'}\n");
    let holders = |name, path| run(&["refs", name, path, "--holders"]).ok();
    assert_eq!(holders("selfname.json", "data['definitions']['P']"), "data['use']\ndata['definitions']['P']\n");
    let uses = "data['$defs']['any']\ndata['properties']['a']\ndata['properties']['c']['$ref']\n";
    assert_eq!(holders("boolref.json", "data['$defs']['any']"), uses);
}

#[test]
fn other_files_are_read_only_when_asked_and_never_written() {
    assert_eq!(run(&["get", "multi-a.json", "data['b']", "--follow-files"]).ok(), "{'type': 'string'}\n");
    let unasked = run(&["get", "multi-a.json", "data['b']"]);
    assert_has(&unasked.stderr, "--follow-files");
    assert_eq!(unasked.ok(), "{'$ref': 'multi-b.json'}\n");

    let edit = |statement| run(&["export", "multi-a.json", "--follow-files", "--format", "source", "-e", statement]);
    assert_eq!(edit("data['n'] = 1").ok(), "{\"b\":{\"$ref\":\"multi-b.json\"},\"n\":1}\n");
    assert_has(&edit("data['b']['n'] = 1").stderr, "is in another file");
}

#[test]
fn json_writes_another_files_schema_where_the_document_names_it() {
    let scratch = Scratch::new();
    scratch.file("pet.yaml", "type: object");
    let api = scratch.file("api.yaml", "use: {$ref: '#/definitions/Pet'}\ndefinitions:\n  Pet: {$ref: pet.yaml}");
    let expected = json!({"use": {"$ref": "#/definitions/Pet"}, "definitions": {"Pet": {"type": "object"}}});
    assert_eq!(run(&["export", &api, "--follow-files", "--format", "json"]).json(), expected);
}

#[test]
fn yaml_and_logs_open() {
    assert_has(&run(&["shared", "anchors.yaml"]).ok(), "  data['base']\n  data['use']\n");
    for (name, stray) in [("mixed.log", "'Server started'"), ("torn.log", r#"'{"a":2,"b":"cut'"#)] {
        let opened = run(&["get", name, "data"]);
        assert_has(&opened.stderr, "1 stray line");
        assert_has(&opened.ok(), &format!("[{{'a': 1}}, {stray}, {{'a': "));
    }
    assert_eq!(Run::of(command().args(["get", "data"]).write_stdin("a: [1]")).ok(), "{'a': [1]}\n");
}

#[test]
fn with_no_edit_every_document_is_written_back_byte_for_byte() {
    for entry in std::fs::read_dir(root().join("tests/documents")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        for statements in [&[][..], &["unrelated = 1"]] {
            assert_eq!(export(&name, "source", statements).ok(), text_of(&name), "{name}");
        }
    }
}

#[test]
fn a_refused_edit_leaves_the_file_as_it_was() {
    let scratch = Scratch::new();
    let file = scratch.file("a.json", "{ \"a\": [] }");
    let save = |statement| run(&["export", &file, "--format", "source", "-o", &file, "-e", statement]);
    let refused = save("data['b'] = (1,)");
    assert_eq!((refused.status, std::fs::read_to_string(&file).unwrap()), (2, "{ \"a\": [] }".to_owned()));
    assert_has(&refused.stderr, "nothing was written: data['b'] is of type tuple");
    save("data['b'] = 1").ok();
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "{ \"a\": [], \"b\": 1 }");
}

#[test]
fn an_encoding_can_be_named() {
    let scratch = Scratch::new();
    let file = scratch.file("a.json", b"[\"\xe4\xe0\"]");
    assert_eq!(run(&["get", &file, "data", "--encoding", "windows-1251"]).ok(), "['да']\n");
    assert_has(&run(&["get", &file, "data", "--encoding", "klingon"]).stderr, "expected an encoding such as");
}

#[test]
fn text_that_is_no_paste_never_runs() {
    for text in ["level=info\n", "print(1)\n", ">>> print(1)\n{\"a\": 1}\n{\"a\": 2}\n"] {
        let piped = Run::of(command().args(["export", "--format", "report"]).write_stdin(text));
        assert!(!piped.stdout.contains("source"), "{text}");
    }
    assert_eq!(Run::of(command().args(["get", "-", "a"]).write_stdin(">>> a = [1]\n")).ok(), "[1]\n");
}
