//! Variables that hold something unexpected: `late-binding` and `none-result`.

use std::cmp::Reverse;

use super::context::Context;
use super::evidence::{LateBinding, NoneResult};
use super::explanation::{Explanation, Explanations, Weight, listed};
use super::stacks::is_near_script;
use crate::graph::ObjectId;

pub fn late_binding<'a>(context: &'a Context) -> Explanations<'a> {
    // Of several reports on one definition, the one that knows the most functions is shown.
    let mut reports: Vec<&LateBinding> = context.events.late_bindings.iter().collect();
    // Functions that are still being collected have no paths at the moment of their report.
    reports.extend(context.evidence.events.late_bindings.iter().rev().take(2));
    reports.sort_by_key(|report| Reverse(report.count));
    Box::new(reports.into_iter().filter_map(|report| explain_late_binding(context, report)))
}

fn explain_late_binding(context: &Context, report: &LateBinding) -> Option<Explanation> {
    let LateBinding { variable, definition, functions, count, stack } = report;
    let explanation = |which: String, paths| {
        let message = format!(
            "{which} share one variable `{variable}`. \
             Each reads it when it is called, so all see its latest value and not the one of their own turn. \
             Bind the value when the function is made, with a default `{variable}={variable}` or `functools.partial`."
        );
        Explanation::new(format!("{}:{} {variable}", definition.file, definition.line), message, paths).at(stack)
    };
    if functions.is_empty() {
        return Some(explanation("Functions made in a loop".to_owned(), Vec::new()));
    }
    let alive: Vec<ObjectId> = functions.iter().filter_map(|&id| context.object(id)).collect();
    let count = if alive.len() == functions.len() { *count } else { alive.len() };
    let paths: Vec<String> = alive.iter().take(3).filter_map(|&id| context.path(id)).collect();
    let which = if count == paths.len() {
        listed(paths.get(..2.max(count))?)
    } else {
        format!("such as {}", listed(paths.get(..2)?))
    };
    // At a moment, the loop may have more to make.
    let how_many = if context.place.is_some() { "Functions".to_owned() } else { format!("{count} functions") };
    // Deep in a program, the last turn's function may only linger until the loop has bound its variables anew.
    let is_only_local = |&id: &ObjectId| context.holders(id).all(|holder| context.is_variable_holder(holder));
    let weight = Weight::note_if(context.is_deep_moment() && count == 2 && alive.iter().any(is_only_local));
    Some(explanation(format!("{how_many} made in a loop ({which})"), paths).about(*alive.last()?).weighing(weight))
}

pub fn none_result<'a>(context: &'a Context) -> Explanations<'a> {
    let worked_in_place = |seen: &&NoneResult| seen.certain || changed_under(context, &seen.roots);
    Box::new(context.events.none_results.iter().filter(worked_in_place).map(|seen| {
        let NoneResult { name, call, callee, changed, is_unread, stack, .. } = seen;
        let what = if changed.is_empty() { "works".to_owned() } else { format!("changes `{changed}`") };
        let fix = match callee.as_str() {
            "sort" => format!(", or use `sorted({changed})` for a new list"),
            "reverse" => format!(", or use `{changed}[::-1]` for a new list"),
            _ => ", and copy first if the original should stay as it is".to_owned(),
        };
        let fix = if changed.is_empty() { ", or have it return the object" } else { &fix };
        let message = format!(
            "`{name}` is now None. `{call}` {what} in place and returns None, not the changed object. \
             Call it without assigning the result{fix}."
        );
        let paths = [name, changed].into_iter().filter_map(|text| context.path_of_expression(text, stack));
        let mut paths: Vec<String> = paths.collect();
        paths.dedup();
        // Deep in a program, the result of a hook or a handler is often kept in case there is one.
        let loses_the_object = !changed.is_empty() || has_whole_name(call, name);
        Explanation::new(name, message, paths)
            .at(stack)
            .weighing(Weight::note_if(!loses_the_object && (*is_unread || !is_near_script(stack))))
    }))
}

/// Whether the code has that name, and not only a longer one that contains it.
fn has_whole_name(code: &str, name: &str) -> bool {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    code.match_indices(name).any(|(start, _)| {
        let (before, after) = (&code[..start], &code[start + name.len()..]);
        !before.ends_with(is_in_name) && !before.ends_with('.') && !after.starts_with(is_in_name)
    })
}

/// Whether the call changed the object of one of those names, or a close part of it.
fn changed_under(context: &Context, names: &[String]) -> bool {
    let roots: Vec<ObjectId> = names.iter().filter_map(|name| context.variable(name)).collect();
    let depth = context.place.as_ref().filter(|place| place.is_exact).map_or(usize::MAX, |place| place.stack.len());
    let mut changed = context.mutated().take(100).chain(context.memory.changed_in_calls_from(depth));
    changed.any(|id| context.is_near(id, &roots, 3))
}
