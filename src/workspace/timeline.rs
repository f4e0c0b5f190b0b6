//! The graph and its steps, with the index of holders kept in line as the position moves.

use std::sync::{Arc, OnceLock};

use crate::analysis::outcome::Outcome;
use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, Patch, Step, Value};
use crate::load::Document;

/// Other threads read through clones of the `Arc`s. A change while one is held copies it, so holders should be brief.
#[derive(Clone)]
pub(super) struct Timeline {
    pub document: Arc<Document>,
    /// Built on first need: reading one value from a large file should not pay for it.
    referrers: OnceLock<Arc<Referrers>>,
    outcomes: Vec<OnceLock<Outcome>>,
    /// Rises with each change of the graph.
    pub revision: u64,
}

impl Timeline {
    pub fn new(document: Document) -> Timeline {
        let outcomes = vec![OnceLock::new(); document.steps.len()];
        let mut timeline = Timeline { document: Arc::new(document), referrers: OnceLock::new(), outcomes, revision: 0 };
        timeline.restore_result();
        timeline
    }

    pub fn document_mut(&mut self) -> &mut Document {
        Arc::make_mut(&mut self.document)
    }

    /// For adding objects and text. Objects that exist change through `apply`.
    pub fn graph_mut(&mut self) -> &mut Graph {
        &mut self.document_mut().graph
    }

    pub fn referrers(&self) -> &Arc<Referrers> {
        self.referrers.get_or_init(|| Arc::new(Referrers::new(&self.document.graph)))
    }

    /// Worked out while the step is the current one, and remembered.
    pub fn outcome(&self, number: usize) -> Option<&Outcome> {
        let (document, index) = (&self.document, number.checked_sub(1)?);
        let describe = || Outcome::of(&document.graph, self.referrers(), &document.steps[index].patch);
        let cell = self.outcomes.get(index)?;
        if number == document.position { Some(cell.get_or_init(describe)) } else { cell.get() }
    }

    pub fn apply(&mut self, patch: &Patch) {
        self.graph_mut().apply(patch);
        if let Some(referrers) = self.referrers.get_mut() {
            Arc::make_mut(referrers).update(&self.document.graph, patch);
        }
        self.revision += 1;
    }

    pub fn drop_undone_steps(&mut self) {
        let position = self.document.position;
        self.outcomes.truncate(position);
        self.document_mut().steps.truncate(position);
    }

    /// Makes a step whose patch has been applied the current and last one.
    pub fn push(&mut self, step: Step) {
        self.drop_undone_steps();
        self.outcomes.push(OnceLock::new());
        let document = self.document_mut();
        step.result.into_iter().for_each(|result| document.graph.set_result(result));
        document.steps.push(step);
        document.position += 1;
    }

    /// Undoes or redoes up to `position`, and shows `applied` each patch on the way.
    pub fn seek(&mut self, position: usize, mut applied: impl FnMut(&Patch)) {
        let (start, position) = (self.document.position, position.min(self.document.steps.len()));
        while self.document.position != position {
            let (at, steps) = (self.document.position, &self.document.steps);
            let (patch, next) =
                if position < at { (steps[at - 1].patch.inverse(), at - 1) } else { (steps[at].patch.clone(), at + 1) };
            self.apply(&patch);
            applied(&patch);
            self.document_mut().position = next;
        }
        if position != start {
            self.restore_result();
        }
    }

    fn restore_result(&mut self) {
        let document = self.document_mut();
        let latest = document.steps[..document.position].iter().rev().find_map(|step| step.result);
        document.graph.set_result(latest.unwrap_or(Value::NONE));
    }
}
