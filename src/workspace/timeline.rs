//! The graph and its steps, with the index of holders kept in line as the position moves.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, ObjectId, Patch, Step, Value};
use crate::load::Document;

/// Other threads read through clones of the `Arc`s. A change while one is held copies it, so holders should be brief.
#[derive(Clone)]
pub(super) struct Timeline {
    pub document: Arc<Document>,
    /// Built on first need: reading one value from a large file should not pay for it.
    referrers: OnceLock<Arc<Referrers>>,
    /// The moment of the current step that the graph has been taken back to. Any change first leaves it.
    viewed: Option<usize>,
    /// Rises with each change of the graph.
    pub revision: u64,
}

impl Timeline {
    pub fn new(mut document: Document) -> Timeline {
        document.graph.end_loading();
        let mut timeline =
            Timeline { document: Arc::new(document), referrers: OnceLock::new(), viewed: None, revision: 0 };
        timeline.restore_result();
        timeline.restore_ended_calls(timeline.document.position);
        timeline
    }

    pub fn document_mut(&mut self) -> &mut Document {
        self.view_moment(None);
        Arc::make_mut(&mut self.document)
    }

    /// For adding objects and text. Objects that exist change through `apply`.
    pub fn graph_mut(&mut self) -> &mut Graph {
        &mut self.document_mut().graph
    }

    pub fn referrers(&self) -> &Arc<Referrers> {
        self.referrers.get_or_init(|| Arc::new(Referrers::new(&self.document.graph)))
    }

    pub fn apply(&mut self, patch: &Patch) {
        self.view_moment(None);
        self.move_graph(patch);
    }

    fn move_graph(&mut self, patch: &Patch) {
        Arc::make_mut(&mut self.document).graph.apply(patch);
        if let Some(referrers) = self.referrers.get_mut() {
            Arc::make_mut(referrers).update(&self.document.graph, patch);
        }
        self.revision += 1;
    }

    pub fn drop_undone_steps(&mut self) {
        let position = self.document.position;
        self.document_mut().steps.truncate(position);
    }

    /// Makes a step whose patch has been applied the current and last one.
    pub fn push(&mut self, step: Step) {
        self.drop_undone_steps();
        let document = self.document_mut();
        if let Some(result) = step.result {
            document.graph.set_result(result);
        }
        let calls = [document.graph.ended_calls(), &step.ended_calls].concat();
        document.graph.set_ended_calls(latest_calls(&document.graph, calls.into_iter()));
        document.steps.push(step);
        document.position += 1;
    }

    /// Undoes or redoes up to `position`, and shows `applied` each patch on the way.
    pub fn seek(&mut self, position: usize, mut applied: impl FnMut(&Patch)) {
        let (start, position) = (self.document.position, position.min(self.document.steps.len()));
        while self.document.position != position {
            let at = self.document.position;
            let is_undo = position < at;
            let (step, next) = if is_undo { (at - 1, at - 1) } else { (at, at + 1) };
            // The patch is borrowed from its step, since it may be as large as the graph.
            let mut patch = std::mem::take(&mut self.document_mut().steps[step].patch);
            if is_undo {
                patch.invert_changes();
            }
            self.apply(&patch);
            applied(&patch);
            if is_undo {
                patch.invert_changes();
            }
            let document = self.document_mut();
            document.steps[step].patch = patch;
            document.position = next;
        }
        if position != start {
            self.restore_result();
            self.restore_ended_calls(position);
        }
    }

    pub fn viewed_moment(&self) -> Option<usize> {
        self.viewed
    }

    /// Takes the graph to just after a moment of the current step, or with None to the step's end.
    pub fn view_moment(&mut self, wanted: Option<usize>) {
        let Some(step) = self.document.position.checked_sub(1).filter(|_| wanted != self.viewed) else { return };
        let count = self.document.steps[step].moments.len();
        let wanted = wanted.filter(|&moment| moment < count);
        let [from, to] = [self.viewed, wanted].map(|moment| moment.map_or(count, |moment| moment + 1));
        for moment in (to..from).rev() {
            self.move_graph(&self.document.steps[step].moments[moment].patch.inverse());
        }
        for moment in from..to {
            self.move_graph(&self.document.steps[step].moments[moment].patch.clone());
        }
        self.viewed = wanted;
        self.revision += 1;
        // Inside the step, its own calls have yet to end.
        self.restore_ended_calls(if wanted.is_some() { step } else { step + 1 });
    }

    /// Gives the graph the calls that ended in the first `steps` steps.
    fn restore_ended_calls(&mut self, steps: usize) {
        let Document { graph, steps: all, .. } = Arc::make_mut(&mut self.document);
        let calls = all[..steps].iter().flat_map(|step| step.ended_calls.iter().copied());
        graph.set_ended_calls(latest_calls(graph, calls));
    }

    fn restore_result(&mut self) {
        let document = self.document_mut();
        let latest = document.steps[..document.position].iter().rev().find_map(|step| step.result);
        document.graph.set_result(latest.unwrap_or(Value::NONE));
    }
}

/// Of `calls`, which are in order of time, the latest for each function name.
fn latest_calls(graph: &Graph, calls: impl DoubleEndedIterator<Item = ObjectId>) -> Vec<ObjectId> {
    let mut names = FxHashSet::default();
    let mut latest: Vec<ObjectId> = calls.rev().filter(|&frame| names.insert(graph.name(frame))).collect();
    latest.reverse();
    latest
}
