//! A Python script that rebuilds the starting graph and then replays the timeline. It needs nothing but Python.

mod carried;
mod literal;
mod plain;
mod replay;

use std::io::{self, Write};

use crate::load::Document;
use crate::workspace::Workspace;

/// Replays the steps in effect, and is at the same step again afterwards.
pub fn write_script(workspace: &mut Workspace, out: &mut dyn Write) -> io::Result<()> {
    let last = workspace.position();
    workspace.seek(0);
    let start = starting_graph(workspace.document());
    let steps = replay::steps(workspace, last);
    write_parts(&[&start, &steps], out)
}

/// Only rebuilds the document's graph as it stands.
pub fn write_builder(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    write_parts(&[&starting_graph(document)], out)
}

fn starting_graph(document: &Document) -> String {
    plain::statements(document).unwrap_or_else(|| carried::statements(document))
}

/// Python takes `from __future__` only at the top of a file.
fn write_parts(parts: &[&str], out: &mut dyn Write) -> io::Result<()> {
    let lines = || parts.iter().flat_map(|part| part.split_inclusive('\n'));
    let is_future = |line: &&str| line.starts_with("from __future__ import ") && !line.contains(['(', ';', '\\']);
    out.write_all(b"# Written by refscope. It rebuilds the objects, then runs each step.\n\n")?;
    let mut ordered = lines().filter(is_future).chain(lines().filter(|line| !is_future(line)));
    ordered.try_for_each(|line| out.write_all(line.as_bytes()))
}
