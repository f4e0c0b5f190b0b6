//! How the file wrote the value of a slot, when the value alone does not say: a reference's text, or a YAML tag.
//!
//! A spelling is part of the [`Value`] in its slot, so it survives undo and changes to the slots around it. A value
//! that a step stores in another slot goes through [`Value::referred`], and is no longer the reference that was written.

use super::value::{ObjectId, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// A `$ref` of the form `#/a/b`.
    Pointer,
    /// A `$ref` that names an `$id` or an `$anchor`, perhaps with a pointer after it.
    Identifier,
    /// A `$ref` that begins with the name of the file that it is in.
    OwnFile,
    OtherFile,
    /// A `$ref` of cycle.js.
    CyclePath,
    /// A `$ref` of .NET.
    Label,
    /// A YAML alias, with its `*`.
    Alias,
    /// A YAML tag on a plain value. This is the one notation that is not a reference.
    Tag,
}

#[derive(Clone, Copy, Debug)]
pub struct Spelling {
    /// A string: what the file wrote.
    pub text: Value,
    /// What the text stands for.
    pub target: Value,
    /// The object from which the steps of a pointer start. `NAMES` for the notations that have no steps.
    pub start: ObjectId,
    pub notation: Notation,
    /// Whether the `$ref` had other keys beside it. The slot is then the `$ref` entry itself.
    pub has_siblings: bool,
}

impl Spelling {
    pub fn new(notation: Notation, text: Value, target: Value) -> Spelling {
        Spelling { text, target, start: ObjectId::NAMES, notation, has_siblings: false }
    }

    /// What the slot holds. A `$ref` entry that leads to a plain value keeps its text, since Python could not tell
    /// a string that was the target from one that is the pointer.
    pub(super) fn held(&self) -> Value {
        if self.has_siblings && self.target.as_object().is_none() { self.text } else { self.target }
    }
}
