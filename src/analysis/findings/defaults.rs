//! `shared-default`: a function's default value was mutated.

use super::context::Context;
use super::explanation::{Explanation, Explanations, Weight};
use super::place::RunningCall;
use crate::graph::{Graph, Kind, ObjectId};

pub fn shared<'a>(context: &'a Context) -> Explanations<'a> {
    Box::new(context.mutated().filter_map(|changed| {
        context.find_above(changed, |value, holder| {
            if !matches!(context.graph.kind(holder), Kind::Tuple | Kind::Dict) || context.is_machinery(value) {
                return None;
            }
            let mut functions = context.holders(holder).filter(|&id| context.graph.kind(id) == Kind::Function);
            functions.find_map(|function| explain(context, changed, value, holder, function))
        })
    }))
}

fn explain(
    context: &Context,
    changed: ObjectId,
    value: ObjectId,
    defaults: ObjectId,
    function: ObjectId,
) -> Option<Explanation> {
    let graph = context.graph;
    let holds = |name| graph.attr(function, name).and_then(|held| held.as_object()) == Some(defaults);
    if !(holds("__defaults__") || holds("__kwdefaults__")) {
        return None;
    }
    if graph.is_leaf(function) && !context.is_written_directly(changed) {
        return None;
    }
    let index = graph.items(defaults).iter().position(|slot| slot.value.as_object() == Some(value))?;
    let parameter = match graph.kind(defaults) {
        Kind::Dict => Some(graph.text_lossy(graph.items(defaults)[index].key).into_owned()),
        _ => parameter_of(graph, function, index),
    };
    if is_meant(context, changed, value, function, parameter.as_deref()) {
        return None;
    }
    let paths = context.paths(changed);
    let (path, type_name) = (paths.first()?, graph.type_name(value.into()));
    let name = graph.qualname(function).rsplit("<locals>.").next()?;
    let what = if changed == value { "it is" } else { "it is inside" };
    let of = parameter.as_ref().map_or("a default".to_owned(), |parameter| format!("the default of `{parameter}`"));
    let message = format!(
        "`{path}` changed, and {what} {of} in `{name}`. \
         A default is made once, when the function is defined, so every call that leaves it out gets this same \
         {type_name}. Default to None, and make a new {type_name} inside the function."
    );
    // A parameter such as `_cache={}` is not there to be passed, and one such as `argv=sys.argv` is the process's own.
    let is_named_as_meant =
        parameter.is_some_and(|parameter| parameter.starts_with('_') || parameter.ends_with("argv"));
    let is_shown_meant = is_changed_as_a_librarys(context, changed);
    let weight = Weight::note_if(is_named_as_meant || is_shown_meant || context.may_be_inner_working(value, changed));
    Some(Explanation { is_shown_meant, ..Explanation::new(value, message, paths).about(changed).weighing(weight) })
}

/// Whether the default is an older object with a life of its own: captured by `row=row`, or changed by its own name.
fn is_meant(
    context: &Context,
    changed: ObjectId,
    value: ObjectId,
    function: ObjectId,
    parameter: Option<&str>,
) -> bool {
    let graph = context.graph;
    let qualname = graph.qualname(function);
    // It may have changed before the function that now captures it was made.
    if context.place.is_some() && context.patch.is_created(function) {
        return true;
    }
    let running =
        context.place.iter().flat_map(|place| &place.calls).filter(|call| call.function == graph.name(function));
    if running
        .filter_map(RunningCall::described)
        .flat_map(|call| &call.captured)
        .any(|name| Some(&name[..]) == parameter)
    {
        return true;
    }
    // Python 3.9 names a dataclass's `__init__` after the function that generated it.
    let is_nested =
        qualname.rsplit('.').take(2).any(|part| part.starts_with('<')) && !qualname.starts_with("__create_fn__");
    // Numbers tell the older of the two only if the lines that made them were recorded, as deep ones often are not.
    let may_be_older = value < function || (is_nested && context.is_deep(changed));
    if !may_be_older || context.holders(value).nth(1).is_none() {
        return false;
    }
    if context.place.is_some() && context.frames_holding(value).any(|frame| graph.name(frame) == graph.name(function)) {
        let has_same_name = |scope| {
            graph.name(scope) != graph.name(function) && parameter.is_some_and(|name| graph.attr(scope, name).is_some())
        };
        return context.frames.iter().copied().chain([ObjectId::NAMES]).any(has_same_name);
    }
    let may_have_run = context.mentions().words.iter().any(|word| qualname.split('.').any(|part| part == word));
    let is_variable = |holder| graph.kind(holder).is_scope() || matches!(graph.kind(holder), Kind::Module | Kind::Cell);
    let was_handed_on = context.holders(value).filter(|&holder| !is_variable(holder)).nth(1).is_some();
    is_nested || context.is_written_by_name(value) || !(may_have_run || was_handed_on)
}

/// Whether all that the line writes to belongs to a library's module, as `sys.argv` does, which a default may be too.
fn is_changed_as_a_librarys(context: &Context, changed: ObjectId) -> bool {
    let graph = context.graph;
    let is_library = |id| graph.kind(id) == Kind::Module && graph.is_leaf(id);
    let mut writes = context.writes().peekable();
    context.place.is_some()
        && writes.peek().is_some()
        && writes.all(|access| context.variable(&access.root).is_some_and(is_library))
        && !context.is_written_directly(changed)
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
