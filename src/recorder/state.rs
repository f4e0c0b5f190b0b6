//! One recorder: its table and tracer, and the rule that keeps them safe while Python code runs.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::python::{LocalsLayout, Result, raise};
use crate::table::Table;
use crate::tracer::{Callbacks, Tracer};

#[derive(Default)]
pub struct State {
    pub table: Table,
    pub tracer: Tracer,
}

#[derive(Default)]
pub struct Recorder {
    state: RefCell<State>,
    /// Set by a panic, after which the state is not to be trusted.
    is_broken: Cell<bool>,
    pub callbacks: RefCell<Option<Callbacks>>,
    pub locals: Cell<Option<LocalsLayout>>,
    pub is_tracing: Cell<bool>,
    /// The thread that is in a callback, for which all others wait; or zero.
    pub busy_thread: Cell<usize>,
    /// How many threads are in a callback, or waiting for one to end.
    pub threads_inside: Cell<usize>,
}

impl Recorder {
    /// Lends the state to `action`, which runs no Python code and drops no object that could.
    /// None if the state is in use, which a finalizer could bring about, or after a panic.
    #[inline(always)]
    pub fn try_with<T>(&self, action: impl FnOnce(&mut State) -> T) -> Option<T> {
        let mut state = self.state.try_borrow_mut().ok().filter(|_| !self.is_broken.get())?;
        let outcome = catch_unwind(AssertUnwindSafe(|| action(&mut state)));
        if outcome.is_err() {
            self.is_broken.set(true);
        }
        outcome.ok()
    }

    /// The same for the probe's calls, which may change anything.
    pub fn with<T>(&self, action: impl FnOnce(&mut State) -> T) -> Result<T> {
        let stirred = |state: &mut State| {
            state.tracer.stir();
            action(state)
        };
        self.try_with(stirred).ok_or_else(|| raise(c"refscope's native recorder is in use, or has failed"))
    }
}
