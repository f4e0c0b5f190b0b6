//! Carries queued commands forward, and stops them when asked or overdue.

use std::time::{Duration, Instant};

use super::command::{Command, Event, Prelude, Refusal};
use super::state::{Purpose, Stop, Workspace};
use crate::probe::messages::Request;

/// How long an interrupted step has to stop before its probe is killed.
const GRACE: Duration = Duration::from_millis(1500);
/// The longest that a blocking wait goes without looking at the clock and at Ctrl-C.
const TICK: Duration = Duration::from_millis(25);

impl Workspace {
    /// Queues a command. Nothing happens until `poll` is called.
    pub fn start(&mut self, command: Command) {
        if std::mem::take(&mut self.work.held) {
            self.work.queue.clear();
        }
        self.work.queue.push_back(command);
    }

    pub fn start_prelude(&mut self, prelude: Prelude) {
        self.work.keep_going = prelude.keep_going && !prelude.commands.is_empty();
        prelude.commands.into_iter().for_each(|command| self.start(command));
    }

    /// The user agrees to `pending_consent`. The commands that were refused for lack of it go ahead.
    pub fn consent(&mut self) {
        (self.consent, self.work.held) = (None, false);
    }

    /// The next event, if there is one now. Call it until it gives None: after `start`, when the waker is called, and
    /// some ten times a second while busy, for the timeout's sake.
    pub fn poll(&mut self) -> Option<Event> {
        self.wait(Duration::ZERO)
    }

    /// Like `poll`, but waits up to `patience` for each message from the probe.
    pub fn wait(&mut self, patience: Duration) -> Option<Event> {
        loop {
            if let Some(event) = self.work.events.pop_front() {
                return Some(event);
            } else if !self.is_busy() {
                return None;
            }
            let went_on = match (&self.work.exchange, &self.python) {
                (Some(exchange), _) if exchange.deadline.is_some_and(|deadline| deadline <= Instant::now()) => {
                    self.stop(exchange.stopped.unwrap_or(Stop::ByTimeout))
                }
                (Some(_), Some(python)) => {
                    let message = python.probe.receive(patience)?;
                    self.handle(message)
                }
                _ => self.proceed(),
            };
            self.conclude(went_on);
        }
    }

    fn conclude(&mut self, went_on: Result<(), Refusal>) {
        if let Err(refusal) = went_on {
            self.work.held = matches!(refusal, Refusal::NeedsConsent);
            if !self.work.held {
                self.work.queue.clear();
            }
            self.work.events.push_back(Event::Refused(refusal));
        }
        if !self.is_busy() {
            self.work.keep_going &= self.work.held;
            self.work.events.push_back(Event::Finished);
        }
    }

    /// Blocks until nothing is left to do, and returns the warnings. `meanwhile` is called often, and may interrupt.
    /// A program that asks for input gets the end of the file.
    pub fn finish(&mut self, meanwhile: &mut dyn FnMut(&mut Workspace)) -> Result<Vec<String>, Refusal> {
        let mut warnings = Vec::new();
        while self.is_busy() || !self.work.events.is_empty() {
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
        if let (Some(exchange), Some(python)) = (self.work.exchange.as_mut().filter(|e| e.wants_input), &self.python) {
            exchange.wants_input = false;
            exchange.deadline = self.options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
            python.probe.send(std::iter::once(Request::Input { text }), next_id);
        }
    }

    /// Ctrl-C. The running step gets a KeyboardInterrupt; if that does not stop it soon, its probe is killed.
    pub fn interrupt(&mut self) {
        if self.is_busy() && self.work.exchange.as_ref().is_none_or(|exchange| exchange.stopped.is_none()) {
            let went_on = self.stop(Stop::ByUser);
            self.conclude(went_on);
        }
    }

    fn stop(&mut self, reason: Stop) -> Result<(), Refusal> {
        let is_live = self.is_live();
        let (Some(exchange), Some(python)) = (&mut self.work.exchange, &self.python) else {
            return Err(Refusal::Cancelled);
        };
        let was_warned = exchange.stopped.replace(reason).is_some();
        if is_live || (!was_warned && matches!(exchange.purpose, Purpose::Step(_))) {
            (exchange.deadline, exchange.wants_input) = (Some(Instant::now() + GRACE), false);
            python.probe.interrupt();
            return Ok(());
        }
        exchange.sent.cancel();
        exchange.deadline = None;
        python.probe.end(Duration::ZERO);
        Ok(())
    }
}
