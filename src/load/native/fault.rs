//! A mistake in a file of our format, tied to the JSON that holds it.

use serde::de::DeserializeOwned;

use crate::graph::python_text::printable;
use crate::graph::{Graph, Kind, ObjectId, Tag, Value};
use crate::load::error::LoadError;
use crate::load::scan::offset_of;

/// No record of ours nests deeper, and it bounds the recursion that reads one.
const RECORD_DEPTH: usize = 6;

pub type Checked<T> = Result<T, Fault>;

pub struct Fault {
    holder: ObjectId,
    value: Value,
    message: String,
}

impl Fault {
    pub fn new(object: ObjectId, message: impl Into<String>) -> Fault {
        Fault::at(object, Value::NONE, message)
    }

    /// Points at `value` where the text shows its place, and otherwise at its holder.
    pub fn at(holder: ObjectId, value: Value, message: impl Into<String>) -> Fault {
        Fault { holder, value, message: message.into() }
    }

    pub fn into_error(self, json: &Graph) -> LoadError {
        let offset = match json.source_range(self.value) {
            Some(range) => range.start - usize::from(self.value.tag() == Tag::Str),
            None => offset_of(json.source(), self.value.as_object().unwrap_or(self.holder)),
        };
        LoadError::at(json.source(), offset, self.message)
    }
}

/// Reads a small record that holds no objects of the graph, such as a `Detail`.
pub fn record<T: DeserializeOwned>(json: &Graph, holder: ObjectId, value: Value, what: &str) -> Checked<T> {
    serde_json::from_value(to_serde(json, value, RECORD_DEPTH)).map_err(|error| {
        let reason: String = printable(error.to_string()).chars().take(200).collect();
        Fault::at(holder, value, format!("\"{what}\" is not valid: {reason}"))
    })
}

fn to_serde(json: &Graph, value: Value, depth: usize) -> serde_json::Value {
    match (value.as_object(), value.tag()) {
        (Some(id), _) if depth > 0 => {
            let entries = json.items(id).iter().map(|slot| (slot.key, to_serde(json, slot.value, depth - 1)));
            match json.kind(id) {
                Kind::List => entries.map(|(_, value)| value).collect(),
                _ => entries.map(|(key, value)| (json.text_lossy(key), value)).collect(),
            }
        }
        (_, Tag::True | Tag::False) => (value.tag() == Tag::True).into(),
        (_, Tag::Str) => json.text_lossy(value).into(),
        _ => serde_json::from_slice(json.text(value)).unwrap_or_default(),
    }
}
