//! The ways into an object, in the order in which paths try them. Remembers whatever is slow to work out.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, Kind, ObjectId, Via};

/// A holder with no more slots than this is simply scanned each time.
const SMALL: usize = 32;
/// A large holder is scanned for this many objects before all its slots are indexed, which costs as much as that.
const SCANS_BEFORE_INDEXING: usize = 16;

#[derive(Default)]
struct LargeHolder {
    found: FxHashMap<ObjectId, Rc<[Via]>>,
    /// All its hops, sorted by the object that they reach.
    index: Option<Vec<(ObjectId, Via)>>,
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

    /// Each hop from `holder` to `held` that a path may take, in slot order.
    ///
    /// A root module is entered by the names that are bound to it, or else as a root. It is never entered from another
    /// module: modules import each other, and each such way would be one more path to all that it holds.
    pub fn hops(&self, holder: ObjectId, held: ObjectId) -> Rc<[Via]> {
        let hops = self.all_hops(holder, held);
        if !self.graph.is_root_module(held) {
            return hops;
        }
        match self.graph.kind(holder) {
            Kind::Module => Rc::new([]),
            Kind::Names if matches!(hops.first(), Some(Via::Attr(_))) => {
                hops.iter().copied().filter(|via| matches!(via, Via::Attr(_))).collect()
            }
            _ => hops,
        }
    }

    fn all_hops(&self, holder: ObjectId, held: ObjectId) -> Rc<[Via]> {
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
        if let Some(via) = self.guess_only_hop(holder, held) {
            return Rc::new([via]);
        }
        let mut large = self.large.borrow_mut();
        let LargeHolder { found, index } = large.entry(holder).or_default();
        if index.is_none() && found.len() >= SCANS_BEFORE_INDEXING {
            let all = index.insert(Vec::new());
            self.graph.for_each_hop(holder, |via, id| all.push((id, via)));
            all.sort_by_key(|&(id, _)| id);
        }
        let look_up = |index: &[(ObjectId, Via)]| {
            let from = &index[index.partition_point(|&(id, _)| id < held)..];
            from.iter().take_while(|&&(id, _)| id == held).map(|&(_, via)| via).collect()
        };
        found.entry(held).or_insert_with(|| index.as_deref().map_or_else(scan, look_up)).clone()
    }

    /// Items are mostly numbered in order, as they were loaded or captured, so bisecting tends to find the slot.
    fn guess_only_hop(&self, holder: ObjectId, held: ObjectId) -> Option<Via> {
        let (holders, items) = (self.referrers.holders(held), self.graph.items(holder));
        if holders.len() > SMALL || holders.iter().filter(|&&id| id == holder).count() != 1 {
            return None;
        }
        let index = items.partition_point(|slot| slot.value.as_object() < Some(held));
        (items.get(index)?.value.as_object() == Some(held)).then_some(Via::Item(index as u32))
    }
}
