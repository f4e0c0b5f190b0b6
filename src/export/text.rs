//! The tree as plain text. Each object is written out once, so the text grows in step with the graph.

use std::io::{self, Write};

use crate::analysis::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::{Graph, Kind, ObjectId, Value, Via};

/// Deeper lines give their depth as a number, or a deep graph would be mostly spaces.
const DEEPEST_INDENT: usize = 32;

/// `root` is a path as text and what it leads to. Without one, all the names are written.
pub fn write_text(
    graph: &Graph,
    referrers: &Referrers,
    root: Option<(&str, Value)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut writer = Writer { graph, referrers, out, written: vec![false; graph.object_count()], open: Vec::new() };
    match root {
        Some((path, value)) => writer.row(0, &printable(path), value)?,
        None => writer.open.push(Open { id: ObjectId::NAMES, depth: 0, next: 0 }),
    }
    while let Some(top) = writer.open.last_mut() {
        let Open { id, depth, next } = *top;
        top.next += 1;
        let attrs = graph.attrs(id).len();
        let items = if matches!(graph.kind(id), Kind::Class | Kind::Names) { 0 } else { graph.items(id).len() };
        if next == attrs + 2 * items {
            writer.open.pop();
            continue;
        }
        // An array's own values come before the array whose memory it uses.
        let next = if graph.kind(id) == Kind::Array { (next + attrs) % (attrs + 2 * items) } else { next };
        match next.checked_sub(attrs) {
            None => writer.slot(id, depth, Via::Attr(next as u32))?,
            Some(turn) if turn % 2 == 0 => writer.slot(id, depth, Via::Key(turn as u32 / 2))?,
            Some(turn) => writer.slot(id, depth, Via::Item(turn as u32 / 2))?,
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Open {
    id: ObjectId,
    /// That of its rows.
    depth: usize,
    /// Counts the attributes, then a key and a value for each item.
    next: usize,
}

struct Writer<'a> {
    graph: &'a Graph,
    referrers: &'a Referrers,
    out: &'a mut dyn Write,
    written: Vec<bool>,
    open: Vec<Open>,
}

impl Writer<'_> {
    fn slot(&mut self, holder: ObjectId, depth: usize, via: Via) -> io::Result<()> {
        let graph = self.graph;
        let Some(value) = graph.follow(holder, via) else { return Ok(()) };
        let has_own_row = |key: Value| key.as_object().filter(|_| !graph.is_literal_key(key));
        let key = match (via, graph.kind(holder)) {
            (Via::Attr(index), _) => printable(graph.text(graph.attrs(holder)[index as usize].key)),
            (Via::Item(index), kind @ (Kind::Dict | Kind::Array | Kind::Opaque)) => {
                match graph.items(holder)[index as usize].key {
                    key if kind == Kind::Array => format!("[{}]", printable(graph.text(key))),
                    key => format!("[{}]", has_own_row(key).map_or_else(|| graph.shown(key), |id| graph.title(id))),
                }
            }
            (Via::Item(_), Kind::Set | Kind::FrozenSet) => "member".to_owned(),
            (Via::Item(index), _) => format!("[{index}]"),
            _ if has_own_row(value).is_some() => "key".to_owned(),
            _ => return Ok(()),
        };
        self.row(depth, &key, value)
    }

    fn row(&mut self, depth: usize, key: &str, value: Value) -> io::Result<()> {
        let graph = self.graph;
        write!(self.out, "{:1$}", "", 2 * depth.min(DEEPEST_INDENT))?;
        if depth > DEEPEST_INDENT {
            write!(self.out, "(depth {depth}) ")?;
        }
        let Some(id) = value.as_object() else { return writeln!(self.out, "{key}  {}", graph.shown(value)) };
        write!(self.out, "{key}  {}", graph.title(id))?;
        let (kind, holders) = (graph.kind(id), self.referrers.count(id));
        if holders > 1 && kind != Kind::Class {
            write!(self.out, " ×{holders}")?;
        }
        if std::mem::replace(&mut self.written[id.index()], true) {
            return writeln!(self.out, "  (see above)");
        }
        let is_labelled = graph.detail(id).is_some_and(|detail| !detail.label.is_empty());
        let is_empty = graph.attrs(id).is_empty() && graph.items(id).is_empty();
        if is_labelled || (kind.is_code() && kind != Kind::Class && kind != Kind::Property) {
            write!(self.out, "  {}", graph.shown(value))?;
        } else if is_empty && !kind.is_code() && kind != Kind::Opaque {
            write!(self.out, "  empty")?;
        }
        self.open.push(Open { id, depth: depth + 1, next: 0 });
        writeln!(self.out)
    }
}
