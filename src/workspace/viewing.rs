//! Viewing what a step changed, or a moment inside it. Only the graph moves: Python never hears of it.

use std::sync::Arc;

use super::state::Workspace;
use crate::analysis::changes::Changes;
use crate::analysis::outcome::Outcome;
use crate::graph::Moment;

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

    /// Shows the graph as it was just after this moment of the current step, or with None as the step left it.
    /// It does nothing while busy. Go back to None before starting a command or exporting.
    pub fn view_moment(&mut self, moment: Option<usize>) {
        if !self.is_busy() {
            // The step's summaries are of its end, so they are worked out while the graph is there.
            self.outcome(self.position());
            self.changes();
            self.timeline.view_moment(moment);
        }
    }

    /// The moment that is viewed, with its position among those of the current step.
    pub fn viewed_moment(&self) -> Option<(usize, &Moment)> {
        let position = self.timeline.viewed_moment()?;
        Some((position, self.current_step()?.moments.get(position)?))
    }
}
