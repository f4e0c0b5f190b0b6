//! Seeded edits of seeded files: what is written reads back as the edited graph.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::export::source::SourceRefusal;
use crate::export::write_json;
use crate::graph::testing::{any_graph, outline, seeded};
use crate::graph::{Graph, ObjectId};
use crate::internals::edits::{EditSort, edit};

type Edits = Vec<(EditSort, [u8; 3])>;

fn any_edits(may_share: bool) -> impl Strategy<Value = Edits> {
    let sorts: Vec<EditSort> = EditSort::ALL.into_iter().filter(|&sort| may_share || sort != EditSort::Share).collect();
    prop::collection::vec((select(sorts), any::<[u8; 3]>()), 1..5)
}

/// A list or dict with blanks, comments, trailing commas and duplicate keys wherever they may be.
fn any_json(blanks: &'static [&'static str]) -> impl Strategy<Value = String> {
    let leaf = select(&["null", "true", "1.10", "-3", "\"x\"", "\"\\u00e9\\n\"", "\"\"", "[]", "{ }"][..]);
    let container = move |value: BoxedStrategy<String>| {
        let entry = ("[a-e]", select(blanks), value, select(blanks));
        (any::<bool>(), prop::collection::vec(entry, 1..5), any::<bool>()).prop_map(|(is_dict, entries, has_comma)| {
            let written = |(key, before, value, after): &(String, &str, String, &str)| match is_dict {
                true => format!("{before}\"{key}\": {value}{after}"),
                false => format!("{before}{value}{after}"),
            };
            let body = entries.iter().map(written).collect::<Vec<_>>().join(",") + if has_comma { "," } else { "" };
            if is_dict { format!("{{{body}}}") } else { format!("[{body}]") }
        })
    };
    container(leaf.prop_map(str::to_owned).prop_recursive(3, 20, 4, container).boxed())
}

/// A block mapping, with sequences, brackets, comments and every style of scalar inside it.
fn any_yaml() -> impl Strategy<Value = String> {
    let leaves =
        &["", " ~", " plain é", " 'it''s' # why", " \"x\"", " 0x1F", " |\n  a\n  b", " !Ref x", " [a, {b: c}]", " {}"];
    let block = |value: BoxedStrategy<String>, is_dict: BoxedStrategy<bool>| {
        (is_dict, prop::collection::vec((select(&["", "", "# note\n", "\n"][..]), value), 1..4)).prop_map(
            |(is_dict, entries)| {
                let lines = entries.iter().zip('a'..).map(|((before, value), key)| match is_dict {
                    true => format!("{before}{key}:{value}"),
                    false => format!("{before}-{value}"),
                });
                lines.collect::<Vec<_>>().join("\n")
            },
        )
    };
    let value = select(&leaves[..]).prop_map(str::to_owned).prop_recursive(3, 20, 3, move |value| {
        block(value, any::<bool>().boxed()).prop_map(|text| format!("\n{text}").replace('\n', "\n  "))
    });
    block(value.boxed(), Just(true).boxed()).prop_map(|text| text + "\n")
}

fn as_json(graph: &Graph, path: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_json(graph, graph.lookup(path).unwrap(), &mut bytes).unwrap();
    bytes
}

fn has_dollar_key(graph: &Graph) -> bool {
    graph.ids().any(|id| graph.items(id).iter().any(|slot| graph.text(slot.key).starts_with(b"$")))
}

/// Touching changes no byte. After the edits, the file opens as the edited graph, and keeps its dialect.
fn check(name: &str, text: &[u8], edits: &Edits) -> Result<(), TestCaseError> {
    let written =
        |document: &Document| source_bytes(document).map_err(|refusal| TestCaseError::fail(refusal.to_string()));
    let mut document = open(name, text);
    edit(&mut document, EditSort::Touch, [0; 3]);
    prop_assert_eq!(String::from_utf8_lossy(&written(&document)?).into_owned(), String::from_utf8_lossy(text));
    for &(sort, choices) in edits {
        edit(&mut document, sort, choices);
    }
    let data = document.graph.attr(ObjectId::NAMES, "data").and_then(|data| data.as_object()).unwrap();
    prop_assume!(!document.original.as_ref().unwrap().is_sequence || document.graph.items(data).len() > 1);
    let bytes = written(&document)?;
    prop_assert_eq!(
        outline(&open(name, &bytes).graph),
        outline(&document.graph),
        "{}",
        String::from_utf8_lossy(&bytes)
    );
    Ok(())
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn edited_json_reads_back(text in any_json(&["", " ", "\n  ", " /* , */ ", " // ]\r\n"]), edits in any_edits(false)) {
        check("a.json", text.as_bytes(), &edits)?;
    }

    #[test]
    fn edited_lines_read_back(lines in prop::collection::vec(any_json(&["", " "]), 2..5), has_stray: bool, edits in any_edits(false)) {
        let text = lines.join("\n") + if has_stray { "\nstray {\n{}\n{}\n{}\n{}\n{}" } else { "\n" };
        check("a.log", text.as_bytes(), &edits)?;
    }

    #[test]
    fn edited_yaml_reads_back(documents in prop::collection::vec(any_yaml(), 1..3), edits in any_edits(true)) {
        prop_assume!(documents.len() == 1 || edits.iter().all(|&(sort, _)| sort != EditSort::Share));
        check("a.yaml", documents.join("---\n").as_bytes(), &edits)?;
    }

    #[test]
    fn edited_pointer_files_read_back_in_both_formats(graph in any_graph(), edits in any_edits(true)) {
        let text = as_json(&graph, "a");
        if has_dollar_key(&graph) || memchr::memmem::find(&text, b"$ref").is_none() {
            return Ok(());
        }
        check("a.json", &text, &edits)?;

        let mut document = open("a.json", &text);
        prop_assert_eq!(as_json(&document.graph, "data"), text);
        for &(sort, choices) in &edits {
            edit(&mut document, sort, choices);
        }
        prop_assert_eq!(outline(&open("a.json", &as_json(&document.graph, "data")).graph), outline(&document.graph));
    }
}

/// Each sample of each dialect, with each of its first plain values changed in turn.
#[test]
fn a_value_can_be_changed_in_every_dialect() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/graphs")).unwrap();
    let mut faults = Vec::new();
    for path in folder.map(|entry| entry.unwrap().path()) {
        let (name, text) = (path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap_or_default());
        let options = LoadOptions::default();
        if !name.ends_with(".json")
            || name.ends_with(".expect.json")
            || load(text.clone().into(), &options, &Progress::default()).is_err()
        {
            continue;
        }
        for choices in (0..6).flat_map(|holder| (0..3).map(move |slot| [holder, slot, 4])) {
            let mut document = open(name, &text);
            edit(&mut document, EditSort::ChangeScalar, choices);
            match source_bytes(&document) {
                Ok(bytes) if outline(&open(name, &bytes).graph) == outline(&document.graph) => {}
                // Here superjson's meta has a say in the value of a slot, and meta is never edited.
                Err(SourceRefusal::ReadsBackOtherwise { .. }) if name.starts_with("superjson_dedupe") => {}
                other => faults.push(format!("{name} {choices:?}: {:?}", other.err().map(|error| error.to_string()))),
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
