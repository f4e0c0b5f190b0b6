//! The paths that best match a fuzzy query.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Write;
use std::ops::ControlFlow;

use super::fuzzy::Fuzzy;
use super::index::SearchIndex;
use super::ranking::{KeyMatch, Ranker};
use super::trails::{StoredPath, Trails};
use super::walk::Walk;
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::{Graph, ObjectId, Path, Progress, Tag, Value, Via};

const BEST: usize = 100;
/// A fuzzy score costs a thousand times as much as a step of the walk, so only this many paths get one.
const SHORTLIST: usize = 300;
/// Only this much of the end of a path is matched, so that depth costs nothing.
const MATCHED_BYTES: usize = 320;
const KEY_BYTES: usize = 200;
const SLOTS_BETWEEN_REPORTS: usize = 1 << 19;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub path: Path,
    /// The path as it was matched, which is shortened where it is long.
    pub text: String,
}

/// Lower is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    key: KeyMatch,
    breaks: usize,
    depth: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Shortlisted {
    rank: Rank,
    path: StoredPath,
    text: String,
}

struct Jump<'g> {
    graph: &'g Graph,
    ranker: Ranker,
    trails: Trails,
    /// The current path as text, and where each of its hops begins.
    text: String,
    starts: Vec<usize>,
    /// The worst is on top.
    shortlist: BinaryHeap<Shortlisted>,
    has_improved: bool,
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
    let mut jump = Jump::new(graph, query);
    let mut slots = 0;
    let mut objects = 0;
    let visit = |depth: usize, holder, via, value: Value| {
        jump.visit(depth, holder, via);
        slots += 1;
        objects += usize::from(value.as_object().is_some());
        if slots % SLOTS_BETWEEN_REPORTS == 0 {
            progress.set(objects, graph.object_count());
            if std::mem::take(&mut jump.has_improved) {
                report(&jump.best(&fuzzy));
            }
        }
        if progress.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    Walk { graph, referrers, at_definition: &index.referred_to }.run(|_| true, |_| false, visit);
    if !progress.is_cancelled() {
        report(&jump.best(&fuzzy));
    }
}

impl<'g> Jump<'g> {
    fn new(graph: &'g Graph, query: &str) -> Jump<'g> {
        Jump {
            graph,
            ranker: Ranker::new(query),
            trails: Trails::default(),
            text: String::new(),
            starts: Vec::new(),
            shortlist: BinaryHeap::new(),
            has_improved: false,
        }
    }

    fn visit(&mut self, depth: usize, holder: ObjectId, via: Via) {
        let hop_start = self.starts.get(depth).copied().unwrap_or(self.text.len());
        self.text.truncate(hop_start);
        self.starts.truncate(depth);
        self.starts.push(hop_start);
        self.trails.step(depth, via);
        let key = write_hop(&mut self.text, self.graph, holder, via);
        if !self.ranker.step(depth, &self.text.as_bytes()[hop_start..]) || self.graph.is_class_hop(holder, via) {
            return;
        }
        let to_beat = self.shortlist.peek().filter(|_| self.shortlist.len() == SHORTLIST).map(|worst| worst.rank);
        let is_too_low = |rank: Rank| to_beat.is_some_and(|to_beat| rank >= to_beat);
        let at_best = Rank { key: self.ranker.key_match(key), breaks: 0, depth };
        if is_too_low(at_best) {
            return;
        }
        let mut start = self.text.len().saturating_sub(MATCHED_BYTES);
        while !self.text.is_char_boundary(start) {
            start += 1;
        }
        let text = &self.text[start..];
        let Some(breaks) = self.ranker.breaks(text.as_bytes()) else { return };
        let rank = Rank { breaks, ..at_best };
        if is_too_low(rank) {
            return;
        }
        if to_beat.is_some() {
            self.shortlist.pop();
        }
        self.shortlist.push(Shortlisted { rank, path: self.trails.store(), text: text.to_owned() });
        self.has_improved = true;
    }

    /// Paths whose last key is what was typed go by their rank alone, so that the nearest comes first. For the
    /// others, the fuzzy score decides before the depth.
    fn best(&self, fuzzy: &Fuzzy) -> Vec<Candidate> {
        let mut scored = Vec::new();
        for entry in &self.shortlist {
            let is_whole_key = entry.rank.key <= KeyMatch::InOtherCase;
            let score = if is_whole_key { Some(0) } else { fuzzy.score(&entry.text) };
            scored.extend(score.map(|score| (entry.rank.key, Reverse(score), entry)));
        }
        scored.sort_unstable();
        let candidate =
            |entry: &Shortlisted| Candidate { path: self.trails.path(entry.path), text: entry.text.clone() };
        scored.iter().take(BEST).map(|(_, _, entry)| candidate(entry)).collect()
    }
}

/// Writes much what a path has for the hop, but quickly rather than exactly. Returns the text of its key, if any.
fn write_hop<'g>(text: &mut String, graph: &'g Graph, holder: ObjectId, via: Via) -> &'g [u8] {
    let _ = match via {
        Via::Attr(index) => {
            let dot = if holder == ObjectId::NAMES { "" } else { "." };
            return write_key(text, dot, graph.text(graph.attrs(holder)[index as usize].key), "");
        }
        Via::Item(_) if holder == ObjectId::NAMES => {
            let module = graph.follow(holder, via).and_then(|module| module.as_object());
            return write_key(text, "", module.map_or("", |module| graph.name(module)).as_bytes(), "");
        }
        Via::Item(index) if graph.kind(holder).has_keys() => {
            let key = graph.items(holder)[index as usize].key;
            if key.tag() == Tag::Str {
                return write_key(text, "['", graph.text(key), "']");
            }
            let _ = write!(text, "[{}]", graph.preview(key, KEY_BYTES));
            return graph.text(key);
        }
        Via::Item(index) => write!(text, "[{index}]"),
        Via::Key(index) => write!(text, ".keys()[{index}]"),
        Via::Class | Via::Result | Via::EndedCall(_) => write!(text, ".__class__"),
    };
    &[]
}

fn write_key<'g>(text: &mut String, before: &str, key: &'g [u8], after: &str) -> &'g [u8] {
    let key = &key[..key.len().min(KEY_BYTES)];
    text.push_str(before);
    match std::str::from_utf8(key) {
        Ok(plain) if key.iter().all(|byte| (b' '..=b'~').contains(byte)) => text.push_str(plain),
        _ => text.push_str(&printable(key)),
    }
    text.push_str(after);
    key
}
