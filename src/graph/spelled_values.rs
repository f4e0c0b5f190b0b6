//! Makes and reads the values that carry a [`Spelling`].

use super::arena::Graph;
use super::spelling::{Notation, Spelling};
use super::value::Value;

impl Graph {
    /// The value for a slot that was written in this way.
    pub fn add_spelling(&mut self, spelling: Spelling) -> Value {
        let number = self.texts.spellings.len();
        if number > Value::LAST_SPELLING {
            return spelling.held().referred();
        }
        // A chain of references is stored flat, so that reading a value's text never takes more than one hop.
        let spelling = Spelling { target: self.unspelled(spelling.target), ..spelling };
        self.texts.spellings.push(spelling);
        spelling.held().spelled(number, spelling.notation != Notation::Tag)
    }

    /// How the value of a slot was written, if that was as a reference or with a tag.
    #[inline]
    pub fn spelling(&self, value: Value) -> Option<&Spelling> {
        let spelling = &self.texts.spellings[value.spelling_number()?];
        (value.is_written_reference() || spelling.notation == Notation::Tag).then_some(spelling)
    }

    /// The text of the reference that the file has in a slot, such as `#/$defs/Cat` or `*base`.
    #[inline]
    pub fn reference_text(&self, value: Value) -> Option<&[u8]> {
        let spelling = self.spelling(value).filter(|_| value.is_written_reference())?;
        Some(self.text(spelling.text))
    }

    /// The YAML tag of a plain value, such as `!Ref`. That of an object is among the facts of its detail.
    pub fn yaml_tag(&self, value: Value) -> Option<&[u8]> {
        let spelling = self.spelling(value).filter(|spelling| spelling.notation == Notation::Tag)?;
        Some(self.text(spelling.text))
    }

    /// The value as it stands where the file defined it.
    pub fn unspelled(&self, value: Value) -> Value {
        match (value.as_object(), value.spelling_number()) {
            (Some(id), _) => id.into(),
            (None, Some(number)) => self.texts.spellings[number].target,
            (None, None) => value,
        }
    }
}
