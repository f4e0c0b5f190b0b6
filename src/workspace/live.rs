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

    /// Leaves a live program's objects as the current step has them. For other sources it only ends work in the background.
    pub(super) fn leave_live_program(&mut self) {
        // Work in the background has the connection to Python, and the journal that is to be removed next.
        if self.absence.is_some() {
            self.interrupt();
            while !self.await_return(PATIENCE) {}
        }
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
