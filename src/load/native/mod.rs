//! Our own graph format. docs/format.md describes it.

mod fault;
mod form;
mod objects;
mod timeline;

pub use form::ITEM_KEYS;

use self::fault::{Checked, Fault};
use self::objects::{Objects, Role};
use super::document::{Dialect, Document};
use super::error::{LoadError, quoted};
use super::tree::{Json, Tree};
use crate::graph::python_text::parse_float;
use crate::graph::{Graph, Kind, ObjectId, Tag, Value};

pub const FORMAT_VERSION: u32 = 1;

const SECTIONS: [&str; 9] =
    ["refscope", "$schema", "code", "definitions", "names", "objects", "result", "steps", "position"];

/// The top-level object and the version in it, if that is a number.
fn header(tree: &Tree) -> Option<(ObjectId, Value)> {
    let top = tree.graph.of_kind(tree.root, Kind::Dict)?;
    Some((top, tree.graph.member(top, "refscope").filter(|version| matches!(version.tag(), Tag::Int | Tag::Float))?))
}

/// A count of things called refscope is not a version, so any number but ours needs `names` beside it.
pub fn is_ours(tree: &Tree) -> bool {
    let json = &tree.graph;
    header(tree).is_some_and(|(top, version)| {
        let only_sections = || json.items(top).iter().all(|slot| is_section(json.text(slot.key)));
        is_current(json, version) || json.member(top, "names").is_some() || only_sections()
    })
}

/// A note for a file that would be ours, but for a version that is no number.
pub fn near_miss(tree: &Tree) -> Option<String> {
    let json = &tree.graph;
    let top = json.of_kind(tree.root, Kind::Dict).filter(|_| header(tree).is_none())?;
    json.member(top, "refscope").and(json.of_kind(json.member(top, "names")?, Kind::Dict))?;
    Some("Read as ordinary JSON. In a refscope file, \"refscope\" is the number 1.".to_owned())
}

fn is_current(json: &Graph, version: Value) -> bool {
    parse_float(json.text(version)) == f64::from(FORMAT_VERSION)
}

fn is_section(key: &[u8]) -> bool {
    SECTIONS.iter().any(|section| section.as_bytes() == key)
}

pub fn read(tree: &Tree) -> Result<Document, LoadError> {
    document(tree).map_err(|fault| fault.into_error(&tree.graph))
}

fn document(tree: &Tree) -> Checked<Document> {
    let json = &tree.graph;
    let (top, version) = header(tree).ok_or_else(|| Fault::new(ObjectId(1), "\"refscope\": 1 is missing"))?;
    check_header(json, top, version)?;
    // Without all of its objects, a timeline could not be undone.
    let steps = if tree.cut_short { None } else { section(json, top, "steps", Kind::List)? };
    let names = section(json, top, "names", Kind::Dict)?;
    let mut roles = Vec::from_iter(names.map(|names| (names, Role::Names)));
    roles.extend(section(json, top, "objects", Kind::List)?.map(|table| (table, Role::Values)));
    roles.extend(json.member(top, "result").and_then(Value::as_object).map(|result| (result, Role::Value)));
    roles.extend(steps.iter().flat_map(|&steps| timeline::roles(json, steps)));

    let mut objects = Objects::read(tree, top, &roles)?;
    let result = json.member(top, "result").map_or(Value::NONE, |result| objects.value(result));
    let (steps, position) = match steps {
        Some(steps) => timeline::read(&mut objects, steps, json.member(top, "position"))?,
        None => (Vec::new(), 0),
    };
    let (mut graph, tree_ids) = (objects.graph, objects.sources.into());
    graph.set_result(result);
    let (code, definitions) = (texts(json, top, "code")?.join("\n"), texts(json, top, "definitions")?);
    Ok(Document {
        graph,
        dialect: Dialect::Refscope,
        code,
        definitions,
        steps,
        position,
        tree_ids,
        ..Document::default()
    })
}

fn check_header(json: &Graph, top: ObjectId, version: Value) -> Checked<()> {
    if !is_current(json, version) {
        let is_newer = parse_float(json.text(version)) > f64::from(FORMAT_VERSION);
        let message = format!(
            "format version {} is {}: this refscope reads version {FORMAT_VERSION}. {}",
            json.preview(version, 20),
            if is_newer { "newer" } else { "unknown" },
            if is_newer { "Update it, or pass --dialect plain" } else { "To see the JSON, pass --dialect plain" },
        );
        return Err(Fault::at(top, version, message));
    }
    match json.items(top).iter().find(|slot| !is_section(json.text(slot.key))) {
        Some(slot) => {
            let key = quoted(json.text(slot.key));
            Err(Fault::at(top, slot.key, format!("{key} is no part of a refscope file; values go under \"names\"")))
        }
        None => Ok(()),
    }
}

fn section(json: &Graph, top: ObjectId, key: &str, kind: Kind) -> Checked<Option<ObjectId>> {
    let wanted = if kind == Kind::List { "a list" } else { "an object" };
    let checked =
        |value| json.of_kind(value, kind).ok_or_else(|| Fault::at(top, value, format!("\"{key}\" must be {wanted}")));
    json.member(top, key).map(checked).transpose()
}

/// A section that is a string or a list of strings.
fn texts(json: &Graph, top: ObjectId, key: &str) -> Checked<Vec<String>> {
    let text = |value: Value| match value.tag() {
        Tag::Str => Ok(json.text_lossy(value).into_owned()),
        _ => Err(Fault::at(top, value, format!("\"{key}\" must be a string or a list of strings"))),
    };
    match json.list_member(top, key) {
        Some(list) => json.items(list).iter().map(|slot| text(slot.value)).collect(),
        None => json.member(top, key).into_iter().map(text).collect(),
    }
}
