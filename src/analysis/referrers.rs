//! Who holds each object, and how far it is from the names. Kept up to date at a cost in proportion to each patch.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Edit, Graph, ObjectId, Patch, Slot};

/// The depth of an object that the names do not reach. Its slots are not counted as holders.
const UNREACHABLE: u32 = u32::MAX;
/// During an update, the depth of an object that has lost its shortest path and may have another.
const ADRIFT: u32 = u32::MAX - 1;
const FEW: usize = 2;

#[derive(Clone, Copy)]
struct Node {
    depth: u32,
    count: u32,
    /// The holders, while they fit. Most objects have one, or two after a shallow copy.
    few: [ObjectId; FEW],
}

/// Only holders that the names reach are counted.
#[derive(Clone)]
pub struct Referrers {
    nodes: Vec<Node>,
    several: FxHashMap<ObjectId, Vec<ObjectId>>,
}

/// A holder and the object that it holds.
type Link = (ObjectId, ObjectId);

impl Referrers {
    pub fn new(graph: &Graph) -> Referrers {
        let mut referrers = Referrers { nodes: Vec::new(), several: FxHashMap::default() };
        referrers.grow(graph);
        referrers.settle(graph, vec![(0, ObjectId::NAMES)]);
        referrers
    }

    /// One entry for each slot that holds the object, in no particular order. An instance holds its class.
    pub fn holders(&self, id: ObjectId) -> &[ObjectId] {
        match self.nodes.get(id.index()) {
            None => &[],
            Some(node) if node.count as usize <= FEW => &node.few[..node.count as usize],
            Some(_) => &self.several[&id],
        }
    }

    /// How many slots hold the object.
    pub fn count(&self, id: ObjectId) -> usize {
        self.nodes.get(id.index()).map_or(0, |node| node.count as usize)
    }

    /// The number of hops in the shortest path, or None when there is no path.
    pub fn depth(&self, id: ObjectId) -> Option<u32> {
        self.nodes.get(id.index()).map(|node| node.depth).filter(|&depth| depth < ADRIFT)
    }

    pub fn is_reachable(&self, id: ObjectId) -> bool {
        self.depth(id).is_some()
    }

    /// Brings the index up to date with a patch that has just been applied to `graph`.
    pub fn update(&mut self, graph: &Graph, patch: &Patch) {
        self.grow(graph);
        let (mut cut, mut made): (Vec<Link>, Vec<Link>) = Default::default();
        for change in patch.changes.iter().filter(|change| self.is_reachable(change.object)) {
            let link = |held| (change.object, held);
            match &change.edit {
                Edit::Splice { removed, inserted, .. } => {
                    // Over millions of plain values, `extend` takes several times as long.
                    removed.iter().flat_map(Slot::objects).for_each(|held| cut.push(link(held)));
                    inserted.iter().flat_map(Slot::objects).for_each(|held| made.push(link(held)));
                }
                Edit::Class { old, new } => {
                    cut.extend(old.map(link));
                    made.extend(new.map(link));
                }
                Edit::Detail { .. } => {}
            }
        }
        cancel_out(&mut cut, &mut made);
        for &link in &made {
            self.link(link);
        }
        self.unlink(&cut);

        let adrift = self.set_adrift(graph, &cut);
        let through = |(holder, held): Link| Some((self.depth(holder)? + 1, held));
        let nearest = |&held| self.holders(held).iter().filter_map(|&holder| through((holder, held))).min();
        let offers = adrift.iter().filter_map(nearest).chain(made.into_iter().filter_map(through)).collect();
        self.settle(graph, offers);

        let mut dropped = Vec::new();
        for id in adrift {
            if self.nodes[id.index()].depth == ADRIFT {
                self.nodes[id.index()].depth = UNREACHABLE;
                graph.for_each_held(id, |held| dropped.push((id, held)));
            }
        }
        self.unlink(&dropped);
    }

    fn grow(&mut self, graph: &Graph) {
        self.nodes.resize(graph.object_count(), Node { depth: UNREACHABLE, count: 0, few: [ObjectId::NAMES; FEW] });
    }

    #[inline]
    fn link(&mut self, (holder, held): Link) {
        let node = &mut self.nodes[held.index()];
        match node.few.get_mut(node.count as usize) {
            Some(free) => *free = holder,
            None => self.several.entry(held).or_insert_with(|| node.few.to_vec()).push(holder),
        }
        node.count += 1;
    }

    /// Takes all links at once, so that an object with many holders is gone through once and not once for each.
    fn unlink(&mut self, links: &[Link]) {
        let mut pending: FxHashMap<Link, u32> = FxHashMap::default();
        let mut touched = FxHashSet::default();
        for &(holder, held) in links {
            let node = &mut self.nodes[held.index()];
            if node.count as usize > FEW {
                *pending.entry((holder, held)).or_default() += 1;
                touched.insert(held);
            } else {
                node.count -= 1;
                if node.few[0] == holder {
                    node.few[0] = node.few[1];
                }
            }
        }
        for held in touched {
            let mut holders = self.several.remove(&held).unwrap_or_default();
            holders.retain(|&holder| match pending.get_mut(&(holder, held)) {
                Some(left @ 1..) => {
                    *left -= 1;
                    false
                }
                _ => true,
            });
            let node = &mut self.nodes[held.index()];
            node.count = holders.len() as u32;
            match node.few.get_mut(..holders.len()) {
                Some(few) => few.copy_from_slice(&holders),
                None => {
                    self.several.insert(held, holders);
                }
            }
        }
    }

    /// Finds, nearest first, the objects that no longer have a holder nearer to the names than themselves.
    fn set_adrift(&mut self, graph: &Graph, cut: &[Link]) -> Vec<ObjectId> {
        let mut levels: BTreeMap<u32, Vec<ObjectId>> = BTreeMap::new();
        for &(_, held) in cut {
            levels.entry(self.nodes[held.index()].depth).or_default().push(held);
        }
        let mut adrift = Vec::new();
        while let Some((depth, mut suspects)) = levels.pop_first() {
            suspects.sort_unstable();
            suspects.dedup();
            for id in suspects {
                if self.holders(id).iter().any(|holder| self.nodes[holder.index()].depth < depth) {
                    continue;
                }
                self.nodes[id.index()].depth = ADRIFT;
                adrift.push(id);
                graph.for_each_held(id, |held| {
                    if let Some(deeper) = self.depth(held).filter(|&deeper| deeper > depth) {
                        levels.entry(deeper).or_default().push(held);
                    }
                });
            }
        }
        adrift
    }

    /// Spreads the offered depths breadth first, and indexes what comes within reach.
    fn settle(&mut self, graph: &Graph, mut offers: Vec<(u32, ObjectId)>) {
        offers.sort_unstable_by(|a, b| b.cmp(a));
        let mut queue: VecDeque<(ObjectId, bool)> = VecDeque::new();
        loop {
            let front = queue.front().map_or(UNREACHABLE, |(id, _)| self.nodes[id.index()].depth);
            if let Some((depth, id)) = offers.pop_if(|(depth, _)| *depth <= front + u32::from(front < ADRIFT)) {
                self.offer(id, depth, &mut queue);
                continue;
            }
            let Some((id, newly_reached)) = queue.pop_front() else { return };
            graph.for_each_held(id, |held| {
                if newly_reached {
                    self.link((id, held));
                }
                self.offer(held, front + 1, &mut queue);
            });
        }
    }

    #[inline]
    fn offer(&mut self, id: ObjectId, depth: u32, queue: &mut VecDeque<(ObjectId, bool)>) {
        let node = &mut self.nodes[id.index()];
        if depth < node.depth {
            queue.push_back((id, node.depth == UNREACHABLE));
            node.depth = depth;
        }
    }
}

/// Drops the links that a patch both cuts and makes, as when it sorts a list.
fn cancel_out(cut: &mut Vec<Link>, made: &mut Vec<Link>) {
    if cut.is_empty() || made.is_empty() {
        return;
    }
    cut.sort_unstable();
    made.sort_unstable();
    let mut remade = std::mem::take(made).into_iter().peekable();
    cut.retain(|link| {
        made.extend(std::iter::from_fn(|| remade.next_if(|other| other < link)));
        remade.next_if_eq(link).is_none()
    });
    made.extend(remade);
}
