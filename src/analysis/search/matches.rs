//! All the slots that answer a query, in the order in which a tree shows them.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use memchr::memmem;
use rustc_hash::FxHashSet;

use super::index::{SearchIndex, Zone};
use super::pattern::Pattern;
use super::trails::{StoredPath, Trails};
use super::walk::{Flags, Walk, display_order};
use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, ObjectId, Path, Progress, Value, Via};

/// A thread is worth starting for this many zones.
const ZONES_PER_THREAD: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    /// Slots whose key or value matches.
    Text(Pattern),
    /// Attributes and entries whose key has just this text.
    Key(Vec<u8>),
    /// Slots that hold this object.
    Object(ObjectId),
}

/// Each slot appears once, however many paths lead to it. Valid until the graph changes.
#[derive(Default)]
pub struct Matches {
    trails: Trails,
    ends: Vec<StoredPath>,
}

impl Query {
    pub(super) fn accepts(&self, graph: &Graph, holder: ObjectId, via: Via, value: Value) -> bool {
        let key = || match via {
            Via::Attr(index) => Some(graph.attrs(holder)[index as usize].key),
            Via::Item(index) if graph.kind(holder).has_keys() => Some(graph.items(holder)[index as usize].key),
            _ => None,
        };
        match self {
            Query::Object(id) => value.as_object() == Some(*id) && via != Via::Class,
            Query::Key(text) => key().is_some_and(|key| key.has_text() && graph.text(key) == text),
            Query::Text(_) if !matches!(via, Via::Attr(_) | Via::Item(_)) => false,
            Query::Text(pattern) => {
                pattern.matches(graph, value) || key().is_some_and(|key| pattern.matches(graph, key))
            }
        }
    }

    fn accepts_some_slot(&self, graph: &Graph, id: ObjectId) -> bool {
        let attrs = (0..).map(Via::Attr).zip(graph.attrs(id));
        attrs
            .chain((0..).map(Via::Item).zip(graph.items(id)))
            .any(|(via, slot)| self.accepts(graph, id, via, slot.value))
    }

    fn may_accept_within(&self, graph: &Graph, zone: &Zone) -> bool {
        let mut haystacks = zone.haystacks(graph);
        match self {
            Query::Text(pattern) => zone.may_have(pattern.word()) && haystacks.any(|all| pattern.may_match_within(all)),
            Query::Key(text) => zone.may_have(text) && haystacks.any(|all| memmem::find(all, text).is_some()),
            Query::Object(_) => true,
        }
    }

    /// The objects that have a matching slot. Threads take the zones in turn.
    fn holders(&self, graph: &Graph, zones: &[Zone], progress: &Progress) -> Vec<ObjectId> {
        let taken = AtomicUsize::new(0);
        let work = || {
            // A regex is quickest on the thread that owns it.
            let (query, mut found) = (self.clone(), Vec::new());
            while let Some(zone) = zones.get(taken.fetch_add(1, Relaxed)).filter(|_| !progress.is_cancelled()) {
                progress.set(taken.load(Relaxed), zones.len());
                if query.may_accept_within(graph, zone) {
                    found.extend(zone.objects.clone().map(ObjectId).filter(|&id| query.accepts_some_slot(graph, id)));
                }
            }
            found
        };
        let threads = (zones.len() / ZONES_PER_THREAD).min(std::thread::available_parallelism().map_or(1, usize::from));
        std::thread::scope(|scope| {
            let helpers: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
            let mut found = work();
            for helper in helpers {
                found.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            found
        })
    }
}

impl Matches {
    /// None if cancelled.
    pub fn find(
        graph: &Graph,
        referrers: &Referrers,
        index: &SearchIndex,
        query: &Query,
        progress: &Progress,
    ) -> Option<Matches> {
        let mut pending = match query {
            Query::Object(id) => referrers.holders(*id).to_vec(),
            _ => query.holders(graph, &index.zones, progress),
        };
        let mut holders = Flags::new(graph);
        pending.retain(|&id| referrers.is_reachable(id) && holders.insert(id));
        let (expected, mut on_the_way) = (pending.len(), holders.clone());
        while let Some(id) = pending.pop() {
            pending.extend(referrers.holders(id).iter().filter(|&&holder| on_the_way.insert(holder)));
        }
        let gather = |at_definition| {
            let (mut matches, mut unmet, mut met) = (Matches::default(), expected, Flags::new(graph));
            let visit = |depth, holder, via, value| {
                matches.trails.step(depth, via);
                if holders.contains(holder) {
                    unmet -= usize::from(met.insert(holder));
                    if query.accepts(graph, holder, via, value) {
                        matches.ends.push(matches.trails.store());
                    }
                }
                if progress.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            Walk { graph, referrers, at_definition }.run(
                |id| on_the_way.contains(id),
                |id| !holders.contains(id),
                visit,
            );
            (matches, unmet)
        };
        let none = FxHashSet::default();
        let matches = match gather(&index.referred_to) {
            (matches, 0) => matches,
            // An edit has removed a definition, so only references lead to it now.
            _ => gather(&none).0,
        };
        (!progress.is_cancelled()).then_some(matches)
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn path(&self, number: usize) -> Path {
        self.trails.path(self.ends[number])
    }

    /// The number of the match at `path`, or else of the first one after it.
    pub fn locate(&self, path: &Path) -> Result<usize, usize> {
        let order = || path.0.iter().copied().map(display_order);
        self.ends.binary_search_by(|&end| self.trails.path(end).0.into_iter().map(display_order).cmp(order()))
    }
}
