//! Bytes to graph: decoding, scanning and the reference dialects.

mod bare_classes;
mod cursor;
mod dialects;
mod document;
mod encoding;
mod error;
mod hashing;
mod input;
mod keys;
mod limits;
mod links;
mod native;
mod scan;
mod sniff;
#[cfg(test)]
mod tests;
mod tree;

use std::sync::Arc;

pub use bare_classes::bare_name;
pub use dialects::{base_key, holds_names};
pub use document::{Dialect, Document};
pub use error::LoadError;
pub use input::read;
pub use native::{FORMAT_VERSION, ITEM_KEYS};

use self::error::Place;
use crate::graph::Progress;

#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    pub dialect: Dialect,
    /// Whether a file that stops in the middle opens as far as it goes, rather than being an error.
    pub allow_cut_short: bool,
}

/// Turns the bytes of a file into a graph. Plain UTF-8 is not copied: the graph's values are spans of `bytes`.
pub fn load(bytes: Arc<Vec<u8>>, options: &LoadOptions, progress: &Progress) -> Result<Document, LoadError> {
    let max_values = limits::values_in(bytes.len());
    let unpacked = input::unpack(bytes, progress)?;
    let text = encoding::decode(unpacked.bytes)?;
    let mut tree = scan::scan(&text.bytes, max_values, progress).map_err(|error| sniff::explain(&text.bytes, error))?;
    tree.cut_short |= unpacked.cut_short || text.cut_short;
    let cut_short = tree.cut_short.then(|| Place::of(&text.bytes, text.bytes.len()));
    if let Some(place) = cut_short.clone().filter(|_| !options.allow_cut_short) {
        let message = "the file is cut short; the inspector opens it as far as it goes".to_owned();
        return Err(sniff::explain(&text.bytes, LoadError::Malformed { place, message }));
    }
    let notes: Vec<String> = text.note.into_iter().chain(tree.notes()).chain(native::near_miss(&tree)).collect();
    let mut document = match options.dialect {
        Dialect::Auto | Dialect::Refscope if native::is_ours(&tree) => native::read(&tree)?,
        dialect => match dialects::read(tree, dialect) {
            Ok(document) => document,
            Err(impossible) => {
                let plain = LoadOptions { dialect: Dialect::Plain, allow_cut_short: true };
                let notes = vec![format!("Read as plain, since as jsonpickle it is not valid: {impossible}.")];
                Document { notes, ..load(text.bytes, &plain, progress)? }
            }
        },
    };
    document.notes.splice(0..0, notes);
    document.cut_short =
        cut_short.map(|place| format!("The file is cut short at line {}, column {}.", place.line, place.column));
    Ok(document)
}
