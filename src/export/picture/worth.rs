//! Which objects are worth drawing. Most classes and functions would only crowd out the data.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::analysis::sharing::{can_surprise, is_bookkeeping};
use crate::graph::{Graph, Kind, ObjectId, Role, Via};

/// How far into a function or class to look for data: class, method, closure, cell.
const CODE_DEPTH: usize = 4;
/// How many members of a class are looked at.
const MEMBERS: usize = 64;

pub struct Worth<'g> {
    graph: &'g Graph,
    known: RefCell<FxHashMap<ObjectId, bool>>,
}

impl<'g> Worth<'g> {
    pub fn new(graph: &'g Graph) -> Worth<'g> {
        Worth { graph, known: RefCell::default() }
    }

    /// Whether the object is worth a box. Code is not unless it holds data, nor is a constant such as a date.
    pub fn deserves_box(&self, id: ObjectId) -> bool {
        self.deserves_box_within(id, CODE_DEPTH) || (self.graph.kind(id) == Kind::Class && self.has_class_data(id))
    }

    fn deserves_box_within(&self, id: ObjectId, depth: usize) -> bool {
        let graph = self.graph;
        let kind = graph.kind(id);
        let is_constant = !graph.is_mutable(id) && graph.detail(id).is_some_and(|detail| !detail.label.is_empty());
        if !kind.is_code() || kind == Kind::Method {
            return !is_constant;
        } else if let Some(&known) = self.known.borrow().get(&id) {
            return known;
        }
        let is_data = |index: usize| {
            let value = graph.attrs(id)[index].value;
            !is_bookkeeping(graph, id, Via::Attr(index as u32))
                && value.as_object().map_or(kind == Kind::Class, |held| self.leads_to_data(held, depth - 1))
        };
        let deserves = depth > 0 && !graph.is_leaf(id) && (0..graph.attrs(id).len().min(MEMBERS)).any(is_data);
        self.known.borrow_mut().insert(id, deserves);
        deserves
    }

    /// Whether a member of a class is worth a row.
    pub fn is_telling_member(&self, id: ObjectId) -> bool {
        let is_method = self.graph.kind(id).is_code() || self.graph.role(id.into()) != Role::Value;
        !is_method
            || self.leads_to_data(id, CODE_DEPTH)
            || (self.graph.kind(id) == Kind::Class && self.has_class_data(id))
    }

    fn leads_to_data(&self, id: ObjectId, depth: usize) -> bool {
        let graph = self.graph;
        let held = graph.attrs(id).iter().chain(graph.items(id)).take(8).map(|slot| slot.value.as_object());
        match graph.kind(id) {
            Kind::Class => false,
            kind if kind.is_code() => self.deserves_box_within(id, depth),
            Kind::Tuple => depth > 0 && held.flatten().any(|held| self.leads_to_data(held, depth - 1)),
            Kind::Cell => !held.flatten().any(|held| graph.kind(held).is_code()),
            _ if graph.role(id.into()) != Role::Value && graph.class(id).is_some_and(|class| graph.is_leaf(class)) => {
                false
            }
            _ => can_surprise(graph, id),
        }
    }

    /// Whether instances inherit data from the class, and not just methods.
    pub fn has_class_data(&self, class: ObjectId) -> bool {
        let graph = self.graph;
        let holds_data = |owner: ObjectId| {
            (0..).zip(graph.attrs(owner).iter().take(MEMBERS)).any(|(index, slot)| {
                !is_bookkeeping(graph, owner, Via::Attr(index))
                    && slot
                        .value
                        .as_object()
                        .is_some_and(|id| can_surprise(graph, id) && graph.role(id.into()) == Role::Value)
            })
        };
        graph.mro(class).take(MEMBERS).any(holds_data)
    }
}
