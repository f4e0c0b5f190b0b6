//! Tests of the graph that need no file.

mod patches;
mod python_text;
