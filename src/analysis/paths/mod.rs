//! The paths to an object, shortest first. No path visits an object twice.
//!
//! This is Yen's method run backwards from the target: each route found offers its detours, and a detour is followed
//! up only when its lower bound comes first. So the work depends on the paths asked for, not on how many there are.

mod ended_calls;
mod incoming;
mod naming;
#[cfg(test)]
mod tests;

use std::cell::{Cell, OnceCell, RefCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::ended_calls::EndedCalls;
use self::incoming::Incoming;
use super::referrers::Referrers;
use crate::graph::{Graph, Kind, ObjectId, Path, Via};

/// How many paths a report, and the timeline, give for one object.
pub const REPORTED_PATHS: usize = 50;
/// Objects visited in one search before it gives up proving that there are no more paths.
const DEFAULT_EFFORT: usize = 20_000_000;
/// What a search may still spend once a finder's searches together have spent their effort ten times over.
const LEAST_EFFORT: usize = 2_000;
/// From this many holders on, it pays to remember all the paths to an object, if they are few.
const MANY_HOLDERS: usize = if cfg!(test) { 3 } else { 64 };

#[derive(Clone, Debug, Default)]
pub struct Paths {
    pub paths: Vec<Path>,
    /// There are more, or the search gave up before it could rule that out.
    pub more: bool,
}

/// The path as Python, with any object that is a dict key spelled by a path of its own.
pub fn path_text(graph: &Graph, referrers: &Referrers, path: &Path) -> String {
    PathFinder::new(graph, referrers).text(path)
}

/// Answers many questions about one state of the graph, sharing the work between them.
pub struct PathFinder<'g> {
    graph: &'g Graph,
    referrers: &'g Referrers,
    incoming: Incoming<'g>,
    ended_calls: OnceCell<EndedCalls>,
    effort: usize,
    spent: Cell<usize>,
    remembered: RefCell<FxHashMap<ObjectId, Option<AllRoutes>>>,
}

/// A holder and the hop out of it. Routes list them from the target back to the names.
type Hop = (ObjectId, Via);
type AllRoutes = Rc<[Vec<Hop>]>;

struct Route {
    hops: Vec<Hop>,
    /// How many hops lie between each object of the route and the target.
    places: FxHashMap<ObjectId, usize>,
    /// Objects that cannot reach the names once this many hops of the route are kept.
    dead_ends: FxHashMap<ObjectId, usize>,
}

/// Keeps the first `kept` hops of a route, and goes on by the `hop`th slot of the `holder`th holder.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Detour {
    route: usize,
    kept: usize,
    holder: usize,
    hop: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Candidate {
    Found(Detour, Vec<Hop>),
    Untried(Detour),
}

impl<'g> PathFinder<'g> {
    pub fn new(graph: &'g Graph, referrers: &'g Referrers) -> PathFinder<'g> {
        let (ended_calls, spent, remembered) = Default::default();
        let incoming = Incoming::new(graph, referrers);
        PathFinder { graph, referrers, incoming, ended_calls, effort: DEFAULT_EFFORT, spent, remembered }
    }

    /// Bounds each search to about this many objects visited. A frame has time for some 100,000.
    pub fn with_effort(self, effort: usize) -> PathFinder<'g> {
        PathFinder { effort, ..self }
    }

    pub fn text(&self, path: &Path) -> String {
        path.text(self.graph, &|key| self.shortest(key))
    }

    pub fn shortest(&self, target: ObjectId) -> Option<Path> {
        let hops = self.descend(target, |_| false)?;
        Some(Path(hops.iter().rev().map(|&(_, via)| via).collect()))
    }

    /// The first `limit` slots that hold the object, nearest to the names first. Instances of a class are left out.
    pub fn holding_slots(&self, target: ObjectId, limit: usize) -> Vec<(ObjectId, Via)> {
        let holders = self.incoming.holders(target, false);
        let slots = |&holder| self.incoming.hops(holder, target).to_vec().into_iter().map(move |via| (holder, via));
        holders.iter().flat_map(slots).take(limit).collect()
    }

    /// The first `limit` paths as text, and whether there are more.
    pub fn texts(&self, target: ObjectId, limit: usize) -> (Vec<String>, bool) {
        let found = self.paths_to(target, limit);
        (found.paths.iter().map(|path| self.text(path)).collect(), found.more)
    }

    /// Paths from the names to `target`, shortest first. Stops at `limit`: a chain of n diamonds has 2^n of them.
    pub fn paths_to(&self, target: ObjectId, limit: usize) -> Paths {
        let (mut routes, more) = self.search(target, limit, true);
        // Python has no way to write the key of a cache, so a path through one is given only for want of any other.
        let is_writable = |hops: &Vec<Hop>| {
            !hops.iter().any(|&(holder, via)| matches!(via, Via::Key(_)) && self.graph.is_cache(holder))
        };
        if routes.iter().any(is_writable) {
            routes.retain(is_writable);
        }
        let data_hops =
            |hops: &[Hop]| hops.iter().filter(|&&(holder, via)| !self.graph.is_class_hop(holder, via)).count();
        let ranked =
            |hops: Vec<Hop>| (data_hops(&hops), hops.len(), Path(hops.iter().rev().map(|hop| hop.1).collect()));
        let mut paths: Vec<_> = routes.into_iter().map(ranked).collect();
        paths.sort();
        Paths { paths: paths.into_iter().map(|(_, _, path)| path).collect(), more }
    }

    fn spend(&self, effort: usize) {
        self.spent.set(self.spent.get() + effort);
    }

    fn search(&self, target: ObjectId, limit: usize, use_memory: bool) -> (Vec<Vec<Hop>>, bool) {
        let effort = if self.spent.get() / 10 > self.effort { LEAST_EFFORT } else { self.effort };
        let deadline = self.spent.get() + effort;
        let mut routes = vec![Route::new(target, Vec::new())];
        let mut queue = BinaryHeap::new();
        let first = Detour { route: 0, kept: 0, holder: 0, hop: 0 };
        queue.extend(self.untried(target, &routes[0], first));
        let mut more = false;
        while let Some(Reverse((_, candidate))) = queue.pop() {
            let found = routes.len() - 1;
            more = found > 0 && self.spent.get() > deadline;
            match candidate {
                _ if more => break,
                Candidate::Untried(detour) => {
                    let (hops, next) = self.follow(target, &mut routes[detour.route], detour, deadline);
                    more = self.spent.get() > deadline;
                    queue.extend(self.untried(target, &routes[detour.route], next));
                    queue.extend(hops.map(|hops| Reverse((hops.len(), Candidate::Found(detour, hops)))));
                }
                Candidate::Found(..) if found == limit => {
                    more = true;
                    break;
                }
                Candidate::Found(detour, hops) => {
                    let route = Route::new(target, hops);
                    for kept in detour.kept + 1..route.hops.len() {
                        let head = route.head(target, kept);
                        if let Some(endings) = use_memory.then(|| self.all_routes_to(head)).flatten() {
                            let others = endings.iter().filter(|ending| route.can_end_otherwise(kept, ending));
                            queue.extend(others.map(|ending| {
                                let hops = [&route.hops[..kept], ending].concat();
                                // All of it counts as kept, since its detours are these other endings.
                                Reverse((hops.len(), Candidate::Found(Detour { kept: hops.len(), ..first }, hops)))
                            }));
                            break;
                        } else if self.referrers.count(head) > 1 {
                            queue.extend(self.untried(target, &route, Detour { route: found + 1, kept, ..first }));
                        }
                    }
                    more = false;
                    routes.push(route);
                }
            }
        }
        (routes.into_iter().skip(1).map(|route| route.hops).collect(), more)
    }

    /// All the routes to an object with many holders, if they are few, remembered for later searches. Without this,
    /// the search for each child of a parent that they all point back to would rule out every sibling again.
    fn all_routes_to(&self, id: ObjectId) -> Option<AllRoutes> {
        if self.referrers.count(id) < MANY_HOLDERS || self.graph.kind(id) == Kind::Class {
            return None;
        }
        let search = || match self.search(id, REPORTED_PATHS, false) {
            (routes, false) => Some(routes.into()),
            (_, true) => None,
        };
        self.remembered.borrow_mut().entry(id).or_insert_with(search).clone()
    }

    fn choices(&self, target: ObjectId, route: &Route, kept: usize) -> Rc<[ObjectId]> {
        let head = route.head(target, kept);
        let inheritable = self.graph.kind(head) == Kind::Class
            && route.inherited(self.graph, kept).is_some_and(|(owner, index)| self.graph.inherits(head, owner, index));
        self.incoming.holders(head, inheritable)
    }

    fn untried(&self, target: ObjectId, route: &Route, detour: Detour) -> Option<Reverse<(usize, Candidate)>> {
        let holder = *self.choices(target, route, detour.kept).get(detour.holder)?;
        Some(Reverse((detour.kept + 1 + self.referrers.depth(holder)? as usize, Candidate::Untried(detour))))
    }

    /// The shortest route that takes this detour, if any, and the detour to try next at the same place.
    fn follow(
        &self,
        target: ObjectId,
        route: &mut Route,
        detour: Detour,
        deadline: usize,
    ) -> (Option<Vec<Hop>>, Detour) {
        let (graph, kept) = (self.graph, detour.kept);
        let (head, holder) = (route.head(target, kept), self.choices(target, route, kept)[detour.holder]);
        let next_holder = Detour { holder: detour.holder + 1, hop: 0, ..detour };
        self.spend(1);
        if route.blocks(holder, kept) {
            return (None, next_holder);
        }
        let hops = self.incoming.hops(holder, head);
        let Some(&via) = hops.get(detour.hop) else { return (None, next_holder) };
        let next = if detour.hop + 1 < hops.len() { Detour { hop: detour.hop + 1, ..detour } } else { next_holder };
        // An instance leads to its class only where that reads as `instance.name`, or is the shortest way there.
        let allowed = self.incoming.is_plain_or_nearest(holder, via, head)
            || route.inherited(graph, kept).is_some_and(|(owner, index)| {
                (via == Via::Class || owner == head) && graph.inherits(holder, owner, index)
            });
        if !allowed || route.hops.get(kept) == Some(&(holder, via)) {
            return (None, next);
        }
        let rest = self.descend(holder, |id| route.blocks(id, kept));
        let rest = rest.or_else(|| self.go_around(holder, route, kept, deadline));
        let whole = rest.map(|rest| [&route.hops[..kept], &[(holder, via)], &rest].concat());
        self.spend(whole.as_ref().map_or(0, Vec::len));
        (whole, next)
    }

    /// The plain shortest way to the names, unless it is blocked.
    fn descend(&self, mut at: ObjectId, blocked: impl Fn(ObjectId) -> bool) -> Option<Vec<Hop>> {
        let mut hops = Vec::new();
        while at != ObjectId::NAMES {
            let holder = self.incoming.nearest(at).filter(|&holder| !blocked(holder))?;
            hops.push((holder, *self.incoming.hops(holder, at).first()?));
            at = holder;
        }
        Some(hops)
    }

    /// A* towards the names, around the kept part of the route.
    fn go_around(&self, start: ObjectId, route: &mut Route, kept: usize, deadline: usize) -> Option<Vec<Hop>> {
        let mut came_from = FxHashMap::default();
        let mut frontier = BinaryHeap::from([(Reverse(0), 0, Reverse(start), start)]);
        while let Some((_, taken, Reverse(at), from)) = frontier.pop() {
            if self.spent.get() > deadline {
                return None;
            } else if came_from.contains_key(&at) {
                continue;
            }
            came_from.insert(at, from);
            if at == ObjectId::NAMES {
                let steps = std::iter::successors(Some(at), |at| came_from.get(at).copied()).take(taken as usize);
                let hop = |holder| Some((holder, *self.incoming.hops(holder, came_from[&holder]).first()?));
                return steps.map(hop).collect::<Vec<_>>().into_iter().rev().collect();
            }
            for &holder in self.incoming.holders(at, false).iter() {
                self.spend(1);
                if !route.blocks(holder, kept) && !came_from.contains_key(&holder) {
                    frontier.push((Reverse(taken + 1 + self.referrers.depth(holder)?), taken + 1, Reverse(holder), at));
                }
            }
        }
        route.dead_ends.extend(came_from.into_keys().map(|id| (id, kept)));
        None
    }
}

impl Route {
    fn new(target: ObjectId, hops: Vec<Hop>) -> Route {
        let places = std::iter::once(target).chain(hops.iter().map(|hop| hop.0)).zip(0..).collect();
        Route { hops, places, dead_ends: FxHashMap::default() }
    }

    fn head(&self, target: ObjectId, kept: usize) -> ObjectId {
        kept.checked_sub(1).map_or(target, |last| self.hops[last].0)
    }

    fn blocks(&self, id: ObjectId, kept: usize) -> bool {
        [&self.places, &self.dead_ends].iter().any(|from| from.get(&id).is_some_and(|&place| place <= kept))
    }

    fn can_end_otherwise(&self, kept: usize, ending: &[Hop]) -> bool {
        ending != &self.hops[kept..] && !ending.iter().any(|&(holder, _)| self.blocks(holder, kept))
    }

    /// The class attribute that the kept hops begin with, directly or by way of an ancestor.
    fn inherited(&self, graph: &Graph, kept: usize) -> Option<(ObjectId, usize)> {
        match self.hops[..kept] {
            [.., (owner, Via::Attr(index))] | [.., (owner, Via::Attr(index)), (_, Via::Item(_))] => {
                (graph.kind(owner) == Kind::Class).then_some((owner, index as usize))
            }
            _ => None,
        }
    }
}
