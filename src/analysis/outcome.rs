//! A step's changes in words, which stay true when the graph moves on.

mod untracked;

use rustc_hash::FxHashSet;

use super::changes::{Changes, ObjectChange, SlotChange};
use super::paths::{PathFinder, REPORTED_PATHS};
use super::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Part, Patch, Step, Value};

const DESCRIBED_OBJECTS: usize = 12;
const DESCRIBED_SLOTS: usize = 6;
const VALUE_WIDTH: usize = 40;
/// Keeps the search for paths within a frame or two.
const EFFORT: usize = 50_000;
/// How many changed objects are told from a library's, and how many holders are looked at for each.
const SORTED_OBJECTS: usize = 1_000;
const CLIMBED_HOLDERS: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// A sentence for each of the first few variables that were set or deleted.
    pub rebound: Vec<String>,
    /// The first few objects that changed, the user's own data first.
    pub mutated: Vec<Mutation>,
    pub rebound_count: usize,
    pub mutated_count: usize,
    /// For a step in which no change was seen, what it used that is not tracked: `the state of module os`.
    pub left_out: Vec<String>,
    /// How many of the changed objects are known to be a library's own, or inside one.
    pub library_count: usize,
}

#[derive(Clone, Debug)]
pub struct Mutation {
    /// Such as `list #4`.
    pub title: String,
    pub paths: Vec<String>,
    pub more_paths: bool,
    /// Such as `[1] added: 'fig'` or `.total: 1 -> 2`.
    pub changes: Vec<String>,
    pub is_of_library: bool,
}

impl Outcome {
    /// `graph` and `referrers` are as the step left them, and `changes` are those of its patch.
    pub fn new(graph: &Graph, referrers: &Referrers, step: &Step, changes: &Changes) -> Outcome {
        let patch = &step.patch;
        let finder = PathFinder::new(graph, referrers).with_effort(EFFORT);
        let variables = || {
            let slots = changes.rebound.iter().flat_map(|scope| scope.slots.iter().map(|slot| (scope.id, slot)));
            slots.filter(|(_, slot)| !slot.is_frame(graph))
        };
        let mutation = |(change, is_of_library): (&ObjectChange, bool)| {
            let (paths, more_paths) = finder.texts(change.id, REPORTED_PATHS);
            Mutation {
                title: graph.title(change.id),
                paths,
                more_paths,
                changes: describe_object(graph, change),
                is_of_library,
            }
        };
        let saw_no_change = changes.mutated.is_empty() && variables().next().is_none();
        let mut sorted: Vec<_> = changes
            .mutated
            .iter()
            .take(SORTED_OBJECTS)
            .map(|change| (change, is_inside_library(graph, referrers, change.id)))
            .collect();
        sorted.sort_by_key(|&(_, is_of_library)| is_of_library);
        Outcome {
            left_out: if saw_no_change { untracked::left_out(graph, &finder, &step.source) } else { Vec::new() },
            library_count: sorted.iter().filter(|&&(_, is_of_library)| is_of_library).count(),
            rebound: variables()
                .take(DESCRIBED_OBJECTS)
                .map(|(scope, slot)| binding(graph, patch, scope, slot))
                .collect(),
            mutated: sorted.into_iter().take(DESCRIBED_OBJECTS).map(mutation).collect(),
            rebound_count: variables().count(),
            mutated_count: changes.mutated.len(),
        }
    }

    /// One line: `changed list #4, seen through 3 paths`.
    pub fn headline(&self) -> String {
        let mutated = match (self.mutated_count, self.mutated.first()) {
            (1, Some(Mutation { title, paths, more_paths, .. })) => Some(match (paths.len(), more_paths) {
                (count, false) => format!("changed {title}, seen through {}", counted(count, "path")),
                (count, true) => format!("changed {title}, seen through {count}+ paths"),
            }),
            (0, _) => None,
            (count, _) if self.library_count == count => Some(format!("changed {count} objects inside libraries")),
            (count, _) if self.library_count > 0 => {
                let own = counted(count - self.library_count, "object");
                Some(format!("changed {own}, and {} inside libraries", self.library_count))
            }
            (count, _) => Some(format!("changed {count} objects")),
        };
        let rebound = match self.rebound_count {
            0 | 1 => self.rebound.first().cloned(),
            count => Some(format!("bound {count} names")),
        };
        let parts: Vec<_> = mutated.into_iter().chain(rebound).collect();
        if !parts.is_empty() {
            parts.join("; ")
        } else if self.left_out.is_empty() {
            "changed nothing".to_owned()
        } else {
            format!("no change seen; not tracked: {}", self.left_out.join(", "))
        }
    }
}

/// Whether the object is an instance, class or function of a library.
pub fn is_of_library(graph: &Graph, id: ObjectId) -> bool {
    let is_library_class = |class| graph.is_leaf(class) && graph.name(class) != "SimpleNamespace";
    let is_instance = matches!(graph.kind(id), Kind::Instance | Kind::Opaque);
    graph.is_leaf(id) || (is_instance && graph.class(id).is_some_and(is_library_class))
}

/// Whether every way from a variable to the object ends in, or goes through, an instance, class or function of a
/// library. Containers and arrays are data whoever defined their class.
fn is_inside_library(graph: &Graph, referrers: &Referrers, id: ObjectId) -> bool {
    let mut pending = vec![id];
    let mut seen = FxHashSet::from_iter([id]);
    while let Some(at) = pending.pop() {
        if graph.kind(at).is_scope() || seen.len() > CLIMBED_HOLDERS {
            return false;
        }
        if !is_of_library(graph, at) {
            pending.extend(referrers.holders(at).iter().take(CLIMBED_HOLDERS).filter(|&&holder| seen.insert(holder)));
        }
    }
    true
}

/// An object by its title, since its contents may change later; a plain value as it is.
pub fn mention(graph: &Graph, value: Value) -> String {
    match value.as_object() {
        Some(id) if graph.detail(id).is_none_or(|detail| detail.label.is_empty()) => graph.title(id),
        _ => graph.preview(value, VALUE_WIDTH),
    }
}

fn binding(graph: &Graph, patch: &Patch, scope: ObjectId, slot: &SlotChange) -> String {
    let local = if scope == ObjectId::NAMES { "" } else { "local " };
    let name = printable(graph.text(slot.key));
    let target = |value: Value| match value.as_object() {
        Some(id) if !patch.is_created(id) => format!("existing {}", mention(graph, value)),
        Some(id) if !graph.kind(id).is_code() => format!("new {}", mention(graph, value)),
        _ => mention(graph, value),
    };
    match (slot.old, slot.new) {
        (_, None) => format!("deleted {local}name {name}"),
        (None, Some(new)) => format!("bound {local}{name} to {}", target(new)),
        (Some(old), Some(new)) => format!("rebound {local}{name} from {} to {}", mention(graph, old), target(new)),
    }
}

fn describe_object(graph: &Graph, change: &ObjectChange) -> Vec<String> {
    let kind = graph.kind(change.id);
    let slot_line = |slot: &SlotChange| {
        let place = match slot.part {
            Part::Attrs => format!(".{}", printable(graph.text(slot.key))),
            Part::Items if kind.is_set() => "member".to_owned(),
            Part::Items if kind == Kind::Array => format!("[{}]", printable(graph.text(slot.key))),
            Part::Items if kind.has_keys() => format!("[{}]", mention(graph, slot.key)),
            Part::Items => format!("[{}]", slot.index),
        };
        match (slot.old.map(|old| mention(graph, old)), slot.new.map(|new| mention(graph, new))) {
            (Some(old), Some(new)) => format!("{place}: {old} -> {new}"),
            (None, new) => format!("{place} added: {}", new.unwrap_or_default()),
            (Some(old), None) => format!("{place} removed: {old}"),
        }
    };
    let mut lines: Vec<String> = change.slots.iter().take(DESCRIBED_SLOTS).map(slot_line).collect();
    if change.slot_count() > DESCRIBED_SLOTS {
        lines.push(format!("and {} more slots", change.slot_count() - DESCRIBED_SLOTS));
    }
    if change.reordered {
        lines.push("same entries in a new order".to_owned());
    }
    if let Some(old) = change.old_class {
        let old = old.map_or(kind.type_name(), |class| graph.name(class));
        lines.push(format!("class: {} -> {}", printable(old), printable(graph.type_name(change.id.into()))));
    }
    if let Some(old) = change.old_label.as_ref().filter(|_| lines.is_empty()) {
        let old: String = printable(old).chars().take(VALUE_WIDTH).collect();
        let new = graph.preview(change.id.into(), VALUE_WIDTH);
        lines.push(if old.is_empty() || old == new {
            "its inner state moved".to_owned()
        } else {
            format!("{old} -> {new}")
        });
    }
    lines
}
