//! An object and all the data that it holds, kept up to date at a cost in proportion to each change.
//!
//! Additions are followed at once. Removals are not: an object stays a candidate, and is checked when it changes.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::graph::{Graph, ObjectId, Via};

pub(super) struct Members {
    pub root: ObjectId,
    /// Every member but the root, and perhaps former members too.
    candidates: FxHashMap<ObjectId, Link>,
}

/// How a candidate was first reached.
struct Link {
    holder: ObjectId,
    /// Where it was last seen in that holder.
    via: Option<Via>,
    /// It has been reached in another way too.
    is_shared: bool,
}

enum Route {
    Whole(Vec<Via>),
    /// A link is gone, and nothing between it and the object was ever reached in another way.
    Cut,
    Doubtful,
}

impl Members {
    pub fn of(graph: &Graph, root: ObjectId) -> Members {
        let mut members = Members { root, candidates: FxHashMap::default() };
        members.walk_from(graph, root);
        members
    }

    pub fn may_have(&self, id: ObjectId) -> bool {
        id == self.root || self.candidates.contains_key(&id)
    }

    /// Takes in an object that has just been put into a candidate.
    pub fn add(&mut self, graph: &Graph, holder: ObjectId, held: ObjectId) {
        if self.link(graph, holder, None, held) {
            self.walk_from(graph, held);
        }
    }

    /// Returns whether `held` is a new candidate. Code and scopes are not data, so they are never entered.
    fn link(&mut self, graph: &Graph, holder: ObjectId, via: Option<Via>, held: ObjectId) -> bool {
        if held == self.root || graph.kind(held).is_code() || graph.kind(held).is_scope() {
            return false;
        }
        match self.candidates.entry(held) {
            Entry::Occupied(mut known) => {
                known.get_mut().is_shared = true;
                false
            }
            Entry::Vacant(free) => {
                free.insert(Link { holder, via, is_shared: false });
                true
            }
        }
    }

    fn walk_from(&mut self, graph: &Graph, start: ObjectId) {
        let mut queue = VecDeque::from([start]);
        while let Some(holder) = queue.pop_front() {
            graph.for_each_hop(holder, |via, held| {
                if self.link(graph, holder, Some(via), held) {
                    queue.push_back(held);
                }
            });
        }
    }

    /// The hops from the root to the object, or None if it is no member now.
    pub fn hops_to(&mut self, graph: &Graph, id: ObjectId) -> Option<Vec<Via>> {
        let mut route = self.route_to(graph, id);
        if let Route::Doubtful = route {
            *self = Members::of(graph, self.root);
            route = self.route_to(graph, id);
        }
        if let Route::Whole(hops) = route { Some(hops) } else { None }
    }

    fn route_to(&mut self, graph: &Graph, id: ObjectId) -> Route {
        let mut hops = Vec::new();
        let mut at = id;
        let mut has_other_ways = false;
        while at != self.root {
            let Some(link) = self.candidates.get_mut(&at) else { return Route::Cut };
            has_other_ways |= link.is_shared;
            let leads_here =
                |&via: &Via| graph.follow(link.holder, via).and_then(|value| value.as_object()) == Some(at);
            link.via = link.via.filter(leads_here).or_else(|| hop_to(graph, link.holder, at));
            match link.via {
                Some(via) => hops.push(via),
                None if has_other_ways => return Route::Doubtful,
                None => return Route::Cut,
            }
            at = link.holder;
        }
        hops.reverse();
        Route::Whole(hops)
    }
}

fn hop_to(graph: &Graph, holder: ObjectId, wanted: ObjectId) -> Option<Via> {
    let mut first = None;
    graph.for_each_hop(holder, |via, held| {
        if held == wanted {
            first.get_or_insert(via);
        }
    });
    first
}
