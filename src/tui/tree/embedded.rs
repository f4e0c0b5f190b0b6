//! JSON inside a string. Unfolding it reads it into a graph of its own, which is only for looking at.

use std::sync::Arc;

use crate::graph::{Graph, ObjectId, Progress, Tag, Value};
use crate::load::{Dialect, LoadOptions, load};

/// A longer string is judged by its two ends alone until it is unfolded, since rows are worked out for each frame.
const CHECKED_BYTES: usize = 16 << 10;

pub struct Embedded {
    /// The string that was read.
    text: Arc<Vec<u8>>,
    pub graph: Graph,
    pub root: ObjectId,
}

impl Embedded {
    /// None unless the value is a string that holds a JSON array or object with something in it.
    pub fn read(graph: &Graph, value: Value) -> Option<Embedded> {
        let text = Arc::new(bracketed(graph, value)?.to_vec());
        let options = LoadOptions { dialect: Dialect::Plain, ..LoadOptions::default() };
        let graph = load(text.clone(), &options, &Progress::default()).ok()?.graph;
        let root = graph.attr(ObjectId::NAMES, "data")?.as_object()?;
        Some(Embedded { text, graph, root })
    }

    /// Whether the value is still the string that was read.
    pub fn is_of(&self, graph: &Graph, value: Value) -> bool {
        bracketed(graph, value) == Some(&self.text)
    }
}

/// Whether the row of this value should offer to unfold.
pub fn looks_like_json(graph: &Graph, value: Value) -> bool {
    bracketed(graph, value)
        .is_some_and(|text| text.len() > CHECKED_BYTES || serde_json::from_slice::<serde::de::IgnoredAny>(text).is_ok())
}

fn bracketed(graph: &Graph, value: Value) -> Option<&[u8]> {
    let text = graph.text(value).trim_ascii();
    let ([b'{', inside @ .., b'}'] | [b'[', inside @ .., b']']) = text else { return None };
    (value.tag() == Tag::Str && !inside.trim_ascii_start().is_empty()).then_some(text)
}
