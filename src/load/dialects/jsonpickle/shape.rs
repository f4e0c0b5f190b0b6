//! What a list or object of a jsonpickle file stands for, going by its tags.

use crate::graph::{Graph, Kind, ObjectId, Value};
use crate::load::tree::Json;

/// A tag with the wrong sort of value is no tag, and leaves a plain dict.
#[derive(Clone, Copy)]
pub enum Shape {
    List,
    Dict,
    Id(usize),
    /// A tuple or a set, and the list of its members.
    Members(Kind, ObjectId),
    Type(Value),
    Function(Value),
    Base64(Value),
    Base85(Value),
    /// `py/mod`, or the older `py/repr`.
    Module(Value),
    /// Holds the name of the class.
    Object(Value),
    /// Holds the list of callable, arguments, state, list items and dict items.
    Reduce(ObjectId),
}

pub fn shape(graph: &Graph, id: ObjectId) -> Shape {
    if graph.kind(id) == Kind::List {
        return Shape::List;
    }
    let slots = graph.items(id);
    let tagged = slots.iter().find_map(|slot| {
        let string = graph.string(slot.value).map(|_| slot.value);
        let list = graph.of_kind(slot.value, Kind::List);
        match graph.string(slot.key)?.strip_prefix(b"py/")? {
            b"object" if graph.list_member(id, "py/reduce").is_none() => string.map(Shape::Object),
            b"reduce" => list.filter(|&list| !graph.items(list).is_empty()).map(Shape::Reduce),
            _ if slots.len() > 1 => None,
            b"id" => graph.natural(slot.value).map(Shape::Id),
            b"tuple" => list.map(|list| Shape::Members(Kind::Tuple, list)),
            b"set" => list.map(|list| Shape::Members(Kind::Set, list)),
            b"type" => string.map(Shape::Type),
            b"function" => string.map(Shape::Function),
            b"b64" => string.map(Shape::Base64),
            b"b85" => string.map(Shape::Base85),
            b"mod" | b"repr" => string.map(Shape::Module),
            _ => None,
        }
    });
    tagged.unwrap_or(Shape::Dict)
}

pub fn leads_with_tag(graph: &Graph, id: ObjectId) -> bool {
    graph.items(id).first().is_some_and(|slot| graph.text(slot.key).starts_with(b"py/"))
}
