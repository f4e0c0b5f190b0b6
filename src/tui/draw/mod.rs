//! Draws a prepared app into a buffer.

mod bars;
mod border;
mod frame;
mod popups;
mod talk;

pub use frame::draw;
