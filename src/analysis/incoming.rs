//! The ways into an object, in the order in which paths try them. Remembers whatever is slow to work out.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::referrers::Referrers;
use crate::graph::{Graph, Kind, ObjectId, Via};

/// A holder with no more slots than this is simply scanned each time.
const SMALL: usize = 32;
/// A large holder is scanned for this many objects before all its slots are indexed, which costs as much as many scans.
const SCANS_BEFORE_INDEXING: usize = 64;

#[derive(Default)]
struct LargeHolder {
    hops: FxHashMap<ObjectId, Rc<[Via]>>,
    is_indexed: bool,
}

type Holders = Rc<[ObjectId]>;

pub(super) struct Incoming<'g> {
    graph: &'g Graph,
    referrers: &'g Referrers,
    holders: RefCell<FxHashMap<(ObjectId, bool), Holders>>,
    large: RefCell<FxHashMap<ObjectId, LargeHolder>>,
}

impl<'g> Incoming<'g> {
    pub fn new(graph: &'g Graph, referrers: &'g Referrers) -> Incoming<'g> {
        Incoming { graph, referrers, holders: RefCell::default(), large: RefCell::default() }
    }

    /// The distinct holders, nearest to the names first. The instances and subclasses of a class are among them if
    /// `with_heirs`, or if there is no shorter way to it.
    pub fn holders(&self, id: ObjectId, with_heirs: bool) -> Holders {
        let all = self.referrers.holders(id);
        if all.len() < 2 {
            return all.into();
        }
        let sorted = || {
            let takes_all = with_heirs || self.graph.kind(id) != Kind::Class;
            let leads_here =
                |holder| self.hops(holder, id).iter().any(|&via| self.is_plain_or_nearest(holder, via, id));
            let wanted = all.iter().copied().filter(|&holder| takes_all || leads_here(holder));
            let mut ranked: Vec<_> = wanted.map(|holder| (self.referrers.depth(holder), holder)).collect();
            ranked.sort_unstable();
            ranked.dedup();
            ranked.into_iter().map(|(_, holder)| holder).collect()
        };
        self.holders.borrow_mut().entry((id, with_heirs)).or_insert_with(sorted).clone()
    }

    pub fn nearest(&self, id: ObjectId) -> Option<ObjectId> {
        match self.referrers.holders(id) {
            few if few.len() <= SMALL => few.iter().copied().min_by_key(|&id| (self.referrers.depth(id), id)),
            _ => self.holders(id, true).first().copied(),
        }
    }

    /// Whether the hop goes through a slot, or else is a shortest way to the class.
    pub fn is_plain_or_nearest(&self, holder: ObjectId, via: Via, held: ObjectId) -> bool {
        !self.graph.is_class_hop(holder, via) || self.referrers.depth(holder) < self.referrers.depth(held)
    }

    /// Each hop from `holder` to `held`, in slot order.
    pub fn hops(&self, holder: ObjectId, held: ObjectId) -> Rc<[Via]> {
        let scan = || {
            let mut hops = Vec::new();
            self.graph.for_each_hop(holder, |via, id| {
                if id == held {
                    hops.push(via);
                }
            });
            Rc::from(hops)
        };
        if self.graph.attrs(holder).len() + self.graph.items(holder).len() <= SMALL {
            return scan();
        }
        let mut large = self.large.borrow_mut();
        let known = large.entry(holder).or_default();
        if !known.is_indexed && known.hops.len() >= SCANS_BEFORE_INDEXING {
            let mut all: FxHashMap<ObjectId, Vec<Via>> = FxHashMap::default();
            self.graph.for_each_hop(holder, |via, id| all.entry(id).or_default().push(via));
            *known =
                LargeHolder { hops: all.into_iter().map(|(id, hops)| (id, hops.into())).collect(), is_indexed: true };
        }
        known.hops.entry(held).or_insert_with(scan).clone()
    }
}
