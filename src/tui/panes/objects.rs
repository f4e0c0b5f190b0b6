//! The Objects pane: the tree of names and objects, whose selection the other panes follow.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::text::Span;

use super::members::{OFFERED_ATTRIBUTES, member_use};
use super::object_rows::{ObjectRows, indentation, label};
use super::pane::{Hints, Pane, Place, Response, Selection};
use super::target::Target;
use super::view::{View, put};
use crate::analysis::members::{Group, Member, call_signature, members};
use crate::analysis::paths::PathFinder;
use crate::analysis::search::Pattern;
use crate::analysis::sizes::{Measure, size_text};
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Path, Value, Via};
use crate::load::Dialect;
use crate::tui::choice::{Choice, MemberUse};
use crate::tui::keys::Action;
use crate::tui::text;
use crate::tui::tree::{Child, ChildOrder, Node, Row, Viewer, star_imported};

/// A JSON document opens unfolded, as in a pager. Python's objects open to this depth.
const OBJECT_LEVELS: u32 = 2;
/// Only this much of the end of a very deep path is spelled in the status bar.
const SPELLED_HOPS: usize = 200;
/// The findings that explain an exception. The first path of each is the object at fault.
const ERROR_CODES: [&str; 5] =
    ["missing-protocol", "wrong-call", "missing-attribute", "raised-but-changed", "changed-while-iterating"];

pub struct ObjectsPane {
    pub viewer: Viewer,
    /// The object to compare with.
    pub marked: Option<ObjectId>,
    /// The latest search, whose matches stand out.
    pub highlight: Option<Pattern>,
    /// While sizes are shown, the largest rows come first.
    pub sorts_by_size: bool,
    /// The revision of the graph that the viewer's cursor is valid for.
    revision: u64,
    /// The rows on the screen.
    rows: Vec<Row>,
    /// The position of the selection in `rows`.
    selected: usize,
}

impl ObjectsPane {
    pub fn new(view: View<'_>) -> ObjectsPane {
        let viewer = Viewer::new(view.graph, None, child_order(view));
        let revision = view.model.stamp().revision;
        ObjectsPane {
            viewer,
            marked: None,
            highlight: None,
            sorts_by_size: false,
            revision,
            rows: Vec::new(),
            selected: 0,
        }
    }

    pub fn selection(&self) -> Selection<'_> {
        Selection { cursor: self.viewer.cursor(), marked: self.marked, is_displaced: self.viewer.is_displaced() }
    }

    pub fn target(&self, view: View<'_>) -> Result<Target, &'static str> {
        if self.viewer.cursor().depth() == 0 {
            return Err("Nothing is selected.");
        }
        if self.inside_string(view).is_some() {
            return Err(
                "This is part of a string's text. Act on the string, or copy the path and use it in a statement.",
            );
        }
        self.selection().target(view.graph).ok_or("A later duplicate key overrides this entry, so no path leads to it.")
    }

    /// When the selection is inside a string that holds JSON, that JSON's own graph and the row in it.
    pub fn inside_string<'a>(&'a self, view: View<'a>) -> Option<(&'a Graph, Node)> {
        let node = self.viewer.cursor().tip().filter(|node| node.in_string.is_some())?;
        Some((self.viewer.graph_of(view.graph, &node), node))
    }

    /// The selection's path, for the status bar.
    pub fn selection_text(&self, view: View<'_>) -> String {
        let spell = |node: &Node| match label(self.viewer.graph_of(view.graph, node), node.holder, node.child) {
            label if node.child.is_attribute() => format!(".{label}"),
            label if label.starts_with('[') => label,
            label => format!("[{label}]"),
        };
        let nodes = self.viewer.cursor().nodes();
        if nodes.len() <= SPELLED_HOPS {
            return self.selection_path(view).unwrap_or_default();
        }
        let end: String = nodes[nodes.len() - SPELLED_HOPS..].iter().map(spell).collect();
        format!("{}{end}", text::ELLIPSIS)
    }

    /// The selection as a Python expression, which goes into a string by `json.loads`.
    pub fn selection_path(&self, view: View<'_>) -> Option<String> {
        let mut text = view.target_text(&self.selection().target(view.graph)?);
        let (_, inside) = self.viewer.cursor().split_at_string();
        for nodes in inside.chunk_by(|outer, inner| outer.in_string == inner.in_string) {
            text = format!("json.loads({text})");
            for node in nodes {
                let graph = self.viewer.graph_of(view.graph, node);
                let key = node.key(graph).map_or_else(|| node.child.index().to_string(), |key| graph.repr(key));
                text += &format!("[{key}]");
            }
        }
        Some(text)
    }

    pub(super) fn follow_new_workspace(&mut self, view: View<'_>, is_first: bool) {
        if is_first {
            let is_json = !matches!(view.workspace.document().dialect, Dialect::Auto | Dialect::Refscope);
            self.viewer = Viewer::new(view.graph, (!is_json).then_some(OBJECT_LEVELS), child_order(view));
        }
        self.marked = None;
        self.find_cursor(view, false);
    }

    pub(super) fn follow_model(&mut self, view: View<'_>) {
        if self.revision != view.model.stamp().revision {
            self.find_cursor(view, true);
        }
    }

    /// Works out again which names are listed, after the user has changed that.
    pub fn relist(&mut self, view: View<'_>) {
        self.find_cursor(view, true);
    }

    fn find_cursor(&mut self, view: View<'_>, same_ids: bool) {
        self.revision = view.model.stamp().revision;
        let is_first_capture = view.workspace.is_live() && self.viewer.cursor().depth() == 0;
        self.viewer.child_order = child_order(view);
        self.viewer.follow_changes(view.graph, same_ids);
        if is_first_capture {
            self.viewer.start_at_data(view.graph);
        }
    }

    /// A script's step may change anything anywhere, so the tree goes to it if none of it is in sight.
    /// Until the user has chosen a row, the selection also goes to what a finding is about, or to a shared change.
    pub fn show_step(&mut self, view: View<'_>) {
        let Some(step) = view.workspace.current_step() else { return };
        let View { graph, marks, .. } = view;
        let is_marked = |Row { node, is_open, .. }: &Row| {
            matches!(node.child, Child::Via(via) if marks.before(node.holder, via).is_some())
                || node.value.as_object().is_some_and(|id| {
                    marks.changes.get(id).is_some() || (*is_open != Some(true) && marks.through.contains(&id))
                })
        };
        let (mut rows, _) = self.viewer.rows(graph);
        rows.retain(|row| row.node.in_string.is_none());
        let hidden = &self.viewer.child_order.hidden_names;
        let is_listed =
            |slot: &(ObjectId, Via)| !matches!(slot, (ObjectId::NAMES, Via::Attr(index)) if hidden.contains(index));
        let shows_locals_of = |frame: ObjectId| {
            let mut with_room_below = rows.iter().rev().skip(graph.attrs(frame).len().min(4));
            with_room_below.any(|row| row.node.value.as_object() == Some(frame))
        };
        let is_inside_step = view.workspace.viewed_moment().is_some();
        let frame = graph.innermost_frame().filter(|_| !is_inside_step);
        let finder = PathFinder::new(graph, view.referrers);
        let explained = if self.viewer.is_placed() || is_inside_step { None } else { explained_path(view) };
        let target: Option<Path> = match frame {
            Some(frame) if step.error.is_none() && shows_locals_of(frame) => None,
            Some(frame) => finder.shortest(frame),
            None if explained.is_some() => explained,
            None if rows.iter().any(is_marked) => None,
            None => match (marks.changes.mutated.first(), marks.bound().find(is_listed)) {
                (Some(change), _) => finder.shortest(change.id),
                (None, slot) => slot.and_then(|(scope, via)| Some(finder.shortest(scope)?.join(via))),
            },
        };
        let selected = self.viewer.cursor().last().and_then(|node| node.value.as_object());
        let is_on_code = selected.is_some_and(|id| graph.kind(id).is_code());
        match target {
            Some(path) if frame.is_some() => self.viewer.show_with_contents(graph, &path),
            Some(path) => self.viewer.show(graph, &path),
            None if is_on_code && !self.viewer.is_placed() => self.viewer.start_at_data(graph),
            None => {}
        }
    }

    /// Selects the object that the current step's exception is about. Returns whether there is one.
    pub fn show_object_at_fault(&mut self, view: View<'_>) -> bool {
        let Some(step) = view.workspace.current_step().filter(|step| step.error.is_some()) else { return false };
        let explanations = step.findings.iter().filter(|finding| ERROR_CODES.contains(&finding.code.as_str()));
        let at_fault = explanations.filter_map(|finding| view.graph.resolve(finding.paths.first()?).ok()).next();
        match &at_fault {
            // The place that the user chose is one `Back` away.
            Some(path) if self.viewer.is_placed() => self.viewer.jump(view.graph, path),
            Some(path) => self.viewer.show(view.graph, path),
            None => {}
        }
        at_fault.is_some()
    }

    /// The graph has gained records from an open pipe. A selection on the very last row stays last.
    pub(super) fn follow_records(&mut self, view: View<'_>, was_at_end: bool) {
        self.find_cursor(view, true);
        if was_at_end {
            self.viewer.go_to_end(view.graph);
        }
    }

    /// What Enter does on the selected row.
    fn activate(&mut self, view: View<'_>) -> Option<Choice> {
        let graph = view.graph;
        let node = self.viewer.cursor().last()?;
        let (Some(id), Ok(target)) = (node.value.as_object(), self.target(view)) else {
            return Some(Choice::Act(Action::Read));
        };
        let signature =
            call_signature(graph, node.value).filter(|_| graph.kind(id).is_code() && graph.kind(id) != Kind::Class);
        Some(if node.is_cycle {
            Choice::Act(Action::Right)
        } else if let Some(method) = self.method_of_instance(view) {
            Choice::Use(method)
        } else if target.computed.is_some() || signature.is_some() {
            let doc = graph.detail(id).map_or(String::new(), |detail| detail.doc.clone());
            let signature = signature.filter(|_| target.computed.is_none());
            Choice::Use(MemberUse { owner: target.path, name: target.computed, signature, doc, of_each: false })
        } else if graph.is_leaf(id) {
            self.viewer.unfold();
            Choice::Open(target.path)
        } else {
            Choice::OfferMembers(target.path)
        })
    }

    /// A search finds a method below an instance's `__class__` row. Enter there calls it on that instance.
    fn method_of_instance(&self, view: View<'_>) -> Option<MemberUse> {
        let graph = view.graph;
        let cursor = self.viewer.cursor();
        let node = cursor.last()?;
        let path = cursor.path();
        let ([owner @ .., Via::Class, Via::Attr(_)] | [owner @ .., Via::Class, Via::Item(_), Via::Attr(_)]) =
            &path.0[..]
        else {
            return None;
        };
        let owner = Path(owner.to_vec());
        let name = graph.text(node.key(graph)?);
        let id = owner.value(graph)?.as_object()?;
        let is_in_force = graph.find_in_class(graph.class(id)?, name)?.owner == Some(node.holder);
        let is_it = |member: &&Member| is_in_force && member.group == Group::Methods && member.name == name;
        members(graph, id, OFFERED_ATTRIBUTES).iter().find(is_it).map(|member| member_use(&owner, member))
    }
}

fn child_order(view: View<'_>) -> ChildOrder {
    let mut child_order = ChildOrder::default();
    if !view.dunders {
        child_order.hidden_names = star_imported(view.graph, view.workspace.steps_in_effect());
    }
    child_order
}

/// What the latest finding is about, or else the latest change of this command that several paths saw.
fn explained_path(view: View<'_>) -> Option<Path> {
    let View { workspace, graph, .. } = view;
    let is_shared = |path: &Path| {
        path.value(graph).and_then(Value::as_object).is_some_and(|id| workspace.referrers().count(id) > 1)
    };
    let best =
        |paths: &[String]| paths.iter().filter_map(|path| graph.resolve(path).ok()).min_by_key(|path| !is_shared(path));
    let spread = |number| {
        workspace
            .outcome(number)?
            .mutated
            .iter()
            .find(|change| change.paths.len() > 1)
            .and_then(|change| best(&change.paths))
    };
    let explained = view.model.findings().next().and_then(|(_, finding)| best(&finding.paths));
    explained.or_else(|| (view.model.first_step + 1..=workspace.position()).rev().find_map(spread))
}

impl Pane for ObjectsPane {
    fn title(&self, view: View<'_>) -> String {
        if self.viewer.is_rerooted() {
            format!("Objects: one root, {} shows more", view.keymap.label(Action::Unroot))
        } else if self.viewer.child_order.by_size.is_some() {
            "Objects: largest first".to_owned()
        } else {
            "Objects".to_owned()
        }
    }

    fn footnote(&self, view: View<'_>, place: Place) -> Option<String> {
        let depth = self.viewer.cursor().depth();
        let hidden = self.viewer.child_order.hidden_names.len();
        if depth > usize::from(place.area.width / 5) {
            Some(format!("depth {depth}"))
        } else if let Some(order) = view.model.sizes() {
            let unit = if order.measure == Measure::Text { "as compact JSON" } else { "of memory, estimated" };
            Some(format!("{} {unit}", size_text(order.sizes.total())))
        } else if hidden > 0 {
            Some(format!("{} shows {}", view.keymap.label(Action::Dunders), counted(hidden, "imported name")))
        } else {
            None
        }
    }

    fn lay_out(&mut self, view: View<'_>, place: Place) {
        self.viewer.child_order.by_size = view.model.sizes().filter(|_| self.sorts_by_size).cloned();
        self.viewer.set_height(place.area.height.into());
        (self.rows, self.selected) = self.viewer.rows(view.graph);
    }

    fn draw(&self, view: View<'_>, place: Place, buffer: &mut Buffer) {
        let rows = ObjectRows {
            view,
            rows: &self.rows,
            selected: self.selected,
            focused: place.focused,
            viewer: &self.viewer,
            pattern: self.highlight.as_ref(),
            marked: self.marked,
        };
        rows.draw(place.area, buffer);
        if self.rows.is_empty() && self.viewer.child_order.hidden_names.is_empty() && !view.is_occupied {
            let action = if view.model.script_text().is_some() { Action::Step } else { Action::Statement };
            let hint = format!(" No names yet. {} runs a statement.", view.keymap.label(action));
            put(buffer, place.area, 0, [Span::styled(hint, view.theme.dim)]);
        }
    }

    fn act(&mut self, view: View<'_>, _: Place, action: Action, count: Option<usize>) -> Response {
        match action {
            Action::Activate => self.activate(view).into(),
            _ if self.viewer.apply(view.graph, action, count) => Response::Handled,
            _ => Response::Ignored,
        }
    }

    fn click(&mut self, view: View<'_>, place: Place, at: Position) -> Response {
        let line = place.line_at(at);
        let column = usize::from(at.x - place.area.x);
        let indent = indentation(&self.rows, self.selected, place.area.width.into());
        let was_selected = place.focused && self.selected == line;
        let row = self.viewer.click(view.graph, line);
        if row.is_some_and(|row| column <= indent(row.level) + 3 || was_selected) {
            self.viewer.apply(view.graph, Action::Toggle, None);
        }
        Response::Handled
    }

    fn hints(&self, view: View<'_>) -> Hints {
        use Action::*;
        if view.workspace.viewed_moment().is_some() {
            &[
                (History, "history"),
                (Earlier, "earlier"),
                (Later, "later"),
                (Cancel, "end of step"),
                (NextPane, "panes"),
            ]
        } else if view.workspace.script().is_some() && view.workspace.next_line().is_none() {
            &[
                (History, "history"),
                (UnfoldStep, "lines"),
                (StepBack, "back"),
                (Statement, "run"),
                (NextPane, "panes"),
                (Quit, "quit"),
            ]
        } else if view.model.script_text().is_some() {
            &[
                (Step, "step"),
                (StepBack, "back"),
                (StepInto, "into"),
                (RunToEnd, "to end"),
                (History, "history"),
                (Statement, "run"),
                (NextPane, "panes"),
                (Quit, "quit"),
            ]
        } else {
            &[
                (Statement, "run"),
                (Activate, "invoke"),
                (Search, "search"),
                (Jump, "jump"),
                (Undo, "undo"),
                (NextPane, "panes"),
                (Quit, "quit"),
            ]
        }
    }
}
