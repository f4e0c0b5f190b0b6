//! Bytes to graph: decoding, reading JSON, logs and YAML, and the reference dialects.

mod bare_classes;
mod cursor;
mod dialects;
mod document;
mod encoding;
mod error;
mod hashing;
mod input;
mod key_index;
mod keys;
pub mod layout;
mod limits;
mod links;
mod logs;
mod native;
mod other_files;
mod parse;
mod pipe;
mod scan;
mod sniff;
#[cfg(test)]
mod tests;
mod tree;
pub mod yaml;

use std::sync::Arc;

pub use bare_classes::bare_name;
pub use dialects::pointer::{KeyContext, base_key, ref_hides_id};
pub use document::{Dialect, Document, LoadOptions, OriginalFile, Syntax};
pub use encoding::{TextEncoding, decode};
pub use error::LoadError;
pub use input::{read, unpacked};
pub use key_index::KeyIndexes;
pub use links::pointer_steps;
pub use native::{FORMAT_VERSION, ITEM_KEYS};
pub use parse::{begins_as_log, lay_out};
pub use pipe::read_pipe;
pub use scan::has_comment;
pub use tree::{Json, decimal_index};

use self::error::TextPlace;
use self::parse::ParsedFile;
use self::tree::Tree;
use crate::graph::Progress;

/// Turns the bytes of a file into a graph. Plain UTF-8 is not copied: the graph's values are spans of `bytes`.
pub fn load(bytes: Arc<Vec<u8>>, options: &LoadOptions, progress: &Progress) -> Result<Document, LoadError> {
    let ParsedFile { mut tree, syntax, encoding, mut notes } = parse::parse(bytes.clone(), options, progress)?;
    let text = tree.graph.source().clone();
    let cut_short = tree.cut_short.then(|| TextPlace::of(&text, text.len()));
    if let Some(place) = cut_short.clone().filter(|_| !options.allow_cut_short) {
        let message = "the file is cut short; the inspector opens it as far as it goes".to_owned();
        return Err(sniff::explain(&text, LoadError::Malformed { place, message }));
    }
    notes.extend(tree.notes());
    let is_sequence = tree.is_sequence;
    let is_json = syntax != Syntax::Yaml;
    notes.extend(native::near_miss(&tree).filter(|_| is_json));
    let mut document = match options.dialect {
        Dialect::Auto | Dialect::Refscope if is_json && native::is_ours(&tree) => native::read(&tree)?,
        asked => {
            let dialect = if is_json { asked } else { dialect_of_yaml(&tree, asked)? };
            if matches!(dialect, Dialect::Auto | Dialect::Pointer) {
                other_files::gather(&mut tree, options, progress)?;
            }
            match dialects::read(tree, dialect) {
                Ok(document) => document,
                Err(impossible) => {
                    let plain = LoadOptions { dialect: Dialect::Plain, ..options.clone() };
                    let mut document = load(bytes, &plain, progress)?;
                    document.notes.push(format!("Read as plain, since in its dialect it is not valid: {impossible}."));
                    return Ok(document);
                }
            }
        }
    };
    document.notes.splice(0..0, notes);
    document.cut_short =
        cut_short.map(|place| format!("The file is cut short at line {}, column {}.", place.line, place.column));
    document.original = Some(Arc::new(OriginalFile {
        bytes,
        options: options.clone(),
        syntax,
        encoding,
        is_sequence,
        object_count: document.graph.object_count(),
        has_steps: !document.steps.is_empty(),
    }));
    Ok(document)
}

/// The other dialects count or number the values of a tree, which a file with aliases is not.
fn dialect_of_yaml(tree: &Tree, asked: Dialect) -> Result<Dialect, LoadError> {
    match asked {
        Dialect::Auto if dialects::pointer::is_used(tree) => Ok(Dialect::Pointer),
        Dialect::Auto => Ok(Dialect::Plain),
        Dialect::Plain | Dialect::Pointer => Ok(asked),
        _ => Err(LoadError::Refused(format!("this is YAML, whose dialect is plain or pointer, and not {asked}"))),
    }
}
