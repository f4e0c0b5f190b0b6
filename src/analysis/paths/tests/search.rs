//! The search for paths, held against a plain one.

use proptest::prelude::*;

use crate::analysis::paths::{PathFinder, path_text};
use crate::analysis::referrers::Referrers;
use crate::graph::testing::{any_graph, lists, seeded};
use crate::graph::{Graph, ObjectId, Path};

fn texts(graph: &Graph, target: u32, limit: usize) -> (Vec<String>, bool) {
    PathFinder::new(graph, &Referrers::new(graph)).texts(ObjectId(target), limit)
}

fn every_path(graph: &Graph, trail: &mut Vec<ObjectId>, path: Path, target: ObjectId, found: &mut Vec<Path>) {
    let at = trail[trail.len() - 1];
    if at == target {
        return found.push(path);
    }
    graph.for_each_hop(at, |via, held| {
        if !trail.contains(&held) {
            trail.push(held);
            every_path(graph, trail, path.join(via), target, found);
            trail.pop();
        }
    });
}

#[test]
fn a_chain_of_diamonds_gives_its_first_paths() {
    let edges: Vec<[u32; 2]> = (2..=201).map(|next| [next, next]).collect();
    let edges: Vec<&[u32]> = edges.iter().map(|pair| &pair[..]).chain([&[][..]]).collect();
    let (paths, more) = texts(&lists(&[("a", 1)], &edges), 201, 50);
    assert_eq!((paths.len(), more), (50, true));
    assert_eq!(paths[0], format!("a{}", "[0]".repeat(200)));
}

#[test]
fn a_dense_tangle_behind_the_target_adds_no_path() {
    let all: Vec<u32> = (1..=60).collect();
    assert_eq!(texts(&lists(&[("a", 1)], &[&all[..]; 60]), 1, 50), (vec!["a".to_owned()], false));
}

#[test]
fn a_large_holder_gives_the_right_slots_in_any_order() {
    let rising: Vec<u32> = (3..103).collect();
    let shuffled: Vec<u32> = (0..100).map(|n| 3 + n * 37 % 100).chain([3]).collect();
    for elements in [rising, shuffled] {
        let edges: Vec<&[u32]> = [&elements[..], &[]].into_iter().chain([&[2][..]; 100]).collect();
        let expected: Vec<_> = (0..elements.len()).map(|index| format!("a[{index}][0]")).collect();
        assert_eq!(texts(&lists(&[("a", 1)], &edges), 2, 200), (expected, false));
    }
}

#[test]
fn children_that_point_back_are_not_ruled_out_again_for_each_of_them() {
    let children: Vec<u32> = (3..2003).collect();
    let edges: Vec<&[u32]> = [&[2][..], &children].into_iter().chain([&[1, 2][..]; 2000]).collect();
    let graph = lists(&[("root", 1), ("last", 2002)], &edges);
    let referrers = Referrers::new(&graph);
    let finder = PathFinder::new(&graph, &referrers).with_effort(100_000);
    for index in 0..1999 {
        let expected = ["root[0]", "last[1]", "last[0][0]"].map(|list| format!("{list}[{index}]"));
        assert_eq!(finder.texts(ObjectId(3 + index), 50), (expected.to_vec(), false));
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn paths_are_those_of_a_plain_search_and_read_back(graph in any_graph(), limit in 1..40usize) {
        let referrers = Referrers::new(&graph);
        for target in graph.ids().skip(1) {
            let mut expected = Vec::new();
            every_path(&graph, &mut vec![ObjectId::NAMES], Path::default(), target, &mut expected);
            expected.sort_by_key(|path| path.0.len());
            let mut found = PathFinder::new(&graph, &referrers).paths_to(target, limit);
            prop_assert_eq!(found.more, expected.len() > limit);
            let lengths = |paths: &[Path]| paths.iter().take(limit).map(|path| path.0.len()).collect::<Vec<_>>();
            found.paths.dedup();
            prop_assert_eq!(lengths(&found.paths), lengths(&expected));
            for path in found.paths {
                prop_assert!(expected.contains(&path));
                prop_assert_eq!(graph.resolve(&path_text(&graph, &referrers, &path)), Ok(path));
            }
        }
    }
}
