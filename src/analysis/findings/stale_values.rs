//! `stale-value`: a container was filled from an attribute or a key that has now changed, and still has the old value.

use super::context::Context;
use super::explanation::{Explanation, Explanations, Weight, line_of};
use super::memory::Collection;
use super::stacks::own_frame;
use crate::analysis::changes::SlotChange;
use crate::graph::{Kind, ObjectId, Part, Stack, Tag, Via};

/// How many of the containers that one line makes are remembered, and how many changes are looked at.
const MOST_OBJECTS: usize = 8;
const MOST_CHANGES: usize = 32;

/// Those that the step or the moment has filled.
pub fn collections(context: &Context, stack: &Stack) -> Vec<Collection> {
    let graph = context.graph;
    let outlines = context.outlines.iter().filter(|outline| !outline.is_compound);
    let fields: Vec<String> = outlines.flat_map(|outline| outline.collected_fields.iter().cloned()).collect();
    let Some(frame) = own_frame(stack).filter(|_| !fields.is_empty()) else { return Vec::new() };
    let names = context.outlines.iter().flat_map(|outline| &outline.names);
    let mut sources: Vec<ObjectId> = names.filter_map(|name| context.variable(name)).collect();
    let is_container =
        |&id: &ObjectId| graph.kind(id).is_sequence() || graph.kind(id).is_set() || graph.kind(id) == Kind::Dict;
    let added_to = context.mutated().take(MOST_CHANGES).filter(|&id| context.is_written_directly(id));
    let containers: Vec<ObjectId> = context.created().chain(added_to).filter(is_container).take(MOST_OBJECTS).collect();
    sources.retain(|source| !containers.contains(source));
    let collection = |container| {
        let mut collection = Collection {
            container,
            fields: fields.clone(),
            sources: sources.clone(),
            object_count: graph.object_count(),
            frame: frame.clone(),
        };
        // A loop fills one container from one object after another.
        if let Some(earlier) =
            context.memory.collections().find(|known| known.container == container && known.frame == *frame)
        {
            collection.sources.extend(earlier.sources.iter().take(MOST_CHANGES));
        }
        collection
    };
    containers.into_iter().map(collection).collect()
}

pub fn stale<'a>(context: &'a Context) -> Explanations<'a> {
    Box::new(context.mutated().take(MOST_CHANGES).flat_map(move |changed| {
        let slots = context.changes.get(changed).into_iter().flat_map(|change| change.slots.iter().take(MOST_OBJECTS));
        slots.flat_map(move |slot| {
            context.memory.collections().filter_map(move |collection| explain(context, collection, changed, slot))
        })
    }))
}

fn explain(context: &Context, collection: &Collection, changed: ObjectId, slot: &SlotChange) -> Option<Explanation> {
    let graph = context.graph;
    let (old, new) = (slot.old.filter(|old| old.tag() != Tag::None)?, slot.new?);
    let is_item = slot.part == Part::Items;
    let is_field = |field: &String| match field.is_empty() {
        true => is_item && graph.kind(changed) == Kind::Dict,
        false => slot.key.tag() == Tag::Str && graph.text(slot.key) == field.as_bytes(),
    };
    let container = collection.container;
    if container == changed || changed.index() >= collection.object_count || !collection.fields.iter().any(is_field) {
        return None;
    }
    if !context.is_reachable(container) || !context.is_near(changed, &collection.sources, 3) {
        return None;
    }
    context.spend(graph.items(container).len())?;
    // Of several equal values it is not known which came from this object.
    let mut places = (0..).zip(graph.items(container)).filter(|(_, held)| graph.same(held.value, old));
    let (at, _) = places.next()?;
    let whole = context.path(container)?;
    let is_one_slot = places.next().is_none() && !graph.kind(container).is_set();
    let holder = if is_one_slot { context.path_by(container, Via::Item(at))? } else { whole.clone() };
    let index = slot.index as u32;
    let source = context.path_by(changed, if is_item { Via::Item(index) } else { Via::Attr(index) })?;
    let message = format!(
        "`{source}` is now {}, but `{holder}` still has {}. `{whole}` got the value when it was filled, at {}, and has \
         no link to where that came from. Fill it again, or keep the objects and read the value when you need it.",
        graph.preview(new, 30),
        graph.preview(old, 30),
        line_of(&collection.frame),
    );
    Some(Explanation::new(container, message, vec![source, holder]).weighing(Weight::Note))
}
