//! Tests of loading, from bytes to what a user would see.

mod dialects;
mod format;
mod jsonpickle;
mod limits;
mod logs;
mod other_files;
mod pointers;
mod uri;
mod variations;
mod yaml;

use std::sync::Arc;

use super::{Dialect, Document, LoadError, LoadOptions, load};
use crate::graph::Progress;

fn try_open(bytes: impl AsRef<[u8]>, dialect: Dialect, allow_cut_short: bool) -> Result<Document, LoadError> {
    load(
        Arc::new(bytes.as_ref().to_vec()),
        &LoadOptions { dialect, allow_cut_short, ..LoadOptions::default() },
        &Progress::default(),
    )
}

fn try_open_named(name: &str, bytes: impl AsRef<[u8]>) -> Result<Document, String> {
    let options = LoadOptions { path: Some(name.into()), ..LoadOptions::default() };
    load(Arc::new(bytes.as_ref().to_vec()), &options, &Progress::default()).map_err(|error| error.to_string())
}

#[track_caller]
fn open(bytes: impl AsRef<[u8]>) -> Document {
    open_as(bytes, Dialect::Auto)
}

#[track_caller]
fn open_as(bytes: impl AsRef<[u8]>, dialect: Dialect) -> Document {
    try_open(bytes, dialect, false).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn error(bytes: impl AsRef<[u8]>) -> String {
    try_open(bytes, Dialect::Auto, false).err().expect("the file should be refused").to_string()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

impl Document {
    /// The value at a path, with numbers as the file wrote them.
    #[track_caller]
    fn at(&self, path: &str) -> String {
        self.graph.shown(self.graph.lookup(path).unwrap())
    }

    #[track_caller]
    fn is_one(&self, a: &str, b: &str) -> bool {
        let [a, b] = [a, b].map(|path| self.graph.lookup(path).unwrap().as_object().unwrap());
        a == b
    }
}
