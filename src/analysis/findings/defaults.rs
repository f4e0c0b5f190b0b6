//! `shared-default`: a function's default value was mutated.

use super::scene::{Explanation, Explanations, Scene};
use crate::graph::{Graph, Kind, ObjectId};

pub fn shared<'a>(scene: &'a Scene) -> Explanations<'a> {
    Box::new(scene.mutated().filter_map(|changed| {
        scene.find_above(changed, |value, holder| {
            if !matches!(scene.graph.kind(holder), Kind::Tuple | Kind::Dict) || scene.is_machinery(value) {
                return None;
            }
            let mut functions = scene.holders(holder).filter(|&id| scene.graph.kind(id) == Kind::Function);
            functions.find_map(|function| explain(scene, changed, value, holder, function))
        })
    }))
}

fn explain(
    scene: &Scene,
    changed: ObjectId,
    value: ObjectId,
    defaults: ObjectId,
    function: ObjectId,
) -> Option<Explanation> {
    let graph = scene.graph;
    let holds = |name| graph.attr(function, name).and_then(|held| held.as_object()) == Some(defaults);
    if !(holds("__defaults__") || holds("__kwdefaults__")) || is_meant(scene, value, function) {
        return None;
    }
    let index = graph.items(defaults).iter().position(|slot| slot.value.as_object() == Some(value))?;
    let parameter = match graph.kind(defaults) {
        Kind::Dict => Some(graph.text_lossy(graph.items(defaults)[index].key).into_owned()),
        _ => parameter_of(graph, function, index),
    };
    let paths = scene.paths(changed);
    let (path, type_name) = (paths.first()?, graph.type_name(value.into()));
    let name = graph.qualname(function).rsplit("<locals>.").next()?;
    let what = if changed == value { "it is" } else { "it is inside" };
    let of = parameter.as_ref().map_or("a default".to_owned(), |parameter| format!("the default of `{parameter}`"));
    let message = format!(
        "`{path}` changed, and {what} {of} in `{name}`. \
         A default is made once, when the function is defined, so every call that leaves it out gets this same \
         {type_name}. Default to None, and make a new {type_name} inside the function."
    );
    Some(Explanation { cause: value.to_string(), message, paths })
}

/// Whether the default is an older object with a life of its own: captured by `row=row`, or changed by its own name.
fn is_meant(scene: &Scene, value: ObjectId, function: ObjectId) -> bool {
    let qualname = scene.graph.qualname(function);
    if value > function || scene.holders(value).nth(1).is_none() {
        return false;
    }
    let may_have_run = scene.mentions().words.iter().any(|word| qualname.split('.').any(|part| part == word));
    let was_handed_on = scene.holders(value).filter(|&holder| holder != ObjectId::NAMES).nth(1).is_some();
    // Python 3.9 names a dataclass's `__init__` after the function that generated it.
    let is_nested = qualname.contains('<') && !qualname.starts_with("__create_fn__");
    is_nested || scene.is_written_by_name(value) || !(may_have_run || was_handed_on)
}

/// The name of the positional parameter that has the default at `index`.
fn parameter_of(graph: &Graph, function: ObjectId, index: usize) -> Option<String> {
    let signature = graph.detail(function)?.signature.strip_prefix('(')?;
    let (mut depth, mut quote, mut start) = (0, None, 0);
    let mut with_defaults = Vec::new();
    for (at, c) in signature.char_indices() {
        match (quote, c) {
            (Some(open), _) if c == open && !signature[..at].ends_with('\\') => quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, ',') if depth == 0 => start = at + 1,
            (None, '=') if depth == 0 => with_defaults.push(signature[start..at].split(':').next()?.trim()),
            _ => {}
        }
    }
    with_defaults.get(index).map(|&name| name.to_owned())
}
