//! The foldable tree of objects. It is never built: a row is a path, and only visible rows are worked out.

mod children;
mod folds;
mod trail;
mod viewer;

#[cfg(test)]
mod tests;

pub use children::Child;
pub use trail::{Node, Trail};
pub use viewer::{Row, Viewer};
