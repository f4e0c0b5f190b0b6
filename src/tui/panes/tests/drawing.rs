//! The Graph, Table and Compare panes, drawn by themselves.

use std::sync::Arc;

use proptest::prelude::*;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::analysis::paths::PathFinder;
use crate::export::write_snapshot;
use crate::graph::testing::{any_graph, seeded};
use crate::graph::{ObjectId, Progress};
use crate::load::Document;
use crate::tui::model::Model;
use crate::tui::panes::compare::ComparePane;
use crate::tui::panes::graph::GraphPane;
use crate::tui::panes::pane::{Pane, Place};
use crate::tui::panes::table::TablePane;
use crate::tui::panes::view::{Preferences, View};
use crate::workspace::{InputSource, Options, Workspace};

fn open(json: impl Into<Vec<u8>>) -> Model {
    let source = InputSource::Bytes { name: "test".to_owned(), bytes: Arc::new(json.into()) };
    Model::new(Workspace::open(source, Options::default(), &Progress::default(), None).unwrap(), Arc::new(|| {}))
}

fn object(workspace: &Workspace, path: &str) -> ObjectId {
    workspace.graph().lookup(path).unwrap().as_object().unwrap()
}

fn render(pane: &mut dyn Pane, model: &Model, area: Rect, buffer: &mut Buffer) {
    let preferences = Preferences::default();
    let view = View::new(model, &preferences, false);
    let place = Place { area, focused: true };
    pane.lay_out(view, place);
    pane.draw(view, place, buffer);
}

fn drawn(pane: &mut dyn Pane, model: &Model, width: u16, height: u16) -> String {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    render(pane, model, buffer.area, &mut buffer);
    let line = |row: Rect| row.positions().map(|at| buffer[at].symbol()).collect::<String>().trim_end().to_owned();
    buffer.area.rows().map(line).collect::<Vec<_>>().join("\n").trim_end().to_owned()
}

#[test]
fn two_arrows_meet_in_one_box_in_a_small_pane() {
    let model = open(include_str!("../../../../examples/shop.json"));
    let workspace = model.workspace();
    let mut pane = GraphPane::default();
    pane.show(object(workspace, "bob.items"));
    insta::assert_snapshot!(drawn(&mut pane, &model, 38, 15));
    pane.move_by(0, -1);
    assert_eq!(pane.selected(), Some(object(workspace, "bob")));
    pane.move_by(-1, 0);
    assert_eq!(pane.selected(), Some(object(workspace, "alice")));
}

#[test]
fn holders_that_do_not_fit_are_named_or_counted() {
    let uses = vec![r##"{"k": {"$ref": "#/s"}}"##; 5_000].join(",");
    let model = open(format!(r#"{{"s": [], "uses": [{uses}]}}"#));
    let workspace = model.workspace();
    let mut pane = GraphPane::default();
    pane.show(object(workspace, "data['s']"));
    insta::assert_snapshot!(drawn(&mut pane, &model, 38, 15));
}

#[test]
fn a_table_sorts_numbers_exactly_and_keeps_empty_cells_last() {
    let model = open(r#"[{"n": 9007199254740993}, {}, {"n": "x"}, {"n": 9007199254740992}, {"n": -1, "b": true}]"#);
    let workspace = model.workspace();
    let graph = workspace.graph();
    let mut pane = TablePane::default();
    pane.show(&model, &graph.resolve("data[0]['n']").unwrap(), None);
    pane.sort(graph);
    assert_eq!(pane.selected(), graph.resolve("data[4]").ok());
    pane.sort(graph);
    insta::assert_snapshot!(drawn(&mut pane, &model, 48, 10));
}

#[test]
fn a_comparison_goes_slot_by_slot() {
    let model = open(
        r##"{"a": {"s": [], "in": [[]], "c": [], "n": 1, "d": 1, "l": 1},
            "b": {"d": 2, "s": {"$ref": "#/a/s"}, "in": [{"$ref": "#/a/in/0"}], "c": [], "n": 1, "r": 1}}"##,
    );
    let workspace = model.workspace();
    let mut pane = ComparePane::default();
    pane.show(&model, Some(object(workspace, "data['a']")), Some(object(workspace, "data['b']")));
    insta::assert_snapshot!(drawn(&mut pane, &model, 38, 15));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_graph_is_drawn_within_any_area(graph in any_graph(), width in 0..90u16, height in 0..25u16, pick: usize) {
        let mut json = Vec::new();
        write_snapshot(&Document { graph, ..Document::default() }, &mut json).unwrap();
        let model = open(json);
        let workspace = model.workspace();
        let ids: Vec<_> = workspace.graph().ids().filter(|&id| workspace.referrers().is_reachable(id)).collect();
        let id = ids[pick % ids.len()];
        let mut picture = GraphPane::default();
        let mut table = TablePane::default();
        let mut compare = ComparePane::default();
        picture.show(id);
        table.show(&model, &PathFinder::new(workspace.graph(), workspace.referrers()).shortest(id).unwrap(), None);
        table.move_by(workspace.graph(), isize::MAX, (pick % 3) as isize);
        compare.show(&model, Some(ids[1]), Some(id));

        let area = Rect::new(2, 1, width, height);
        let mut buffer = Buffer::empty(Rect::new(0, 0, 100, 30));
        render(&mut picture, &model, area, &mut buffer);
        render(&mut table, &model, area, &mut buffer);
        render(&mut compare, &model, area, &mut buffer);
        for at in buffer.area.positions() {
            let symbol = buffer[at].symbol();
            prop_assert!(!symbol.contains(char::is_control) && (area.contains(at) || symbol == " "), "{symbol:?} at {at}");
        }
    }
}
