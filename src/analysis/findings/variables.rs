//! Variables that hold something unexpected: `late-binding` and `none-result`.

use super::evidence::{LateBinding, NoneResult};
use super::scene::{Explanation, Explanations, Scene, listed};
use crate::graph::ObjectId;

pub fn late_binding<'a>(scene: &'a Scene) -> Explanations<'a> {
    Box::new(scene.evidence.late_bindings.iter().filter_map(|LateBinding { variable, functions, count }| {
        let explanation = |which: String, paths| {
            let message = format!(
                "{which} share one variable `{variable}`. \
                 Each reads it when it is called, so all see its latest value and not the one of their own turn. \
                 Bind the value when the function is made, with a default `{variable}={variable}` or `functools.partial`."
            );
            Some(Explanation { cause: variable.clone(), message, paths })
        };
        if functions.is_empty() {
            return explanation("Functions made in a loop".to_owned(), Vec::new());
        }
        let alive: Vec<ObjectId> = functions.iter().filter_map(|&id| scene.object(id)).collect();
        let count = if alive.len() == functions.len() { *count } else { alive.len() };
        let paths: Vec<String> = alive.iter().take(3).filter_map(|&id| scene.path(id)).collect();
        let which = if count == paths.len() {
            listed(paths.get(..2.max(count))?)
        } else {
            format!("such as {}", listed(paths.get(..2)?))
        };
        explanation(format!("{count} functions made in a loop ({which})"), paths)
    }))
}

pub fn none_result<'a>(scene: &'a Scene) -> Explanations<'a> {
    let worked_in_place = |seen: &&NoneResult| seen.certain || changed_under(scene, &seen.roots);
    Box::new(scene.evidence.none_results.iter().filter(worked_in_place).map(|seen| {
        let NoneResult { name, call, callee, changed, .. } = seen;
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
        let paths = [name, changed].into_iter().filter(|path| scene.graph.lookup(path).is_ok()).cloned();
        let mut paths: Vec<String> = paths.collect();
        paths.dedup();
        Explanation { cause: name.clone(), message, paths }
    }))
}

/// Whether the step changed the object of one of those names, or a close part of it.
fn changed_under(scene: &Scene, names: &[String]) -> bool {
    let roots: Vec<ObjectId> = names.iter().filter_map(|name| scene.variable(name)).collect();
    scene.mutated().take(100).any(|id| scene.is_near(id, &roots, 3))
}
