//! Visits slots in the order in which a tree shows them, entering each object once.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, ObjectId, Value, Via};

/// Sorts the hops out of one object as they are shown: a key that is an object comes just before its value.
pub(super) fn display_order(via: Via) -> (u8, u32, bool) {
    match via {
        Via::Attr(index) => (0, index, false),
        Via::Key(index) => (1, index, false),
        Via::Item(index) => (1, index, true),
        Via::Class => (2, 0, false),
        Via::Result => (3, 0, false),
        Via::EndedCall(index) => (4, index, false),
    }
}

/// A set of objects, one bit each.
#[derive(Clone)]
pub(super) struct Flags(Vec<u64>);

impl Flags {
    pub fn new(graph: &Graph) -> Flags {
        Flags(vec![0; graph.object_count().div_ceil(64)])
    }

    #[inline]
    pub fn contains(&self, id: ObjectId) -> bool {
        self.0[id.index() / 64] & 1 << (id.index() % 64) != 0
    }

    /// Whether the object is new to the set.
    #[inline]
    pub fn insert(&mut self, id: ObjectId) -> bool {
        let is_new = !self.contains(id);
        self.0[id.index() / 64] |= 1 << (id.index() % 64);
        is_new
    }
}

pub(super) struct Walk<'a> {
    pub graph: &'a Graph,
    pub referrers: &'a Referrers,
    /// These are entered where the file defines them; any other by its first shortest path.
    pub at_definition: &'a FxHashSet<ObjectId>,
}

impl Walk<'_> {
    /// Gives `visit` each hop with the number of hops before it. Only objects that are `wanted` are entered. In one that
    /// is `only_on_the_way`, the items that lead to none of those are passed over.
    pub fn run(
        &self,
        wanted: impl Fn(ObjectId) -> bool,
        only_on_the_way: impl Fn(ObjectId) -> bool,
        mut visit: impl FnMut(usize, ObjectId, Via, Value) -> ControlFlow<()>,
    ) {
        let mut entered = Flags::new(self.graph);
        let mut stack = vec![(ObjectId::NAMES, 0)];
        while let Some((holder, next)) = stack.last_mut() {
            let holder = *holder;
            if only_on_the_way(holder) {
                self.pass_over_items(holder, next, &wanted);
            }
            let Some((via, value)) = self.hop(holder, next) else {
                stack.pop();
                continue;
            };
            if visit(stack.len() - 1, holder, via, value).is_break() {
                return;
            }
            let held = value.as_object().filter(|&held| wanted(held) && self.is_home(holder, value, held));
            stack.extend(held.filter(|&held| entered.insert(held)).map(|held| (held, 0)));
        }
    }

    fn is_home(&self, holder: ObjectId, value: Value, held: ObjectId) -> bool {
        match self.at_definition.contains(&held) {
            true => !value.is_reference(),
            false => self.referrers.depth(holder) < self.referrers.depth(held),
        }
    }

    /// Moves `next`, if it is at the start of an item, to the first from there that has a wanted object.
    #[inline]
    fn pass_over_items(&self, holder: ObjectId, next: &mut usize, wanted: impl Fn(ObjectId) -> bool) {
        if let Some(half) = next.checked_sub(self.graph.attrs(holder).len()).filter(|half| half % 2 == 0) {
            let rest = self.graph.items(holder).get(half / 2..).unwrap_or_default();
            *next += 2 * rest.iter().take_while(|slot| !slot.objects().any(&wanted)).count();
        }
    }

    /// `next` counts the attributes, then two for each item, then the class.
    #[inline]
    fn hop(&self, holder: ObjectId, next: &mut usize) -> Option<(Via, Value)> {
        let (attrs, items, at) = (self.graph.attrs(holder), self.graph.items(holder), *next);
        *next += 1;
        let Some(half) = at.checked_sub(attrs.len()) else { return Some((Via::Attr(at as u32), attrs[at].value)) };
        let Some(slot) = items.get(half / 2) else {
            return self
                .graph
                .class(holder)
                .filter(|_| half == items.len() * 2)
                .map(|class| (Via::Class, class.into()));
        };
        if half % 2 == 0 && slot.key.as_object().is_some() {
            return Some((Via::Key(half as u32 / 2), slot.key));
        }
        *next += 1 - half % 2;
        Some((Via::Item(half as u32 / 2), slot.value))
    }
}
