//! Moves heavy work off the caller's thread, so that keys are answered meanwhile.
//!
//! The workspace itself goes to another thread. A copy stays behind, which shares the graph as it was and can be read
//! as usual. The first change over there copies the graph, all but the slots that it was loaded with, so only work that
//! is heavy anyway is worth moving.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::command::{Command, Refusal};
use super::conversation::{Exchange, Heard};
use super::plain_edit;
use super::state::{Absence, Workspace};
use super::timeline::Timeline;
use crate::graph::{Edit, Graph, ObjectId, Progress, Slot};
use crate::probe::messages::Answer;

/// About as many slots as can be taken in within a few milliseconds.
const MANY_SLOTS: usize = 20_000;
/// What explaining one moment costs, in slots.
const SLOTS_FOR_A_MOMENT: usize = 100;
/// Undo and redo only index holders anew, which is quicker.
const MANY_SLOTS_TO_INDEX: usize = 100_000;

/// One turn of the workspace's work.
pub(super) enum Job {
    /// Doing what the first queued command needs next.
    Proceed,
    Hear(Box<Heard>),
}

impl Workspace {
    /// Whether work on the whole graph takes longer than a frame.
    pub fn is_large(&self) -> bool {
        self.graph().object_count() > MANY_SLOTS
    }

    /// Whether undoing or redoing up to `position` takes longer than a frame, so that `Command::Seek` should do it.
    pub fn is_far(&self, position: usize) -> bool {
        let (graph, referrers, here) = (self.graph(), self.referrers(), self.position());
        let steps = self.steps().get(position.min(here)..position.max(here)).unwrap_or_default();
        let mut pending: Vec<&[Slot]> = Vec::new();
        for change in steps.iter().flat_map(|step| &step.patch.changes) {
            if let Edit::Splice { removed, inserted, .. } = &change.edit {
                pending.extend([&removed[..], inserted]);
            }
        }
        // Slots are counted as they are found, since going through that many would itself take too long.
        let mut count: usize = pending.iter().map(|slots| 1 + slots.len()).sum();
        while let Some(slots) = pending.pop().filter(|_| count <= MANY_SLOTS_TO_INDEX) {
            // What has a second holder stays within reach either way.
            for held in slots.iter().flat_map(Slot::objects).filter(|&held| referrers.count(held) <= 1) {
                for part in [graph.attrs(held), graph.items(held)].into_iter().filter(|part| !part.is_empty()) {
                    count += 1 + part.len();
                    pending.push(part);
                }
                if count > MANY_SLOTS_TO_INDEX {
                    return true;
                }
            }
        }
        count > MANY_SLOTS_TO_INDEX
    }

    pub(super) fn is_heavy(&self, job: &Job) -> bool {
        let graph = self.graph();
        let is_large = self.is_large();
        match job {
            Job::Proceed => match self.queue.current() {
                Some(Command::Run(source)) => match plain_edit::objects_at_stake(graph, self.referrers(), source) {
                    Some(objects) if leads_to_many_slots(graph, objects.iter().copied()) => true,
                    // Starting Python reads its files, and is slow in a large process.
                    None if self.python.is_none() => is_large,
                    _ => is_large && self.must_send_whole_graph(Some(source)),
                },
                Some(Command::Advance(_)) if self.position() < self.steps().len() => {
                    self.steps()[self.position()].patch.created.len() > MANY_SLOTS
                }
                Some(&Command::Seek(position)) => self.is_far(position),
                Some(Command::Exit) | None => false,
                Some(_) => is_large && self.must_send_whole_graph(None),
            },
            Job::Hear(heard) => match &**heard {
                Heard::Answered(_, Answer::Reached(_)) => is_large,
                Heard::Answered(exchange, _) => is_large_reply(graph, exchange),
                _ => false,
            },
        }
    }

    fn must_send_whole_graph(&self, source: Option<&str>) -> bool {
        let lacks_graph = self.python.as_ref().is_none_or(|python| python.stage().holds_only_data());
        lacks_graph && !source.is_some_and(|source| self.may_build_in_part(source))
    }

    /// Leaves a copy in this place until `await_return` finds the job done.
    pub(super) fn work_in_background(&mut self, job: Job) {
        let (returned, returning) = mpsc::channel();
        let progress = Arc::new(Progress::default());
        let staying = Workspace {
            absence: Some(Absence { returning, progress: progress.clone() }),
            python_version: self.python_version.clone(),
            has_run_file_code: self.has_run_file_code,
            saved_steps: self.saved_steps,
            waker: self.waker.clone(),
            ..self.detached()
        };
        let mut leaving = std::mem::replace(self, staying);
        thread::spawn(move || {
            leaving.background_progress = Some(progress);
            leaving.work(job);
            leaving.background_progress = None;
            let waker = leaving.waker();
            let _ = returned.send(leaving);
            waker();
        });
    }

    /// Takes the workspace back if its job ends within `patience`. False if it is still away.
    pub(super) fn await_return(&mut self, patience: Duration) -> bool {
        let Some(absence) = &self.absence else { return true };
        let is_interrupted = absence.progress.is_cancelled();
        match absence.returning.recv_timeout(patience) {
            Err(RecvTimeoutError::Timeout) => return false,
            Err(RecvTimeoutError::Disconnected) => {
                self.absence = None;
                self.conclude(Err(Refusal::Failed("the step failed inside refscope, and was not taken".to_owned())));
            }
            Ok(returned) => {
                let mut stayed = std::mem::replace(self, returned);
                if is_interrupted {
                    self.interrupt();
                }
                self.take_over_from(&mut stayed);
                // Freeing a large graph takes longer than a frame.
                thread::spawn(move || drop(stayed));
            }
        }
        true
    }

    /// Keeps what was done meanwhile to the copy that stayed behind.
    fn take_over_from(&mut self, stayed: &mut Workspace) {
        self.timeline.revision = self.timeline.revision.max(stayed.timeline.revision) + 1;
        self.options = stayed.options.clone();
        while let Some(command) = stayed.queue.current().cloned() {
            self.queue.push(command);
            stayed.queue.finish_current();
        }
    }

    /// In the background the graph is copied anyway, so the timeline as it is can be kept for a cancel.
    pub(super) fn timeline_for_cancel(&self) -> Option<Timeline> {
        self.background_progress.is_some().then(|| self.timeline.clone())
    }

    /// In the background: says how many of the job's stages are done, and whether to go on. Elsewhere, always true.
    pub(super) fn note_stage(&self, done: usize, stages: usize) -> bool {
        self.background_progress.as_ref().is_none_or(|progress| {
            progress.set(done, stages);
            !progress.is_cancelled()
        })
    }
}

fn is_large_reply(graph: &Graph, exchange: &Exchange) -> bool {
    let records = || exchange.moments.iter().flat_map(|moment| &moment.records).chain(&exchange.records);
    let mut slots = exchange.moments.len() * SLOTS_FOR_A_MOMENT;
    let has_many_slots = records().any(|record| {
        slots += 1 + record.value_count();
        slots > MANY_SLOTS
    });
    has_many_slots || leads_to_many_slots(graph, records().flat_map(|record| record.objects_let_go(graph)))
}

/// Stops counting as soon as there are many.
fn leads_to_many_slots(graph: &Graph, roots: impl Iterator<Item = ObjectId>) -> bool {
    let mut pending: Vec<ObjectId> = roots.take(MANY_SLOTS + 1).collect();
    let mut seen = rustc_hash::FxHashSet::default();
    let mut slots = pending.len();
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            slots += graph.attrs(id).len() + graph.items(id).len();
            if slots > MANY_SLOTS {
                return true;
            }
            graph.for_each_held(id, |held| pending.push(held));
        }
    }
    false
}
