//! Reads refscope's requests, which carry all the lists and dicts of a file, in half the time of Python's own parser.
//!
//! It takes only JSON as refscope usually writes it. Whatever else it meets is left to that parser, errors included.

use crate::hashing::FastMap;
use crate::python::{self, Failed, Owned};

/// The parser recurses. Requests are less deep than this.
const MOST_NESTING: usize = 32;
/// Dicts share the strings of this many different keys. The limit also bounds what colliding keys can cost.
const MOST_SHARED_KEYS: usize = 4096;

/// The value that the line begins with. None, with no exception set, if the line is left to Python.
pub fn read_json(line: &[u8]) -> Option<Owned> {
    Parser { rest: line, keys: FastMap::default(), items: Vec::new() }.value(0)
}

struct Parser<'a> {
    rest: &'a [u8],
    /// By their text in the line.
    keys: FastMap<&'a [u8], Owned>,
    /// Those of all lists that have begun and not ended, so that each list is made at its final size.
    items: Vec<Owned>,
}

/// What stands between a string's quotes.
struct Quoted<'a> {
    text: &'a [u8],
    has_escapes: bool,
}

impl<'a> Parser<'a> {
    fn value(&mut self, nesting: usize) -> Option<Owned> {
        match *self.rest.first()? {
            b'"' => self.quoted()?.to_str(),
            b'[' if nesting < MOST_NESTING => self.list(nesting + 1),
            b'{' if nesting < MOST_NESTING => self.dict(nesting + 1),
            b'n' => self.skip(b"null").then(python::none),
            b't' => self.skip(b"true").then(|| python::boolean(true)),
            b'f' => self.skip(b"false").then(|| python::boolean(false)),
            _ => self.number(),
        }
    }

    #[inline]
    fn skip(&mut self, expected: &[u8]) -> bool {
        self.rest.strip_prefix(expected).map(|rest| self.rest = rest).is_some()
    }

    #[inline]
    fn expect(&mut self, expected: &[u8]) -> Option<()> {
        self.skip(expected).then_some(())
    }

    fn list(&mut self, nesting: usize) -> Option<Owned> {
        let first = self.items.len();
        self.expect(b"[")?;
        while !self.skip(b"]") {
            if self.items.len() > first {
                self.expect(b",")?;
            }
            let item = self.value(nesting)?;
            self.items.push(item);
        }
        or_leave(python::list_of(self.items.drain(first..)))
    }

    fn dict(&mut self, nesting: usize) -> Option<Owned> {
        let dict = or_leave(python::dict())?;
        let mut is_first = true;
        self.expect(b"{")?;
        while !self.skip(b"}") {
            if !std::mem::take(&mut is_first) {
                self.expect(b",")?;
            }
            let key = self.key()?;
            self.expect(b":")?;
            let value = self.value(nesting)?;
            or_leave(python::set_item(dict.get(), key.get(), value.get()))?;
        }
        Some(dict)
    }

    fn key(&mut self) -> Option<Owned> {
        let quoted = self.quoted()?;
        if let Some(known) = self.keys.get(quoted.text) {
            return Some(known.clone());
        }
        let key = quoted.to_str()?;
        if self.keys.len() < MOST_SHARED_KEYS {
            self.keys.insert(quoted.text, key.clone());
        }
        Some(key)
    }

    fn quoted(&mut self) -> Option<Quoted<'a>> {
        self.expect(b"\"")?;
        let (mut length, mut has_escapes) = (0, false);
        loop {
            length += self.rest.get(length..)?.iter().position(|byte| matches!(byte, b'"' | b'\\'))?;
            if self.rest[length] == b'"' {
                break;
            }
            has_escapes = true;
            length += 2;
        }
        let text = &self.rest[..length];
        self.rest = &self.rest[length + 1..];
        Some(Quoted { text, has_escapes })
    }

    fn number(&mut self) -> Option<Owned> {
        let is_of_number = |byte: &&u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
        let (text, rest) = self.rest.split_at(self.rest.iter().take_while(is_of_number).count());
        self.rest = rest;
        let is_float = text.iter().any(|byte| matches!(byte, b'.' | b'e' | b'E'));
        let text = std::str::from_utf8(text).ok()?;
        or_leave(if is_float { python::float(text.parse().ok()?) } else { python::integer(text.parse().ok()?) })
    }
}

impl Quoted<'_> {
    /// None if it has a surrogate, escaped or not.
    fn to_str(&self) -> Option<Owned> {
        or_leave(if self.has_escapes { python::text(&unescaped(self.text)?) } else { python::text(self.text) })
    }
}

fn unescaped(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::with_capacity(rest.len());
    while let Some(at) = rest.iter().position(|&byte| byte == b'\\') {
        text.extend_from_slice(&rest[..at]);
        let (&letter, after) = rest[at + 1..].split_first()?;
        rest = after;
        let character = match letter {
            b'"' | b'\\' | b'/' => char::from(letter),
            b'b' => '\x08',
            b'f' => '\x0c',
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            b'u' => {
                let (digits, after) = rest.split_at_checked(4)?;
                rest = after;
                char::from_u32(u32::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok()?)?
            }
            _ => return None,
        };
        text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
    text.extend_from_slice(rest);
    Some(text)
}

/// What has failed here is tried again by Python's parser, which raises whatever is due.
#[inline]
fn or_leave<T>(made: python::Result<T>) -> Option<T> {
    made.map_err(Failed::clear).ok()
}
