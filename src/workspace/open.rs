//! Opens a source as a workspace.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::command::Command;
use super::conversation::Conversation;
use super::journal::Journal;
use super::requests::waker_from;
use super::source::{InputSource, OpenError, Options, ScriptFile};
use super::state::Workspace;
use crate::graph::Progress;
use crate::load::{self, Dialect, Document, LoadError, LoadOptions};
use crate::os::folders;

/// How much of a large input makes the first frame.
const PREVIEW_BYTES: usize = 256 << 10;

impl Workspace {
    /// Loads a document, which may take long. A script or a live program comes back at once, busy with its first command.
    ///
    /// When the input is large, `preview` first gets a workspace of its start alone, good for browsing only.
    /// While a pipe of records stays open, it gets another each time that more have come.
    pub fn open(
        source: InputSource,
        options: Options,
        progress: &Progress,
        preview: Option<&dyn Fn(Workspace)>,
    ) -> Result<Workspace, OpenError> {
        let name = source.name();
        let failed = |reason: &dyn std::fmt::Display| OpenError::new(&name, reason);
        let waker = Arc::default();
        let is_file = matches!(source, InputSource::File(_));
        // A failure is reported when the command tries again.
        let python = (is_file && options.starts_python_early)
            .then(|| Conversation::start(&options, waker_from(&waker)).ok())
            .flatten();
        let mut reading = Reading { source: &source, options: &options, progress, preview, is_growing_log: false };
        let bytes = match &source {
            InputSource::File(path) if path.is_dir() => {
                return Err(failed(&"this is a folder; name a JSON or YAML file, or a script, in it"));
            }
            InputSource::File(path) => {
                let file = File::open(path).map_err(|error| failed(&error))?;
                let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
                reading.read(file, size).map_err(|error| failed(&error))?
            }
            InputSource::Stdin => reading.read(io::stdin(), None).map_err(|error| failed(&error))?,
            InputSource::Bytes { bytes, .. } => bytes.clone(),
            InputSource::Script(file) => {
                let mut workspace = Workspace::new(source.clone(), options, Document::default());
                workspace.start_journal(file.module.as_ref().unwrap_or(&file.text).as_bytes());
                workspace.start(Command::OpenScript(file.clone()));
                return Ok(workspace);
            }
            InputSource::Live(attachment) => {
                let mut workspace = Workspace::new(source.clone(), options, Document::default());
                workspace.join_live_program(*attachment).map_err(|error| failed(&error))?;
                return Ok(workspace);
            }
        };
        let may_be_pasted = matches!(source, InputSource::Stdin) && options.dialect == Dialect::Auto;
        if let Some(script) = may_be_pasted.then(|| ScriptFile::pasted(Path::new("pasted.py"), &bytes)).flatten() {
            return Workspace::open(InputSource::Script(script), options, progress, None);
        }
        let document = reading.load_whole(&bytes).map_err(|error| failed(&error))?;
        let source =
            if let InputSource::Stdin = source { InputSource::Bytes { name, bytes: bytes.clone() } } else { source };
        let mut workspace = Workspace { waker, ..Workspace::new(source, options, document) };
        if let Some(python) = python {
            workspace.take_on_python(python);
        }
        if workspace.options.interactive {
            workspace.referrers();
        }
        workspace.start_journal(&bytes);
        Ok(workspace)
    }

    fn start_journal(&mut self, input: &[u8]) {
        let folder = folders::state().filter(|_| self.options.journal);
        self.journal = folder.map(|folder| Journal::new(&folder.join("unsaved"), self.document(), input));
    }

    /// Ends on purpose: a live program is left as the current step has it, and nothing is kept for recovery.
    pub fn close(mut self) {
        self.leave_live_program();
        if let Some(journal) = self.journal.take() {
            journal.remove();
        }
    }
}

/// The reading of a document, and what is shown of it meanwhile.
struct Reading<'a> {
    source: &'a InputSource,
    options: &'a Options,
    progress: &'a Progress,
    preview: Option<&'a dyn Fn(Workspace)>,
    is_growing_log: bool,
}

impl Reading<'_> {
    fn load_options(&self) -> LoadOptions {
        let &Options { dialect, encoding, follow_files, interactive, .. } = self.options;
        let path = self.source.path().map(ToOwned::to_owned);
        LoadOptions { dialect, encoding, follow_files, path, allow_cut_short: interactive, is_log: false }
    }

    /// `size` is None for a pipe.
    fn read(&mut self, mut input: impl Read + Send + 'static, size: Option<u64>) -> Result<Arc<Vec<u8>>, LoadError> {
        if size.is_none() && self.preview.is_some() {
            return self.read_pipe(input).map(Arc::new);
        }
        let mut head = Vec::new();
        input.by_ref().take(PREVIEW_BYTES as u64).read_to_end(&mut head)?;
        if head.len() < PREVIEW_BYTES {
            return Ok(Arc::new(head));
        }
        self.show_start(&head);
        load::read(head.chain(input), size, self.progress).map(Arc::new)
    }

    fn read_pipe(&mut self, pipe: impl Read + Send + 'static) -> Result<Vec<u8>, LoadError> {
        let (mut shown, mut has_shown_start) = (0, false);
        let mut bytes = load::read_pipe(pipe, PREVIEW_BYTES, self.progress, |bytes| {
            let (lines, start) = (whole_lines(bytes), &bytes[..bytes.len().min(PREVIEW_BYTES)]);
            self.is_growing_log = self.is_growing_log || (!has_shown_start && load::begins_as_log(whole_lines(start)));
            if self.is_growing_log && lines.len() > shown {
                shown = lines.len();
                self.show(lines, true);
            } else if !self.is_growing_log && !has_shown_start && start.len() == PREVIEW_BYTES {
                has_shown_start = true;
                self.show_start(start);
            }
        })?;
        if self.is_growing_log && self.progress.is_wrapped_up() {
            bytes.truncate(whole_lines(&bytes).len());
        }
        Ok(bytes)
    }

    /// Half a line is an error in YAML and a stray in a log, so it is left out where lines are short.
    fn show_start(&self, head: &[u8]) {
        let is_cheap_to_cut = |lines: &&[u8]| lines.len() > head.len() / 2 && !head.starts_with(b"\x1f\x8b");
        self.show(Some(whole_lines(head)).filter(is_cheap_to_cut).unwrap_or(head), false);
    }

    fn show(&self, start: &[u8], is_growing: bool) {
        let Some(preview) = self.preview else { return };
        let how = LoadOptions { allow_cut_short: true, follow_files: false, is_log: is_growing, ..self.load_options() };
        if let Ok(document) = load::load(Arc::new(start.to_vec()), &how, &Progress::default()) {
            let options = Options { journal: false, ..self.options.clone() };
            preview(Workspace::new(self.source.clone(), options, Document { is_growing, ..document }));
        }
    }

    /// What has been shown as a log stays one, unless the pipe has closed and all that it brought reads otherwise.
    fn load_whole(&self, bytes: &Arc<Vec<u8>>) -> Result<Document, LoadError> {
        let load = |is_log| load::load(bytes.clone(), &LoadOptions { is_log, ..self.load_options() }, self.progress);
        match load(self.is_growing_log && self.progress.is_wrapped_up()) {
            Err(LoadError::Malformed { .. }) if self.is_growing_log => load(true),
            loaded => loaded,
        }
    }
}

fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memrchr(b'\n', bytes).map_or(0, |last| last + 1)]
}
