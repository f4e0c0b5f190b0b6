//! The answer for a person: grouped by path, with what is proven to do harm first.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::difference::Change;
use super::report::{Report, ReportedChange};
use crate::graph::python_text::printable;
use crate::graph::wording::counted;
use crate::graph::{Scope, StackFrame};

const TESTS_SHOWN: usize = 5;
const CHANGES_SHOWN: usize = 3;
const FRAMES_SHOWN: usize = 4;
const VALUE_WIDTH: usize = 60;

pub fn write_text(report: &Report, lists_ignored: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut groups = grouped(report.leaks.iter(), |leak| &leak.group);
    groups.sort_by_key(|leaks| leaks.iter().all(|leak| leak.breaks.is_empty()));
    let mut lines = Vec::new();
    for leaks in &groups {
        lines.push(leaks[0].group.clone());
        let mut by_test = grouped(leaks.iter().copied(), |leak| &leak.test);
        by_test.sort_by_key(|leaks| leaks[0].breaks.is_empty());
        for leaks in by_test.iter().take(TESTS_SHOWN) {
            describe_test(leaks, &mut lines);
        }
        if by_test.len() > TESTS_SHOWN {
            lines.push(format!("  and {}; --json has all", counted(by_test.len() - TESTS_SHOWN, "more test")));
        }
        if let Some(finding) = leaks.iter().find_map(|leak| leak.finding.as_ref()) {
            lines.push(format!("  {}: {}", finding.code, finding.message));
        }
        lines.push(String::new());
    }
    if lists_ignored && !report.ignored.is_empty() {
        describe_ignored(report, &mut lines);
    }
    summarise(report, groups.len(), lists_ignored, &mut lines);
    lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))
}

/// In the order in which the keys first appear.
fn grouped<'r>(
    changes: impl Iterator<Item = &'r ReportedChange>,
    key: impl Fn(&'r ReportedChange) -> &'r String,
) -> Vec<Vec<&'r ReportedChange>> {
    let mut places: FxHashMap<&String, usize> = FxHashMap::default();
    let mut groups: Vec<Vec<&ReportedChange>> = Vec::new();
    for change in changes {
        let at = *places.entry(key(change)).or_insert(groups.len());
        if at == groups.len() {
            groups.push(Vec::new());
        }
        groups[at].push(change);
    }
    groups
}

fn describe_test(leaks: &[&ReportedChange], lines: &mut Vec<String>) {
    let first = leaks[0];
    lines.push(match &first.fixture {
        Some(fixture) => format!("  the fixture {fixture}, set up for {}", first.test),
        None => format!("  {}", first.test),
    });
    let shown = &leaks[..leaks.len().min(CHANGES_SHOWN)];
    for (at, leak) in shown.iter().enumerate() {
        lines.push(format!("    {}", sentence(leak)));
        if shown.get(at + 1).is_none_or(|next| next.stack != leak.stack) {
            describe_stack(leak, lines);
        }
    }
    if leaks.len() > shown.len() {
        lines.push(format!("    and {}", counted(leaks.len() - shown.len(), "more change")));
    }
    for (victim, command) in first.breaks.iter().zip(&first.commands) {
        lines.push(format!("    This test breaks {victim}, which passes alone:"));
        lines.push(format!("      {command}"));
    }
}

fn sentence(change: &ReportedChange) -> String {
    let [old, new] = [&change.old, &change.new].map(|value| shortened(value.as_deref().unwrap_or_default()));
    let path = &change.path;
    match change.change {
        Change::Added => format!("added {path}: {new}"),
        Change::Removed => format!("removed {path}: {old}"),
        Change::Changed if old == new => format!("changed {path} to {new}"),
        Change::Changed => format!("changed {path} from {old} to {new}"),
        Change::Reordered => format!("reordered {path} to {new}"),
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(VALUE_WIDTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The innermost line outside the standard library, and then the user's own lines that led to it.
fn describe_stack(leak: &ReportedChange, lines: &mut Vec<String>) {
    let Some(writer) = StackFrame::writer(&leak.stack) else {
        return lines.push("      the line is not known: the second run did not show this write".to_owned());
    };
    let callers = leak.stack.iter().filter(|&frame| frame.scope == Scope::Own && frame != writer);
    let frames: Vec<_> = [writer].into_iter().chain(callers).take(FRAMES_SHOWN).collect();
    let width = frames.iter().map(|frame| frame.place().chars().count()).max().unwrap_or(0).min(VALUE_WIDTH);
    lines.extend(frames.iter().map(|frame| format!("      {:width$}  {}", frame.place(), frame.source)));
}

fn describe_ignored(report: &Report, lines: &mut Vec<String>) {
    lines.push("Ignored:".to_owned());
    for changes in grouped(report.ignored.iter(), |change| &change.group) {
        let mut reasons: Vec<&str> = changes.iter().filter_map(|change| Some(change.reason?.text())).collect();
        reasons.sort_unstable();
        reasons.dedup();
        let tests = grouped(changes.iter().copied(), |change| &change.test).len();
        let others = if tests > 1 { format!(" and {}", counted(tests - 1, "more test")) } else { String::new() };
        lines.push(format!("  {}: {} ({}{others})", changes[0].group, reasons.join("; "), changes[0].test));
    }
    lines.push(String::new());
}

fn summarise(report: &Report, paths: usize, lists_ignored: bool, lines: &mut Vec<String>) {
    if let Some(stopped) = &report.stopped {
        lines.push(format!("{stopped}, so these are the leaks so far."));
    }
    if report.unexamined_failures > 0 {
        let count = counted(report.unexamined_failures, "failed test");
        lines.push(format!("{count} could not be tried alone in the runs allowed for that."));
    }
    let ran = counted(report.tests, "test");
    let leaking = grouped(report.leaks.iter(), |leak| &leak.test).len();
    let mut summary = match leaking {
        0 => format!("No leak in {ran}."),
        _ => format!("{leaking} of {ran} leaked, at {}.", counted(paths, "path")),
    };
    let ignored = grouped(report.ignored.iter(), |change| &change.group).len();
    if ignored > 0 && !lists_ignored {
        summary += &format!(" Ignored changes at {}, which --ignored lists.", counted(ignored, "path"));
    }
    lines.push(summary);
}
