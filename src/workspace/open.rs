//! Opens a source as a workspace.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

use super::command::Command;
use super::journal::Journal;
use super::source::{OpenError, Options, Source};
use super::state::Workspace;
use crate::graph::Progress;
use crate::load::{self, Document, LoadOptions};
use crate::os::folders;

/// How much of a large input makes the first frame.
const PREVIEW_BYTES: usize = 256 << 10;

impl Workspace {
    /// Loads JSON, which may take long. A script or a live program comes back at once, busy with its first command.
    ///
    /// When the input is large, `preview` first gets a workspace of its start alone, good for browsing only.
    pub fn open(
        source: Source,
        options: Options,
        progress: &Progress,
        preview: Option<&dyn Fn(Workspace)>,
    ) -> Result<Workspace, OpenError> {
        let name = source.name();
        let failed = |reason: &dyn std::fmt::Display| OpenError::new(&name, reason);
        let show_start = |head: &[u8]| {
            let Some(preview) = preview else { return };
            let options = Options { journal: false, ..options.clone() };
            let start = LoadOptions { dialect: options.dialect, allow_cut_short: true };
            if let Ok(document) = load::load(Arc::new(head.to_vec()), &start, &Progress::default()) {
                preview(Workspace::new(source.clone(), options, document));
            }
        };
        let read = |mut input: Box<dyn Read>, size: Option<u64>| {
            let mut head = Vec::new();
            input.by_ref().take(PREVIEW_BYTES as u64).read_to_end(&mut head).map_err(|error| failed(&error))?;
            if head.len() < PREVIEW_BYTES {
                return Ok(Arc::new(head));
            }
            show_start(&head);
            load::read(head.chain(input), size, progress).map(Arc::new).map_err(|error| failed(&error))
        };
        let bytes = match &source {
            Source::File(path) if path.is_dir() => {
                return Err(failed(&"this is a folder; name a JSON file or a script in it"));
            }
            Source::File(path) => {
                let file = File::open(path).map_err(|error| failed(&error))?;
                let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
                read(Box::new(file), size)?
            }
            Source::Stdin => read(Box::new(io::stdin()), None)?,
            Source::Bytes { bytes, .. } => bytes.clone(),
            Source::Script(file) => {
                let mut workspace = Workspace::new(source.clone(), options, Document::default());
                workspace.start_journal(file.text.as_bytes());
                workspace.start(Command::OpenScript(file.clone()));
                return Ok(workspace);
            }
            Source::Live(attachment) => {
                let mut workspace = Workspace::new(source.clone(), options, Document::default());
                workspace.join_live_program(*attachment).map_err(|error| failed(&error))?;
                return Ok(workspace);
            }
        };
        let whole = LoadOptions { dialect: options.dialect, allow_cut_short: options.interactive };
        let document = load::load(bytes.clone(), &whole, progress).map_err(|error| failed(&error))?;
        let source = if let Source::Stdin = source { Source::Bytes { name, bytes: bytes.clone() } } else { source };
        let mut workspace = Workspace::new(source, options, document);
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
