//! Takes up the steps that a crashed run left in its journal.

use super::journal::{self, Journal};
use super::state::Workspace;
use crate::graph::Step;

impl Workspace {
    /// How many steps an earlier run on this same input left unsaved when it crashed. None once a step is taken.
    pub fn recoverable_steps(&self) -> Option<usize> {
        self.journal.as_ref()?.abandoned_steps()
    }

    /// Puts those steps on the timeline, running no code. Returns how many could be read.
    pub fn recover(&mut self) -> usize {
        // A probe that is running would miss the definitions.
        self.python = None;
        let mut recovered = 0;
        for mut entry in self.journal.as_mut().map(Journal::take_abandoned).unwrap_or_default() {
            self.move_to(entry.position);
            let plain_edit = entry.plain_edit.take();
            let Some((patch, step)) = journal::restore(self.timeline.document_mut(), entry) else { break };
            match (step, plain_edit) {
                (Some(step), _) => {
                    self.timeline.apply(&patch);
                    self.record(Step { patch, ..step }, None);
                    recovered += 1;
                }
                (None, Some(source)) if self.edit_plainly(&source).unwrap_or(false) => recovered += 1,
                (None, Some(_)) => break,
                (None, None) => self.amend(&patch),
            }
        }
        self.events.clear();
        recovered
    }

    pub fn discard_recoverable_steps(&mut self) {
        self.journal.as_mut().map(Journal::take_abandoned);
    }
}
