//! `refscope diff`.

use std::io::{self, Write};
use std::path::Path;

use clap::ArgMatches;
use serde::Serialize;

use super::arguments::{Diff as Arguments, Running};
use super::batch::{Batch, Printed};
use super::failure::{Ending, Failure, print, tell};
use super::plan::Plan;
use crate::analysis::diff::{Diff, Difference, Excerpts, Sort};
use crate::graph::python_text::{printable, str_repr};
use crate::graph::wording::counted;
use crate::graph::{Graph, Tag, Value};
use crate::workspace::{InputSource, ScriptFile};

const MOST_DIFFERENCES: usize = 100_000;
/// In a deep graph each path is as long as the file, so the listing stops once they are this long together.
const PATH_BYTES: usize = 16 << 20;
/// One long string can stand in any number of slots, so whole values have a bound too.
const VALUE_BYTES: usize = 1 << 30;
const PRINTED_WIDTH: usize = 100;
/// An object is cut to this in JSON, since with its references written out it may be far larger than its file.
const JSON_WIDTH: usize = 2_000;
/// This much of an object's repr is searched for the part that differs.
const SEARCHED_WIDTH: usize = 1 << 16;

#[derive(Serialize)]
struct Listing {
    differences: Vec<JsonDifference>,
    more_differences: bool,
}

/// Scripts rely on the five values of `kind`, so a move and a retargeted reference are told in added fields.
#[derive(Clone, Default, Serialize)]
struct JsonDifference {
    kind: &'static str,
    path: String,
    old: Option<String>,
    new: Option<String>,
    other: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    moved_to: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    moved_from: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    old_target: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    new_target: Option<String>,
}

/// A difference with its paths spelled out.
struct Located {
    sort: Sort,
    values: [Option<Value>; 2],
    path: String,
    /// The second path of a split or join, where an added or removed object is also held, or where a moved one was.
    other: Option<String>,
    /// Where the two targets of a retargeted reference are.
    targets: [Option<String>; 2],
}

pub fn run(arguments: Arguments, matches: &ArgMatches) -> Ending {
    let [old, new] = sources(&arguments, matches)?;
    let Arguments { json, keys, running, .. } = arguments;
    let batches = [open(old, &running)?, open(new, &running)?];
    let graphs = batches.each_ref().map(|batch| batch.workspace.graph());
    let mut diff = Diff::with_id_keys(graphs, MOST_DIFFERENCES, &keys);
    let [code, other_code] = batches.each_ref().map(|batch| &batch.workspace.document().code);
    if code == other_code && !code.is_empty() {
        let differences = diff.differences.iter().filter(|one| !is_from_code(graphs, &diff, one, code));
        diff.differences = differences.copied().collect();
    }
    let located = locate_all(graphs, &diff);
    let has_more = !diff.is_complete || located.len() < diff.differences.len();
    if json {
        let differences = located.iter().flat_map(|one| as_json(graphs, one)).collect();
        print(|out| {
            serde_json::to_writer_pretty(&mut *out, &Listing { differences, more_differences: has_more })?;
            writeln!(out)
        })?;
    } else {
        print(|out| located.iter().try_for_each(|one| write_line(graphs, one, out)))?;
        if has_more {
            tell(&format!("refscope: stopped after {} differences", located.len()));
        }
    }
    Ok(!located.is_empty() || batches.iter().any(|batch| batch.raised))
}

/// The two things to compare, in the order in which they were given.
fn sources(arguments: &Arguments, matches: &ArgMatches) -> Result<[InputSource; 2], Failure> {
    let Arguments { files, module, script_arguments, .. } = arguments;
    if files.iter().filter(|file| *file == Path::new("-")).count() > 1 {
        return Err("only one of the two files can be standard input".into());
    }
    let places = |argument| matches.indices_of(argument).into_iter().flatten();
    let mut placed = Vec::new();
    for (place, file) in places("files").zip(files) {
        placed.push((place, InputSource::named(file, script_arguments)?));
    }
    for (place, name) in places("module").zip(module) {
        placed.push((place, InputSource::Script(ScriptFile::module(name, script_arguments))));
    }
    placed.sort_by_key(|&(place, _)| place);
    let sources: Vec<InputSource> = placed.into_iter().map(|(_, source)| source).collect();
    sources.try_into().map_err(|_| "diff takes two files, as in: refscope diff old.json new.json".into())
}

fn open(source: InputSource, running: &Running) -> Result<Batch, Failure> {
    Batch::run(Plan::for_source(Some(source), running)?, Printed::ToStandardError)
}

/// A file has the names of its code's classes, functions and imports only if it was saved after that code had run.
fn is_from_code(graphs: [&Graph; 2], diff: &Diff, difference: &Difference, code: &str) -> bool {
    let Some(side) = [Sort::Removed, Sort::Added].iter().position(|&sort| sort == difference.sort) else {
        return false;
    };
    let is_code = difference.values[side].and_then(Value::as_object).is_some_and(|id| graphs[side].kind(id).is_code());
    is_code && {
        let name = diff.path(difference.place, side).text(graphs[side], &|_| None);
        code.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
    }
}

fn locate_all(graphs: [&Graph; 2], diff: &Diff) -> Vec<Located> {
    let mut all = Vec::new();
    let mut path_bytes = 0;
    let mut value_bytes = 0;
    for difference in diff.in_order() {
        if path_bytes >= PATH_BYTES || value_bytes >= VALUE_BYTES {
            break;
        }
        let one = locate(graphs, diff, difference);
        path_bytes += one.path.len() + one.targets.iter().chain([&one.other]).flatten().map(String::len).sum::<usize>();
        value_bytes += (0..2).filter_map(|side| Some(graphs[side].text(one.values[side]?).len())).sum::<usize>();
        all.push(one);
    }
    all
}

fn locate(graphs: [&Graph; 2], diff: &Diff, difference: &Difference) -> Located {
    let &Difference { sort, place, values, other } = difference;
    let side = usize::from(sort != Sort::Removed);
    let path = |place, side: usize| diff.path(place, side).text(graphs[side], &|_| None);
    let home = |side: usize| Some(diff.home(graphs[side], place, side)?.text(graphs[side], &|_| None));
    let other = match sort {
        Sort::Added | Sort::Removed => home(side),
        Sort::Moved => Some(path(place, 0)),
        _ => other.map(|other| path(other, side)),
    };
    let targets = if sort == Sort::Retargeted { [0, 1].map(home) } else { [None, None] };
    Located { sort, values, path: path(place, side), other, targets }
}

fn as_json(graphs: [&Graph; 2], located: &Located) -> Vec<JsonDifference> {
    let [old, new] = [0, 1].map(|side| {
        let value = located.values[side]?;
        Some(if value.has_text() { graphs[side].shown(value) } else { graphs[side].preview(value, JSON_WIDTH) })
    });
    let path = located.path.clone();
    let other = located.other.clone();
    let kind = match located.sort {
        Sort::Changed | Sort::Retargeted => "changed",
        Sort::Added => "added",
        Sort::Removed => "removed",
        Sort::Split => "split",
        Sort::Joined => "joined",
        Sort::Moved => {
            let old_path = other.clone().unwrap_or_default();
            let moved_to = Some(path.clone());
            return vec![
                JsonDifference { kind: "removed", path: old_path, old, moved_to, ..JsonDifference::default() },
                JsonDifference { kind: "added", path, new, moved_from: other, ..JsonDifference::default() },
            ];
        }
    };
    let [old_target, new_target] = located.targets.clone();
    vec![JsonDifference { kind, path, old, new, other, old_target, new_target, ..JsonDifference::default() }]
}

fn write_line(graphs: [&Graph; 2], located: &Located, out: &mut dyn Write) -> io::Result<()> {
    let Located { sort, values, path, other, targets } = located;
    let preview =
        |side: usize| values[side].map(|value| graphs[side].preview(value, PRINTED_WIDTH)).unwrap_or_default();
    match (sort, other, targets) {
        (Sort::Split, Some(other), _) => writeln!(out, "! {path}: no longer shared with {other}"),
        (Sort::Joined, Some(other), _) => writeln!(out, "! {path}: now shared with {other}"),
        (Sort::Added, Some(other), _) => writeln!(out, "+ {path}: {}, shared with {other}", preview(1)),
        (Sort::Added, None, _) => writeln!(out, "+ {path}: {}", preview(1)),
        (Sort::Removed, Some(other), _) => writeln!(out, "- {path}: {}, was shared with {other}", preview(0)),
        (Sort::Removed, None, _) => writeln!(out, "- {path}: {}", preview(0)),
        (Sort::Moved, Some(other), _) => writeln!(out, "> {path}: {}, moved from {other}", preview(1)),
        (_, _, [Some(old), Some(new)]) if old != new => writeln!(out, "~ {path}: now refers to {new}, not {old}"),
        (_, _, [_, Some(new)]) => {
            writeln!(out, "~ {path}: refers to another object at {new}: {}", change(graphs, *values))
        }
        _ => writeln!(out, "~ {path}: {}", change(graphs, *values)),
    }
}

/// `old -> new`. Where they are too long to show, it has the parts that differ.
fn change(graphs: [&Graph; 2], values: [Option<Value>; 2]) -> String {
    let values = values.map(|value| value.unwrap_or(Value::NONE));
    let [old, new] = [0, 1].map(|side| graphs[side].preview(values[side], PRINTED_WIDTH));
    let is_cut = old.ends_with('…') || new.ends_with('…');
    let is_one_type = graphs[0].type_name(values[0]) == graphs[1].type_name(values[1]);
    if !(old == new || (is_cut && is_one_type)) {
        return format!("{old} -> {new}");
    }
    let is_string = values[0].tag() == Tag::Str;
    let [old_text, new_text] = [0, 1].map(|side| match values[side].tag() {
        Tag::Str => graphs[side].text(values[side]).to_vec(),
        Tag::Object => graphs[side].preview(values[side], SEARCHED_WIDTH).into_bytes(),
        _ => graphs[side].shown(values[side]).into_bytes(),
    });
    if old_text == new_text {
        return format!("{new}, changed in what is not shown");
    }
    let Excerpts { texts, more } = Excerpts::of([&old_text, &new_text]);
    let [old, new] = texts.map(|text| if is_string { str_repr(text) } else { printable(text) });
    match more {
        0 => format!("{old} -> {new}"),
        _ => format!("{old} -> {new}, and {}", counted(more, "more part")),
    }
}
