//! `cached-mutable`: an object that a function's cache holds was mutated.

use super::context::{Context, MOST_HOLDERS};
use super::explanation::{Explanation, Explanations, Weight};
use crate::graph::{Kind, ObjectId, Part, Value};

/// A dict with one of these in its name is taken for a cache that was written by hand.
const CACHE_WORDS: [&str; 2] = ["cache", "memo"];

pub fn mutated<'a>(context: &'a Context) -> Explanations<'a> {
    let older = context.mutated().filter_map(|changed| {
        context.find_above(changed, |value, holder| {
            let cache = describe_cache(context, holder, changed)?;
            let is_result = context.graph.items(holder).iter().any(|slot| slot.value.as_object() == Some(value));
            (is_result && !context.is_machinery(value)).then(|| explain(context, changed, value, &cache))?
        })
    });
    let caches = context.changes.mutated.iter().map(|change| change.id).filter(|&id| context.graph.is_cache(id));
    Box::new(older.chain(caches.filter_map(|cache| changed_at_once(context, cache))))
}

/// `plugins().append(x)` changes the result before it is ever in the graph, if this is the first call.
fn changed_at_once(context: &Context, cache: ObjectId) -> Option<Explanation> {
    let name = function_name(context, cache)?;
    let outlines = context.outlines.iter().filter(|outline| !outline.is_compound);
    outlines.flat_map(|outline| &outline.written).find(|access| access.callee == name)?;
    let [slot] = context.filled(cache, Part::Items)[..] else { return None };
    let value = slot
        .value
        .as_object()
        .filter(|&id| context.graph.kind(id) != Kind::Instance && context.graph.is_mutable(id))?;
    explain(context, value, value, &format!("the cache of `{name}`"))
}

fn function_name(context: &Context, cache: ObjectId) -> Option<String> {
    match context.graph.attr(cache, "__wrapped__").and_then(Value::as_object) {
        Some(function) => Some(context.graph.name(function).to_owned()),
        None => context.path(cache),
    }
}

/// Words for the holder, if it is a cache and the change to `changed` was not the cache's own work.
fn describe_cache(context: &Context, holder: ObjectId, changed: ObjectId) -> Option<String> {
    let graph = context.graph;
    if graph.is_cache(holder) {
        let function = graph.attr(holder, "__wrapped__").and_then(|wrapped| wrapped.as_object());
        let is_users =
            function.is_some_and(|function| !graph.is_leaf(function)) || context.is_written_directly(changed);
        let name = function_name(context, holder)?;
        return is_users.then(|| format!("the cache of `{name}`"));
    }
    if graph.kind(holder) != Kind::Dict {
        return None;
    }
    let name = context.holders(holder).take(MOST_HOLDERS).find_map(|keeper| cache_name(context, keeper, holder))?;
    let names_the_cache =
        context.outlines.iter().any(|outline| outline.names.contains(&name) || outline.attributes.contains(&name));
    let is_in_cached_function = context.frames_holding(holder).any(|frame| graph.name(frame) != "main")
        || context.frames.iter().any(|&frame| {
            let function = context.outer_variable(graph.name(frame));
            graph.name(frame) != "main"
                && function.is_some_and(|function| context.uses(function).any(|used| used == name))
        });
    let is_outsider = context.is_written_directly(changed) && !names_the_cache && !is_in_cached_function;
    is_outsider.then(|| format!("the cache `{name}`"))
}

/// The name under which a variable, a function or a closure holds the dict, if that name says it is a cache.
fn cache_name(context: &Context, keeper: ObjectId, dict: ObjectId) -> Option<String> {
    let graph = context.graph;
    let name = match graph.kind(keeper) {
        Kind::Cell => {
            let closure = context.holders(keeper).find(|&id| graph.kind(id) == Kind::Tuple)?;
            let function = context.holders(closure).find(|&id| graph.kind(id) == Kind::Function)?;
            let mut variables = graph.closure_variables(function).into_iter();
            variables.find(|variable| variable.value.as_object() == Some(dict))?.name.to_owned()
        }
        Kind::Names | Kind::Frame | Kind::Module | Kind::Function => {
            let slot = graph.attrs(keeper).iter().find(|slot| slot.value.as_object() == Some(dict))?;
            graph.text_lossy(slot.key).into_owned()
        }
        _ => return None,
    };
    let lowered = name.to_lowercase();
    (CACHE_WORDS.iter().any(|word| lowered.contains(word)) && !lowered.contains("memory")).then_some(name)
}

fn explain(context: &Context, changed: ObjectId, value: ObjectId, cache: &str) -> Option<Explanation> {
    let graph = context.graph;
    let paths = context.paths(changed);
    let type_name = graph.type_name(value.into());
    let is = if changed == value { "is" } else { "is inside" };
    let message = format!(
        "`{}` changed, and it {is} a result that {cache} holds. A cache hands out this same {type_name} each time, so \
         later calls with those arguments see the change. Copy the result before you change it, or return something \
         immutable.",
        paths.first()?
    );
    // A cached function that makes an instance is the usual way to have just one, and its methods go on working.
    let is_singleton = graph.kind(value) == Kind::Instance
        && (context.is_in_method_of(value) || !context.is_written_directly(changed));
    Some(Explanation::new(value, message, paths).about(changed).weighing(Weight::note_if(is_singleton)))
}
