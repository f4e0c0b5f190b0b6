//! JSON Pointer references, with the anchors and base URIs of JSON Schema and OpenAPI.

mod context;

use percent_encoding::percent_decode;
use rustc_hash::FxHashMap;

pub use self::context::{KeyContext, base_key, declares_schema, looks_like_schema, ref_hides_id};

use super::rewrite::Rewrite;
use super::uri::{join, split_fragment};
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, Notation, ObjectId, Value};
use crate::load::error::quoted;
use crate::load::links::{Route, Target, follow_all, pointer_steps};
use crate::load::other_files::is_path;
use crate::load::tree::{FileTarget, Json, OtherFiles, Tree};

/// Relative `$id`s grow as they nest. One that comes out longer than this sets no base.
const LONGEST_URI: usize = 2048;

/// Whether the text of a `$ref` is, by its look alone, one of this dialect. An empty one counts only in a schema.
pub fn is_pointer_text(text: &[u8], is_schema: bool) -> bool {
    let (address, fragment) = split_fragment(text);
    let names_a_file = [&b".json"[..], b".yaml", b".yml"].iter().any(|ending| address.ends_with(ending));
    match address {
        [] => is_schema || !text.is_empty(),
        _ => is_path(address) && (names_a_file || fragment.starts_with(b"/")),
    }
}

/// Whether a tree has any use for this dialect. It decides for YAML, to which the others do not apply.
pub fn is_used(tree: &Tree) -> bool {
    let (graph, documents) = (&tree.graph, tree.documents());
    let is_schema = documents.iter().any(|&root| looks_like_schema(graph, root));
    let mut texts = tree.marked.iter().filter_map(|&id| graph.string_member(id, "$ref"));
    texts.any(|text| is_schema || is_pointer_text(text, false))
}

/// A schema with a base URI of its own, at which `#` starts.
struct Resource {
    root: ObjectId,
    document: ObjectId,
    /// 0 for the document's own file, and then in the order of [`OtherFiles::roots`].
    file: usize,
    uri: Vec<u8>,
}

/// A dict with a `$ref`.
#[derive(Clone, Copy)]
struct Reference {
    text: Value,
    resource: u32,
}

/// Where the steps of a reference start, and by what means it names that place.
struct Origin {
    start: ObjectId,
    notation: Notation,
}

struct Survey<'t> {
    graph: &'t Graph,
    other_files: &'t OtherFiles,
    resources: Vec<Resource>,
    by_uri: FxHashMap<(ObjectId, Vec<u8>), ObjectId>,
    /// The `$id`s of all files, for a reference that names one outside its own.
    by_uri_in_any_file: FxHashMap<Vec<u8>, ObjectId>,
    anchors: FxHashMap<(ObjectId, &'t [u8]), ObjectId>,
    /// For each object of the tree.
    references: Vec<Option<Reference>>,
}

pub fn read(rewrite: &mut Rewrite) {
    let tree = &rewrite.tree;
    let survey = Survey::of(tree);
    let ids: Vec<ObjectId> = tree.graph.ids().filter(|id| survey.references[id.index()].is_some()).collect();
    let targets = follow_all(&tree.graph, &ids, &[], |id| survey.route(id));
    let mut unfollowed = UnfollowedFiles::default();
    let (mut origins, mut dangling) = (Vec::with_capacity(ids.len()), Vec::new());
    for &id in &ids {
        let origin = survey.origin(id).map(|(origin, _)| origin);
        let file = if origin.is_none() { survey.file_of(id) } else { None };
        match &file {
            Some(FileTarget::NotAskedFor) => unfollowed.not_asked_for.add(&tree.graph, id, ""),
            Some(FileTarget::Unusable(reason)) => unfollowed.unusable.add(&tree.graph, id, reason),
            _ if origin.is_none() => dangling.push(id),
            _ => {}
        }
        origins.push(origin);
    }
    drop(survey);
    for ((id, target), origin) in ids.into_iter().zip(targets).zip(origins) {
        if let Some(Origin { start, notation }) = origin {
            rewrite.link(id, target, notation, start);
        } else if dangling.binary_search(&id).is_ok() {
            rewrite.link(id, Target::Missing, Notation::Pointer, ObjectId::NAMES);
        }
    }
    rewrite.has_unfollowed_files = unfollowed.not_asked_for.count > 0;
    rewrite.notes.extend(unfollowed.notes());
}

#[derive(Default)]
struct UnfollowedFiles {
    not_asked_for: Tally,
    unusable: Tally,
}

/// A number of references, and the first of them with what went wrong.
#[derive(Default)]
struct Tally {
    count: usize,
    first: String,
    reason: String,
}

impl Tally {
    fn add(&mut self, graph: &Graph, reference: ObjectId, reason: &str) {
        if self.count == 0 {
            self.first = quoted(graph.string_member(reference, "$ref").unwrap_or_default());
            self.reason = reason.to_owned();
        }
        self.count += 1;
    }
}

impl UnfollowedFiles {
    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let Tally { count: count @ 1.., first, .. } = &self.not_asked_for {
            let count = counted(*count, "reference");
            notes.push(format!("{count} to other files, such as {first}, stayed as data. --follow-files reads them."));
        }
        if let Tally { count: count @ 1.., first, reason } = &self.unusable {
            let count = counted(*count, "reference");
            notes.push(format!("{count} to files that were not read stayed as data, such as {first}: {reason}."));
        }
        notes
    }
}

impl<'t> Survey<'t> {
    fn of(tree: &'t Tree) -> Survey<'t> {
        let mut survey = Survey {
            graph: &tree.graph,
            other_files: &tree.other_files,
            resources: Vec::new(),
            by_uri: FxHashMap::default(),
            by_uri_in_any_file: FxHashMap::default(),
            anchors: FxHashMap::default(),
            references: vec![None; tree.graph.object_count()],
        };
        for root in tree.documents() {
            survey.document(root, 0);
        }
        for (&root, file) in tree.other_files.roots.iter().zip(1..) {
            survey.document(root, file);
        }
        survey
    }

    fn document(&mut self, root: ObjectId, file: usize) {
        let graph = self.graph;
        let id_key = base_key(graph, root).unwrap_or("$id");
        let ref_hides_id = ref_hides_id(graph, root);
        self.resources.push(Resource { root, document: root, file, uri: Vec::new() });
        // Each item is an object whose slots are being visited, so the stack grows with depth and not with width.
        let mut stack = Vec::new();
        let mut next = Some((root, KeyContext::of_root(graph, root), self.resources.len() - 1));
        loop {
            if let Some((id, context, mut resource)) = next.take() {
                if graph.kind(id) == Kind::Dict {
                    let text = graph.member(id, "$ref").filter(|&value| graph.string(value).is_some());
                    let is_hidden = ref_hides_id && text.is_some() && id != root;
                    if (context.has_keywords() && !is_hidden) || id == root {
                        resource = self.base(id, id_key, resource);
                    } else if context.is_free() {
                        // Outside a schema an `$id` can be referred to, but `#` stays the top of the file.
                        self.base(id, id_key, resource);
                    }
                    if context.has_keywords() || context.is_free() {
                        self.note_anchors(id, resource);
                    }
                    self.references[id.index()] = text.map(|text| Reference { text, resource: resource as u32 });
                }
                stack.push((id, context, resource, graph.items(id).iter()));
            }
            let Some((holder, context, resource, slots)) = stack.last_mut() else { return };
            // What a YAML alias holds is surveyed where its anchor is.
            next = slots.filter(|slot| !slot.value.is_reference()).find_map(|slot| {
                let held = slot.value.as_object()?;
                let inner = context.within(graph, *holder, graph.text(slot.key), held);
                (!inner.is_literal()).then_some((held, inner, *resource))
            });
            if next.is_none() {
                stack.pop();
            }
        }
    }

    fn note_anchors(&mut self, id: ObjectId, resource: usize) {
        for key in ["$anchor", "$dynamicAnchor"] {
            if let Some(name) = self.graph.string_member(id, key) {
                self.anchors.entry((self.resources[resource].root, name)).or_insert(id);
            }
        }
    }

    /// Notes a schema's `$id`, and returns the resource that the schema's contents are in.
    fn base(&mut self, id: ObjectId, id_key: &str, mut resource: usize) -> usize {
        let Some((address, anchor)) = self.graph.string_member(id, id_key).map(split_fragment) else { return resource };
        let Resource { document, file, uri: base, .. } = &self.resources[resource];
        let (document, file, uri) = (*document, *file, join(base, address));
        if !address.is_empty() && uri.len() <= LONGEST_URI {
            self.by_uri.entry((document, uri.clone())).or_insert(id);
            if !self.other_files.roots.is_empty() && !is_path(&uri) {
                self.by_uri_in_any_file.entry(uri.clone()).or_insert(id);
            }
            self.resources.push(Resource { root: id, document, file, uri });
            resource = self.resources.len() - 1;
        }
        if !anchor.is_empty() {
            self.anchors.entry((self.resources[resource].root, anchor)).or_insert(id);
        }
        resource
    }

    /// What became of the file that a reference names, if it names one.
    fn file_of(&self, id: ObjectId) -> Option<FileTarget> {
        let Reference { text, resource } = self.references[id.index()]?;
        let (address, _) = split_fragment(self.graph.text(text));
        self.other_files.targets.get(&(self.resources[resource as usize].file, address.to_vec())).cloned()
    }

    fn route(&self, id: ObjectId) -> Option<Route<'t>> {
        let (origin, pointer) = self.origin(id)?;
        Some(Route { start: origin.start, steps: pointer_steps(pointer)? })
    }

    /// Also returns the pointer that leads on from there, which is empty after an anchor.
    fn origin(&self, id: ObjectId) -> Option<(Origin, &'t [u8])> {
        let Reference { text, resource } = self.references[id.index()]?;
        let resource = &self.resources[resource as usize];
        let (address, fragment) = split_fragment(self.graph.text(text));
        let (root, notation) = match address {
            [] => (resource.root, Notation::Pointer),
            _ => self.addressed(id, resource, address)?,
        };
        if matches!(fragment, [] | [b'/', ..] | [b'%', b'2', b'f' | b'F', ..]) {
            return Some((Origin { start: root, notation }, fragment));
        }
        let name: Vec<u8> = percent_decode(fragment).collect();
        let start = *self.anchors.get(&(root, &name[..]))?;
        let notation = if notation == Notation::OtherFile { notation } else { Notation::Identifier };
        Some((Origin { start, notation }, &[]))
    }

    /// An `$id` in the same document comes before a file of that name.
    fn addressed(&self, id: ObjectId, resource: &Resource, address: &[u8]) -> Option<(ObjectId, Notation)> {
        let key = (resource.document, join(&resource.uri, address));
        if let Some(&root) = self.by_uri.get(&key) {
            return Some((root, Notation::Identifier));
        }
        match self.file_of(id) {
            Some(FileTarget::Document) if resource.file == 0 => Some((resource.document, Notation::OwnFile)),
            Some(FileTarget::Document) => Some((self.resources[0].document, Notation::OtherFile)),
            Some(FileTarget::Read(root)) => Some((root, Notation::OtherFile)),
            _ => Some((*self.by_uri_in_any_file.get(&key.1)?, Notation::OtherFile)),
        }
    }
}
