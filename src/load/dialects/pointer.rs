//! JSON Pointer references, with the anchors and base URIs of JSON Schema and OpenAPI.

use std::sync::LazyLock;

use percent_encoding::percent_decode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rewrite::Rewrite;
use super::uri::{join, split_fragment};
use crate::graph::{Graph, Kind, Notation, ObjectId, Value};
use crate::load::links::{Route, follow_all, pointer_steps};
use crate::load::tree::Json;

/// Relative `$id`s grow as they nest. One that comes out longer than this sets no base.
const LONGEST_URI: usize = 2048;

/// Whether a keyword's value maps names of the author's choice to schemas, or to other parts of an API.
pub fn holds_names(keyword: &[u8]) -> bool {
    static KEYWORDS: LazyLock<FxHashSet<&[u8]>> = LazyLock::new(|| {
        let keywords = "properties patternProperties definitions $defs dependentSchemas dependencies schemas \
            responses parameters headers requestBodies securitySchemes links callbacks pathItems paths webhooks \
            content encoding variables channels messages";
        keywords.split(' ').map(str::as_bytes).collect()
    });
    KEYWORDS.contains(keyword)
}

/// The key that gives a part of this top-level value a base URI of its own, if it is a schema.
pub fn base_key(graph: &Graph, root: ObjectId) -> Option<&'static str> {
    let is_old = ["draft-03", "draft-04"].iter().any(|draft| schema_uri_has(graph, root, draft));
    looks_like_schema(graph, root).then_some(if is_old { "id" } else { "$id" })
}

/// Whether a top-level value says that it is a schema or an API description.
pub fn declares_schema(graph: &Graph, root: ObjectId) -> bool {
    let is_version = |key: &&str| graph.member(root, key).is_some_and(Value::has_text);
    ["openapi", "swagger", "asyncapi"].iter().any(is_version) || schema_uri_has(graph, root, "json-schema.org")
}

fn schema_uri_has(graph: &Graph, root: ObjectId, part: &str) -> bool {
    graph.string_member(root, "$schema").is_some_and(|uri| memchr::memmem::find(uri, part.as_bytes()).is_some())
}

/// Whether a top-level value is laid out as a schema, so that keys such as `default` are keywords.
pub fn looks_like_schema(graph: &Graph, root: ObjectId) -> bool {
    let has = |key: &str| graph.member(root, key).is_some_and(|value| graph.of_kind(value, Kind::Dict).is_some());
    declares_schema(graph, root) || ["$defs", "definitions", "properties", "components"].into_iter().any(has)
}

/// What the keys of an object mean.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    /// The file is no schema: only `$ref` means anything.
    Free,
    Keywords,
    Names,
    /// OpenAPI 3's map of examples, and one of them.
    Examples,
    Example,
}

/// The rules that a top-level value's version sets.
#[derive(Clone, Copy)]
struct Rules {
    id_key: &'static str,
    /// Up to draft 7, an `$id` beside a `$ref` is ignored.
    ref_hides_id: bool,
    is_swagger: bool,
}

/// A schema with a base URI of its own, at which `#` starts.
struct Resource {
    root: ObjectId,
    document: ObjectId,
    uri: Vec<u8>,
}

#[derive(Default)]
struct Survey<'t> {
    resources: Vec<Resource>,
    by_uri: FxHashMap<(ObjectId, Vec<u8>), ObjectId>,
    anchors: FxHashMap<(ObjectId, &'t [u8]), ObjectId>,
    /// Each dict with a `$ref`, the value of that key, and the resource it is in. In rising order.
    references: Vec<(ObjectId, Value, usize)>,
}

pub fn read(rewrite: &mut Rewrite) {
    let graph = &rewrite.tree.graph;
    let mut survey = Survey::default();
    rewrite.tree.documents().into_iter().for_each(|root| survey.document(graph, root));
    survey.references.sort_by_key(|&(id, ..)| id);
    let references: Vec<ObjectId> = survey.references.iter().map(|&(id, ..)| id).collect();
    let targets = follow_all(graph, &references, &[], |id| survey.route(graph, id));
    for (id, target) in references.into_iter().zip(targets) {
        rewrite.link(id, target, Notation::Pointer, ObjectId::NAMES);
    }
}

impl<'t> Survey<'t> {
    fn document(&mut self, graph: &'t Graph, root: ObjectId) {
        let rules = Rules {
            id_key: base_key(graph, root).unwrap_or("$id"),
            ref_hides_id: schema_uri_has(graph, root, "draft-0"),
            is_swagger: graph.member(root, "swagger").is_some(),
        };
        self.resources.push(Resource { root, document: root, uri: Vec::new() });
        let context = if looks_like_schema(graph, root) { Context::Keywords } else { Context::Free };
        let mut pending = vec![(root, context, self.resources.len() - 1)];
        while let Some((id, context, mut resource)) = pending.pop() {
            if graph.kind(id) == Kind::Dict {
                let reference = graph.member(id, "$ref").filter(|&value| graph.string(value).is_some());
                let is_hidden = rules.ref_hides_id && reference.is_some() && id != root;
                if (context == Context::Keywords && !is_hidden) || id == root {
                    resource = self.base(graph, id, rules.id_key, resource);
                } else if context == Context::Free {
                    // Outside a schema an `$id` can be referred to, but `#` stays the top of the file.
                    self.base(graph, id, rules.id_key, resource);
                }
                if matches!(context, Context::Keywords | Context::Free) {
                    for name in ["$anchor", "$dynamicAnchor"].iter().filter_map(|key| graph.string_member(id, key)) {
                        self.anchors.entry((self.resources[resource].root, name)).or_insert(id);
                    }
                }
                self.references.extend(reference.map(|written| (id, written, resource)));
            }
            for slot in graph.items(id).iter().rev() {
                let Some(held) = slot.value.as_object() else { continue };
                let inner = context.within(graph.text(slot.key), graph.kind(held), rules);
                pending.extend(inner.map(|inner| (held, inner, resource)));
            }
        }
    }

    /// Notes a schema's `$id`, and returns the resource that the schema's contents are in.
    fn base(&mut self, graph: &'t Graph, id: ObjectId, id_key: &str, mut resource: usize) -> usize {
        let Some((address, anchor)) = graph.string_member(id, id_key).map(split_fragment) else { return resource };
        let Resource { document, uri: base, .. } = &self.resources[resource];
        let (document, uri) = (*document, join(base, address));
        if !address.is_empty() && uri.len() <= LONGEST_URI {
            self.by_uri.entry((document, uri.clone())).or_insert(id);
            self.resources.push(Resource { root: id, document, uri });
            resource = self.resources.len() - 1;
        }
        if !anchor.is_empty() {
            self.anchors.entry((self.resources[resource].root, anchor)).or_insert(id);
        }
        resource
    }

    fn route(&self, graph: &'t Graph, id: ObjectId) -> Option<Route<'t>> {
        let (_, written, resource) = self.references[self.references.binary_search_by_key(&id, |&(id, ..)| id).ok()?];
        let resource = &self.resources[resource];
        let (address, fragment) = split_fragment(Some(graph.text(written)).filter(|text| !text.is_empty())?);
        let root = match address {
            [] => resource.root,
            _ => *self.by_uri.get(&(resource.document, join(&resource.uri, address)))?,
        };
        pointer_steps(fragment).map(|steps| Route { start: root, steps }).or_else(|| {
            let name: Vec<u8> = percent_decode(fragment).collect();
            Some(Route { start: *self.anchors.get(&(root, &name[..]))?, steps: Vec::new() })
        })
    }
}

impl Context {
    /// The context of what stands under `key`. None where it is literal data.
    fn within(self, key: &[u8], kind: Kind, rules: Rules) -> Option<Context> {
        match (self, key) {
            (Context::Free, _) => Some(Context::Free),
            (Context::Names, _) => Some(Context::Keywords),
            (Context::Examples, _) => Some(Context::Example),
            (Context::Example, _) | (_, b"const" | b"enum" | b"default" | b"example" | b"x-example") => None,
            (_, b"examples") => (kind == Kind::Dict && !rules.is_swagger).then_some(Context::Examples),
            _ if kind == Kind::Dict && holds_names(key) => Some(Context::Names),
            _ => Some(Context::Keywords),
        }
    }
}
