//! The inspector's state, and what keys, steps and finished jobs do to it. Nothing here touches the terminal.
//!
//! A driver feeds it input, calls [`App::update`] and [`App::prepare`], draws it, and carries out its [`Effect`]s.

mod actions;
mod copying;
mod editing;
mod input;
mod invoking;
mod mouse;
mod opening;
mod preparing;
mod quitting;
mod reading;
mod saving;
mod searching;
mod state;
mod stepping;
mod visiting;
mod waiting;
mod watching;

pub use state::{App, Effect, Tone};
