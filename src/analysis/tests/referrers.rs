//! The index of holders.

use proptest::prelude::*;

use crate::analysis::referrers::Referrers;
use crate::graph::testing::{any_graph, outline, seeded};
use crate::graph::{Graph, ObjectId, Patch};
use crate::graph::{Part, Value};
use rustc_hash::FxHashMap;

/// Drops, repoints or reverses the slots of some objects, the names among them.
fn scramble(graph: &Graph, choices: &[(u32, u32, u32)]) -> Patch {
    let count = graph.object_count() as u32;
    let mut patch = Patch::default();
    let chosen: FxHashMap<_, _> = choices.iter().map(|&(id, how, to)| (ObjectId(id % count), (how, to))).collect();
    for (id, (how, to)) in chosen {
        let part = if id == ObjectId::NAMES { Part::Attrs } else { Part::Items };
        let mut slots = graph.slots(id, part).to_vec();
        let at = how as usize / 4 % slots.len().max(1);
        match how % 4 {
            _ if slots.is_empty() => {}
            0 => drop(slots.remove(at)),
            1 => slots[at].value = Value::NONE,
            2 => slots[at].value = ObjectId(1 + to % (count - 1)).into(),
            _ => slots.reverse(),
        }
        patch.replace_slots(graph, id, part, &slots);
    }
    patch
}

fn facts(graph: &Graph, referrers: &Referrers) -> Vec<(Option<u32>, Vec<ObjectId>)> {
    let sorted = |id| {
        let mut holders = referrers.holders(id).to_vec();
        holders.sort();
        holders
    };
    graph.ids().map(|id| (referrers.depth(id), sorted(id))).collect()
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn patches_and_their_inverses_cancel_out_and_keep_the_index_exact(
        mut graph in any_graph(),
        steps in prop::collection::vec(prop::collection::vec(any::<(u32, u32, u32)>(), 1..4), 1..6),
    ) {
        let mut referrers = Referrers::new(&graph);
        let mut history = Vec::new();
        for choices in steps {
            let patch = scramble(&graph, &choices);
            history.push((outline(&graph), patch.inverse()));
            graph.apply(&patch);
            referrers.update(&graph, &patch);
            prop_assert_eq!(facts(&graph, &referrers), facts(&graph, &Referrers::new(&graph)));
        }
        for (before, inverse) in history.into_iter().rev() {
            graph.apply(&inverse);
            referrers.update(&graph, &inverse);
            prop_assert_eq!(outline(&graph), before);
            prop_assert_eq!(facts(&graph, &referrers), facts(&graph, &Referrers::new(&graph)));
        }
    }
}
