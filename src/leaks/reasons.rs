//! Why a change that outlives its test is no leak.

use serde::Serialize;

use crate::analysis::changes::SlotChange;
use crate::graph::{Graph, Kind, ObjectId, Part, Path, Stored, Value, Via};

/// Attributes that `unittest` keeps on a test class.
const OF_UNITTEST: [&str; 3] = ["_class_cleanups", "_classSetupFailed", "tearDown_exceptions"];
/// Caches of the standard library whose names do not say so.
const STANDARD_CACHES: [&str; 2] = ["_value2member_map_", "_inverted_"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    Cache,
    LazyImport,
    FirstInitialisation,
    /// A session-scoped fixture did it, so all that use the fixture see the same.
    SessionFixture,
    /// It undoes what an earlier test leaked.
    PutBack,
    /// Python or `unittest` did it for itself.
    Bookkeeping,
    /// An `ignore` pattern matches.
    Configured,
}

impl Reason {
    pub fn text(self) -> &'static str {
        match self {
            Reason::Cache => "fills a cache",
            Reason::LazyImport => "a lazy import",
            Reason::FirstInitialisation => "a first initialisation",
            Reason::SessionFixture => "set by a session fixture",
            Reason::PutBack => "puts back what an earlier test left",
            Reason::Bookkeeping => "Python's own bookkeeping",
            Reason::Configured => "matches an ignore pattern",
        }
    }
}

/// The reason that the objects alone show. `slot` is None for a change of the holder as a whole.
pub fn from_graph(graph: &Graph, route: &Path, holder: ObjectId, slot: Option<&SlotChange>) -> Option<Reason> {
    let name = slot.filter(|slot| slot.part == Part::Attrs).map(|slot| graph.text_lossy(slot.key)).unwrap_or_default();
    let added = slot.filter(|slot| slot.old.is_none()).and_then(|slot| slot.new);
    let added_kind = added.and_then(Value::as_object).map(|id| graph.kind(id));
    if added_kind == Some(Kind::Module) && graph.kind(holder) == Kind::Module {
        return Some(Reason::LazyImport);
    }
    let is_special = name.starts_with("__") && name.ends_with("__") && added_kind.is_none_or(|kind| !kind.is_code());
    if (is_special && added.is_some() && graph.kind(holder) != Kind::Module) || OF_UNITTEST.contains(&&*name) {
        return Some(Reason::Bookkeeping);
    }
    if added.is_some_and(|value| is_empty(graph, value)) && graph.attr(holder, "default_factory").is_some() {
        // Reading a missing key of a `defaultdict` adds it.
        return Some(Reason::FirstInitialisation);
    }
    let member = graph.class(holder).and_then(|class| graph.find_in_class(class, name.as_bytes()));
    let is_cached_property = member.is_some_and(|member| match member.stored {
        Stored::Attr(_, value) => is_cache_name(graph.type_name(value)),
        Stored::Described(_) => false,
    });
    if added.is_some() && is_cached_property {
        return Some(Reason::Cache);
    }
    // A new value under an old key changes what the cache holds.
    let replaces = slot.is_some_and(|slot| {
        let is_entry = slot.part == Part::Items && graph.kind(holder) == Kind::Dict;
        is_entry && slot.old.is_some() && slot.new.is_some()
    });
    let makes_cache = is_cache_name(&name) && added_kind.is_some();
    (makes_cache || (is_part_of_cache(graph, route) && !replaces)).then_some(Reason::Cache)
}

fn is_empty(graph: &Graph, value: Value) -> bool {
    match value.as_object() {
        Some(id) => matches!(graph.kind(id), Kind::List | Kind::Set | Kind::Dict) && graph.items(id).is_empty(),
        None => graph.text(value) == b"0",
    }
}

/// Whether the route ends at a cache or in its machinery, and not at something that it holds.
fn is_part_of_cache(graph: &Graph, route: &Path) -> bool {
    let mut is_inside = false;
    for (holder, via, value) in route.hops(graph) {
        let Some(id) = value.as_object() else { return false };
        let name = match via {
            Via::Attr(index) if holder != ObjectId::NAMES => graph.text_lossy(graph.attrs(holder)[index as usize].key),
            _ => "".into(),
        };
        let is_named = is_cache_name(&name) || STANDARD_CACHES.contains(&&*name);
        is_inside = match graph.kind(id) {
            kind if kind.is_code() => false,
            Kind::Cell => is_cache_name(graph.name(id)),
            // The value of a fixture is there for tests to change, whatever its class is called.
            _ if holder == ObjectId::NAMES => false,
            _ => is_named || is_cache_type(graph.type_name(value)) || (is_inside && matches!(via, Via::Attr(_))),
        };
    }
    is_inside
}

fn is_cache_type(name: &str) -> bool {
    is_cache_name(name) || ["WeakValueDictionary", "WeakKeyDictionary", "WeakSet"].contains(&name)
}

fn is_cache_name(name: &str) -> bool {
    let name = name.to_lowercase();
    name.contains("cache") || name.contains("memoi") || name.split('_').any(|word| word == "memo" || word == "memos")
}
