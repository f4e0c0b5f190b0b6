//! The text of the file that a recorded line is in.

use std::path::Path;

use crate::graph::python_text::printable;
use crate::graph::{Scope, StackFrame};
use crate::tui::model::Model;
use crate::workspace::ScriptFile;

/// A snapshot may name any file, so no more than this is ever read.
const LARGEST_FILE: u64 = 8 << 20;

/// A file other than the script.
pub struct SourceFile {
    /// As the stack has it.
    pub name: String,
    /// None if it cannot be read.
    text: Option<String>,
}

impl SourceFile {
    pub fn read(name: &str) -> SourceFile {
        let path = Path::new(name);
        let is_small_file =
            std::fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.len() <= LARGEST_FILE);
        let text = is_small_file.then(|| ScriptFile::read(path, &[]).ok()).flatten().map(|file| file.text);
        SourceFile { name: name.to_owned(), text }
    }

    /// None unless the file still has the recorded line in its place.
    pub fn text_around(&self, frame: &StackFrame) -> Option<&str> {
        self.text.as_deref().filter(|text| has_line(text, frame))
    }
}

/// `shop.py:9`, for where there is little room. A library's file keeps its package.
pub fn brief_line(frame: &StackFrame) -> String {
    let file = frame.short_file();
    let name = if frame.scope == Scope::Own { file.rsplit('/').next().unwrap_or(file) } else { file };
    printable(format!("{name}:{}", frame.line))
}

/// `shop.py:9 in discount`.
pub fn brief_place(frame: &StackFrame) -> String {
    match frame.function.as_str() {
        "<module>" => brief_line(frame),
        function => format!("{} in {}", brief_line(frame), printable(function)),
    }
}

pub fn has_line(text: &str, frame: &StackFrame) -> bool {
    let line = frame.line.checked_sub(1).and_then(|index| text.lines().nth(index));
    // A long line is recorded by its start.
    line.is_some_and(|line| line.trim().starts_with(frame.source.trim().trim_end_matches(['…', '.'])))
}

pub fn is_script(model: &Model, name: &str) -> bool {
    let Some(script) = model.workspace().script() else { return false };
    std::path::absolute(name).ok() == std::path::absolute(&script.file.path).ok()
}
