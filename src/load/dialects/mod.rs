//! Gives meaning to the ways in which other programs write references. Each dialect rewrites the tree in place.

mod cycle;
mod detect;
mod devalue;
mod dotnet;
mod flatted;
mod javascript;
mod jsonpickle;
pub(super) mod pointer;
mod rewrite;
mod superjson;
mod unfollowed;
pub(super) mod uri;

use self::detect::{Guess, detect};
use self::rewrite::Rewrite;
use super::document::{Dialect, Document};
use super::hashing::{Impossible, settle_keys};
use super::tree::Tree;

/// Fails when the dialect makes of the file something that Python could not hold.
pub fn read(tree: Tree, asked: Dialect) -> Result<Document, Impossible> {
    let Guess { dialect, notes } = if asked == Dialect::Auto { detect(&tree) } else { Guess::sure(asked) };
    let mut rewrite = Rewrite::new(tree, notes);
    match dialect {
        Dialect::Pointer => pointer::read(&mut rewrite),
        Dialect::Cycle => cycle::read(&mut rewrite),
        Dialect::Dotnet => dotnet::read(&mut rewrite),
        Dialect::Flatted => flatted::read(&mut rewrite),
        Dialect::Devalue => devalue::read(&mut rewrite),
        Dialect::Superjson => superjson::read(&mut rewrite),
        Dialect::Jsonpickle | Dialect::Jsonpickle1 | Dialect::Jsonpickle2 => {
            let release = jsonpickle::read(&mut rewrite, asked);
            let mut document = rewrite.finish(release);
            settle_keys(&mut document.graph)?;
            return Ok(document);
        }
        _ => {}
    }
    Ok(rewrite.finish(dialect))
}
