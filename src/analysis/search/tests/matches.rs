//! Finding the slots that answer a query.

use proptest::prelude::*;

use crate::analysis::paths::path_text;
use crate::analysis::referrers::Referrers;
use crate::analysis::search::{Matches, Pattern, Query, SearchIndex};
use crate::graph::testing::{any_graph, lists, seeded};
use crate::graph::{Graph, ObjectId, Path, Progress, Via};

fn find(graph: &Graph, query: &Query) -> Vec<Path> {
    let progress = Progress::default();
    let index = SearchIndex::new(graph, &progress).unwrap();
    index.summarize(graph, &progress);
    let matches = Matches::find(graph, &Referrers::new(graph), &index, query, &progress).unwrap();
    let paths: Vec<_> = (0..matches.count()).map(|number| matches.path(number)).collect();
    assert!(paths.iter().enumerate().all(|(number, path)| matches.locate(path) == Ok(number)));
    paths
}

#[test]
fn each_slot_of_a_chain_of_diamonds_is_found_once() {
    let edges: Vec<[u32; 2]> = (2..=201).map(|next| [next, next]).collect();
    let edges: Vec<&[u32]> = edges.iter().map(|pair| &pair[..]).chain([&[][..]]).collect();
    let graph = lists(&[("a", 1)], &edges);
    let found = find(&graph, &Query::Object(ObjectId(201)));
    let texts: Vec<_> = found.iter().map(|path| path_text(&graph, &Referrers::new(&graph), path)).collect();
    assert_eq!(texts, [0, 1].map(|last| format!("a{}[{last}]", "[0]".repeat(199))));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn search_finds_what_trying_every_slot_finds(
        graph in any_graph(),
        text in prop::sample::select(&["a", "^b", r"\$ref$", "^$", r"^\d+\.5$", "null|^true$", r"\bc", "[^a]c", "", "ref", "^None$", "true"][..]),
    ) {
        let (query, referrers) = (Query::Text(Pattern::new(text).unwrap()), Referrers::new(&graph));
        let mut expected = Vec::new();
        for id in graph.ids().filter(|&id| referrers.is_reachable(id)) {
            let slots = (0..).map(Via::Attr).zip(graph.attrs(id)).chain((0..).map(Via::Item).zip(graph.items(id)));
            expected.extend(slots.filter(|(via, slot)| query.accepts(&graph, id, *via, slot.value)).map(|(via, _)| (id, via)));
        }
        let last_hop = |path: &Path| path.hops(&graph).last().map(|(holder, via, _)| (holder, via)).unwrap();
        let mut found: Vec<_> = find(&graph, &query).iter().map(last_hop).collect();
        found.sort();
        prop_assert_eq!(found, expected);
    }
}
