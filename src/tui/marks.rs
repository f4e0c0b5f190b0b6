//! What changed in the current step, or when the file was last reloaded, arranged for rows to look up.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::changes::{Changes, ObjectChange, SlotChange};
use crate::analysis::diff::{Diff, Sort};
use crate::analysis::outcome::mention;
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::{is_identifier, printable};
use crate::graph::{Graph, Kind, ObjectId, Origin, Part, Step, Value, Via};
use crate::workspace::Workspace;

const NOTED_SLOTS: usize = 3;
const RELOAD_DIFFERENCES: usize = 10_000;
/// How far back the values of properties are looked for.
const REMEMBERED_EVALUATIONS: usize = 32;

#[derive(Clone, Debug)]
pub enum Before {
    Nothing,
    Value(Value),
    /// A value of another graph.
    Text(String),
}

/// An object's own changes in a few words.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// What its rows show by themselves when it is unfolded.
    pub of_rows: Vec<String>,
    /// What no row shows, such as a removal.
    pub others: Vec<String>,
}

/// A step may change millions of slots, so its marks are looked up for the rows on the screen and never listed.
#[derive(Default)]
pub struct Marks {
    pub changes: Arc<Changes>,
    /// For each object that was looked up, the positions in its list of changes, ordered by slot and without removals.
    ordered: RefCell<FxHashMap<ObjectId, Vec<usize>>>,
    /// The differences from the last reading of the file, which has no step to look them up in.
    reloaded_slots: FxHashMap<(ObjectId, Via), Before>,
    reloaded_objects: FxHashMap<ObjectId, Notes>,
    /// The changed objects, and all through which one is seen. The model fills it in.
    pub through: FxHashSet<ObjectId>,
    /// What properties gave, for as long as nothing has changed since.
    pub evaluated: FxHashMap<(ObjectId, Vec<u8>), Value>,
}

impl Marks {
    /// Of the moment that is viewed, or else of the current step.
    pub fn of_step(workspace: &Workspace) -> Marks {
        if let Some((_, moment)) = workspace.viewed_moment() {
            let changes = Changes::of(workspace.graph(), workspace.referrers(), &moment.patch);
            return Marks { changes: changes.into(), ..Marks::default() };
        }
        let evaluated = evaluations(workspace.graph(), workspace.steps_in_effect());
        Marks { changes: workspace.changes().clone(), evaluated, ..Marks::default() }
    }

    /// What the slot held before, if it was added or changed.
    pub fn before(&self, holder: ObjectId, via: Via) -> Option<Before> {
        let Some(change) = self.changes.get(holder) else { return self.reloaded_slots.get(&(holder, via)).cloned() };
        if change.is_further_added(via) {
            return Some(Before::Nothing);
        }
        let place = match via {
            Via::Attr(index) => (Part::Attrs, index as usize),
            Via::Item(index) => (Part::Items, index as usize),
            _ => return None,
        };
        let place_of = |&position: &usize| (change.slots[position].part, change.slots[position].index);
        let mut ordered = self.ordered.borrow_mut();
        let positions = ordered.entry(holder).or_insert_with(|| {
            let mut positions: Vec<usize> =
                (0..change.slots.len()).filter(|&at| change.slots[at].new.is_some()).collect();
            positions.sort_by_key(place_of);
            positions
        });
        let found = positions[positions.binary_search_by_key(&place, place_of).ok()?];
        Some(change.slots[found].old.map_or(Before::Nothing, Before::Value))
    }

    /// None unless the object itself changed.
    pub fn notes(&self, graph: &Graph, id: ObjectId) -> Option<Notes> {
        self.changes.get(id).map(|change| notes(graph, change)).or_else(|| self.reloaded_objects.get(&id).cloned())
    }

    /// The variables that were set, each as its scope and its slot there.
    pub fn bound(&self) -> impl Iterator<Item = (ObjectId, Via)> {
        self.changes.rebound.iter().flat_map(|scope| {
            let set = scope.slots.iter().filter(|slot| slot.new.is_some());
            set.map(|slot| (scope.id, Via::Attr(slot.index as u32)))
        })
    }

    /// Of the differences from an earlier reading of the file, and how many there are.
    pub fn of_reload(old: &Graph, graph: &Graph, referrers: &Referrers) -> (Marks, usize) {
        let diff = Diff::of([old, graph], RELOAD_DIFFERENCES);
        let mut marks = Marks::default();
        for difference in &diff.differences {
            let Some((holder, via, value)) = diff.path(difference.place, 1).hops(graph).last() else { continue };
            let was = difference.values[0].map(|value| old.preview(value, 30));
            if difference.sort != Sort::Removed {
                marks.reloaded_slots.insert((holder, via), was.map_or(Before::Nothing, Before::Text));
                marks.reloaded_objects.entry(holder).or_default();
            } else if let Some(container) = value.as_object() {
                let key =
                    diff.path(difference.place, 0).hops(old).last().map_or(
                        String::new(),
                        |(holder, via, _)| match via {
                            Via::Attr(index) => {
                                format!("{} ", printable(old.text(old.attrs(holder)[index as usize].key)))
                            }
                            Via::Item(index) if old.kind(holder).has_keys() => {
                                format!("[{}] ", mention(old, old.items(holder)[index as usize].key))
                            }
                            _ => String::new(),
                        },
                    );
                let others = &mut marks.reloaded_objects.entry(container).or_default().others;
                others.extend(was.filter(|_| others.len() < NOTED_SLOTS).map(|was| format!("removed {key}{was}")));
            }
        }
        let mut pending: Vec<ObjectId> = marks.reloaded_objects.keys().copied().collect();
        while let Some(id) = pending.pop() {
            if marks.through.insert(id) {
                pending.extend(referrers.holders(id));
            }
        }
        (marks, diff.differences.len())
    }
}

fn notes(graph: &Graph, change: &ObjectChange) -> Notes {
    let place = |slot: &SlotChange| match slot.part {
        Part::Attrs => format!("{} ", printable(graph.text(slot.key))),
        Part::Items if graph.kind(change.id) == Kind::Array => format!("[{}] ", printable(graph.text(slot.key))),
        Part::Items if graph.kind(change.id).has_keys() => format!("[{}] ", mention(graph, slot.key)),
        Part::Items if slot.old.is_some() && slot.new.is_some() => format!("[{}] ", slot.index),
        Part::Items => String::new(),
    };
    let mut notes = Notes::default();
    for slot in change.slots.iter().take(NOTED_SLOTS) {
        match (slot.old, slot.new) {
            (Some(old), None) => notes.others.push(format!("removed {}{}", place(slot), mention(graph, old))),
            (Some(old), _) => notes.of_rows.push(format!("{}was {}", place(slot), mention(graph, old))),
            (None, Some(new)) => notes.of_rows.push(format!("added {}{}", place(slot), mention(graph, new))),
            (None, None) => {}
        }
    }
    notes.others.extend(change.reordered.then(|| "reordered".to_owned()));
    notes.others.extend(change.old_class.map(|_| "has a new class".to_owned()));
    let old_label = change.old_label.as_ref().filter(|label| !label.is_empty() && change.slots.is_empty());
    notes.others.extend(old_label.map(|label| format!("was {label}")));
    notes
}

/// The latest steps that did no more than read `path.name`.
fn evaluations(graph: &Graph, steps: &[Step]) -> FxHashMap<(ObjectId, Vec<u8>), Value> {
    let mut evaluated = FxHashMap::default();
    for step in steps.iter().rev().take(REMEMBERED_EVALUATIONS) {
        let read = step.source.rsplit_once('.').filter(|(_, name)| is_identifier(name));
        if let (Some((path, name)), Origin::Typed, None) = (read, &step.origin, &step.error)
            && let Some(id) = graph.lookup(path).ok().and_then(Value::as_object)
        {
            evaluated.entry((id, name.into())).or_insert(step.result.unwrap_or(Value::NONE));
        }
        if !step.patch.changes.is_empty() {
            break;
        }
    }
    evaluated
}
