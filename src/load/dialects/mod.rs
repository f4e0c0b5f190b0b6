//! Gives meaning to the ways in which other programs write references. Each dialect rewrites the tree in place.

mod cycle;
mod detect;
mod dotnet;
mod flatted;
mod jsonpickle;
pub(super) mod pointer;
mod rewrite;
pub(super) mod uri;

pub use pointer::{base_key, holds_names};

use self::detect::{Guess, detect};
use self::jsonpickle::Counting;
use self::rewrite::Rewrite;
use super::document::{Dialect, Document};
use super::hashing::{Impossible, settle_keys};
use super::tree::Tree;

/// Fails when the dialect makes of the file something that Python could not hold.
pub fn read(tree: Tree, asked: Dialect) -> Result<Document, Impossible> {
    let Guess { mut dialect, notes } = if asked == Dialect::Auto { detect(&tree) } else { Guess::sure(asked) };
    let mut rewrite = Rewrite::new(tree, notes);
    match dialect {
        Dialect::Pointer => pointer::read(&mut rewrite),
        Dialect::Cycle => cycle::read(&mut rewrite),
        Dialect::Dotnet => dotnet::read(&mut rewrite),
        Dialect::Flatted => flatted::read(&mut rewrite),
        Dialect::Jsonpickle | Dialect::Jsonpickle1 => {
            let counting = jsonpickle::read(&mut rewrite, asked);
            dialect = if counting == Counting::WithoutDicts { Dialect::Jsonpickle1 } else { Dialect::Jsonpickle };
        }
        _ => {}
    }
    let mut document = rewrite.finish(dialect);
    if matches!(dialect, Dialect::Jsonpickle | Dialect::Jsonpickle1) {
        settle_keys(&mut document.graph)?;
    }
    Ok(document)
}
