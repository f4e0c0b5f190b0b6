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
    if (ChangedDefault { changed, value, function, parameter: parameter.as_deref() }).is_meant(context) {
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
    // Deep in a program, `context=DEFAULT_CONTEXT` names the one instance that all calls are to use.
    let is_the_programs_own = context.is_deep(changed) && context.is_global_instance(value);
    let weight = Weight::note_if(
        is_named_as_meant || is_shown_meant || is_the_programs_own || context.may_be_inner_working(value, changed),
    );
    Some(Explanation { is_shown_meant, ..Explanation::new(value, message, paths).about(changed).weighing(weight) })
}

/// A function's default value, or something inside it, that has changed.
struct ChangedDefault<'a> {
    changed: ObjectId,
    value: ObjectId,
    function: ObjectId,
    parameter: Option<&'a str>,
}

impl ChangedDefault<'_> {
    /// Whether it is an older object with a life of its own: captured by `row=row`, or changed by its own name.
    fn is_meant(&self, context: &Context) -> bool {
        // It may have changed before the function that now captures it was made.
        let is_function_new = context.place.is_some() && context.patch.is_created(self.function);
        if is_function_new || self.is_written_as_capture(context) {
            return true;
        }
        if !self.may_be_older_than_function(context) || context.holders(self.value).nth(1).is_none() {
            return false;
        }
        if self.is_in_running_call(context) {
            return self.has_namesake_outside(context) || self.is_instance_of_deep_closure(context);
        }
        self.is_function_nested(context.graph)
            || context.is_written_by_name(self.value)
            || !self.may_have_come_from_a_call(context)
    }

    /// Whether the function is running, and its source has `parameter=parameter`.
    fn is_written_as_capture(&self, context: &Context) -> bool {
        let calls = context.place.iter().flat_map(|place| &place.calls);
        let running = calls.filter(|call| call.function == context.graph.name(self.function));
        let mut captured = running.filter_map(RunningCall::described).flat_map(|call| &call.captured);
        captured.any(|name| Some(name.as_str()) == self.parameter)
    }

    /// Numbers tell the older of the two only if the lines that made them were recorded, as deep ones often are not.
    fn may_be_older_than_function(&self, context: &Context) -> bool {
        self.value < self.function || self.is_of_deep_closure(context)
    }

    fn is_of_deep_closure(&self, context: &Context) -> bool {
        self.is_function_nested(context.graph) && context.is_deep(self.changed)
    }

    fn is_function_nested(&self, graph: &Graph) -> bool {
        let qualname = graph.qualname(self.function);
        // Python 3.9 names a dataclass's `__init__` after the function that generated it.
        qualname.rsplit('.').take(2).any(|part| part.starts_with('<')) && !qualname.starts_with("__create_fn__")
    }

    fn is_in_running_call(&self, context: &Context) -> bool {
        let name = context.graph.name(self.function);
        context.place.is_some() && context.frames_holding(self.value).any(|frame| context.graph.name(frame) == name)
    }

    /// Whether a global, or a variable of some other call, has the parameter's name.
    fn has_namesake_outside(&self, context: &Context) -> bool {
        let graph = context.graph;
        let Some(parameter) = self.parameter else { return false };
        let mut scopes = context.frames.iter().copied().chain([ObjectId::NAMES]);
        scopes.any(|scope| graph.name(scope) != graph.name(self.function) && graph.attr(scope, parameter).is_some())
    }

    /// Deep in a program, an inner function such as `def wrapper(job=given)` is given an instance in order to keep it.
    fn is_instance_of_deep_closure(&self, context: &Context) -> bool {
        context.graph.kind(self.value) == Kind::Instance && self.is_of_deep_closure(context)
    }

    /// Whether the code names the function, or some object holds the default as if a call had stored it there.
    fn may_have_come_from_a_call(&self, context: &Context) -> bool {
        let graph = context.graph;
        let qualname = graph.qualname(self.function);
        let is_variable = |id| context.is_variable_holder(id) || graph.kind(id) == Kind::Cell;
        context.mentions().words.iter().any(|word| qualname.split('.').any(|part| part == word))
            || context.holders(self.value).filter(|&holder| !is_variable(holder)).nth(1).is_some()
    }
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
