//! The foldable tree of objects. It is never built: a row is a path, and only visible rows are worked out.

mod children;
mod embedded;
mod folds;
mod star_imports;
mod trail;
mod viewer;

#[cfg(test)]
mod tests;

pub use children::{Child, ChildOrder};
pub use star_imports::star_imported;
pub use trail::{Node, Trail};
pub use viewer::{Row, Viewer};
