//! `refscope diff`.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::arguments::{Diff as Arguments, Running};
use super::batch::{Batch, Printed};
use super::failure::{Ending, Failure, print, tell};
use super::plan::Plan;
use crate::analysis::diff::{Diff, Difference, Sort};
use crate::graph::{Graph, Value};
use crate::workspace::Source;

const MOST_DIFFERENCES: usize = 100_000;
/// In a deep graph each path is as long as the file, so the listing stops once they are this long together.
const PATH_BYTES: usize = 16 << 20;
const PRINTED_WIDTH: usize = 100;
const JSON_WIDTH: usize = 2_000;

#[derive(Serialize)]
struct Listing {
    differences: Vec<Entry>,
    more_differences: bool,
}

#[derive(Serialize)]
struct Entry {
    kind: Sort,
    path: String,
    old: Option<String>,
    new: Option<String>,
    other: Option<String>,
}

pub fn run(Arguments { old, new, json, running, .. }: Arguments) -> Ending {
    if old == Path::new("-") && new == old {
        return Err("only one of the two files can be standard input".into());
    }
    let batches = [open(&old, &running)?, open(&new, &running)?];
    let graphs = batches.each_ref().map(|batch| batch.workspace.graph());
    let mut diff = Diff::of(graphs, MOST_DIFFERENCES);
    let [code, other_code] = batches.each_ref().map(|batch| &batch.workspace.document().code);
    if code == other_code && !code.is_empty() {
        let differences = diff.differences.iter().filter(|one| !is_from_code(graphs, &diff, one, code));
        diff.differences = differences.copied().collect();
    }
    let mut bytes = 0;
    let entries = diff
        .in_order()
        .into_iter()
        .map(|one| describe(graphs, &diff, one, if json { JSON_WIDTH } else { PRINTED_WIDTH }));
    let within_bounds = |entry: &Entry| {
        let before = bytes;
        bytes += entry.path.len() + entry.other.as_ref().map_or(0, String::len);
        before < PATH_BYTES
    };
    let differences: Vec<Entry> = entries.take_while(within_bounds).collect();
    let listing =
        Listing { more_differences: !diff.is_complete || differences.len() < diff.differences.len(), differences };
    print(|out| match json {
        true => serde_json::to_writer_pretty(&mut *out, &listing).map_err(io::Error::from).and_then(|()| writeln!(out)),
        false => listing.differences.iter().try_for_each(|entry| write_line(entry, out)),
    })?;
    if listing.more_differences && !json {
        tell(&format!("refscope: stopped after {} differences", listing.differences.len()));
    }
    Ok(!listing.differences.is_empty() || batches.iter().any(|batch| batch.raised))
}

fn open(path: &Path, running: &Running) -> Result<Batch, Failure> {
    Batch::run(Plan::for_source(Some(Source::named(path, &[])?), running)?, Printed::ToStandardError)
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

fn describe(graphs: [&Graph; 2], diff: &Diff, difference: &Difference, width: usize) -> Entry {
    let side = usize::from(difference.sort != Sort::Removed);
    let path = |place| diff.path(place, side).text(graphs[side], &|_| None);
    let [old, new] = [0, 1].map(|side| difference.values[side].map(|value| graphs[side].preview(value, width)));
    Entry { kind: difference.sort, path: path(difference.place), old, new, other: difference.other.map(path) }
}

fn write_line(Entry { kind, path, old, new, other }: &Entry, out: &mut dyn Write) -> io::Result<()> {
    let (old, new) = (old.as_deref().unwrap_or_default(), new.as_deref().unwrap_or_default());
    match (kind, other) {
        (Sort::Split, Some(other)) => writeln!(out, "! {path}: no longer shared with {other}"),
        (Sort::Joined, Some(other)) => writeln!(out, "! {path}: now shared with {other}"),
        (Sort::Added, Some(other)) => writeln!(out, "+ {path}: {new}, shared with {other}"),
        (Sort::Added, None) => writeln!(out, "+ {path}: {new}"),
        (Sort::Removed, Some(other)) => writeln!(out, "- {path}: {old}, was shared with {other}"),
        (Sort::Removed, None) => writeln!(out, "- {path}: {old}"),
        _ => writeln!(out, "~ {path}: {old} -> {new}"),
    }
}
