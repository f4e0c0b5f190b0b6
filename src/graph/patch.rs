//! The one unit of change. A patch can be inverted, so undo runs nothing twice.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::mem::swap;
use std::ops::Range;

use super::arena::Graph;
use super::detail::Detail;
use super::value::{ObjectId, Part, Slot};

#[derive(Clone, Debug)]
pub enum Edit {
    /// `removed`, which starts at index `at`, gives way to `inserted`.
    Splice {
        part: Part,
        at: usize,
        removed: Vec<Slot>,
        inserted: Vec<Slot>,
    },
    Class {
        old: Option<ObjectId>,
        new: Option<ObjectId>,
    },
    Detail {
        old: Option<Box<Detail>>,
        new: Option<Box<Detail>>,
    },
}

#[derive(Clone, Debug)]
pub struct Change {
    pub object: ObjectId,
    pub edit: Edit,
}

#[derive(Clone, Debug, Default)]
pub struct Patch {
    /// New objects, in rising order. They are in the arena already, with the slots they had when the step ended.
    pub created: Vec<ObjectId>,
    /// Changes to objects that existed before, applied in order.
    pub changes: Vec<Change>,
}

impl Patch {
    /// The patch that cancels this one. What this one created stays in the arena, out of reach.
    pub fn inverse(&self) -> Patch {
        let mut inverse = Patch { created: Vec::new(), changes: self.changes.clone() };
        inverse.invert_changes();
        inverse
    }

    /// Doing it twice gives the patch back. It copies nothing, however large the patch is.
    pub fn invert_changes(&mut self) {
        self.changes.reverse();
        for change in &mut self.changes {
            match &mut change.edit {
                Edit::Splice { removed, inserted, .. } => swap(removed, inserted),
                Edit::Class { old, new } => swap(old, new),
                Edit::Detail { old, new } => swap(old, new),
            }
        }
    }

    pub fn is_created(&self, id: ObjectId) -> bool {
        self.created.binary_search(&id).is_ok()
    }

    #[cfg(test)]
    pub fn replace_slots(&mut self, graph: &Graph, object: ObjectId, part: Part, new: &[Slot]) {
        self.replace_range(graph, object, part, 0..graph.slots(object, part).len(), new.to_vec());
    }

    /// Adds the splices that turn a range of one part of `object` into `new`, leaving out what stays the same.
    pub fn replace_range(&mut self, graph: &Graph, object: ObjectId, part: Part, range: Range<usize>, new: Vec<Slot>) {
        let old = &graph.slots(object, part)[range.clone()];
        self.add_splices(graph, object, part, range.start, old, new.into());
    }

    /// `old` begins at index `start`. None of the splices moves the others.
    fn add_splices(
        &mut self,
        graph: &Graph,
        object: ObjectId,
        part: Part,
        start: usize,
        old: &[Slot],
        new: Cow<[Slot]>,
    ) {
        let same = |(a, b): &(&Slot, &Slot)| graph.same_slot(a, b);
        let mut splice = |at: usize, removed: &[Slot], inserted: Vec<Slot>| {
            let edit = Edit::Splice { part, at: start + at, removed: removed.to_vec(), inserted };
            self.changes.push(Change { object, edit });
        };
        let mut at = old.iter().zip(new.iter()).take_while(same).count();
        if old.len() == new.len() {
            while at < old.len() {
                let end = at + old[at..].iter().zip(&new[at..]).take_while(|pair| !same(pair)).count();
                splice(at, &old[at..end], new[at..end].to_vec());
                at = end + old[end..].iter().zip(&new[end..]).take_while(same).count();
            }
        } else {
            let tail = old[at..].iter().rev().zip(new[at..].iter().rev()).take_while(same).count();
            let inserted = if at + tail == 0 { new.into_owned() } else { new[at..new.len() - tail].to_vec() };
            splice(at, &old[at..old.len() - tail], inserted);
        }
    }
}

impl Graph {
    /// Applies a patch that was made for the graph as it stands.
    pub fn apply(&mut self, patch: &Patch) {
        for change in &patch.changes {
            self.apply_change(change);
        }
    }

    /// Whether a change from an untrusted source, such as a file, removes just what the graph holds there.
    pub fn accepts(&self, change: &Change) -> bool {
        match &change.edit {
            Edit::Splice { part, at, removed, .. } => {
                let present = self.slots(change.object, *part).get(*at..at.saturating_add(removed.len()));
                present.is_some_and(|slots| slots.iter().zip(removed).all(|(a, b)| self.same_slot(a, b)))
            }
            Edit::Class { old, .. } => self.class(change.object) == *old,
            Edit::Detail { .. } => true,
        }
    }

    pub fn apply_change(&mut self, Change { object, edit }: &Change) {
        self.objects[object.index()].ever_changed = true;
        // Undoing an addition removes just the same attributes.
        let only_adds = matches!(edit, Edit::Splice { part: Part::Attrs, removed, inserted, .. } if removed.is_empty() || inserted.is_empty());
        if !only_adds && self.class(*object).is_some() {
            self.overwritten.insert(*object);
        }
        match edit {
            Edit::Splice { part, at, removed, inserted } => {
                self.splice(*object, *part, *at..at + removed.len(), inserted)
            }
            Edit::Class { new, .. } => self.set_class(*object, *new),
            Edit::Detail { new, .. } => self.set_detail(*object, new.as_deref().cloned()),
        }
    }
}

/// An object as it was before some patches, as far as they changed it.
#[derive(Default)]
struct Before<'g> {
    parts: [Option<Cow<'g, [Slot]>>; 2],
    class: Option<Option<ObjectId>>,
    detail: Option<Option<Box<Detail>>>,
}

impl Patch {
    /// The one patch that does what these have done to `graph`, in this order.
    pub fn sum<'p>(graph: &Graph, patches: impl DoubleEndedIterator<Item = &'p Patch> + Clone) -> Patch {
        let mut created: Vec<ObjectId> = patches.clone().flat_map(|patch| &patch.created).copied().collect();
        created.sort_unstable();
        let mut sum = Patch { created, changes: Vec::new() };
        let mut changing = patches.clone().filter(|patch| patch.changes.iter().any(|c| !sum.is_created(c.object)));
        if let (Some(only), None) = (changing.next(), changing.next()) {
            sum.changes = only.changes.iter().filter(|change| !sum.is_created(change.object)).cloned().collect();
            return sum;
        }
        let mut befores: BTreeMap<ObjectId, Before> = BTreeMap::new();
        let changes = patches.rev().flat_map(|patch| patch.changes.iter().rev());
        for Change { object, edit } in changes.filter(|change| !sum.is_created(change.object)) {
            let before = befores.entry(*object).or_default();
            match edit {
                Edit::Splice { part, at, removed, inserted } => {
                    match before.parts[*part as usize].get_or_insert_with(|| graph.slots(*object, *part).into()) {
                        // A list that has only grown is not copied.
                        Cow::Borrowed(slots) if removed.is_empty() && at + inserted.len() == slots.len() => {
                            *slots = &slots[..*at];
                        }
                        slots => drop(slots.to_mut().splice(*at..at + inserted.len(), removed.iter().copied())),
                    }
                }
                Edit::Class { old, .. } => before.class = Some(*old),
                Edit::Detail { old, .. } => before.detail = Some(old.clone()),
            }
        }
        for (object, before) in befores {
            sum.add_changes_since(graph, object, before);
        }
        sum
    }

    fn add_changes_since(&mut self, graph: &Graph, object: ObjectId, before: Before) {
        for (part, old) in [Part::Attrs, Part::Items].into_iter().zip(before.parts) {
            if let Some(old) = old {
                self.add_splices(graph, object, part, 0, &old, graph.slots(object, part).into());
            }
        }
        if let Some(old) = before.class.filter(|&old| old != graph.class(object)) {
            self.changes.push(Change { object, edit: Edit::Class { old, new: graph.class(object) } });
        }
        if let Some(old) = before.detail.filter(|old| old.as_deref() != graph.detail(object)) {
            let new = graph.detail(object).cloned().map(Box::new);
            self.changes.push(Change { object, edit: Edit::Detail { old, new } });
        }
    }
}
