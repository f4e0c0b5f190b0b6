//! Sharing that may turn out to matter later: that of a copy, of a repeat, and of a container on a class.

use crate::graph::{Graph, ObjectId};

#[derive(Clone, Copy)]
pub enum SharedPart {
    Copy(ShallowCopy),
    Repeat(Repeat),
}

/// A new object, and the older one whose contents it has.
#[derive(Clone, Copy)]
pub struct ShallowCopy {
    pub copy: ObjectId,
    pub original: ObjectId,
    pub likeness: Likeness,
}

impl ShallowCopy {
    /// Whether it is a sequence with elements added, as `+` makes one, or replaced.
    pub fn is_altered_sequence(&self, graph: &Graph) -> bool {
        graph.kind(self.copy).is_sequence() && self.likeness == Likeness::Altered
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Whole,
    /// With entries added or replaced.
    Altered,
    Part,
}

/// One object in several slots of a container.
#[derive(Clone, Copy)]
pub struct Repeat {
    pub container: ObjectId,
    pub element: ObjectId,
    /// Whether the slots were filled one by one.
    pub is_built_up: bool,
    /// Whether the code names an instance once for each slot, as `(sender, sender)` does.
    pub is_spelled_out: bool,
}

/// A container that is stored on a class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ClassContainer {
    pub class: ObjectId,
    pub container: ObjectId,
}

/// Whether the object is an instance of the class or of a subclass.
pub fn is_instance_of(graph: &Graph, id: ObjectId, class: ObjectId) -> bool {
    graph.class(id).is_some_and(|its| graph.mro(its).any(|base| base == class))
}
