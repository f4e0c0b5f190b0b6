//! Tables of keys and the row that they lead to.

use std::sync::Arc;

use proptest::prelude::*;

use crate::graph::testing::{any_graph, lists, seeded};
use crate::graph::{Graph, Progress};
use crate::load::{LoadOptions, load};
use crate::tui::keys::{Keymap, Pending, parse_keys};
use crate::tui::tree::{ChildOrder, Viewer};

const DOCUMENT: &str = r##"{"a": [1, [2, 3], 4], "b": {"c": {}, "up": {"$ref": "#"}}, "same": {"$ref": "#/a"}}"##;

fn document(json: &str) -> Graph {
    let options = LoadOptions::default();
    load(Arc::new(json.into()), &options, &Progress::default()).unwrap().graph
}

fn after(graph: &Graph, keys: &str, height: usize) -> Viewer {
    let mut viewer = Viewer::new(graph, None, ChildOrder::default());
    let keymap = Keymap::default();
    let mut pending = Pending::default();
    viewer.set_height(height);
    for (action, count) in parse_keys(keys).into_iter().filter_map(|key| keymap.feed(&mut pending, key)) {
        viewer.apply(graph, action, count);
    }
    viewer
}

fn place(graph: &Graph, viewer: &Viewer) -> String {
    viewer.cursor().path().text(graph, &|_| None)
}

#[test]
fn keys_lead_to_the_expected_row() {
    let graph = document(DOCUMENT);
    for (keys, expected) in [
        ("", "data"),
        ("kk", "data"),
        ("jj", "data['a'][0]"),
        ("5j", "data['a'][1][1]"),
        ("99j", "data['same']"),
        ("Gkk", "data['b']['c']"),
        ("Glll", "data['same'][0]"),
        ("GlG", "data['same'][2]"),
        ("Ggg", "data"),
        ("4G", "data['a'][1]"),
        ("jhj", "data['b']"),
        ("jjh", "data['a']"),
        ("j<Space>j", "data['b']"),
        ("jJJJ", "data['same']"),
        ("GK", "data['b']"),
        ("jj$", "data['a'][2]"),
        ("6j0", "data['a'][0]"),
        ("5j2H", "data['a']"),
        ("Gkl", "data"),
        ("Gkl<C-o>", "data['b']['up']"),
        ("G<C-o>)", "data['same']"),
        ("5jC", "data['a']"),
        ("Cjj", "data['b']"),
        ("CEG", "data['same'][2]"),
        ("2L4j", "data['a'][2]"),
        ("jclljj", "data['a'][2]"),
        ("jcejjj", "data['a'][1][0]"),
        ("j>G", "data['a'][2]"),
        ("j>Gggk", "data['a']"),
        ("j>G<lt>j", "data['b']"),
        ("<C-d>", "data['a'][0]"),
        ("<C-f><C-f><C-b>", "data['a'][1][0]"),
        ("3<C-e>", "data['a'][1]"),
    ] {
        assert_eq!(place(&graph, &after(&graph, keys, 4)), expected, "{keys}");
    }
}

#[test]
fn the_screen_scrolls_only_when_the_cursor_nears_its_edge() {
    let graph = document(&format!("{:?}", (0..100).collect::<Vec<_>>()));
    for (keys, first, line) in
        [("7j", 0, 7), ("8j", 1, 7), ("8jkk", 1, 5), ("G", 91, 9), ("50jzz", 45, 5), ("<C-f>", 10, 0)]
    {
        let (rows, selected) = after(&graph, keys, 10).rows(&graph);
        let top = if rows[0].level == 0 { 0 } else { rows[0].node.child.index() + 1 };
        assert_eq!((top, selected, rows.len()), (first, line, 10), "{keys}");
    }
}

#[test]
fn expanding_all_of_a_chain_of_diamonds_or_a_deep_nest_builds_one_screen() {
    for (depth, width) in [(200, 2), (100_000, 1)] {
        let edges: Vec<Vec<u32>> = (2..=depth + 1).map(|next| vec![next; width]).chain([Vec::new()]).collect();
        let graph = lists(&[("a", 1)], &edges.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let viewer = after(&graph, "EG", 30);
        assert_eq!((viewer.cursor().depth(), viewer.rows(&graph).0.len()), (depth as usize + 1, 30));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn up_retraces_down_and_every_row_has_its_own_path(graph in any_graph(), keys in "[jjjklhecE GJKH>]{0,12}") {
        let mut viewer = after(&graph, &format!("{keys}g"), 7);
        let mut visited = vec![viewer.cursor().path()];
        while visited.len() < 60 && viewer.apply(&graph, crate::tui::keys::Action::Down, None) {
            let path = viewer.cursor().path();
            if visited.last() == Some(&path) {
                break;
            }
            prop_assert!(path.value(&graph).is_some() && visited.last() < Some(&path));
            visited.push(path);
        }
        for path in visited.iter().rev() {
            prop_assert_eq!(&viewer.cursor().path(), path);
            let (rows, selected) = viewer.rows(&graph);
            prop_assert_eq!(rows[selected].node.row, viewer.cursor().row());
            viewer.apply(&graph, crate::tui::keys::Action::Up, None);
        }
    }
}
