//! Names, boxes and arrows, for the Graph pane and the picture formats alike.
//!
//! A [`Sketcher`] turns part of the graph into a [`Scene`], which says what is drawn. A [`Layout`] says where, on a
//! grid of character cells.

mod channel;
mod layout;
mod links;
mod overview;
mod scene;
mod sketch;
mod worth;

pub use layout::{Frame, Layout, Point};
pub use overview::{Bounds, overview_of};
pub use scene::{Arrow, Mark, Node, Row, Scene};
pub use sketch::{Detail, Sketcher};
