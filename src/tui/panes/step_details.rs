//! All that the current step did, in sentences, for the timeline and for reading in full.

use ratatui::style::Style;

use super::view::View;
use crate::graph::Origin;
use crate::tui::text;

/// All that the current step did, with no more than the last `bytes` of each thing that it printed.
pub fn details(view: View<'_>, bytes: usize) -> Vec<(String, Style)> {
    let View { workspace, theme, .. } = view;
    let (Some(step), Some(outcome)) = (workspace.current_step(), workspace.outcome(workspace.position())) else {
        return Vec::new();
    };
    let tail = |text: &str| tail(text, bytes).to_owned();
    let mut details = vec![(tail(&step.stdout), theme.string), (tail(&step.stderr), theme.warning)];
    for mutation in &outcome.mutated {
        let paths: Vec<_> = mutation.paths.iter().map(|path| text::fit_end(path, bytes / 20)).collect();
        let more = if mutation.more_paths { ", and more" } else { "" };
        details.push((
            format!("{} {}; seen through {}{more}", mutation.title, mutation.changes.join(", "), paths.join(", ")),
            theme.source,
        ));
    }
    let untold = outcome.mutated_count - outcome.mutated.len();
    details.extend((untold > 0).then(|| (format!("and {untold} more objects"), theme.dim)));
    if outcome.rebound_count > 1 || bytes == usize::MAX {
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

pub(super) fn tail(text: &str, bytes: usize) -> &str {
    let start = (text.len().saturating_sub(bytes)..).find(|&at| text.is_char_boundary(at)).unwrap_or(0);
    text[start..].trim_end()
}
