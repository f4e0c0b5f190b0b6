//! Begins a list or dict: chooses the text that it is modelled on, and writes all up to its first entry.

use super::{Blanks, OpenContainer, Position, SourceWriter, Surroundings};
use crate::export::source::anchors::NodeProperties;
use crate::export::source::gaps::Gaps;
use crate::export::source::matching::{Matcher, Pairing, pairings};
use crate::export::source::output::{column_at, has_line_end, indentation_at, reindent};
use crate::export::source::refusal::SourceRefusal;
use crate::graph::{Kind, ObjectId};
use crate::load::KeyContext;
use crate::load::layout::{LaidOutContainer, Style};

/// New text deeper than this is not spread over lines, or its blanks would grow with the square of the depth.
const SPREAD_DEPTH: usize = 64;

/// Each open YAML block keeps a copy of its indentation, and `- - - x` can nest a million of them on one line.
const DEEPEST_BLOCK: usize = 1000;

impl<'a> SourceWriter<'a> {
    pub(super) fn begin_container(&mut self, id: ObjectId, at: &Position<'a>) -> Result<(), SourceRefusal> {
        let (graph, file) = (self.graph, self.file);
        let kind = graph.kind(id);
        if !matches!(kind, Kind::List | Kind::Dict) || graph.class(id).is_some() {
            return Err(self.no_form(format!("of type {}", graph.type_name(id.into()))));
        }
        self.is_written[id.index()] = true;
        let replaced = at.old.and_then(|old| file.container_in(old, kind));
        let model = self.choose_model(id, replaced, at);
        let may_be_block = file.is_yaml() && at.around.style != Style::Brackets && self.stack.len() < SPREAD_DEPTH;
        let style = match model {
            Some(model) => model.style,
            None if may_be_block && !graph.items(id).is_empty() => Style::Block,
            None => Style::Brackets,
        };
        if style == Style::Block && self.stack.len() > DEEPEST_BLOCK {
            return Err(SourceRefusal::TooDeep(DEEPEST_BLOCK));
        }
        let stays = model.zip(replaced).filter(|(model, replaced)| std::ptr::eq(*model, *replaced));
        let closer = self.opening(id, at, style, stays.map(|(model, _)| model));
        let mut open = OpenContainer {
            id,
            model,
            pairings: self.pair(id, model),
            begun: 0,
            blanks: Blanks::default(),
            closer,
            surroundings: self.surroundings_within(id, at, style),
        };
        match model {
            Some(model) => self.follow_model(&mut open, model, stays.is_some()),
            None => self.choose_blanks(&mut open),
        }
        self.stack.push(open);
        Ok(())
    }

    /// The object's own text if it can stand here, and for a new object that of the value which it replaces.
    fn choose_model(
        &self,
        id: ObjectId,
        replaced: Option<&'a LaidOutContainer>,
        at: &Position<'a>,
    ) -> Option<&'a LaidOutContainer> {
        let is_top_level = |container: &&LaidOutContainer| matches!(container.style, Style::Lines | Style::Documents);
        if at.holder == ObjectId::NAMES && replaced.is_some_and(|replaced| is_top_level(&replaced)) {
            return replaced;
        }
        let model = self.file.container_of(id).or(replaced).filter(|model| !is_top_level(model))?;
        let (is_empty, was_empty) = (self.graph.items(id).is_empty(), self.file.layout.entries(model).is_empty());
        let fits = match model.style {
            Style::Block => at.around.style != Style::Brackets && !is_empty,
            // Empty brackets are no example for entries, unless there is a comment in them to keep.
            _ if was_empty && !is_empty => !self.file.text[model.body.clone()].trim_ascii().is_empty(),
            // `[a: b]` holds a mapping with no braces, which has room for one entry and for no other place.
            _ if model.body.end == model.span.end => {
                self.graph.items(id).len() == 1 && replaced.is_some_and(|replaced| std::ptr::eq(replaced, model))
            }
            _ => true,
        };
        fits.then_some(model)
    }

    /// Writes the blank after the head, any anchor and tag, and the bracket. Returns the closing bracket.
    /// `in_place` is the model, if that stood in this very entry.
    fn opening(
        &mut self,
        id: ObjectId,
        at: &Position<'a>,
        style: Style,
        in_place: Option<&'a LaidOutContainer>,
    ) -> &'static [u8] {
        let file = self.file;
        let (opener, closer): (&[u8], &[u8]) =
            if self.graph.kind(id) == Kind::Dict { (b"{", b"}") } else { (b"[", b"]") };
        let properties_of = |container: &LaidOutContainer| match file.is_yaml() {
            true => NodeProperties::of(&file.text[container.span.start..container.body.start]),
            false => NodeProperties::default(),
        };
        let own = file.container_of(id).map(properties_of).unwrap_or_default();
        let invented = if own.anchor.is_none() { self.anchors.invent_for(id, &file.text) } else { None };
        let anchor = own.anchor.or(invented.as_deref());
        if let Some(anchor) = anchor {
            self.anchors.define(anchor, id.into());
        }
        let reads_the_same = |model: &&LaidOutContainer| {
            let written = properties_of(model);
            (written.anchor, written.tag) == (anchor, own.tag) || matches!(style, Style::Lines | Style::Documents)
        };
        if let Some((old, model)) = at.old.zip(in_place.filter(reads_the_same)) {
            self.out.copy(&file.text[old.head.end..model.body.start], &at.around.reindent);
            return if model.body.end < model.span.end { closer } else { b"" };
        }
        let properties: Vec<&[u8]> = [anchor, own.tag].into_iter().flatten().collect();
        if style != Style::Brackets {
            self.blank_before_block(at, &properties);
            return b"";
        }
        self.blank_before_inline(at);
        for property in properties {
            self.out.push(property);
            self.out.push(b" ");
        }
        self.out.push(opener);
        closer
    }

    /// Moves to where the first entry of a YAML block begins.
    pub(super) fn blank_before_block(&mut self, at: &Position<'a>, properties: &[&[u8]]) {
        self.missing_colon(at);
        if at.has_head && !properties.is_empty() {
            self.out.push(b" ");
        }
        self.out.push(&properties.join(&b' '));
        match (at.around.style, self.graph.kind(at.holder)) {
            (Style::Block, Kind::List) if properties.is_empty() => self.out.push(b" "),
            (Style::Block, Kind::List) => self.new_line(at.around.column + 2),
            (Style::Block, _) => self.new_line(at.around.column + self.file.style.indent.len()),
            _ if at.has_head || !properties.is_empty() => self.new_line(0),
            _ => {}
        }
    }

    fn pair(&self, id: ObjectId, model: Option<&'a LaidOutContainer>) -> Vec<Pairing> {
        let (graph, file) = (self.graph, self.file);
        let Some(model) = model else { return pairings(vec![None; graph.items(id).len()]) };
        let matcher = Matcher { graph, file, slots: graph.items(id), entries: file.layout.entries(model) };
        if graph.kind(id) == Kind::Dict { matcher.pair_entries() } else { matcher.pair_elements() }
    }

    /// Each top-level value is a document of its own, with its own keywords and its own `#`.
    pub(super) fn context_of(&self, id: ObjectId, at: &Position<'a>) -> KeyContext {
        match at.around.style {
            Style::Lines | Style::Documents => KeyContext::of_root(self.graph, id),
            _ => at.around.context.within(self.graph, at.holder, self.graph.text(at.slot.key), id),
        }
    }

    fn surroundings_within(&self, id: ObjectId, at: &Position<'a>, style: Style) -> Surroundings {
        let resource = match at.around.style {
            Style::Lines | Style::Documents => id,
            _ => self.pointers.homes.resource_within(at.around.resource, id),
        };
        let column = if style == Style::Block { self.out.column() } else { at.around.column };
        Surroundings { style, column, resource, context: self.context_of(id, at), ..at.around.clone() }
    }

    /// Sets how the model's lines are re-indented, and the blank to use where it has no example.
    fn follow_model(&self, open: &mut OpenContainer<'a>, model: &'a LaidOutContainer, stays: bool) {
        let (file, inner) = (self.file, &mut open.surroundings);
        let gaps = Gaps { file, container: model };
        match model.style {
            Style::Block => {
                let indent = vec![b' '; column_at(&file.text, model.body.start)];
                inner.reindent = reindent(&indent, &vec![b' '; inner.column]);
                open.blanks.between = [file.style.line_end, &indent].concat();
            }
            Style::Brackets => {
                inner.is_spread = has_line_end(gaps.text(0));
                open.blanks.between = file.style.space.to_vec();
                if !stays && inner.is_spread {
                    inner.reindent = reindent(indentation_at(&file.text, model.span.start), &self.out.indentation());
                }
            }
            Style::Lines | Style::Documents => {
                let first = file.layout.entries(model).first();
                inner.is_spread = first.is_some_and(|first| has_line_end(&file.text[first.value.clone()]));
                open.blanks.between = file.style.line_end.to_vec();
            }
        }
    }

    /// For a container that has no model.
    fn choose_blanks(&self, open: &mut OpenContainer<'a>) {
        let (style, inner) = (&self.file.style, &mut open.surroundings);
        inner.is_spread &= !style.is_yaml && self.stack.len() < SPREAD_DEPTH;
        if inner.style == Style::Block {
            open.blanks.between = [style.line_end, &vec![b' '; inner.column]].concat();
        } else if inner.is_spread {
            let last = [style.line_end, &self.out.indentation()].concat();
            let between = [&last[..], &style.indent].concat();
            open.blanks = Blanks { first: between.clone(), between, last };
        } else {
            open.blanks.between = style.space.to_vec();
        }
    }
}
