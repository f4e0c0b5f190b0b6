//! What the steps changed, worked out once for the findings, the outcome and the marks on the screen.

use std::sync::{Arc, OnceLock};

use crate::analysis::changes::Changes;
use crate::analysis::outcome::Outcome;

#[derive(Clone)]
pub(super) struct StepSummaries {
    /// Those of the current step. They refer to slots by position, so they hold only for the graph as it stands.
    pub changes: OnceLock<Arc<Changes>>,
    /// One for each step. They are in words, and stay true when the graph moves on.
    pub outcomes: Vec<OnceLock<Outcome>>,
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
