//! A row of the tree with all its ancestors, and the moves from one row to the next.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::children::{Child, ChildOrder, Children};
use super::embedded::looks_like_json;
use super::folds::{Folds, Rule};
use crate::graph::{Graph, Kind, ObjectId, Path, Role, Value, Via};

/// The hash of the empty path.
pub const NAMES_ROW: u64 = 1;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub holder: ObjectId,
    pub child: Child,
    pub value: Value,
    /// Its object is also one of its ancestors.
    pub is_cycle: bool,
    /// A hash of its path.
    pub row: u64,
    /// For a row of JSON inside a string, the string's row. The holder and the value are then of that JSON's own graph.
    pub in_string: Option<u64>,
    name: u64,
    rule: Rule,
}

/// Empty only when there are no names. Valid until the graph changes; [`Tree::relocate`] then finds it again.
#[derive(Clone, Debug, Default)]
pub struct Trail {
    nodes: Vec<Node>,
    objects: FxHashSet<ObjectId>,
}

impl Node {
    /// Whether it is a property or descriptor, which has no value until it is evaluated.
    pub fn is_computed(&self, graph: &Graph) -> bool {
        matches!(self.child, Child::Inherited { .. }) && graph.role(self.value) != Role::Value
    }

    pub fn key(&self, graph: &Graph) -> Option<Value> {
        self.child.key(graph, self.holder)
    }
}

impl Trail {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The nodes that are of the real graph, and those after them that are inside a string.
    pub fn split_at_string(&self) -> (&[Node], &[Node]) {
        self.nodes.split_at(self.nodes.partition_point(|node| node.in_string.is_none()))
    }

    /// The last node of the real graph. From a row inside a string, that is the string's.
    pub fn last(&self) -> Option<Node> {
        self.split_at_string().0.last().copied()
    }

    /// The row itself, which may be inside a string.
    pub fn tip(&self) -> Option<Node> {
        self.nodes.last().copied()
    }

    pub fn depth(&self) -> usize {
        self.nodes.len()
    }

    pub fn row(&self) -> u64 {
        self.nodes.last().map_or(NAMES_ROW, |node| node.row)
    }

    /// The path, as far as there is one: none leads to an overridden entry, or into a string.
    pub fn path(&self) -> Path {
        Path(self.split_at_string().0.iter().map_while(|node| node.child.hops()).flatten().collect())
    }

    pub fn is_overridden(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node.child, Child::Overridden(_)))
    }

    pub fn pop(&mut self) -> Option<Node> {
        let node = self.nodes.pop()?;
        if let Some(id) = node.value.as_object().filter(|_| !node.is_cycle && node.in_string.is_none()) {
            self.objects.remove(&id);
        }
        Some(node)
    }

    pub fn truncate(&mut self, depth: usize) {
        while self.depth() > depth {
            self.pop();
        }
    }
}

#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub graph: &'a Graph,
    pub folds: &'a Folds,
    pub child_order: &'a ChildOrder,
    /// The depth of the row that is shown as the root; 0 shows all names.
    pub floor: usize,
}

/// An object whose slots are rows.
#[derive(Clone, Copy)]
struct Parent<'a> {
    graph: &'a Graph,
    id: ObjectId,
    in_string: Option<u64>,
}

impl<'a> Tree<'a> {
    /// The graph that the node's holder and value are of.
    pub fn graph_of(&self, node: &Node) -> &'a Graph {
        node.in_string.and_then(|row| self.folds.embedded.get(&row)).map_or(self.graph, |embedded| &embedded.graph)
    }

    /// The object whose slots come below the trail's last row.
    fn parent(&self, trail: &Trail) -> Option<Parent<'a>> {
        let Some(node) = trail.tip() else {
            return Some(Parent { graph: self.graph, id: ObjectId::NAMES, in_string: None });
        };
        let graph = self.graph_of(&node);
        if let Some(id) = node.value.as_object() {
            return Some(Parent { graph, id, in_string: node.in_string });
        }
        let embedded = self.folds.embedded.get(&node.row).filter(|embedded| embedded.is_of(graph, node.value))?;
        Some(Parent { graph: &embedded.graph, id: embedded.root, in_string: Some(node.row) })
    }

    fn children_of(&self, parent: Parent<'a>, row: u64) -> Children<'a> {
        let child_order = parent.in_string.is_none().then_some(self.child_order);
        Children::of(parent.graph, parent.id, self.folds.with_class.contains(&row), child_order)
    }

    /// The children of the trail's last row.
    pub fn children(&self, trail: &Trail) -> Option<Children<'a>> {
        let is_dead_end = trail.tip().is_some_and(|node| node.is_cycle || node.is_computed(self.graph));
        self.parent(trail).filter(|_| !is_dead_end).map(|parent| self.children_of(parent, trail.row()))
    }

    /// Whether the last row is unfolded; None if it has nothing to unfold.
    pub fn fold_state(&self, trail: &Trail) -> Option<bool> {
        if self.first_child(trail).is_some() {
            return Some(self.is_open(trail));
        }
        trail.tip().is_some_and(|node| looks_like_json(self.graph_of(&node), node.value)).then_some(false)
    }

    fn first_child(&self, trail: &Trail) -> Option<Child> {
        self.children(trail)?.all().next()
    }

    /// Whether the last row's children are shown, if it has any.
    pub fn is_open(&self, trail: &Trail) -> bool {
        trail.tip().is_none_or(|node| {
            let graph = self.graph_of(&node);
            let is_code = node.value.as_object().is_some_and(|id| graph.kind(id).is_code());
            // An array's attributes only say whose memory it uses.
            let is_storage = node.child.is_attribute() && graph.kind(node.holder) == Kind::Array;
            let is_inherited = matches!(node.child, Child::Inherited { .. });
            let an_aside =
                is_minor_call(graph, &node) || is_code || is_storage || node.value.is_reference() || is_inherited;
            self.folds.is_open(node.row, node.rule, an_aside)
        })
    }

    /// False if there is no such child.
    pub fn push(&self, trail: &mut Trail, child: Child) -> bool {
        let Some(Parent { graph, id: holder, in_string }) = self.parent(trail) else { return false };
        let Some(value) = child.value(graph, holder) else { return false };
        let mut above = match trail.tip() {
            Some(parent) => parent.rule,
            None => self.folds.rule(NAMES_ROW, Rule { levels: 0, time: 0 }),
        };
        // A frame's locals are roots, so the frame itself uses up no level.
        if graph.kind(holder) == Kind::Frame {
            above.levels = above.levels.saturating_add(1);
        }
        let name = child.name(graph, holder);
        let row = FxBuildHasher.hash_one((trail.row().rotate_left(29), name));
        let is_cycle = in_string.is_none() && value.as_object().is_some_and(|id| !trail.objects.insert(id));
        trail.nodes.push(Node {
            holder,
            child,
            value,
            is_cycle,
            row,
            in_string,
            name,
            rule: self.folds.rule(row, above),
        });
        true
    }

    /// Goes to the sibling that `choose` picks, given the siblings and the row's own place among them.
    pub fn go_to_sibling(&self, trail: &mut Trail, choose: impl Fn(&Children<'_>, Child) -> Option<Child>) -> bool {
        trail.depth() > self.floor && self.go_to_sibling_at(trail, trail.depth() - 1, choose)
    }

    fn go_to_sibling_at(
        &self,
        trail: &mut Trail,
        level: usize,
        choose: impl Fn(&Children<'_>, Child) -> Option<Child>,
    ) -> bool {
        let node = trail.nodes[level];
        let parent_row = level.checked_sub(1).map_or(NAMES_ROW, |above| trail.nodes[above].row);
        let parent = Parent { graph: self.graph_of(&node), id: node.holder, in_string: node.in_string };
        let siblings = self.children_of(parent, parent_row);
        choose(&siblings, node.child).is_some_and(|sibling| {
            trail.truncate(level);
            self.push(trail, sibling)
        })
    }

    pub fn go_to_parent(&self, trail: &mut Trail) -> bool {
        trail.depth() > self.floor.max(1) && trail.pop().is_some()
    }

    pub fn go_to_next(&self, trail: &mut Trail) -> bool {
        match self.is_open(trail).then(|| self.first_child(trail)).flatten() {
            Some(child) => self.push(trail, child),
            None => (self.floor..trail.depth())
                .rev()
                .any(|level| self.go_to_sibling_at(trail, level, |all, own| all.after(own))),
        }
    }

    pub fn go_to_previous(&self, trail: &mut Trail) -> bool {
        let moved = self.go_to_sibling(trail, |all, own| all.before(own));
        if moved {
            self.go_to_last_below(trail);
        }
        moved || self.go_to_parent(trail)
    }

    pub fn go_to_last_below(&self, trail: &mut Trail) {
        while let Some(child) = self.is_open(trail).then(|| self.children(trail)?.all().next_back()).flatten() {
            if !self.push(trail, child) {
                break;
            }
        }
    }

    /// The row of a path, as far as the path goes. A cycle in it is left out.
    pub fn locate(&self, path: &Path) -> Trail {
        let mut trail = Trail::default();
        let mut rest = &path.0[..];
        while let Some(&via) = rest.first() {
            self.follow_cycle(&mut trail);
            let inherited = match *rest {
                [Via::Class, Via::Attr(index), ..] => Some((Child::Inherited { ancestor: 0, index }, 2)),
                [Via::Class, Via::Item(above), Via::Attr(index), ..] => {
                    Some((Child::Inherited { ancestor: above + 1, index }, 3))
                }
                _ => None,
            };
            let is_listed = |&(child, taken): &(Child, usize)| {
                let is_data =
                    |id| child.value(self.graph, id).is_some_and(|value| self.graph.role(value) == Role::Value);
                // The row of a property has no children, so a path can only end there.
                self.children(&trail).is_some_and(|all| all.contains(child))
                    && (taken == rest.len() || self.parent(&trail).is_some_and(|parent| is_data(parent.id)))
            };
            let (child, taken) = inherited.filter(is_listed).unwrap_or((Child::Via(via), 1));
            if !self.push(&mut trail, child) {
                break;
            }
            rest = &rest[taken..];
        }
        trail
    }

    /// From a row that closes a cycle, goes up to the ancestor with the same object.
    pub fn follow_cycle(&self, trail: &mut Trail) {
        let Some(id) = trail.tip().filter(|node| node.is_cycle).and_then(|node| node.value.as_object()) else {
            return;
        };
        while trail.pop().is_some() && self.parent(trail).is_none_or(|parent| parent.id != id) {}
    }

    /// The same place in the graph as it is now, or the nearest that still exists, and whether it is the same.
    /// With `same_ids`, an element that has moved within its list is followed.
    pub fn relocate(&self, old: &Trail, same_ids: bool) -> (Trail, bool) {
        let mut trail = Trail::default();
        for node in &old.nodes {
            let Some(Parent { graph, id: holder, .. }) = self.parent(&trail) else { return (trail, false) };
            let Some(children) = self.children(&trail) else { return (trail, false) };
            let find = |is_it: &dyn Fn(Child) -> bool| {
                [node.child]
                    .into_iter()
                    .filter(|&child| children.contains(child))
                    .chain(children.all())
                    .find(|&child| is_it(child))
            };
            let is_element = matches!(node.child, Child::Via(Via::Item(_)))
                && !graph.kind(holder).has_keys()
                && holder != ObjectId::NAMES;
            let found = if is_element {
                let moved = node.value.as_object().filter(|_| same_ids).and_then(|id| {
                    let holds = |index: usize| {
                        graph.items(holder).get(index).is_some_and(|slot| slot.value.as_object() == Some(id))
                    };
                    [node.child.index()].into_iter().chain(0..graph.items(holder).len()).find(|&index| holds(index))
                });
                Some(moved.map_or(node.child, |index| Child::Via(Via::Item(index as u32))))
                    .filter(|&child| children.contains(child))
            } else {
                find(&|child| child.name(graph, holder) == node.name)
            };
            if let Some(child) = found.or_else(|| children.nearest(node.child)) {
                self.push(&mut trail, child);
            }
            if found.is_none() {
                return (trail, false);
            }
        }
        (trail, true)
    }

    /// After the folds have changed: takes on their rules, and goes up to the first folded ancestor.
    pub fn go_to_visible(&self, trail: &mut Trail) {
        let old = std::mem::take(trail);
        old.nodes
            .iter()
            .all(|node| (trail.depth() < self.floor || self.is_open(trail)) && self.push(trail, node.child));
    }
}

/// Of the ended calls only the latest starts unfolded, and not if it is a constructor, whose instance shows the same.
fn is_minor_call(graph: &Graph, node: &Node) -> bool {
    let (Child::Via(Via::EndedCall(index)), Some(frame)) = (node.child, node.value.as_object()) else { return false };
    index as usize + 1 < graph.ended_calls().len() || graph.ended_call_name(frame).ends_with("__init__")
}
