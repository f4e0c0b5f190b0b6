//! What the probe already has. Undo, redo and plain edits touch only the graph; Python catches up when next needed.

use std::collections::BTreeSet;

use crate::graph::{Graph, MovedValues, ObjectId, Patch};

pub struct Mirror {
    known: Vec<bool>,
    /// Objects that differ between the graph and the probe, or that it is to be given.
    stale: BTreeSet<ObjectId>,
    /// The file's own spelling of values that Python would write otherwise.
    pub moved: MovedValues,
}

impl Default for Mirror {
    /// That of a probe that has just started.
    fn default() -> Mirror {
        Mirror { known: vec![true], stale: BTreeSet::from([ObjectId::NAMES]), moved: MovedValues::default() }
    }
}

impl Mirror {
    /// That of a live program, whose names are the truth and are yet to be read.
    pub fn in_step() -> Mirror {
        Mirror { stale: BTreeSet::new(), ..Mirror::default() }
    }

    pub fn knows(&self, id: ObjectId) -> bool {
        self.known.get(id.index()) == Some(&true)
    }

    pub fn is_behind(&self) -> bool {
        !self.stale.is_empty()
    }

    /// Has an object sent that the names do not reach, unless the probe has it.
    pub fn want(&mut self, id: ObjectId) {
        if !self.knows(id) {
            self.stale.insert(id);
        }
    }

    /// Notes that the probe's object may be in any state.
    pub fn distrust(&mut self, id: ObjectId) {
        if self.knows(id) {
            self.stale.insert(id);
        }
    }

    /// Notes objects that the probe has let go. Whatever brings one back, such as undo, has it sent again.
    pub fn forget(&mut self, freed: &[u32]) {
        for id in freed.iter().map(|&id| ObjectId(id)) {
            if let Some(known) = self.known.get_mut(id.index()) {
                *known = false;
            }
            self.stale.remove(&id);
        }
    }

    /// Whether the probe's object has just the slots that the graph's has.
    pub fn is_current(&self, id: ObjectId) -> bool {
        self.knows(id) && !self.stale.contains(&id)
    }

    /// Notes an object that is being sent. One that is sent in part differs from the graph, like one that has changed.
    pub fn note_sent(&mut self, graph: &Graph, id: ObjectId, is_complete: bool) {
        self.known.resize(graph.object_count(), false);
        self.known[id.index()] = true;
        if is_complete {
            self.stale.remove(&id);
        } else {
            self.stale.insert(id);
        }
    }

    /// Notes that the graph and the probe differ in the objects that the patch changes.
    pub fn diverge(&mut self, patch: &Patch) {
        for change in &patch.changes {
            self.distrust(change.object);
        }
    }

    /// Notes objects that the probe itself has numbered.
    pub fn learn(&mut self, graph: &Graph, created: &[ObjectId]) {
        self.known.resize(graph.object_count(), false);
        for id in created {
            self.known[id.index()] = true;
        }
    }

    /// The objects to send so that the probe matches the graph. They count as sent from here on.
    pub fn catch_up(&mut self, graph: &Graph) -> Vec<ObjectId> {
        self.known.resize(graph.object_count(), false);
        let mut sending: Vec<ObjectId> = std::mem::take(&mut self.stale).into_iter().collect();
        for id in &sending {
            self.known[id.index()] = true;
        }
        let mut add = |id: ObjectId, sending: &mut Vec<ObjectId>| {
            if !std::mem::replace(&mut self.known[id.index()], true) {
                sending.push(id);
            }
        };
        let mut next = 0;
        while let Some(&id) = sending.get(next) {
            graph.for_each_held(id, |held| add(held, &mut sending));
            self.moved.note(graph, id);
            next += 1;
        }
        sending
    }
}
