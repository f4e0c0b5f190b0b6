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
use crate::probe::records::{self, Record, Wire};

pub(super) struct Journal {
    folder: PathBuf,
    prefix: String,
    /// Made with the first entry.
    file: Option<(File, PathBuf)>,
    objects_written: usize,
    definitions_written: usize,
    /// The step about to be added has been written as a plain edit.
    is_ahead: bool,
    abandoned: Option<(File, PathBuf, Vec<Entry>)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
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
    printed: [String; 2],
    result: Option<Wire>,
    error: Option<StepError>,
    findings: Vec<Finding>,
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
        let mut journal = Journal {
            folder,
            prefix,
            file: None,
            objects_written,
            definitions_written,
            is_ahead: false,
            abandoned: None,
        };
        journal.abandoned = journal.find_abandoned();
        journal
    }

    fn find_abandoned(&self) -> Option<(File, PathBuf, Vec<Entry>)> {
        let files = fs::read_dir(&self.folder).ok()?.flatten();
        let mut ours: Vec<_> =
            files.filter(|file| file.file_name().to_string_lossy().starts_with(&self.prefix)).collect();
        ours.sort_by_key(|file| file.metadata().and_then(|metadata| metadata.modified()).ok());
        ours.iter().rev().find_map(|found| {
            let file = File::open(found.path()).ok().filter(|file| file.try_lock().is_ok())?;
            // A crash may have cut the last line short.
            let lines = BufReader::new(&file).lines().map_while(Result::ok);
            let entries: Vec<Entry> = lines.map_while(|line| serde_json::from_str(&line).ok()).collect();
            let is_typed = |entry: &Entry| entry.step.as_ref().is_some_and(|step| step.origin == Origin::Typed);
            if !entries.iter().any(|entry| entry.plain_edit.is_some() || is_typed(entry)) {
                let _ = fs::remove_file(found.path());
                return None;
            }
            Some((file, found.path(), entries))
        })
    }

    pub fn abandoned_steps(&self) -> Option<usize> {
        let (_, _, entries) = self.abandoned.as_ref().filter(|_| self.file.is_none())?;
        Some(entries.iter().filter(|entry| entry.step.is_some() || entry.plain_edit.is_some()).count())
    }

    pub fn take_abandoned(&mut self) -> Vec<Entry> {
        let Some((_, path, entries)) = self.abandoned.take_if(|_| self.file.is_none()) else { return Vec::new() };
        let _ = fs::remove_file(path);
        entries
    }

    /// Called just before the edit is carried out.
    pub fn add_plain_edit(&mut self, document: &Document, source: &str) -> io::Result<()> {
        self.is_ahead = true;
        let entry = Entry { plain_edit: Some(source.to_owned()), ..self.entry(document, &Patch::default(), None) };
        self.write(document, &entry)
    }

    pub fn add(&mut self, document: &Document, patch: &Patch, step: Option<&Step>) -> io::Result<()> {
        if std::mem::take(&mut self.is_ahead) {
            self.objects_written = document.graph.object_count();
            return Ok(());
        }
        self.write(document, &self.entry(document, patch, step))
    }

    fn entry(&self, document: &Document, patch: &Patch, step: Option<&Step>) -> Entry {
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
        Entry {
            plain_edit: None,
            position: document.position,
            objects: graph.ids().skip(self.objects_written).map(|id| Record::of(graph, id)).collect(),
            definitions: document.definitions[self.definitions_written..].to_vec(),
            created: patch.created.iter().map(|id| id.0).collect(),
            changes: patch.changes.iter().map(|change| (change.object.0, saved_edit(&change.edit))).collect(),
            step: step.map(|step| SavedStep {
                source: step.source.clone(),
                origin: step.origin.clone(),
                printed: [step.stdout.clone(), step.stderr.clone()],
                result: step.result.map(|result| Wire::of(graph, result)),
                error: step.error.clone(),
                findings: step.findings.clone(),
                irreversible: step.irreversible.clone(),
                pause: step.pause.clone(),
            }),
        }
    }

    fn write(&mut self, document: &Document, entry: &Entry) -> io::Result<()> {
        (self.objects_written, self.definitions_written) = (document.graph.object_count(), document.definitions.len());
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
pub(super) fn restore(document: &mut Document, entry: Entry) -> Option<(Patch, Option<Step>)> {
    let graph = &mut document.graph;
    records::absorb(graph, entry.objects).ok()?;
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
    let step = entry.step.map(|saved| {
        let SavedStep { source, origin, printed: [stdout, stderr], result, error, findings, irreversible, pause } =
            saved;
        let result = result.and_then(|result| result.store(graph));
        Step { source, origin, stdout, stderr, result, error, findings, irreversible, pause, ..Step::default() }
    });
    document.definitions.extend(entry.definitions);
    Some((patch, step))
}
