//! A list of writes that stays short however long the run is.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Write;
use crate::graph::{Graph, StackFrame, Value};

/// A list of writes that is shorter than this is complete.
pub const FIRST_KEPT: usize = 500;
pub(super) const LATEST_KEPT: usize = 100;
const REPR_WIDTH: usize = 200;

/// Keeps the first writes, the latest, and between them the first of each line.
#[derive(Default)]
pub(super) struct Writes {
    kept: Vec<Write>,
    latest: VecDeque<Write>,
    /// The innermost frame of each write in `kept`, with the frame that it is charged to.
    lines: FxHashSet<[Option<Arc<StackFrame>>; 2]>,
    pub has_more: bool,
}

impl Writes {
    pub fn push(&mut self, write: Write) {
        self.latest.push_back(write);
        if self.latest.len() > LATEST_KEPT
            && let Some(oldest) = self.latest.pop_front()
        {
            let line = [oldest.occasion.stack.first().cloned(), oldest.occasion.writer().cloned()];
            if self.lines.insert(line) || self.kept.len() < FIRST_KEPT {
                self.kept.push(oldest);
            } else {
                self.has_more = true;
            }
        }
    }

    pub fn finish(mut self) -> Vec<Write> {
        self.kept.extend(self.latest);
        self.kept
    }
}

pub(super) fn repr(graph: &Graph, value: Value) -> String {
    graph.preview(value, REPR_WIDTH)
}
