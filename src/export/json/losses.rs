//! Says what a file or a graph has that plain JSON does not keep.

use super::homes::{Homes, container, is_list, written_slots};
use crate::graph::python_text::str_repr;
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, Notation, ObjectId, Tag, Value};
use crate::load::{Dialect, Document, Syntax, TextEncoding, has_comment};

/// How often each thing occurs in what is exported.
#[derive(Default)]
struct LossCounts {
    overridden: usize,
    classes: usize,
    tuples_and_sets: usize,
    reprs: usize,
    odd_keys: usize,
    tags: usize,
    merge_keys: usize,
    from_other_files: usize,
}

/// One sentence for what is dropped and one for the way to keep it, or none if the JSON says all.
pub fn losses(document: &Document, root: Value) -> Option<String> {
    let mut dropped = spelling_of_file(document);
    let counts = LossCounts::of(&document.graph, root);
    let mut add = |count: usize, before: &str, noun: &str, after: &str| {
        if count > 0 {
            dropped.push(format!("{before}{}{after}", counted(count, noun)));
        }
    };
    add(counts.overridden, "", "value", " that a duplicate key overrides");
    add(counts.classes, "the class of ", "object", "");
    add(counts.tuples_and_sets, "the type of ", "container", " (tuples and sets become lists)");
    add(counts.reprs, "all but the repr of ", "value", "");
    add(counts.odd_keys, "the type of ", "key", " (each becomes a string)");
    add(counts.tags, "", "type tag", "");
    add(counts.merge_keys, "the meaning of ", "merge key", " (<< becomes an ordinary key)");
    add(counts.from_other_files, "the text of ", "reference", " to other files (their targets are written here)");
    let way_out = match (&document.original, document.dialect) {
        (None, _) => "--format snapshot keeps everything",
        (_, Dialect::Refscope) => "--format snapshot keeps everything, and --format source the file's own text",
        _ => "--format source writes the file as it was, with only your edits",
    };
    (!dropped.is_empty()).then(|| format!("--format json drops {}. {way_out}.", dropped.join("; ")))
}

/// A sentence for the objects whose definition a step has deleted while the file still refers to them.
pub fn moved_definitions(document: &Document, root: Value) -> Option<String> {
    let graph = &document.graph;
    let root = root.as_object().filter(|_| document.position > 0 && document.original.is_some())?;
    let has_references = graph.ids().any(|id| graph.defining_holder(id).is_some());
    if !has_references {
        return None;
    }
    let homes = Homes::find(graph, root, |_| true).ok()?;
    let reference_at_home = |id: ObjectId| {
        let home = homes.home(id)?;
        let value = written_slots(graph, home.holder)[home.index as usize].value;
        let is_in_this_file = graph.spelling(value)?.notation != Notation::OtherFile;
        graph.reference_text(value).filter(|_| is_in_this_file)
    };
    let mut moved = graph.ids().filter_map(reference_at_home);
    let first = str_repr(moved.next()?);
    Some(format!(
        "{} no longer defined but still referred to, such as {first}. Each is written at its first use.",
        match moved.count() {
            0 => "1 object is".to_owned(),
            others => format!("{} objects are", others + 1),
        }
    ))
}

fn spelling_of_file(document: &Document) -> Vec<String> {
    let Some(original) = &document.original else { return Vec::new() };
    let mut dropped = Vec::new();
    if !matches!(document.dialect, Dialect::Plain | Dialect::Pointer | Dialect::Refscope) {
        dropped.push(format!("the {} dialect (shared objects become $ref pointers)", document.dialect));
    }
    if original.syntax == Syntax::Yaml {
        dropped.push("YAML's comments and layout".to_owned());
    } else if original.syntax == Syntax::Json && has_comment(document.graph.source()) {
        dropped.push("the comments".to_owned());
    }
    if original.is_sequence {
        dropped.push("the form of a sequence (its values become one list)".to_owned());
    }
    if original.encoding != TextEncoding::Utf8 {
        dropped.push("the encoding (the result is UTF-8)".to_owned());
    }
    if !document.code.is_empty() {
        dropped.push("the file's code".to_owned());
    }
    dropped
}

impl LossCounts {
    fn of(graph: &Graph, root: Value) -> LossCounts {
        let mut counts = LossCounts::default();
        let mut seen = vec![false; graph.object_count()];
        let mut pending = Vec::new();
        let mut visit = |counts: &mut LossCounts, value: Value, pending: &mut Vec<ObjectId>| {
            counts.count_value(graph, value);
            pending.extend(container(graph, value).filter(|id| !std::mem::replace(&mut seen[id.index()], true)));
        };
        visit(&mut counts, root, &mut pending);
        while let Some(id) = pending.pop() {
            counts.count_container(graph, id);
            for slot in written_slots(graph, id) {
                if graph.kind(id) == Kind::Dict {
                    counts.odd_keys += usize::from(slot.key.tag() != Tag::Str);
                    counts.merge_keys += usize::from(!graph.merged_dicts(slot).is_empty());
                }
                let is_code = slot.value.as_object().is_some_and(|held| graph.kind(held).is_code());
                if !(id == ObjectId::NAMES && is_code) {
                    visit(&mut counts, slot.value, &mut pending);
                }
            }
        }
        counts
    }

    fn count_value(&mut self, graph: &Graph, value: Value) {
        match graph.spelling(value).map(|spelling| spelling.notation) {
            Some(Notation::Tag) => self.tags += 1,
            Some(Notation::OtherFile) => self.from_other_files += 1,
            _ => {}
        }
        match value.as_object() {
            Some(_) if container(graph, value).is_some() => {}
            Some(id) if is_list(graph, id) => self.tuples_and_sets += 1,
            Some(_) => self.reprs += 1,
            None => self.reprs += usize::from(matches!(value.tag(), Tag::Bytes | Tag::Complex)),
        }
    }

    fn count_container(&mut self, graph: &Graph, id: ObjectId) {
        self.overridden += graph.overridden(id).len();
        if graph.class(id).is_some() {
            self.classes += 1;
        } else if is_list(graph, id) && graph.kind(id) != Kind::List {
            self.tuples_and_sets += 1;
        }
        let is_tag = |(name, _): &(String, String)| name == "tag" || name == "$type";
        self.tags += usize::from(graph.detail(id).is_some_and(|detail| detail.facts.iter().any(is_tag)));
    }
}
