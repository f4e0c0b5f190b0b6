//! Tests of writing a file back.

mod dialects;
mod json;
mod random;
mod yaml;

use std::sync::Arc;

use super::source_bytes;
use crate::graph::Progress;
use crate::load::{Document, LoadOptions, load};
use crate::workspace::{Command, InputSource, Options, Workspace};

fn open(name: &str, bytes: &[u8]) -> Document {
    let options = LoadOptions { path: Some(name.into()), ..LoadOptions::default() };
    let loaded = load(Arc::new(bytes.to_vec()), &options, &Progress::default());
    loaded.unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)))
}

/// The file after some statements, or the refusal.
fn try_edit(name: &str, bytes: &[u8], statements: &[&str]) -> Result<Vec<u8>, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    let options = Options { trust: true, ..Options::default() };
    let mut workspace = Workspace::open(InputSource::File(path), options, &Progress::default(), None).unwrap();
    for &statement in statements {
        workspace.start(Command::Run(statement.to_owned()));
        workspace.finish(&mut |_| {}).unwrap();
        assert_eq!(workspace.current_step().unwrap().error, None, "{statement}");
    }
    source_bytes(workspace.document()).map(|bytes| bytes.to_vec()).map_err(|refusal| refusal.to_string())
}

/// Each case is a file, statements joined by ` ; `, and the file afterwards.
#[track_caller]
fn assert_edits(name: &str, cases: &[(&str, &str, &str)]) {
    let mut faults = Vec::new();
    for (before, statements, after) in cases {
        let written = try_edit(name, before.as_bytes(), &statements.split(" ; ").collect::<Vec<_>>());
        let written = written.map(|bytes| String::from_utf8(bytes).unwrap());
        if written.as_deref() != Ok(after) {
            faults.push(format!("{statements}\n  wrote    {written:?}\n  expected    {after:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[track_caller]
fn assert_refused(name: &str, before: &str, statement: &str, reason: &str) {
    let refusal = try_edit(name, before.as_bytes(), &[statement]).map(String::from_utf8).unwrap_err();
    assert!(refusal.contains(reason), "{refusal}");
}
