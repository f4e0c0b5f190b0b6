//! Writes the input back as it was, with only the edited places changed.
//!
//! The text is read again to learn where everything lies. `writer` then goes through the graph and copies all that
//! still matches. In a dialect whose JSON does not mirror the graph, `lowering` first makes the edits on that JSON.
//! Last, the result is loaded and compared with the graph, so that nothing wrong is ever written.

mod anchors;
mod check;
mod copies;
mod gaps;
mod house_style;
mod lowering;
mod matching;
mod output;
mod refusal;
mod scalars;
mod tables;
#[cfg(test)]
mod tests;
mod writer;
mod written_file;

use std::io::Write;
use std::sync::Arc;

pub use self::refusal::SourceRefusal;

use self::writer::{ReferenceStyle, write_text};
use self::written_file::WrittenFile;
use crate::graph::{ObjectId, Value};
use crate::load::{self, Dialect, Document, OriginalFile, TextEncoding};

/// The bytes of the file as it would be with the steps that are in effect.
pub fn source_bytes(document: &Document) -> Result<Arc<Vec<u8>>, SourceRefusal> {
    let original = document.original.as_deref().ok_or(SourceRefusal::NoFile)?;
    let is_edited = document.steps[..document.position].iter().any(|step| !step.patch.changes.is_empty());
    if !is_edited && !original.has_steps {
        return Ok(original.bytes.clone());
    }
    if document.cut_short.is_some() {
        return Err(SourceRefusal::CutShort);
    }
    let old_text = document.graph.source();
    if original.has_steps {
        check::reads_back(document, original, old_text.clone()).map_err(|_| SourceRefusal::HasTimeline)?;
        return Ok(original.bytes.clone());
    }
    let text = Arc::new(edited_text(document, original)?);
    check::reads_back(document, original, text.clone())?;
    if text == *old_text { Ok(original.bytes.clone()) } else { encoded_as(original, old_text, text) }
}

fn edited_text(document: &Document, original: &OriginalFile) -> Result<Vec<u8>, SourceRefusal> {
    let graph = &document.graph;
    let (mut tree, layout) = load::lay_out(graph.source(), original.syntax)?;
    let file = WrittenFile::new(document, original, &tree.graph, layout);
    file.refuse_edits_of_other_files(document)?;
    let references = match document.dialect {
        Dialect::Plain => ReferenceStyle::None,
        Dialect::Pointer => ReferenceStyle::Pointer,
        Dialect::Cycle => ReferenceStyle::CyclePath,
        _ => {
            let root = lowering::lower(document, &file, &mut tree.graph, tree.root)?;
            tree.graph.push_attr(ObjectId::NAMES, "data", root);
            return write_text(&tree.graph, root, &file.for_its_own_tree(), ReferenceStyle::None);
        }
    };
    drop(tree);
    write_text(graph, data(document)?, &file, references)
}

fn data(document: &Document) -> Result<Value, SourceRefusal> {
    document.graph.attr(ObjectId::NAMES, "data").ok_or(SourceRefusal::NoData)
}

/// In the file's encoding, and compressed if it was.
fn encoded_as(original: &OriginalFile, old_text: &[u8], text: Arc<Vec<u8>>) -> Result<Arc<Vec<u8>>, SourceRefusal> {
    let unpacked = load::unpacked(original.bytes.clone())?;
    let old_bytes = original.encoding.encode(old_text).ok_or(SourceRefusal::DamagedEncoding)?;
    // A shell may have left a line end of one byte after text in UTF-16.
    let rest = unpacked.strip_prefix(&old_bytes[..]).filter(|rest| rest.trim_ascii().is_empty());
    let rest = rest.ok_or(SourceRefusal::DamagedEncoding)?;
    let bytes = [&original.encoding.encode(&text).ok_or(SourceRefusal::DamagedEncoding)?, rest].concat();
    let bytes = Arc::new(bytes);
    // A code page is guessed from the text, so an edit can change the guess.
    let is_code_page = matches!(original.encoding, TextEncoding::CodePage(_));
    if is_code_page && !load::decode(bytes.clone(), original.options.encoding).is_ok_and(|again| again.bytes == text) {
        return Err(SourceRefusal::OtherEncodingGuessed);
    }
    if Arc::ptr_eq(&unpacked, &original.bytes) {
        return Ok(bytes);
    }
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder
        .write_all(&bytes)
        .and_then(|()| encoder.finish())
        .map(Arc::new)
        .map_err(|error| load::LoadError::from(error).into())
}
