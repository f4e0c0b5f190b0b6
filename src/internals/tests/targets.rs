//! The same checks as in fuzzing, on seeded changes to our own sample files.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::graph::testing::seeded;
use crate::internals;

fn samples(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(format!("{}/tests/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path().display().to_string()).collect();
    files.retain(|file| file.ends_with(".json") && !file.ends_with(".expect.json"));
    files.sort();
    files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

/// Puts some of a file's own strings and numbers in the place of others, so that it mostly stays JSON.
fn shuffled(folder: &str) -> impl Strategy<Value = String> {
    let token = regex::Regex::new(r#""([^"\\]|\\.)*"|\d+"#).unwrap();
    (select(samples(folder)), prop::collection::vec(any::<(Index, Index)>(), 1..4)).prop_map(
        move |(mut text, swaps)| {
            for (from, to) in swaps {
                let tokens: Vec<_> = token.find_iter(&text).map(|found| found.range()).collect();
                let copied = text[from.get(&tokens).clone()].to_owned();
                text.replace_range(to.get(&tokens).clone(), &copied);
            }
            text
        },
    )
}

fn any_json() -> impl Strategy<Value = String> {
    let string = r#""([a-b é😀]|\\["\\/bfnrt]|\\u00[0-9a-fA-F]{2}|\\ud83d\\ude00){0,9}""#;
    let leaf = prop_oneof![string, r"null|true|false|-?(0|[1-9][0-9]{0,25})(\.[0-9]{1,3})?([eE][+-]?[0-9]{1,2})?"];
    leaf.prop_recursive(4, 40, 6, move |value| {
        let entry = (prop_oneof![string, "\"[ab]\""], value.clone()).prop_map(|(key, value)| format!("{key} :{value}"));
        prop_oneof![
            prop::collection::vec(value, 0..6).prop_map(|values| format!("[{}]", values.join(",\r\n"))),
            prop::collection::vec(entry, 0..6).prop_map(|entries| format!("{{\t{}}}", entries.join(","))),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn the_scanner_agrees_with_serde_json(text in any_json(), at: Index, byte: u8) {
        prop_assert!(serde_json::from_str::<serde_json::Value>(&text).is_ok());
        let mut bytes = text.into_bytes();
        internals::scanner(&bytes);
        *at.get_mut(&mut bytes) = byte;
        internals::scanner(&bytes);
    }

    #[test]
    fn damaged_dialects_open_or_are_refused(text in shuffled("graphs")) {
        internals::dialects(text.as_bytes());
    }

    #[test]
    fn damaged_snapshots_open_or_are_refused(text in shuffled("formats")) {
        internals::snapshot(text.as_bytes());
    }

    #[test]
    fn any_text_is_yaml_or_is_refused(text in r#"([-?:,\[\]{}|>'"!#] ?|[&*][ab] |\n *|\r\n|--- |[aé1]|<<|\$ref: '#/a'){0,14}"#) {
        internals::yaml(text.as_bytes());
    }

    #[test]
    fn no_line_of_a_log_is_lost(text in r#"(\{"a": ?[1"\[]?\]?\}?|\[1\]|[x"é] ?|\n|\r\n){0,12}"#) {
        internals::log(text.as_bytes());
    }

    #[test]
    fn edits_are_written_or_refused(text in shuffled("graphs"), choices: [u8; 12]) {
        internals::write_back(&[text.as_bytes(), &choices].concat());
    }

    #[test]
    fn any_text_is_keys(text in "(<([CASx]-){0,2}(.|Enter|Tab|F1[0-9]|lt)>?|.){0,4}") {
        internals::keys(text.as_bytes());
    }

    #[test]
    fn paths_resolve_or_are_refused(text in r#"(a|d|list\(a\.s\)|type\(a\))(\.[bs]|\[(-?[01]|None|a|1, ?'x'|-1\.5)\]|.){0,3}"#) {
        internals::path(text.as_bytes());
    }
}
