//! One file for each pane. A pane owns its state, keys, mouse and drawing, behind [`Pane`].
//!
//! To add a tab to the side pane, implement [`Pane`] and [`Tab`] in a new file, and list it in [`tabs`].

mod arrangement;
mod compare;
mod graph;
mod graph_canvas;
mod grid;
mod history;
mod inquiry;
pub mod layout;
mod list;
pub mod members;
pub mod object_rows;
pub mod objects;
pub mod pane;
mod pins;
mod references;
mod side;
pub mod source;
mod source_file;
pub mod step_details;
pub mod step_lines;
mod table;
pub mod target;
#[cfg(test)]
mod tests;
mod timeline;
pub mod view;
mod why;

pub use arrangement::Panes;
#[cfg(doc)]
use pane::Pane;
use pane::Tab;

/// The tabs of the side pane, in their order.
fn tabs() -> Vec<Box<dyn Tab>> {
    vec![
        Box::<members::MembersPane>::default(),
        Box::<references::ReferencesPane>::default(),
        Box::<graph::GraphPane>::default(),
        Box::<table::TablePane>::default(),
        Box::<history::HistoryPane>::default(),
        Box::<compare::ComparePane>::default(),
    ]
}
