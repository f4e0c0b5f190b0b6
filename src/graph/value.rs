//! What a slot holds, packed in eight bytes.

use std::fmt;

/// An object's place in the arena. It is also the number that users see, so it never depends on an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId(pub u32);

impl ObjectId {
    /// The object whose attributes are the top-level names. Every path starts here.
    pub const NAMES: ObjectId = ObjectId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.0)
    }
}

/// The sort of a value. From `Int` on, the value is a span of the graph's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tag {
    None,
    False,
    True,
    Object,
    /// Decimal digits, perhaps after a minus.
    Int,
    /// A JSON number as it was written, or `NaN`, `Infinity` or `-Infinity`.
    Float,
    /// Python's repr of the number.
    Complex,
    /// UTF-8 with escapes decoded. A lone surrogate takes the three bytes that its code point would.
    Str,
    Bytes,
}

/// A plain value or an object. It has no `==`: equal text may lie in two spans, so ask [`super::Graph::same`].
#[derive(Clone, Copy, Debug)]
pub struct Value(u64);

const TAG_SHIFT: u32 = 60;
const LENGTH_BITS: u32 = 24;
/// Meaningful in an object, and in a value that has a spelling. In any other it is part of the offset.
const REFERENCE: u64 = 1 << 32;
/// The value has an entry in the graph's table of spellings, whose number lies in the bits below this one.
const SPELLED: u64 = 1 << 59;
const SPELLING_SHIFT: u32 = 33;

impl Value {
    pub const NONE: Value = Value(0);
    /// The length that marks a span as too long to pack.
    pub(super) const LONG: usize = (1 << LENGTH_BITS) - 1;
    pub(super) const LAST_SPELLING: usize = (SPELLED >> SPELLING_SHIFT) as usize - 1;

    /// None, False or True. It remembers an offset in the graph's text, as other plain values do, so that the place
    /// where it was written can be told from that of an equal value.
    #[inline]
    pub fn word(tag: Tag, offset: usize) -> Value {
        Value::packed(tag, offset, 1)
    }

    pub fn bool(value: bool) -> Value {
        Value((if value { Tag::True } else { Tag::False } as u64) << TAG_SHIFT)
    }

    #[inline]
    pub fn object(id: ObjectId) -> Value {
        Value((Tag::Object as u64) << TAG_SHIFT | u64::from(id.0))
    }

    /// The object, in a slot where the file referred to it rather than defined it.
    pub fn reference(id: ObjectId) -> Value {
        Value(Value::object(id).0 | REFERENCE)
    }

    /// This value with a spelling. The text of a plain value is then found through the spelling, as a long span is.
    pub(super) fn spelled(self, number: usize, is_reference: bool) -> Value {
        let payload = self.as_object().map_or(Value::LONG as u64, |id| u64::from(id.0));
        let flags = if is_reference { SPELLED | REFERENCE } else { SPELLED };
        Value((self.tag() as u64) << TAG_SHIFT | flags | (number as u64) << SPELLING_SHIFT | payload)
    }

    #[inline]
    pub(super) fn spelling_number(self) -> Option<usize> {
        (self.0 & SPELLED != 0).then_some((self.0 >> SPELLING_SHIFT) as usize & Value::LAST_SPELLING)
    }

    /// Another object in the place of this one, written in the same way.
    #[inline]
    pub fn with_object(self, id: ObjectId) -> Value {
        debug_assert!(self.tag() == Tag::Object);
        Value(self.0 & !u64::from(u32::MAX) | u64::from(id.0))
    }

    #[inline]
    pub(super) fn packed(tag: Tag, offset: usize, length: usize) -> Value {
        Value((tag as u64) << TAG_SHIFT | (offset as u64) << LENGTH_BITS | length as u64)
    }

    #[inline]
    pub(super) fn span(self) -> (usize, usize) {
        let payload = self.0 & ((1 << TAG_SHIFT) - 1);
        ((payload >> LENGTH_BITS) as usize, payload as usize & Value::LONG)
    }

    #[inline]
    pub fn tag(self) -> Tag {
        match self.0 >> TAG_SHIFT {
            0 => Tag::None,
            1 => Tag::False,
            2 => Tag::True,
            3 => Tag::Object,
            4 => Tag::Int,
            5 => Tag::Float,
            6 => Tag::Complex,
            7 => Tag::Str,
            _ => Tag::Bytes,
        }
    }

    #[inline]
    pub fn has_text(self) -> bool {
        self.0 >> TAG_SHIFT >= Tag::Int as u64
    }

    #[inline]
    pub fn as_object(self) -> Option<ObjectId> {
        (self.0 >> TAG_SHIFT == Tag::Object as u64).then_some(ObjectId(self.0 as u32))
    }

    /// The value for another slot, which refers to this one rather than defining it. The text of a reference is a
    /// fact about its own slot, so it is left behind.
    pub fn referred(self) -> Value {
        match self.as_object() {
            Some(id) => Value::reference(id),
            None if self.0 & SPELLED != 0 => Value(self.0 & !REFERENCE),
            None => self,
        }
    }

    /// Whether the slot holds an object that is defined elsewhere.
    pub fn is_reference(self) -> bool {
        self.as_object().is_some() && self.0 & REFERENCE != 0
    }

    /// Whether [`super::Graph::reference_text`] has a text for it. It may be a plain value.
    #[inline]
    pub fn is_written_reference(self) -> bool {
        self.0 & (SPELLED | REFERENCE) == SPELLED | REFERENCE
    }

    /// Whether the two are copies of one stored value, and so come from one place in the file if they come from it.
    #[inline]
    pub fn is_identical(self, other: Value) -> bool {
        self.0 == other.0
    }

    /// Equal for identical values, and for no others.
    pub fn identity(self) -> u64 {
        self.0
    }
}

impl From<ObjectId> for Value {
    fn from(id: ObjectId) -> Value {
        Value::object(id)
    }
}

/// An attribute, a mapping entry, or an element (whose key is None).
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub key: Value,
    pub value: Value,
}

impl Slot {
    #[inline]
    pub fn element(value: Value) -> Slot {
        Slot { key: Value::NONE, value }
    }

    /// The objects that this slot holds, as key or as value.
    #[inline]
    pub fn objects(&self) -> impl Iterator<Item = ObjectId> + use<> {
        self.key.as_object().into_iter().chain(self.value.as_object())
    }
}

/// The two runs of slots that an object has: `x.name` and `x[key]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Attrs,
    Items,
}
