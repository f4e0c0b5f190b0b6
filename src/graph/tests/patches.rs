//! The sum of several patches does what they do.

use proptest::prelude::*;

use crate::graph::testing::{any_graph, outline, seeded};
use crate::graph::{Graph, Kind, ObjectId, Part, Patch, Slot, Value};

/// Makes a list and puts it somewhere, or removes, repeats or reverses the items of one object.
fn random_patch(graph: &mut Graph, (which, how, at): (u32, u32, usize)) -> Patch {
    let mut patch = Patch::default();
    let object = ObjectId(1 + which % (graph.object_count() as u32 - 1));
    let mut slots = graph.items(object).to_vec();
    let at = at % slots.len().max(1);
    match how % 4 {
        0 => {
            patch.created.push(graph.add_object(Kind::List));
            slots.insert(at, Slot::element(Value::object(patch.created[0])));
        }
        _ if slots.is_empty() => {}
        1 => drop(slots.remove(at)),
        2 => slots.push(slots[at]),
        _ => slots.reverse(),
    }
    patch.replace_slots(graph, object, Part::Items, &slots);
    patch
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn undoing_the_sum_undoes_them_all(
        mut graph in any_graph(),
        choices in prop::collection::vec(any::<(u32, u32, usize)>(), 1..8),
    ) {
        let older: Vec<ObjectId> = graph.ids().collect();
        let held = |graph: &Graph| -> Vec<Vec<_>> {
            older.iter().map(|&id| graph.items(id).iter().map(|slot| slot.value.as_object()).collect()).collect()
        };
        let before = held(&graph);
        let mut patches = Vec::new();
        for choice in choices {
            patches.push(random_patch(&mut graph, choice));
            graph.apply(&patches[patches.len() - 1]);
        }
        let after = outline(&graph);
        let sum = Patch::sum(&graph, patches.iter());
        prop_assert_eq!(sum.created.len(), graph.object_count() - older.len());
        graph.apply(&sum.inverse());
        prop_assert_eq!(held(&graph), before);
        graph.apply(&sum);
        prop_assert_eq!(outline(&graph), after);
    }
}

#[test]
fn a_copy_of_a_loaded_graph_changes_alone() {
    let mut original = Graph::default();
    let (list, slots) = (original.add_object(Kind::List), [true, false].map(|flag| Slot::element(Value::bool(flag))));
    original.set_slots(list, Part::Items, &slots);
    original.end_loading();
    let mut copy = original.clone();
    copy.splice(list, Part::Items, 0..1, &[Slot::element(Value::NONE)]);
    let later = copy.add_object(Kind::List);
    copy.set_slots(later, Part::Items, &slots[1..]);
    assert_eq!([list, later].map(|id| copy.repr(id.into())), ["[None, False]", "[False]"]);
    assert_eq!(original.repr(list.into()), "[True, False]");
    drop(copy);
    original.splice(list, Part::Items, 1..2, &[Slot::element(Value::NONE)]);
    assert_eq!(original.repr(list.into()), "[True, None]");
}
