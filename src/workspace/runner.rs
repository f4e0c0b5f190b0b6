//! Carries queued commands forward, and stops them when asked or overdue.

use std::time::Duration;

use super::background::Job;
use super::command::{Command, Event, Prelude, Refusal};
use super::conversation::{Exchange, Stop};
use super::state::Workspace;

/// The longest that a blocking wait goes without looking at the clock and at Ctrl-C.
const TICK: Duration = Duration::from_millis(25);

impl Workspace {
    /// Queues a command. Nothing happens until `poll` is called.
    pub fn start(&mut self, command: Command) {
        self.queue.push(command);
    }

    pub fn start_prelude(&mut self, prelude: Prelude) {
        let keeps_going = prelude.keep_going && !prelude.commands.is_empty();
        for command in prelude.commands {
            self.start(command);
        }
        if keeps_going {
            self.queue.keep_going();
        }
    }

    /// The user agrees to `pending_consent`. The commands that were refused for lack of it go ahead.
    pub fn consent(&mut self) {
        self.consent = None;
        self.queue.resume();
    }

    /// The next event, if there is one now. Call it until it gives None: after `start`, when the waker is called, and
    /// some ten times a second while busy, for the timeout's sake. Heavy work is left to another thread, and until it ends
    /// the workspace reads as it did before.
    pub fn poll(&mut self) -> Option<Event> {
        self.next_event(Duration::ZERO, true)
    }

    /// Like `poll`, but waits up to `patience` for the probe, and does all work on this thread.
    pub fn wait(&mut self, patience: Duration) -> Option<Event> {
        self.next_event(patience, false)
    }

    fn next_event(&mut self, mut patience: Duration, must_be_brief: bool) -> Option<Event> {
        loop {
            if !self.await_return(patience) {
                return None;
            } else if let Some(event) = self.events.pop_front() {
                return Some(event);
            } else if !self.is_busy() {
                return None;
            }
            let job = match self.python.as_mut().filter(|python| python.exchange().is_some()) {
                // Only the first message is waited for, so that steady output cannot keep the caller from Ctrl-C.
                Some(python) => Job::Hear(Box::new(python.listen(std::mem::take(&mut patience))?)),
                None => Job::Proceed,
            };
            if must_be_brief && self.is_heavy(&job) {
                self.work_in_background(job);
            } else {
                self.work(job);
            }
        }
    }

    pub(super) fn work(&mut self, job: Job) {
        let went_on = match job {
            Job::Proceed => self.proceed(),
            Job::Hear(heard) => self.hear(*heard),
        };
        self.conclude(went_on);
    }

    pub(super) fn conclude(&mut self, went_on: Result<(), Refusal>) {
        if let Err(refusal) = went_on {
            match refusal {
                Refusal::NeedsConsent => self.queue.wait_for_consent(),
                _ => self.queue.clear(),
            }
            self.events.push_back(Event::Refused(refusal));
        }
        if !self.is_busy() {
            self.events.push_back(Event::Finished);
        }
    }

    /// Blocks until nothing is left to do, and returns the warnings. `meanwhile` is called often, and may interrupt.
    /// A program that asks for input gets the end of the file.
    pub fn finish(&mut self, meanwhile: &mut dyn FnMut(&mut Workspace)) -> Result<Vec<String>, Refusal> {
        let mut warnings = Vec::new();
        while self.is_busy() || !self.events.is_empty() {
            match self.wait(TICK) {
                Some(Event::Refused(refusal)) => return Err(refusal),
                Some(Event::Warning(warning)) => warnings.push(warning),
                Some(Event::Input(_)) => self.answer_input(None),
                _ => {}
            }
            meanwhile(self);
        }
        Ok(warnings)
    }

    /// Answers an `Event::Input` with a line, or with None for the end of the file.
    pub fn answer_input(&mut self, text: Option<String>) {
        let next_id = self.graph().object_count();
        if let Some(python) = &mut self.python {
            python.answer_input(text, next_id);
        }
    }

    /// Ctrl-C. The running step gets a KeyboardInterrupt; if that does not stop it soon, its probe is killed.
    pub fn interrupt(&mut self) {
        if let Some(absence) = &self.absence {
            return absence.progress.cancel();
        }
        match (self.exchange().map(Exchange::stopped), &mut self.python) {
            (Some(None), Some(python)) => python.stop(Stop::ByUser),
            (None, _) if self.queue.current().is_some() => self.conclude(Err(Refusal::Cancelled)),
            _ => {}
        }
    }
}
