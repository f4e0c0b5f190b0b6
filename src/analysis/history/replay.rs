//! Goes through the moments of the steps, in order of time.

use std::sync::Arc;

use super::{HistoryError, Occasion};
use crate::graph::{Graph, Moment, ObjectId, Origin, Patch, Progress, Step};

pub(super) struct Replay<'s> {
    steps: &'s [Step],
    progress: &'s Progress,
}

/// A recorded moment, or the whole of a step that has none.
pub(super) struct Happening<'s> {
    pub patch: &'s Patch,
    pub recorded: Option<&'s Moment>,
    pub occasion: Occasion,
}

impl<'s> Replay<'s> {
    pub fn new(steps: &'s [Step], progress: &'s Progress) -> Replay<'s> {
        Replay { steps, progress }
    }

    /// A copy of the graph as it was before the first step. An object made later is as it was when it was made.
    pub fn rewound(&self, end: &Graph) -> Result<Graph, HistoryError> {
        let mut graph = end.clone();
        graph.set_ended_calls(Vec::new());
        for (index, step) in self.steps.iter().enumerate().rev() {
            let whole = step.moments.is_empty().then_some(&step.patch);
            for patch in step.moments.iter().rev().map(|moment| &moment.patch).chain(whole) {
                self.check_cancelled()?;
                if !graph.apply_checked(&patch.inverse()) {
                    return Err(HistoryError::DoesNotFit(index + 1));
                }
            }
        }
        Ok(graph)
    }

    pub fn for_each_moment(
        &self,
        mut visit: impl FnMut(&Happening<'s>) -> Result<(), HistoryError>,
    ) -> Result<(), HistoryError> {
        for (index, step) in self.steps.iter().enumerate() {
            self.progress.set(index, self.steps.len());
            // A typed statement is its own line. One of a script may have made its changes anywhere.
            let whole = Occasion {
                step: index + 1,
                moment: None,
                stack: Vec::new(),
                exact: step.origin == Origin::Typed,
                thread: Arc::from(""),
                statement: step.source.lines().next().unwrap_or_default().into(),
            };
            for (position, moment) in step.moments.iter().enumerate() {
                self.check_cancelled()?;
                let occasion = Occasion {
                    moment: Some(position),
                    stack: moment.stack.clone(),
                    exact: moment.exact && !moment.folded,
                    thread: moment.thread.clone(),
                    ..whole.clone()
                };
                visit(&Happening { patch: &moment.patch, recorded: Some(moment), occasion })?;
            }
            if step.moments.is_empty() {
                visit(&Happening { patch: &step.patch, recorded: None, occasion: whole })?;
            }
        }
        Ok(())
    }

    fn check_cancelled(&self) -> Result<(), HistoryError> {
        if self.progress.is_cancelled() { Err(HistoryError::Cancelled) } else { Ok(()) }
    }
}

impl Happening<'_> {
    pub fn apply(&self, graph: &mut Graph) -> Result<(), HistoryError> {
        if graph.apply_checked(self.patch) { Ok(()) } else { Err(HistoryError::DoesNotFit(self.occasion.step)) }
    }

    /// The objects first seen in this moment that may be older than it.
    pub fn found(&self) -> &[ObjectId] {
        self.recorded.map_or(&[], |moment| &moment.found)
    }
}

/// Whether one of the steps made the object, rather than its being there from the start.
pub(super) fn creates(steps: &[Step], id: ObjectId) -> bool {
    let in_step = |step: &Step| match &step.moments[..] {
        [] => step.patch.is_created(id),
        moments => moments.iter().any(|moment| moment.patch.is_created(id)),
    };
    steps.iter().any(in_step)
}
