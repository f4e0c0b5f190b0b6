//! The inspector's state, and what keys, steps and finished jobs do to it. Nothing here touches the terminal.
//!
//! A driver feeds it input, calls [`App::update`] and [`App::prepare`], draws it, and carries out its [`Effect`]s.

mod actions;
mod choosing;
mod copying;
mod editing;
mod explaining;
mod finding;
mod input;
mod layout;
mod leaving;
mod mouse;
mod opening;
mod preparing;
mod state;
mod stepping;

pub use layout::Layout;
pub use state::{App, Effect, Focus, Setup, Tab, Tone};
