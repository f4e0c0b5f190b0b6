//! Unit tests of the analyses, a file for each subject.

mod alignment;
mod compare;
mod diff;
mod members;
mod referrers;
mod sharing;
mod sizes;

use crate::graph::{Graph, Kind, ObjectId, Part, Slot, Tag, Value};

/// A graph with this tree under the name `data`.
pub fn graph_of(data: &serde_json::Value) -> Graph {
    let mut graph = Graph::default();
    let root = add_json(&mut graph, data);
    graph.push_attr(ObjectId::NAMES, "data", root);
    graph
}

fn add_json(graph: &mut Graph, json: &serde_json::Value) -> Value {
    use serde_json::Value as Json;
    let (kind, slots): (Kind, Vec<Slot>) = match json {
        Json::Null => return Value::NONE,
        Json::Bool(flag) => return Value::bool(*flag),
        Json::Number(number) => {
            return graph.add_text(if number.is_f64() { Tag::Float } else { Tag::Int }, number.to_string().as_bytes());
        }
        Json::String(text) => return graph.add_str(text),
        Json::Array(elements) => {
            (Kind::List, elements.iter().map(|element| Slot::element(add_json(graph, element))).collect())
        }
        Json::Object(entries) => {
            let slot = |(key, value): (&String, _)| Slot { key: graph.add_str(key), value: add_json(graph, value) };
            (Kind::Dict, entries.iter().map(slot).collect())
        }
    };
    let id = graph.add_object(kind);
    graph.set_slots(id, Part::Items, &slots);
    id.into()
}
