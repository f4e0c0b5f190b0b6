//! Which objects are shared.

use proptest::prelude::*;

use crate::analysis::referrers::Referrers;
use crate::analysis::sharing::{Common, Overlap, all_shared};
use crate::graph::testing::{any_graph, lists, seeded};
use crate::graph::{Graph, Kind, ObjectId, Path, Value, Via};

fn counts(graph: &Graph) -> Vec<(u32, usize)> {
    all_shared(graph).iter().map(|shared| (shared.id.0, shared.holders)).collect()
}

#[test]
fn the_most_shared_comes_first_and_contents_of_a_shared_list_are_not_repeated() {
    let graph = lists(&[("a", 1), ("b", 1)], &[&[2, 3, 3, 3], &[], &[]]);
    assert_eq!(counts(&graph), [(3, 3), (1, 2)]);
}

#[test]
fn a_list_inside_shared_tuples_counts_and_the_tuples_do_not() {
    let mut graph = lists(&[("a", 1), ("b", 1), ("c", 2)], &[&[2], &[3], &[]]);
    graph.set_kind(ObjectId(1), Kind::Tuple);
    graph.set_kind(ObjectId(2), Kind::Tuple);
    assert_eq!(counts(&graph), [(3, 3)]);
}

#[test]
fn instances_share_the_data_of_their_class_but_not_its_bookkeeping() {
    let mut graph = lists(&[("a", 1), ("b", 2)], &[&[][..]; 5]);
    let class = ObjectId(3);
    graph.set_kind(class, Kind::Class);
    graph.push_attr(class, "jobs", ObjectId(4).into());
    graph.push_attr(class, "__annotations__", ObjectId(5).into());
    let pair = [ObjectId(1), ObjectId(2)];
    pair.iter().for_each(|&id| graph.set_class(id, Some(class)));
    assert_eq!(counts(&graph), [(4, 2)]);
    let overlap = Overlap::of(&graph, pair, usize::MAX);
    assert_eq!(overlap.objects, [Common { id: ObjectId(4), inside: None }]);
    assert_eq!(overlap.sides[1].path(&Path(vec![Via::Attr(1)]), ObjectId(4)).text(&graph, &|_| None), "b.jobs");

    graph.push_attr(ObjectId(2), "jobs", Value::NONE);
    assert_eq!(Overlap::of(&graph, pair, usize::MAX).objects, []);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_overlap_is_what_each_name_alone_would_keep_alive(graph in any_graph()) {
        let names = graph.attrs(ObjectId::NAMES);
        let ends = [0, names.len() - 1];
        let alone = ends.map(|index| {
            let mut graph = graph.clone();
            graph.set_slots(ObjectId::NAMES, crate::graph::Part::Attrs, &names[index..=index]);
            Referrers::new(&graph)
        });
        let expected = graph.ids().skip(1).filter(|&id| alone.iter().all(|side| side.is_reachable(id)));
        let overlap = Overlap::of(&graph, ends.map(|index| names[index].value.as_object().unwrap()), usize::MAX);
        let mut found: Vec<_> = overlap.objects.iter().map(|common| common.id).collect();
        found.sort();
        prop_assert_eq!(&found, &expected.collect::<Vec<_>>());
        for id in found {
            let path = overlap.sides[1].path(&Path(vec![Via::Attr(ends[1] as u32)]), id);
            prop_assert_eq!(path.value(&graph).and_then(Value::as_object), Some(id));
        }
    }
}
