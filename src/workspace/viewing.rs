//! Viewing a moment inside the current step. Only the graph moves: Python never hears of it.

use super::state::Workspace;
use crate::graph::Moment;

impl Workspace {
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
