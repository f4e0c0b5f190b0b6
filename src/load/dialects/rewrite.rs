//! The changes that a dialect makes to a tree, and the document that comes of them.

use crate::graph::wording::counted;
use crate::graph::{Kind, Notation, ObjectId, Part, Slot, Spelling, Value};
use crate::load::document::{Dialect, Document};
use crate::load::error::quoted;
use crate::load::links::Target;
use crate::load::tree::Tree;

pub struct Rewrite {
    pub tree: Tree,
    pub notes: Vec<String>,
    pub has_unfollowed_files: bool,
    /// What takes the place of each object of the tree, where something does.
    replacements: Vec<Option<Value>>,
    /// Whether some objects may be left with no holder.
    has_leftovers: bool,
    unresolved: usize,
    first_unresolved: String,
}

impl Rewrite {
    pub fn new(tree: Tree, notes: Vec<String>) -> Rewrite {
        Rewrite {
            has_leftovers: !tree.other_files.roots.is_empty(),
            tree,
            notes,
            has_unfollowed_files: false,
            replacements: Vec::new(),
            unresolved: 0,
            first_unresolved: String::new(),
        }
    }

    /// Puts `value` wherever the object stands. `value` itself is not replaced in turn.
    pub fn replace(&mut self, id: ObjectId, value: Value) {
        if self.replacements.len() <= id.index() {
            self.replacements.resize(self.tree.graph.object_count(), None);
        }
        self.replacements[id.index()] = Some(value);
        self.has_leftovers = true;
    }

    /// Gives an object another kind and other slots.
    pub fn recast(&mut self, id: ObjectId, kind: Kind, attrs: &[Slot], items: &[Slot]) {
        self.tree.graph.reset(id, kind);
        for (part, slots) in [(Part::Attrs, attrs), (Part::Items, items)] {
            self.tree.graph.set_slots(id, part, slots);
        }
        self.has_leftovers = true;
    }

    /// Puts the target in the place of a dict that has a `$ref`. `start` is where the steps of a pointer start.
    pub fn link(&mut self, id: ObjectId, target: Target, notation: Notation, start: ObjectId) {
        let graph = &mut self.tree.graph;
        let slots = graph.items(id);
        let Some(index) = slots.iter().position(|slot| graph.text(slot.key) == b"$ref") else { return };
        let (text, has_siblings) = (slots[index].value, slots.len() > 1);
        let Target::Found(target) = target else { return self.leave_unresolved(text) };
        let text = graph.unspelled(text);
        let value = graph.add_spelling(Spelling { text, target, start, notation, has_siblings });
        if has_siblings {
            // Siblings stay apart from the shared target, which takes the place of the pointer's text.
            graph.slots_mut(id, Part::Items)[index].value = value;
        } else {
            self.replace(id, value);
        }
    }

    /// What will stand in the place of `value`.
    pub fn replaced(&self, value: Value) -> Value {
        value.as_object().and_then(|id| *self.replacements.get(id.index())?).unwrap_or(value)
    }

    /// Counts a reference that leads nowhere in this file, and so stays as it was written.
    pub fn leave_unresolved(&mut self, written: Value) {
        if self.unresolved == 0 {
            self.first_unresolved = quoted(self.tree.graph.text(written));
        }
        self.unresolved += 1;
    }

    pub fn finish(mut self, dialect: Dialect) -> Document {
        if self.unresolved > 0 {
            let (count, first) = (counted(self.unresolved, "reference"), &self.first_unresolved);
            self.notes.push(format!("{count} with no target in this file, such as {first}, stayed as data."));
        }
        let root = self.replaced(self.tree.root);
        let mut graph = self.tree.graph;
        if !self.replacements.is_empty() {
            graph.replace_objects(|id, value| match self.replacements.get(id.index()).copied().flatten() {
                None => value,
                // A YAML alias of a `$ref` stays the alias that the file wrote.
                Some(new) if value.is_written_reference() => new.as_object().map_or(new, |id| value.with_object(id)),
                Some(new) => new,
            });
        }
        graph.push_attr(ObjectId::NAMES, "data", root);
        let tree_ids = if self.has_leftovers { graph.drop_unreachable() } else { Vec::new() };
        if dialect != Dialect::Plain || self.tree.has_aliases {
            graph.record_definitions();
        }
        Document {
            graph,
            dialect,
            notes: self.notes,
            tree_ids: tree_ids.into(),
            has_unfollowed_files: self.has_unfollowed_files,
            ..Document::default()
        }
    }
}
