//! Tests of the graph that need no file.

mod python_text;
