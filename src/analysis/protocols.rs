//! Which of Python's operations an object supports, judged from its type as Python does.

use crate::graph::python_text::printable;
use crate::graph::{ClassMember, Graph, Kind, ObjectId, Role, Stored, Tag, builtin_members};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Protocol {
    /// Such as `len(x)`.
    pub operation: &'static str,
    pub supported: bool,
    /// The methods that provide it, or those that are missing.
    pub methods: String,
}

/// The protocols of one thing, and words that say which thing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub heading: String,
    pub note: String,
    pub protocols: Vec<Protocol>,
}

/// One summary for an instance, and none when its class is known by name only.
///
/// A class gets two. Its own methods serve its instances, while what can be done to the class itself is up to its
/// metaclass.
pub fn summaries(graph: &Graph, id: ObjectId) -> Vec<Summary> {
    let own = protocols(graph, id);
    let summary = |heading: &str, note, protocols| Summary { heading: heading.to_owned(), note, protocols };
    let mut found = Vec::new();
    if graph.kind(id) != Kind::Class {
        found.push(summary("Protocols", String::new(), own));
    } else {
        if !graph.mro(id).any(|class| graph.is_bare(class)) {
            let of_instances = judge(&|name| graph.find_in_class(id, name.as_bytes()).or_else(|| of_object(name)));
            found.push(summary("Protocols of its instances", String::new(), of_instances));
        }
        let note = format!("from its metaclass, {}", printable(graph.type_name(id.into())));
        found.push(summary("Protocols of the class itself", note, own));
    }
    found.retain(|summary| !summary.protocols.is_empty());
    found
}

/// What can be done to the object itself. Empty when its class is known by name only.
fn protocols(graph: &Graph, id: ObjectId) -> Vec<Protocol> {
    if graph.kind(id).is_scope() || graph.class(id).is_some_and(|class| graph.is_bare(class)) {
        return Vec::new();
    }
    judge(&|name| graph.find_in_type(id, name.as_bytes()))
}

/// Whether the object's type has the method, and has not set it to None.
pub fn provides(graph: &Graph, id: ObjectId, method: &str) -> bool {
    graph.find_in_type(id, method.as_bytes()).is_some_and(is_enabled)
}

/// `find` looks a method up where Python would.
fn judge<'g>(find: &dyn Fn(&str) -> Option<ClassMember<'g>>) -> Vec<Protocol> {
    let has = |method: &str| find(method).is_some_and(is_enabled);
    let all_of = |operation, methods: &[&str]| {
        let missing: Vec<&str> = methods.iter().copied().filter(|method| !has(method)).collect();
        let supported = missing.is_empty();
        Protocol { operation, supported, methods: if supported { methods } else { &missing }.join(" and ") }
    };
    let by_index = find("__iter__").is_none() && has("__getitem__");
    let reflected = !has("__lt__") && has("__gt__");
    vec![
        all_of("len(x)", &["__len__"]),
        all_of("for, *x", &[if by_index { "__getitem__" } else { "__iter__" }]),
        all_of("x[k]", &["__getitem__"]),
        all_of("x[k] = v", &["__setitem__"]),
        all_of("**x", &["keys", "__getitem__"]),
        all_of("x()", &["__call__"]),
        all_of("hash(x)", &["__hash__"]),
        all_of("x < y", &[if reflected { "__gt__" } else { "__lt__" }]),
    ]
}

/// What every instance inherits from `object`.
fn of_object(name: &str) -> Option<ClassMember<'static>> {
    let member = builtin_members(Kind::Instance).iter().find(|member| member.name == name)?;
    Some(ClassMember { owner: None, stored: Stored::Described(member) })
}

fn is_enabled(member: ClassMember<'_>) -> bool {
    match member.stored {
        Stored::Attr(_, value) => value.tag() != Tag::None,
        Stored::Described(described) => described.role != Role::Disabled,
    }
}
