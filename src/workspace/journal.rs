//! Steps written to disk as they are taken, so that a crash loses none. A clean exit removes the file.
//!
//! A journal holds patches against the loaded graph, so it is named after the input and this release, and recovery
//! runs no code. Its owner keeps it locked: a journal that can be locked has been abandoned.

use std::fs::{self, File};
use std::hash::BuildHasher;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::graph::{Change, Detail, Edit, Finding, ObjectId, Origin, Part, Patch, Pause, Slot, Step, StepError};
use crate::load::Document;
use crate::os::folders;
use crate::probe::intake::absorb;
use crate::probe::records::Record;
use crate::probe::wire::Wire;

pub(super) struct Journal {
    folder: PathBuf,
    prefix: String,
    /// Made with the first entry.
    file: Option<(File, PathBuf)>,
    objects_written: usize,
    definitions_written: usize,
    abandoned: Option<AbandonedJournal>,
}

struct AbandonedJournal {
    /// Held open and locked, so that no other run offers the same steps.
    _file: File,
    path: PathBuf,
    entries: Vec<JournalEntry>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct JournalEntry {
    pub position: usize,
    objects: Vec<Record>,
    definitions: Vec<String>,
    created: Vec<u32>,
    changes: Vec<(u32, SavedEdit)>,
    /// None for an amendment, and for a plain edit.
    step: Option<SavedStep>,
    /// The statement of a plain edit. Rust can apply it again, and its patch may be as large as the graph.
    pub plain_edit: Option<String>,
}

#[derive(Serialize, Deserialize)]
enum SavedEdit {
    Splice { of_attrs: bool, at: usize, removed: usize, inserted: Vec<(Wire, Wire)> },
    Class(Option<u32>),
    Detail(Option<Box<Detail>>),
}

#[derive(Serialize, Deserialize)]
struct SavedStep {
    source: String,
    origin: Origin,
    stdout: String,
    stderr: String,
    result: Option<Wire>,
    error: Option<StepError>,
    findings: Vec<Finding>,
    notes: Vec<Finding>,
    freed: Vec<String>,
    ended_calls: Vec<u32>,
    irreversible: Vec<String>,
    pause: Option<Pause>,
}

impl Journal {
    /// `input` is the text that the document was loaded from.
    pub fn new(folder: &Path, document: &Document, input: &[u8]) -> Journal {
        let objects_written = document.graph.object_count();
        let key = (input, objects_written, document.dialect as u8, env!("CARGO_PKG_VERSION"));
        let prefix = format!("{:016x}-", rustc_hash::FxBuildHasher.hash_one(key));
        let (folder, definitions_written) = (folder.to_owned(), document.definitions.len());
        let mut journal = Journal { folder, prefix, file: None, objects_written, definitions_written, abandoned: None };
        journal.abandoned = journal.find_abandoned();
        journal
    }

    fn find_abandoned(&self) -> Option<AbandonedJournal> {
        let files = fs::read_dir(&self.folder).ok()?.flatten();
        let mut ours: Vec<_> =
            files.filter(|file| file.file_name().to_string_lossy().starts_with(&self.prefix)).collect();
        ours.sort_by_key(|file| file.metadata().and_then(|metadata| metadata.modified()).ok());
        ours.iter().rev().find_map(|found| {
            let file = File::open(found.path()).ok().filter(|file| file.try_lock().is_ok())?;
            // A crash may have cut the last line short.
            let lines = BufReader::new(&file).lines().map_while(Result::ok);
            let entries: Vec<JournalEntry> = lines.map_while(|line| serde_json::from_str(&line).ok()).collect();
            let is_typed = |entry: &JournalEntry| entry.step.as_ref().is_some_and(|step| step.origin == Origin::Typed);
            if !entries.iter().any(|entry| entry.plain_edit.is_some() || is_typed(entry)) {
                let _ = fs::remove_file(found.path());
                return None;
            }
            Some(AbandonedJournal { _file: file, path: found.path(), entries })
        })
    }

    pub fn abandoned_steps(&self) -> Option<usize> {
        let entries = &self.abandoned.as_ref().filter(|_| self.file.is_none())?.entries;
        Some(entries.iter().filter(|entry| entry.step.is_some() || entry.plain_edit.is_some()).count())
    }

    pub fn take_abandoned(&mut self) -> Vec<JournalEntry> {
        let Some(abandoned) = self.abandoned.take_if(|_| self.file.is_none()) else { return Vec::new() };
        let _ = fs::remove_file(abandoned.path);
        abandoned.entries
    }

    /// The objects that the edit created are left out, since recovery makes them again.
    pub fn add_plain_edit(&mut self, document: &Document, source: &str, first_created: usize) -> io::Result<()> {
        let entry = self.entry(document, first_created, &Patch::default(), None);
        self.write(document, &JournalEntry { plain_edit: Some(source.to_owned()), ..entry })
    }

    pub fn add(&mut self, document: &Document, patch: &Patch, step: Option<&Step>) -> io::Result<()> {
        self.write(document, &self.entry(document, document.graph.object_count(), patch, step))
    }

    /// It holds those of the first `object_count` objects that have not been written yet.
    fn entry(&self, document: &Document, object_count: usize, patch: &Patch, step: Option<&Step>) -> JournalEntry {
        let graph = &document.graph;
        let wire = |slot: &Slot| (Wire::of(graph, slot.key), Wire::of(graph, slot.value));
        let saved_edit = |edit: &Edit| match edit {
            Edit::Splice { part, at, removed, inserted } => {
                let inserted = inserted.iter().map(wire).collect();
                SavedEdit::Splice { of_attrs: *part == Part::Attrs, at: *at, removed: removed.len(), inserted }
            }
            Edit::Class { new, .. } => SavedEdit::Class(new.map(|class| class.0)),
            Edit::Detail { new, .. } => SavedEdit::Detail(new.clone()),
        };
        JournalEntry {
            plain_edit: None,
            position: document.position,
            objects: graph
                .ids()
                .take(object_count)
                .skip(self.objects_written)
                .map(|id| Record::of(graph, id))
                .collect(),
            definitions: document.definitions[self.definitions_written..].to_vec(),
            created: patch.created.iter().map(|id| id.0).collect(),
            changes: patch.changes.iter().map(|change| (change.object.0, saved_edit(&change.edit))).collect(),
            step: step.map(|step| SavedStep {
                source: step.source.clone(),
                origin: step.origin.clone(),
                stdout: step.stdout.clone(),
                stderr: step.stderr.clone(),
                result: step.result.map(|result| Wire::of(graph, result)),
                error: step.error.clone(),
                findings: step.findings.clone(),
                notes: step.notes.clone(),
                freed: step.freed.clone(),
                ended_calls: step.ended_calls.iter().map(|id| id.0).collect(),
                irreversible: step.irreversible.clone(),
                pause: step.pause.clone(),
            }),
        }
    }

    fn write(&mut self, document: &Document, entry: &JournalEntry) -> io::Result<()> {
        self.objects_written = document.graph.object_count();
        self.definitions_written = document.definitions.len();
        let mut line = serde_json::to_vec(entry)?;
        line.push(b'\n');
        self.file()?.write_all(&line)
    }

    fn file(&mut self) -> io::Result<&mut File> {
        let opened = match self.file.take() {
            Some(opened) => opened,
            None => {
                folders::create_private(&self.folder)?;
                let opened = tempfile::Builder::new().prefix(&self.prefix).tempfile_in(&self.folder)?.keep()?;
                opened.0.lock()?;
                opened
            }
        };
        Ok(&mut self.file.insert(opened).0)
    }

    pub fn remove(self) {
        if let Some((_, path)) = self.file {
            let _ = fs::remove_file(path);
        }
    }
}

/// Adds the entry's objects to the document, and returns its patch, not yet applied. None if it does not fit.
pub(super) fn restore(document: &mut Document, entry: JournalEntry) -> Option<(Patch, Option<Step>)> {
    let graph = &mut document.graph;
    absorb(graph, entry.objects).ok()?;
    let count = graph.object_count();
    let id = |number: u32| Some(ObjectId(number)).filter(|id| id.index() < count);
    let mut patch = Patch { created: entry.created.into_iter().map(id).collect::<Option<_>>()?, changes: Vec::new() };
    for (object, saved) in entry.changes {
        let object = id(object)?;
        let edit = match saved {
            // Where a patch has several splices for one part, none of them moves the others.
            SavedEdit::Splice { of_attrs, at, removed, inserted } => {
                let part = if of_attrs { Part::Attrs } else { Part::Items };
                let removed = graph.slots(object, part).get(at..at.checked_add(removed)?)?.to_vec();
                let slot =
                    |(key, value): &(Wire, Wire)| Some(Slot { key: key.store(graph)?, value: value.store(graph)? });
                Edit::Splice { part, at, removed, inserted: inserted.iter().map(slot).collect::<Option<_>>()? }
            }
            SavedEdit::Class(new) => Edit::Class { old: graph.class(object), new: new.and_then(id) },
            SavedEdit::Detail(new) => Edit::Detail { old: graph.detail(object).cloned().map(Box::new), new },
        };
        patch.changes.push(Change { object, edit });
    }
    let step = entry.step.map(|saved| Step {
        source: saved.source,
        origin: saved.origin,
        stdout: saved.stdout,
        stderr: saved.stderr,
        result: saved.result.and_then(|result| result.store(graph)),
        error: saved.error,
        findings: saved.findings,
        notes: saved.notes,
        freed: saved.freed,
        ended_calls: saved.ended_calls.into_iter().filter_map(id).collect(),
        irreversible: saved.irreversible,
        pause: saved.pause,
        ..Step::default()
    });
    document.definitions.extend(entry.definitions);
    Some((patch, step))
}
