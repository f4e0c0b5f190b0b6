//! Gives back the file's own text to values that Python has only moved.
//!
//! Python knows `1.10` as `1.1` and a `$ref` as its target, so that is how they return from it in a rebuilt dict.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arena::Graph;
use super::patch::{Edit, Patch};
use super::python_text::{float_text, parse_float};
use super::value::{ObjectId, Part, Slot, Tag, Value};

/// Any decimal of this many characters comes back from a float with the same digits.
const EXACT_LENGTH: usize = 16;

#[derive(Default)]
pub struct MovedValues {
    /// The numbers that Python has been given and would spell otherwise, by their bits. None where two texts compete.
    numbers: FxHashMap<u64, Option<Value>>,
    /// The first object that Python made. It and all later ones are not the file's, and have no text of their own.
    first_made: Option<ObjectId>,
}

impl MovedValues {
    /// Notes an object that is being sent to Python.
    pub fn note(&mut self, graph: &Graph, id: ObjectId) {
        for slot in graph.attrs(id).iter().chain(graph.items(id)).filter(|slot| slot.value.tag() == Tag::Float) {
            let text = graph.text(slot.value);
            if may_be_respelled(text) && float_text(parse_float(text)).as_bytes() != text {
                let known = self.numbers.entry(parse_float(text).to_bits()).or_insert(Some(slot.value.referred()));
                known.take_if(|known| graph.text(*known) != text);
            }
        }
    }

    /// Mends a patch that came from Python and has not been applied, and the objects that it created.
    pub fn restore(&mut self, graph: &mut Graph, patch: &mut Patch) {
        self.first_made = self.first_made.or(patch.created.first().copied());
        if self.numbers.is_empty() && graph.texts.spellings.is_empty() {
            return;
        }
        for &id in &patch.created {
            for part in [Part::Attrs, Part::Items] {
                let mut slots = graph.slots(id, part).to_vec();
                self.respell_numbers(graph, &mut slots);
                graph.slots_mut(id, part).copy_from_slice(&slots);
            }
        }
        // The slot that a value replaces knows its text better, so that comes second and wins.
        let mut replaced = Vec::new();
        for change in &mut patch.changes {
            if let Edit::Splice { removed, inserted, .. } = &mut change.edit {
                self.respell_numbers(graph, inserted);
                carry_over(graph, removed, inserted, &mut replaced);
            }
        }
        let mut seen = FxHashSet::default();
        while let Some((old, new)) = replaced.pop() {
            // A step may come as several patches, so an object may be stored by a later one than made it.
            if self.first_made.is_some_and(|first| new >= first) && seen.insert(new) {
                let mut slots = graph.items(new).to_vec();
                carry_over(graph, graph.items(old), &mut slots, &mut replaced);
                graph.slots_mut(new, Part::Items).copy_from_slice(&slots);
            }
        }
    }

    fn respell_numbers(&self, graph: &Graph, slots: &mut [Slot]) {
        let is_from_python = |value: Value| value.tag() == Tag::Float && graph.source_range(value).is_none();
        for slot in slots.iter_mut().filter(|slot| is_from_python(slot.value)) {
            if let Some(&Some(written)) = self.numbers.get(&parse_float(graph.text(slot.value)).to_bits()) {
                slot.value = written;
            }
        }
    }
}

/// Rules out most numbers without converting them.
fn may_be_respelled(text: &[u8]) -> bool {
    text.len() > EXACT_LENGTH
        || (text.ends_with(b"0") && !text.ends_with(b".0"))
        || text.iter().any(|byte| matches!(byte, b'e' | b'E'))
        || text.strip_prefix(b"-").unwrap_or(text).starts_with(b"0.0000")
}

/// Gives each new slot the value of an old one that has the same key and an equal value. Where the key is the same and
/// the objects differ, adds the old and the new one to `replaced`.
fn carry_over(graph: &Graph, old: &[Slot], new: &mut [Slot], replaced: &mut Vec<(ObjectId, ObjectId)>) {
    let keyed = old.iter().filter(|slot| slot.key.has_text());
    let by_key: FxHashMap<&[u8], Value> = keyed.map(|slot| (graph.text(slot.key), slot.value)).collect();
    for (index, slot) in new.iter_mut().enumerate() {
        let was = match slot.key.has_text() {
            true => by_key.get(graph.text(slot.key)).copied(),
            false => old.get(index).map(|slot| slot.value),
        };
        let Some(was) = was else { continue };
        if !graph.same(was, slot.value) {
            replaced.extend(was.as_object().zip(slot.value.as_object()));
        } else if was.tag() == Tag::Float || graph.spelling(was).is_some() {
            slot.value = was;
        }
    }
}
