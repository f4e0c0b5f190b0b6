//! Gives meaning to the ways in which other programs write references. Each dialect rewrites the tree in place.

mod pointer;
mod rewrite;
mod uri;

pub use pointer::holds_names;

use self::rewrite::Rewrite;
use super::document::{Dialect, Document};
use super::tree::Tree;

pub fn read(tree: Tree, asked: Dialect) -> Document {
    let dialect = if asked == Dialect::Auto && !tree.marked.is_empty() { Dialect::Pointer } else { Dialect::Plain };
    let mut rewrite = Rewrite::new(tree);
    if dialect == Dialect::Pointer {
        pointer::read(&mut rewrite);
    }
    rewrite.finish(dialect)
}
