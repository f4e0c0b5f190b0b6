//! A path as a list of hops from the names. It is valid until the graph next changes.

use super::arena::Graph;
use super::kind::Kind;
use super::value::{ObjectId, Value};

/// One hop out of an object. The order of the variants is the order in which an object's slots are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Via {
    Attr(u32),
    /// The value of the item at this index. The items of a class are its ancestors, and those of the names are the
    /// modules that are roots.
    Item(u32),
    /// The key of the dict entry at this index.
    Key(u32),
    Class,
    /// From the names to the latest result.
    Result,
    /// From the names to the frame at this index of `Graph::ended_calls`.
    EndedCall(u32),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(pub Vec<Via>);

impl Path {
    pub fn join(&self, via: Via) -> Path {
        Path(self.0.iter().copied().chain([via]).collect())
    }

    /// Each hop with the object that it leaves and the value that it reaches. Ends early where the path is stale.
    pub fn hops<'a>(&'a self, graph: &'a Graph) -> impl Iterator<Item = (ObjectId, Via, Value)> + 'a {
        self.0.iter().scan(Value::object(ObjectId::NAMES), |at, &via| {
            let holder = at.as_object()?;
            *at = graph.follow(holder, via)?;
            Some((holder, via, *at))
        })
    }

    /// What the path leads to: the names themselves when it is empty, None when it is stale.
    pub fn value(&self, graph: &Graph) -> Option<Value> {
        self.0.iter().try_fold(Value::object(ObjectId::NAMES), |at, &via| graph.follow(at.as_object()?, via))
    }
}

impl Graph {
    pub fn follow(&self, holder: ObjectId, via: Via) -> Option<Value> {
        match via {
            Via::Attr(index) => self.attrs(holder).get(index as usize).map(|slot| slot.value),
            Via::Item(index) => self.items(holder).get(index as usize).map(|slot| slot.value),
            Via::Key(index) => self.items(holder).get(index as usize).map(|slot| slot.key),
            Via::Class => self.class(holder).map(Value::object),
            Via::Result => Some(self.result()),
            Via::EndedCall(index) => self.ended_calls().get(index as usize).copied().map(Value::object),
        }
    }

    /// Visits each hop out of `holder` that reaches an object.
    #[inline]
    pub fn for_each_hop(&self, holder: ObjectId, mut visit: impl FnMut(Via, ObjectId)) {
        for (index, slot) in (0..).zip(self.attrs(holder)) {
            if let Some(held) = slot.value.as_object() {
                visit(Via::Attr(index), held);
            }
        }
        for (index, slot) in (0..).zip(self.items(holder)) {
            if let Some(held) = slot.key.as_object() {
                visit(Via::Key(index), held);
            }
            if let Some(held) = slot.value.as_object() {
                visit(Via::Item(index), held);
            }
        }
        if let Some(class) = self.class(holder) {
            visit(Via::Class, class);
        }
    }

    /// Whether the hop goes from an object to its class, or from a class to an ancestor, rather than to data.
    pub fn is_class_hop(&self, holder: ObjectId, via: Via) -> bool {
        via == Via::Class || (matches!(via, Via::Item(_)) && self.kind(holder) == Kind::Class)
    }
}
