//! All that the current step did, in sentences, for the timeline and for reading in full.

use ratatui::style::Style;

use super::view::View;
use crate::analysis::outcome::Mutation;
use crate::graph::Origin;
use crate::graph::wording::counted;
use crate::tui::keys::Action;
use crate::tui::text;

const FEW: usize = 3;
const EARLIER_CHANGES: usize = 12;

/// All that the current step did, with no more than the last `bytes` of each thing that it printed.
pub fn details(view: View<'_>, bytes: usize) -> Vec<(String, Style)> {
    let View { workspace, theme, .. } = view;
    let (Some(step), Some(outcome)) = (workspace.current_step(), workspace.outcome(workspace.position())) else {
        return Vec::new();
    };
    let tail = |text: &str| tail(text, bytes).to_owned();
    let mut details = vec![(tail(&step.stdout), theme.string), (tail(&step.stderr), theme.warning)];
    let in_full = bytes == usize::MAX;
    let own_count = outcome.mutated_count - outcome.library_count;
    // A library's internals are folded, unless they are few and all that changed.
    let folds = !in_full && outcome.library_count > if own_count > 0 { 0 } else { FEW };
    let told = outcome.mutated.iter().filter(|mutation| !(folds && mutation.is_of_library));
    details.extend(told.clone().map(|mutation| (sentence(mutation, bytes), theme.source)));
    let untold = if folds { own_count } else { outcome.mutated_count } - told.count();
    if untold > 0 {
        details.push((format!("and {}", counted(untold, "more object")), theme.dim));
    }
    details.extend(earlier_in_this_run(view, bytes));
    if folds {
        let key = view.keymap.label(Action::StepDetails);
        details.push((
            format!("{} inside libraries; {key} lists some", counted(outcome.library_count, "object")),
            theme.dim,
        ));
    }
    if outcome.rebound_count > 1 || in_full {
        details.push((outcome.rebound.join("; "), theme.source));
    }
    if !step.freed.is_empty() {
        details.push((format!("freed {}", step.freed.join(", ")), theme.source));
    }
    if let Some(exit) = &step.exit {
        details.extend([(tail(&exit.stdout), theme.string), (tail(&exit.stderr), theme.warning)]);
        if exit.status != 0 && step.error.is_none() {
            details.push((format!("the program ended with status {}", exit.status), theme.warning));
        }
    }
    if let Some(error) = &step.error {
        details.push((tail(if error.traceback.is_empty() { &error.message } else { &error.traceback }), theme.error));
    }
    if let (Some(pause), Origin::Script { .. }) = (&step.pause, &step.origin) {
        let (doing, side) = if pause.returning { ("returning from", "after") } else { ("paused in", "before") };
        details.push((format!("{doing} {} {side} line {}", pause.function, pause.line), theme.dim));
    }
    details.retain(|(text, _)| !text.is_empty());
    details
}

fn sentence(mutation: &Mutation, bytes: usize) -> String {
    let paths: Vec<_> = mutation.paths.iter().map(|path| text::fit_end(path, bytes / 20)).collect();
    let more = if mutation.more_paths { ", and more" } else { "" };
    format!("{} {}; seen through {}{more}", mutation.title, mutation.changes.join(", "), paths.join(", "))
}

/// The changes to the user's own data in the earlier steps that the latest key took, latest first.
fn earlier_in_this_run(view: View<'_>, bytes: usize) -> Vec<(String, Style)> {
    let workspace = view.workspace;
    let mut told = Vec::new();
    for number in (view.model.first_step + 1..workspace.position()).rev() {
        let mutations = workspace.outcome(number).into_iter().flat_map(|outcome| &outcome.mutated);
        for mutation in mutations.filter(|mutation| !mutation.is_of_library) {
            if told.len() == EARLIER_CHANGES {
                return told;
            }
            let name = mutation.paths.first().map_or(mutation.title.clone(), |path| text::fit_end(path, bytes / 20));
            told.push((format!("in step {number}, {name} {}", mutation.changes.join(", ")), view.theme.source));
        }
    }
    told
}

pub(super) fn tail(text: &str, bytes: usize) -> &str {
    let start = (text.len().saturating_sub(bytes)..).find(|&at| text.is_char_boundary(at)).unwrap_or(0);
    text[start..].trim_end()
}
