//! The native recorder: a CPython extension module that `build.rs` compiles and the binary carries.
//!
//! It is a crate of its own, with no dependencies and no link to any one Python. docs/recorder.md describes it.
//! `tracking/table.py` and `recording/tracer.py` in the probe do the same work in Python, and state the contracts.
//!
//! All `unsafe` code is in `python`, in `table/reading.rs`, `assumptions.rs`, `allocator.rs`, `pages.rs`, and the entry
//! points of `module.rs` and `tracer/sources.rs`.

mod allocator;
mod assumptions;
mod hashing;
mod methods;
mod module;
mod pages;
mod parsing;
mod python;
mod state;
mod table;
mod tracer;
