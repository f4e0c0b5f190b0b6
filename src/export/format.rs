//! The formats, and which writer makes each.

use std::io::{self, Write};

use super::html::write_html;
use super::json::{self, write_json};
use super::mermaid::mermaid;
use super::picture::overview_of;
use super::report::write_report;
use super::script::{write_builder, write_script};
use super::snapshot::write_snapshot;
use super::source::{SourceRefusal, source_bytes};
use super::text::write_text;
use super::{dot, svg};
use crate::graph::{Graph, ObjectId, Part, Path, PathError, Value};
use crate::load::Document;
use crate::workspace::Workspace;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// The graph and its timeline, to be opened again
    #[default]
    Snapshot,
    /// What each step changed and why, as JSON
    Report,
    /// The file as it was, with only the edited places changed
    Source,
    /// The plain value, with $ref pointers where objects are shared
    Json,
    /// The tree as plain text, each shared object written once
    Text,
    /// Python that rebuilds the objects and replays the steps
    Script,
    /// Boxes and arrows, for Graphviz
    Dot,
    /// Boxes and arrows, as a Mermaid flowchart
    Mermaid,
    /// Boxes and arrows, as an image
    Svg,
    /// A page that steps through the timeline, with pictures and explanations
    Html,
}

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("--root: {0}")]
    Root(#[from] PathError),
    #[error("--root does not apply to this format, which tells of whole steps")]
    RootDoesNotApply,
    #[error("--root does not apply to --format source, which writes the whole file")]
    RootOfSource,
    #[error("nothing was written: {0}")]
    Source(#[from] SourceRefusal),
    #[error(transparent)]
    Write(#[from] io::Error),
}

/// Writes the workspace as it stands at its current step. It is at that step again afterwards.
pub fn write(
    workspace: &mut Workspace,
    format: Format,
    root: Option<&str>,
    out: &mut dyn Write,
) -> Result<(), ExportError> {
    let graph = workspace.graph();
    let path = root.map(|root| graph.resolve(root)).transpose()?.unwrap_or_else(|| whole(graph));
    let value = path.value(graph).unwrap_or(Value::NONE);
    let start = root.map(|root| (root, value));
    match format {
        Format::Report if root.is_some() => return Err(ExportError::RootDoesNotApply),
        Format::Snapshot if root.is_some() => write_snapshot(&rooted_at(workspace.document(), value), out)?,
        Format::Snapshot => write_snapshot(workspace.document(), out)?,
        Format::Report => write_report(workspace, out)?,
        Format::Source if root.is_some_and(|root| root.trim() != "data") => return Err(ExportError::RootOfSource),
        Format::Source => out.write_all(&source_bytes(workspace.document())?)?,
        Format::Json => write_json(graph, value, out)?,
        Format::Text => write_text(graph, workspace.referrers(), start, out)?,
        Format::Script if root.is_some() => write_builder(&rooted_at(workspace.document(), value), out)?,
        Format::Script => write_script(workspace, out)?,
        Format::Dot => dot::write_dot(&overview_of(workspace, start, dot::BOUNDS), out)?,
        Format::Mermaid => out.write_all(mermaid(|bounds| overview_of(workspace, start, bounds)).as_bytes())?,
        Format::Svg => out.write_all(svg::svg(&overview_of(workspace, start, svg::BOUNDS)).as_bytes())?,
        Format::Html => write_html(workspace, root, out)?,
    }
    Ok(())
}

/// What the user should know of an export that has been written, a sentence or two each.
pub fn losses(workspace: &Workspace, format: Format, root: Option<&str>) -> Vec<String> {
    let (document, graph) = (workspace.document(), workspace.graph());
    let path = root.map_or_else(|| Ok(whole(graph)), |root| graph.resolve(root)).unwrap_or_default();
    let mut losses = Vec::new();
    if format == Format::Json {
        if path.0.is_empty() && !document.is_python_heap() && graph.attr(ObjectId::NAMES, "data").is_some() {
            let message = "There are names besides data, so the JSON is an object of all the names. \
                           For the document alone, pass --root data.";
            losses.push(message.to_owned());
        }
        losses.extend(json::losses(document, path.value(graph).unwrap_or(Value::NONE)));
    }
    if format == Format::Source || (format == Format::Json && path.0.len() <= 1) {
        losses.extend(graph.attr(ObjectId::NAMES, "data").and_then(|data| json::moved_definitions(document, data)));
    }
    losses
}

/// `data` when it is the only name for data, and otherwise the names themselves.
fn whole(graph: &Graph) -> Path {
    let is_code = |value: Value| value.as_object().is_some_and(|id| graph.kind(id).is_code());
    let mut data_names = graph.attrs(ObjectId::NAMES).iter().filter(|slot| !is_code(slot.value));
    graph.resolve("data").ok().filter(|_| data_names.nth(1).is_none()).unwrap_or_default()
}

/// A document of one value, bound to `data`, with no timeline.
fn rooted_at(document: &Document, value: Value) -> Document {
    let (mut graph, code, definitions) = (document.graph.clone(), document.code.clone(), document.definitions.clone());
    graph.set_slots(ObjectId::NAMES, Part::Attrs, &[]);
    graph.set_slots(ObjectId::NAMES, Part::Items, &[]);
    graph.set_result(Value::NONE);
    graph.push_attr(ObjectId::NAMES, "data", value);
    Document { graph, code, definitions, ..Document::default() }
}
