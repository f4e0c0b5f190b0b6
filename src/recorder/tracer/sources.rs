//! The trace function, for Python 3.11 and older. Later versions call `methods.rs` through `sys.monitoring`.
//!
//! It is installed with no object, so `sys.gettrace()` gives None as in a plain run, and a program that saves and
//! restores that value never calls us. The recorder that it serves is therefore kept in a static.

use std::ffi::c_int;
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering::Relaxed};

use super::{Event, Kind, handle};
use crate::python::api::{Raw, TraceFunction, api, symbol};
use crate::python::{Failed, Object, current_thread, newest_thread};
use crate::state::Recorder;

const CALL: c_int = 0;
const LINE: c_int = 2;
const RETURN: c_int = 3;

/// One counted reference, or null. The GIL guards both statics.
static SERVED: AtomicPtr<Recorder> = AtomicPtr::new(null_mut());
/// The serial number of the youngest thread that has been given the trace function.
static NEWEST_TRACED: AtomicU64 = AtomicU64::new(0);

/// False if this Python has no way to trace another thread.
pub fn trace_all_threads(recorder: &Rc<Recorder>) -> bool {
    let previous = SERVED.swap(Rc::into_raw(recorder.clone()).cast_mut(), Relaxed);
    if !previous.is_null() {
        // SAFETY: this is the reference that an earlier call stored.
        drop(unsafe { Rc::from_raw(previous) });
    }
    NEWEST_TRACED.store(0, Relaxed);
    trace_new_threads()
}

fn set_trace(thread: Raw, function: Option<TraceFunction>) -> bool {
    type SetTrace = unsafe extern "C" fn(Raw, Option<TraceFunction>, Raw) -> c_int;
    let Some(address) = symbol(c"_PyEval_SetTrace") else { return false };
    // SAFETY: that is its type in Python 3.9 to 3.11, and the thread has not ended.
    let is_set = unsafe { std::mem::transmute::<Raw, SetTrace>(address)(thread, function, null_mut()) } == 0;
    if !is_set {
        Failed.clear();
    }
    is_set
}

/// A thread's state is made before the call that starts it returns, so its parent finds it before it has run.
fn trace_new_threads() -> bool {
    loop {
        let traced = NEWEST_TRACED.load(Relaxed);
        // Setting a trace function runs audit hooks, during which a thread may end. So the list is searched anew.
        let mut oldest: Option<(u64, Raw)> = None;
        // SAFETY: no Python code runs while we go through the list, which has the youngest first.
        unsafe {
            let mut thread = (api().PyInterpreterState_ThreadHead)((api().PyInterpreterState_Get)());
            while !thread.is_null() && (api().PyThreadState_GetID)(thread) > traced {
                oldest = Some(((api().PyThreadState_GetID)(thread), thread));
                thread = (api().PyThreadState_Next)(thread);
            }
        }
        let Some((serial, thread)) = oldest else { return true };
        NEWEST_TRACED.store(serial, Relaxed);
        if !set_trace(thread, Some(trace)) {
            return false;
        }
    }
}

unsafe extern "C" fn trace(_: Raw, frame: Raw, what: c_int, value: Raw) -> c_int {
    let served = SERVED.load(Relaxed);
    // SAFETY: the function is only installed once `SERVED` is set. The clone outlives a replacement made meanwhile.
    let recorder = unsafe {
        Rc::increment_strong_count(served);
        Rc::from_raw(served)
    };
    if !recorder.is_tracing.get() {
        // Each thread removes the function itself, so that we never remove a debugger's that has taken its place.
        set_trace(current_thread() as Raw, None);
        return 0;
    }
    // SAFETY: Python lends both for the length of the call.
    let (Some(subject), value) = (unsafe { Object::from_raw(frame) }, unsafe { Object::from_raw(value) }) else {
        return 0;
    };
    let event = match what {
        CALL => Event { kind: Kind::Call, subject, has_frame: true, line: 0, value: None },
        LINE => Event { kind: Kind::Line, subject, has_frame: true, line: subject.frame_line(), value: None },
        RETURN if value.is_none() => Event { kind: Kind::Unwind, subject, has_frame: true, line: 0, value },
        RETURN => Event { kind: Kind::Return, subject, has_frame: true, line: 0, value },
        _ => return 0,
    };
    // `threading` calls and returns right after it has started a thread.
    if what != LINE && newest_thread() > NEWEST_TRACED.load(Relaxed) {
        trace_new_threads();
    }
    if handle(&recorder, &event).is_ok() { 0 } else { -1 }
}
