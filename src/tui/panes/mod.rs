//! One file for each pane.

pub mod compare;
pub mod graph;
mod graph_canvas;
mod grid;
pub mod table;
