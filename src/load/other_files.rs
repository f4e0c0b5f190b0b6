//! Finds the files that `$ref`s name and, when asked to, reads them into the same tree.
//!
//! Only a regular file under the document's folder or the current one is ever opened, judged after symbolic links are
//! resolved. An address with a scheme or a host is never followed.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::percent_decode;
use rustc_hash::FxHashMap;

use super::document::LoadOptions;
use super::error::LoadError;
use super::limits::{self, MAX_BYTES};
use super::tree::{FileTarget, Json, Tree};
use super::{input, parse};
use crate::graph::python_text::printable;
use crate::graph::{Graph, ObjectId, Part, Progress, Slot, Spelling, Value};

/// Whether the address of a reference, the part before any `#`, could be the path of a file.
pub fn is_path(address: &[u8]) -> bool {
    let first_segment = address.split(|&byte| byte == b'/').next().unwrap_or_default();
    !address.is_empty() && !address.starts_with(b"//") && !first_segment.contains(&b':')
}

struct Gatherer<'a> {
    tree: &'a mut Tree,
    options: &'a LoadOptions,
    progress: &'a Progress,
    /// The folders under which files may be read.
    allowed: Vec<PathBuf>,
    /// What became of each file, by its real path.
    known: FxHashMap<PathBuf, FileTarget>,
    /// The folder of each file that has been read, and its dicts that may have a `$ref`. The document comes first.
    files: Vec<(PathBuf, Vec<ObjectId>)>,
    bytes_read: usize,
}

/// Fills `tree.other_files`. Each file is read once, however many references lead to it.
pub fn gather(tree: &mut Tree, options: &LoadOptions, progress: &Progress) -> Result<(), LoadError> {
    let has_address = |&id: &ObjectId| tree.graph.string_member(id, "$ref").is_some_and(|text| is_path(address(text)));
    let referring: Vec<ObjectId> = tree.marked.iter().copied().filter(has_address).collect();
    if referring.is_empty() {
        return Ok(());
    }
    let current = std::env::current_dir().and_then(|folder| folder.canonicalize()).ok();
    let own_path = options.path.as_deref().and_then(|path| path.canonicalize().ok()).filter(|path| path.is_file());
    let own_folder = own_path.as_deref().and_then(Path::parent).map(Path::to_owned).or_else(|| current.clone());
    let mut gatherer = Gatherer {
        bytes_read: tree.graph.source().len(),
        tree,
        options,
        progress,
        allowed: own_folder.iter().cloned().chain(current).collect(),
        known: own_path.into_iter().map(|path| (path, FileTarget::Document)).collect(),
        files: vec![(own_folder.unwrap_or_default(), referring)],
    };
    let mut number = 0;
    while let Some((folder, referring)) = gatherer.files.get_mut(number).map(std::mem::take) {
        for id in referring {
            let Some(text) = gatherer.tree.graph.string_member(id, "$ref") else { continue };
            let key = (number, address(text).to_vec());
            if is_path(&key.1) && !gatherer.tree.other_files.targets.contains_key(&key) {
                let target = gatherer.follow(&folder, &key.1)?;
                gatherer.tree.other_files.targets.insert(key, target);
            }
        }
        number += 1;
    }
    Ok(())
}

fn address(reference: &[u8]) -> &[u8] {
    &reference[..memchr::memchr(b'#', reference).unwrap_or(reference.len())]
}

impl Gatherer<'_> {
    fn follow(&mut self, folder: &Path, address: &[u8]) -> Result<FileTarget, LoadError> {
        let written = folder.join(&*percent_decode(address).decode_utf8_lossy());
        if !self.options.follow_files {
            let own_name = self.options.path.as_deref().and_then(Path::file_name);
            let real = (written.file_name() == own_name).then(|| written.canonicalize().ok()).flatten();
            return Ok(real.and_then(|real| self.known.get(&real).cloned()).unwrap_or(FileTarget::NotAskedFor));
        }
        let real = match written.canonicalize() {
            Ok(real) => real,
            Err(error) => return Ok(FileTarget::Unusable(error.to_string())),
        };
        if let Some(known) = self.known.get(&real) {
            return Ok(known.clone());
        }
        let target = match self.read(&real) {
            Ok(target) => target,
            Err(LoadError::Cancelled) => return Err(LoadError::Cancelled),
            Err(error) => FileTarget::Unusable(printable(error.to_string().lines().next().unwrap_or_default())),
        };
        self.known.insert(real, target.clone());
        Ok(target)
    }

    fn read(&mut self, path: &Path) -> Result<FileTarget, LoadError> {
        let refused = |reason: &str| Err(LoadError::Refused(reason.to_owned()));
        if !self.allowed.iter().any(|folder| path.starts_with(folder)) {
            return refused("it is outside the document's folder and the current one");
        }
        // Opening a named pipe would wait for a writer, so the sort of file is checked first.
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return refused("it is not a regular file");
        }
        if metadata.len() > MAX_BYTES.saturating_sub(self.bytes_read) as u64 {
            return refused("with it, the files would pass the limit of 2 GiB in all");
        }
        let mut bytes = input::read(File::open(path)?, Some(metadata.len()), self.progress)?;
        bytes.shrink_to_fit();
        let options = LoadOptions { path: Some(path.to_owned()), ..LoadOptions::default() };
        let other = parse::parse(Arc::new(bytes), &options, self.progress)?.tree;
        self.bytes_read += other.graph.source().len();
        if other.cut_short {
            return refused("it is cut short");
        }
        if self.tree.graph.slot_count() + other.graph.slot_count() > limits::values_in(self.bytes_read) {
            return refused("with it, the files would hold more values than their limit");
        }
        let Some(root) = other.root.as_object() else { return refused("it holds no list or dict") };
        let renumbered = graft(&mut self.tree.graph, &other.graph);
        self.tree.other_files.roots.push(renumbered(root));
        let folder = path.parent().unwrap_or(path).to_owned();
        self.files.push((folder, other.marked.into_iter().map(&renumbered).collect()));
        Ok(FileTarget::Read(renumbered(root)))
    }
}

/// Copies all the objects of a tree's graph into another, and returns how their numbers change.
fn graft(graph: &mut Graph, other: &Graph) -> impl Fn(ObjectId) -> ObjectId + use<> {
    let base = graph.object_count() as u32 - 1;
    let renumbered = move |id: ObjectId| ObjectId(base + id.0);
    let mut copies: FxHashMap<u64, Value> = FxHashMap::default();
    let mut copy_plain = |graph: &mut Graph, value: Value| match value.as_object() {
        Some(id) => renumbered(id).into(),
        None => *copies.entry(value.identity()).or_insert_with(|| graph.add_distinct(value.tag(), other.text(value))),
    };
    let mut copy = |graph: &mut Graph, value: Value| {
        let target = copy_plain(graph, other.unspelled(value));
        let Some(spelling) = other.spelling(value) else { return target };
        let text = copy_plain(graph, spelling.text);
        graph.add_spelling(Spelling::new(spelling.notation, text, target))
    };
    for old in other.ids().skip(1) {
        let id = graph.add_object(other.kind(old));
        let mut copy_all = |graph: &mut Graph, slots: &[Slot]| -> Vec<Slot> {
            slots.iter().map(|slot| Slot { key: copy(graph, slot.key), value: copy(graph, slot.value) }).collect()
        };
        let (slots, overridden) = (copy_all(graph, other.items(old)), copy_all(graph, other.overridden(old)));
        graph.set_slots(id, Part::Items, &slots);
        if !overridden.is_empty() {
            graph.set_overridden(id, overridden);
        }
        if let Some(detail) = other.detail(old) {
            graph.set_detail(id, Some(detail.clone()));
        }
    }
    renumbered
}
