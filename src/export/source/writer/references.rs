//! Writes a slot as a `$ref` or a YAML alias, when its value is written out elsewhere.

use std::borrow::Cow;

use super::{Position, ReferenceStyle, SourceWriter};
use crate::export::json::is_pointer_entry;
use crate::export::source::anchors::NodeProperties;
use crate::export::source::refusal::SourceRefusal;
use crate::graph::python_text::printable;
use crate::graph::{Kind, Notation, ObjectId};
use crate::load::layout::Style;

impl<'a> SourceWriter<'a> {
    /// Returns false, having written nothing, if the value itself belongs here.
    pub(super) fn reference(&mut self, at: &Position<'a>) -> Result<bool, SourceRefusal> {
        let (graph, value) = (self.graph, at.slot.value);
        let notation = graph.spelling(value).map(|spelling| spelling.notation);
        let written = graph.reference_text(value).unwrap_or_default();
        let pointer = match (notation, value.as_object()) {
            (Some(Notation::Alias), _) if self.anchors.stands_for(graph, written, value) => {
                self.alias(written, at);
                return Ok(true);
            }
            (Some(Notation::OtherFile), _) | (Some(Notation::CyclePath), None) => Some(written.into()),
            (_, None) => self.pointers.for_plain_value(at.around.resource, value),
            (_, Some(id)) if self.file.is_from_other_file(id) => return Err(SourceRefusal::InOtherFile(self.path())),
            // Of the slots that shared an anchored object, the first gets its text, wherever that stood before.
            (Some(Notation::Alias), Some(id)) if self.has_anchor(id) => None,
            (_, Some(id)) => self.pointer_to(id, at),
        };
        match (pointer, value.as_object().filter(|id| self.is_written[id.index()])) {
            (Some(pointer), _) => self.pointer(&pointer, at),
            (None, None) => return Ok(false),
            (None, Some(id)) => {
                let alias = self.anchors.alias_of(graph, id).ok_or_else(|| SourceRefusal::Shared {
                    path: self.path(),
                    type_name: printable(graph.type_name(value)),
                    format: self.file.format.clone(),
                })?;
                self.alias(&alias, at);
            }
        }
        Ok(true)
    }

    fn has_anchor(&self, id: ObjectId) -> bool {
        let text = self.file.container_of(id).map(|own| &self.file.text[own.span.start..own.body.start]);
        text.is_some_and(|text| NodeProperties::of(text).anchor.is_some())
    }

    /// None at the object's home, and where the file has no way to point.
    fn pointer_to(&mut self, id: ObjectId, at: &Position<'a>) -> Option<Cow<'a, [u8]>> {
        let homes = &self.pointers.homes;
        if at.holder == ObjectId::NAMES || homes.is_home(id, at.holder, at.index) || !homes.is_placed(id) {
            return None;
        }
        match self.references {
            ReferenceStyle::None => None,
            ReferenceStyle::CyclePath => Some(self.cycle_path(at.around.resource, id).into()),
            ReferenceStyle::Pointer if self.context_of(id, at).is_literal() => None,
            ReferenceStyle::Pointer => Some(self.pointers.for_object(at.around.resource, at.slot.value, id)),
        }
    }

    /// `$["kids"][0]`, with keys quoted as JavaScript's `JSON.stringify` does.
    fn cycle_path(&self, root: ObjectId, mut id: ObjectId) -> Vec<u8> {
        let (graph, homes) = (self.graph, &self.pointers.homes);
        let mut steps = Vec::new();
        while let Some(home) = homes.home(id).filter(|_| id != root) {
            let key = String::from_utf8_lossy(&homes.key(home.holder, home.index as usize)).into_owned();
            steps.push(match graph.kind(home.holder) {
                Kind::List => format!("[{key}]"),
                _ => format!("[{}]", serde_json::Value::from(key)),
            });
            id = home.holder;
        }
        steps.push("$".to_owned());
        steps.reverse();
        steps.concat().into_bytes()
    }

    fn alias(&mut self, alias: &[u8], at: &Position<'a>) {
        self.blank_before_inline(at);
        self.out.push(alias);
    }

    fn pointer(&mut self, pointer: &[u8], at: &Position<'a>) {
        let (graph, file) = (self.graph, self.file);
        if is_pointer_entry(graph, at.holder, &at.slot, at.around.context) {
            return match at.old.filter(|old| graph.text(old.slot.value) == pointer) {
                Some(old) => self.copy_value(old, at),
                None => {
                    self.blank_before_inline(at);
                    self.string(pointer, at.old);
                }
            };
        }
        match at.old.and_then(|old| Some((old, file.pointer_in(graph, old)?))) {
            Some((old, inner)) if graph.text(inner.slot.value) == pointer => self.copy_value(old, at),
            Some((old, inner)) => {
                self.out.copy(&file.text[old.head.end..inner.value.start], &at.around.reindent);
                self.string(pointer, Some(inner));
                self.out.copy(&file.text[inner.value.end..old.value.end], &at.around.reindent);
                self.note_anchor(self.own_text(old), at.slot.value);
            }
            None if file.is_yaml() && at.around.style != Style::Brackets => {
                self.blank_before_block(at, &[]);
                self.out.push(b"$ref: ");
                self.string(pointer, None);
            }
            None => {
                self.blank_before_inline(at);
                self.out.push(b"{\"$ref\":");
                self.out.push(file.style.space);
                self.string(pointer, None);
                self.out.push(b"}");
            }
        }
    }
}
