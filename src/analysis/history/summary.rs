//! One moment in a few words, for the lines that a step unfolds into.

use super::slot_changes::{ChangedSlot, SlotChanges, edits_by_object};
use crate::analysis::outcome::mention;
use crate::analysis::paths::PathFinder;
use crate::graph::python_text::printable;
use crate::graph::{Change, Edit, Graph, Kind, Moment, ObjectId, Part, Slot};

const TOLD_CHANGES: usize = 3;

pub struct MomentLine {
    /// Such as `order['tags'] gained 'discount'`.
    pub text: String,
    /// Whether an object changed, rather than only variables.
    pub mutates: bool,
}

/// False for a moment that only begins or ends a call.
pub fn changes_something(graph: &Graph, moment: &Moment) -> bool {
    !moment.patch.changes.iter().all(|change| only_binds_frames(graph, change))
}

fn only_binds_frames(graph: &Graph, change: &Change) -> bool {
    let is_frame = |slot: &Slot| slot.value.as_object().is_some_and(|id| graph.kind(id) == Kind::Frame);
    let Edit::Splice { part: Part::Attrs, removed, inserted, .. } = &change.edit else { return false };
    // A splice of the names may span some that it leaves as they were.
    let [before, after] = [removed, inserted].map(|slots| slots.iter().filter(move |slot| !is_frame(slot)));
    change.object == ObjectId::NAMES
        && before.clone().count() == after.clone().count()
        && before.zip(after).all(|(old, new)| graph.same_slot(old, new))
}

/// Objects are named by the paths that the finder's graph has, and values by what stays true of them.
pub fn moment_line(graph: &Graph, finder: &PathFinder<'_>, moment: &Moment) -> MomentLine {
    let mut changed = edits_by_object(&moment.patch, |_| true);
    changed.sort_by_key(|&(id, _)| graph.kind(id).is_scope());
    let mutates = changed.first().is_some_and(|&(id, _)| !graph.kind(id).is_scope());
    let mut told = Vec::new();
    for (id, edits) in changed {
        if told.len() > TOLD_CHANGES {
            break;
        }
        let changes = SlotChanges::of(graph, id, &edits);
        let kind = graph.kind(id);
        let name = if kind.is_scope() { String::new() } else { finder.name(id) };
        let is_call = |slot: &&ChangedSlot| {
            slot.new.or(slot.old).and_then(|value| value.as_object()).is_some_and(|id| graph.kind(id) == Kind::Frame)
        };
        let slots = changes.slots.iter().filter(|slot| !is_call(slot)).take(TOLD_CHANGES + 1);
        told.extend(slots.map(|slot| slot_words(graph, kind, &name, slot)));
        if changes.is_reordered {
            told.push(format!("{name} was reordered"));
        } else if changes.has_new_state && changes.slots.is_empty() && !kind.is_scope() {
            told.push(format!("{name} changed"));
        }
    }
    if told.len() > TOLD_CHANGES {
        told.truncate(TOLD_CHANGES);
        told.push("and more".to_owned());
    }
    MomentLine { text: told.join("; "), mutates }
}

fn slot_words(graph: &Graph, kind: Kind, name: &str, slot: &ChangedSlot) -> String {
    let place =
        if kind.is_scope() { printable(graph.text(slot.key)) } else { format!("{name}{}", slot.suffix(graph, kind)) };
    let [old, new] = [slot.old, slot.new].map(|value| value.map(|value| mention(graph, value)));
    match (old, new) {
        (None, Some(module)) if kind == Kind::Names && slot.part == Part::Items => format!("imported {module}"),
        (None, Some(new)) if slot.is_element(kind) => format!("{name} gained {new}"),
        (Some(old), None) if slot.is_element(kind) => format!("{name} lost {old}"),
        (_, Some(new)) => format!("{place} = {new}"),
        (_, None) => format!("removed {place}"),
    }
}
