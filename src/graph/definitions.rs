//! Where the file defined each object, as opposed to the slots in which it refers to it.

use percent_encoding::percent_decode;

use super::arena::{Definition, Graph};
use super::kind::Kind;
use super::path::{Path, Via};
use super::python_text::printable;
use super::spelling::Notation;
use super::value::{ObjectId, Part, Slot, Tag, Value};

impl Graph {
    /// Notes the defining slot of every object. A loader calls this once, if the file has references.
    pub fn record_definitions(&mut self) {
        let mut definitions = vec![None; self.object_count()];
        for holder in self.ids() {
            for part in [Part::Attrs, Part::Items] {
                for (slot, index) in self.slots(holder, part).iter().zip(0..) {
                    if let Some(id) = slot.value.as_object().filter(|_| !slot.value.is_reference()) {
                        definitions[id.index()].get_or_insert(Definition { holder, index, part });
                    }
                }
            }
        }
        self.definitions = definitions.into();
    }

    /// The object in which the file defined this one, whether or not it is still there.
    pub fn defining_holder(&self, id: ObjectId) -> Option<ObjectId> {
        Some((*self.definitions.get(id.index())?)?.holder)
    }

    /// The slot that defines an object now. It follows the object when a step renames or moves it within its holder.
    /// None for an object that a step made or took out of that holder, and in a file without references.
    pub fn definition(&self, id: ObjectId) -> Option<(ObjectId, Via)> {
        let Definition { holder, index, part } = (*self.definitions.get(id.index())?)?;
        let slots = self.slots(holder, part);
        let holds = |slot: &Slot| slot.value.as_object() == Some(id) && !slot.value.is_written_reference();
        let defines = |slot: &Slot| holds(slot) && !slot.value.is_reference();
        let index = match slots.get(index as usize) {
            Some(slot) if defines(slot) => index,
            _ => slots.iter().position(defines).or_else(|| slots.iter().position(holds))? as u32,
        };
        Some((holder, if part == Part::Attrs { Via::Attr(index) } else { Via::Item(index) }))
    }

    /// The path that goes through defining slots alone.
    pub fn definition_path(&self, mut id: ObjectId) -> Option<Path> {
        let mut hops = Vec::new();
        while id != ObjectId::NAMES {
            let (holder, via) = self.definition(id).filter(|_| hops.len() < self.definitions.len())?;
            hops.push(via);
            id = holder;
        }
        hops.reverse();
        Some(Path(hops))
    }

    /// A short, printable name for what a reference leads to: `Cat` for `#/components/schemas/Cat`.
    /// None for a slot that is no reference, and when the target has no better name than its number.
    pub fn reference_name(&self, value: Value) -> Option<String> {
        let definition = value.as_object().filter(|_| value.is_reference()).and_then(|id| self.definition(id));
        let stored_name = || definition.and_then(|(holder, via)| self.key_text(holder, via)).map(printable);
        let Some(spelling) = self.spelling(value) else { return stored_name() };
        let text = self.text(spelling.text);
        match spelling.notation {
            Notation::Tag => None,
            Notation::Alias => Some(printable(text)),
            Notation::CyclePath | Notation::Label => stored_name(),
            // A step may have renamed the target since the text was written.
            _ if definition.is_some_and(|(holder, _)| holder != ObjectId::NAMES && self.ever_changed(holder)) => {
                stored_name()
            }
            _ => Some(last_name_in(text)),
        }
    }

    fn key_text(&self, holder: ObjectId, via: Via) -> Option<&[u8]> {
        let key = match via {
            Via::Attr(index) => self.attrs(holder)[index as usize].key,
            Via::Item(index) if self.kind(holder) == Kind::Dict => self.items(holder)[index as usize].key,
            _ => return None,
        };
        matches!(key.tag(), Tag::Str | Tag::Int).then(|| self.text(key))
    }

    /// The slots that define, or refer to, the same place in the file as this plain value. A plain value has no
    /// identity in Python, so this is all that it can share. Empty when the file has no reference to it.
    pub fn slots_sharing(&self, value: Value) -> Vec<(ObjectId, Via)> {
        let target = self.unspelled(value);
        let (mut found, mut has_reference) = (Vec::new(), false);
        if self.texts.spellings.is_empty() {
            return found;
        }
        for holder in self.ids() {
            for (slot, index) in self.items(holder).iter().zip(0..) {
                if self.unspelled(slot.value).is_identical(target) {
                    has_reference |= slot.value.is_written_reference();
                    found.push((holder, Via::Item(index)));
                }
            }
        }
        if has_reference { found } else { Vec::new() }
    }
}

/// The last step of a URI reference, or the last two if the last is an index.
fn last_name_in(reference: &[u8]) -> String {
    let decoded: Vec<u8> = percent_decode(reference).collect();
    let mut steps = decoded.rsplit(|byte| matches!(byte, b'/' | b'#')).filter(|step| !step.is_empty());
    let name = |step: &[u8]| printable(step).replace("~1", "/").replace("~0", "~");
    match (steps.next(), steps.next()) {
        (None, _) => "#".to_owned(),
        (Some(last), Some(before)) if last.iter().all(u8::is_ascii_digit) => format!("{}/{}", name(before), name(last)),
        (Some(last), _) => name(last),
    }
}
