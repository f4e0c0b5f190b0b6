//! Under a test runner, a change to a class's container is only a note while one instance alone can see it, since fakes
//! and spies keep their records there on purpose. It becomes a finding when the next instance starts with what was left.

use rustc_hash::FxHashMap;

use super::explanation::{Explanation, Weight};
use super::sharing::{ClassContainer, is_instance_of};
use crate::graph::{Graph, ObjectId, Patch};

/// Each of these is checked against every new object.
const MOST_AWAITED: usize = 64;

#[derive(Default)]
pub struct SecondInstances {
    /// The first note on each container.
    awaited: FxHashMap<ClassContainer, Explanation>,
}

impl SecondInstances {
    pub fn await_for(&mut self, note: &Explanation) {
        if let Some(shared) = note.awaits_instance.filter(|_| self.awaited.len() < MOST_AWAITED) {
            self.awaited.entry(shared).or_insert_with(|| note.clone().weighing(Weight::Finding));
        }
    }

    /// The findings for the containers that an instance made by this patch finds filled. Those are awaited no more.
    pub fn take_inherited(&mut self, graph: &Graph, patch: &Patch) -> Vec<Explanation> {
        let is_inherited = |shared: &ClassContainer| {
            let is_instance = |&id: &ObjectId| is_instance_of(graph, id, shared.class);
            !graph.items(shared.container).is_empty() && patch.created.iter().any(is_instance)
        };
        self.awaited.extract_if(|shared, _| is_inherited(shared)).map(|(_, finding)| finding).collect()
    }
}
