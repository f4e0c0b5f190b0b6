//! `refscope get` and `refscope refs`.

use clap::ArgMatches;
use serde_json::json;

use super::arguments::{Get, Refs};
use super::batch::{Batch, Printed};
use super::failure::{Ending, Failure, print, tell};
use super::plan::{Plan, paths_after_file};
use crate::analysis::paths::PathFinder;
use crate::graph::python_text::printable;
use crate::graph::{Graph, ObjectId, Path, Value, Via};

/// A path from the command line, and its value.
pub fn locate(graph: &Graph, path: &str) -> Result<(Path, Value), Failure> {
    graph.locate(path).map_err(|error| Failure(format!("{path}: {error}")))
}

/// After a long run, the recorded variables of an ended call may not be its last.
fn tell_if_uncertain(graph: &Graph, path: &str) -> Result<(), Failure> {
    let (located, _) = locate(graph, path)?;
    let call = located.hops(graph).next().filter(|(_, via, _)| matches!(via, Via::EndedCall(_)));
    if let Some((_, caveat)) = call.and_then(|(.., frame)| graph.detail(frame.as_object()?)?.facts.first()) {
        tell(&format!("refscope: {path}: the call {}", printable(caveat)));
    }
    Ok(())
}

pub fn get(Get { mut input, paths, json }: Get, matches: &ArgMatches) -> Ending {
    let paths = paths_after_file(&mut input, paths);
    if paths.is_empty() {
        return Err("get takes a FILE and one or more paths, as in: refscope get api.json \"data['info']\"".into());
    }
    let Batch { workspace, raised } =
        Batch::run(Plan::new(input, matches)?.revealing(&paths), Printed::ToStandardError)?.reaching(&paths)?;
    let graph = workspace.graph();
    let values = paths.iter().map(|path| locate(graph, path).map(|(_, value)| value)).collect::<Result<Vec<_>, _>>()?;
    for path in &paths {
        tell_if_uncertain(graph, path)?;
    }
    let entry = |(path, &value): (&String, &Value)| {
        let id = value.as_object().map(|id| id.0);
        json!({"path": path, "id": id, "type": graph.type_name(value), "repr": graph.repr(value)})
    };
    print(|out| match json {
        true => writeln!(out, "{:#}", paths.iter().zip(&values).map(entry).collect::<serde_json::Value>()),
        false => values.iter().try_for_each(|&value| writeln!(out, "{}", graph.preview(value, usize::MAX))),
    })?;
    Ok(raised)
}

pub fn refs(Refs { mut input, paths, json, holders, limit }: Refs, matches: &ArgMatches) -> Ending {
    let Ok([path]) = <[String; 1]>::try_from(paths_after_file(&mut input, paths)) else {
        return Err("refs takes a FILE and one path, as in: refscope refs api.json \"data['info']\"".into());
    };
    let paths = std::slice::from_ref(&path);
    let Batch { workspace, raised } =
        Batch::run(Plan::new(input, matches)?.revealing(paths), Printed::ToStandardError)?.reaching(paths)?;
    let graph = workspace.graph();
    let (given, value) = locate(graph, &path)?;
    let (id, finder) = (value.as_object(), PathFinder::new(graph, workspace.referrers()));
    let slot_text = |&(holder, via): &(ObjectId, Via)| finder.slot_text(holder, via);
    let (paths, more) = match id {
        None => {
            let slots = graph.slots_sharing(value);
            let mut paths: Vec<String> = slots.iter().filter_map(slot_text).take(limit.saturating_add(1)).collect();
            let more = paths.len() > limit;
            paths.truncate(limit);
            if slots.is_empty() {
                tell(&format!("refscope: {path} is a plain value, which has no identity to share"));
                paths.push(finder.text(&given));
            }
            (paths, more)
        }
        Some(id) if holders => {
            let slots = finder.holding_slots(id, limit.saturating_add(1));
            (slots.iter().take(limit).filter_map(slot_text).collect(), slots.len() > limit)
        }
        Some(id) => finder.spellings(id, limit),
    };
    print(|out| match json {
        true => writeln!(out, "{:#}", json!({"id": id.map(|id| id.0), "paths": paths, "more_paths": more})),
        false => paths.iter().try_for_each(|path| writeln!(out, "{path}")),
    })?;
    if more && !json {
        tell(&format!("refscope: stopped after {} paths; --limit N gives more, --holders each slot once", paths.len()));
    }
    Ok(raised)
}
