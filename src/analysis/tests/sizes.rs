//! Retained sizes, against their definition.

use proptest::prelude::*;
use rustc_hash::FxHashSet;

use crate::analysis::sizes::{Large, Measure, Sizes, size_text};
use crate::graph::testing::{any_graph, lists, seeded};
use crate::graph::{Graph, ObjectId, Progress, Tag};

fn sizes(graph: &Graph, measure: Measure) -> Sizes {
    Sizes::of(graph, measure, &Progress::default()).unwrap()
}

/// The size of all that the names reach without passing through `avoided`.
fn reached_size(graph: &Graph, measure: Measure, avoided: Option<ObjectId>) -> u64 {
    let mut reached = FxHashSet::default();
    let mut strings = FxHashSet::default();
    let mut pending = vec![ObjectId::NAMES];
    let mut size = 0;
    while let Some(id) = pending.pop() {
        if Some(id) == avoided || !reached.insert(id) {
            continue;
        }
        size += measure.own_size(graph, id);
        graph.for_each_held(id, |held| pending.push(held));
        for value in graph.items(id).iter().flat_map(|slot| [slot.key, slot.value]) {
            if measure == Measure::Memory && value.tag() == Tag::Str && strings.insert(graph.text(value)) {
                size += measure.plain_size(graph, value);
            }
        }
    }
    size
}

fn assert_retained_is_what_would_be_freed(graph: &Graph) {
    for measure in [Measure::Text, Measure::Memory] {
        let sizes = sizes(graph, measure);
        let total = reached_size(graph, measure, None);
        for id in graph.ids() {
            assert_eq!(sizes.retained(id), total - reached_size(graph, measure, Some(id)), "{id} {measure:?}");
        }
        let mut expected: Vec<u64> =
            graph.ids().skip(1).map(|id| sizes.retained(id)).filter(|&size| size > 0).collect();
        for id in graph.ids().filter(|&id| sizes.retained(id) > 0) {
            let plain = graph.items(id).iter().filter(|slot| slot.value.has_text());
            expected.extend(plain.map(|slot| sizes.of_value(graph, slot.value)).filter(|&size| size > 0));
        }
        expected.sort_by(|a, b| b.cmp(a));
        expected.truncate(4);
        assert_eq!(sizes.largest(graph, 4).iter().map(|&(_, size)| size).collect::<Vec<_>>(), expected);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn an_object_retains_what_would_be_freed_without_it(graph in any_graph()) {
        assert_retained_is_what_would_be_freed(&graph);
    }

    #[test]
    fn so_it_does_in_larger_tangles(edges in prop::collection::vec(prop::collection::vec(any::<u32>(), 1..4), 2..40)) {
        let count = edges.len() as u32;
        let edges: Vec<Vec<u32>> = edges.iter().map(|held| held.iter().map(|to| 1 + to % count).collect()).collect();
        let edges: Vec<&[u32]> = edges.iter().map(Vec::as_slice).collect();
        assert_retained_is_what_would_be_freed(&lists(&[("a", 1)], &edges));
    }
}

#[test]
fn a_long_doubly_linked_list_needs_no_recursion() {
    let length = 200_000;
    let edges: Vec<[u32; 2]> = (1..=length).map(|node| [length.min(node + 1), 1.max(node - 1)]).collect();
    let graph = lists(&[("head", 1)], &edges.iter().map(|pair| &pair[..]).collect::<Vec<_>>());
    let each = "[,]".len() as u64;
    let expected = [(1, u64::from(length)), (2, u64::from(length) - 1)];
    let expected = expected.map(|(id, nodes)| (Large::Object(ObjectId(id)), each * nodes));
    assert_eq!(sizes(&graph, Measure::Text).largest(&graph, 2), expected);
}

#[test]
fn sizes_are_written_in_the_nearest_unit() {
    let texts = [0, 1023, 1024, 102_390, 1_048_575, u64::MAX].map(size_text);
    assert_eq!(texts, ["0 B", "1023 B", "1.0 KiB", "100 KiB", "1.0 MiB", "16.0 EiB"]);
}
