//! Joins a program that is already running, and leaves it again.

use std::io;
use std::time::{Duration, Instant};

use super::command::Command;
use super::conversation::Conversation;
use super::state::Workspace;
use crate::probe::Attachment;

/// How long to wait for a step that was interrupted by leaving.
const PATIENCE: Duration = Duration::from_secs(2);

impl Workspace {
    /// Connects to the program, and queues the reading of its objects.
    pub(super) fn join_live_program(&mut self, attachment: Attachment) -> io::Result<()> {
        self.python = Some(Conversation::attach(attachment, &self.options, self.waker())?);
        self.start(Command::Capture);
        Ok(())
    }

    /// Leaves a live program's objects as the current step has them. Does nothing for other sources.
    pub(super) fn leave_live_program(&mut self) {
        if !self.is_live() || self.python.is_none() {
            return;
        }
        self.interrupt();
        let interrupted_at = Instant::now();
        while self.is_busy() && interrupted_at.elapsed() < PATIENCE {
            self.wait(PATIENCE);
        }
        if !self.is_busy() {
            self.start(Command::Sync);
            let _ = self.finish(&mut |_| {});
        }
    }
}
