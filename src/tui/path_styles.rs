//! A path as other JSON tools write it.

use crate::graph::{Graph, Kind, ObjectId, Path, Tag, Via};

enum Segment {
    Key(String),
    Index(u32),
}

/// The way through the plain JSON value, which is `data` if there is such a name, and otherwise all the names.
fn segments(graph: &Graph, path: &Path) -> Result<Vec<Segment>, &'static str> {
    let mut segments = Vec::new();
    for (holder, via, _) in path.hops(graph) {
        let key = match via {
            Via::Attr(index) => graph.attrs(holder)[index as usize].key,
            Via::Item(index) if graph.kind(holder).has_keys() => graph.items(holder)[index as usize].key,
            Via::Item(index) if graph.kind(holder) != Kind::Class => {
                segments.push(Segment::Index(index));
                continue;
            }
            _ => return Err("this path has no form in JSON"),
        };
        if holder != ObjectId::NAMES || graph.text(key) != b"data" {
            segments.push(Segment::Key(if key.tag() == Tag::Str {
                graph.text_lossy(key).into()
            } else {
                graph.shown(key)
            }));
        }
    }
    Ok(segments)
}

pub fn pointer(graph: &Graph, path: &Path) -> Result<String, &'static str> {
    let write = |segment| match segment {
        Segment::Key(key) => format!("/{}", key.replace('~', "~0").replace('/', "~1")),
        Segment::Index(index) => format!("/{index}"),
    };
    Ok(segments(graph, path)?.into_iter().map(write).collect())
}

pub fn jq(graph: &Graph, path: &Path) -> Result<String, &'static str> {
    let is_bare = |key: &str| {
        key.starts_with(|c: char| !c.is_ascii_digit()) && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let write = |segment| match segment {
        Segment::Key(key) if is_bare(&key) => format!(".{key}"),
        Segment::Key(key) => format!("[{}]", serde_json::Value::String(key)),
        Segment::Index(index) => format!("[{index}]"),
    };
    let text: String = segments(graph, path)?.into_iter().map(write).collect();
    Ok(if text.starts_with('.') { text } else { format!(".{text}") })
}
