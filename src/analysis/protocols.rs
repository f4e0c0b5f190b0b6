//! Which of Python's operations an object supports, judged from its type as Python does.

use crate::graph::{Graph, ObjectId, Role, Stored, Tag};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Protocol {
    /// Such as `len(x)`.
    pub operation: &'static str,
    pub supported: bool,
    /// The methods that provide it, or those that are missing.
    pub methods: String,
}

/// Empty when the object's class is known by name only.
pub fn protocols(graph: &Graph, id: ObjectId) -> Vec<Protocol> {
    if graph.kind(id).is_scope() || graph.class(id).is_some_and(|class| graph.is_bare(class)) {
        return Vec::new();
    }
    let all_of = |operation, methods: &[&str]| {
        let missing: Vec<&str> = methods.iter().copied().filter(|method| !provides(graph, id, method)).collect();
        let supported = missing.is_empty();
        Protocol { operation, supported, methods: if supported { methods } else { &missing }.join(" and ") }
    };
    let by_index = graph.find_in_type(id, b"__iter__").is_none() && provides(graph, id, "__getitem__");
    let reflected = !provides(graph, id, "__lt__") && provides(graph, id, "__gt__");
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

/// Whether the object's type has the method, and has not set it to None.
pub fn provides(graph: &Graph, id: ObjectId, method: &str) -> bool {
    graph.find_in_type(id, method.as_bytes()).is_some_and(|member| match member.stored {
        Stored::Attr(_, value) => value.tag() != Tag::None,
        Stored::Described(described) => described.role != Role::Disabled,
    })
}
