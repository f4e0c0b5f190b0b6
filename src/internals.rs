//! What the fuzz targets check. Each function takes any bytes, and panics if a promise is broken.

use std::sync::Arc;

use crate::export::{write_json, write_snapshot};
use crate::graph::{Graph, Kind, ObjectId, Progress, Tag, Value};
use crate::load::{Dialect, Document, LoadError, LoadOptions, load};
use crate::tui::parse_keys;

const DIALECTS: [Dialect; 7] = [
    Dialect::Auto,
    Dialect::Jsonpickle,
    Dialect::Jsonpickle1,
    Dialect::Flatted,
    Dialect::Cycle,
    Dialect::Dotnet,
    Dialect::Pointer,
];

fn open(bytes: &[u8], dialect: Dialect, allow_cut_short: bool) -> Result<Document, LoadError> {
    let loaded = load(
        Arc::new(bytes.to_vec()),
        &LoadOptions { dialect, allow_cut_short, ..LoadOptions::default() },
        &Progress::default(),
    );
    let messages = loaded.as_ref().map_or_else(ToString::to_string, |document| document.notes.concat());
    assert!(!messages.contains(|c: char| c.is_control() && c != '\n'), "unsafe message: {messages:?}");
    loaded
}

fn saved(document: &Document) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_snapshot(document, &mut bytes).unwrap();
    bytes
}

/// Whatever serde_json accepts, the scanner reads alike, and plain JSON export writes back alike.
pub fn scanner(bytes: &[u8]) {
    let _ = open(bytes, Dialect::Plain, true);
    let Ok(expected) = serde_json::from_slice::<serde_json::Value>(bytes) else { return };
    if memchr::memmem::find(bytes, b"serde_json::private").is_some() {
        return;
    }
    let graph = open(bytes, Dialect::Plain, false).unwrap().graph;
    let data = graph.attr(ObjectId::NAMES, "data").unwrap();
    assert_eq!(to_serde(&graph, data).to_string(), expected.to_string());
    let mut written = Vec::new();
    write_json(&graph, data, &mut written).unwrap();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&written).unwrap(), expected);
}

/// Recursion is safe on what serde_json has accepted, which is at most 128 deep.
fn to_serde(graph: &Graph, value: Value) -> serde_json::Value {
    let entries = |id| graph.items(id).iter().map(|slot| (graph.text_lossy(slot.key), to_serde(graph, slot.value)));
    match (value.as_object(), value.tag()) {
        (Some(id), _) if graph.kind(id) == Kind::List => entries(id).map(|(_, element)| element).collect(),
        (Some(id), _) => entries(id).collect(),
        (_, Tag::None) => serde_json::Value::Null,
        (_, Tag::True | Tag::False) => (value.tag() == Tag::True).into(),
        (_, Tag::Str) => graph.text_lossy(value).into(),
        _ => serde_json::from_slice(graph.text(value)).unwrap(),
    }
}

/// In every dialect, what opens can be shown, exported, saved and reopened.
pub fn dialects(bytes: &[u8]) {
    DIALECTS.into_iter().filter_map(|dialect| open(bytes, dialect, true).ok()).for_each(exercise);
}

/// The same for our own format, whose timeline must also run both ways.
pub fn snapshot(bytes: &[u8]) {
    open(bytes, Dialect::Auto, true).into_iter().for_each(exercise);
}

fn exercise(mut document: Document) {
    let graph = &document.graph;
    let mut plain = Vec::new();
    write_json(graph, ObjectId::NAMES.into(), &mut plain).unwrap();
    open(&plain, Dialect::Plain, false).unwrap();

    let first = saved(&document);
    serde_json::from_slice::<serde_json::Value>(&first).unwrap();
    let reopened = open(&first, Dialect::Auto, false);
    if document.cut_short.is_none() {
        let (reopened, names) = (reopened.unwrap().graph, graph.attrs(ObjectId::NAMES));
        for (before, after) in names.iter().zip(reopened.attrs(ObjectId::NAMES)) {
            assert_eq!(reopened.preview(after.value, 2000), graph.preview(before.value, 2000));
        }
    }
    let (done, _) = document.steps.split_at(document.position);
    done.iter().rev().for_each(|step| document.graph.apply(&step.patch.inverse()));
    document.steps.iter().for_each(|step| document.graph.apply(&step.patch));
}

/// A path that resolves is written as text that resolves to the same value.
pub fn path(bytes: &[u8]) {
    const NAMES: &str = r##"{"refscope": 1, "names": {
        "a": {"$class": "A", "b": [1, {"$ref": "#/names/a"}], "s": {"$set": [2, {"$tuple": [3]}]}, "not a name": []},
        "d": {"$dict": [["'\"", []], [-1.5, {}], [null, 0], [{"$tuple": [1, "x"]}, []], [{"$ref": "#/names/a"}, []]]}
    }}"##;
    let graph = open(NAMES.as_bytes(), Dialect::Auto, false).unwrap().graph;
    let text = String::from_utf8_lossy(bytes);
    match graph.resolve(&text) {
        Ok(path) => {
            let written = path.text(&graph, &|_| None);
            assert!(graph.same(graph.lookup(&written).unwrap(), graph.lookup(&text).unwrap()), "{written}");
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control), "unsafe message: {error:?}"),
    }
}

/// Any text is a run of keys, and the name under which a key is shown means that key.
pub fn keys(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let keys = parse_keys(&text);
    assert!(keys.len() <= text.chars().count() && keys.is_empty() == text.is_empty());
    for key in keys.into_iter().filter(|key| key.code.as_char().is_none_or(|c| c.is_ascii_lowercase())) {
        let shown = key.to_string();
        assert_eq!(parse_keys(&if key.typed().is_some() { shown } else { format!("<{shown}>") }), [key]);
    }
}

/// The same checks as in fuzzing, on seeded changes to our own sample files.
#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{Index, select};

    use crate::graph::testing::seeded;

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
            let entry =
                (prop_oneof![string, "\"[ab]\""], value.clone()).prop_map(|(key, value)| format!("{key} :{value}"));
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
            super::scanner(&bytes);
            *at.get_mut(&mut bytes) = byte;
            super::scanner(&bytes);
        }

        #[test]
        fn damaged_dialects_open_or_are_refused(text in shuffled("graphs")) {
            super::dialects(text.as_bytes());
        }

        #[test]
        fn damaged_snapshots_open_or_are_refused(text in shuffled("formats")) {
            super::snapshot(text.as_bytes());
        }

        #[test]
        fn any_text_is_keys(text in "(<([CASx]-){0,2}(.|Enter|Tab|F1[0-9]|lt)>?|.){0,4}") {
            super::keys(text.as_bytes());
        }

        #[test]
        fn paths_resolve_or_are_refused(text in r#"(a|d|list\(a\.s\)|type\(a\))(\.[bs]|\[(-?[01]|None|a|1, ?'x'|-1\.5)\]|.){0,3}"#) {
            super::path(text.as_bytes());
        }
    }
}
