//! `repeated-element`: one mutable object was put in several slots of a container.

use rustc_hash::FxHashSet;

use super::scene::{Explanation, Explanations, Scene};
use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Value, Via};

pub fn repeated<'a>(scene: &'a Scene) -> Explanations<'a> {
    let graph = scene.graph;
    let is_container = move |&id: &ObjectId| graph.kind(id).is_sequence() || graph.kind(id) == Kind::Dict;
    let new =
        scene.created().filter(is_container).filter_map(move |id| Some((id, repeat_in(scene, id, graph.items(id))?)));
    let filled = scene.mutated().filter(is_container).filter_map(move |id| {
        let element = repeat_in(scene, id, &scene.filled(id, Part::Items))?;
        // Sorting or shifting moves slots, and adds none.
        let moved =
            scene.slot_changes(id, Part::Items).any(|slot| slot.old.and_then(Value::as_object) == Some(element));
        (!moved).then_some((id, element))
    });
    Box::new(new.chain(filled).filter_map(|(container, element)| explain(scene, container, element)))
}

fn repeat_in(scene: &Scene, container: ObjectId, slots: &[Slot]) -> Option<ObjectId> {
    let graph = scene.graph;
    let objects = || slots.iter().filter_map(|slot| slot.value.as_object());
    // Objects made one after another come in rising order, which spares most containers the set.
    if objects().is_sorted_by(|a, b| a < b) {
        return None;
    }
    let mut seen = FxHashSet::default();
    let mut repeats =
        objects().filter(|&id| (graph.is_mutable(id) || graph.kind(id) == Kind::Tuple) && !seen.insert(id));
    let mut is_pattern = None;
    let is_plain = |id| matches!(graph.kind(id), Kind::List | Kind::Dict | Kind::Set | Kind::Array);
    repeats.find(|&id| match graph.kind(id) {
        _ if is_plain(id) => true,
        Kind::Tuple if scene.find_in_tuples(id, is_plain).is_some() => {
            *is_pattern.get_or_insert_with(|| is_periodic(graph, slots))
        }
        // A route that visits a city twice, or staff who share a manager, is no mistake.
        Kind::Instance if has_state(scene, id) && !is_index(scene, container) => {
            *is_pattern.get_or_insert_with(|| is_periodic(graph, slots))
        }
        _ => false,
    })
}

/// Whether it is a dict inside some object, which may well file one instance under several names.
fn is_index(scene: &Scene, container: ObjectId) -> bool {
    scene.graph.kind(container) == Kind::Dict
        && !scene.holders(container).any(|holder| scene.graph.kind(holder).is_scope())
        && !scene.mentions_any(&["fromkeys"])
}

/// False for a bare `object()` that marks empty places.
fn has_state(scene: &Scene, id: ObjectId) -> bool {
    scene.graph.class(id).is_some() && !scene.is_machinery(id)
}

/// Whether the slots are one run repeated, as `*` makes them.
fn is_periodic(graph: &Graph, slots: &[Slot]) -> bool {
    let repeats_after = |period: usize| slots.iter().zip(&slots[period..]).all(|(a, b)| graph.same(a.value, b.value));
    (1..=(slots.len() / 2).min(16)).any(|period| slots.len().is_multiple_of(period) && repeats_after(period))
}

fn explain(scene: &Scene, container: ObjectId, element: ObjectId) -> Option<Explanation> {
    let graph = scene.graph;
    let slots = (0..).zip(graph.items(container));
    let places: Vec<u32> =
        slots.filter(|(_, slot)| slot.value.as_object() == Some(element)).map(|(at, _)| at).collect();
    let whole = scene.path(container)?;
    let paths: Vec<String> = places.iter().take(3).filter_map(|&at| scene.path_by(container, Via::Item(at))).collect();
    let [first, second, ..] = paths.as_slice() else { return None };
    let type_name = graph.type_name(element.into());
    let to = if graph.kind(element) == Kind::Tuple { "inside" } else { "to" };
    let message = format!(
        "`{whole}` holds one {type_name} in {} slots, so a change {to} `{first}` is also a change {to} `{second}`. \
         Repeating an object repeats the reference and copies nothing. \
         If the slots should differ, make a new {type_name} for each, as a comprehension does.",
        places.len()
    );
    // The rows of a grid built by one expression are a single cause.
    let holder = scene.holders(container).next()?;
    let cause = if graph.kind(holder).is_scope() { container } else { holder }.to_string();
    Some(Explanation { cause, message, paths })
}
