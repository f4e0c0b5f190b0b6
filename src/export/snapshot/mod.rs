//! Writes a document in our own format, timeline and all. docs/format.md describes it.

mod layout;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use rustc_hash::FxHashMap;
use serde::Serialize;

use self::layout::{Home, Layout};
use super::json::bare_text;
use super::json_text::JsonText;
use crate::graph::python_text::parse_float;
use crate::graph::{
    Change, Edit, Graph, Kind, Moment, ObjectId, Part, Patch, Slot, Stack, StackFrame, Step, Tag, Value,
};
use crate::load::{Document, FORMAT_VERSION, ITEM_KEYS};

/// A number with more characters than this is written as a string, since other readers may refuse it.
const BARE_DIGITS: usize = 300;
/// Nobody reads a larger snapshot from top to bottom, and indenting all of it would take a quarter of its bytes.
const MANY_OBJECTS: usize = 20_000;
/// A large one has a line for each element of a named list or dict. Those are inside the file, `names` and that name.
const DEPTH_OF_A_RECORD: usize = 3;

/// Its recursion is bounded by the layout, which nests objects only so deep.
struct Writer<'a> {
    graph: &'a Graph,
    layout: Layout<'a>,
    text: JsonText<'a>,
    /// The number of the object written last. The reader gives the next one to an object with no `$id`.
    last: ObjectId,
}

pub fn write_snapshot(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    let Document { graph, code, definitions, steps, position, .. } = document;
    let is_large = graph.object_count() > MANY_OBJECTS;
    let text = if is_large { JsonText::indented_to(DEPTH_OF_A_RECORD, out) } else { JsonText::new(out) };
    let mut writer = Writer { graph, layout: Layout::of(graph, steps), text, last: ObjectId::NAMES };
    let table: Vec<ObjectId> = graph.ids().filter(|id| writer.layout.homes[id.index()] == Home::Table).collect();
    writer.text.begin_object()?;
    writer.field("refscope", &FORMAT_VERSION)?;
    if !code.is_empty() {
        writer.field("code", &code.split('\n').collect::<Vec<_>>())?;
    }
    writer.unless_default("definitions", definitions)?;
    writer.text.key("names")?;
    writer.names()?;
    writer.list("objects", &table, |writer, &id| writer.object(id))?;
    writer.result(Some(graph.result()))?;
    writer.list("steps", steps, Writer::step)?;
    if !steps.is_empty() {
        writer.field("position", position)?;
    }
    writer.text.end();
    writer.text.finish()
}

impl Writer<'_> {
    fn field(&mut self, key: &str, record: &impl Serialize) -> io::Result<()> {
        self.text.key(key)?;
        self.text.record(&serde_json::to_value(record)?)
    }

    fn unless_default<T: Serialize + Default + PartialEq>(&mut self, key: &str, record: &T) -> io::Result<()> {
        if *record == T::default() { Ok(()) } else { self.field(key, record) }
    }

    /// Writes nothing for an empty list.
    fn list<T>(
        &mut self,
        key: &str,
        all: &[T],
        mut each: impl FnMut(&mut Self, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        if !all.is_empty() {
            self.text.key(key)?;
            self.text.begin_list()?;
            all.iter().try_for_each(|one| each(self, one))?;
            self.text.end();
        }
        Ok(())
    }

    fn wrapped(&mut self, key: &str, write: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        self.text.begin_object()?;
        self.text.key(key)?;
        write(self)?;
        self.text.end();
        Ok(())
    }

    fn label(&mut self, id: ObjectId) -> io::Result<()> {
        if id == ObjectId::NAMES {
            self.text.string("#/names")
        } else {
            self.text.bare(itoa::Buffer::new().format(id.0))
        }
    }

    /// `holder` is None outside the objects, where no object is defined.
    fn value(&mut self, holder: Option<ObjectId>, value: Value) -> io::Result<()> {
        if let Some(id) = value.as_object() {
            let home = &mut self.layout.homes[id.index()];
            if Some(*home) == holder.map(Home::Inside) && !value.is_reference() && id != ObjectId::NAMES {
                *home = Home::Nowhere;
                return self.object(id);
            }
            if id == ObjectId::NAMES {
                return self.wrapped("$ref", |writer| writer.label(id));
            }
            return self.text.number_under("$ref", id.0);
        }
        let text = self.graph.text(value);
        let (key, spelled) = match value.tag() {
            Tag::Str if is_unicode(text) => return self.text.string(text),
            Tag::Str => ("$str", BASE64_STANDARD.encode(text).into_bytes()),
            Tag::Bytes => ("$bytes", BASE64_STANDARD.encode(text).into_bytes()),
            Tag::Complex => ("$complex", text.to_vec()),
            Tag::Int if text.len() > BARE_DIGITS => ("$int", text.to_vec()),
            Tag::Float if !parse_float(text).is_finite() => ("$float", text.to_vec()),
            _ => return self.text.bare(bare_text(self.graph, value).unwrap_or_default()),
        };
        self.wrapped(key, |writer| writer.text.string(spelled))
    }

    fn slot(&mut self, holder: Option<ObjectId>, slot: &Slot, keyed: bool) -> io::Result<()> {
        if !keyed {
            return self.value(holder, slot.value);
        }
        self.text.begin_list()?;
        self.value(holder, slot.key)?;
        self.value(holder, slot.value)?;
        self.text.end();
        Ok(())
    }

    fn items(&mut self, id: ObjectId) -> io::Result<()> {
        let graph = self.graph;
        self.text.begin_list()?;
        graph.items(id).iter().try_for_each(|slot| self.slot(Some(id), slot, graph.kind(id).has_keys()))?;
        self.text.end();
        Ok(())
    }

    fn fit_as_members(&self, slots: &[Slot]) -> bool {
        slots.iter().all(|slot| slot.key.tag() == Tag::Str && is_unicode(self.graph.text(slot.key)))
    }

    fn members(&mut self, holder: ObjectId, slots: &[Slot]) -> io::Result<()> {
        slots.iter().try_for_each(|slot| {
            match self.graph.text(slot.key) {
                key @ [b'$', ..] => self.text.key([b"$", key].concat())?,
                key => self.text.key(key)?,
            }
            self.value(Some(holder), slot.value)
        })
    }

    fn attrs(&mut self, id: ObjectId) -> io::Result<()> {
        match self.graph.attrs(id) {
            attrs if self.fit_as_members(attrs) => self.members(id, attrs),
            attrs => self.list("$attrs", attrs, |writer, slot| writer.slot(Some(id), slot, true)),
        }
    }

    fn names(&mut self) -> io::Result<()> {
        self.text.begin_object()?;
        self.unless_default("$detail", &self.graph.detail(ObjectId::NAMES))?;
        self.attrs(ObjectId::NAMES)?;
        if !self.graph.items(ObjectId::NAMES).is_empty() {
            self.text.key("$modules")?;
            self.items(ObjectId::NAMES)?;
        }
        self.text.end();
        Ok(())
    }

    fn class(&mut self, key: &str, class: Option<ObjectId>) -> io::Result<()> {
        let Some(class) = class else { return Ok(()) };
        self.text.key(key)?;
        match self.layout.class_names.get(&class) {
            Some(name) => self.text.string(name),
            None => self.value(None, class.into()),
        }
    }

    fn object(&mut self, id: ObjectId) -> io::Result<()> {
        let graph = self.graph;
        let (kind, class, detail, items) = (graph.kind(id), graph.class(id), graph.detail(id), graph.items(id));
        let needs_label = std::mem::replace(&mut self.last, id).0 + 1 != id.0 || self.layout.is_referred[id.index()];
        let is_plain = class.is_none() && detail.is_none() && graph.attrs(id).is_empty();
        if kind == Kind::List && is_plain && !needs_label && graph.overridden(id).is_empty() {
            return self.items(id);
        }
        self.text.begin_object()?;
        if needs_label {
            self.text.key("$id")?;
            self.label(id)?;
        }
        let item_key = ITEM_KEYS.iter().find(|(container, _)| *container == kind).map(|(_, key)| key);
        if item_key.is_none() && (kind != Kind::Instance || class.is_none() || !items.is_empty()) {
            self.field("$kind", &kind)?;
        }
        self.class("$class", class)?;
        self.unless_default("$detail", &detail)?;
        if kind == Kind::Dict && is_plain && self.fit_as_members(items) {
            self.members(id, items)?;
        } else if item_key.is_some() || !items.is_empty() {
            self.text.key(item_key.unwrap_or(&"$items"))?;
            self.items(id)?;
        }
        self.attrs(id)?;
        self.list("$overridden", graph.overridden(id), |writer, slot| writer.slot(Some(id), slot, true))?;
        self.text.end();
        Ok(())
    }

    fn result(&mut self, result: Option<Value>) -> io::Result<()> {
        let Some(result) = result.filter(|result| result.tag() != Tag::None) else { return Ok(()) };
        self.text.key("result")?;
        self.value(None, result)
    }

    fn step(&mut self, step: &Step) -> io::Result<()> {
        let Step { source, origin, stdout, stderr, result, error, patch, findings, irreversible, pause, .. } = step;
        self.text.begin_object()?;
        self.field("source", source)?;
        self.unless_default("origin", origin)?;
        self.unless_default("stdout", stdout)?;
        self.unless_default("stderr", stderr)?;
        self.result(*result)?;
        self.unless_default("error", error)?;
        self.patch(patch)?;
        self.moments(&step.moments)?;
        self.list("ended_calls", &step.ended_calls, |writer, &id| writer.label(id))?;
        self.unless_default("findings", findings)?;
        self.unless_default("notes", &step.notes)?;
        self.unless_default("freed", &step.freed)?;
        self.unless_default("exit", &step.exit)?;
        self.unless_default("irreversible", irreversible)?;
        self.unless_default("pause", pause)?;
        self.text.end();
        Ok(())
    }

    fn patch(&mut self, patch: &Patch) -> io::Result<()> {
        self.list("created", &patch.created, |writer, &id| writer.label(id))?;
        self.list("changes", &patch.changes, Writer::change)
    }

    /// Each distinct frame is written once, and a stack is the positions of its frames.
    fn moments(&mut self, moments: &[Moment]) -> io::Result<()> {
        let mut frames: Vec<&StackFrame> = Vec::new();
        let mut positions: FxHashMap<&StackFrame, usize> = FxHashMap::default();
        for moment in moments {
            for frame in moment.stack.iter().chain(moment.watched.iter().flat_map(|watched| &watched.stack)) {
                positions.entry(frame).or_insert_with(|| {
                    frames.push(frame);
                    frames.len() - 1
                });
            }
        }
        let numbered = |stack: &Stack| -> Vec<usize> { stack.iter().map(|frame| positions[&**frame]).collect() };
        self.unless_default("frames", &frames)?;
        self.list("moments", moments, |writer, moment| {
            writer.text.begin_object()?;
            writer.unless_default("stack", &numbered(&moment.stack))?;
            writer.unless_default("exact", &moment.exact)?;
            writer.unless_default("folded", &moment.folded)?;
            writer.unless_default("thread", &&*moment.thread)?;
            if let Some(watched) = &moment.watched {
                writer.field("watched", &&*watched.path)?;
                writer.field("watched_stack", &numbered(&watched.stack))?;
            }
            writer.list("found", &moment.found, |writer, &id| writer.label(id))?;
            writer.patch(&moment.patch)?;
            writer.text.end();
            Ok(())
        })
    }

    fn change(&mut self, Change { object, edit }: &Change) -> io::Result<()> {
        self.text.begin_object()?;
        self.text.key("object")?;
        self.label(*object)?;
        match edit {
            Edit::Splice { part, at, removed, inserted } => {
                let (name, keyed) = match part {
                    Part::Attrs => ("attrs", true),
                    Part::Items if self.graph.kind(*object).has_keys() => ("entries", true),
                    Part::Items => ("items", false),
                };
                self.field("part", &name)?;
                self.field("at", at)?;
                self.list("removed", removed, |writer, slot| writer.slot(None, slot, keyed))?;
                self.list("inserted", inserted, |writer, slot| writer.slot(None, slot, keyed))?;
            }
            Edit::Class { old, new } => {
                self.field("part", &"class")?;
                self.class("old", *old)?;
                self.class("new", *new)?;
            }
            Edit::Detail { old, new } => {
                self.field("part", &"detail")?;
                self.unless_default("old", old)?;
                self.unless_default("new", new)?;
            }
        }
        self.text.end();
        Ok(())
    }
}

/// Whether a string value has no lone surrogate.
fn is_unicode(text: &[u8]) -> bool {
    text.is_ascii() || std::str::from_utf8(text).is_ok()
}
