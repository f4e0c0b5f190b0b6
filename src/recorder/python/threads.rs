//! Python's threads.

use std::time::Duration;

use super::api::api;

/// The address of the running thread's state. A later thread may get the same.
#[inline]
pub fn current_thread() -> usize {
    // SAFETY: we hold the GIL, so there is one.
    unsafe { (api().PyThreadState_Get)() as usize }
}

/// What `threading.get_ident` gives.
pub fn thread_ident() -> i64 {
    // SAFETY: it has no preconditions.
    unsafe { (api().PyThread_get_thread_ident)() as i64 }
}

/// The serial number of the youngest thread that has not ended.
#[inline]
pub fn newest_thread() -> u64 {
    // SAFETY: the list has at least our own thread, and a thread leaves it only while it holds the GIL.
    unsafe { (api().PyThreadState_GetID)((api().PyInterpreterState_ThreadHead)((api().PyInterpreterState_Get)())) }
}

/// Gives up the GIL for a short while. No state may be borrowed.
pub fn let_other_threads_run(pause: Duration) {
    // SAFETY: no object is touched while the GIL is released.
    unsafe {
        let thread = (api().PyEval_SaveThread)();
        std::thread::sleep(pause);
        (api().PyEval_RestoreThread)(thread);
    }
}
