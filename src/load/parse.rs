//! From the bytes of a file to its tree: unpacks, decodes, and chooses between JSON, a log and YAML.

use std::path::Path;
use std::sync::Arc;

use super::document::{LoadOptions, Syntax};
use super::encoding::{self, TextEncoding};
use super::error::LoadError;
use super::layout::Layout;
use super::tree::Tree;
use super::{input, limits, logs, scan, sniff, yaml};
use crate::graph::{Graph, Progress};

pub struct ParsedFile {
    pub tree: Tree,
    pub syntax: Syntax,
    pub encoding: TextEncoding,
    /// Says what was guessed about the encoding and the syntax.
    pub notes: Vec<String>,
}

/// A file that is cut short is no error here: its tree says so.
pub fn parse(bytes: Arc<Vec<u8>>, options: &LoadOptions, progress: &Progress) -> Result<ParsedFile, LoadError> {
    let max_values = limits::values_in(bytes.len());
    let unpacked = input::unpack(bytes, progress)?;
    let ending = options.path.as_deref().map(ending_of).unwrap_or_default();
    let text = match encoding::decode(unpacked.bytes.clone(), options.encoding) {
        Err(error @ LoadError::Malformed { .. }) if options.encoding.is_none() => {
            let mended = Arc::new(String::from_utf8_lossy(&unpacked.bytes).into_owned().into_bytes());
            let reader = TextReader { text: &mended, max_values, progress };
            let mut tree = reader.log(options.is_log || is_log_ending(&ending))?.ok_or(error)?;
            tree.cut_short = unpacked.cut_short;
            let notes = vec!["Some bytes of the log are not UTF-8, and are shown as \u{fffd}.".to_owned()];
            return Ok(ParsedFile { tree, syntax: Syntax::Log, encoding: TextEncoding::Utf8, notes });
        }
        decoded => decoded?,
    };
    let reader = TextReader { text: &text.bytes, max_values, progress };
    let mut notes = Vec::from_iter(text.note);
    let (mut tree, syntax) = match ending.as_str() {
        _ if options.is_log => (reader.lines()?, Syntax::Log),
        "yaml" | "yml" => reader.yaml_first()?,
        _ => {
            let (tree, syntax) = reader.json_first(&ending)?;
            if syntax == Syntax::Yaml && options.path.is_some() {
                notes.push("Read as YAML, since it is not JSON.".to_owned());
            }
            (tree, syntax)
        }
    };
    // The last line of a log may well stop inside a character.
    tree.cut_short |= unpacked.cut_short || (text.cut_short && syntax != Syntax::Log);
    Ok(ParsedFile { tree, syntax, encoding: text.encoding, notes })
}

/// Reads a text again as it was read before, and this time records where everything is.
/// Values and objects come out identical to those of the first tree.
pub fn lay_out(text: &Arc<Vec<u8>>, syntax: Syntax) -> Result<(Tree, Layout), LoadError> {
    let progress = Progress::default();
    match syntax {
        Syntax::Json => scan::scan_recording(text, usize::MAX, &progress),
        Syntax::Log => scan::scan_lines(text, usize::MAX, &progress),
        Syntax::Yaml => yaml::read(Graph::new(text.clone()), usize::MAX, &progress),
    }
}

/// Whether the start of an input that has not ended yet is one of records, a line each.
pub fn begins_as_log(start: &[u8]) -> bool {
    let text = Arc::new(start.to_vec());
    let reader = TextReader { text: &text, max_values: usize::MAX, progress: &Progress::default() };
    reader.log(true).is_ok_and(|tree| tree.is_some())
}

/// The ending of a file's name, before any `.gz` or number that rotating a log adds.
fn ending_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let endings = name.split('.').skip(1).filter(|part| *part != "gz" && part.parse::<u64>().is_err());
    endings.last().unwrap_or_default().to_owned()
}

fn is_log_ending(ending: &str) -> bool {
    matches!(ending, "log" | "jsonl" | "ndjson")
}

struct TextReader<'a> {
    text: &'a Arc<Vec<u8>>,
    max_values: usize,
    progress: &'a Progress,
}

impl TextReader<'_> {
    fn json(&self) -> Result<Tree, LoadError> {
        scan::scan(self.text, self.max_values, self.progress)
    }

    fn lines(&self) -> Result<Tree, LoadError> {
        Ok(scan::scan_lines::<()>(self.text, self.max_values, self.progress)?.0)
    }

    /// The text read line by line, if it is evidently a log.
    fn log(&self, is_expected: bool) -> Result<Option<Tree>, LoadError> {
        if logs::begins_as_document(self.text) {
            return Ok(None);
        }
        Ok(Some(self.lines()?).filter(|tree| tree.lines.is_evidently_a_log(is_expected)))
    }

    fn yaml(&self) -> Result<Tree, LoadError> {
        Ok(yaml::read::<()>(Graph::new(self.text.clone()), self.max_values, self.progress)?.0)
    }

    /// JSON is YAML too, but the YAML parser refuses some that the scanner takes, such as deep nesting.
    fn yaml_first(&self) -> Result<(Tree, Syntax), LoadError> {
        match self.yaml() {
            Ok(tree) => Ok((tree, Syntax::Yaml)),
            Err(error @ LoadError::Malformed { .. }) => match self.json() {
                Ok(tree) if !tree.cut_short && !tree.is_sequence => Ok((tree, Syntax::Json)),
                _ => sniff::refuse_binary(self.text).and(Err(error)),
            },
            Err(error) => Err(error),
        }
    }

    fn json_first(&self, ending: &str) -> Result<(Tree, Syntax), LoadError> {
        let as_json = self.json();
        let is_faulty = match &as_json {
            Ok(tree) => tree.cut_short,
            Err(error) => matches!(error, LoadError::Malformed { .. }),
        };
        let is_named_as_log = is_log_ending(ending);
        if is_faulty && let Some(tree) = self.log(is_named_as_log)? {
            return Ok((tree, Syntax::Log));
        }
        match as_json {
            Ok(tree) => Ok((tree, Syntax::Json)),
            Err(LoadError::Malformed { .. }) if !is_named_as_log && sniff::seems_to_be_yaml(self.text) => {
                Ok((self.yaml()?, Syntax::Yaml))
            }
            Err(error) => Err(sniff::explain(self.text, error)),
        }
    }
}
