//! `refscope sizes`.

use std::io::{self, Write};

use clap::ArgMatches;
use serde::Serialize;

use super::arguments::SizesArguments;
use super::batch::{Batch, Printed};
use super::failure::{Ending, print};
use super::plan::Plan;
use crate::analysis::paths::PathFinder;
use crate::analysis::sizes::{Large, Measure, Sizes, size_text};
use crate::graph::python_text::printable;
use crate::graph::{Graph, Progress};

#[derive(Serialize)]
struct Listing<'g> {
    measure: Measure,
    total: u64,
    sizes: Vec<SizeRow<'g>>,
}

#[derive(Serialize)]
struct SizeRow<'g> {
    path: String,
    /// None for a plain value.
    id: Option<u32>,
    #[serde(rename = "type")]
    type_name: &'g str,
    retained: u64,
    own: u64,
}

pub fn run(SizesArguments { input, limit, measure, json }: SizesArguments, matches: &ArgMatches) -> Ending {
    let Batch { workspace, raised } = Batch::run(Plan::new(input, matches)?, Printed::ToStandardError)?;
    let graph = workspace.graph();
    let measure = measure.unwrap_or(Measure::new(workspace.document().is_python_heap()));
    let sizes = Sizes::of(graph, measure, &Progress::default()).ok_or("cancelled")?;
    let finder = PathFinder::new(graph, workspace.referrers());
    let largest = sizes.largest(graph, limit).into_iter();
    let rows = largest.filter_map(|(large, retained)| row(graph, &finder, measure, large, retained));
    let listing = Listing { measure, total: sizes.total(), sizes: rows.collect() };
    print(|out| if json { write_json(&listing, out) } else { write_text(&listing, out) })?;
    Ok(raised)
}

fn row<'g>(
    graph: &'g Graph,
    finder: &PathFinder<'_>,
    measure: Measure,
    large: Large,
    retained: u64,
) -> Option<SizeRow<'g>> {
    let path_to = |id| graph.definition_path(id).or_else(|| finder.shortest(id));
    let (path, own) = match large {
        Large::Object(id) => (path_to(id)?, measure.own_size(graph, id)),
        Large::Plain { holder, via } => (path_to(holder)?.join(via), retained),
    };
    let value = path.value(graph)?;
    let id = value.as_object().map(|id| id.0);
    Some(SizeRow { path: finder.text(&path), id, type_name: graph.type_name(value), retained, own })
}

fn write_json(listing: &Listing<'_>, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, listing)?;
    writeln!(out)
}

fn write_text(listing: &Listing<'_>, out: &mut dyn Write) -> io::Result<()> {
    let counted = match listing.measure {
        Measure::Text => "of text, as JSON without white space",
        Measure::Memory => "of memory, estimated",
    };
    writeln!(out, "{} {counted}", size_text(listing.total))?;
    let types: Vec<String> = listing.sizes.iter().map(|row| printable(row.type_name)).collect();
    let width = types.iter().map(|name| name.chars().count()).max().unwrap_or(0).clamp("type".len(), 24);
    writeln!(out, "{:>9} {:>6} {:>9}  {:width$}  path", "retained", "share", "own", "type")?;
    for (row, type_name) in listing.sizes.iter().zip(types) {
        let share = 100.0 * row.retained as f64 / listing.total as f64;
        let retained = size_text(row.retained);
        let own = size_text(row.own);
        writeln!(out, "{retained:>9} {share:>5.1}% {own:>9}  {type_name:width$}  {}", row.path)?;
    }
    Ok(())
}
