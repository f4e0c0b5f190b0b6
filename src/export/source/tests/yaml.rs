//! YAML: what exactly is written.

use super::*;

const PIPELINE: &str = include_str!("../../../../tests/documents/pipeline.yaml");

fn changed(old: &str, new: &str) -> String {
    assert!(PIPELINE.contains(old), "{old}");
    PIPELINE.replacen(old, new, 1)
}

#[test]
fn a_changed_value_keeps_its_quotes_tag_and_comment() {
    assert_edits(
        "a.yaml",
        &[
            (PIPELINE, "data['name'] = 'store'", &changed("name: shop", "name: store")),
            (PIPELINE, "data['name'] = 'no'", &changed("name: shop", "name: \"no\"")),
            (PIPELINE, "data['defaults']['image'] = 'rust'", &changed("\"python:3.11\"", "\"rust\"")),
            (PIPELINE, "data['defaults']['tags'][1] = \"it's\"", &changed("'linux'", "'it''s'")),
            (PIPELINE, "data['jobs']['test']['bucket'] = 'Logs'", &changed("Artifacts", "Logs")),
            (PIPELINE, "data['jobs']['test']['limit'] = 1.5", &changed("limit:", "limit: 1.5")),
            (
                PIPELINE,
                "data['jobs']['lint']['script'] = 'a\\n\\nb\\n'",
                &changed("ruff check\n      mypy", "a\n\n      b"),
            ),
            ("é: &v 1\nb: *v\n", "data['é'] = 2", "é: &v 2\nb: 1\n"),
            ("a: 0x1F\r\nb: ~\r\nc: 1\r\n", "data['c'] = 1e999", "a: 0x1F\r\nb: ~\r\nc: .inf\r\n"),
        ],
    );
}

#[test]
fn entries_are_added_removed_and_moved_in_blocks() {
    assert_edits(
        "a.yaml",
        &[
            (PIPELINE, "data['env'] = {'A': [1, {'b': 2}]}", &format!("{PIPELINE}env:\n  A:\n    - 1\n    - b: 2\n")),
            (PIPELINE, "del data['defaults']['retries']", &changed("  retries: 2\n", "")),
            (PIPELINE, "del data['jobs']['test']['needs'][0]", &changed("    - lint  # only this\n", "")),
            (PIPELINE, "data['jobs']['test']['needs'].append('x')", &changed("true}\n", "true}\n    - x\n")),
            (PIPELINE, "data['defaults']['tags'].append('a, b')", &changed("'linux']", "'linux', \"a, b\"]")),
            ("a:\n- 1\nb: 2 # two\n", "del data['a'][0] ; data['c'] = 3", "a: []\nb: 2 # two\nc: 3\n"),
            ("a:\n  x: 1 # one\n  y: |\n    z\n", "data = [data['a']]", "- x: 1 # one\n  y: |\n    z\n"),
            ("# top\na: 1\n---\nb: 2\n", "data.append({'c': 3})", "# top\na: 1\n---\nb: 2\n---\nc: 3\n"),
            ("a: |\n  x\nb: 1", "del data['b']", "a: |\n  x\n"),
            ("a: 1\n...\nb: 2\n", "data[1]['b'] = 3", "a: 1\n...\nb: 3\n"),
            ("a: 1\n---\nb: 2\n---\nc: 3\n", "del data[1]", "a: 1\n---\nc: 3\n"),
        ],
    );
}

#[test]
fn sharing_is_written_with_anchors() {
    assert_edits(
        "a.yaml",
        &[
            ("a:\n  x: 1\n", "data['b'] = data['a']", "a: &id001\n  x: 1\nb: *id001\n"),
            ("a: &a\n  x: 1\nb:\n  c: *a\nd: *a\n", "del data['a']", "b:\n  c: &a\n    x: 1\nd: *a\n"),
            ("a: &a [1]\nb: *a\n", "data['a'] = [2]", "a: [2]\nb: &a [1]\n"),
            (
                "openapi: 3.0.0\nuse:\n  $ref: '#/s/A'\ns:\n  A:\n    n: 1\n",
                "data['s']['B'] = data['s']['A'] ; del data['s']['A'] ; data['too'] = data['use']",
                "openapi: 3.0.0\nuse:\n  $ref: '#/s/B'\ns:\n  B:\n    n: 1\ntoo:\n  $ref: \"#/s/B\"\n",
            ),
        ],
    );
}

#[test]
fn blocks_nested_past_the_limit_are_refused() {
    assert_refused("a.yaml", &format!("- 1\n{}x", "- ".repeat(50_000)), "data[0] = 2", "more than 1000 blocks");
}
