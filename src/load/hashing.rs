//! Holds tuples, sets and dict keys to what Python can build, and merges keys that Python takes for one.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Kind, ObjectId, Part, PlainKey, Slot, Tag, Value};

/// An object that Python could not build.
#[derive(Debug, thiserror::Error)]
pub enum Impossible {
    #[error("a tuple cannot hold itself through tuples alone")]
    Cycle(ObjectId),
    #[error("a list, dict or set is unhashable, so it cannot be a key or a member of a set")]
    Unhashable(ObjectId),
}

#[derive(Clone, Copy, PartialEq)]
enum Hash {
    /// Its members are still being looked at.
    Open,
    Unhashable,
    /// Hashable, but only Python can say what it equals.
    Unknown,
    /// Equal tuples have the same number.
    Shape(usize),
}

#[derive(PartialEq, Eq, Hash)]
enum Key<'g> {
    Plain(PlainKey<'g>),
    Shape(usize),
}

struct Hashes<'g> {
    graph: &'g Graph,
    frozen: Vec<Option<Hash>>,
    shapes: FxHashMap<(Kind, Vec<Key<'g>>), usize>,
}

/// Checks every object. Where keys repeat, the first position and the last value stay.
pub fn settle_keys(graph: &mut Graph) -> Result<(), Impossible> {
    let mut hashes = Hashes { graph, frozen: vec![None; graph.object_count()], shapes: FxHashMap::default() };
    let mut merged = Vec::new();
    for id in graph.ids() {
        if is_frozen(graph.kind(id)) {
            hashes.visit(id)?;
        }
    }
    for id in graph.ids().filter(|&id| graph.kind(id) == Kind::Dict || graph.kind(id).is_set()) {
        merged.extend(hashes.merge(id)?.map(|slots| (id, slots)));
    }
    for (id, (kept, lost)) in merged {
        graph.set_slots(id, Part::Items, &kept);
        if graph.kind(id) == Kind::Dict {
            graph.set_overridden(id, [graph.overridden(id), &lost].concat());
        }
    }
    Ok(())
}

fn is_frozen(kind: Kind) -> bool {
    matches!(kind, Kind::Tuple | Kind::FrozenSet)
}

/// The slots that stay and those that gave way.
type Merged = (Vec<Slot>, Vec<Slot>);

impl<'g> Hashes<'g> {
    fn visit(&mut self, root: ObjectId) -> Result<(), Impossible> {
        let graph = self.graph;
        if self.frozen[root.index()].is_some() {
            return Ok(());
        }
        let mut stack = vec![(root, graph.items(root).iter())];
        while let Some((id, members)) = stack.last_mut() {
            self.frozen[id.index()] = Some(Hash::Open);
            let Some(member) = members.next() else {
                self.frozen[id.index()] = Some(self.hash_of_members(*id));
                stack.pop();
                continue;
            };
            if let Some(held) = member.value.as_object().filter(|&held| is_frozen(graph.kind(held))) {
                match self.frozen[held.index()] {
                    None => stack.push((held, graph.items(held).iter())),
                    Some(Hash::Open) => return Err(Impossible::Cycle(held)),
                    Some(_) => {}
                }
            }
        }
        Ok(())
    }

    fn hash_of_members(&mut self, id: ObjectId) -> Hash {
        let members = || self.graph.items(id).iter().map(|slot| slot.value);
        if self.graph.class(id).is_some() {
            return Hash::Unknown;
        }
        if members().any(|member| self.is_unhashable(member)) {
            return Hash::Unhashable;
        }
        let Some(keys) = members().map(|member| self.key(member)).collect() else { return Hash::Unknown };
        let next = self.shapes.len();
        Hash::Shape(*self.shapes.entry((self.graph.kind(id), keys)).or_insert(next))
    }

    fn is_unhashable(&self, value: Value) -> bool {
        value.as_object().is_some_and(|id| match self.graph.kind(id) {
            Kind::List | Kind::Dict | Kind::Set | Kind::Names => self.graph.class(id).is_none(),
            _ => self.frozen[id.index()] == Some(Hash::Unhashable),
        })
    }

    fn key(&self, value: Value) -> Option<Key<'g>> {
        match value.as_object().map(|id| self.frozen[id.index()]) {
            Some(Some(Hash::Shape(shape))) => Some(Key::Shape(shape)),
            Some(_) => None,
            None if value.tag() == Tag::Complex && self.graph.text(value).contains(&b'a') => None,
            None => self.graph.plain_key(value).map(Key::Plain),
        }
    }

    /// None when no key repeats.
    fn merge(&self, id: ObjectId) -> Result<Option<Merged>, Impossible> {
        let slots = self.graph.items(id);
        let is_dict = self.graph.kind(id) == Kind::Dict;
        let mut positions = FxHashMap::with_capacity_and_hasher(slots.len(), Default::default());
        let (mut kept, mut lost) = (Vec::with_capacity(slots.len()), Vec::new());
        for slot in slots {
            let key = if is_dict { slot.key } else { slot.value };
            if self.is_unhashable(key) && self.graph.class(id).is_none() {
                return Err(Impossible::Unhashable(id));
            }
            let position = self.key(key).map_or(kept.len(), |key| *positions.entry(key).or_insert(kept.len()));
            match kept.get_mut(position) {
                None => kept.push(*slot),
                Some(earlier) => {
                    lost.push(*earlier);
                    earlier.value = if is_dict { slot.value } else { earlier.value };
                }
            }
        }
        Ok((!lost.is_empty()).then_some((kept, lost)))
    }
}
