//! What the fuzz targets check. Each function takes any bytes, and panics if a promise is broken.

pub(crate) mod edits;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use self::edits::{EditSort, edit};
use crate::export::{source_bytes, write_json, write_snapshot};
use crate::graph::{Graph, Kind, ObjectId, Progress, Tag, Value};
use crate::load::{Dialect, Document, LoadError, LoadOptions, load};
use crate::tui::parse_keys;

const DIALECTS: [Dialect; 10] = [
    Dialect::Auto,
    Dialect::Jsonpickle,
    Dialect::Jsonpickle1,
    Dialect::Jsonpickle2,
    Dialect::Flatted,
    Dialect::Devalue,
    Dialect::Superjson,
    Dialect::Cycle,
    Dialect::Dotnet,
    Dialect::Pointer,
];

fn open(bytes: &[u8], dialect: Dialect, allow_cut_short: bool) -> Result<Document, LoadError> {
    open_with(bytes, &LoadOptions { dialect, allow_cut_short, ..LoadOptions::default() })
}

fn named(name: &str) -> LoadOptions {
    LoadOptions { path: Some(name.into()), ..LoadOptions::default() }
}

fn open_with(bytes: &[u8], options: &LoadOptions) -> Result<Document, LoadError> {
    let loaded = load(Arc::new(bytes.to_vec()), options, &Progress::default());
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
    if let Ok(document) = open(bytes, Dialect::Auto, true) {
        exercise(document);
    }
}

/// The two dialects that JavaScript libraries write with types, which random input seldom passes for.
pub fn javascript(bytes: &[u8]) {
    for dialect in [Dialect::Devalue, Dialect::Superjson] {
        if let Ok(document) = open(bytes, dialect, true) {
            exercise(document);
        }
    }
}

/// What opens as YAML can be shown, exported, saved and reopened.
pub fn yaml(bytes: &[u8]) {
    if let Ok(document) = open_with(bytes, &named("input.yaml")) {
        exercise(document);
    }
}

/// Any text opens as a log, and each of its lines that is neither blank nor a comment gives an element.
pub fn log(bytes: &[u8]) {
    let _ = open_with(bytes, &named("input.log"));
    let options = LoadOptions { dialect: Dialect::Plain, is_log: true, ..LoadOptions::default() };
    let Ok(document) = open_with(bytes, &options) else { return };
    let graph = &document.graph;
    let elements = graph.items(graph.attr(ObjectId::NAMES, "data").unwrap().as_object().unwrap()).len();
    let lines = graph.source().split(|&byte| byte == b'\n');
    let begins_with_content = |line: &&[u8]| line.first().is_some_and(|&byte| byte.is_ascii_graphic() && byte != b'/');
    assert!(elements >= lines.filter(begins_with_content).count());
    exercise(document);
}

/// The last twelve bytes choose three edits of the file before them. What is written opens again with the same values.
pub fn write_back(bytes: &[u8]) {
    let Some((file, choices)) = bytes.split_last_chunk::<12>() else { return };
    let options = named(["input.json", "input.yaml", "input.log", "input"][usize::from(choices[0] / 64)]);
    let Ok(mut document) = open_with(file, &options) else { return };
    assert_eq!(**source_bytes(&document).unwrap(), *file);
    for step in choices.chunks_exact(4) {
        edit(&mut document, EditSort::ALL[usize::from(step[0]) % EditSort::ALL.len()], [step[1], step[2], step[3]]);
    }
    let written = match source_bytes(&document) {
        Ok(written) => written,
        Err(refusal) => return assert!(!refusal.to_string().contains(|c: char| c.is_control() && c != '\n')),
    };
    // A sequence that is left with one value reads as that value, and a `$ref` left with no siblings as its target.
    let shown = |document: &Document| document.graph.lookup("data").map(|data| document.graph.repr(data)).ok();
    let is_sequence = document.original.as_ref().is_some_and(|original| original.is_sequence);
    if !is_sequence && matches!(document.dialect, Dialect::Plain | Dialect::Flatted | Dialect::Dotnet) {
        assert_eq!(shown(&open_with(&written, &options).unwrap()), shown(&document));
    }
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
