//! Which mutable objects are shared. Code, immutables and the bookkeeping of classes are never reported.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Kind, ObjectId, Path, Role, Value, Via};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shared {
    pub id: ObjectId,
    /// The slots that hold it. A tuple counts as often as it is held, and a class once for each instance.
    pub holders: usize,
}

/// Every mutable object that is held more than once, most shared first.
///
/// What a library holds counts, but an object that nothing but a library's classes and functions lead to is left out.
pub fn all_shared(graph: &Graph) -> Vec<Shared> {
    let mut census = Census::of_program(graph);
    let is_programs = census.is_visited.clone();
    census.add_libraries(graph);
    let mut holders: Vec<usize> = census.slots.iter().map(|&count| count as usize).collect();
    for (id, count) in census.heirs {
        holders[id.index()] += count - 1;
    }
    count_through_immutables(graph, &mut holders);
    let shared =
        graph.ids().filter(|&id| holders[id.index()] > 1 && is_programs[id.index()] && can_surprise(graph, id));
    let mut shared: Vec<_> = shared.map(|id| Shared { id, holders: holders[id.index()] }).collect();
    shared.sort_by_key(|shared| Reverse(shared.holders));
    shared
}

/// The objects of the program that `all_shared` could not look into.
pub fn all_unchecked(graph: &Graph) -> Vec<ObjectId> {
    let census = Census::of_program(graph);
    graph.ids().filter(|&id| census.is_visited[id.index()] && holds_more(graph, id)).collect()
}

/// Whether the object may hold others that are not among its slots, as a generator or an iterator does.
fn holds_more(graph: &Graph, id: ObjectId) -> bool {
    graph.detail(id).is_some_and(|detail| detail.holds_more)
}

/// Counts the slots that hold each object.
struct Census {
    slots: Vec<u32>,
    /// How many instances see each object as an attribute of their class.
    heirs: FxHashMap<ObjectId, usize>,
    is_visited: Vec<bool>,
    /// What leaves hold, which waits until all else has been visited.
    in_libraries: Vec<ObjectId>,
}

impl Census {
    fn of_program(graph: &Graph) -> Census {
        let (slots, is_visited) = (vec![0; graph.object_count()], vec![false; graph.object_count()]);
        let mut census = Census { slots, heirs: FxHashMap::default(), is_visited, in_libraries: Vec::new() };
        census.visit(graph, vec![ObjectId::NAMES]);
        census
    }

    fn add_libraries(&mut self, graph: &Graph) {
        while !self.in_libraries.is_empty() {
            let pending = std::mem::take(&mut self.in_libraries);
            self.visit(graph, pending);
        }
    }

    fn visit(&mut self, graph: &Graph, mut pending: Vec<ObjectId>) {
        let mut class_data = ClassData::default();
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut self.is_visited[id.index()], true) {
                continue;
            }
            let is_leaf = graph.is_leaf(id);
            graph.for_each_hop(id, |via, held| {
                if graph.kind(held) != Kind::Class {
                    if is_bookkeeping(graph, id, via) {
                        return;
                    }
                    self.slots[held.index()] = self.slots[held.index()].saturating_add(1);
                }
                if !self.is_visited[held.index()] {
                    if is_leaf { self.in_libraries.push(held) } else { pending.push(held) }
                }
            });
            class_data.for_each_inherited(graph, id, |_, held| {
                *self.heirs.entry(held).or_default() += 1;
                if !self.is_visited[held.index()] {
                    pending.push(held);
                }
            });
        }
    }
}

/// Passes the count of each immutable container down to its contents, outermost first, since whatever holds a tuple
/// also holds what is in it.
fn count_through_immutables(graph: &Graph, holders: &mut [usize]) {
    let is_sealed = |id: ObjectId| !graph.is_mutable(id) && !graph.kind(id).is_code() && !graph.kind(id).is_scope();
    let sealed: Vec<_> = graph.ids().filter(|&id| holders[id.index()] > 0 && is_sealed(id)).collect();
    let mut waiting: FxHashMap<ObjectId, usize> = FxHashMap::default();
    for &id in &sealed {
        graph.for_each_held(id, |held| *waiting.entry(held).or_default() += 1);
    }
    let mut ready: Vec<_> = sealed.into_iter().filter(|id| !waiting.contains_key(id)).collect();
    while let Some(id) = ready.pop() {
        let extra = holders[id.index()].saturating_sub(1);
        graph.for_each_held(id, |held| {
            holders[held.index()] = holders[held.index()].saturating_add(extra);
            let left = waiting.entry(held).and_modify(|left| *left -= 1).or_default();
            if *left == 0 && is_sealed(held) {
                ready.push(held);
            }
        });
    }
}

/// Whether the object is mutable data. Nobody changes the cell behind `super()` or a decorated function, or an
/// `object()` used as a sentinel.
pub fn can_surprise(graph: &Graph, id: ObjectId) -> bool {
    let holds_code = || {
        let contents = graph.attr(id, "cell_contents").and_then(Value::as_object);
        contents.is_some_and(|contents| graph.kind(contents).is_code())
    };
    match graph.kind(id) {
        Kind::Cell => !holds_code(),
        Kind::Instance if graph.type_name(id.into()) == "object" => !graph.attrs(id).is_empty(),
        _ => graph.is_mutable(id),
    }
}

/// Whether the hop is to what Python or a library put on a class for its own use, or to the key of a cache.
pub fn is_bookkeeping(graph: &Graph, holder: ObjectId, via: Via) -> bool {
    if matches!(via, Via::Key(_)) {
        return graph.is_cache(holder);
    }
    let (Kind::Class, Via::Attr(index)) = (graph.kind(holder), via) else { return false };
    let slot = graph.attrs(holder)[index as usize];
    let name = graph.text(slot.key);
    let is_reserved = name.len() > 2 && name.starts_with(b"_") && name.ends_with(b"_");
    let is_known = [&b"_abc_impl"[..], b"_field_defaults", b"_fields", b"_is_protocol"].contains(&name);
    match slot.value.as_object().filter(|_| graph.role(slot.value) != Role::Value) {
        Some(method) => is_generated(graph, graph.function_behind(method).unwrap_or(method)),
        None => is_reserved || is_known,
    }
}

/// Whether `dataclass`, `namedtuple` or their like wrote the method.
fn is_generated(graph: &Graph, method: ObjectId) -> bool {
    graph.detail(method).is_some_and(|detail| {
        let closes_over = |name| detail.facts.iter().any(|(fact, names)| fact == "closure" && names.contains(name));
        ["dataclasses", "reprlib", "collections"].contains(&detail.module.as_str())
            || ["_HAS_DEFAULT_FACTORY", "_dflt_"].into_iter().any(closes_over)
    })
}

/// An object that is stored on a class.
struct ClassDatum {
    /// The hops to it from an instance.
    hops: Vec<Via>,
    owner: ObjectId,
    /// Its place among the owner's attributes.
    index: usize,
    held: ObjectId,
}

/// Remembers, for each class, the data objects that its instances inherit.
#[derive(Default)]
struct ClassData(FxHashMap<ObjectId, Vec<ClassDatum>>);

impl ClassData {
    fn for_each_inherited(&mut self, graph: &Graph, id: ObjectId, mut visit: impl FnMut(&[Via], ObjectId)) {
        let Some(class) = graph.class(id) else { return };
        // What the class of a table, a date or a class holds is the library's machinery, and no data of theirs.
        let is_value = || graph.kind(id) == Kind::Array || !graph.is_mutable(id);
        for datum in self.0.entry(class).or_insert_with(|| ClassData::of(graph, class)) {
            if graph.inherits(id, datum.owner, datum.index) && !(graph.is_leaf(datum.owner) && is_value()) {
                visit(&datum.hops, datum.held);
            }
        }
    }

    fn of(graph: &Graph, class: ObjectId) -> Vec<ClassDatum> {
        let mut data = Vec::new();
        for (place, owner) in (0u32..).zip(graph.mro(class)) {
            graph.for_each_hop(owner, |via, held| {
                // An enum's members are instances of it, and no data of each other.
                let is_data = !graph.kind(held).is_code() && graph.class(held) != Some(owner);
                if let (Via::Attr(index), true) = (via, is_data && !is_bookkeeping(graph, owner, via)) {
                    let hops = [Some(Via::Class), place.checked_sub(1).map(Via::Item), Some(via)];
                    data.push(ClassDatum {
                        hops: hops.into_iter().flatten().collect(),
                        owner,
                        index: index as usize,
                        held,
                    });
                }
            });
        }
        data
    }
}

/// The data that one object leads to, found breadth first. Code is entered only when it is the start, a
/// bound method, or a function that was made with data of its own.
pub struct Reach {
    order: Vec<ObjectId>,
    /// The object before each, and the hop from it. A hop to inherited data is stored apart, being several.
    came_from: FxHashMap<ObjectId, (ObjectId, Via)>,
    inherited: FxHashMap<ObjectId, Vec<Via>>,
    is_complete: bool,
}

impl Reach {
    fn new(graph: &Graph, start: ObjectId, mut effort: usize) -> Reach {
        let came_from = FxHashMap::from_iter([(start, (start, Via::Class))]);
        let mut reach = Reach { order: Vec::new(), came_from, inherited: FxHashMap::default(), is_complete: true };
        let (mut queue, mut class_data) = (VecDeque::from([start]), ClassData::default());
        while let Some(id) = queue.pop_front() {
            reach.order.push(id);
            let Some(left) = effort.checked_sub(1 + graph.attrs(id).len() + graph.items(id).len()) else {
                reach.is_complete = false;
                continue;
            };
            effort = left;
            let mut enter = |via, held| {
                let is_data = match graph.kind(held) {
                    Kind::Method => true,
                    Kind::Function => !graph.kind(id).is_code() && is_made_with_data(graph, held),
                    kind => !kind.is_code(),
                };
                let is_new = is_data && !reach.came_from.contains_key(&held);
                if is_new {
                    reach.came_from.insert(held, (id, via));
                    queue.push_back(held);
                }
                is_new
            };
            graph.for_each_hop(id, |via, held| {
                if !is_bookkeeping(graph, id, via) {
                    enter(via, held);
                }
            });
            class_data.for_each_inherited(graph, id, |hops, held| {
                if enter(Via::Class, held) {
                    reach.inherited.insert(held, hops.to_vec());
                }
            });
        }
        reach
    }

    /// `start`, the path to where the search began, continued to `id`.
    pub fn path(&self, start: &Path, mut id: ObjectId) -> Path {
        let mut hops = Vec::new();
        while let Some(&(holder, via)) = self.came_from.get(&id).filter(|&&(holder, _)| holder != id) {
            hops.extend(self.inherited.get(&id).map_or(&[via][..], Vec::as_slice).iter().rev());
            id = holder;
        }
        Path(start.0.iter().copied().chain(hops.into_iter().rev()).collect())
    }
}

/// Whether this is a lambda or an inner function, whose closure and defaults are whatever its maker had at hand.
fn is_made_with_data(graph: &Graph, function: ObjectId) -> bool {
    graph.qualname(function).contains('<') && !graph.is_leaf(function)
}

/// The mutable objects that two objects both lead to.
pub struct Overlap {
    /// Nearest to the first object first.
    pub objects: Vec<Common>,
    pub sides: [Reach; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Common {
    pub id: ObjectId,
    /// The outermost shared object through which it is reached from both sides, if any.
    pub inside: Option<ObjectId>,
}

impl Overlap {
    /// Looks at no more than `effort` slots on each side.
    pub fn of(graph: &Graph, pair: [ObjectId; 2], effort: usize) -> Overlap {
        let sides = pair.map(|start| Reach::new(graph, start, effort));
        let is_common = |id| sides.iter().all(|side| side.came_from.contains_key(&id)) && can_surprise(graph, id);
        let [first, second] = sides.each_ref().map(|side| {
            let mut outermost: FxHashMap<ObjectId, ObjectId> = FxHashMap::default();
            for &id in &side.order {
                let above = outermost.get(&side.came_from[&id].0).copied();
                if let Some(outer) = above.or(is_common(id).then_some(id)) {
                    outermost.insert(id, outer);
                }
            }
            outermost
        });
        let common = |id| Common { id, inside: Some(first[&id]).filter(|&outer| outer != id && second[&id] != id) };
        let objects = sides[0].order.iter().copied().filter(|&id| is_common(id)).map(common).collect();
        Overlap { objects, sides }
    }

    /// The objects on either side that may hold more than was looked at, each with the index of its side.
    pub fn unchecked(&self, graph: &Graph) -> Vec<(usize, ObjectId)> {
        let on_sides = (0..).zip(&self.sides).flat_map(|(index, side)| side.order.iter().map(move |&id| (index, id)));
        on_sides.filter(|&(_, id)| holds_more(graph, id)).collect()
    }

    pub fn is_complete(&self) -> bool {
        self.sides.iter().all(|side| side.is_complete)
    }
}
