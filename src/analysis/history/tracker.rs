//! Collects the writes to one object and its members. Each is begun before its moment, and finished after it.

use super::members::Members;
use super::replay::Happening;
use super::slot_changes::{SlotChanges, edits_by_object};
use super::subject::Spelling;
use super::writes::{FIRST_KEPT, LATEST_KEPT, Writes, repr};
use super::{Write, WriteKind};
use crate::analysis::outcome::is_of_library;
use crate::graph::{Edit, Graph, ObjectId, Slot, Value};

/// The most members that are listed as inexactly written, and as written.
const MOST_MEMBERS: usize = 64;

pub(super) struct Tracker<'s> {
    spelling: &'s Spelling,
    members: Option<Members>,
    pub writes: Writes,
    pub inexact_members: Vec<String>,
    /// The first members below the root that were written to, each with its latest path.
    pub written_members: Vec<(ObjectId, String)>,
}

/// A write that lacks the repr of its new value.
pub(super) struct PendingWrite {
    write: Write,
    new: Option<Value>,
}

impl<'s> Tracker<'s> {
    pub fn new(spelling: &'s Spelling) -> Tracker<'s> {
        Tracker {
            spelling,
            members: None,
            writes: Writes::default(),
            inexact_members: Vec::new(),
            written_members: Vec::new(),
        }
    }

    /// From now on it tracks this object, or none.
    pub fn follow(&mut self, graph: &Graph, root: Option<ObjectId>) {
        if self.members.as_ref().map(|members| members.root) != root {
            self.members = root.map(|root| Members::of(graph, root));
        }
    }

    pub fn may_have(&self, id: ObjectId) -> bool {
        self.members.as_ref().is_some_and(|members| members.may_have(id))
    }

    /// Only what is a member before the moment counts, so the making of a new element is no write to its list.
    pub fn before(&mut self, graph: &mut Graph, moment: &Happening<'_>) -> Vec<PendingWrite> {
        let Some(members) = &mut self.members else { return Vec::new() };
        let mut pending = Vec::new();
        let changed = edits_by_object(moment.patch, |id| members.may_have(id)).into_iter();
        let mut changed: Vec<_> =
            changed.filter_map(|(id, edits)| Some((id, edits, members.hops_to(graph, id)?))).collect();
        // The order within a moment is not known. Inner objects go first, since an outer write may let go of them.
        changed.sort_by_key(|(.., hops)| std::cmp::Reverse(hops.len()));
        for (id, edits, hops) in changed {
            let path = self.spelling.text(graph, members.root, &hops);
            let mut changes = SlotChanges::of(graph, id, &edits);
            if changes.slots.len() > FIRST_KEPT + LATEST_KEPT {
                changes.slots.drain(FIRST_KEPT..changes.slots.len() - LATEST_KEPT);
                self.writes.has_more = true;
            }
            let mut writes = pending_writes(graph, id, &path, &changes, moment);
            if writes.is_empty() {
                continue;
            }
            let mut along = hops.iter().scan(members.root, |at, &via| {
                *at = graph.follow(*at, via)?.as_object()?;
                Some(*at)
            });
            let is_inside_library = along.any(|id| is_of_library(graph, id));
            for pending in &mut writes {
                pending.write.is_inside_library = is_inside_library;
            }
            pending.extend(writes);
            self.writes.has_more |= moment.recorded.is_some_and(|moment| moment.folded);
            match self.written_members.iter().position(|&(known, _)| known == id) {
                Some(position) => self.written_members[position].1.clone_from(&path),
                None if id != members.root && self.written_members.len() < MOST_MEMBERS => {
                    self.written_members.push((id, path.clone()));
                }
                None => {}
            }
            let has_room = self.inexact_members.len() < MOST_MEMBERS;
            if !moment.occasion.exact && has_room && !self.inexact_members.contains(&path) {
                self.inexact_members.push(path);
            }
        }
        pending
    }

    pub fn after(&mut self, graph: &Graph, moment: &Happening<'_>, pending: Vec<PendingWrite>) {
        for PendingWrite { write, new } in pending {
            self.writes.push(Write { new: new.map(|value| repr(graph, value)), ..write });
        }
        let Some(members) = &mut self.members else { return };
        for change in &moment.patch.changes {
            if let Edit::Splice { inserted, .. } = &change.edit
                && members.may_have(change.object)
            {
                for held in inserted.iter().flat_map(Slot::objects) {
                    members.add(graph, change.object, held);
                }
            }
        }
    }
}

fn pending_writes(
    graph: &Graph,
    id: ObjectId,
    path: &str,
    changes: &SlotChanges,
    moment: &Happening<'_>,
) -> Vec<PendingWrite> {
    let kind = graph.kind(id);
    let begin = |path: String, container, change, old: Option<Value>, new| {
        let old = old.map(|value| repr(graph, value));
        PendingWrite {
            write: Write {
                path,
                container,
                change,
                old,
                new: None,
                is_inside_library: false,
                occasion: moment.occasion.clone(),
            },
            new,
        }
    };
    let mut pending = Vec::new();
    for slot in &changes.slots {
        let change = match (slot.old, slot.new) {
            (None, _) => WriteKind::Added,
            (_, None) => WriteKind::Removed,
            _ => WriteKind::Changed,
        };
        let container = slot.is_element(kind).then(|| path.to_owned());
        pending.push(begin(format!("{path}{}", slot.suffix(graph, kind)), container, change, slot.old, slot.new));
    }
    let whole = Some(Value::object(id));
    if changes.is_reordered {
        pending.push(begin(path.to_owned(), None, WriteKind::Reordered, whole, whole));
    } else if changes.has_new_state && pending.is_empty() {
        pending.push(begin(path.to_owned(), None, WriteKind::Changed, whole, whole));
    }
    pending
}
