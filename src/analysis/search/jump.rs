//! The paths that best match a fuzzy query.

use std::cmp::Reverse;
use std::fmt::Write;
use std::ops::ControlFlow;

use super::fuzzy::Fuzzy;
use super::index::SearchIndex;
use super::walk::Walk;
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::{Graph, ObjectId, Path, Progress, Tag, Value, Via};

const BEST: usize = 100;
/// Only this much of the end of a path is matched, so that depth costs nothing.
const MATCHED_BYTES: usize = 240;
const KEY_BYTES: usize = 80;
const SLOTS_BETWEEN_REPORTS: usize = 1 << 14;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub path: Path,
    /// The path as it was matched, which is shortened where it is long.
    pub text: String,
    /// Lower is better: by score, then by depth.
    rank: (Reverse<i64>, usize),
}

/// Tries one path to each slot. `report` gets the best so far, from time to time and at the end.
pub fn closest_paths(
    graph: &Graph,
    referrers: &Referrers,
    index: &SearchIndex,
    query: &str,
    progress: &Progress,
    report: impl Fn(&[Candidate]),
) {
    let fuzzy = Fuzzy::new(query);
    let mut best: Vec<Candidate> = Vec::new();
    let (mut text, mut starts, mut trail) = (String::new(), Vec::new(), Vec::new());
    let (mut slots, mut objects, mut improved) = (0, 0, false);
    let visit = |depth: usize, holder, via, value: Value| {
        text.truncate(starts.get(depth).copied().unwrap_or(text.len()));
        starts.truncate(depth);
        trail.truncate(depth);
        starts.push(text.len());
        trail.push(via);
        write_hop(&mut text, graph, holder, via);
        let start = (text.len().saturating_sub(MATCHED_BYTES)..).find(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let score = (!graph.is_class_hop(holder, via)).then(|| fuzzy.score(&text[start..])).flatten();
        if let Some(rank) = score.map(|score| (Reverse(score), depth)) {
            let place = best.partition_point(|candidate| candidate.rank <= rank);
            if place < BEST {
                best.insert(place, Candidate { path: Path(trail.clone()), text: text[start..].to_owned(), rank });
                best.truncate(BEST);
                improved = true;
            }
        }
        (slots, objects) = (slots + 1, objects + usize::from(value.as_object().is_some()));
        if slots % SLOTS_BETWEEN_REPORTS == 0 {
            progress.set(objects, graph.object_count());
            if std::mem::take(&mut improved) {
                report(&best);
            }
        }
        if progress.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    Walk { graph, referrers, at_definition: &index.referred_to }.run(|_| true, visit);
    report(&best);
}

/// Much like the hop's part of a path, but quick rather than exact.
fn write_hop(text: &mut String, graph: &Graph, holder: ObjectId, via: Via) {
    let mut write_key = |before, key: Value, after| {
        let key = &graph.text(key)[..graph.text(key).len().min(KEY_BYTES)];
        text.push_str(before);
        match std::str::from_utf8(key) {
            Ok(plain) if key.iter().all(|byte| (b' '..=b'~').contains(byte)) => text.push_str(plain),
            _ => text.push_str(&printable(key)),
        }
        text.push_str(after);
    };
    let _ = match via {
        Via::Attr(index) => {
            return write_key(
                if holder == ObjectId::NAMES { "" } else { "." },
                graph.attrs(holder)[index as usize].key,
                "",
            );
        }
        Via::Item(index) if graph.kind(holder).has_keys() => match graph.items(holder)[index as usize].key {
            key if key.tag() == Tag::Str => return write_key("['", key, "']"),
            key => write!(text, "[{}]", graph.preview(key, KEY_BYTES)),
        },
        Via::Item(index) => write!(text, "[{index}]"),
        Via::Key(index) => write!(text, ".keys()[{index}]"),
        Via::Class | Via::Result => write!(text, ".__class__"),
    };
}
