//! Bytes to graph: decoding, scanning and the reference dialects.

mod document;

pub use document::{Dialect, Document};
