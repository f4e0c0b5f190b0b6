//! Notes on a change that is seen under another name: `argument-mutated` and `changed-through-alias`.

use super::context::{Context, MOST_HOLDERS};
use super::explanation::{Explanation, Explanations, Weight, code_of, line_of};
use super::place::RunningCall;
use crate::graph::{Kind, ObjectId, Value, Via};

/// How many of the changed objects are looked at.
const MOST_CHANGES: usize = 32;
/// How far inside an argument or an alias a change still counts.
const DEEPEST: usize = 2;

fn changed_data<'a>(context: &'a Context) -> impl Iterator<Item = ObjectId> + 'a {
    context.mutated().take(MOST_CHANGES).filter(|&id| !context.is_machinery(id) && !context.is_kept_by_library(id))
}

/// The object, and then the data of which it is a part.
fn parts_above(context: &Context, changed: ObjectId) -> Vec<ObjectId> {
    let mut parts: Vec<ObjectId> = context.links_above(changed, DEEPEST).into_iter().map(|(part, _)| part).collect();
    parts.dedup();
    parts
}

pub fn argument_mutated<'a>(context: &'a Context) -> Explanations<'a> {
    let calls = context.place.as_ref().map_or(&[][..], |place| &place.calls);
    if !calls.iter().any(|call| call.described().is_some_and(|function| function.returns_value)) {
        return Box::new(std::iter::empty());
    }
    Box::new(changed_data(context).filter_map(move |changed| {
        let parts = parts_above(context, changed);
        (0..calls.len()).find_map(|depth| explain_argument(context, &calls[..=depth], &parts))
    }))
}

/// The last of `calls` is the one in question, and the others run inside it. `parts` starts with the changed object.
fn explain_argument(context: &Context, calls: &[RunningCall], parts: &[ObjectId]) -> Option<Explanation> {
    let graph = context.graph;
    let call = calls.last()?;
    let (frame, function) = (call.variables?, call.described().filter(|function| function.returns_value)?);
    let part_in = |name: &String| graph.attr(frame, name).and_then(Value::as_object).filter(|id| parts.contains(id));
    let (parameter, argument) = function.parameters.iter().find_map(|name| Some((name, part_in(name)?)))?;
    if matches!(parameter.as_str(), "self" | "cls")
        || function.returned_names.iter().any(|name| part_in(name).is_some())
    {
        return None;
    }
    let is_callers = |&holder: &ObjectId| {
        !calls.iter().any(|call| call.variables == Some(holder))
            && !parts.contains(&holder)
            && graph.kind(holder) != Kind::Cell
            && !context.is_near(holder, &[argument], DEEPEST)
    };
    let holder = context.holding_slots(argument).into_iter().map(|(holder, _)| holder).find(is_callers)?;
    let path = context.path_through(holder, argument)?;
    let what = if argument == parts[0] { "" } else { "something inside " };
    let message = format!(
        "`{}` changed {what}`{path}`, which it was given as `{parameter}`, besides returning a result. \
         A call gets the caller's own {}, not a copy. Work on a copy if the caller's should stay as it is.",
        call.function,
        graph.type_name(argument.into()),
    );
    Some(Explanation::new(argument, message, vec![path]).about(parts[0]).weighing(Weight::Note))
}

pub fn changed_through_alias<'a>(context: &'a Context) -> Explanations<'a> {
    Box::new(changed_data(context).filter_map(|changed| {
        let mut shared =
            parts_above(context, changed).into_iter().filter(|&part| context.holders(part).nth(1).is_some());
        shared.find_map(|part| explain_alias(context, changed, part))
    }))
}

fn explain_alias(context: &Context, changed: ObjectId, shared: ObjectId) -> Option<Explanation> {
    let graph = context.graph;
    let mut slots = context.holding_slots(shared);
    slots.retain(|&(holder, via)| is_alias(context, holder, via, shared));
    let [(first_holder, first_via), (second_holder, second_via), ..] = slots[..] else { return None };
    let (first, second) = (context.path_by(first_holder, first_via)?, context.path_by(second_holder, second_via)?);
    let type_name = graph.type_name(shared.into());
    let what = if changed == shared { format!("`{first}`") } else { format!("Something inside `{first}`") };
    // The sharing began when the later of the two got the object.
    let since = [first_holder, second_holder].map(|holder| context.memory.shared_since(holder, shared));
    let is_made_now = [first_holder, second_holder].iter().any(|&holder| context.is_new(holder));
    let why = match since.into_iter().flatten().max_by_key(|since| since.time) {
        Some(since) if since.frame.file.starts_with('<') => {
            format!(" They have been one since `{}`.", code_of(&since.frame))
        }
        Some(since) => format!(" They have been one since {}, `{}`.", line_of(&since.frame), code_of(&since.frame)),
        None if is_made_now => return None,
        None => String::new(),
    };
    let message = format!(
        "{what} changed, and `{second}` is the same {type_name}, so the change shows in both.{why} \
         Assigning or passing an object never copies it. Make a copy if they should be independent."
    );
    Some(Explanation::new(shared, message, vec![first, second]).about(changed).weighing(Weight::Note))
}

/// Whether the slot is one that a person would take for a value of its own, rather than a passing way to the object.
fn is_alias(context: &Context, holder: ObjectId, via: Via, shared: ObjectId) -> bool {
    let graph = context.graph;
    let name = match via {
        Via::Attr(index) => graph.text_lossy(graph.attrs(holder)[index as usize].key),
        _ => "".into(),
    };
    let is_data = match graph.kind(holder) {
        Kind::Names | Kind::Module => return !name.is_empty() && !context.is_loop_variable(&name),
        Kind::Frame => return is_variable_of_script(context, holder, &name),
        Kind::Instance => name != "__dict__",
        // An instance that several collections list is one thing in several places.
        Kind::List | Kind::Tuple | Kind::Dict => graph.kind(shared) != Kind::Instance,
        _ => false,
    };
    let is_code = |above| graph.kind(above).is_code() && graph.kind(above) != Kind::Module;
    is_data
        && !context.is_near(holder, &[shared], DEEPEST)
        && !context.holders(holder).take(MOST_HOLDERS).all(is_code)
        && !context.is_kept_by_library(holder)
        && !context.is_machinery(holder)
}

/// The locals of an ordinary function are short-lived ways to an object. Those of `main()` are like top-level names.
fn is_variable_of_script(context: &Context, frame: ObjectId, name: &str) -> bool {
    let mut calls = context.place.iter().flat_map(|place| &place.calls);
    let Some(call) = calls.find(|call| call.variables == Some(frame) && call.is_script) else { return false };
    call.line.is_some_and(|line| !line.outline.loop_variables.iter().any(|variable| variable == name))
}
