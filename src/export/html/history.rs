//! The page's history: the lines inside each step, and at the end who changed each variable's object.

use std::io::{self, Write};

use super::text::{line, lines};
use crate::analysis::history::{History, changes_something, moment_line};
use crate::analysis::paths::PathFinder;
use crate::export::why::write_why_text;
use crate::graph::{Kind, ObjectId, Path, Progress, StackFrame, Step, Via};
use crate::workspace::Workspace;

const LISTED_LINES: usize = 200;
/// Each history replays the whole run.
const TRIED_VARIABLES: usize = 24;

/// `step` is the current one.
pub(super) fn write_lines(workspace: &Workspace, step: &Step, out: &mut dyn Write) -> io::Result<()> {
    let graph = workspace.graph();
    let moments: Vec<_> = step.moments.iter().filter(|moment| changes_something(graph, moment)).collect();
    // The one line of a flat statement is the step itself.
    if moments.len() < 2 && moments.iter().all(|moment| moment.stack.len() < 2) {
        return Ok(());
    }
    let finder = PathFinder::new(graph, workspace.referrers());
    writeln!(out, "<h3>Lines that changed something</h3>\n<table>")?;
    for moment in moments.iter().take(LISTED_LINES) {
        let inside = if moment.exact && !moment.folded { "" } else { "somewhere inside " };
        let frame = StackFrame::writer(&moment.stack);
        let place = frame.map_or("not known".to_owned(), |frame| format!("{inside}{}", frame.place()));
        let source = frame.map_or("", |frame| &frame.source);
        let told = moment_line(graph, &finder, moment).text;
        writeln!(
            out,
            "<tr><td>{}</td><td><code>{}</code></td><td>{}</td></tr>",
            line(&place),
            line(source),
            line(&told)
        )?;
    }
    writeln!(out, "</table>")?;
    if moments.len() > LISTED_LINES {
        writeln!(out, "<p>{} more are left out.</p>", moments.len() - LISTED_LINES)?;
    }
    Ok(())
}

/// Of `root`, or else of each variable whose object was written to.
pub(super) fn write_histories(workspace: &Workspace, root: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
    let steps = workspace.steps_in_effect();
    if steps.iter().all(|step| step.moments.is_empty()) {
        return Ok(());
    }
    let mut heading = Some("<h3>History</h3>");
    for path in root.map_or_else(|| variables(workspace), |root| vec![root.to_owned()]) {
        let Ok(history) = History::of(workspace.graph(), workspace.referrers(), steps, &path, &Progress::default())
        else {
            continue;
        };
        let is_only_bound = history.earlier.is_empty() && history.writes.len() < 2;
        if is_only_bound && root.is_none() {
            continue;
        }
        let mut text = Vec::new();
        write_why_text(&history, &mut text)?;
        let text = lines(&String::from_utf8_lossy(&text));
        let summary = format!("<summary>Who changed <code>{}</code>?</summary>", line(&path));
        writeln!(out, "{}<details>{summary}<pre>{text}</pre></details>", heading.take().unwrap_or_default())?;
    }
    Ok(())
}

/// The variables that hold data: top-level names, the locals of the outermost call, and the globals of own modules.
fn variables(workspace: &Workspace) -> Vec<String> {
    let graph = workspace.graph();
    let finder = PathFinder::new(graph, workspace.referrers());
    let mut scopes = vec![(Path::default(), ObjectId::NAMES)];
    let others = graph.visible_ended_calls().pop().into_iter().chain(graph.root_modules());
    scopes.extend(others.map(|(via, scope)| (Path(vec![via]), scope)));
    let is_data = |id: ObjectId| !graph.kind(id).is_code() && graph.kind(id) != Kind::Frame;
    let mut paths = Vec::new();
    for (path, scope) in scopes {
        for (index, slot) in (0..).zip(graph.attrs(scope)) {
            if paths.len() < TRIED_VARIABLES && slot.value.as_object().is_some_and(is_data) {
                paths.push(finder.text(&path.join(Via::Attr(index))));
            }
        }
    }
    paths
}
