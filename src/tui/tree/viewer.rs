//! The cursor, folds and scrolling of the tree. It does no I/O, and an action costs the same at any size.

use super::children::{Child, ChildOrder};
use super::embedded::Embedded;
use super::folds::{EVERY_LEVEL, Folds};
use super::trail::{NAMES_ROW, Node, Trail, Tree};
use crate::graph::{Graph, ObjectId, Path, Slot, Via};
use crate::tui::keys::Action;

/// Rows kept between the cursor and the edge.
const MARGIN: usize = 2;
const REMEMBERED_JUMPS: usize = 100;
/// Columns that a long value scrolls by.
const SCROLL_STEP: usize = 20;

#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub node: Node,
    /// Counted from the row shown as the root, which has 0.
    pub level: usize,
    /// None when it has no children.
    pub is_open: Option<bool>,
}

#[derive(Default)]
pub struct Viewer {
    folds: Folds,
    /// Whoever changes it calls `follow_changes` next, unless only the order has changed.
    pub child_order: ChildOrder,
    cursor: Trail,
    /// Where the cursor was before a change took its row away. It goes back there when it can.
    displaced_from: Option<Trail>,
    /// How many rows are shown above the cursor. Scrolling is anchored here, so no row is ever counted.
    above: usize,
    /// How many rows below the cursor stay in sight if the pane shrinks, until the user next moves.
    below: usize,
    /// The user has put the cursor somewhere.
    is_placed: bool,
    height: usize,
    /// The depths along the cursor's trail at which it was re-rooted, rising.
    roots: Vec<usize>,
    back: Vec<Trail>,
    forward: Vec<Trail>,
    /// How many characters of the selected value have scrolled off to the left.
    pub shift: usize,
}

impl Viewer {
    /// Unfolds `levels` below the names, or all of them, but no code and no reference.
    pub fn new(graph: &Graph, levels: Option<u32>, child_order: ChildOrder) -> Viewer {
        let folds = Folds::opening(NAMES_ROW, levels.map_or(EVERY_LEVEL, |levels| levels + 1));
        let mut viewer = Viewer { folds, child_order, height: 1, ..Viewer::default() };
        viewer.follow_changes(graph, true);
        viewer.start_at_data(graph);
        viewer
    }

    pub fn cursor(&self) -> &Trail {
        &self.cursor
    }

    /// The graph that the node's holder and value are of: `graph`, unless the node is inside a string.
    pub fn graph_of<'a>(&'a self, graph: &'a Graph, node: &Node) -> &'a Graph {
        self.tree(graph).graph_of(node)
    }

    pub fn is_rerooted(&self) -> bool {
        !self.roots.is_empty()
    }

    /// Whether a change has taken the cursor's row away, so that it waits elsewhere for that to return.
    pub fn is_displaced(&self) -> bool {
        self.displaced_from.is_some()
    }

    /// From now on the cursor counts as put there by the user, so that steps leave it alone.
    pub fn keep_place(&mut self) {
        self.is_placed = true;
    }

    pub fn is_placed(&self) -> bool {
        self.is_placed
    }

    pub fn set_height(&mut self, height: usize) {
        self.height = height.max(1);
        self.above = self.above.min((self.height - 1).saturating_sub(self.below));
    }

    fn tree<'a>(&'a self, graph: &'a Graph) -> Tree<'a> {
        Tree {
            graph,
            folds: &self.folds,
            child_order: &self.child_order,
            floor: self.roots.last().copied().unwrap_or(0),
        }
    }

    /// Moves the cursor as often as `count` says or `step` allows, and returns how often that was.
    fn repeat(&mut self, graph: &Graph, count: usize, step: impl Fn(&Tree<'_>, &mut Trail) -> bool) -> usize {
        let mut cursor = std::mem::take(&mut self.cursor);
        let moved = (0..count).take_while(|_| step(&self.tree(graph), &mut cursor)).count();
        self.cursor = cursor;
        moved
    }

    /// The rows on the screen, and the place of the cursor among them.
    pub fn rows(&self, graph: &Graph) -> (Vec<Row>, usize) {
        let tree = self.tree(graph);
        let row = |trail: &Trail| {
            let is_open = tree.fold_state(trail);
            trail.tip().map(|node| Row { node, level: trail.depth() - tree.floor.max(1), is_open })
        };
        let walk = |step: fn(&Tree<'_>, &mut Trail) -> bool| -> Vec<Row> {
            let mut trail = self.cursor.clone();
            std::iter::from_fn(|| step(&tree, &mut trail).then(|| row(&trail))?).take(self.height - 1).collect()
        };
        let before = walk(|tree, at| tree.go_to_previous(at));
        let after = walk(|tree, at| tree.go_to_next(at));
        // Near the end, more rows are shown above, so that the screen stays full.
        let above = self.above.max(self.height - 1 - after.len()).min(before.len());
        let rows = before[..above].iter().rev().copied().chain(row(&self.cursor)).chain(after);
        (rows.take(self.height).collect(), above)
    }

    /// Returns false for an action that is not the tree's.
    pub fn apply(&mut self, graph: &Graph, action: Action, count: Option<usize>) -> bool {
        let times = count.unwrap_or(1);
        let (shown, above) = self.rows(graph);
        let start = self.cursor.row();
        self.above = above;
        self.below = 0;
        let pages = |rows: usize| rows.max(1).saturating_mul(times);
        let down = |tree: &Tree<'_>, at: &mut Trail| tree.go_to_next(at);
        let up = |tree: &Tree<'_>, at: &mut Trail| tree.go_to_previous(at);
        let mut keeps_its_line = false;
        match action {
            Action::Down => self.above += self.repeat(graph, times, down),
            Action::Up => self.above = above.saturating_sub(self.repeat(graph, times, up)),
            Action::HalfPageDown => keeps_its_line = self.repeat(graph, pages(self.height / 2), down) > 0,
            Action::HalfPageUp => keeps_its_line = self.repeat(graph, pages(self.height / 2), up) > 0,
            Action::PageDown => keeps_its_line = self.repeat(graph, pages(self.height), down) > 0,
            Action::PageUp => keeps_its_line = self.repeat(graph, pages(self.height), up) > 0,
            Action::ScrollDown | Action::ScrollUp => {
                self.scroll(graph, action == Action::ScrollDown, times);
                keeps_its_line = true;
            }
            Action::Centre => self.above = self.height / 2,
            Action::ScrollRight => self.shift += SCROLL_STEP * times,
            Action::ScrollLeft => self.shift = self.shift.saturating_sub(SCROLL_STEP * times),
            _ if self.leap(graph, action, count) || self.fold(graph, action, count) => {}
            _ => return false,
        }
        if self.cursor.row() != start {
            self.displaced_from = None;
            self.shift = 0;
            self.is_placed = true;
            if !keeps_its_line {
                self.scroll_to_cursor(&shown, matches!(action, Action::Down | Action::Up));
            }
        }
        true
    }

    /// Leaves the screen still if the cursor is among the rows that were `shown`.
    fn scroll_to_cursor(&mut self, shown: &[Row], from_nearby: bool) {
        let elsewhere = if from_nearby { self.above } else { self.height / 2 };
        let line = shown.iter().position(|row| row.node.row == self.cursor.row()).unwrap_or(elsewhere);
        let margin = MARGIN.min((self.height - 1) / 2);
        self.above = line.clamp(margin, self.height - 1 - margin);
    }

    fn scroll(&mut self, graph: &Graph, down: bool, lines: usize) {
        if down {
            self.repeat(graph, lines.saturating_sub(self.above), |tree, at| tree.go_to_next(at));
            self.above = self.above.saturating_sub(lines);
        } else {
            let wanted = self.above + lines;
            self.repeat(graph, wanted.saturating_sub(self.height - 1), |tree, at| tree.go_to_previous(at));
            self.above = wanted.min(self.height - 1);
        }
    }

    /// Takes the actions that move further than to a neighbouring row.
    fn leap(&mut self, graph: &Graph, action: Action, count: Option<usize>) -> bool {
        let times = count.unwrap_or(1);
        match action {
            Action::Parent => self.repeat(graph, times, |tree, at| tree.go_to_parent(at)),
            Action::NextSibling => {
                self.repeat(graph, times, |tree, at| tree.go_to_sibling(at, |all, own| all.after(own)))
            }
            Action::PreviousSibling => {
                self.repeat(graph, times, |tree, at| tree.go_to_sibling(at, |all, own| all.before(own)))
            }
            Action::FirstSibling => self.repeat(graph, 1, |tree, at| tree.go_to_sibling(at, |all, _| all.all().next())),
            Action::LastSibling => {
                self.repeat(graph, 1, |tree, at| tree.go_to_sibling(at, |all, _| all.all().next_back()))
            }
            Action::Top | Action::Bottom => {
                self.remember();
                let floor = self.tree(graph).floor;
                self.cursor.truncate(floor);
                if action == Action::Top || count.is_some() {
                    self.repeat(graph, times - usize::from(floor > 0), |tree, at| tree.go_to_next(at))
                } else {
                    self.change(graph, |tree, at| tree.go_to_last_below(at));
                    1
                }
            }
            Action::Back | Action::Forward => {
                (0..times).take_while(|_| self.retrace(graph, action == Action::Back)).count()
            }
            _ => return false,
        };
        true
    }

    fn change(&mut self, graph: &Graph, change: impl Fn(&Tree<'_>, &mut Trail)) {
        self.repeat(graph, 1, |tree, at| {
            change(tree, at);
            true
        });
    }

    /// Reads the JSON inside the selected string, if it has any that has not been read.
    fn read_embedded(&mut self, graph: &Graph) {
        let tree = self.tree(graph);
        let Some(node) = self.cursor.tip().filter(|_| tree.children(&self.cursor).is_none()) else { return };
        if let Some(embedded) = Embedded::read(tree.graph_of(&node), node.value) {
            self.folds.embedded.insert(node.row, embedded);
            self.folds.set_open(node.row, false);
        }
    }

    fn fold(&mut self, graph: &Graph, action: Action, count: Option<usize>) -> bool {
        if matches!(action, Action::Right | Action::Toggle | Action::Expand | Action::Reroot) {
            self.read_embedded(graph);
        }
        let tree = self.tree(graph);
        let row = self.cursor.row();
        let floor = tree.floor;
        let is_open = tree.fold_state(&self.cursor);
        let root = floor.checked_sub(1).map_or(NAMES_ROW, |last| self.cursor.nodes()[last].row);
        // The names are a level of their own above the first row.
        let from_root = |levels: usize| (root, u32::try_from(levels + usize::from(floor == 0)).unwrap_or(EVERY_LEVEL));
        let rule = match (action, is_open) {
            (Action::Expand, _) => (row, EVERY_LEVEL),
            (Action::Collapse, _) => (row, 0),
            (Action::ExpandAll, _) => (root, EVERY_LEVEL),
            (Action::CollapseAll, _) => {
                let is_one_name = floor > 0 || graph.attrs(ObjectId::NAMES).len() == 1;
                from_root(usize::from(is_one_name))
            }
            (Action::FoldToDepth, _) => from_root(count.unwrap_or(self.cursor.depth().saturating_sub(floor.max(1)))),
            _ => return self.fold_row(graph, action, is_open),
        };
        self.folds.set_levels(rule.0, rule.1);
        self.change(graph, |tree, at| tree.go_to_visible(at));
        true
    }

    /// Takes the actions that fold, unfold or re-root the selected row, or else go to its parent or first child.
    fn fold_row(&mut self, graph: &Graph, action: Action, is_open: Option<bool>) -> bool {
        let row = self.cursor.row();
        match (action, is_open) {
            (Action::Left | Action::Toggle, Some(true)) => self.folds.set_open(row, false),
            (Action::Right | Action::Toggle, Some(false)) => self.folds.set_open(row, true),
            (Action::Left, _) => drop(self.repeat(graph, 1, |tree, at| tree.go_to_parent(at))),
            (Action::Right, Some(true)) => drop(self.repeat(graph, 1, |tree, at| tree.go_to_next(at))),
            (Action::Right, None) if self.cursor.tip().is_some_and(|node| node.is_cycle) => {
                self.remember();
                self.change(graph, |tree, at| tree.follow_cycle(at));
                self.roots.retain(|&depth| depth <= self.cursor.depth());
            }
            (Action::Reroot, Some(_)) if self.roots.last() != Some(&self.cursor.depth()) => {
                self.folds.set_open(row, true);
                self.roots.push(self.cursor.depth());
            }
            (Action::Unroot, _) => self.above = self.roots.pop().map_or(self.above, |_| self.height / 2),
            (Action::Right | Action::Toggle | Action::Reroot, _) => {}
            _ => return false,
        }
        true
    }

    fn remember(&mut self) {
        if self.back.last().is_none_or(|last| last.row() != self.cursor.row()) {
            self.back.drain(..self.back.len().saturating_sub(REMEMBERED_JUMPS));
            self.back.push(self.cursor.clone());
        }
        self.forward.clear();
    }

    fn retrace(&mut self, graph: &Graph, backwards: bool) -> bool {
        let (from, to) =
            if backwards { (&mut self.back, &mut self.forward) } else { (&mut self.forward, &mut self.back) };
        let Some(place) = std::iter::from_fn(|| from.pop()).find(|place| place.row() != self.cursor.row()) else {
            return false;
        };
        to.push(self.cursor.clone());
        self.arrive(graph, self.tree(graph).relocate(&place, true).0);
        true
    }

    /// Puts the cursor there, unfolding the way and leaving any root that it is not under.
    fn arrive(&mut self, graph: &Graph, trail: Trail) {
        let shared = trail.nodes().iter().zip(self.cursor.nodes()).take_while(|(new, old)| new.row == old.row).count();
        self.roots.retain(|&depth| depth <= shared);
        for pair in trail.nodes().windows(2) {
            self.folds.set_open(pair[0].row, true);
            self.folds.with_class.extend((pair[1].child == Child::Via(Via::Class)).then_some(pair[0].row));
        }
        self.cursor = trail;
        if self.cursor.depth() == 0 {
            self.repeat(graph, 1, |tree, at| tree.go_to_next(at));
        }
    }

    /// Goes to the path's row, so that `Back` returns.
    pub fn jump(&mut self, graph: &Graph, path: &Path) {
        self.remember();
        self.show(graph, path);
        self.is_placed = true;
    }

    /// Goes to the path's row, even if its name was left out.
    pub fn show(&mut self, graph: &Graph, path: &Path) {
        let (shown, _) = self.rows(graph);
        if let Some(Via::Attr(index)) = path.0.first() {
            self.child_order.hidden_names.remove(index);
        }
        self.arrive(graph, self.tree(graph).locate(path));
        self.displaced_from = None;
        self.shift = 0;
        self.below = 0;
        self.scroll_to_cursor(&shown, false);
    }

    /// Goes to the path's row, and keeps as many as fit of the rows inside it in sight.
    pub fn show_with_contents(&mut self, graph: &Graph, path: &Path) {
        self.show(graph, path);
        let tree = self.tree(graph);
        let mut trail = self.cursor.clone();
        let is_inside = |_: &usize| tree.go_to_next(&mut trail) && trail.depth() > self.cursor.depth();
        self.below = (0..self.height).take_while(is_inside).count();
    }

    /// Whether the user has gone to the very last row.
    pub fn is_at_end(&self, graph: &Graph) -> bool {
        self.is_placed && !self.tree(graph).go_to_next(&mut self.cursor.clone())
    }

    /// Goes to the very last row, leaving no place for `Back` to return to.
    pub fn go_to_end(&mut self, graph: &Graph) {
        self.cursor.truncate(self.tree(graph).floor);
        self.change(graph, |tree, at| tree.go_to_last_below(at));
        self.above = self.height - 1;
    }

    /// Unfolds the selected row, even if its children are yet to come.
    pub fn unfold(&mut self) {
        self.folds.set_open(self.cursor.row(), true);
    }

    /// Selects the first name that is bound to data, since imports and definitions tend to come before it.
    pub fn start_at_data(&mut self, graph: &Graph) {
        let is_code = |slot: &Slot| slot.value.as_object().is_some_and(|id| graph.kind(id).is_code());
        let listed =
            (0..).zip(graph.attrs(ObjectId::NAMES)).filter(|(index, _)| !self.child_order.hidden_names.contains(index));
        let first_data = listed.enumerate().find(|(_, (_, slot))| !is_code(slot));
        if let Some((line @ 1.., (index, _))) = first_data {
            self.show(graph, &Path(vec![Via::Attr(index)]));
            self.above = line.min(3 * MARGIN);
            self.height = self.height.max(self.above + 1);
        }
    }

    /// Selects the row on this line of the screen, if there is one.
    pub fn click(&mut self, graph: &Graph, line: usize) -> Option<Row> {
        let (rows, selected) = self.rows(graph);
        let row = *rows.get(line)?;
        self.apply(graph, if line < selected { Action::Up } else { Action::Down }, Some(line.abs_diff(selected)));
        self.above = line;
        Some(row)
    }

    /// Finds the cursor's place again. To be called after every change of the graph, before anything else.
    pub fn follow_changes(&mut self, graph: &Graph, same_ids: bool) {
        let wanted = self.displaced_from.take().unwrap_or_else(|| self.cursor.clone());
        let (trail, is_same) = self.tree(graph).relocate(&wanted, same_ids);
        self.displaced_from = (!is_same).then_some(wanted);
        // A list element that has moved is still the root that it was.
        let roots =
            self.roots.iter().copied().filter(|&depth| depth + usize::from(!is_same) <= trail.depth()).collect();
        self.arrive(graph, trail);
        self.roots = roots;
    }
}
