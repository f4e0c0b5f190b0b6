//! Work on another thread, which reports its progress and can be cancelled.

use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::graph::Progress;
use crate::workspace::Waker;

/// How long a key waits for the job that it started, so that quick work is in the very next frame.
pub const PATIENCE: Duration = Duration::from_millis(2);

/// Dropping it cancels it.
pub struct Job<T> {
    worker: Worker,
    started: Instant,
    reports: Receiver<T>,
    is_over: bool,
}

/// The thread of a job. A clone can stop it without knowing what it reports.
#[derive(Clone)]
pub struct Worker {
    progress: Arc<Progress>,
    thread: Arc<Mutex<Option<JoinHandle<()>>>>,
}

/// Work that is taking time, as the line above the status bar shows it.
pub struct Busy {
    pub label: String,
    pub since: Instant,
    /// From 0 to 1, if that is known.
    pub fraction: Option<f64>,
}

impl Worker {
    /// Cancels the job, and waits until it has let go of all that it holds.
    pub fn stop(&self) {
        self.progress.cancel();
        if let Some(thread) = self.thread.lock().unwrap_or_else(PoisonError::into_inner).take() {
            let _ = thread.join();
        }
    }

    pub fn cancel(&self) {
        self.progress.cancel();
    }

    /// Asks a job that reads an open pipe to finish with what has come.
    pub fn wrap_up(&self) {
        self.progress.wrap_up();
    }

    pub fn is_wrapped_up(&self) -> bool {
        self.progress.is_wrapped_up()
    }

    pub fn is_running(&self) -> bool {
        self.thread.lock().unwrap_or_else(PoisonError::into_inner).as_ref().is_some_and(|thread| !thread.is_finished())
    }
}

impl<T: Send + 'static> Job<T> {
    /// `work` may report any number of times. `waker` is called after each report, and at the end.
    pub fn start(waker: &Waker, work: impl FnOnce(&Progress, &dyn Fn(T)) + Send + 'static) -> Job<T> {
        let progress = Arc::new(Progress::default());
        let (sender, reports) = channel();
        let shared = progress.clone();
        let waker = waker.clone();
        let thread = std::thread::spawn(move || {
            work(&shared, &|report| {
                let _ = sender.send(report);
                waker();
            });
            drop(sender);
            waker();
        });
        let worker = Worker { progress, thread: Arc::new(Mutex::new(Some(thread))) };
        Job { worker, started: Instant::now(), reports, is_over: false }
    }

    pub fn worker(&self) -> &Worker {
        &self.worker
    }

    pub fn busy(&self, label: &str) -> Busy {
        Busy { label: label.to_owned(), since: self.started, fraction: self.worker.progress.fraction() }
    }

    /// The latest report not yet taken.
    pub fn take(&mut self) -> Option<T> {
        let mut latest = None;
        loop {
            match self.reports.try_recv() {
                Ok(report) => latest = Some(report),
                Err(error) => {
                    self.is_over = error == TryRecvError::Disconnected;
                    return latest;
                }
            }
        }
    }

    /// Like `take`, but gives quick work the time to report, so that no frame is drawn without it.
    pub fn take_within(&mut self, patience: Duration) -> Option<T> {
        let first = self.reports.recv_timeout(patience).ok();
        self.take().or(first)
    }

    /// Whether it has ended and all its reports have been taken.
    pub fn is_over(&self) -> bool {
        self.is_over
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.worker.progress.cancel();
    }
}
