//! The answer, in the form of `--json`.

use std::path::Path;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::difference::Change;
use super::harm::Harm;
use super::reasons::Reason;
use super::survey::{Leftover, Survey, Test};
use crate::graph::{Finding, Stack};

#[derive(Serialize)]
pub struct Report {
    /// How many ran to their end.
    pub tests: usize,
    pub ignored: Vec<ReportedChange>,
    pub leaks: Vec<ReportedChange>,
    /// Why the suite did not run to its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped: Option<String>,
    /// How many failed tests were not tried alone.
    #[serde(skip_serializing_if = "is_zero")]
    pub unexamined_failures: usize,
}

#[derive(Serialize)]
pub struct ReportedChange {
    pub test: String,
    /// The wider-scoped fixture that did it, for that test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fixture: Option<String>,
    pub path: String,
    /// What the text lists it under.
    #[serde(skip)]
    pub group: String,
    pub change: Change,
    pub old: Option<String>,
    pub new: Option<String>,
    pub stack: Stack,
    pub breaks: Vec<String>,
    /// For each of `breaks`, the command that shows it.
    pub commands: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub finding: Option<Finding>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<Reason>,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Report {
    pub fn new(survey: &Survey, harm: &Harm, arguments: &[String], stopped: Option<String>) -> Report {
        let start = command_start(survey, arguments);
        let report = |Leftover { test, fixture, difference }: &Leftover| {
            let is_harmful = |&&(culprit, _): &&(usize, usize)| culprit == *test && difference.reason.is_none();
            let victims: Vec<&Test> = harm.proven.iter().filter(is_harmful).map(|&(_, at)| &survey.tests[at]).collect();
            let test = &survey.tests[*test];
            ReportedChange {
                test: test.id.clone(),
                fixture: fixture.clone(),
                path: difference.paths.slot.clone(),
                group: difference.paths.group.clone(),
                change: difference.change(),
                old: difference.old.as_ref().map(|content| content.repr.clone()),
                new: difference.new.as_ref().map(|content| content.repr.clone()),
                stack: difference.stack.clone(),
                breaks: victims.iter().map(|victim| victim.id.clone()).collect(),
                commands: victims.iter().map(|v| format!("{start} {} {}", argument(test), argument(v))).collect(),
                finding: difference.finding.clone().map(|found| Finding { stack: difference.stack.clone(), ..found }),
                reason: difference.reason,
            }
        };
        let (mut leaks, ignored): (Vec<_>, _) =
            survey.leftovers.iter().map(report).partition(|change| change.reason.is_none());
        merge_nested_groups(&mut leaks);
        let tests = survey.tests.iter().filter(|test| test.failed.is_some()).count();
        Report { tests, ignored, leaks, stopped, unexamined_failures: harm.unexamined }
    }
}

/// What leaks inside an object that has leaked itself is listed with that object.
fn merge_nested_groups(leaks: &mut [ReportedChange]) {
    let groups: FxHashSet<String> = leaks.iter().map(|leak| leak.group.clone()).collect();
    for leak in leaks {
        let mut hops = leak.group.match_indices(['.', '[', '(']).map(|(at, _)| at);
        if let Some(end) = hops.find(|&end| groups.contains(&leak.group[..end])) {
            leak.group.truncate(end);
        }
    }
}

/// The user's own command without its files, and with what keeps two tests in one process and in order.
fn command_start(survey: &Survey, arguments: &[String]) -> String {
    let mut options = arguments.to_vec();
    for path in &survey.collection.given_paths {
        // The value of an option may be spelled like a path, and then follows a word with a dash.
        let places = || (0..options.len()).filter(|&at| options[at] == *path);
        let alone = places().find(|&at| at == 0 || !options[at - 1].starts_with('-'));
        if let Some(at) = alone.or_else(|| places().next_back()) {
            options.remove(at);
        }
    }
    for plugin in &survey.collection.plugins {
        match plugin.as_str() {
            "randomly" => options.extend(["-p".to_owned(), "no:randomly".to_owned()]),
            "xdist" => options.push("-n0".to_owned()),
            _ => {}
        }
    }
    options.iter().fold("python -m pytest".to_owned(), |command, option| format!("{command} {}", quoted(option)))
}

/// A node id starts at pytest's rootdir, whereas an argument starts at the current folder.
fn argument(test: &Test) -> String {
    let current = std::env::current_dir().unwrap_or_default();
    let file: &Path = test.file.strip_prefix(current).unwrap_or(&test.file);
    let name = test.id.find("::").map_or("", |at| &test.id[at..]);
    quoted(&format!("{}{name}", file.display()))
}

fn quoted(word: &str) -> String {
    let is_safe = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "_-./:=,+@%".contains(c));
    if is_safe { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
