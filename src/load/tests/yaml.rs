//! YAML: its scalars, its sharing, and its errors.

use super::variations::encodings;
use super::*;

const PIPELINE: &str = include_str!("../../../tests/documents/pipeline.yaml");

#[track_caller]
fn yaml(text: impl AsRef<[u8]>) -> Document {
    try_open_named("a.yaml", text).unwrap()
}

#[test]
fn scalars_follow_the_core_schema() {
    for (text, expected) in [
        ("[~, Null, TRUE, yes, off, 2024-01-02, 1:30]", "[None, None, True, 'yes', 'off', '2024-01-02', '1:30']"),
        (
            "[+1, 007, 0x1F, 0o17, 1_000, -0x1, 1.10, .5, 1., 1e3, -.inf]",
            "[1, 7, 31, 15, '1_000', '-0x1', 1.10, 0.5, 1.0, 1e3, -inf]",
        ),
        ("['1', \"\\u00e9\", !!str 1, !!float 1, ! 1, ., +, 1e, '']", "['1', 'é', '1', 1.0, '1', '.', '+', '1e', '']"),
        ("200: a\n'200': b\ntrue:\n~: c", "{200: 'a', '200': 'b', True: None, None: 'c'}"),
        ("a: |\n  x\n  y\nb: >-\n  x\n  y\n", "{'a': 'x\\ny\\n', 'b': 'x y'}"),
    ] {
        let document = yaml(text);
        assert_eq!((&*document.at("data"), document.notes.len()), (expected, 0));
    }
}

#[test]
fn aliases_and_merge_keys_share_and_are_never_expanded() {
    let document = yaml(PIPELINE);
    assert!(document.is_one("data['jobs']['lint']['<<']", "data['defaults']"));
    let alias = document.graph.lookup("data['jobs']['lint']['<<']").unwrap();
    assert_eq!(document.graph.reference_name(alias).unwrap(), "*defaults");
    assert!(yaml("&a [*a]").is_one("data", "data[0]"));

    let levels: String = (1..100).map(|n| format!("l{n}: &l{n} [{}]\n", format!("*l{},", n - 1).repeat(9))).collect();
    assert_eq!(yaml(format!("l0: &l0 [x]\n{levels}")).graph.object_count(), 102);
}

#[test]
fn a_path_finds_a_merged_key() {
    let document = yaml("a: &a {x: 1, y: 1}\nb: &b {<<: *a, y: 2}\nc: &c {<<: [*b, {z: 3, y: 4}, *c], w: 5}");
    assert_eq!(["x", "y", "z", "w"].map(|key| document.at(&format!("data['c']['{key}']"))), ["1", "2", "3", "5"]);
    assert!(document.graph.lookup("data['c']['v']").is_err());
}

#[test]
fn several_documents_are_a_list_and_each_has_its_own_references() {
    let document = yaml("a: []\nb: {$ref: '#/a'}\n---\na: []\nb:\n  $ref: '#/a'\n");
    assert!(document.is_one("data[1]['a']", "data[1]['b']") && !document.is_one("data[0]['a']", "data[1]['a']"));
    assert_has(&document.notes[0], "2 documents");
    assert_eq!((document.format_name(), yaml("# nothing").at("data")), ("yaml, pointer".into(), "[]".into()));
}

#[test]
fn a_pointer_passes_aliases_and_keys_that_are_numbers() {
    let document = yaml("r: &r {200: {x: 1}}\nagain: *r\nuse: &use {$ref: '#/again/200'}\ntoo: *use");
    assert!(document.is_one("data['use']", "data['r'][200]") && document.is_one("data['too']", "data['use']"));
}

#[test]
fn an_unknown_tag_is_a_fact() {
    let document = yaml("a: !Ref b\nc: !!python/object/apply:os.system [exit]");
    let graph = &document.graph;
    assert_eq!((&*document.at("data"), graph.object_count()), ("{'a': 'b', 'c': ['exit']}", 3));
    assert_eq!(graph.yaml_tag(graph.lookup("data['a']").unwrap()), Some(&b"!Ref"[..]));
    let list = graph.lookup("data['c']").unwrap().as_object().unwrap();
    assert_eq!(graph.detail(list).unwrap().facts[0].1, "!!python/object/apply:os.system");
}

#[test]
fn duplicate_keys_and_keys_that_python_cannot_have_are_noted() {
    let document = yaml("a: 1\na: 2\nb: {{ name }}");
    assert_eq!(document.at("data"), "{'a': 2, 'b': {'{ name }': None}}");
    assert_has(&document.notes.concat(), "1 duplicate key");
    assert_has(&document.notes.concat(), "1 key made of a list or a mapping");
}

#[test]
fn variations_read_as_the_clean_file_does() {
    let text = PIPELINE.replace("shop", "café 東京");
    let expected = yaml(&text).at("data");
    for variation in
        [text.clone(), text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("%YAML 1.2\n---\n{text}...\n")]
    {
        for bytes in encodings(&variation) {
            assert_eq!(yaml(&bytes).at("data"), expected);
            assert_eq!(open(&bytes).at("data"), expected, "with no name to go by");
        }
    }
    assert_has(&try_open_named("a.json", &text).unwrap().notes[0], "Read as YAML");
}

#[test]
fn errors_have_their_place_and_limits_apply() {
    let refusal = |text: &str| try_open_named("a.yml", text).err().unwrap();
    assert_has(&refusal("é: 1\né: b: c\n"), "line 2, column 5: not valid YAML");
    assert_has(&refusal("a: *b"), "line 1, column 4");
    assert_has(&refusal(&format!("a: {}", "[".repeat(300))), "limit of 255 levels");
    assert_has(&refusal(" \n"), "the file is empty");
    assert_eq!(yaml("- ".repeat(50_000) + "a").graph.object_count(), 50_001);

    let graph = crate::graph::Graph::new(Arc::new("- 1\n".repeat(50_000).into_bytes()));
    let refused = crate::load::yaml::read::<()>(graph, 10_000, &Progress::default()).err().unwrap();
    assert_has(&refused.to_string(), "more values than its limit");
}
