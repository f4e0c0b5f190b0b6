//! Which mutable objects are shared. Code, immutables and the bookkeeping of classes are never reported.

use std::cmp::Reverse;
use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Graph, Kind, ObjectId, Path, Role, Value, Via};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shared {
    pub id: ObjectId,
    /// The slots that hold it. A tuple counts as often as it is held, and a class once for each instance.
    pub holders: usize,
}

/// Every mutable object that is held more than once, most shared first.
pub fn all_shared(graph: &Graph) -> Vec<Shared> {
    let mut slots = vec![0u32; graph.object_count()];
    let mut heirs: FxHashMap<ObjectId, usize> = FxHashMap::default();
    let mut class_data = ClassData::default();
    let (mut pending, mut classes) = (vec![ObjectId::NAMES], FxHashSet::default());
    while let Some(id) = pending.pop() {
        graph.for_each_hop(id, |via, held| {
            let is_new = if graph.kind(held) == Kind::Class {
                classes.insert(held)
            } else if is_bookkeeping(graph, id, via) {
                false
            } else {
                slots[held.index()] = slots[held.index()].saturating_add(1);
                slots[held.index()] == 1
            };
            pending.extend(is_new.then_some(held));
        });
        class_data.for_each_inherited(graph, id, |_, held| *heirs.entry(held).or_default() += 1);
    }
    let mut holders: Vec<usize> = slots.iter().map(|&count| count as usize).collect();
    for (id, count) in heirs {
        holders[id.index()] += count - 1;
    }
    count_through_immutables(graph, &mut holders);
    let shared = graph.ids().filter(|&id| holders[id.index()] > 1 && can_surprise(graph, id));
    let mut shared: Vec<_> = shared.map(|id| Shared { id, holders: holders[id.index()] }).collect();
    shared.sort_by_key(|shared| Reverse(shared.holders));
    shared
}

/// Whoever holds a tuple holds its contents just as surely, so its count is passed down, outermost tuple first.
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
            ready.extend((*left == 0 && is_sealed(held)).then_some(held));
        });
    }
}

/// Whether the object is mutable data. Nobody changes the cell behind `super()`, or an `object()` used as a sentinel.
pub fn can_surprise(graph: &Graph, id: ObjectId) -> bool {
    let holds_class = || {
        let contents = graph.attr(id, "cell_contents").and_then(Value::as_object);
        contents.is_some_and(|contents| graph.kind(contents) == Kind::Class)
    };
    match graph.kind(id) {
        Kind::Cell => !holds_class(),
        Kind::Instance if graph.type_name(id.into()) == "object" => !graph.attrs(id).is_empty(),
        _ => graph.is_mutable(id),
    }
}

/// Whether the hop is to what Python or a library put on a class for its own use.
pub fn is_bookkeeping(graph: &Graph, holder: ObjectId, via: Via) -> bool {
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

/// An object stored on a class: the hops to it from an instance, the class that owns it, and its index there.
type Datum = (Vec<Via>, ObjectId, usize, ObjectId);

/// Remembers, for each class, the data objects that its instances inherit.
#[derive(Default)]
struct ClassData(FxHashMap<ObjectId, Vec<Datum>>);

impl ClassData {
    fn for_each_inherited(&mut self, graph: &Graph, id: ObjectId, mut visit: impl FnMut(&[Via], ObjectId)) {
        let Some(class) = graph.class(id) else { return };
        for (hops, owner, index, held) in self.0.entry(class).or_insert_with(|| ClassData::of(graph, class)) {
            if graph.inherits(id, *owner, *index) {
                visit(hops, *held);
            }
        }
    }

    fn of(graph: &Graph, class: ObjectId) -> Vec<Datum> {
        let mut data = Vec::new();
        for (place, owner) in (0u32..).zip(graph.mro(class)).filter(|&(_, owner)| !graph.is_leaf(owner)) {
            graph.for_each_hop(owner, |via, held| {
                // An enum's members are instances of it, and no data of each other.
                let is_data = !graph.kind(held).is_code() && graph.class(held) != Some(owner);
                if let (Via::Attr(index), true) = (via, is_data && !is_bookkeeping(graph, owner, via)) {
                    let hops = [Some(Via::Class), place.checked_sub(1).map(Via::Item), Some(via)];
                    data.push((hops.into_iter().flatten().collect(), owner, index as usize, held));
                }
            });
        }
        data
    }
}

/// The data that one object leads to, found breadth first. Code is entered only when it is the start.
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
                let is_data = !graph.kind(held).is_code() || graph.kind(held) == Kind::Method;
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
                outermost.extend(above.or(is_common(id).then_some(id)).map(|outer| (id, outer)));
            }
            outermost
        });
        let common = |id| Common { id, inside: Some(first[&id]).filter(|&outer| outer != id && second[&id] != id) };
        let objects = sides[0].order.iter().copied().filter(|&id| is_common(id)).map(common).collect();
        Overlap { objects, sides }
    }

    pub fn is_complete(&self) -> bool {
        self.sides.iter().all(|side| side.is_complete)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::analysis::referrers::Referrers;
    use crate::graph::testing::{any_graph, lists, seeded};

    fn counts(graph: &Graph) -> Vec<(u32, usize)> {
        all_shared(graph).iter().map(|shared| (shared.id.0, shared.holders)).collect()
    }

    #[test]
    fn the_most_shared_comes_first_and_contents_of_a_shared_list_are_not_repeated() {
        let graph = lists(&[("a", 1), ("b", 1)], &[&[2, 3, 3, 3], &[], &[]]);
        assert_eq!(counts(&graph), [(3, 3), (1, 2)]);
    }

    #[test]
    fn a_list_inside_shared_tuples_counts_and_the_tuples_do_not() {
        let mut graph = lists(&[("a", 1), ("b", 1), ("c", 2)], &[&[2], &[3], &[]]);
        graph.set_kind(ObjectId(1), Kind::Tuple);
        graph.set_kind(ObjectId(2), Kind::Tuple);
        assert_eq!(counts(&graph), [(3, 3)]);
    }

    #[test]
    fn instances_share_the_data_of_their_class_but_not_its_bookkeeping() {
        let mut graph = lists(&[("a", 1), ("b", 2)], &[&[][..]; 5]);
        let class = ObjectId(3);
        graph.set_kind(class, Kind::Class);
        graph.push_attr(class, "jobs", ObjectId(4).into());
        graph.push_attr(class, "__annotations__", ObjectId(5).into());
        let pair = [ObjectId(1), ObjectId(2)];
        pair.iter().for_each(|&id| graph.set_class(id, Some(class)));
        assert_eq!(counts(&graph), [(4, 2)]);
        let overlap = Overlap::of(&graph, pair, usize::MAX);
        assert_eq!(overlap.objects, [Common { id: ObjectId(4), inside: None }]);
        assert_eq!(overlap.sides[1].path(&Path(vec![Via::Attr(1)]), ObjectId(4)).text(&graph, &|_| None), "b.jobs");

        graph.push_attr(ObjectId(2), "jobs", Value::NONE);
        assert_eq!(Overlap::of(&graph, pair, usize::MAX).objects, []);
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_overlap_is_what_each_name_alone_would_keep_alive(graph in any_graph()) {
            let names = graph.attrs(ObjectId::NAMES);
            let ends = [0, names.len() - 1];
            let alone = ends.map(|index| {
                let mut graph = graph.clone();
                graph.set_slots(ObjectId::NAMES, crate::graph::Part::Attrs, &names[index..=index]);
                Referrers::new(&graph)
            });
            let expected = graph.ids().skip(1).filter(|&id| alone.iter().all(|side| side.is_reachable(id)));
            let overlap = Overlap::of(&graph, ends.map(|index| names[index].value.as_object().unwrap()), usize::MAX);
            let mut found: Vec<_> = overlap.objects.iter().map(|common| common.id).collect();
            found.sort();
            prop_assert_eq!(&found, &expected.collect::<Vec<_>>());
            for id in found {
                let path = overlap.sides[1].path(&Path(vec![Via::Attr(ends[1] as u32)]), id);
                prop_assert_eq!(path.value(&graph).and_then(Value::as_object), Some(id));
            }
        }
    }
}
