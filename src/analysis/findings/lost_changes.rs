//! Why a change went nowhere: `lost-write` and `rebound-parameter`.

use super::evidence::{LostWrite, Rebound, Source, Write, inside};
use super::scene::{Explanation, Explanations, Scene, listed};

pub fn lost_write<'a>(scene: &'a Scene) -> Explanations<'a> {
    Box::new(scene.evidence.lost_writes.iter().map(|LostWrite { at, source, type_name }| {
        let Write { write, receiver, function, owner, property } = at;
        let (why, fix) = match source {
            Source::Property => (
                format!("The property `{owner}.{property}` builds a new {type_name} on every read"),
                "Change what the object stores, or assign a whole new value through a setter",
            ),
            Source::Slice => (
                format!("The slice `{receiver}` is a new {type_name}"),
                "Write to the original by index, or assign to the slice itself",
            ),
            Source::Item => (
                format!("Reading `{receiver}` gives a new {type_name}, not one that is stored"),
                "Give it a name, change it and store it back, or write to the original in one step",
            ),
            Source::Call => (
                format!("`{receiver}` returns an object that nothing else holds"),
                "Give the result a name before you change it, or change the original",
            ),
            Source::Literal => (
                format!("`{receiver}` builds a new {type_name}, which is not linked to what it was built from"),
                "Assign to the variable or attribute itself",
            ),
        };
        let what = if write.ends_with(')') { "The call" } else { "The write to" };
        let message =
            format!("{what} `{write}`{} changed a temporary, which was then dropped. {why}. {fix}.", inside(function));
        Explanation { cause: format!("{function} {receiver}"), message, paths: Vec::new() }
    }))
}

pub fn rebound_parameter<'a>(scene: &'a Scene) -> Explanations<'a> {
    Box::new(scene.evidence.rebounds.iter().filter_map(|rebound| {
        let Rebound { function, parameters, type_name, .. } = rebound;
        let first = parameters.first()?;
        let paths = rebound.argument.and_then(|id| scene.object(id)).map(|id| scene.paths(id)).unwrap_or_default();
        let (noun, values) = if parameters.len() == 1 { ("parameter", "value") } else { ("parameters", "values") };
        let callers = match paths.first() {
            Some(path) if parameters.len() == 1 => format!("the assignment does nothing to `{path}`"),
            _ => "the caller never sees the assignment".to_owned(),
        };
        let fix = match type_name.as_str() {
            _ if rebound.immutable || parameters.len() > 1 => {
                format!("Return the new {values} for the caller to assign")
            }
            "list" => format!("Change the list in place, as `{first}[:] = ...` does, or return the new one"),
            _ => "Change the object in place, or return the new one".to_owned(),
        };
        let message = format!(
            "`{function}` assigned to its {noun} {} and never used the new {values}. \
             That only moves a local name, so {callers}. {fix}.",
            listed(parameters)
        );
        Some(Explanation { cause: format!("{function} {first}"), message, paths })
    }))
}
