//! What would run if the user trusted a file. A JSON file is data until then.

use std::collections::BTreeSet;

use crate::graph::{Graph, Kind, ObjectId};
use crate::load::Document;

/// Types that the probe builds from data alone, so that naming them gives a file no way to run anything.
const HARMLESS: [(&str, &[&str]); 4] = [
    (
        "builtins",
        &["bool", "bytes", "complex", "dict", "float", "frozenset", "int", "list", "range", "set", "str", "tuple"],
    ),
    ("collections", &["Counter", "OrderedDict", "defaultdict", "deque"]),
    ("datetime", &["date", "datetime", "time", "timedelta", "timezone"]),
    ("decimal", &["Decimal"]),
];

/// Everything here is the file's own text.
#[derive(Clone, Debug, Default)]
pub struct Consent {
    /// The file's `code`, then its recorded definitions.
    pub sources: Vec<String>,
    /// The modules that would be imported.
    pub modules: BTreeSet<String>,
}

impl Consent {
    /// None when building the graph in Python would run nothing of the file's choosing.
    pub(super) fn needed_for(document: &Document) -> Option<Consent> {
        let graph = &document.graph;
        let sources = [&document.code].into_iter().chain(&document.definitions).filter(|text| !text.trim().is_empty());
        let mut consent = Consent { sources: sources.cloned().collect(), modules: BTreeSet::new() };
        let mut needed = !consent.sources.is_empty();
        for id in graph.ids().filter(|&id| graph.kind(id).is_code() && !is_harmless(graph, id)) {
            needed = true;
            let module = if graph.kind(id) == Kind::Module { graph.name(id) } else { module_of(graph, id) };
            if !["", "__main__"].contains(&module) {
                consent.modules.insert(module.to_owned());
            }
        }
        needed.then_some(consent)
    }
}

pub(super) fn has_code(document: &Document) -> bool {
    !document.code.is_empty() || !document.definitions.is_empty()
}

fn module_of(graph: &Graph, id: ObjectId) -> &str {
    graph.detail(id).map_or("", |detail| &detail.module)
}

pub(super) fn is_harmless(graph: &Graph, id: ObjectId) -> bool {
    let Some(detail) = graph.detail(id) else { return false };
    let stand_in = detail.bare && detail.module.is_empty() && graph.items(id).is_empty();
    graph.is_plain(id, Kind::Class)
        && graph.attrs(id).is_empty()
        && detail.state.is_empty()
        && (stand_in || ((detail.bare || detail.leaf) && is_listed(graph, id)))
}

/// Whether the class has the name of one that is built from data alone.
pub(super) fn is_listed(graph: &Graph, id: ObjectId) -> bool {
    HARMLESS.iter().any(|(module, names)| module_of(graph, id) == *module && names.contains(&graph.qualname(id)))
}
