//! Builds a tree from the events of a YAML parser. An alias is one more slot that holds the anchored object, so
//! nothing is ever expanded, and a tag is only text.

mod places;
mod scalars;

use std::borrow::Cow;
use std::ops::Range;

use saphyr_parser::{Event, Parser, ScalarStyle, Span};

pub use self::places::{next_token, property_at};
pub use self::scalars::resolve_plain;

use self::places::{Offsets, after_indicator, past_comment, quoted_end};
use super::error::LoadError;
use super::keys::settle_duplicates;
use super::layout::{LayoutRecorder, Style};
use super::limits::{self, MAX_DEPTH};
use super::tree::{Tree, check_growth};
use crate::graph::python_text::printable;
use crate::graph::{Detail, Graph, Kind, Notation, ObjectId, Part, Progress, Slot, Spelling, Tag, Value};

/// Events between two looks at progress, limits and memory.
const STRIDE: usize = 16 << 10;

/// A sequence or mapping that has not ended yet.
struct OpenContainer {
    id: ObjectId,
    /// Where it begins in the text.
    start: usize,
    /// Where its slots begin among the pending ones.
    first: usize,
    is_dict: bool,
    style: Style,
    /// Whether it is `a: b` inside square brackets, which is a mapping with no braces.
    is_bare_pair: bool,
    /// Where the entry that is being read begins.
    entry_start: usize,
    /// The key whose value comes next.
    key: Option<Value>,
}

/// The anchor and the tag of a node.
struct Properties {
    /// Where the node begins, with them.
    start: usize,
    tag: Option<Range<usize>>,
    is_empty: bool,
}

struct TreeBuilder<'t, R> {
    text: &'t [u8],
    tree: Tree,
    recorder: R,
    offsets: Offsets<'t>,
    /// The end of the latest token that has been accounted for.
    at: usize,
    open: Vec<OpenContainer>,
    pending: Vec<Slot>,
    /// By the numbers that the parser gives to anchors.
    anchors: Vec<Value>,
}

/// Reads the source of an empty graph.
pub fn read<R: LayoutRecorder>(graph: Graph, max_values: usize, progress: &Progress) -> Result<(Tree, R), LoadError> {
    let source = graph.source().clone();
    let text = std::str::from_utf8(&source)
        .map_err(|error| LoadError::at(&source, error.valid_up_to(), "YAML cannot hold a lone surrogate"))?;
    let unmarked = text.trim_start_matches('\u{feff}');
    if unmarked.trim_ascii().is_empty() {
        return Err(LoadError::empty_file());
    }
    let first = text.len() - unmarked.len();
    let mut builder = TreeBuilder::<R>::new(graph, &source, first);
    if !builder.read_events(unmarked, max_values, progress)? {
        // The list of the documents must be the first object, so the first document is read again.
        builder = TreeBuilder::new(Graph::new(source.clone()), &source, first);
        builder.tree.begin_sequence();
        builder.read_events(unmarked, max_values, progress)?;
    }
    let TreeBuilder { mut tree, mut recorder, pending, .. } = builder;
    tree.finish(&pending);
    if tree.is_sequence {
        recorder.wrap(first..text.len(), Style::Documents, Slot::element(tree.root));
    }
    Ok((tree, recorder))
}

impl<'t, R: LayoutRecorder> TreeBuilder<'t, R> {
    fn new(graph: Graph, text: &'t [u8], first: usize) -> TreeBuilder<'t, R> {
        TreeBuilder {
            text,
            tree: Tree { is_yaml: true, ..Tree::new(graph) },
            recorder: R::default(),
            offsets: Offsets::new(text, first),
            at: first,
            open: Vec::new(),
            pending: Vec::new(),
            anchors: Vec::new(),
        }
    }

    /// Returns false if the tree is not a sequence, and the text does not hold exactly one document.
    fn read_events(&mut self, text: &str, max_values: usize, progress: &Progress) -> Result<bool, LoadError> {
        for (count, parsed) in Parser::new_from_str(text).enumerate() {
            if count % STRIDE == 0 {
                progress.set(self.at, self.text.len());
                check_growth(&mut self.tree.graph, &mut self.pending, STRIDE, max_values, progress)?;
            }
            let (event, span) = parsed.map_err(|error| {
                let message = match error.info() {
                    "recursion limit exceeded" => "brackets in YAML nest deeper than the limit of 255 levels".into(),
                    info => printable(info),
                };
                LoadError::at(self.text, self.offsets.of(*error.marker()), format!("not valid YAML: {message}"))
            })?;
            match event {
                Event::DocumentStart(_) if !self.tree.is_sequence && !self.pending.is_empty() => return Ok(false),
                Event::DocumentStart(is_explicit) => self.begin_document(is_explicit, span),
                Event::Scalar(text, style, anchor, tag) => self.scalar(&text, style, anchor, tag.as_deref(), span),
                Event::Alias(anchor) => self.alias(anchor),
                Event::SequenceStart(anchor, tag) => self.open(Kind::List, anchor, tag.as_deref(), span)?,
                Event::MappingStart(anchor, tag) => self.open(Kind::Dict, anchor, tag.as_deref(), span)?,
                Event::SequenceEnd | Event::MappingEnd => self.close(),
                Event::Nothing | Event::StreamStart | Event::StreamEnd | Event::DocumentEnd => {}
            }
        }
        Ok(self.tree.is_sequence || self.pending.len() == 1)
    }

    fn begin_document(&mut self, is_explicit: bool, span: Span) {
        self.at = self.offsets.of(span.start);
        if is_explicit {
            let marker = self.at..self.offsets.of(span.end);
            self.at = marker.end;
            self.recorder.head(marker);
        }
    }

    /// Passes what stands before a node in its holder: a comma, a `-`, a `?`, or the colon after a key.
    fn pass_indicators(&mut self) {
        let text = self.text;
        let Some(holder) = self.open.last_mut() else { return };
        if holder.key.is_some() {
            self.at = after_indicator(text, self.at, b':').unwrap_or(self.at);
            return self.recorder.head(holder.entry_start.min(self.at)..self.at);
        }
        if holder.style == Style::Brackets && self.pending.len() > holder.first {
            self.at = after_indicator(text, self.at, b',').unwrap_or(self.at);
        }
        holder.entry_start = next_token(text, self.at);
        let after = holder.entry_start + 1;
        match (holder.is_dict, holder.style, &text[holder.entry_start..]) {
            (true, _, [b'?'] | [b'?', b' ' | b'\t' | b'\r' | b'\n', ..]) => self.at = after,
            (false, Style::Block, [b'-', ..]) => {
                self.at = after;
                self.recorder.head(holder.entry_start..after);
            }
            _ => {}
        }
    }

    /// Passes all that stands before the content of a node.
    fn begin_node(&mut self, anchor: usize, has_tag: bool) -> Properties {
        self.pass_indicators();
        let count = usize::from(anchor > 0) + usize::from(has_tag);
        let mut properties = Properties { start: next_token(self.text, self.at), tag: None, is_empty: count == 0 };
        for _ in 0..count {
            let property = property_at(self.text, next_token(self.text, self.at));
            self.at = property.end;
            if self.text.get(property.start) == Some(&b'!') {
                properties.tag = Some(property);
            }
        }
        properties
    }

    fn set_anchor(&mut self, anchor: usize, value: Value) {
        if anchor > 0 {
            self.anchors.resize(self.anchors.len().max(anchor + 1), Value::NONE);
            self.anchors[anchor] = value;
        }
    }

    fn scalar(&mut self, text: &str, style: ScalarStyle, anchor: usize, tag: Option<&saphyr_parser::Tag>, span: Span) {
        let properties = self.begin_node(anchor, tag.is_some());
        let content_start = next_token(self.text, self.at);
        let is_omitted = style == ScalarStyle::Plain && (text.is_empty() || !self.is_at(content_start, text));
        let text = if is_omitted { "" } else { text };
        let start = if is_omitted && properties.is_empty { self.at } else { properties.start };
        self.at = match style {
            _ if is_omitted => self.at,
            ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted => quoted_end(self.text, content_start),
            _ => {
                let end = self.offsets.of(span.end).max(content_start);
                content_start + self.text[content_start..end].trim_ascii_end().len()
            }
        };
        let resolved = match tag {
            None if style == ScalarStyle::Plain => resolve_plain(text),
            Some(tag) => core_name(tag).and_then(|name| scalars::resolve_tagged(name, text)),
            None => None,
        };
        let unknown_tag = properties.tag.filter(|written| resolved.is_none() && written.len() > 1);
        let (sort, stored) = resolved.unwrap_or((Tag::Str, Cow::Borrowed(text)));
        let inner_start = content_start + usize::from(style != ScalarStyle::Plain);
        let mut value = self.store(sort, stored.as_bytes(), inner_start);
        if let Some(written) = unknown_tag {
            let written = self.tree.graph.source_span(Tag::Str, written);
            value = self.tree.graph.add_spelling(Spelling::new(Notation::Tag, written, value));
        }
        self.set_anchor(anchor, value);
        self.add_leaf(start, value);
    }

    /// The parser may hand over a node that the text leaves out as `~`.
    fn is_at(&self, at: usize, plain: &str) -> bool {
        plain != "~" || self.text.get(at) == Some(&b'~')
    }

    /// A span of the input if the text stands there as it is, so that most scalars are not copied.
    fn store(&mut self, tag: Tag, text: &[u8], at: usize) -> Value {
        let graph = &mut self.tree.graph;
        match self.text.get(at..at + text.len()) {
            Some(written) if !text.is_empty() && written == text => graph.source_span(tag, at..at + text.len()),
            _ => graph.add_distinct(tag, text),
        }
    }

    fn alias(&mut self, anchor: usize) {
        let written = property_at(self.text, self.begin_node(0, false).start);
        self.at = written.end;
        let target = self.anchors.get(anchor).copied().unwrap_or(Value::NONE);
        let text = self.tree.graph.source_span(Tag::Str, written.clone());
        let value = self.tree.graph.add_spelling(Spelling::new(Notation::Alias, text, target));
        self.tree.has_aliases = true;
        self.add_leaf(written.start, value);
    }

    fn add_leaf(&mut self, start: usize, value: Value) {
        if let Some(slot) = self.add(start, value) {
            self.recorder.scalar(start..self.at, slot);
        }
    }

    /// Hands a finished node to its holder. Returns its slot, unless it is a key.
    fn add(&mut self, start: usize, value: Value) -> Option<Slot> {
        let graph = &mut self.tree.graph;
        let key = match self.open.last_mut() {
            Some(holder) if holder.is_dict && holder.key.is_none() => {
                // Python has no dict with a list or a dict as a key, so such a key is kept as its text.
                let is_complex = value.as_object().is_some();
                self.tree.complex_keys += usize::from(is_complex);
                let key = if is_complex { graph.source_span(Tag::Str, start..self.at) } else { value.referred() };
                holder.key = Some(key);
                return None;
            }
            Some(holder) => holder.key.take().unwrap_or(Value::NONE),
            None => Value::NONE,
        };
        self.pending.push(Slot { key, value });
        Some(Slot { key, value })
    }

    fn open(
        &mut self,
        kind: Kind,
        anchor: usize,
        tag: Option<&saphyr_parser::Tag>,
        span: Span,
    ) -> Result<(), LoadError> {
        let properties = self.begin_node(anchor, tag.is_some());
        let content_start = next_token(self.text, self.at);
        if self.open.len() == MAX_DEPTH {
            return Err(LoadError::at(self.text, content_start, limits::TOO_DEEP));
        }
        let is_dict = kind == Kind::Dict;
        // The start of a block mapping is an empty span, also when its first key begins with a brace.
        let has_bracket = self.text.get(content_start) == Some(if is_dict { &b'{' } else { &b'[' }) && !span.is_empty();
        let is_bare_pair = !has_bracket && self.open.last().is_some_and(|holder| holder.style == Style::Brackets);
        let style = if has_bracket || is_bare_pair { Style::Brackets } else { Style::Block };
        self.at = content_start + usize::from(has_bracket);
        let id = self.tree.graph.add_object(kind);
        let is_known = tag.and_then(core_name) == Some(if is_dict { "map" } else { "seq" });
        if let Some(written) = properties.tag.filter(|written| !is_known && written.len() > 1) {
            let facts = vec![("tag".to_owned(), String::from_utf8_lossy(&self.text[written]).into_owned())];
            self.tree.graph.set_detail(id, Some(Detail { facts, ..Detail::default() }));
        }
        self.set_anchor(anchor, id.into());
        let (start, first) = (properties.start, self.pending.len());
        self.recorder.open(start, self.at, style);
        self.open.push(OpenContainer { id, start, first, is_dict, style, is_bare_pair, entry_start: start, key: None });
        Ok(())
    }

    fn close(&mut self) {
        let Some(OpenContainer { id, start, first, is_dict, style, is_bare_pair, .. }) = self.open.pop() else {
            return;
        };
        let mut body_end = self.at;
        if style == Style::Block {
            self.at = past_comment(self.text, self.at);
            body_end = self.at;
        } else if !is_bare_pair {
            body_end = next_token(self.text, after_indicator(self.text, self.at, b',').unwrap_or(self.at));
            self.at = (body_end + 1).min(self.text.len());
        }
        let Tree { graph, marked, duplicates, .. } = &mut self.tree;
        if is_dict {
            if self.pending[first..].iter().any(|slot| graph.text(slot.key).starts_with(b"$")) {
                marked.push(id);
            }
            let overridden = settle_duplicates(&mut self.pending, first, |key| graph.plain_key(key));
            if !overridden.is_empty() {
                duplicates.extend(overridden.iter().map(|slot| slot.key));
                graph.set_overridden(id, overridden);
            }
        }
        graph.set_slots(id, Part::Items, &self.pending[first..]);
        self.pending.truncate(first);
        let slot = self.add(start, id.into());
        self.recorder.close(body_end, self.at, slot.unwrap_or(Slot::element(id.into())));
        if slot.is_none() {
            self.recorder.forget_last();
        }
    }
}

/// `int` for `!!int`, also when that is written out in full.
fn core_name(tag: &saphyr_parser::Tag) -> Option<&str> {
    if tag.is_yaml_core_schema() { Some(&tag.suffix) } else { tag.suffix.strip_prefix("tag:yaml.org,2002:") }
}
