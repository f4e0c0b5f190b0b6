//! Who holds an object and in which slots, looked up with bounded effort: a holder may have millions of slots.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, ObjectId, Part, Value, Via};

/// Rows are chosen from this many leading slots, and from those known to matter.
const LEADING_SLOTS: usize = 64;
const SAMPLED_HOLDERS: usize = 32;
/// The slots scanned in all, to find where large holders keep an object.
const SCANNED_SLOTS: usize = 4_000_000;

pub struct Links<'g> {
    graph: &'g Graph,
    referrers: &'g Referrers,
    found: RefCell<FxHashMap<(ObjectId, ObjectId), Option<Via>>>,
    scanned: Cell<usize>,
}

impl<'g> Links<'g> {
    pub fn new(graph: &'g Graph, referrers: &'g Referrers) -> Links<'g> {
        Links { graph, referrers, found: RefCell::default(), scanned: Cell::default() }
    }

    /// Some of the distinct holders of an object, nearest to the names first.
    pub fn holders(&self, id: ObjectId) -> Vec<ObjectId> {
        let mut holders: Vec<_> = self.referrers.holders(id).iter().take(SAMPLED_HOLDERS).copied().collect();
        holders.sort_by_key(|&holder| (self.referrers.depth(holder), holder));
        holders.dedup();
        holders
    }

    /// The hops from `holder` to `held`: all among its leading slots, or else the first.
    pub fn hops(&self, holder: ObjectId, held: ObjectId) -> Vec<Via> {
        let graph = self.graph;
        let leading = self.leading_hops(holder).chain([Via::Class]);
        let hops: Vec<_> =
            leading.filter(|&via| graph.follow(holder, via).and_then(Value::as_object) == Some(held)).collect();
        let scan = || {
            let room = SCANNED_SLOTS.saturating_sub(self.scanned.get());
            [Part::Attrs, Part::Items].into_iter().find_map(|part| {
                let slots = graph.slots(holder, part);
                let is_held = |value: Value| value.as_object() == Some(held);
                let index = slots.iter().take(room).position(|slot| is_held(slot.value) || is_held(slot.key));
                self.scanned.set(self.scanned.get() + index.unwrap_or(slots.len()));
                Some(match part {
                    Part::Attrs => Via::Attr(index? as u32),
                    Part::Items if is_held(slots[index?].value) => Via::Item(index? as u32),
                    Part::Items => Via::Key(index? as u32),
                })
            })
        };
        if hops.is_empty() {
            Vec::from_iter(*self.found.borrow_mut().entry((holder, held)).or_insert_with(scan))
        } else {
            hops
        }
    }

    pub fn leading_hops(&self, id: ObjectId) -> impl Iterator<Item = Via> + use<'g> {
        let graph = self.graph;
        let attrs = (0..graph.attrs(id).len().min(LEADING_SLOTS) as u32).map(Via::Attr);
        let items = (0..).zip(graph.items(id).iter().take(LEADING_SLOTS)).flat_map(move |(index, slot)| {
            (slot.key.as_object().is_some() && !graph.is_literal_key(slot.key))
                .then_some(Via::Key(index))
                .into_iter()
                .chain([Via::Item(index)])
        });
        attrs.chain(items)
    }
}
