//! `refscope shared`.

use std::io::{self, Write};

use clap::ArgMatches;
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::arguments::Shared;
use super::batch::{Batch, Printed};
use super::failure::{Ending, Failure, print, tell};
use super::lookup::locate;
use super::plan::{Plan, paths_after_file};
use crate::analysis::paths::{PathFinder, REPORTED_PATHS};
use crate::analysis::sharing::{Overlap, all_shared, all_unchecked};
use crate::graph::python_text::printable;
use crate::graph::wording::counted;
use crate::graph::{Graph, ObjectId};

const PRINTED_PATHS: usize = 8;
/// How many objects that could not be looked into are named on standard error, and in the JSON.
const PRINTED_UNCHECKED: usize = 3;
const LISTED_UNCHECKED: usize = 100;
/// Once the paths given are this long together, objects are listed without theirs: in a deep graph each is as long as
/// the file.
const PATH_BYTES: usize = 16 << 20;

#[derive(Serialize)]
struct SharedObject<'g> {
    id: u32,
    #[serde(rename = "type")]
    type_name: &'g str,
    #[serde(skip_serializing_if = "Option::is_none")]
    holders: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inside: Option<u32>,
    paths: Vec<String>,
    more_paths: bool,
}

#[derive(Default)]
struct Listing<'g> {
    shared: Vec<SharedObject<'g>>,
    /// The path and the type of the first objects that may hold more than the graph shows.
    unchecked: Vec<(String, &'g str)>,
    unchecked_count: usize,
}

pub fn run(Shared { mut input, paths, check, json }: Shared, matches: &ArgMatches) -> Ending {
    let paths = paths_after_file(&mut input, paths);
    if ![0, 2].contains(&paths.len()) {
        return Err(
            "shared takes a FILE and no path or two, as in: refscope shared copies.py original duplicate".into()
        );
    }
    let Batch { workspace, raised } =
        Batch::run(Plan::new(input, matches)?.revealing(&paths), Printed::ToStandardError)?.reaching(&paths)?;
    let graph = workspace.graph();
    let finder = PathFinder::new(graph, workspace.referrers());
    let listing = match &paths[..] {
        [first, second] => held_by_both(graph, &finder, [first, second], json)?,
        _ => held_twice(graph, &finder, if json { REPORTED_PATHS } else { PRINTED_PATHS }),
    };
    print(|out| if json { write_json(&listing, out) } else { write_text(graph, &listing.shared, out) })?;
    if listing.shared.is_empty() && !json {
        tell_of_nothing_shared(&listing, check);
    }
    Ok(raised || (check && !listing.shared.is_empty()))
}

/// A check that passes is silent only if it looked at everything.
fn tell_of_nothing_shared(listing: &Listing<'_>, is_check: bool) {
    if !is_check {
        let limit = if listing.unchecked.is_empty() { "" } else { ", as far as could be checked" };
        tell(&format!("refscope: no mutable object is shared{limit}"));
    }
    for (path, type_name) in listing.unchecked.iter().take(PRINTED_UNCHECKED) {
        tell(&format!("refscope: not checked: what {path} ({}) holds", printable(type_name)));
    }
    if let Some(more @ 1..) = listing.unchecked_count.checked_sub(PRINTED_UNCHECKED) {
        tell(&format!("refscope: not checked: {} like those", counted(more, "more object")));
    }
}

fn entry(graph: &Graph, id: ObjectId) -> SharedObject<'_> {
    SharedObject {
        id: id.0,
        type_name: graph.type_name(id.into()),
        holders: None,
        inside: None,
        paths: Vec::new(),
        more_paths: true,
    }
}

fn held_twice<'g>(graph: &'g Graph, finder: &PathFinder<'_>, limit: usize) -> Listing<'g> {
    let (mut entries, mut bytes) = (Vec::new(), 0);
    for shared in all_shared(graph) {
        let (paths, more_paths) =
            if bytes < PATH_BYTES { finder.spellings(shared.id, limit) } else { (Vec::new(), true) };
        bytes += paths.iter().map(String::len).sum::<usize>();
        entries.push(SharedObject { holders: Some(shared.holders), paths, more_paths, ..entry(graph, shared.id) });
    }
    let unchecked = all_unchecked(graph);
    let named = unchecked.iter().take(LISTED_UNCHECKED).map(|&id| (finder.name(id), graph.type_name(id.into())));
    Listing { shared: entries, unchecked: named.collect(), unchecked_count: unchecked.len() }
}

/// Each entry has one path from each side. Those inside another shared object have theirs only if `with_inner`.
fn held_by_both<'g>(
    graph: &'g Graph,
    finder: &PathFinder<'_>,
    paths: [&String; 2],
    with_inner: bool,
) -> Result<Listing<'g>, Failure> {
    let starts = [locate(graph, paths[0])?.0, locate(graph, paths[1])?.0];
    let [Some(first), Some(second)] = starts.each_ref().map(|start| start.value(graph)?.as_object()) else {
        return Ok(Listing::default());
    };
    let overlap = Overlap::of(graph, [first, second], usize::MAX);
    let (mut entries, mut bytes) = (Vec::new(), 0);
    for common in &overlap.objects {
        let sides =
            overlap.sides.iter().zip(&starts).filter(|_| bytes < PATH_BYTES && (with_inner || common.inside.is_none()));
        let paths: Vec<String> = sides.map(|(side, start)| finder.text(&side.path(start, common.id))).collect();
        bytes += paths.iter().map(String::len).sum::<usize>();
        let (inside, more_paths) = (common.inside.map(|outer| outer.0), paths.is_empty());
        entries.push(SharedObject { inside, paths, more_paths, ..entry(graph, common.id) });
    }
    let unchecked = overlap.unchecked(graph);
    let named = unchecked
        .iter()
        .take(LISTED_UNCHECKED)
        .map(|&(side, id)| (finder.text(&overlap.sides[side].path(&starts[side], id)), graph.type_name(id.into())));
    Ok(Listing { shared: entries, unchecked: named.collect(), unchecked_count: unchecked.len() })
}

fn write_json(listing: &Listing<'_>, out: &mut dyn Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Written<'a> {
        shared: &'a [SharedObject<'a>],
        #[serde(skip_serializing_if = "Vec::is_empty")]
        unchecked: Vec<&'a str>,
    }
    let unchecked = listing.unchecked.iter().map(|(path, _)| path.as_str()).collect();
    serde_json::to_writer_pretty(&mut *out, &Written { shared: &listing.shared, unchecked })?;
    writeln!(out)
}

fn write_text(graph: &Graph, entries: &[SharedObject<'_>], out: &mut dyn Write) -> io::Result<()> {
    let mut inner: FxHashMap<u32, usize> = FxHashMap::default();
    for outer in entries.iter().filter_map(|entry| entry.inside) {
        *inner.entry(outer).or_default() += 1;
    }
    for entry in entries.iter().filter(|entry| entry.inside.is_none()) {
        let id = ObjectId(entry.id);
        let holders = entry.holders.map_or(String::new(), |count| format!(" ×{count}"));
        writeln!(out, "{}{holders}  {}", graph.title(id), graph.preview(id.into(), 60))?;
        for path in &entry.paths {
            writeln!(out, "  {path}")?;
        }
        if entry.more_paths {
            writeln!(out, "  …")?;
        }
        if let Some(&count) = inner.get(&entry.id) {
            writeln!(out, "  and {} inside it", counted(count, "mutable object"))?;
        }
    }
    Ok(())
}
