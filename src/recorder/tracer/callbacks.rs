//! Takes an event through the tracer, and calls the probe where the tracer needs it.

use std::time::Duration;

use super::stacks::Place;
use super::{Event, Kind, Need, Stage};
use crate::python::{self, Object, Owned, Result, boolean, current_frame, current_thread, integer, none};
use crate::state::Recorder;

/// While one thread is in a callback, the others wait. One that has waited this long goes on unrecorded.
const PAUSE: Duration = Duration::from_micros(50);
const MOST_PAUSES: u32 = 100_000;

/// The probe's functions. `recording/tracer.py` says what each is given.
#[derive(Clone)]
pub struct Callbacks {
    pub classify: Owned,
    pub on_event: Owned,
    pub on_write: Owned,
    pub on_switch: Owned,
    pub on_dropped: Owned,
}

/// Fails only with an exception that the program is meant to get, such as `KeyboardInterrupt`.
#[inline(always)]
pub fn handle(recorder: &Recorder, event: &Event) -> Result<()> {
    if recorder.busy_thread.get() != 0 && !wait_for_turn(recorder) {
        return Ok(());
    }
    if recorder.try_with(|state| state.tracer.take_calmly(&mut state.table, event)) == Some(true) {
        return Ok(());
    }
    match recorder.try_with(|state| state.tracer.advance(&mut state.table, event, Stage::Start)) {
        None | Some(Need::Nothing) => Ok(()),
        Some(need) => go_on(recorder, event, need),
    }
}

fn wait_for_other_thread(recorder: &Recorder) {
    recorder.threads_inside.set(recorder.threads_inside.get() + 1);
    let is_taken = || ![0, current_thread()].contains(&recorder.busy_thread.get());
    for _ in (0..MOST_PAUSES).take_while(|_| is_taken()) {
        python::let_other_threads_run(PAUSE);
    }
    recorder.threads_inside.set(recorder.threads_inside.get() - 1);
}

/// Whether the event is still to be handled.
#[cold]
fn wait_for_turn(recorder: &Recorder) -> bool {
    wait_for_other_thread(recorder);
    recorder.busy_thread.get() == 0 && recorder.is_tracing.get()
}

pub fn lock(recorder: &Recorder) {
    wait_for_other_thread(recorder);
    recorder.busy_thread.set(current_thread());
}

pub fn unlock(recorder: &Recorder) {
    if recorder.busy_thread.get() == current_thread() {
        recorder.busy_thread.set(0);
    }
}

#[cold]
fn go_on(recorder: &Recorder, event: &Event, mut need: Need) -> Result<()> {
    let mut stage = Stage::Start;
    // No event needs more rounds than this, unless the probe keeps failing.
    for _ in 0..8 {
        let is_last = matches!(need, Need::WantedCall);
        recorder.busy_thread.set(current_thread());
        recorder.threads_inside.set(recorder.threads_inside.get() + 1);
        let outcome = satisfy(recorder, event, need, &mut stage);
        recorder.threads_inside.set(recorder.threads_inside.get() - 1);
        unlock(recorder);
        if let Err(failed) = outcome {
            recorder.try_with(|state| {
                state.tracer.stir();
                state.tracer.stacks.current().is_known = false;
            });
            // The stack is too deep for the probe. The program gets its own error when it is too deep for the program.
            if !failed.is_recursion_error() {
                return Err(failed);
            }
            failed.clear();
            break;
        }
        if is_last || !recorder.is_tracing.get() || (recorder.busy_thread.get() != 0 && !wait_for_turn(recorder)) {
            break;
        }
        match recorder.try_with(|state| state.tracer.advance(&mut state.table, event, stage)) {
            None | Some(Need::Nothing) => break,
            Some(next) => need = next,
        }
    }
    Ok(())
}

fn satisfy(recorder: &Recorder, event: &Event, need: Need, stage: &mut Stage) -> Result<()> {
    let Some(callbacks) = recorder.callbacks.borrow().clone() else { return Ok(()) };
    let frame = || if event.has_frame { event.subject.keep() } else { current_frame().unwrap_or_else(none) };
    match need {
        Need::Nothing => {}
        Need::Classify(code) => drop(classify(recorder, &callbacks, code)?),
        Need::Resynchronize => {
            let frame = frame();
            let running = if event.kind == Kind::Call { frame.get().frame_caller() } else { Some(frame) };
            resynchronize(recorder, running, event.has_frame)?;
        }
        Need::Write { alarm, other_thread } => {
            *stage = Stage::FocusChecked;
            let other_thread = other_thread.map_or(Ok(none()), integer)?;
            let arguments = [frame(), other_thread, boolean(alarm.guard_fired), boolean(alarm.is_spent)];
            callbacks.on_write.get().call(arguments)?;
        }
        Need::WantedCall => drop(callbacks.on_write.get().call([frame(), none(), boolean(true), boolean(false)])?),
        Need::Switch => {
            *stage = Stage::SwitchReported;
            callbacks.on_switch.get().call([])?;
        }
        Need::Event { is_own, is_cold } => {
            *stage = Stage::Delivered;
            let value = event.value.map_or_else(none, Object::keep);
            let arguments = [integer(event.kind as i64)?, frame(), value, boolean(is_own), boolean(is_cold)];
            callbacks.on_event.get().call(arguments)?;
        }
        Need::Dropped => {
            *stage = Stage::Delivered;
            callbacks.on_dropped.get().call([])?;
        }
    }
    Ok(())
}

fn classify(recorder: &Recorder, callbacks: &Callbacks, code: Owned) -> Result<Option<u32>> {
    let known = || recorder.try_with(|state| state.tracer.code_index(code.get())).flatten();
    if known().is_none() {
        let flags = callbacks.classify.get().call([code.clone()])?.get().as_integer().unwrap_or(0);
        recorder.try_with(|state| state.tracer.learn(code.clone(), flags));
    }
    Ok(known())
}

/// Reads the current thread's stack from its frames, from `innermost` outwards.
pub fn resynchronize(recorder: &Recorder, innermost: Option<Owned>, events_have_frames: bool) -> Result<()> {
    let Some(callbacks) = recorder.callbacks.borrow().clone() else { return Ok(()) };
    let mut places: Vec<Place> = Vec::new();
    let mut next = innermost;
    while let Some(frame) = next {
        let Some(code) = frame.get().frame_code() else { break };
        let subject = if events_have_frames { frame.get().address() } else { code.get().address() };
        if let Some(index) = classify(recorder, &callbacks, code)? {
            places.extend(recorder.try_with(|state| state.tracer.place(subject, index, frame.get().frame_line())));
        }
        next = frame.get().frame_caller();
    }
    places.reverse();
    recorder.try_with(|state| {
        state.tracer.note_thread();
        state.tracer.stacks.current().replace(places);
    });
    Ok(())
}
