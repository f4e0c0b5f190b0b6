//! The text behind values: spans of the input where possible, so that loading copies nothing.

use std::sync::Arc;

use super::spelling::Spelling;
use super::value::{Tag, Value};

#[derive(Clone, Default)]
pub(super) struct Texts {
    pub source: Arc<Vec<u8>>,
    /// Text that the input does not hold as it stands. Its offsets continue after the input's.
    added: Vec<u8>,
    /// Offset and length of the spans that are too long to pack into a value.
    long: Vec<(usize, usize)>,
    pub spellings: Vec<Spelling>,
}

impl Texts {
    pub fn new(source: Arc<Vec<u8>>) -> Texts {
        Texts { source, ..Texts::default() }
    }

    #[inline]
    pub fn span(&mut self, tag: Tag, offset: usize, length: usize) -> Value {
        if length < Value::LONG {
            return Value::packed(tag, offset, length);
        }
        self.long.push((offset, length));
        Value::packed(tag, self.long.len() - 1, Value::LONG)
    }

    pub fn add(&mut self, tag: Tag, text: &[u8]) -> Value {
        let offset = self.source.len() + self.added.len();
        self.added.extend_from_slice(text);
        self.span(tag, offset, text.len())
    }

    /// Like `add`, but takes up at least a byte, so that no other value is identical to the one returned.
    pub fn add_distinct(&mut self, tag: Tag, text: &[u8]) -> Value {
        self.added.push(b' ');
        match tag {
            Tag::None | Tag::False | Tag::True => Value::word(tag, self.source.len() + self.added.len()),
            _ => self.add(tag, text),
        }
    }

    #[inline]
    pub fn locate(&self, value: Value) -> (usize, usize) {
        match value.span() {
            (index, Value::LONG) => self.locate_indirectly(value, index),
            span => span,
        }
    }

    #[cold]
    fn locate_indirectly(&self, value: Value, index: usize) -> (usize, usize) {
        match value.spelling_number() {
            Some(number) => self.locate(self.spellings[number].held()),
            None => self.long[index],
        }
    }

    #[inline]
    pub fn get(&self, value: Value) -> &[u8] {
        if value.has_text() { self.get_span(value) } else { &[] }
    }

    #[inline(always)]
    pub fn get_span(&self, value: Value) -> &[u8] {
        let (offset, length) = self.locate(value);
        match self.source.get(offset..offset + length) {
            Some(text) => text,
            None => &self.added[offset - self.source.len()..][..length],
        }
    }
}
