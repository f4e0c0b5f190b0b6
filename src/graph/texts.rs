//! The text behind values: spans of the input where possible, so that loading copies nothing.

use std::sync::Arc;

use super::value::{Tag, Value};

#[derive(Clone, Default)]
pub(super) struct Texts {
    pub source: Arc<Vec<u8>>,
    /// Text that the input does not hold as it stands. Its offsets continue after the input's.
    added: Vec<u8>,
    /// Offset and length of the spans that are too long to pack into a value.
    long: Vec<(usize, usize)>,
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

    #[inline]
    pub fn locate(&self, value: Value) -> (usize, usize) {
        match value.span() {
            (index, Value::LONG) => self.long[index],
            span => span,
        }
    }

    #[inline]
    pub fn get(&self, value: Value) -> &[u8] {
        if !value.has_text() {
            return &[];
        }
        let (offset, length) = self.locate(value);
        match offset.checked_sub(self.source.len()) {
            Some(offset) => &self.added[offset..offset + length],
            None => &self.source[offset..offset + length],
        }
    }
}
