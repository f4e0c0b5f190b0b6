//! What a statement could have changed without that being seen, so that "changed nothing" claims no more than is known.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::analysis::paths::PathFinder;
use crate::graph::python_text::printable;
use crate::graph::{Graph, Kind, ObjectId, Value};

/// How many objects are looked at. What a statement uses is nearly always close to its names.
const EFFORT: usize = 5_000;
const NAMED: usize = 3;
/// These keep no state of their own, so using them leaves nothing out.
const STATELESS_MODULES: [&str; 14] = [
    "abc",
    "bisect",
    "builtins",
    "collections",
    "copy",
    "dataclasses",
    "enum",
    "functools",
    "heapq",
    "itertools",
    "math",
    "operator",
    "pprint",
    "typing",
];

/// The first few things that `source` may have used and that are not tracked, such as `module os`.
///
/// The search starts at the words of the source, and goes through data and through the names that the user's own
/// functions mention. A library counts where the code names it or one of its functions.
pub(super) fn left_out(graph: &Graph, finder: &PathFinder<'_>, source: &str) -> Vec<String> {
    let mut search = Search { graph, queue: VecDeque::new(), seen: FxHashSet::default(), found: Vec::new() };
    for word in source.split(|letter| !unicode_ident::is_xid_continue(letter)) {
        let root = || graph.root_module_named(word).map(|(_, module)| module.into());
        search.use_name(graph.variable(word).or_else(root));
    }
    while let Some(id) = search.queue.pop_front().filter(|_| search.found.len() < NAMED) {
        if let Some(detail) = graph.detail(id).filter(|detail| !detail.untracked.is_empty()) {
            search.found.push(format!("{} of {}", printable(&detail.untracked), finder.name(id)));
        }
        search.enter(id);
    }
    search.found.truncate(NAMED);
    search.found
}

struct Search<'g> {
    graph: &'g Graph,
    queue: VecDeque<ObjectId>,
    seen: FxHashSet<ObjectId>,
    found: Vec<String>,
}

impl Search<'_> {
    fn add(&mut self, id: ObjectId) {
        if self.seen.len() < EFFORT && !self.graph.is_leaf(id) && self.seen.insert(id) {
            self.queue.push_back(id);
        }
    }

    /// Takes the value of a name that code mentions.
    fn use_name(&mut self, value: Option<Value>) {
        let graph = self.graph;
        let Some(id) = value.and_then(Value::as_object) else { return };
        match graph.detail(id).filter(|detail| detail.leaf) {
            None => self.add(id),
            Some(detail) => {
                let package = detail.module.split('.').next().unwrap_or_default().trim_start_matches('_');
                let name = format!("the state of module {}", printable(package));
                if !package.is_empty() && !STATELESS_MODULES.contains(&package) && !self.found.contains(&name) {
                    self.found.push(name);
                }
            }
        }
    }

    fn enter(&mut self, id: ObjectId) {
        let graph = self.graph;
        if let Some(detail) = graph.detail(id).filter(|_| graph.kind(id) == Kind::Function) {
            let globals = graph.root_module_named(&detail.module).map_or(ObjectId::NAMES, |(_, module)| module);
            for name in &detail.uses {
                self.use_name(graph.attr(globals, name));
            }
        }
        let slots = graph.attrs(id).iter().chain(graph.items(id)).take(EFFORT - self.seen.len());
        for held in slots.filter_map(|slot| slot.value.as_object()).chain(graph.class(id)) {
            self.add(held);
        }
    }
}
