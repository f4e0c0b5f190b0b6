//! The plain value as JSON. An object stands where its file defined it, and is a `$ref` pointer elsewhere.

pub(super) mod homes;
mod losses;
pub(super) mod pointers;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use rustc_hash::FxHashSet;

pub(super) use self::losses::{losses, moved_definitions};

use self::homes::{Homes, container, is_list, written_slots};
use self::pointers::{Pointers, has_siblings};
use super::json_text::JsonText;
use crate::graph::{Graph, ObjectId, Slot, Tag, Value};
use crate::load::KeyContext;

/// How many slots may be written again, in all, where a schema would take a pointer for data.
const REPEATED_SLOTS: usize = 1_000_000;

/// A container whose slots are being written.
struct OpenContainer {
    id: ObjectId,
    /// The object at which `#` starts.
    resource: ObjectId,
    context: KeyContext,
    next: usize,
    /// Whether the object is being written again, away from its home.
    is_repeat: bool,
}

struct JsonWriter<'g, 'w> {
    graph: &'g Graph,
    pointers: Pointers<'g>,
    text: JsonText<'w>,
    stack: Vec<OpenContainer>,
    open_repeats: FxHashSet<ObjectId>,
    repeated_slots: usize,
}

/// Tuples and sets become lists and instances become objects. What JSON has no form for becomes its repr.
pub fn write_json(graph: &Graph, root: Value, out: &mut dyn Write) -> io::Result<()> {
    let mut text = JsonText::new(out);
    let Some(root) = container(graph, root) else {
        write_leaf(graph, root, &mut text)?;
        return text.finish();
    };
    let pointers = Pointers::new(Homes::find(graph, root, |_| true).map_err(io::Error::other)?);
    let mut writer =
        JsonWriter { graph, pointers, text, stack: Vec::new(), open_repeats: FxHashSet::default(), repeated_slots: 0 };
    writer.begin(root, root, KeyContext::of_root(graph, root), false)?;
    while let Some(open) = writer.stack.last_mut() {
        open.next += 1;
        match written_slots(graph, open.id).get(open.next - 1) {
            Some(slot) => writer.slot(slot)?,
            None => writer.end(),
        }
    }
    writer.text.finish()
}

impl JsonWriter<'_, '_> {
    fn begin(&mut self, id: ObjectId, outer: ObjectId, context: KeyContext, is_repeat: bool) -> io::Result<()> {
        let resource = if context.is_literal() { outer } else { self.pointers.homes.resource_within(outer, id) };
        self.stack.push(OpenContainer { id, resource, context, next: 0, is_repeat });
        if is_list(self.graph, id) { self.text.begin_list() } else { self.text.begin_object() }
    }

    fn end(&mut self) {
        self.text.end();
        if let Some(closed) = self.stack.pop().filter(|closed| closed.is_repeat) {
            self.open_repeats.remove(&closed.id);
        }
    }

    /// Writes the slot at which the innermost container stands.
    fn slot(&mut self, slot: &Slot) -> io::Result<()> {
        let graph = self.graph;
        let Some(&OpenContainer { id: holder, resource, context, next, is_repeat }) = self.stack.last() else {
            return Ok(());
        };
        if holder == ObjectId::NAMES && slot.value.as_object().is_some_and(|id| graph.kind(id).is_code()) {
            return Ok(());
        }
        if !is_list(graph, holder) {
            self.text.key(self.pointers.homes.key(holder, next - 1))?;
        }
        let pointer = match container(graph, slot.value) {
            Some(id) => {
                let inner = context.within(graph, holder, graph.text(slot.key), id);
                if !is_repeat && self.pointers.homes.is_home(id, holder, next - 1) {
                    return self.begin(id, resource, inner, false);
                }
                // Under `enum` or `default`, a reader of the schema would take a pointer for the value itself.
                if inner.is_literal() && self.repeated_slots < REPEATED_SLOTS && self.open_repeats.insert(id) {
                    self.repeated_slots += 1 + written_slots(graph, id).len();
                    return self.begin(id, resource, inner, true);
                }
                Some(self.pointers.for_object(resource, slot.value, id))
            }
            None => self.pointers.for_plain_value(resource, slot.value),
        };
        match pointer {
            None => write_leaf(graph, slot.value, &mut self.text),
            Some(pointer) if is_pointer_entry(graph, holder, slot, context) => self.text.string(pointer),
            Some(pointer) => {
                self.text.begin_object()?;
                self.text.key("$ref")?;
                self.text.string(pointer)?;
                self.text.end();
                Ok(())
            }
        }
    }
}

/// Whether the slot is a `$ref` with siblings, whose target took the place of its text on loading. When Python has
/// built the dict anew, only the place of the key tells it from a property that is called `$ref`.
pub(super) fn is_pointer_entry(graph: &Graph, holder: ObjectId, slot: &Slot, context: KeyContext) -> bool {
    graph.text(slot.key) == b"$ref"
        && match slot.value.is_written_reference() {
            true => has_siblings(graph, slot.value),
            false => slot.value.is_reference() && written_slots(graph, holder).len() > 1 && !context.has_names(),
        }
}

fn write_leaf(graph: &Graph, value: Value, text: &mut JsonText<'_>) -> io::Result<()> {
    match bare_text(graph, value) {
        Some(bare) => text.bare(bare),
        None if value.tag() == Tag::Str => text.string(graph.text(value)),
        None if value.as_object().is_some_and(|id| is_list(graph, id)) => text.bare("[]"),
        None => text.string(graph.repr(value)),
    }
}

/// The text of a value that JSON, as Python writes it, has without quotes.
pub(super) fn bare_text(graph: &Graph, value: Value) -> Option<&[u8]> {
    match value.tag() {
        Tag::None => Some(b"null"),
        Tag::False => Some(b"false"),
        Tag::True => Some(b"true"),
        Tag::Int | Tag::Float => Some(graph.text(value)),
        _ => None,
    }
}
