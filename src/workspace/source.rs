//! What to open, and how.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::pasted::{Pasted, looks_like_python, script_in};
use crate::graph::Progress;
use crate::graph::python_text::printable;
use crate::load::{self, Dialect, LoadOptions, Syntax, TextEncoding};
use crate::probe::Attachment;
use crate::probe::messages::WatchedPath;

/// Nobody pastes more than this, so a larger input is never searched for Python.
const LONGEST_PASTE: usize = 256 << 10;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Paths that will be looked up once a script has run. They may lead into parts of a library that are otherwise
    /// left out of the graph.
    pub revealed: Vec<String>,
    /// Paths whose writes are found exactly, in all code. The slot of the first is too.
    pub watched: Vec<WatchedPath>,
    pub dialect: Dialect,
    /// None to work it out from the bytes.
    pub encoding: Option<TextEncoding>,
    /// Read the files that `$ref`s name.
    pub follow_files: bool,
    /// The user has agreed beforehand that the file's code may run.
    pub trust: bool,
    pub python: Option<PathBuf>,
    /// Installed packages that count as the user's own code.
    pub own_packages: Vec<String>,
    /// The longest that one step may run.
    pub timeout: Option<Duration>,
    /// A person is at the keys: a file cut short opens, and `input()` asks through an event.
    pub interactive: bool,
    /// Keep unsaved steps on disk, to be recovered after a crash.
    pub journal: bool,
    /// The first command is sure to need Python, which is therefore started while the input loads.
    pub starts_python_early: bool,
}

/// Where the objects to inspect come from.
#[derive(Clone, Debug)]
pub enum InputSource {
    File(PathBuf),
    Stdin,
    /// JSON that has been read already, as from a pipe that cannot be read again in another dialect.
    Bytes {
        name: String,
        bytes: std::sync::Arc<Vec<u8>>,
    },
    Script(ScriptFile),
    Live(Attachment),
}

#[derive(Clone, Debug, Default)]
pub struct ScriptFile {
    pub path: PathBuf,
    pub text: String,
    /// What follows the script's name in `sys.argv`.
    pub arguments: Vec<String>,
    /// The name given with `-m`. Python finds the module, and only then are `path` and `text` known.
    pub module: Option<String>,
    /// It was typed at Python's prompt, which echoes the value of each expression and goes on after an exception.
    pub is_transcript: bool,
}

#[derive(Debug, thiserror::Error)]
#[error("{name}: {reason}")]
pub struct OpenError {
    name: String,
    reason: String,
}

impl OpenError {
    pub(super) fn new(name: &str, reason: impl ToString) -> OpenError {
        OpenError { name: printable(name), reason: reason.to_string() }
    }
}

impl InputSource {
    /// A script if the name ends in `.py` or it is a text file of pasted Python, standard input for `-`, and otherwise a document.
    pub fn named(path: &Path, arguments: &[String]) -> Result<InputSource, OpenError> {
        Ok(match path.extension() {
            Some(extension) if extension == "py" => InputSource::Script(ScriptFile::read(path, arguments)?),
            _ if path == Path::new("-") => InputSource::Stdin,
            _ => match read_if_text(path).and_then(|bytes| ScriptFile::pasted(path, &bytes)) {
                Some(script) => InputSource::Script(ScriptFile { arguments: arguments.to_vec(), ..script }),
                None => InputSource::File(path.to_owned()),
            },
        })
    }

    /// A script that has no file, such as a puzzle of the gallery.
    pub fn script(name: &str, text: &str) -> InputSource {
        InputSource::Script(ScriptFile {
            path: format!("{name}.py").into(),
            text: text.to_owned(),
            ..ScriptFile::default()
        })
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            InputSource::Script(ScriptFile { module: Some(_), .. }) => None,
            InputSource::File(path) | InputSource::Script(ScriptFile { path, .. }) => Some(path),
            _ => None,
        }
    }

    /// What to call it on the screen and in messages. It is the user's text.
    pub fn name(&self) -> String {
        match self {
            InputSource::Script(ScriptFile { module: Some(name), .. }) => name.clone(),
            InputSource::File(path) | InputSource::Script(ScriptFile { path, .. }) => path.display().to_string(),
            InputSource::Stdin => "standard input".to_owned(),
            InputSource::Bytes { name, .. } => name.clone(),
            InputSource::Live(_) => "live program".to_owned(),
        }
    }
}

impl ScriptFile {
    pub fn module(name: &str, arguments: &[String]) -> ScriptFile {
        ScriptFile { module: Some(name.to_owned()), arguments: arguments.to_vec(), ..ScriptFile::default() }
    }

    pub fn read(path: &Path, arguments: &[String]) -> Result<ScriptFile, OpenError> {
        let failed = |reason: String| OpenError::new(&path.display().to_string(), reason);
        let bytes = std::fs::read(path).map_err(|error| failed(error.to_string()))?;
        let text = with_unix_line_ends(&decode_script(&bytes).map_err(failed)?);
        let Pasted { text, is_transcript } = script_in(&text).unwrap_or(Pasted { text, is_transcript: false });
        Ok(ScriptFile { path: path.to_owned(), text, arguments: arguments.to_vec(), module: None, is_transcript })
    }

    /// The script in an input that is not named as one. Data must never run, so only the forms of a paste count (a
    /// transcript, a fence, code indented as a whole), and not in a text that reads as JSON or as a log.
    pub(super) fn pasted(path: &Path, bytes: &[u8]) -> Option<ScriptFile> {
        let text = std::str::from_utf8(bytes).ok().filter(|text| text.len() <= LONGEST_PASTE)?;
        let text = with_unix_line_ends(text.trim_start_matches('\u{feff}'));
        let Pasted { text, is_transcript } = looks_like_python(&text).then(|| script_in(&text))??;
        let as_data = load::load(bytes.to_vec().into(), &LoadOptions::default(), &Progress::default());
        let syntax = as_data.ok().and_then(|document| Some(document.original?.syntax));
        let is_script = matches!(syntax, None | Some(Syntax::Yaml)) && !text.trim().is_empty();
        is_script.then(|| ScriptFile { path: path.to_owned(), text, is_transcript, ..ScriptFile::default() })
    }
}

/// The content of a small regular file whose name says that it is prose, or says nothing.
fn read_if_text(path: &Path) -> Option<Vec<u8>> {
    let is_text =
        path.extension().is_none_or(|ending| ["txt", "md", "rst", "pycon"].iter().any(|text| ending == *text));
    let is_small =
        || path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() <= LONGEST_PASTE as u64);
    (is_text && is_small()).then(|| std::fs::read(path).ok())?
}

fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// UTF-8, unless a comment in the first two lines declares another encoding, as Python has it.
fn decode_script(bytes: &[u8]) -> Result<String, String> {
    let declared = |line: &[u8]| {
        let line = String::from_utf8_lossy(line);
        let rest = line.trim_start().strip_prefix('#')?.split_once("coding")?.1.strip_prefix([':', '='])?.trim_start();
        Some(rest.split(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c)).next()?.to_ascii_lowercase())
    };
    let name = bytes.split(|&byte| byte == b'\n').take(2).find_map(declared).unwrap_or_default();
    let spellings = [name.clone(), name.replace('_', "-"), name.replace(['_', '-'], "")];
    let encoding = spellings.iter().find_map(|name| encoding_rs::Encoding::for_label(name.as_bytes()));
    match encoding.filter(|&encoding| encoding != encoding_rs::UTF_8) {
        Some(encoding) => Ok(encoding.decode(bytes).0.into_owned()),
        None => {
            std::str::from_utf8(bytes).map(|text| text.trim_start_matches('\u{feff}').to_owned()).map_err(|error| {
                let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
                format!("line {line} is not UTF-8, and no `# coding:` comment names an encoding that refscope knows")
            })
        }
    }
}
