//! What the probe already has. Undo, redo and plain edits touch only the graph; Python catches up when next needed.

use std::collections::BTreeSet;

use crate::graph::{Graph, MovedValues, ObjectId, Patch};

pub struct Mirror {
    known: Vec<bool>,
    /// Objects that differ between the graph and the probe.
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

    pub fn is_behind(&self, graph: &Graph) -> bool {
        !self.stale.is_empty() || graph.result().as_object().is_some_and(|id| !self.knows(id))
    }

    /// Notes that the graph and the probe differ in the objects that the patch changes.
    pub fn diverge(&mut self, patch: &Patch) {
        for change in &patch.changes {
            if self.knows(change.object) {
                self.stale.insert(change.object);
            }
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
        let mut add = |id: ObjectId, sending: &mut Vec<ObjectId>| {
            if !std::mem::replace(&mut self.known[id.index()], true) {
                sending.push(id);
            }
        };
        if let Some(result) = graph.result().as_object() {
            add(result, &mut sending);
        }
        let mut next = 0;
        while let Some(&id) = sending.get(next) {
            graph.for_each_held(id, |held| add(held, &mut sending));
            self.moved.note(graph, id);
            next += 1;
        }
        sending
    }
}
