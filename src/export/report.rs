//! The report: what each step printed, returned, raised, bound and mutated, and why.

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::analysis::changes::Changes;
use crate::analysis::paths::{PathFinder, REPORTED_PATHS};
use crate::graph::{Finding, ObjectId, Stack, Step};
use crate::workspace::Workspace;

const REPORTED_STACKS: usize = 5;

#[derive(Serialize)]
struct ReportedStep<'a> {
    step: usize,
    source: &'a str,
    stdout: &'a str,
    result: Option<String>,
    error: Option<ReportedError<'a>>,
    bound: Vec<String>,
    mutated: Vec<Mutated<'a>>,
    findings: &'a [Finding],
    notes: &'a [Finding],
}

#[derive(Serialize)]
struct ReportedError<'a> {
    #[serde(rename = "type")]
    type_name: &'a str,
    message: &'a str,
}

#[derive(Serialize)]
struct Mutated<'a> {
    id: u32,
    #[serde(rename = "type")]
    type_name: &'a str,
    paths: Vec<String>,
    more_paths: bool,
    /// The first few distinct places that changed it.
    stacks: Vec<&'a Stack>,
}

/// Goes through the steps in effect, since paths and results are those of each step's own moment.
pub fn write_report(workspace: &mut Workspace, out: &mut dyn Write) -> io::Result<()> {
    let last = workspace.position();
    out.write_all(b"{\"steps\": [")?;
    let written = (1..=last).try_for_each(|number| {
        workspace.seek(number);
        out.write_all(if number == 1 { b"\n" } else { b",\n" })?;
        let reported = describe(workspace, number, &workspace.steps()[number - 1]);
        Ok::<(), io::Error>(serde_json::to_writer_pretty(&mut *out, &reported)?)
    });
    workspace.seek(last);
    written?;
    out.write_all(b"]")?;
    if let Some(exit) = workspace.steps_in_effect().iter().rev().find_map(|step| step.exit.as_ref()) {
        write!(out, ",\n\"exit\": {}", serde_json::json!({"status": exit.status, "stdout": exit.stdout}))?;
    }
    out.write_all(b"}\n")
}

fn describe<'a>(workspace: &'a Workspace, number: usize, step: &'a Step) -> ReportedStep<'a> {
    let (graph, referrers) = (workspace.graph(), workspace.referrers());
    let (changes, finder) = (Changes::of(graph, referrers, &step.patch), PathFinder::new(graph, referrers));
    let mut stacks = stacks_by_object(step);
    let mutated = changes.mutated.iter().map(|change| {
        let (paths, more_paths) = finder.texts(change.id, REPORTED_PATHS);
        Mutated {
            id: change.id.0,
            type_name: graph.type_name(change.id.into()),
            paths,
            more_paths,
            stacks: stacks.remove(&change.id).unwrap_or_default(),
        }
    });
    ReportedStep {
        step: number,
        source: &step.source,
        stdout: &step.stdout,
        result: step.result.map(|result| graph.repr(result)),
        error: step.error.as_ref().map(|error| ReportedError { type_name: &error.type_name, message: &error.message }),
        bound: changes.bound(graph).map(|slot| graph.text_lossy(slot.key).into_owned()).collect(),
        mutated: mutated.collect(),
        findings: &step.findings,
        notes: &step.notes,
    }
}

fn stacks_by_object(step: &Step) -> FxHashMap<ObjectId, Vec<&Stack>> {
    let mut stacks: FxHashMap<ObjectId, Vec<&Stack>> = FxHashMap::default();
    for moment in step.moments.iter().filter(|moment| !moment.stack.is_empty()) {
        for change in &moment.patch.changes {
            let known = stacks.entry(change.object).or_default();
            if known.len() < REPORTED_STACKS && !known.contains(&&moment.stack) {
                known.push(&moment.stack);
            }
        }
    }
    stacks
}
