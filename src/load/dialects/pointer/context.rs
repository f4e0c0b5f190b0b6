//! What the keys of an object in a schema or an API description mean. That depends on the way to the object: `default`
//! is a keyword in a schema, and a name like any other among its `properties` or among an API's `servers`.

use crate::graph::{Graph, Kind, ObjectId, Value};
use crate::load::tree::Json;

/// The key that gives a part of this top-level value a base URI of its own, if it is a schema.
pub fn base_key(graph: &Graph, root: ObjectId) -> Option<&'static str> {
    let is_old = ["draft-03", "draft-04"].iter().any(|draft| schema_uri_has(graph, root, draft));
    looks_like_schema(graph, root).then_some(if is_old { "id" } else { "$id" })
}

/// Whether a top-level value says that it is a schema or an API description.
pub fn declares_schema(graph: &Graph, root: ObjectId) -> bool {
    declared_api(graph, root).is_some() || schema_uri_has(graph, root, "json-schema.org")
}

/// Whether a top-level value is laid out as a schema, so that keys such as `default` are keywords.
pub fn looks_like_schema(graph: &Graph, root: ObjectId) -> bool {
    declares_schema(graph, root)
        || ["$defs", "definitions", "properties", "components"].into_iter().any(|key| has_dict(graph, root, key))
}

/// Up to draft 7, an `$id` beside a `$ref` is ignored.
pub fn ref_hides_id(graph: &Graph, root: ObjectId) -> bool {
    schema_uri_has(graph, root, "draft-0")
}

fn schema_uri_has(graph: &Graph, root: ObjectId, part: &str) -> bool {
    graph.string_member(root, "$schema").is_some_and(|uri| memchr::memmem::find(uri, part.as_bytes()).is_some())
}

fn has_dict(graph: &Graph, holder: ObjectId, key: &str) -> bool {
    graph.member(holder, key).is_some_and(|value| graph.of_kind(value, Kind::Dict).is_some())
}

#[derive(Clone, Copy, PartialEq)]
enum Specification {
    Swagger,
    OpenApi,
    AsyncApi,
}

fn declared_api(graph: &Graph, root: ObjectId) -> Option<Specification> {
    let apis = [
        ("swagger", Specification::Swagger),
        ("openapi", Specification::OpenApi),
        ("asyncapi", Specification::AsyncApi),
    ];
    apis.into_iter().find(|(key, _)| graph.member(root, key).is_some_and(Value::has_text)).map(|(_, api)| api)
}

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// The file is no schema: only `$ref` means anything.
    Free,
    /// The keywords of a schema.
    Schema,
    /// Names of the author's choice, each for a schema.
    SchemaNames,
    /// The fields of a part of an API that is no schema, such as an operation.
    ApiFields,
    /// Names of the author's choice, each for such a part.
    ApiNames,
    /// The sections of `components`, each a map of names.
    Components,
    /// OpenAPI 3's map of examples, and one of them.
    ExampleNames,
    Example,
    /// Literal data, in which a `$ref` is data too.
    Literal,
}

#[derive(Clone, Copy)]
pub struct KeyContext {
    meaning: Meaning,
    api: Option<Specification>,
}

impl KeyContext {
    pub fn of_root(graph: &Graph, root: ObjectId) -> KeyContext {
        let api = declared_api(graph, root);
        let meaning = match api {
            Some(_) => Meaning::ApiFields,
            None if has_dict(graph, root, "components") && !declares_schema(graph, root) => Meaning::ApiFields,
            None if looks_like_schema(graph, root) => Meaning::Schema,
            None => Meaning::Free,
        };
        KeyContext { meaning, api }
    }

    pub fn is_free(self) -> bool {
        self.meaning == Meaning::Free
    }

    pub fn is_literal(self) -> bool {
        self.meaning == Meaning::Literal
    }

    /// Whether `$id` and `$anchor` are keywords here.
    pub fn has_keywords(self) -> bool {
        matches!(self.meaning, Meaning::Schema | Meaning::ApiFields)
    }

    /// Whether the keys are names of the author's choice, so that even `$ref` may be one.
    pub fn has_names(self) -> bool {
        matches!(self.meaning, Meaning::SchemaNames | Meaning::ApiNames | Meaning::ExampleNames)
    }

    /// The context of `held`, which stands under `key` in `holder`. The key of an element is empty.
    pub fn within(self, graph: &Graph, holder: ObjectId, key: &[u8], held: ObjectId) -> KeyContext {
        let is_dict = graph.kind(held) == Kind::Dict;
        let meaning = match (self.meaning, key) {
            (Meaning::Free, _) => Meaning::Free,
            (Meaning::Literal | Meaning::Example, _) => Meaning::Literal,
            (Meaning::SchemaNames, _) => Meaning::Schema,
            (Meaning::ApiNames, _) => Meaning::ApiFields,
            (Meaning::ExampleNames, _) => Meaning::Example,
            (Meaning::Components, b"schemas") => Meaning::SchemaNames,
            (Meaning::Components, b"examples") => Meaning::ExampleNames,
            (Meaning::Components, _) => Meaning::ApiNames,
            (_, b"example" | b"x-example") => Meaning::Literal,
            (_, b"examples") if is_dict && self.api != Some(Specification::Swagger) => Meaning::ExampleNames,
            (_, b"examples") => Meaning::Literal,
            (_, b"properties" | b"patternProperties" | b"definitions" | b"$defs" | b"schemas")
            | (_, b"dependentSchemas" | b"dependencies")
                if is_dict =>
            {
                Meaning::SchemaNames
            }
            (_, b"components") if is_dict => Meaning::Components,
            (_, b"const" | b"enum" | b"default") if self.describes_a_value(graph, holder) => Meaning::Literal,
            (Meaning::ApiFields, b"headers") if self.api == Some(Specification::AsyncApi) => Meaning::Schema,
            (_, b"responses") if is_dict => Meaning::ApiNames,
            (Meaning::Schema, _) | (_, b"schema" | b"payload" | b"items") => Meaning::Schema,
            (_, b"parameters" | b"headers" | b"links" | b"callbacks" | b"paths" | b"webhooks" | b"content")
            | (_, b"encoding" | b"variables" | b"channels" | b"messages" | b"servers" | b"operations")
            | (_, b"securityDefinitions")
                if is_dict =>
            {
                Meaning::ApiNames
            }
            _ => Meaning::ApiFields,
        };
        KeyContext { meaning, ..self }
    }

    /// Swagger's parameters and headers have a schema's keywords among their own fields.
    fn describes_a_value(self, graph: &Graph, holder: ObjectId) -> bool {
        self.meaning == Meaning::Schema || ["type", "in"].iter().any(|key| graph.string_member(holder, key).is_some())
    }
}
