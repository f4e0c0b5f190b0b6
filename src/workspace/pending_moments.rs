//! Moments as the probe sends them, before they are applied.

use std::sync::Arc;

use crate::graph::{Moment, ObjectId, Patch, Stack, StackFrame, Watched};
use crate::probe::messages::MomentReport;
use crate::probe::records::Record;

/// A moment as it has arrived: the records that came before it, and its report.
pub(super) struct PendingMoment {
    pub records: Vec<Record>,
    pub report: MomentReport,
}

/// The frames of stacks that one probe has sent. It sends each once, and gives its index from then on.
#[derive(Default)]
pub(super) struct KnownFrames(Vec<Arc<StackFrame>>);

impl KnownFrames {
    pub fn stack(&self, indexes: &[usize]) -> Option<Stack> {
        indexes.iter().map(|&index| self.0.get(index).cloned()).collect()
    }

    pub fn moment(&mut self, patch: Patch, report: &mut MomentReport) -> Option<Moment> {
        self.0.extend(report.frames.drain(..).map(Arc::new));
        let watched = match report.watched.take() {
            Some(watched) => Some(Watched { path: watched.path.into(), stack: self.stack(&watched.stack)? }),
            None => None,
        };
        Some(Moment {
            stack: self.stack(&report.stack)?,
            exact: report.exact,
            thread: report.thread.as_str().into(),
            folded: report.folded,
            found: report.found.iter().map(|&id| ObjectId(id)).filter(|&id| patch.is_created(id)).collect(),
            watched,
            patch,
        })
    }
}
