//! One file for each pane.

pub mod compare;
pub mod graph;
mod graph_canvas;
mod grid;
pub mod list;
pub mod members;
pub mod objects;
pub mod pins;
pub mod references;
pub mod scene;
pub mod source;
pub mod table;
pub mod timeline;
#[cfg(test)]
mod view_tests;
