//! The slots that finally hold an object, and the moment in which each came to hold it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::replay::{Happening, Replay};
use super::{HistoryError, Holder, Occasion, SharedPart};
use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::graph::{Edit, Graph, Kind, ObjectId, Part, Path, Value, Via};

const MOST_HOLDERS: usize = 200;
const MOST_SHARED_PARTS: usize = 5;

#[derive(Default)]
pub(super) struct Holders {
    target: Option<ObjectId>,
    /// The slots at the end, each with its holder and hop.
    last: Vec<(ObjectId, Via, Holder)>,
    pub has_more: bool,
    /// For each of those holders, the slots of it that hold the target at the present point of the replay.
    tenures: FxHashMap<ObjectId, Vec<Tenure>>,
}

/// A slot's time of holding the target.
struct Tenure {
    /// None while the slot is being replaced, after which the target may turn up in another.
    via: Option<Via>,
    key: Value,
    since: Option<Occasion>,
}

impl Holders {
    /// `found` is the history's path in the final graph, and its value.
    pub fn of(graph: &Graph, referrers: &Referrers, found: Option<&(Path, Value)>) -> Holders {
        let Some((path, target)) = found.and_then(|(path, value)| Some((path, value.as_object()?))) else {
            return Holders::default();
        };
        let finder = PathFinder::new(graph, referrers);
        let own_slot = path.hops(graph).last().map(|(holder, via, _)| (holder, via));
        let mut slots = finder.holding_slots(target, MOST_HOLDERS + 1);
        slots.extend(finder.holding_slots_in_ended_calls(target));
        let has_more = slots.len() > MOST_HOLDERS;
        let outermost_call = graph.ended_calls().last().copied();
        let holder = |(holder, via)| {
            let has_ended = graph.kind(holder) == Kind::Frame && !referrers.is_reachable(holder);
            let is_passing = has_ended && Some(holder) != outermost_call;
            let path = finder.slot_text(holder, via)?;
            Some((holder, via, Holder { path, is_subject: own_slot == Some((holder, via)), is_passing, since: None }))
        };
        let last: Vec<_> = slots.into_iter().take(MOST_HOLDERS).filter_map(holder).collect();
        let tenures = last.iter().map(|&(holder, ..)| (holder, Vec::new())).collect();
        Holders { target: Some(target), last, has_more, tenures }
    }

    /// Whether the object has a lasting holder besides the slot that it was asked about by.
    pub fn has_others(&self) -> bool {
        self.last.iter().any(|(.., holder)| !holder.is_subject && !holder.is_passing)
    }

    /// Whatever holds the target before the first step has done so since a time that is not known.
    pub fn begin(&mut self, graph: &Graph) {
        let Some(target) = self.target else { return };
        for (&holder, tenures) in &mut self.tenures {
            *tenures = renewed(graph, holder, target, Vec::new(), None);
        }
    }

    /// Takes in a moment that has just been applied.
    pub fn after(&mut self, graph: &Graph, moment: &Happening<'_>) {
        let Some(target) = self.target else { return };
        let since = Some(&moment.occasion).filter(|occasion| occasion.exact || !occasion.stack.is_empty());
        let mut touched = FxHashSet::default();
        for change in &moment.patch.changes {
            let (Some(tenures), Edit::Splice { part, at, removed, inserted }) =
                (self.tenures.get_mut(&change.object), &change.edit)
            else {
                continue;
            };
            for tenure in tenures {
                tenure.via = tenure.via.and_then(|via| shifted(via, *part, *at, removed.len(), inserted.len()));
            }
            if removed.iter().chain(inserted).flat_map(|slot| slot.objects()).any(|id| id == target) {
                touched.insert(change.object);
            }
        }
        for holder in touched {
            let earlier = self.tenures.remove(&holder).unwrap_or_default();
            self.tenures.insert(holder, renewed(graph, holder, target, earlier, since));
        }
        let mut maybe_older = None;
        for holder in &moment.patch.created {
            if let Some(tenures) = self.tenures.get_mut(holder) {
                let is_new = !maybe_older.get_or_insert_with(|| maybe_older_objects(graph, moment)).contains(holder);
                *tenures = renewed(graph, *holder, target, Vec::new(), since.filter(|_| is_new));
            }
        }
    }

    pub fn finish(self) -> Vec<Holder> {
        let with_since = |(holder, via, slot): (ObjectId, Via, Holder)| {
            let tenure = self.tenures[&holder].iter().find(|tenure| tenure.via == Some(via));
            Holder { since: tenure.and_then(|tenure| tenure.since.clone()), ..slot }
        };
        self.last.into_iter().map(with_since).collect()
    }
}

/// Of the `written` members, those that are still at their paths and that other slots hold too.
pub(super) fn shared_parts(
    graph: &Graph,
    referrers: &Referrers,
    written: &[(ObjectId, String)],
    replay: &Replay<'_>,
) -> Result<Vec<SharedPart>, HistoryError> {
    let shared = written.iter().filter_map(|(id, path)| {
        let found = graph.locate(path).ok().filter(|(_, value)| value.as_object() == Some(*id))?;
        let holders = Holders::of(graph, referrers, Some(&found));
        holders.has_others().then_some((path, holders))
    });
    let mut parts: Vec<(&String, Holders)> = shared.take(MOST_SHARED_PARTS).collect();
    if !parts.is_empty() {
        // Which members are written is known only after one replay, so this takes a second.
        let mut replayed = replay.rewound(graph)?;
        for (_, holders) in &mut parts {
            holders.begin(&replayed);
        }
        replay.for_each_moment(|moment| {
            moment.apply(&mut replayed)?;
            for (_, holders) in &mut parts {
                holders.after(&replayed, moment);
            }
            Ok(())
        })?;
    }
    Ok(parts.into_iter().map(|(path, holders)| SharedPart { path: path.clone(), holders: holders.finish() }).collect())
}

/// Where a slot is after a splice; None if the splice removed it.
fn shifted(via: Via, part: Part, at: usize, removed: usize, inserted: usize) -> Option<Via> {
    let (make, index): (fn(u32) -> Via, usize) = match (via, part) {
        (Via::Attr(index), Part::Attrs) => (Via::Attr, index as usize),
        (Via::Item(index), Part::Items) => (Via::Item, index as usize),
        (Via::Key(index), Part::Items) => (Via::Key, index as usize),
        _ => return Some(via),
    };
    if index < at { Some(via) } else { (index >= at + removed).then(|| make((index - removed + inserted) as u32)) }
}

/// The tenures of the slots that hold the target now. One that has only moved within its holder goes on.
fn renewed(
    graph: &Graph,
    holder: ObjectId,
    target: ObjectId,
    earlier: Vec<Tenure>,
    since: Option<&Occasion>,
) -> Vec<Tenure> {
    let mut in_place = FxHashMap::default();
    let mut displaced = Vec::new();
    for tenure in earlier {
        match tenure.via {
            Some(via) => drop(in_place.insert(via, tenure)),
            None => displaced.push(tenure),
        }
    }
    let mut tenures = Vec::new();
    graph.for_each_hop(holder, |via, held| {
        let key = match via {
            _ if held != target => return,
            Via::Attr(index) => graph.attrs(holder)[index as usize].key,
            Via::Item(index) | Via::Key(index) => graph.items(holder)[index as usize].key,
            _ => return,
        };
        let earlier = in_place.remove(&via).or_else(|| {
            let position = displaced.iter().position(|tenure| graph.same(tenure.key, key))?;
            Some(displaced.remove(position))
        });
        tenures.push(Tenure {
            via: Some(via),
            key,
            since: earlier.map_or_else(|| since.cloned(), |tenure| tenure.since),
        });
    });
    tenures
}

/// The objects that the moment lists as created although they may only have come into sight: those that something
/// unseen holds, and the new ones that those hold. The user's own code is always seen when it is made.
fn maybe_older_objects(graph: &Graph, moment: &Happening<'_>) -> FxHashSet<ObjectId> {
    let is_own_code = |id: ObjectId| graph.kind(id).is_code() && !graph.is_leaf(id);
    let mut pending: Vec<ObjectId> = moment.found().iter().copied().filter(|&id| !is_own_code(id)).collect();
    let mut older: FxHashSet<ObjectId> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        graph.for_each_held(id, |held| {
            if moment.patch.is_created(held) && !is_own_code(held) && older.insert(held) {
                pending.push(held);
            }
        });
    }
    older
}
