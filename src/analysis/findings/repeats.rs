//! `repeated-element`: one mutable object was put in several slots of a container.

use rustc_hash::FxHashSet;

use super::context::{Context, MOST_HOLDERS};
use super::explanation::{Explanation, Explanations, Weight};
use super::sharing::{Repeat, SharedPart};
use crate::analysis::changes::SlotChange;
use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Value, Via};

/// These methods add one element at a time, for which a comprehension is no fix.
const ADDING: [&str; 3] = ["append", "appendleft", "insert"];
const MOST_ENTRIES: usize = 1000;

pub fn repeated<'a>(context: &'a Context) -> Explanations<'a> {
    let graph = context.graph;
    let is_container = move |&id: &ObjectId| graph.kind(id).is_sequence() || graph.kind(id) == Kind::Dict;
    let new = context.created().filter(is_container).filter_map(move |container| {
        let element = repeat_in(context, container, graph.items(container))?;
        let is_built_up = context.mentions_any(&ADDING) && !context.outlines.iter().any(|outline| outline.multiplies);
        // Several parameters may have one marker as their default.
        let is_defaults = context.holders(container).all(|holder| graph.kind(holder) == Kind::Function);
        let is_spelled_out = graph.kind(element) == Kind::Instance
            && !context.outlines.iter().any(|outline| outline.multiplies)
            && !context.mentions_any(&["fromkeys", "repeat", "range"]);
        let repeat = Repeat { container, element, is_built_up, is_spelled_out };
        (!is_defaults && !context.is_argument_pack(container)).then_some(repeat)
    });
    let filled = context.mutated().filter(is_container).filter_map(move |container| {
        let filled = context.filled(container, Part::Items);
        let element = repeat_in(context, container, &filled).or_else(|| added_again(context, container, &filled))?;
        // Sorting or shifting moves slots, and adds none.
        let was_there = |slot: &SlotChange| slot.old.and_then(Value::as_object) == Some(element);
        let is_moved = context.slot_changes(container, Part::Items).any(was_there);
        let is_built_up = !context.outlines.iter().any(|outline| outline.multiplies);
        // Deep in a program, an instance is added again to keep a history or a path.
        let is_spelled_out = is_built_up && graph.kind(element) == Kind::Instance && context.is_deep(container);
        (!is_moved).then_some(Repeat { container, element, is_built_up, is_spelled_out })
    });
    let repeats = new.chain(filled).filter(|repeat| !context.is_kept_by_library(repeat.container));
    Box::new(repeats.filter_map(|repeat| Some(weighed(context, repeat, explain(context, repeat)?))))
}

/// At a moment: the one element that the line has added to a container, which held it already.
fn added_again(context: &Context, container: ObjectId, filled: &[Slot]) -> Option<ObjectId> {
    let graph = context.graph;
    let ([slot], Some(_)) = (filled, &context.place) else { return None };
    let element = slot.value.as_object().filter(|&id| graph.is_mutable(id))?;
    context.holders(element).take(4 * MOST_HOLDERS).filter(|&holder| holder == container).nth(1)?;
    // Filing one object under several keys, or visiting it twice, is no mistake. Nothing but that object is.
    let latest = graph.items(container).iter().rev().take(MOST_HOLDERS);
    let is_all = latest.clone().all(|slot| slot.value.as_object() == Some(element));
    let is_data = is_plain(graph, element) || (graph.kind(element) == Kind::Instance && has_state(context, element));
    (is_all && is_data && context.is_written_directly(container)).then_some(element)
}

fn weighed(context: &Context, repeat: Repeat, explanation: Explanation) -> Explanation {
    let Repeat { container, element, .. } = repeat;
    if is_loop(context, repeat)
        || is_lookup_table(context, repeat)
        || is_filed_deep(context, repeat)
        || is_filler(context, repeat)
    {
        return explanation.weighing(Weight::Note);
    }
    // A loop that fills one object anew for each slot has changed the earlier slots already.
    let was_refilled = !context.is_new(container)
        && context.memory.last_changed(container) > 0
        && context.memory.last_changed(element) > context.memory.last_changed(container);
    let is_added_alone = context.place.is_some() && !context.is_new(container);
    // A dict that leads several keys to one tuple is mostly a table that is only read.
    let graph = context.graph;
    let is_table = graph.kind(container) == Kind::Dict && graph.kind(element) == Kind::Tuple;
    let is_for_reading = is_table || is_sample_data(graph, repeat) || is_chosen_slot_by_slot(context, repeat);
    if was_refilled || !(context.is_in_body() || context.is_deep_moment() || is_added_alone || is_for_reading) {
        return explanation;
    }
    Explanation { shared_part: Some(SharedPart::Repeat(repeat)), ..explanation }.weighing(Weight::Note)
}

/// Whether a row that is filled in with values of several types stands among other rows, as in a table to print. A row
/// that is repeated to be filled later is blank, and all that its container has.
pub fn is_sample_data(graph: &Graph, repeat: Repeat) -> bool {
    let mut types = graph.items(repeat.element).iter().take(MOST_ENTRIES).map(|field| field.value.tag());
    let has_several_types = types.next().is_some_and(|first| types.any(|other| other != first));
    let mut rows = graph.items(repeat.container).iter().take(MOST_ENTRIES).filter_map(|slot| slot.value.as_object());
    let is_other_row = |id| id != repeat.element && graph.kind(id) == graph.kind(repeat.element);
    graph.kind(repeat.container) == Kind::List
        && is_plain(graph, repeat.element)
        && !repeat.is_built_up
        && has_several_types
        && rows.any(is_other_row)
}

/// Whether the element holds the container or itself, as a node of a graph or of a ring does that leads back to itself.
pub fn is_loop(context: &Context, repeat: Repeat) -> bool {
    let is_held_by_element = |id| context.holders(id).take(MOST_HOLDERS).any(|holder| holder == repeat.element);
    is_held_by_element(repeat.container) || is_held_by_element(repeat.element)
}

/// Whether it is a dict that was written to lead each of many keys to one of a few objects.
fn is_lookup_table(context: &Context, repeat: Repeat) -> bool {
    context.graph.kind(repeat.container) == Kind::Dict
        && !repeat.is_built_up
        && has_another_repeat(context.graph, repeat)
}

/// Whether each slot was chosen by itself: from a few named objects, as the colours of a picture are, or from an older
/// list, as a sample is.
fn is_chosen_slot_by_slot(context: &Context, repeat: Repeat) -> bool {
    let graph = context.graph;
    let is_older_list = |holder| holder < repeat.container && graph.kind(holder).is_sequence();
    let is_sample =
        context.is_new(repeat.container) && context.holders(repeat.element).take(MOST_HOLDERS).any(is_older_list);
    !context.outlines.iter().any(|outline| outline.multiplies)
        && (is_sample || (!repeat.is_built_up && has_another_repeat(graph, repeat)))
        && !is_periodic(graph, graph.items(repeat.container))
}

fn has_another_repeat(graph: &Graph, repeat: Repeat) -> bool {
    let mut seen = FxHashSet::default();
    let values = graph.items(repeat.container).iter().take(MOST_ENTRIES).filter_map(|slot| slot.value.as_object());
    values.filter(|&id| id != repeat.element && is_plain(graph, id)).any(|id| !seen.insert(id))
}

/// Deep in a program, a dict mostly has one object under several keys on purpose, unless `fromkeys` has put it there.
fn is_filed_deep(context: &Context, repeat: Repeat) -> bool {
    context.is_deep_moment()
        && context.graph.kind(repeat.container) == Kind::Dict
        && !context.reads_attribute("fromkeys")
}

/// Deep in a program, `[self.head] * levels` starts each slot at an instance that has its own place in another.
fn is_filler(context: &Context, Repeat { element, .. }: Repeat) -> bool {
    let is_instance = |id| context.graph.kind(id) == Kind::Instance;
    context.is_deep_moment()
        && is_instance(element)
        && !context.is_new(element)
        && context.holders(element).take(MOST_ENTRIES).any(is_instance)
}

fn is_plain(graph: &Graph, id: ObjectId) -> bool {
    matches!(graph.kind(id), Kind::List | Kind::Dict | Kind::Set | Kind::Array)
}

fn repeat_in(context: &Context, container: ObjectId, slots: &[Slot]) -> Option<ObjectId> {
    let graph = context.graph;
    let objects = || slots.iter().filter_map(|slot| slot.value.as_object());
    // Objects made one after another come in rising order, which spares most containers the set.
    if objects().is_sorted_by(|a, b| a < b) {
        return None;
    }
    let mut seen = FxHashSet::default();
    let mut repeats =
        objects().filter(|&id| (graph.is_mutable(id) || graph.kind(id) == Kind::Tuple) && !seen.insert(id));
    let mut is_pattern = None;
    let is_plain = |id| is_plain(graph, id);
    repeats.find(|&id| match graph.kind(id) {
        _ if is_plain(id) => true,
        Kind::Tuple if context.find_in_tuples(id, is_plain).is_some() => {
            *is_pattern.get_or_insert_with(|| is_periodic(graph, slots))
        }
        // A route that visits a city twice, or staff who share a manager, is no mistake.
        Kind::Instance if has_state(context, id) && !is_index(context, container) => {
            *is_pattern.get_or_insert_with(|| is_periodic(graph, slots))
        }
        _ => false,
    })
}

/// Whether it is a dict inside some object, which may well file one instance under several names.
fn is_index(context: &Context, container: ObjectId) -> bool {
    context.graph.kind(container) == Kind::Dict
        && !context.holders(container).any(|holder| context.is_variable_holder(holder))
        && !context.mentions_any(&["fromkeys"])
}

/// False for a bare `object()` that marks empty places.
fn has_state(context: &Context, id: ObjectId) -> bool {
    context.graph.class(id).is_some() && !context.is_machinery(id)
}

/// Whether the slots are one run repeated, as `*` makes them.
pub fn is_periodic(graph: &Graph, slots: &[Slot]) -> bool {
    let repeats_after = |period: usize| slots.iter().zip(&slots[period..]).all(|(a, b)| graph.same(a.value, b.value));
    (1..=(slots.len() / 2).min(16)).any(|period| slots.len().is_multiple_of(period) && repeats_after(period))
}

pub fn explain(context: &Context, repeat: Repeat) -> Option<Explanation> {
    let Repeat { container, element, is_built_up, .. } = repeat;
    let graph = context.graph;
    let slots = (0..).zip(graph.items(container));
    let places: Vec<u32> =
        slots.filter(|(_, slot)| slot.value.as_object() == Some(element)).map(|(at, _)| at).collect();
    let whole = context.path(container)?;
    let paths: Vec<String> =
        places.iter().take(3).filter_map(|&at| context.path_by(container, Via::Item(at))).collect();
    let [first, second, ..] = paths.as_slice() else { return None };
    let type_name = graph.type_name(element.into());
    let to = if graph.kind(element) == Kind::Tuple { "inside" } else { "to" };
    let fix = match is_built_up {
        true => format!("add a copy each time, or make a new {type_name} for each"),
        false => format!("make a new {type_name} for each, as a comprehension does"),
    };
    let message = format!(
        "`{whole}` holds one {type_name} in {} slots, so a change {to} `{first}` is also a change {to} `{second}`. \
         Repeating an object repeats the reference and copies nothing. \
         If the slots should differ, {fix}.",
        places.len()
    );
    // The rows of a grid built by one expression are a single cause.
    let holder = context.holders(container).next()?;
    let cause = if context.is_variable_holder(holder) { container } else { holder };
    Some(Explanation::new(cause, message, paths).about(container))
}
