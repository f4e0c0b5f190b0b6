//! Work on other threads: taking in its results, saying what is under way, and cancelling it.

use std::time::Duration;

use super::state::{App, Task, TaskResult};
use crate::tui::job::{Busy, Job, PATIENCE};
use crate::tui::loader::Loaded;
use crate::workspace::Activity;

/// Work that is done sooner than this shows no progress.
const QUICK: Duration = Duration::from_millis(100);

impl App {
    /// Takes in what other threads and the probe have done, and then the keys that were waiting for it.
    pub fn update(&mut self) {
        self.collect_opened();
        self.collect_task(Duration::ZERO);
        self.collect_matches(Duration::ZERO);
        self.collect_jumps();
        self.panes.side.collect();
        self.poll_workspace();
        self.release_keys();
        self.model.collect();
        self.watch_file();
    }

    /// Whether keys that need the whole, still graph must wait.
    pub fn is_occupied(&self) -> bool {
        self.loader.loading().is_some() || self.has_cancellable_job() || self.workspace().is_busy()
    }

    /// Whether the screen will stay as it is until the next key.
    pub fn is_settled(&self) -> bool {
        let awaits_input = self.workspace().activity() == Some(Activity::WaitingForInput);
        let has_jobs = self.search.jumping().is_some() || self.panes.side.is_working() || self.model.is_working();
        (awaits_input || !self.is_occupied()) && !has_jobs
    }

    /// What is taking long enough to be shown.
    pub fn progress(&self) -> Option<Busy> {
        let task = || self.task.as_ref().map(|task| task.job.busy(task.label));
        let busy =
            self.loader.loading().or_else(task).or_else(|| self.search.matching()).or_else(|| self.step_progress());
        let busy = busy.or_else(|| self.model.measuring());
        busy.filter(|busy| busy.since.elapsed() > QUICK || self.loader.loaded < Loaded::Growing)
    }

    fn step_progress(&self) -> Option<Busy> {
        if let Some(awaited) = self.workspace().exit_waits_for() {
            return Some(Busy {
                label: format!("Quitting: waiting for {awaited}"),
                since: self.run.since?,
                fraction: None,
            });
        }
        let (label, fraction) = self.workspace().activity()?.progress()?;
        Some(Busy { label: label.to_owned(), since: self.run.since?, fraction })
    }

    pub(super) fn start_task(&mut self, label: &'static str, job: Job<TaskResult>) {
        self.task = Some(Task { label, job });
        self.collect_task(PATIENCE);
    }

    fn collect_task(&mut self, patience: Duration) {
        let Some(Task { job, .. }) = &mut self.task else { return };
        let result = job.take_within(patience);
        if result.is_some() || job.is_over() {
            job.worker().stop();
            self.task = None;
        }
        match result {
            None => {}
            Some(TaskResult::SharedObjects(rows)) => self.show_shared(rows),
            Some(TaskResult::Saved { path, format, written, then_quit }) => {
                self.end_saving(path, format, written, then_quit)
            }
        }
    }

    /// Whether a search or a task is under way, which Esc cancels.
    pub(super) fn has_cancellable_job(&self) -> bool {
        self.task.is_some() || self.search.matching().is_some()
    }

    pub(super) fn cancel_job(&mut self) {
        if let Some(task) = self.task.take() {
            task.job.worker().stop();
        }
        self.search.cancel_matching();
        self.tell("Cancelled.");
    }
}
