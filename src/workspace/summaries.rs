//! What the steps changed, worked out once for the findings, the outcome and the marks on the screen.

use std::sync::{Arc, OnceLock};

use super::state::Workspace;
use crate::analysis::changes::Changes;
use crate::analysis::outcome::Outcome;

#[derive(Clone)]
pub(super) struct StepSummaries {
    /// Those of the current step. They refer to slots by position, so they hold only for the graph as it stands.
    changes: OnceLock<Arc<Changes>>,
    /// One for each step. They are in words, and stay true when the graph moves on.
    outcomes: Vec<OnceLock<Outcome>>,
}

impl StepSummaries {
    pub fn for_steps(count: usize) -> StepSummaries {
        StepSummaries { changes: OnceLock::new(), outcomes: vec![OnceLock::new(); count] }
    }

    pub fn graph_moved(&mut self) {
        self.changes = OnceLock::new();
    }

    /// A new step follows the first `position`, and replaces any that were undone.
    pub fn step_added(&mut self, position: usize, changes: Option<Changes>) {
        self.outcomes.truncate(position);
        self.outcomes.push(OnceLock::new());
        self.changes = changes.map_or_else(OnceLock::new, |changes| Arc::new(changes).into());
    }
}

impl Workspace {
    /// What the current step changed. Empty before the first step.
    pub fn changes(&self) -> &Arc<Changes> {
        self.summaries.changes.get_or_init(|| {
            let changes = self.current_step().map(|step| Changes::of(self.graph(), self.referrers(), &step.patch));
            Arc::new(changes.unwrap_or_default())
        })
    }

    /// None for a step that has not been the current one since it was loaded, as in a reopened snapshot.
    pub fn outcome(&self, number: usize) -> Option<&Outcome> {
        let index = number.checked_sub(1)?;
        let (step, remembered) = (self.steps().get(index)?, self.summaries.outcomes.get(index)?);
        if number != self.position() {
            return remembered.get();
        }
        Some(remembered.get_or_init(|| Outcome::new(self.graph(), self.referrers(), step, self.changes())))
    }
}
