//! `refscope why`: every line that wrote to an object, and where each of its holders got it.

use std::collections::BTreeSet;

use clap::ArgMatches;

use super::arguments::{Input, WhyArguments};
use super::batch::{Batch, Printed};
use super::failure::{Ending, Failure, print, tell};
use super::plan::{Plan, paths_after_file};
use crate::analysis::history::History;
use crate::export::why::{write_why_json, write_why_text};
use crate::graph::syntax::parse_expression;
use crate::graph::{PathError, Progress};
use crate::workspace::{Extent, InputSource, WatchedPath};

pub fn run(WhyArguments { mut input, paths, json, rerun }: WhyArguments, matches: &ArgMatches) -> Ending {
    let is_attached = input.attach.is_some();
    let paths = if is_attached { path_of_live_object(&mut input) } else { paths_after_file(&mut input, paths) };
    let Ok([path]) = <[String; 1]>::try_from(paths) else {
        return Err("why takes a FILE and one path, as in: refscope why app.py DEFAULTS".into());
    };
    // The program should not have run for nothing.
    parse_expression(&path).map_err(|error| Failure(format!("{path}: {}", PathError::Syntax(error))))?;
    let plan = Plan::new(input, matches)?;
    let can_rerun = matches!(plan.source, Some(InputSource::Script(_)));
    let (mut history, mut raised) =
        watch(plan.clone(), &path, vec![WatchedPath { path: path.clone(), extent: Extent::Contents }])?;
    if can_rerun && rerun && !history.inexact_members.is_empty() {
        tell("refscope: running the program a second time, to watch just what changed");
        (history, raised) = watch(plan, &path, narrowed(&path, &history))?;
    }
    print(|out| {
        // `refscope.watch` wants both forms.
        if json || is_attached {
            write_why_json(&history, out)?;
        }
        if json { Ok(()) } else { write_why_text(&history, out) }
    })?;
    if can_rerun && !rerun && !history.inexact_members.is_empty() {
        let hint = "Some lines are not known exactly. --rerun runs the program a second time to find them.";
        if json { tell(hint) } else { print(|out| writeln!(out, "{hint}"))? }
    }
    Ok(raised)
}

/// A live program names no file, so what stands in its place is the path.
fn path_of_live_object(input: &mut Input) -> Vec<String> {
    Vec::from_iter(input.file.take().map(|path| path.to_string_lossy().into_owned()))
}

/// Runs the program with these paths watched. Returns the history of `path`, and whether the program raised.
fn watch(plan: Plan, path: &str, watched: Vec<WatchedPath>) -> Result<(History, bool), Failure> {
    let mut plan = plan.revealing(&[path.to_owned()]);
    plan.options.watched = watched;
    let Batch { workspace, raised } = Batch::run(plan, Printed::ToStandardError)?;
    let history =
        History::of(workspace.graph(), workspace.referrers(), workspace.steps_in_effect(), path, &Progress::default());
    Ok((history.map_err(|error| Failure(format!("{path}: {error}")))?, raised))
}

/// The slot of `path`, and without their contents the objects in it that a first run saw change.
fn narrowed(path: &str, first_run: &History) -> Vec<WatchedPath> {
    let containers = first_run.writes.iter().filter_map(|write| write.container.as_ref());
    let changed: BTreeSet<&String> = first_run.inexact_members.iter().chain(containers).collect();
    let objects = changed.into_iter().map(|path| WatchedPath { path: path.clone(), extent: Extent::Object });
    std::iter::once(WatchedPath { path: path.to_owned(), extent: Extent::Slot }).chain(objects).collect()
}
