//! Whether an expression of the source, such as `self.rows[i]`, can stand for an object of the graph.

use super::context::{Context, MOST_HOLDERS};
use super::evidence::Access;
use crate::graph::{Kind, ObjectId, Role};

/// A longer expression is matched by its last steps alone.
const MOST_STEPS: usize = 3;

impl Context<'_> {
    /// Whether a line changed the object through a variable that holds it.
    pub fn is_written_by_name(&self, id: ObjectId) -> bool {
        self.written_names().any(|name| self.variable(name) == Some(id))
    }

    pub fn written_names(&self) -> impl Iterator<Item = &str> {
        let written = self.outlines.iter().flat_map(|outline| &outline.written);
        written.filter(|access| access.steps.is_empty() && !access.root.is_empty()).map(|access| access.root.as_str())
    }

    /// Whether a line of the user's changes the object itself, rather than calling code that does.
    pub fn is_written_directly(&self, id: ObjectId) -> bool {
        self.writes().any(|access| self.stands_for(access, id))
    }

    pub fn writes(&self) -> impl Iterator<Item = &Access> {
        self.outlines.iter().flat_map(|outline| outline.written.iter().chain(&outline.augmented))
    }

    /// Whether a line takes the object whole.
    pub fn is_read_whole(&self, id: ObjectId) -> bool {
        self.outlines.iter().flat_map(|outline| &outline.read).any(|access| self.stands_for(access, id))
    }

    pub fn stands_for(&self, access: &Access, id: ObjectId) -> bool {
        let says_nothing = access.root.is_empty() && access.steps.is_empty();
        !says_nothing && self.leads_to(&access.root, &access.steps, id)
    }

    /// Works backwards from the object, since an item step could lead to any item.
    pub fn leads_to(&self, root: &str, steps: &[Option<String>], id: ObjectId) -> bool {
        if steps.len() > MOST_STEPS {
            return self.leads_to("", &steps[steps.len() - MOST_STEPS..], id);
        }
        let Some((last, earlier)) = steps.split_last() else {
            return root.is_empty() || self.variable(root) == Some(id);
        };
        let graph = self.graph;
        self.holders(id).take(MOST_HOLDERS).any(|holder| match last {
            None => {
                !graph.kind(holder).is_code() && !graph.items(holder).is_empty() && self.leads_to(root, earlier, holder)
            }
            // Any instance or subclass may lead to what a class holds.
            Some(name) => {
                self.gives_as_attribute(holder, name, id)
                    && (graph.kind(holder) == Kind::Class || self.leads_to(root, earlier, holder))
            }
        })
    }

    /// Whether `holder.name` is the object, or is a property, which may well return it.
    fn gives_as_attribute(&self, holder: ObjectId, name: &str, id: ObjectId) -> bool {
        let graph = self.graph;
        let is_it = |key: &[u8]| key == name.as_bytes() || (name.starts_with("__") && key.ends_with(name.as_bytes()));
        if graph.attrs(holder).iter().any(|slot| slot.value.as_object() == Some(id) && is_it(graph.text(slot.key))) {
            return true;
        }
        if let Some(index) = graph.field_index(holder, name) {
            return graph.items(holder)[index].value.as_object() == Some(id);
        }
        let class = if graph.kind(holder) == Kind::Class { Some(holder) } else { graph.class(holder) };
        let member = class.and_then(|class| graph.find_in_class(class, name.as_bytes()));
        member.is_some_and(|member| graph.member_role(member) == Role::Property)
    }
}
