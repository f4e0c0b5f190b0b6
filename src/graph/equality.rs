//! When two values are the same, and when Python would take them for one key.

use std::borrow::Cow;

use super::arena::Graph;
use super::kind::Kind;
use super::python_text::parse_float;
use super::value::{Slot, Tag, Value};

/// Bounds the comparison of tuple keys, which may share their parts and so unfold without end.
const KEY_COMPARISONS: usize = 10_000;

/// A plain value as a dict key. `1`, `1.0` and `True` are one key, so all become the same digits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PlainKey<'a> {
    None,
    Integer(Cow<'a, [u8]>),
    Float(u64),
    Text(Tag, &'a [u8]),
}

impl<'a> PlainKey<'a> {
    /// None for an object, and for NaN, which equals nothing.
    pub fn new(tag: Tag, text: &'a [u8]) -> Option<PlainKey<'a>> {
        let integer = |digits: &'a [u8]| PlainKey::Integer(Cow::Borrowed(digits));
        Some(match tag {
            Tag::Object => return None,
            Tag::None => PlainKey::None,
            Tag::False => integer(b"0"),
            Tag::True => integer(b"1"),
            Tag::Int => integer(if text == b"-0" { b"0" } else { text }),
            Tag::Float => match parse_float(text) {
                number if number.is_nan() => return None,
                0.0 => integer(b"0"),
                number if number.fract() == 0.0 => PlainKey::Integer(format!("{number:.0}").into_bytes().into()),
                number => PlainKey::Float(number.to_bits()),
            },
            Tag::Complex | Tag::Str | Tag::Bytes => PlainKey::Text(tag, text),
        })
    }
}

impl Graph {
    /// Whether putting one in the other's place changes nothing: one object, or plain values of one type and value.
    #[inline]
    pub fn same(&self, a: Value, b: Value) -> bool {
        a.tag() == b.tag()
            && match a.tag() {
                Tag::None | Tag::False | Tag::True => true,
                Tag::Object => a.as_object() == b.as_object(),
                _ if self.text(a) == self.text(b) => true,
                Tag::Int => self.plain_key(a) == self.plain_key(b),
                Tag::Float => parse_float(self.text(a)).to_bits() == parse_float(self.text(b)).to_bits(),
                _ => false,
            }
    }

    #[inline]
    pub fn same_slot(&self, a: &Slot, b: &Slot) -> bool {
        self.same(a.value, b.value) && self.same(a.key, b.key)
    }

    pub fn plain_key(&self, value: Value) -> Option<PlainKey<'_>> {
        PlainKey::new(value.tag(), self.text(value))
    }

    /// Whether a dict would take the two for one key, as far as is known without running an `__eq__`.
    pub fn keys_equal(&self, a: Value, b: Value) -> bool {
        let (mut next, mut pending) = (Some((a, b)), Vec::new());
        for _ in 0..KEY_COMPARISONS {
            let Some((a, b)) = next else { return true };
            match (a.as_object(), b.as_object()) {
                (Some(a), Some(b)) if a == b => {}
                (Some(a), Some(b)) => {
                    let tuples = self.kind(a) == Kind::Tuple && self.kind(b) == Kind::Tuple;
                    if !tuples || self.items(a).len() != self.items(b).len() {
                        return false;
                    }
                    pending.extend(self.items(a).iter().zip(self.items(b)).map(|(a, b)| (a.value, b.value)));
                }
                _ if self.plain_key(a).is_some_and(|key| Some(key) == self.plain_key(b)) => {}
                _ => return false,
            }
            next = pending.pop();
        }
        false
    }
}
