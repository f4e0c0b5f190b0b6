//! Reads an `objects` event several times faster than serde does, which sets the pace of every large reply.
//!
//! It knows only the compact spelling that the probe uses, and reads only the commonest values itself. serde remains the
//! definition of the format: it reads the other values, and any line that this file declines.

use serde::Deserialize;

use super::records::Record;
use super::wire::{Wire, Wires};
use crate::graph::{Kind, Tag};

/// An integer with more digits may not fit in 64 bits, and serde then decides what it is.
const MOST_DIGITS: usize = 18;

/// None if the line is another event, is spelt otherwise, or is faulty.
pub(super) fn read_objects(line: &[u8]) -> Option<Vec<Record>> {
    let mut reader = Reader { rest: line.strip_prefix(br#"{"objects":["#)? };
    std::str::from_utf8(line).ok()?;
    let mut records = vec![reader.record()?];
    while reader.skip(b",") {
        records.push(reader.record()?);
    }
    (reader.rest == b"]}").then_some(records)
}

struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// The fields come in this order.
    fn record(&mut self) -> Option<Record> {
        self.skip(br#"{"id":"#).then_some(())?;
        let id = self.id()?;
        self.skip(br#","kind":"#).then_some(())?;
        let mut record = Record::empty(id, self.kind()?);
        if self.skip(br#","class":"#) {
            record.class = Some(self.id()?);
        }
        if self.skip(br#","keep":"#) {
            record.keep = self.by_serde()?;
        }
        record.continues = self.skip(br#","continues":true"#);
        if self.skip(br#","attrs":["#) {
            self.values(&mut record.attrs)?;
        }
        if self.skip(br#","items":["#) {
            self.values(&mut record.items)?;
        }
        if self.skip(br#","detail":"#) {
            record.detail = self.by_serde()?;
        }
        self.skip(b"}").then_some(record)
    }

    fn kind(&mut self) -> Option<Kind> {
        if self.skip(br#""list""#) {
            Some(Kind::List)
        } else if self.skip(br#""dict""#) {
            Some(Kind::Dict)
        } else if self.skip(br#""instance""#) {
            Some(Kind::Instance)
        } else {
            self.by_serde()
        }
    }

    /// Reads up to and including the closing bracket.
    fn values(&mut self, wires: &mut Wires) -> Option<()> {
        if self.skip(b"]") {
            return Some(());
        }
        loop {
            let start = self.rest;
            match self.common_value() {
                Some(wire) => wires.push(wire),
                None => {
                    self.rest = start;
                    wires.push(self.by_serde::<Wire>()?.borrowed());
                }
            }
            if !self.skip(b",") {
                return self.skip(b"]").then_some(());
            }
        }
    }

    /// An object, an integer with no sign, or a string with no escape.
    #[inline]
    fn common_value(&mut self) -> Option<Wire<&'a [u8]>> {
        if self.skip(b"[") {
            let id = self.id()?;
            self.skip(b"]").then_some(Wire::Object(id))
        } else if self.skip(b"\"") {
            let length = self.rest.iter().position(|&byte| byte == b'"' || byte == b'\\' || byte < b' ')?;
            let text = self.rest.split_off(..length)?;
            self.skip(b"\"").then_some(Wire::Plain(Tag::Str, text))
        } else {
            let digits = self.digits()?;
            matches!(self.rest.first(), Some(b',' | b']')).then_some(Wire::Plain(Tag::Int, digits))
        }
    }

    #[inline]
    fn id(&mut self) -> Option<u32> {
        let number = self.digits()?.iter().fold(0, |number: u64, digit| number * 10 + u64::from(digit - b'0'));
        number.try_into().ok()
    }

    #[inline]
    fn digits(&mut self) -> Option<&'a [u8]> {
        let length = self.rest.iter().position(|byte| !byte.is_ascii_digit())?;
        let digits = self.rest.split_off(..length)?;
        let is_padded = length > 1 && digits[0] == b'0';
        ((1..=MOST_DIGITS).contains(&length) && !is_padded).then_some(digits)
    }

    /// Whether the text comes next.
    #[inline(always)]
    fn skip<const LENGTH: usize>(&mut self, text: &[u8; LENGTH]) -> bool {
        let after = self.rest.split_first_chunk().filter(|(first, _)| *first == text).map(|(_, after)| after);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn by_serde<T: Deserialize<'a>>(&mut self) -> Option<T> {
        let mut values = serde_json::Deserializer::from_slice(self.rest).into_iter();
        let value = values.next()?.ok()?;
        self.rest = &self.rest[values.byte_offset()..];
        Some(value)
    }
}
