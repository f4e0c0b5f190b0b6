//! CPython as the rest of the crate sees it: references whose lifetimes the compiler checks.
//!
//! Everything here needs the GIL. Python holds it whenever it calls us, and we start no thread.

pub mod api;
mod build;
mod contents;
mod expectations;
mod frames;
pub mod layout;
mod object;
mod threads;

pub use build::{boolean, dict, float, integer, list, list_of, none, raise, set_item, text, tuple};
pub use contents::Plain;
pub use expectations::Expectations;
pub use frames::{LocalsLayout, current_frame};
pub use object::{Failed, Object, Owned, Result};
pub use threads::{current_thread, let_other_threads_run, newest_thread, thread_ident};
