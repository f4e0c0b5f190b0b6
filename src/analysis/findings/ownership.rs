//! Tells the user's data from a library's own bookkeeping, which is never the user's finding.

use super::context::{Context, MOST_HOLDERS};
use crate::analysis::changes::SlotChange;
use crate::graph::python_text::is_dunder;
use crate::graph::{Kind, ObjectId, Part, Path, Via};

/// Deriving from the classes of these adds no state to an instance.
const STATELESS_MODULES: [&str; 4] = ["builtins", "abc", "typing", "collections.abc"];

impl Context<'_> {
    /// Whether it is a library's object, such as a logger or a lock, whose insides are not the user's data.
    pub fn is_machinery(&self, id: ObjectId) -> bool {
        let is_library = |class| self.graph.is_leaf(class) && !self.is_plain_holder(class);
        match self.graph.kind(id) {
            Kind::Opaque => true,
            Kind::Instance => self.graph.class(id).is_none_or(is_library),
            _ => false,
        }
    }

    /// Whether the user's code has the attribute's name: in the step or line, or in a method of the class.
    pub fn is_named_by_user(&self, class: ObjectId, attribute: &str) -> bool {
        let graph = self.graph;
        let is_it = |name: &str| name == attribute || (name.starts_with("__") && attribute.ends_with(name));
        let assigned = self.outlines.iter().flat_map(|outline| &outline.assigned_attributes);
        let members = graph.mro(class).filter(|&owner| !graph.is_leaf(owner)).flat_map(|owner| graph.attrs(owner));
        let mut used = members.filter_map(|slot| slot.value.as_object()).flat_map(|member| self.uses(member));
        assigned.map(String::as_str).any(is_it)
            || self.mentions().words.iter().map(String::as_str).any(is_it)
            || used.any(is_it)
    }

    /// Whether the shortest way to the object leads through something that a library keeps for itself.
    pub fn is_kept_by_library(&self, id: ObjectId) -> bool {
        let Some(path) = self.shortest(id) else { return true };
        path.hops(self.graph).any(|(holder, via, _)| self.is_librarys_slot(holder, via))
    }

    /// Whether it is an instance with a global name of its own, as a program's settings are.
    pub fn is_global_instance(&self, id: ObjectId) -> bool {
        let is_global = |holder| holder == ObjectId::NAMES || self.graph.kind(holder) == Kind::Module;
        self.graph.kind(id) == Kind::Instance && self.holders(id).take(MOST_HOLDERS * MOST_HOLDERS).any(is_global)
    }

    /// Whether only names such as `_inverted_` changed, under which the `enum` module keeps results on a member.
    pub fn is_enums_bookkeeping(&self, id: ObjectId) -> bool {
        let graph = self.graph;
        let is_reserved = |slot: &SlotChange| {
            slot.part == Part::Attrs && matches!(graph.text(slot.key), [b'_', .., last, b'_'] if *last != b'_')
        };
        self.changes.get(id).is_some_and(|change| !change.slots.is_empty() && change.slots.iter().all(is_reserved))
            && graph.class(id).is_some_and(|class| graph.mro(class).any(|base| self.module_name(base) == "enum"))
    }

    /// Whether a shared instance changed at no known line. Its own methods may only have kept their books.
    pub fn may_be_inner_working(&self, shared: ObjectId, changed: ObjectId) -> bool {
        // A step is one line if it is a plain edit, or goes on from a pause inside a call.
        let is_one_line =
            self.evidence.plainly_copied.is_some() || (self.outlines.is_empty() && !self.frames.is_empty());
        let is_line_known = self.place.as_ref().map_or(is_one_line, |place| place.is_exact);
        // A tuple that changes is of a subclass, and has changed an attribute.
        let kind = self.graph.kind(shared);
        let is_instance = kind == Kind::Instance || (kind == Kind::Tuple && changed == shared);
        is_instance && !is_line_known && !self.is_written_directly(changed)
    }

    /// Whether the object belongs to a module, and no line here writes to anything.
    pub fn is_modules_own_work(&self, id: ObjectId) -> bool {
        let is_in_module =
            |path: Path| path.hops(self.graph).any(|(holder, ..)| self.graph.kind(holder) == Kind::Module);
        self.writes().next().is_none() && self.shortest(id).is_some_and(is_in_module)
    }

    fn is_librarys_slot(&self, holder: ObjectId, via: Via) -> bool {
        let graph = self.graph;
        if graph.is_leaf(holder) || graph.kind(holder) == Kind::Opaque {
            return true;
        }
        let Via::Attr(index) = via else { return false };
        let name = graph.text_lossy(graph.attrs(holder)[index as usize].key);
        let class = if graph.kind(holder) == Kind::Class { Some(holder) } else { graph.class(holder) };
        let Some(class) = class.filter(|_| !graph.kind(holder).is_scope()) else { return false };
        let has_state = |base| {
            graph.is_leaf(base) && !self.is_plain_holder(base) && !STATELESS_MODULES.contains(&self.module_name(base))
        };
        let is_reserved = graph.kind(holder) == Kind::Class && is_dunder(name.as_bytes());
        is_reserved
            || (graph.mro(class).chain(graph.class(class)).any(has_state) && !self.is_named_by_user(class, &name))
    }

    /// Whether the instances of a library's class hold nothing but what the user puts there.
    fn is_plain_holder(&self, class: ObjectId) -> bool {
        matches!(
            (self.module_name(class), self.graph.name(class)),
            ("types" | "collections", _) | ("argparse", "Namespace")
        )
    }

    fn module_name(&self, id: ObjectId) -> &str {
        self.graph.detail(id).map_or("", |detail| &detail.module)
    }
}
