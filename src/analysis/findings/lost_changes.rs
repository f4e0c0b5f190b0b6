//! Why a change went nowhere, or seemed to: `lost-write`, `rebound-parameter` and `raised-but-changed`.

use super::context::Context;
use super::evidence::{Access, LostWrite, MadeBy, Rebound, Write};
use super::explanation::{Explanation, Explanations, Weight, inside, listed};
use super::stacks::is_near_script;
use crate::graph::{Kind, ObjectId, Stored};

/// What these methods return never reaches the code that calls on them.
const NEVER_RETURNING: [&str; 7] =
    ["__init__", "__post_init__", "__setitem__", "__setattr__", "__set__", "__setstate__", "__delitem__"];
/// After its main work, a function may still say that it is done, and return.
const MOST_CLOSING_STATEMENTS: usize = 2;

pub fn lost_write<'a>(context: &'a Context) -> Explanations<'a> {
    Box::new(context.events.lost_writes.iter().map(|LostWrite { at, made_by, type_name, stack }| {
        let Write { write, receiver, function, owner, property } = at;
        let (why, fix) = match made_by {
            MadeBy::Property => (
                format!("The property `{owner}.{property}` builds a new {type_name} on every read"),
                "Change what the object stores, or assign a whole new value through a setter",
            ),
            MadeBy::Slice => (
                format!("The slice `{receiver}` is a new {type_name}"),
                "Write to the original by index, or assign to the slice itself",
            ),
            MadeBy::Item => (
                format!("Reading `{receiver}` gives a new {type_name}, not one that is stored"),
                "Give it a name, change it and store it back, or write to the original in one step",
            ),
            MadeBy::Call => (
                format!("`{receiver}` returns an object that nothing else holds"),
                "Give the result a name before you change it, or change the original",
            ),
            MadeBy::Literal => (
                format!("`{receiver}` builds a new {type_name}, which is not linked to what it was built from"),
                "Assign to the variable or attribute itself",
            ),
        };
        let what = if write.ends_with(')') { "The call" } else { "The write to" };
        let message =
            format!("{what} `{write}`{} changed a temporary, which was then dropped. {why}. {fix}.", inside(function));
        Explanation::new(format!("{function} {receiver}"), message, Vec::new()).at(stack)
    }))
}

pub fn rebound_parameter<'a>(context: &'a Context) -> Explanations<'a> {
    Box::new(context.events.rebounds.iter().filter_map(|rebound| {
        let Rebound { function, parameters, type_name, stack, .. } = rebound;
        let first = parameters.first()?;
        let paths = rebound.argument.and_then(|id| context.object(id)).map(|id| context.paths(id)).unwrap_or_default();
        let (noun, values) = if parameters.len() == 1 { ("parameter", "value") } else { ("parameters", "values") };
        let callers = match paths.first() {
            Some(path) if parameters.len() == 1 => format!("the assignment does nothing to `{path}`"),
            _ => "the caller never sees the assignment".to_owned(),
        };
        let method = function.rsplit('.').next()?;
        let fix = match type_name.as_str() {
            _ if NEVER_RETURNING.contains(&method) && first == "self" => {
                "Set the attributes of `self` instead, or make the object in a class method".to_owned()
            }
            _ if NEVER_RETURNING.contains(&method) => {
                format!("To keep it, store it on the instance: `self.{first} = ...`")
            }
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
        // A function that has a result of its own, and was given a plain value, has merely left an assignment unused.
        // So has one that assigns to its `*args` or `**kwargs`, which are its own.
        let is_pack = matches!((first.as_str(), type_name.as_str()), ("args", "tuple") | ("kwargs", "dict"));
        // In `main()` or deep in a program, `args = parser.parse_args(args)` has nothing to tell the caller.
        let is_reused = rebound.is_converted && (function == "main" || !is_near_script(stack));
        // Deep in a program, a function that goes on to other work was not written to make that assignment.
        let is_leftover = rebound.later_statements > MOST_CLOSING_STATEMENTS && !is_near_script(stack);
        let is_unused_value = rebound.immutable && rebound.gives_result;
        let weight = Weight::note_if(is_pack || is_reused || is_leftover || is_unused_value);
        Some(Explanation::new(format!("{function} {first}"), message, paths).at(stack).weighing(weight))
    }))
}

pub fn raised_but_changed<'a>(context: &'a Context) -> Explanations<'a> {
    let outlines = context.outlines.iter().filter(|outline| !outline.is_compound);
    let targets = outlines.flat_map(|outline| &outline.augmented);
    Box::new(targets.flat_map(move |target| {
        context.mutated().take(16).filter_map(move |changed| {
            let owner = context.holders(changed).take(16).find(|&owner| refuses(context, owner, target, changed))?;
            let graph = context.graph;
            let (path, owner_path) = (context.path_through(owner, changed)?, context.path(owner)?);
            let (type_name, owner_type) = (graph.type_name(changed.into()), graph.type_name(owner.into()));
            let message = format!(
                "The statement raised, and yet `{path}` changed. An augmented assignment such as `+=` first changes \
                 the {type_name} in place, and then stores it back, which the {owner_type} `{owner_path}` refuses. \
                 To change the {type_name} without an error, call its own method, such as `{}`.",
                if graph.kind(changed) == Kind::List { "extend" } else { "update" }
            );
            Some(Explanation::new(changed, message, vec![path, owner_path]).about(changed))
        })
    }))
}

/// Whether `target` is the slot of `owner` that holds `changed`, and cannot be assigned to.
fn refuses(context: &Context, owner: ObjectId, target: &Access, changed: ObjectId) -> bool {
    let graph = context.graph;
    let Some((last, earlier)) = target.steps.split_last() else { return false };
    if !context.stands_for(target, changed) || !context.leads_to(&target.root, earlier, owner) {
        return false;
    }
    let Some(name) = last else {
        let is_read_only = graph.kind(owner) == Kind::Tuple || graph.type_name(owner.into()) == "mappingproxy";
        return is_read_only && !graph.overrides(owner, "__setitem__");
    };
    match graph.find_in_type(owner, name.as_bytes()).map(|member| member.stored) {
        _ if graph.field_index(owner, name).is_some() => true,
        Some(Stored::Attr(_, member)) if member.as_object().is_some_and(|id| graph.kind(id) == Kind::Property) => {
            member.as_object().is_some_and(|property| graph.attr(property, "fset").is_none())
        }
        _ => graph.kind(owner) == Kind::Instance && !graph.is_mutable(owner),
    }
}
