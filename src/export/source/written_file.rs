//! The text of the input, and the way from an object of the graph to its place in that text.

use std::sync::Arc;

use super::house_style::HouseStyle;
use super::refusal::SourceRefusal;
use crate::graph::{Graph, Kind, ObjectId};
use crate::load::layout::{LaidOutContainer, LaidOutEntry, Layout};
use crate::load::{Dialect, Document, OriginalFile, Syntax};

pub struct WrittenFile {
    pub text: Arc<Vec<u8>>,
    pub layout: Layout,
    pub style: HouseStyle,
    pub is_sequence: bool,
    /// What to call the format in a refusal.
    pub format: String,
    /// The kind of each object of the tree, which is the text as it was scanned.
    tree_kinds: Vec<Kind>,
    tree_ids: Arc<Vec<ObjectId>>,
    loaded_objects: usize,
}

impl WrittenFile {
    pub fn new(document: &Document, original: &OriginalFile, tree: &Graph, layout: Layout) -> WrittenFile {
        let format = match (original.syntax, document.dialect) {
            (Syntax::Yaml, _) => "YAML".to_owned(),
            (_, Dialect::Plain) => "plain JSON".to_owned(),
            (_, Dialect::Refscope) => "refscope's format".to_owned(),
            (_, dialect) => format!("the {dialect} dialect"),
        };
        WrittenFile {
            text: tree.source().clone(),
            style: HouseStyle::of(tree, &layout, original),
            layout,
            is_sequence: original.is_sequence,
            format,
            tree_kinds: tree.ids().map(|id| tree.kind(id)).collect(),
            tree_ids: document.tree_ids.clone(),
            loaded_objects: original.object_count,
        }
    }

    /// The same file, for writing the tree itself rather than the graph that a dialect made of it.
    pub fn for_its_own_tree(self) -> WrittenFile {
        WrittenFile { tree_ids: Arc::default(), loaded_objects: self.tree_kinds.len(), ..self }
    }

    pub fn is_yaml(&self) -> bool {
        self.style.is_yaml
    }

    /// Whether the object came with the file, as opposed to being made by a step.
    pub fn is_loaded(&self, id: ObjectId) -> bool {
        id.index() < self.loaded_objects
    }

    /// The list or dict of the text that an object was made from.
    pub fn tree_id(&self, id: ObjectId) -> Option<ObjectId> {
        let tree_id = self.tree_ids.get(id.index()).copied().unwrap_or(id);
        (self.is_loaded(id) && tree_id != ObjectId::NAMES && tree_id.index() < self.tree_kinds.len()).then_some(tree_id)
    }

    /// In a dialect that mirrors the graph, a loaded object with no place in the text came from another file.
    pub fn is_from_other_file(&self, id: ObjectId) -> bool {
        id != ObjectId::NAMES && self.is_loaded(id) && self.tree_id(id).is_none()
    }

    pub fn container_of(&self, id: ObjectId) -> Option<&LaidOutContainer> {
        self.layout.container(self.tree_id(id)?)
    }

    /// The list or dict that is written out as the value of an entry.
    pub fn container_in(&self, entry: &LaidOutEntry, kind: Kind) -> Option<&LaidOutContainer> {
        let id = entry.slot.value.as_object().filter(|_| !entry.slot.value.is_reference())?;
        self.layout.container(id).filter(|_| self.tree_kinds[id.index()] == kind)
    }

    /// The inner entry, if the value of this one is a dict with a string under `$ref` and nothing else.
    pub fn pointer_in(&self, graph: &Graph, entry: &LaidOutEntry) -> Option<&LaidOutEntry> {
        match self.layout.entries(self.container_in(entry, Kind::Dict)?) {
            [only] if graph.text(only.slot.key) == b"$ref" && only.slot.value.has_text() => Some(only),
            _ => None,
        }
    }

    pub fn refuse_edits_of_other_files(&self, document: &Document) -> Result<(), SourceRefusal> {
        let mut changes = document.steps[..document.position].iter().flat_map(|step| &step.patch.changes);
        match changes.find(|change| document.dialect == Dialect::Pointer && self.is_from_other_file(change.object)) {
            Some(change) => {
                Err(SourceRefusal::InOtherFile(format!("the changed {}", document.graph.title(change.object))))
            }
            None => Ok(()),
        }
    }
}
