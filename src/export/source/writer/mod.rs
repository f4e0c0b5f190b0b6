//! Writes a graph whose lists and dicts mirror those of a text, copying from that text all that still matches.

mod containers;
mod references;

use super::anchors::{Anchors, NodeProperties};
use super::gaps::{Gaps, Neighbour};
use super::matching::Pairing;
use super::output::{Output, Reindent, has_line_end};
use super::refusal::SourceRefusal;
use super::scalars::{Quoting, literal_block, spell, spell_string};
use super::written_file::WrittenFile;
use crate::export::json::homes::Homes;
use crate::export::json::pointers::Pointers;
use crate::graph::python_text::printable;
use crate::graph::{Graph, Kind, ObjectId, Path, Slot, Tag, Value, Via};
use crate::load::KeyContext;
use crate::load::layout::{LaidOutContainer, LaidOutEntry, Style};
use crate::load::yaml::property_at;

/// How a slot refers to an object that is written elsewhere. YAML has aliases besides.
#[derive(Clone, Copy, PartialEq)]
pub enum ReferenceStyle {
    None,
    Pointer,
    CyclePath,
}

/// A list or dict whose entries are being written.
struct OpenContainer<'a> {
    id: ObjectId,
    /// The text whose entries and gaps it reuses: its own, or that of the value which it replaces.
    model: Option<&'a LaidOutContainer>,
    pairings: Vec<Pairing>,
    /// How many of the pairings have been begun.
    begun: usize,
    /// What goes before the first entry, between two, and before the end, where the model has no example.
    blanks: Blanks,
    /// What closes it. Empty without brackets.
    closer: &'static [u8],
    surroundings: Surroundings,
}

#[derive(Default)]
struct Blanks {
    first: Vec<u8>,
    between: Vec<u8>,
    last: Vec<u8>,
}

/// What the entries of a container need to know of it.
#[derive(Clone)]
struct Surroundings {
    style: Style,
    reindent: Reindent,
    /// The column at which the entries of a YAML block begin.
    column: usize,
    /// Whether each entry has a line of its own, and so a new container among them gets several lines too.
    is_spread: bool,
    /// The object at which a pointer starts.
    resource: ObjectId,
    context: KeyContext,
}

/// The slot that is being written, once its key has been.
struct Position<'a> {
    holder: ObjectId,
    index: usize,
    slot: Slot,
    /// The entry of the text that it is paired with.
    old: Option<&'a LaidOutEntry>,
    /// Whether a key, a `-` or a `---` stands before the value.
    has_head: bool,
    around: Surroundings,
}

struct SourceWriter<'a> {
    graph: &'a Graph,
    file: &'a WrittenFile,
    references: ReferenceStyle,
    pointers: Pointers<'a>,
    anchors: Anchors,
    /// For each object, whether its contents have been begun.
    is_written: Vec<bool>,
    stack: Vec<OpenContainer<'a>>,
    out: Output,
    /// Where in the output the latest YAML block scalar ends that had a line end after it.
    block_scalar_end: Option<usize>,
}

/// `root` is the value of the graph's name `data`.
pub fn write_text(
    graph: &Graph,
    root: Value,
    file: &WrittenFile,
    references: ReferenceStyle,
) -> Result<Vec<u8>, SourceRefusal> {
    let top = root.as_object().unwrap_or(ObjectId::NAMES);
    let homes = Homes::find(graph, top, |id| top != ObjectId::NAMES && !file.is_from_other_file(id))?;
    let has_only_aliases = file.is_yaml() && references == ReferenceStyle::None;
    let mut writer = SourceWriter {
        graph,
        file,
        references,
        anchors: if has_only_aliases { Anchors::for_all_shared(&homes) } else { Anchors::default() },
        pointers: Pointers::new(homes),
        is_written: vec![false; graph.object_count()],
        stack: Vec::new(),
        out: Output::default(),
        block_scalar_end: None,
    };
    let old = file.layout.root().ok_or(SourceRefusal::NoData)?;
    let around = Surroundings {
        style: if file.is_yaml() { Style::Documents } else { Style::Lines },
        reindent: None,
        column: 0,
        is_spread: has_line_end(&file.text[old.value.clone()]),
        resource: top,
        context: KeyContext::of_root(graph, top),
    };
    writer.out.push(&file.text[..old.head.end]);
    let (slot, has_head) = (Slot::element(root), !old.head.is_empty());
    writer.value(Position { holder: ObjectId::NAMES, index: 0, slot, old: Some(old), has_head, around })?;
    while !writer.stack.is_empty() {
        writer.advance()?;
    }
    writer.out.push(&file.text[old.value.end..]);
    // To many readers that line end is part of the value, even in a file that ended without one.
    if writer.block_scalar_end == Some(writer.out.bytes.len()) {
        writer.out.push(file.style.line_end);
    }
    Ok(writer.out.bytes)
}

impl<'a> SourceWriter<'a> {
    /// Writes the next entry of the innermost container, as far as the start of any container in it, or ends it.
    fn advance(&mut self) -> Result<(), SourceRefusal> {
        self.gap();
        let Some(open) = self.stack.last_mut() else { return Ok(()) };
        let Some(&Pairing { slot, entry }) = open.pairings.get(open.begun) else {
            self.out.push(open.closer);
            self.stack.pop();
            return Ok(());
        };
        open.begun += 1;
        let (holder, around) = (open.id, open.surroundings.clone());
        let previous = open.begun.checked_sub(2).map(|before| open.pairings[before].entry);
        let has_new_neighbour = previous.is_some_and(|previous| entry.is_none() || previous.map(|at| at + 1) != entry);
        let old = open.model.zip(entry).map(|(model, entry)| &self.file.layout.entries(model)[entry]);
        match (slot, old) {
            (Some(index), _) => {
                let slot = self.graph.items(holder)[index];
                let mut at = Position { holder, index, slot, old, has_head: true, around };
                self.head(&mut at, has_new_neighbour)?;
                self.value(at)
            }
            (None, Some(overridden)) => {
                self.out.copy(&self.file.text[overridden.head.start..overridden.value.end], &around.reindent);
                Ok(())
            }
            (None, None) => Ok(()),
        }
    }

    /// Writes what goes between the entry that was begun last and the next.
    fn gap(&mut self) {
        let Some(open) = self.stack.last() else { return };
        let neighbour = |index: Option<usize>| match index.and_then(|index| open.pairings.get(index)) {
            None => Neighbour::Edge,
            Some(pairing) => pairing.entry.map_or(Neighbour::New, Neighbour::Old),
        };
        let (before, after) = (neighbour(open.begun.checked_sub(1)), neighbour(Some(open.begun)));
        let Surroundings { style, reindent, .. } = &open.surroundings;
        let Some(container) = open.model else {
            return match (before, after) {
                (Neighbour::Edge, Neighbour::Edge) => {}
                (Neighbour::Edge, _) => self.out.push(&open.blanks.first),
                (_, Neighbour::Edge) => self.out.push(&open.blanks.last),
                _ => {
                    self.out.push(if *style == Style::Brackets { b"," } else { b"" });
                    self.out.push(&open.blanks.between);
                }
            };
        };
        let gaps = Gaps { file: self.file, container };
        match gaps.unchanged(before, after) {
            Some(text) => self.out.copy(text, reindent),
            None => {
                let own = matches!(style, Style::Brackets | Style::Lines).then(|| gaps.separator()).flatten();
                self.out.copy(&gaps.composed(before, after, own.as_ref().unwrap_or(&open.blanks.between)), reindent);
            }
        }
    }

    /// Writes the key and its colon, or the `-` or `---`. A document that had no `---` needs one after a new neighbour.
    fn head(&mut self, at: &mut Position<'a>, has_new_neighbour: bool) -> Result<(), SourceRefusal> {
        let (graph, file) = (self.graph, self.file);
        let old_head = at.old.map_or(&[][..], |old| &file.text[old.head.clone()]);
        if graph.kind(at.holder) == Kind::List {
            let head = match at.around.style {
                Style::Block => b"-",
                Style::Documents if old_head.is_empty() && has_new_neighbour => {
                    self.out.push(b"---");
                    self.out.push(file.style.line_end);
                    &b""[..]
                }
                _ => old_head,
            };
            self.out.push(head);
            at.has_head = !head.is_empty();
        } else if at.old.is_some_and(|old| self.has_same_key(old, at.slot.key)) {
            self.out.copy(old_head, &at.around.reindent);
            self.note_anchor(old_head, at.slot.key);
        } else {
            let key = at.slot.key;
            let spelled =
                spell(graph, key, &file.style, Quoting::Bare).filter(|_| file.is_yaml() || key.tag() == Tag::Str);
            let spelled =
                spelled.ok_or_else(|| self.no_form(format!("under a key of type {}", graph.type_name(key))))?;
            self.out.push(if graph.text(key) == b"<<" && file.is_yaml() { b"<<" } else { &spelled });
            self.out.push(b":");
        }
        Ok(())
    }

    /// A key that is an alias must still stand for the same, and one with no colon after it can have no value.
    fn has_same_key(&self, old: &LaidOutEntry, key: Value) -> bool {
        let head = &self.file.text[old.head.clone()];
        let alias = head.starts_with(b"*").then(|| &head[property_at(head, 0)]);
        self.graph.same(old.slot.key, key) && alias.is_none_or(|alias| self.anchors.stands_for(self.graph, alias, key))
    }

    fn value(&mut self, at: Position<'a>) -> Result<(), SourceRefusal> {
        let value = at.slot.value;
        if self.reference(&at)? {
            return Ok(());
        }
        if let Some(id) = value.as_object() {
            return self.begin_container(id, &at);
        }
        let is_unchanged =
            |old: &&LaidOutEntry| !old.slot.value.is_written_reference() && self.graph.same(old.slot.value, value);
        match at.old.filter(is_unchanged) {
            Some(old) => self.copy_value(old, &at),
            None => self.changed_scalar(&at)?,
        }
        Ok(())
    }

    /// Writes the value of an entry as it was, with the blank before it.
    fn copy_value(&mut self, old: &LaidOutEntry, at: &Position<'a>) {
        self.out.copy(&self.file.text[old.head.end..old.value.end], &at.around.reindent);
        self.note_anchor(self.own_text(old), at.slot.value);
        let is_block_scalar =
            self.file.is_yaml() && matches!(NodeProperties::of(self.own_text(old)).content, [b'|' | b'>', ..]);
        if is_block_scalar && old.value.end < self.file.text.len() {
            self.block_scalar_end = Some(self.out.bytes.len());
        }
    }

    /// The text of an entry's value. For a YAML block it stops before the first key, whose anchor is not the block's.
    fn own_text(&self, old: &LaidOutEntry) -> &'a [u8] {
        let end = self.old_block(old).map_or(old.value.end, |block| block.body.start);
        &self.file.text[old.value.start..end]
    }

    fn old_block(&self, old: &LaidOutEntry) -> Option<&'a LaidOutContainer> {
        let container = self.file.container_in(old, Kind::Dict).or_else(|| self.file.container_in(old, Kind::List));
        container.filter(|container| container.style != Style::Brackets)
    }

    fn note_anchor(&mut self, node: &[u8], value: Value) {
        if let Some(anchor) = NodeProperties::of(node).anchor.filter(|_| self.file.is_yaml()) {
            self.anchors.define(anchor, value);
        }
    }

    /// A changed YAML scalar keeps its anchor and its quoting, and an application's tag as long as it is a string.
    fn changed_scalar(&mut self, at: &Position<'a>) -> Result<(), SourceRefusal> {
        let (graph, style, value) = (self.graph, &self.file.style, at.slot.value);
        let old = at.old.filter(|old| style.is_yaml && old.slot.value.as_object().is_none());
        let properties = NodeProperties::of(old.map_or(&[], |old| self.own_text(old)));
        let old_tag = old.and_then(|old| graph.yaml_tag(old.slot.value)).filter(|_| value.tag() == Tag::Str);
        let indent = vec![b' '; at.around.column + style.indent.len()];
        let block = matches!(properties.content, [b'|' | b'>', ..] if value.tag() == Tag::Str)
            .then(|| literal_block(graph.text(value), style, &indent));
        let spelled = block.flatten().or_else(|| spell(graph, value, style, Quoting::of(properties.content)));
        let spelled = spelled.ok_or_else(|| self.no_form(format!("of type {}", graph.type_name(value))))?;
        self.blank_before_inline(at);
        for property in
            [properties.anchor, graph.yaml_tag(value).or(old_tag).filter(|_| style.is_yaml)].into_iter().flatten()
        {
            self.out.push(property);
            self.out.push(b" ");
        }
        self.out.push(&spelled);
        if let Some(anchor) = properties.anchor {
            self.anchors.define(anchor, value);
        }
        Ok(())
    }

    fn string(&mut self, text: &[u8], like: Option<&LaidOutEntry>) {
        let quoting = like.map_or(Quoting::Double, |old| Quoting::of(self.own_text(old)));
        self.out.push(&spell_string(text, &self.file.style, quoting));
    }

    /// Writes what goes between the head and a value that begins on the same line.
    fn blank_before_inline(&mut self, at: &Position<'a>) {
        self.missing_colon(at);
        match at.old.filter(|old| !old.value.is_empty() && self.old_block(old).is_none()) {
            Some(old) => self.out.copy(&self.file.text[old.head.end..old.value.start], &at.around.reindent),
            None if at.has_head => self.out.push(self.file.style.space),
            None => {}
        }
    }

    /// YAML lets a key stand with no colon when its value is null.
    fn missing_colon(&mut self, at: &Position<'a>) {
        if self.graph.kind(at.holder) == Kind::Dict && !self.out.bytes.ends_with(b":") {
            if at.around.style == Style::Block {
                self.new_line(at.around.column);
            }
            self.out.push(b":");
        }
    }

    fn new_line(&mut self, column: usize) {
        self.out.push(self.file.style.line_end);
        self.out.bytes.resize(self.out.bytes.len() + column, b' ');
    }

    /// The path of the slot that is being written.
    fn path(&self) -> String {
        let data = self.graph.attr_index(ObjectId::NAMES, b"data").unwrap_or_default();
        let current = |open: &OpenContainer| open.pairings.get(open.begun.checked_sub(1)?)?.slot;
        let hops = self.stack.iter().filter_map(current).map(|index| Via::Item(index as u32));
        Path([Via::Attr(data as u32)].into_iter().chain(hops).collect()).text(self.graph, &|_| None)
    }

    fn no_form(&self, what: String) -> SourceRefusal {
        SourceRefusal::NoForm { path: self.path(), what: printable(what), format: self.file.format.clone() }
    }
}
