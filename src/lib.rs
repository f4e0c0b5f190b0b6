//! refscope is a terminal object inspector. The command line is its interface; this crate exports only [`run`].

mod analysis;
mod cli;
mod export;
mod graph;
#[cfg(any(test, feature = "internals"))]
#[doc(hidden)]
pub mod internals;
mod leaks;
mod load;
mod os;
mod probe;
mod tui;
mod workspace;

pub use cli::run;
