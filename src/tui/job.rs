//! Work on another thread, which reports its progress and can be cancelled.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::graph::Progress;
use crate::workspace::Waker;

/// Dropping it cancels it.
pub struct Job<T> {
    pub progress: Arc<Progress>,
    pub started: Instant,
    reports: Receiver<T>,
    thread: Option<JoinHandle<()>>,
    is_over: bool,
}

impl<T: Send + 'static> Job<T> {
    /// `work` may report any number of times. `waker` is called after each report, and at the end.
    pub fn start(waker: &Waker, work: impl FnOnce(&Progress, &dyn Fn(T)) + Send + 'static) -> Job<T> {
        let (progress, (sender, reports)) = (Arc::new(Progress::default()), channel());
        let (shared, waker) = (progress.clone(), waker.clone());
        let thread = std::thread::spawn(move || {
            work(&shared, &|report| {
                let _ = sender.send(report);
                waker();
            });
            drop(sender);
            waker();
        });
        Job { progress, started: Instant::now(), reports, thread: Some(thread), is_over: false }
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

    /// Cancels it, and waits until it has let go of all that it holds.
    pub fn stop(mut self) {
        self.progress.cancel();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
