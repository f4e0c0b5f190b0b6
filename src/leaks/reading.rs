//! Reads the differences out of one patch.

use rustc_hash::FxHashMap;

use super::difference::{Content, Difference, Paths, Place};
use super::digest::digest;
use super::reasons;
use crate::analysis::changes::{Changes, ObjectChange, SlotChange};
use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::{Graph, Kind, ObjectId, Part, Patch, Path, Tag, Value, Via};

/// More changes of one object by one test would tell nothing new.
const MOST_SLOTS: usize = 100;
const PATHS_CONSIDERED: usize = 8;
const PATH_EFFORT: usize = 200_000;
const REPR_WIDTH: usize = 200;
/// The probe shows the current folder as an attribute, which the real `os` does not have.
const FOLDER_PATHS: (&str, &str) = ("os.cwd", "os.getcwd()");

/// A difference, and the values that tell its contents.
struct Found {
    difference: Difference,
    old: Option<Value>,
    new: Option<Value>,
}

/// Which of an object's paths to give.
#[derive(Default)]
pub struct Preferences {
    /// Paths that start at one of these come last.
    pub test_modules: Vec<String>,
    /// These come first, so that a second run names each object as the first did.
    pub known_paths: Vec<String>,
}

/// `graph` and `referrers` are as the patch left them, and are so again afterwards.
pub fn differences(
    graph: &mut Graph,
    referrers: &Referrers,
    patch: &Patch,
    preferences: &Preferences,
) -> Vec<Difference> {
    let changes = Changes::of(graph, referrers, patch);
    if changes.mutated.is_empty() {
        return Vec::new();
    }
    let located = preferences.known_paths.iter().filter_map(|text| graph.locate(text).ok());
    let reader = Reader {
        graph,
        finder: PathFinder::new(graph, referrers).with_effort(PATH_EFFORT),
        test_modules: &preferences.test_modules,
        known_routes: located.filter_map(|(path, value)| Some((value.as_object()?, path))).collect(),
    };
    let mut found: Vec<Found> = changes.mutated.iter().flat_map(|change| reader.read(change)).collect();
    drop(reader);
    // An old value may itself have changed in this patch, so it is read with the patch undone.
    graph.apply(&patch.inverse());
    for each in &mut found {
        each.difference.old = each.old.map(|value| content(graph, value));
    }
    graph.apply(patch);
    for each in &mut found {
        each.difference.new = each.new.map(|value| content(graph, value));
    }
    found.into_iter().map(|each| each.difference).collect()
}

fn content(graph: &Graph, value: Value) -> Content {
    Content { repr: graph.preview(value, REPR_WIDTH), digest: digest(graph, value) }
}

struct Reader<'g> {
    graph: &'g Graph,
    finder: PathFinder<'g>,
    test_modules: &'g [String],
    known_routes: FxHashMap<ObjectId, Path>,
}

impl Reader<'_> {
    fn read(&self, change: &ObjectChange) -> Vec<Found> {
        let graph = self.graph;
        let Some(route) = self.route_to(change.id) else { return Vec::new() };
        let found = |place, slot: Option<&SlotChange>| {
            let whole = Some(Value::object(change.id));
            let filled = slot.filter(|slot| slot.old.is_none_or(|old| old.tag() == Tag::None));
            let difference = Difference {
                holder: change.id,
                place,
                paths: self.paths(change.id, &route, slot),
                old: None,
                new: None,
                is_mutable_fill: filled.and_then(|slot| slot.new?.as_object()).is_some_and(|id| graph.is_mutable(id)),
                reason: reasons::from_graph(graph, &route, change.id, slot),
                stack: Vec::new(),
                finding: None,
            };
            Found { difference, old: slot.map_or(whole, |slot| slot.old), new: slot.map_or(whole, |slot| slot.new) }
        };
        if change.slots.is_empty() {
            // Putting a key back moves it to the end, so the order of a dict does not count.
            let has_changed = change.old_label.is_some() || change.old_class.is_some();
            return Vec::from_iter(has_changed.then(|| found(Place::Whole, None)));
        }
        if graph.kind(change.id).is_sequence() && is_permutation(graph, &change.slots) {
            return vec![found(Place::Order, None)];
        }
        let place = |slot: &SlotChange| match slot.part {
            Part::Items if !graph.kind(change.id).has_keys() => Place::Element,
            part => Place::Keyed(part, digest(graph, slot.key)),
        };
        // A module or class holds unrelated variables, so none of them is left out.
        let most = if graph.kind(change.id).is_code() { usize::MAX } else { MOST_SLOTS };
        change.slots.iter().take(most).map(|slot| found(place(slot), Some(slot))).collect()
    }

    /// Prefers a path through the code under test to one through a test module that imported the object, or a fixture.
    fn route_to(&self, holder: ObjectId) -> Option<Path> {
        let graph = self.graph;
        let rank = |path: &Path| {
            let root = path.hops(graph).next().and_then(|(_, _, value)| value.as_object());
            let module = root.filter(|&id| graph.kind(id) == Kind::Module).map(|id| graph.name(id));
            let is_of_tests = module.is_none_or(|name| self.test_modules.iter().any(|test| test == name));
            let passes_class = path.hops(graph).any(|(holder, via, _)| graph.is_class_hop(holder, via));
            (passes_class, is_of_tests)
        };
        if let Some(route) = self.known_routes.get(&holder) {
            return Some(route.clone());
        }
        let shortest = self.finder.shortest(holder)?;
        if rank(&shortest) == (false, false) {
            return Some(shortest);
        }
        self.finder.paths_to(holder, PATHS_CONSIDERED).paths.into_iter().min_by_key(rank).or(Some(shortest))
    }

    fn paths(&self, holder: ObjectId, route: &Path, slot: Option<&SlotChange>) -> Paths {
        let graph = self.graph;
        let holder_text = self.finder.text(route);
        let text = match slot {
            None => holder_text.clone(),
            Some(slot) if slot.part == Part::Items && graph.kind(holder).is_set() => holder_text.clone(),
            Some(slot) if slot.new.is_none() => format!("{holder_text}{}", removed_suffix(graph, holder, slot)),
            Some(slot) if slot.part == Part::Attrs => self.finder.text(&route.join(Via::Attr(slot.index as u32))),
            Some(slot) => self.finder.text(&route.join(Via::Item(slot.index as u32))),
        };
        let text = if text == FOLDER_PATHS.0 { FOLDER_PATHS.1.to_owned() } else { text };
        let group = if slot.is_some_and(|slot| slot.part == Part::Attrs) { text.clone() } else { holder_text.clone() };
        Paths { slot: text, holder: holder_text, group }
    }
}

fn removed_suffix(graph: &Graph, holder: ObjectId, slot: &SlotChange) -> String {
    match slot.part {
        Part::Attrs => format!(".{}", printable(graph.text(slot.key))),
        Part::Items if graph.kind(holder).has_keys() => format!("[{}]", graph.preview(slot.key, REPR_WIDTH)),
        Part::Items => format!("[{}]", slot.index),
    }
}

fn is_permutation(graph: &Graph, slots: &[SlotChange]) -> bool {
    let sorted = |side: fn(&SlotChange) -> Option<Value>| {
        let identity = |value: Value| value.as_object().map_or_else(|| digest(graph, value), |id| u64::from(id.0));
        let mut identities: Vec<_> = slots.iter().map(|slot| side(slot).map(identity)).collect();
        identities.sort_unstable();
        identities
    };
    slots.iter().all(|slot| slot.part == Part::Items) && sorted(|slot| slot.old) == sorted(|slot| slot.new)
}
