//! Draws a prepared app into a buffer.

mod bars;
mod border;
mod frame;
mod popups;
mod prompt_line;

pub use frame::draw;
