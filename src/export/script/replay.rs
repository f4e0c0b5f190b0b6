//! The steps as statements of a script, with what the prompt supplies by itself made explicit.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::graph::python_text::{is_identifier, printable, str_repr};
use crate::graph::{Graph, ObjectId, Origin, Step, StepError};
use crate::workspace::Workspace;

/// Errors that came from outside the statement. Run again, it would not end, or would end the script.
const STOPPED: [&str; 2] = ["KeyboardInterrupt", "ProbeDied"];
const UNPARSED: [&str; 3] = ["SyntaxError", "IndentationError", "TabError"];

/// Runs statements and gives the value of the last, which is an expression.
const EVALUATE: &str = "(lambda ast, tree: [
    exec(compile(ast.Module(tree.body[:-1], []), '<step>', 'exec'), globals()),
    eval(compile(ast.Expression(tree.body[-1].value), '<step>', 'eval'), globals()),
][1])";

/// Goes from the start to step `last`, to see which names are bound before each.
pub fn steps(workspace: &mut Workspace, last: usize) -> String {
    let (mut text, mut imported) = (String::new(), FxHashSet::default());
    for number in 1..=last {
        workspace.seek(number - 1);
        let is_bound = |name| workspace.graph().attr(ObjectId::NAMES, name).is_some();
        let (step, later) = (&workspace.steps()[number - 1], &workspace.steps()[number..last]);
        let (source, ending) = match &step.origin {
            Origin::Script { resumed: true, .. } => continue,
            Origin::Script { whole, .. } => (whole.as_ref().unwrap_or(&step.source).as_str(), last_part(step, later)),
            Origin::Typed if step.source.trim().contains('\n') => (step.source.trim_end(), step),
            Origin::Typed => (step.source.trim(), step),
        };
        let is_typed = step.origin == Origin::Typed;
        let in_call = is_typed && workspace.graph().innermost_frame().is_some();
        if in_call || ending.error.as_ref().is_some_and(was_stopped) {
            let why = if in_call { "was typed inside a paused call" } else { "was stopped before its end" };
            let _ = writeln!(text, "# Step {number} {why}, and is left out:");
            text.extend(source.lines().map(|line| format!("#   {}\n", printable(line))));
            continue;
        }
        for module in supplied_modules(workspace.graph(), source).filter(|_| is_typed) {
            if imported.insert(module.to_owned()) {
                let _ = writeln!(text, "import {module}");
            }
        }
        if ending.pause.is_some() {
            let _ = writeln!(text, "# The timeline stops inside this statement. Here it runs to its end.");
        }
        let is_result_used = ending.result.is_some() && !is_bound("_") && uses_result(later);
        let statement = if is_result_used { keeping_result(source) } else { source.to_owned() };
        text += &match &ending.error {
            Some(error) => guarded(&statement, error),
            None if source.contains("exit(") && !later.is_empty() => {
                guarded(&statement, &StepError::new("SystemExit", ""))
            }
            None => statement,
        };
        text.push('\n');
    }
    workspace.seek(last);
    text
}

/// The modules that a typed statement names without importing them: `copy`, and those that the program has imported.
fn supplied_modules<'g>(graph: &'g Graph, source: &'g str) -> impl Iterator<Item = &'g str> {
    let names = ["copy"].into_iter().chain(graph.root_modules().map(|(_, module)| graph.name(module)));
    names.filter(move |name| {
        let package = name.split('.').next().unwrap_or_default();
        name.split('.').all(is_identifier) && graph.variable(package).is_none() && mentions(source, name)
    })
}

/// The step in which the statement that `step` began got furthest.
fn last_part<'s>(step: &'s Step, later: &'s [Step]) -> &'s Step {
    let of_script = later.iter().filter(|step| step.origin != Origin::Typed);
    of_script.take_while(|step| matches!(step.origin, Origin::Script { resumed: true, .. })).last().unwrap_or(step)
}

fn was_stopped(error: &StepError) -> bool {
    let timed_out = error.type_name == "TimeoutError" && error.message.starts_with("interrupted after");
    timed_out || STOPPED.contains(&error.type_name.as_str())
}

/// Whether one of the steps reads `_` before another result takes its place.
fn uses_result(steps: &[Step]) -> bool {
    let reads = |step: &Step| step.origin == Origin::Typed && mentions(&step.source, "_");
    steps.iter().find(|step| reads(step) || step.result.is_some()).is_some_and(reads)
}

/// Whether the name stands in the source by itself, and not as an attribute.
fn mentions(source: &str, name: &str) -> bool {
    let is_part_of_name = |c: char| c.is_alphanumeric() || c == '_';
    source.match_indices(name).any(|(at, _)| {
        !source[..at].ends_with(|c| is_part_of_name(c) || c == '.')
            && !source[at + name.len()..].starts_with(is_part_of_name)
    })
}

fn keeping_result(source: &str) -> String {
    match source.contains(['\n', ';']) {
        false => format!("_ = {source}"),
        true => format!("_ = {EVALUATE}(__import__('ast'), __import__('ast').parse({}))", str_repr(source)),
    }
}

/// The statement, made to carry on past the error that it raised.
fn guarded(statement: &str, error: &StepError) -> String {
    // Indenting would alter a string that spans lines, and a statement that does not parse would stop the whole script.
    let is_fragile = ["'''", "\"\"\"", "\\\n", "\r", "\x0c", "__future__"].iter().any(|text| statement.contains(text));
    let body = match is_fragile || UNPARSED.contains(&error.type_name.as_str()) || statement.contains('\0') {
        true => format!("    exec({})\n", str_repr(statement)),
        false => statement.lines().map(|line| format!("    {line}\n")).collect(),
    };
    let caught = if error.type_name == "SystemExit" { "SystemExit" } else { "BaseException" };
    let headline: String = printable(error.headline()).chars().take(100).collect();
    format!("try:\n{body}except {caught}:\n    pass  # {headline}")
}
