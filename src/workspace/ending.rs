//! The end of the Python process: a program's own exit, a step that is stopped, and a probe that is lost.

use std::process::ExitStatus;

use super::command::{ProgramEnd, Refusal};
use super::conversation::{Exchange, Purpose, Stage, Stop};
use super::state::Workspace;
use crate::graph::python_text::printable;
use crate::graph::{Exit, Origin, Patch, Step, StepError};
use crate::os::process::status_number;
use crate::probe::messages::Request;
use crate::probe::{Printed, discard_bytecode};

/// How many of the awaited threads are named.
const NAMED_THREADS: usize = 3;

impl Workspace {
    /// What `Command::Exit` is waiting for, such as `thread 'worker'`.
    pub fn exit_waits_for(&self) -> Option<String> {
        if let Purpose::Exit { threads } = &self.exchange()?.purpose { Some(awaited(threads)) } else { None }
    }

    /// What came of the latest `Command::Exit`. None if there was no Python to end.
    pub fn take_program_end(&mut self) -> Option<ProgramEnd> {
        self.program_end.take()
    }

    /// Makes the next request that `Command::Exit` needs.
    pub(super) fn proceed_to_exit(&mut self) {
        let status = self.script_status();
        let is_given_up = self.was_last_step_stopped || (self.script.is_some() && status.is_none());
        if self.is_live() && !self.options.interactive {
            // The program lets go of its records while the result is being written.
            self.python.take_if(|python| !python.mirror.is_behind());
        }
        // Statements that ran on a part of the graph can have left no file, thread or finalizer to wait for.
        if let Some(python) = self.python.take_if(|python| python.stage() == Stage::Partial) {
            python.kill();
        }
        let Some(python) = self.python.as_ref().filter(|_| !self.is_live()) else { return self.queue.finish_current() };
        if matches!(python.stage(), Stage::Paused { .. } | Stage::PausedOffTimeline) {
            self.ask(Purpose::Abandon, Request::Abandon);
        } else if status.is_some() && python.mirror.is_behind() {
            // Exit handlers should see the edits that were made after the script.
            self.send_graph();
        } else {
            self.ask(Purpose::Exit { threads: Vec::new() }, Request::Exit { status: status.unwrap_or(0) });
            if let Some(python) = self.python.as_mut().filter(|_| is_given_up) {
                python.hurry();
            }
        }
    }

    /// The status with which the script ends. None if there is none, or it has not run to its end.
    fn script_status(&self) -> Option<i32> {
        let script = self.script.as_ref()?;
        let was_stopped = self.was_last_step_stopped && self.steps().last()?.origin != Origin::Typed;
        script.exit_status(self.steps_in_effect()).filter(|_| !was_stopped)
    }

    fn finish_exit(&mut self, threads: &[String], printed: Printed, stopped: Option<Stop>, status: Option<ExitStatus>) {
        let interruption = stopped.map(|stop| {
            format!("the program was {} while it waited for {}", self.stop_error(stop).message, awaited(threads))
        });
        let status = status.filter(|_| stopped.is_none() && self.script_status().is_some());
        let exit = status.map(|status| {
            let Printed { stdout, stderr } = printed.clone();
            Exit { status: status_number(status), stdout, stderr }
        });
        let mut is_recorded = false;
        if let (Some(exit), Some(index)) = (exit, self.position().checked_sub(1)) {
            self.timeline.document_mut().steps[index].exit = Some(exit);
            is_recorded = true;
        }
        self.program_end = Some(ProgramEnd { printed, is_recorded, interruption });
        self.queue.finish_current();
    }

    pub(super) fn stop_error(&self, stop: Stop) -> StepError {
        match (stop, self.options.timeout) {
            (Stop::ByTimeout, Some(timeout)) => {
                StepError::new("TimeoutError", format!("interrupted after the timeout of {} s", timeout.as_secs_f64()))
            }
            _ => StepError::new("KeyboardInterrupt", "interrupted"),
        }
    }

    /// The probe has gone, as it should after `Request::Exit`. A step that was under way is recorded with an error and,
    /// unless a path is watched, without changes. Other work is refused.
    pub(super) fn lose_probe(&mut self, mut exchange: Exchange, fault: Option<String>) -> Result<(), Refusal> {
        if let (Purpose::Step(step), None) = (&mut exchange.purpose, &fault)
            && !self.options.watched.is_empty()
        {
            // Whoever watches a path wants its writes so far, however the program ended.
            step.moments = self.apply_moments(std::mem::take(&mut exchange.moments)).unwrap_or_default();
            step.patch = Patch::sum(self.graph(), step.moments.iter().map(|moment| &moment.patch));
        }
        let Some(python) = self.python.take() else { return Ok(()) };
        let status = python.end_lost(fault.is_some());
        let stopped = exchange.stopped();
        let own_status = status.filter(|_| fault.is_none() && stopped.is_none());
        let how = fault.or(status.map(|status| status.to_string())).unwrap_or_else(|| "connection closed".to_owned());
        let printed = exchange.printed;
        match exchange.purpose {
            Purpose::Exit { threads } => self.finish_exit(&threads, printed, stopped, status),
            Purpose::Step(step) => {
                let mut step = Step { stdout: printed.stdout, stderr: printed.stderr, pause: None, ..*step };
                // As by `os._exit`, or a crash.
                let own_status = own_status.filter(|_| step.origin != Origin::Typed);
                step.exit = own_status.map(|status| Exit { status: status_number(status), ..Exit::default() });
                self.record_lost_step(step, stopped, &how);
            }
            // The command stays in the queue, so Python is started once more, without its damaged bytecode.
            _ if stopped.is_none() && !python.has_answered() && self.can_repair_cache() => {}
            _ => {
                let last_words = printable(printed.stderr.trim().lines().last().unwrap_or("it ended"));
                let reason = format!("{last_words} ({how})");
                return Err(match stopped {
                    Some(Stop::ByUser) => Refusal::Cancelled,
                    Some(stop) => Refusal::Failed(format!("the file's code was {}", self.stop_error(stop).message)),
                    None if python.stage() == Stage::Empty => python.start_error(reason).into(),
                    None => Refusal::Failed(format!("Python died: {reason}")),
                });
            }
        }
        Ok(())
    }

    fn can_repair_cache(&mut self) -> bool {
        !self.is_live() && !std::mem::replace(&mut self.has_discarded_bytecode, true) && discard_bytecode()
    }

    fn record_lost_step(&mut self, mut step: Step, stopped: Option<Stop>, how: &str) {
        let mut error = stopped.map_or(StepError::new("ProbeDied", "Python died"), |stop| self.stop_error(stop));
        let killed = if stopped.is_some() { ", and Python had to be killed" } else { "" };
        let lost = if step.moments.is_empty() { "changes" } else { "latest changes" };
        error.message += &format!("{killed} ({how}). This step's {lost} are lost; the next one starts from the graph");
        step.error = Some(error);
        self.record(step, None);
        self.complete_step(stopped);
    }
}

fn awaited(threads: &[String]) -> String {
    let names: Vec<String> = threads.iter().take(NAMED_THREADS).map(|name| format!("'{}'", printable(name))).collect();
    match threads.len() {
        0 => "exit handlers and finalizers".to_owned(),
        1 => format!("thread {}", names[0]),
        2..=NAMED_THREADS => format!("threads {}", names.join(", ")),
        count => format!("threads {} and {} more", names.join(", "), count - NAMED_THREADS),
    }
}
