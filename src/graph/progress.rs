//! How far a long job has come, shared between the thread that does it and the one that shows it.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicUsize,
    total: AtomicUsize,
    cancelled: AtomicBool,
    wrapped_up: AtomicBool,
}

impl Progress {
    /// A `total` of 0 means that it is not known.
    pub fn set(&self, done: usize, total: usize) {
        self.done.store(done, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub fn done(&self) -> usize {
        self.done.load(Relaxed)
    }

    /// From 0 to 1, if the total is known.
    pub fn fraction(&self) -> Option<f64> {
        let total = self.total.load(Relaxed);
        (total > 0).then(|| (self.done() as f64 / total as f64).min(1.0))
    }

    /// Asks the job to stop at its next check.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Asks a job that reads an open pipe to stop waiting, and to finish with what has come.
    pub fn wrap_up(&self) {
        self.wrapped_up.store(true, Relaxed);
    }

    pub fn is_wrapped_up(&self) -> bool {
        self.wrapped_up.load(Relaxed)
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}
