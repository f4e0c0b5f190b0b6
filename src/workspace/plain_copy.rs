//! `copy.copy` and `copy.deepcopy` of plain lists, dicts and tuples.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Value};

pub(super) fn is_plain_container(graph: &Graph, id: ObjectId) -> bool {
    graph.class(id).is_none() && matches!(graph.kind(id), Kind::List | Kind::Dict | Kind::Tuple)
}

/// The objects that a copy makes anew. None if it would meet anything but plain containers.
pub(super) fn objects_to_copy(graph: &Graph, original: Value, deep: bool) -> Option<Vec<ObjectId>> {
    let mut reached: Vec<ObjectId> = original.as_object().into_iter().collect();
    let mut seen = vec![false; graph.object_count()];
    for id in &reached {
        seen[id.index()] = true;
    }
    let mut tuples_holding: FxHashMap<ObjectId, Vec<ObjectId>> = FxHashMap::default();
    let mut next = 0;
    while let Some(&id) = reached.get(next) {
        next += 1;
        if !is_plain_container(graph, id) {
            return None;
        }
        for held in graph.items(id).iter().filter(|_| deep).flat_map(Slot::objects) {
            reached.extend((!std::mem::replace(&mut seen[held.index()], true)).then_some(held));
            if graph.kind(id) == Kind::Tuple {
                tuples_holding.entry(held).or_default().push(id);
            }
        }
    }
    // Python keeps a tuple itself unless something in it is copied.
    let mut copied_tuples = FxHashSet::default();
    let mut pending: Vec<ObjectId> =
        tuples_holding.keys().copied().filter(|&id| graph.kind(id) != Kind::Tuple).collect();
    while let Some(id) = pending.pop() {
        pending.extend(tuples_holding.remove(&id).into_iter().flatten().filter(|&tuple| copied_tuples.insert(tuple)));
    }
    reached.retain(|id| graph.kind(*id) != Kind::Tuple || copied_tuples.contains(id));
    // Copies are then numbered, and laid out, in the order of their originals.
    reached.sort_unstable();
    Some(reached)
}

/// Makes the copies and returns that of `original`. In a deep copy they hold each other.
pub(super) fn copy(graph: &mut Graph, original: Value, objects: &[ObjectId], deep: bool) -> Value {
    // Zeroed memory costs nothing until it is touched, so this table is cheap for a small copy too.
    let mut copies = vec![0; graph.object_count()];
    for &id in objects {
        copies[id.index()] = graph.add_object(graph.kind(id)).0;
    }
    let copied =
        |value: Value| Some(ObjectId(copies[value.as_object()?.index()])).filter(|&copy| copy != ObjectId::NAMES);
    let copy_of = |value: Value| match copied(value) {
        Some(copy) if value.is_reference() => Value::reference(copy),
        Some(copy) => copy.into(),
        None => value,
    };
    let mut slots = Vec::new();
    for id in objects {
        let held = |value: Value| if deep { copy_of(value) } else { value.referred() };
        slots.clear();
        slots.extend(graph.items(*id).iter().map(|slot| Slot { key: held(slot.key), value: held(slot.value) }));
        graph.set_slots(ObjectId(copies[id.index()]), Part::Items, &slots);
    }
    copied(original).map_or(original, Value::object)
}
