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
use crate::analysis::sharing::{Overlap, all_shared};
use crate::graph::wording::counted;
use crate::graph::{Graph, ObjectId};

const PRINTED_PATHS: usize = 8;
/// Once the paths given are this long together, objects are listed without theirs: in a deep graph each is as long as
/// the file.
const PATH_BYTES: usize = 16 << 20;

#[derive(Serialize)]
struct Entry<'g> {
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

pub fn run(Shared { mut input, paths, check, json }: Shared, matches: &ArgMatches) -> Ending {
    let paths = paths_after_file(&mut input, paths);
    if ![0, 2].contains(&paths.len()) {
        return Err(
            "shared takes a FILE and no path or two, as in: refscope shared copies.py original duplicate".into()
        );
    }
    let Batch { workspace, raised } =
        Batch::run(Plan::new(input, matches)?, Printed::ToStandardError)?.reaching(&paths)?;
    let graph = workspace.graph();
    let finder = PathFinder::new(graph, workspace.referrers());
    let entries = match &paths[..] {
        [first, second] => held_by_both(graph, &finder, [first, second], json)?,
        _ => held_twice(graph, &finder, if json { REPORTED_PATHS } else { PRINTED_PATHS }),
    };
    print(|out| if json { write_json(&entries, out) } else { write_text(graph, &entries, out) })?;
    if entries.is_empty() && !json && !check {
        tell("refscope: no mutable object is shared");
    }
    Ok(raised || (check && !entries.is_empty()))
}

fn entry(graph: &Graph, id: ObjectId) -> Entry<'_> {
    Entry {
        id: id.0,
        type_name: graph.type_name(id.into()),
        holders: None,
        inside: None,
        paths: Vec::new(),
        more_paths: true,
    }
}

fn held_twice<'g>(graph: &'g Graph, finder: &PathFinder<'_>, limit: usize) -> Vec<Entry<'g>> {
    let (mut entries, mut bytes) = (Vec::new(), 0);
    for shared in all_shared(graph) {
        let (paths, more_paths) = if bytes < PATH_BYTES { finder.texts(shared.id, limit) } else { (Vec::new(), true) };
        bytes += paths.iter().map(String::len).sum::<usize>();
        entries.push(Entry { holders: Some(shared.holders), paths, more_paths, ..entry(graph, shared.id) });
    }
    entries
}

/// Each entry has one path from each side. Those inside another shared object have theirs only if `with_inner`.
fn held_by_both<'g>(
    graph: &'g Graph,
    finder: &PathFinder<'_>,
    paths: [&String; 2],
    with_inner: bool,
) -> Result<Vec<Entry<'g>>, Failure> {
    let starts = [locate(graph, paths[0])?.0, locate(graph, paths[1])?.0];
    let [Some(first), Some(second)] = starts.each_ref().map(|start| start.value(graph)?.as_object()) else {
        return Ok(Vec::new());
    };
    let overlap = Overlap::of(graph, [first, second], usize::MAX);
    let (mut entries, mut bytes) = (Vec::new(), 0);
    for common in &overlap.objects {
        let sides =
            overlap.sides.iter().zip(&starts).filter(|_| bytes < PATH_BYTES && (with_inner || common.inside.is_none()));
        let paths: Vec<String> = sides.map(|(side, start)| finder.text(&side.path(start, common.id))).collect();
        bytes += paths.iter().map(String::len).sum::<usize>();
        let (inside, more_paths) = (common.inside.map(|outer| outer.0), paths.is_empty());
        entries.push(Entry { inside, paths, more_paths, ..entry(graph, common.id) });
    }
    Ok(entries)
}

fn write_json(entries: &[Entry<'_>], out: &mut dyn Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Listing<'a> {
        shared: &'a [Entry<'a>],
    }
    serde_json::to_writer_pretty(&mut *out, &Listing { shared: entries })?;
    writeln!(out)
}

fn write_text(graph: &Graph, entries: &[Entry<'_>], out: &mut dyn Write) -> io::Result<()> {
    let mut inner: FxHashMap<u32, usize> = FxHashMap::default();
    entries.iter().filter_map(|entry| entry.inside).for_each(|outer| *inner.entry(outer).or_default() += 1);
    for entry in entries.iter().filter(|entry| entry.inside.is_none()) {
        let id = ObjectId(entry.id);
        let holders = entry.holders.map_or(String::new(), |count| format!(" ×{count}"));
        writeln!(out, "{}{holders}  {}", graph.title(id), graph.preview(id.into(), 60))?;
        entry.paths.iter().try_for_each(|path| writeln!(out, "  {path}"))?;
        if entry.more_paths {
            writeln!(out, "  …")?;
        }
        if let Some(&count) = inner.get(&entry.id) {
            writeln!(out, "  and {} inside it", counted(count, "mutable object"))?;
        }
    }
    Ok(())
}
