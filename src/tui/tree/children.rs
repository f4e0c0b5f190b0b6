//! The rows below an object, and their order.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashSet, FxHasher};

use crate::analysis::sharing::is_bookkeeping;
use crate::graph::{Graph, Kind, ObjectId, Part, Role, Value, Via};
use crate::tui::size_order::{Ranking, SizeOrder};

/// A key longer than this is known by its two ends and its length.
const HASHED_BYTES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child {
    Via(Via),
    /// An entry of the file that a later duplicate key overrode.
    Overridden(u32),
    /// A property or data attribute of the class at this position of the MRO.
    Inherited {
        ancestor: u32,
        index: u32,
    },
}

impl Child {
    /// The hops that lead to it; None when no path does.
    pub fn hops(self) -> Option<impl Iterator<Item = Via>> {
        let hops = match self {
            Child::Via(via) => [Some(via), None, None],
            Child::Overridden(_) => return None,
            Child::Inherited { ancestor, index } => {
                [Some(Via::Class), ancestor.checked_sub(1).map(Via::Item), Some(Via::Attr(index))]
            }
        };
        Some(hops.into_iter().flatten())
    }

    pub fn value(self, graph: &Graph, holder: ObjectId) -> Option<Value> {
        match self.hops() {
            Some(mut hops) => hops.try_fold(holder.into(), |at: Value, via| graph.follow(at.as_object()?, via)),
            None => graph.overridden(holder).get(self.index()).map(|slot| slot.value),
        }
    }

    /// The object whose slot this is: the holder, or one of its classes.
    pub fn owner(self, graph: &Graph, holder: ObjectId) -> Option<ObjectId> {
        match self {
            Child::Inherited { ancestor, .. } => graph.mro(graph.class(holder)?).nth(ancestor as usize),
            _ => Some(holder),
        }
    }

    pub fn index(self) -> usize {
        match self {
            Child::Via(Via::Attr(index) | Via::Item(index) | Via::Key(index) | Via::EndedCall(index)) => index as usize,
            Child::Overridden(index) | Child::Inherited { index, .. } => index as usize,
            Child::Via(Via::Class | Via::Result) => 0,
        }
    }

    pub fn is_attribute(self) -> bool {
        matches!(self, Child::Via(Via::Attr(_)) | Child::Inherited { .. })
    }

    /// The attribute's name or the entry's key.
    pub fn key(self, graph: &Graph, holder: ObjectId) -> Option<Value> {
        let slots = match self {
            _ if self.is_attribute() => graph.attrs(self.owner(graph, holder)?),
            Child::Via(Via::Item(_) | Via::Key(_)) if graph.kind(holder).has_keys() => graph.items(holder),
            Child::Overridden(_) => graph.overridden(holder),
            _ => return None,
        };
        slots.get(self.index()).map(|slot| slot.key)
    }

    /// Tells it from its siblings by key where it has one, and so outlasts changes to them, and reloading.
    pub fn name(self, graph: &Graph, holder: ObjectId) -> u64 {
        let mut hasher = FxHasher::default();
        let mut hash_attribute = |name: &[u8]| {
            (1u8, name.len(), &name[..name.len().min(HASHED_BYTES)]).hash(&mut hasher);
            hasher.finish()
        };
        match (self, self.value(graph, holder).and_then(Value::as_object)) {
            // A call keeps its row when it ends, and a module when it gets a name.
            (Child::Via(Via::EndedCall(_)), Some(frame)) => {
                return hash_attribute(graph.ended_call_name(frame).as_bytes());
            }
            (Child::Via(Via::Item(_)), Some(module)) if holder == ObjectId::NAMES => {
                return hash_attribute(graph.name(module).as_bytes());
            }
            _ if holder == ObjectId::NAMES && self.is_attribute() => {
                return hash_attribute(self.key(graph, holder).map_or(&[], |key| graph.text(key)));
            }
            _ => {}
        }
        let sort: u8 = match self {
            _ if self.is_attribute() => 1,
            Child::Via(Via::Item(_)) => 2,
            Child::Via(Via::Key(_)) => 3,
            Child::Via(Via::Class) => 4,
            Child::Via(_) => 5,
            _ => 6,
        };
        match self.key(graph, holder).filter(|_| !matches!(self, Child::Overridden(_))) {
            Some(key) => {
                let text = graph.text(key);
                let kept = text.len().min(HASHED_BYTES);
                (sort, key.tag(), key.as_object(), text.len(), &text[..kept], &text[text.len() - kept..])
                    .hash(&mut hasher);
            }
            None => (sort, self.index()).hash(&mut hasher),
        }
        hasher.finish()
    }
}

/// Which children are listed, and in what order. Valid until the graph changes.
#[derive(Default)]
pub struct ChildOrder {
    /// The positions of the top-level names that are left out.
    pub hidden_names: FxHashSet<u32>,
    /// With this, the largest come first.
    pub by_size: Option<Arc<SizeOrder>>,
}

/// The children of one object, each at a position. Positions have gaps: one before every item, for its key.
pub struct Children<'g> {
    graph: &'g Graph,
    holder: ObjectId,
    attrs: usize,
    items: usize,
    rest: Vec<Child>,
    hidden_attrs: Option<&'g FxHashSet<u32>>,
    attr_ranking: Option<Arc<Ranking>>,
    item_ranking: Option<Arc<Ranking>>,
}

impl<'g> Children<'g> {
    pub fn of(
        graph: &'g Graph,
        holder: ObjectId,
        with_class: bool,
        child_order: Option<&'g ChildOrder>,
    ) -> Children<'g> {
        let mut rest: Vec<Child> = (0..graph.overridden(holder).len() as u32).map(Child::Overridden).collect();
        add_inherited(graph, holder, &mut rest);
        rest.extend(graph.class(holder).filter(|_| with_class).map(|_| Child::Via(Via::Class)));
        if holder == ObjectId::NAMES {
            // The outermost call ends last, and is the first that anyone looks for.
            rest.extend(graph.visible_ended_calls().into_iter().rev().map(|(via, _)| Child::Via(via)));
        }
        if holder == ObjectId::NAMES && !graph.same(graph.result(), Value::NONE) && graph.attr(holder, "_").is_none() {
            rest.push(Child::Via(Via::Result));
        }
        let ranking = |part| {
            let order = child_order?.by_size.as_ref().filter(|_| graph.slots(holder, part).len() > 1)?;
            Some(order.ranking(graph, holder, part))
        };
        Children {
            graph,
            holder,
            attrs: graph.attrs(holder).len(),
            items: graph.items(holder).len(),
            rest,
            hidden_attrs: child_order
                .filter(|_| holder == ObjectId::NAMES)
                .map(|child_order| &child_order.hidden_names),
            attr_ranking: ranking(Part::Attrs),
            item_ranking: ranking(Part::Items),
        }
    }

    fn end(&self) -> usize {
        self.attrs + self.items * 2 + self.rest.len()
    }

    fn at(&self, position: usize) -> Option<Child> {
        let slot_at = |ranking: &Option<Arc<Ranking>>, rank: usize| {
            ranking.as_ref().map_or(rank as u32, |ranking| ranking.slot_at(rank as u32))
        };
        let Some(half) = position.checked_sub(self.attrs) else {
            let index = slot_at(&self.attr_ranking, position);
            let is_hidden = self.hidden_attrs.is_some_and(|hidden| hidden.contains(&index));
            return (!is_hidden).then_some(Child::Via(Via::Attr(index)));
        };
        let index = slot_at(&self.item_ranking, half / 2);
        match self.graph.items(self.holder).get(index as usize) {
            None => self.rest.get(half - self.items * 2).copied(),
            Some(module) if self.holder == ObjectId::NAMES && self.is_named(module.value) => None,
            Some(_) if half % 2 == 1 => Some(Child::Via(Via::Item(index))),
            Some(slot) => (slot.key.as_object().is_some() && !self.graph.is_literal_key(slot.key))
                .then_some(Child::Via(Via::Key(index))),
        }
    }

    /// A root module that a name is bound to has its row there.
    fn is_named(&self, module: Value) -> bool {
        self.graph.attrs(ObjectId::NAMES).iter().any(|slot| slot.value.as_object() == module.as_object())
    }

    /// Where the child is, or would be if it still existed.
    fn position(&self, child: Child) -> usize {
        let after_items = self.attrs + self.items * 2;
        let rank_of = |ranking: &Option<Arc<Ranking>>, index: u32| {
            ranking.as_ref().map_or(index, |ranking| ranking.rank_of(index)) as usize
        };
        match child {
            Child::Via(Via::Attr(index)) => self.attrs.min(rank_of(&self.attr_ranking, index)),
            Child::Via(Via::Key(index)) => after_items.min(self.attrs + rank_of(&self.item_ranking, index) * 2),
            Child::Via(Via::Item(index)) => after_items.min(self.attrs + rank_of(&self.item_ranking, index) * 2 + 1),
            _ => after_items + self.rest.iter().position(|&other| other == child).unwrap_or(self.rest.len()),
        }
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = Child> {
        (0..self.end()).filter_map(|position| self.at(position))
    }

    pub fn after(&self, child: Child) -> Option<Child> {
        (self.position(child) + 1..self.end()).find_map(|position| self.at(position))
    }

    pub fn before(&self, child: Child) -> Option<Child> {
        (0..self.position(child)).rev().find_map(|position| self.at(position))
    }

    pub fn contains(&self, child: Child) -> bool {
        self.at(self.position(child)) == Some(child)
    }

    /// What now stands where the child stood, or else the last one.
    pub fn nearest(&self, child: Child) -> Option<Child> {
        (self.position(child)..self.end()).find_map(|position| self.at(position)).or_else(|| self.all().next_back())
    }
}

/// What an instance gets from its classes, other than methods. A value such as an enum member is left plain.
fn add_inherited(graph: &Graph, holder: ObjectId, children: &mut Vec<Child>) {
    let is_value = || graph.detail(holder).is_some_and(|detail| !detail.label.is_empty());
    let Some(class) = graph.class(holder).filter(|_| graph.kind(holder) != Kind::Class && !is_value()) else { return };
    for (ancestor, owner) in (0..).zip(graph.mro(class)) {
        for (index, slot) in (0..).zip(graph.attrs(owner)) {
            let name = graph.text(slot.key);
            let is_shown = || match graph.role(slot.value) {
                // Of a library's class, only data that can change is worth a row under each instance.
                role if graph.is_leaf(owner) => {
                    let is_mutable = slot.value.as_object().is_some_and(|id| graph.is_mutable(id));
                    role == Role::Value && is_mutable && graph.attr_index(holder, name).is_none()
                }
                Role::Property | Role::DataDescriptor => true,
                Role::Value | Role::NonDataDescriptor => graph.attr_index(holder, name).is_none(),
                _ => false,
            };
            let wins =
                || ancestor == 0 || graph.find_in_class(class, name).is_some_and(|found| found.owner == Some(owner));
            if !name.starts_with(b"__") && !is_bookkeeping(graph, owner, Via::Attr(index)) && is_shown() && wins() {
                children.push(Child::Inherited { ancestor, index });
            }
        }
    }
}
