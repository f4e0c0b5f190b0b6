//! Graph, timeline and probe together: the only place where a step is run or undone.

pub mod gallery;
