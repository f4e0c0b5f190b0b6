//! One self-contained page that steps through the timeline, with source, picture and explanations.

mod history;
mod text;

use std::io::{self, Write};

use self::history::{write_histories, write_lines};
use self::text::{LINE_WIDTH, line, lines, prose};
use super::picture::{Bounds, overview_of};
use super::svg;
use crate::analysis::outcome::Outcome;
use crate::graph::Step;
use crate::workspace::Workspace;

const BOUNDS: Bounds = Bounds { boxes: 50, ..svg::BOUNDS };
/// A longer timeline is shown from this many steps before its end.
const MOST_STEPS: usize = 300;
const LISTED_PATHS: usize = 8;

/// Shows the steps in effect, and is at the same step again afterwards.
pub fn write_html(workspace: &mut Workspace, root: Option<&str>, out: &mut dyn Write) -> io::Result<()> {
    let last = workspace.position();
    let first = last.saturating_sub(MOST_STEPS);
    let source = workspace.source();
    let file_name = source.path().and_then(|path| path.file_name()).map(|name| name.to_string_lossy().into_owned());
    let title = line(&file_name.unwrap_or_else(|| source.name()));
    let (style, script) = (include_str!("page.css"), include_str!("page.js"));
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title} · refscope</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1>{title}</h1>
<button id="back" title="Left arrow">← Back</button>
<input id="slider" type="range" min="{first}" max="{last}" aria-label="Step">
<button id="forward" title="Right arrow">Forward →</button>
<output id="place"></output>
</header>
<nav aria-label="Source">
"#
    )?;
    write_source(workspace, first, out)?;
    writeln!(out, "</nav>\n<main>")?;
    let written = (first..=last).try_for_each(|number| {
        workspace.seek(number);
        write_section(workspace, root, number == last, out)
    });
    workspace.seek(last);
    written?;
    write!(out, "</main>\n<script>\n{script}</script>\n</body>\n</html>\n")
}

fn write_source(workspace: &Workspace, first: usize, out: &mut dyn Write) -> io::Result<()> {
    let code = &workspace.document().code;
    let start = match first {
        0 if code.trim().is_empty() => "<i>start</i>".to_owned(),
        0 => lines(code),
        _ => format!("<i>steps 1 to {first} are left out</i>"),
    };
    writeln!(out, r##"<a href="#step-{first}"><b>{first}</b><code>{start}</code></a>"##)?;
    for (number, step) in (1..).zip(workspace.steps_in_effect()).skip(first) {
        writeln!(out, r##"<a href="#step-{number}"><b>{number}</b><code>{}</code></a>"##, lines(&step.source))?;
    }
    Ok(())
}

fn write_section(workspace: &Workspace, root: Option<&str>, is_last: bool, out: &mut dyn Write) -> io::Result<()> {
    let number = workspace.position();
    writeln!(out, r#"<section id="step-{number}">"#)?;
    match workspace.current_step().zip(workspace.outcome(number)) {
        Some((_, outcome)) => writeln!(out, "<h2>Step {number}: {}</h2>", line(&outcome.headline()))?,
        None => writeln!(out, "<h2>At the start</h2>")?,
    }
    match root.map(|path| workspace.graph().lookup(path).map(|value| (path, value))).transpose() {
        Ok(root) => writeln!(out, "<figure>\n{}</figure>", svg::svg(&overview_of(workspace, root, BOUNDS)))?,
        Err(_) => writeln!(out, "<p><code>{}</code> does not exist at this step.</p>", line(root.unwrap_or_default()))?,
    }
    if let Some((step, outcome)) = workspace.current_step().zip(workspace.outcome(number)) {
        write_step(workspace, step, out)?;
        write_outcome(outcome, out)?;
        write_lines(workspace, step, out)?;
    }
    if is_last {
        write_histories(workspace, root, out)?;
    }
    writeln!(out, "</section>")
}

fn write_step(workspace: &Workspace, step: &Step, out: &mut dyn Write) -> io::Result<()> {
    if let Some(error) = &step.error {
        writeln!(out, r#"<aside class="error"><h3>Raised</h3><pre>{}</pre></aside>"#, lines(&error.headline()))?;
    }
    for finding in &step.findings {
        writeln!(out, "<aside><h3>Why: {}</h3><p>{}</p></aside>", line(&finding.code), prose(&finding.message))?;
    }
    for note in &step.notes {
        writeln!(
            out,
            r#"<aside class="note"><h3>Note: {}</h3><p>{}</p></aside>"#,
            line(&note.code),
            prose(&note.message)
        )?;
    }
    if !step.freed.is_empty() {
        writeln!(out, "<p>Freed {}.</p>", line(&step.freed.join(", ")))?;
    }
    let result = step.result.map_or(String::new(), |result| workspace.graph().preview(result, LINE_WIDTH));
    for (heading, text) in [("Printed", &step.stdout), ("Printed to standard error", &step.stderr), ("Result", &result)]
    {
        if !text.is_empty() {
            writeln!(out, "<h3>{heading}</h3><pre>{}</pre>", lines(text))?;
        }
    }
    Ok(())
}

fn write_outcome(outcome: &Outcome, out: &mut dyn Write) -> io::Result<()> {
    for mutation in &outcome.mutated {
        writeln!(out, "<h3>{} changed</h3><pre>{}</pre>", line(&mutation.title), lines(&mutation.changes.join("\n")))?;
        let paths = mutation.paths.iter().take(LISTED_PATHS).map(|path| format!("<code>{}</code>", line(path)));
        let more = if mutation.more_paths || mutation.paths.len() > LISTED_PATHS { " and more" } else { "" };
        writeln!(out, "<p>Seen through {}{more}.</p>", paths.collect::<Vec<_>>().join(", "))?;
    }
    if outcome.mutated_count > outcome.mutated.len() {
        writeln!(out, "<p>{} more objects changed.</p>", outcome.mutated_count - outcome.mutated.len())?;
    }
    if outcome.rebound_count > 1 {
        writeln!(out, "<h3>Names</h3><pre>{}</pre>", lines(&outcome.rebound.join("\n")))?;
    }
    Ok(())
}
