//! Joins a program that is already running, and leaves it again.

use std::io;
use std::time::Duration;

use super::command::Command;
use super::state::{Python, Workspace};
use crate::probe::{Attachment, Mirror, Probe};

/// How long to wait for each message of a step that was interrupted by leaving.
const PATIENCE: Duration = Duration::from_secs(2);

impl Workspace {
    /// Connects to the program, and queues the reading of its objects.
    pub(super) fn join_live_program(&mut self, attachment: Attachment) -> io::Result<()> {
        let probe = Probe::attach(attachment, self.waker())?;
        let mirror = Mirror::in_step();
        self.python = Some(Python { probe, mirror, is_set_up: true, has_script: false, paused_after: None });
        self.start(Command::Capture);
        Ok(())
    }

    /// Leaves a live program's objects as the current step has them. Does nothing for other sources.
    pub(super) fn leave_live_program(&mut self) {
        if !self.is_live() || self.python.is_none() {
            return;
        }
        self.interrupt();
        while self.is_busy() && self.wait(PATIENCE).is_some() {}
        if !self.is_busy() {
            self.start(Command::Sync);
            let _ = self.finish(&mut |_| {});
        }
    }
}
