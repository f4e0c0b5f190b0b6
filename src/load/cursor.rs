//! The tokens of JSON: blanks and comments, strings, numbers and words.

use crate::graph::Tag;
use crate::graph::python_text::push_code_point;

/// Why reading cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// The text ends where more must follow.
    End,
    Fault(usize, &'static str),
}

/// Functions off the hot path take the cursor by value, so that the scanner can keep it in registers.
#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    pub text: &'t [u8],
    pub at: usize,
}

const WORDS: [(&[u8], Tag); 6] = [
    (b"null", Tag::None),
    (b"true", Tag::True),
    (b"false", Tag::False),
    (b"NaN", Tag::Float),
    (b"Infinity", Tag::Float),
    (b"-Infinity", Tag::Float),
];

impl<'t> Cursor<'t> {
    /// Zero at the end of the text.
    #[inline(always)]
    fn byte(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(0)
    }

    pub fn rest(&self) -> &'t [u8] {
        &self.text[self.at..]
    }

    pub fn fault(self, message: &'static str) -> Stop {
        if self.at < self.text.len() { Stop::Fault(self.at, message) } else { Stop::End }
    }

    /// Passes blanks and comments, and returns the byte that begins the next token.
    #[inline(always)]
    pub fn peek(&mut self) -> Result<u8, Stop> {
        loop {
            match self.text.get(self.at) {
                Some(&byte) if byte > b' ' && byte != b'/' => return Ok(byte),
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(b'/') => self.at = self.comment_end()?,
                Some(&byte) => return Ok(byte),
                None => return Err(Stop::End),
            }
        }
    }

    /// Passes `expected` if it is the very next byte, as it is in a file without blanks.
    #[inline(always)]
    pub fn eat(&mut self, expected: u8) -> bool {
        let found = self.byte() == expected;
        self.at += usize::from(found);
        found
    }

    #[cold]
    fn comment_end(self) -> Result<usize, Stop> {
        match self.rest() {
            [_, b'/', line @ ..] => Ok(self.at + 2 + memchr::memchr2(b'\n', b'\r', line).unwrap_or(line.len())),
            [_, b'*', body @ ..] => Ok(self.at + 4 + memchr::memmem::find(body, b"*/").ok_or(Stop::End)?),
            [_] => Err(Stop::End),
            _ => Err(self.fault("a comment begins with // or /*")),
        }
    }

    /// Moves to the next quote or backslash, or to the end, and returns whether it is a quote.
    #[inline(always)]
    pub fn pass_plain_text(&mut self) -> bool {
        const ONES: u64 = u64::from_ne_bytes([1; 8]);
        while let Some(chunk) = self.text.get(self.at..self.at + 8).and_then(|chunk| chunk.first_chunk()) {
            // The lowest high bit that is set marks the first byte equal to the one sought.
            let word = u64::from_le_bytes(*chunk);
            let (quotes, slashes) = (word ^ (ONES * 0x22), word ^ (ONES * 0x5c));
            let found = (quotes.wrapping_sub(ONES) | slashes.wrapping_sub(ONES)) & !word & (ONES * 0x80);
            if found != 0 {
                self.at += found.trailing_zeros() as usize / 8;
                return self.byte() == b'"';
            }
            self.at += 8;
        }
        self.at += self.rest().iter().take_while(|byte| !matches!(byte, b'"' | b'\\')).count();
        self.byte() == b'"'
    }

    /// Decodes the rest of a string onto `out`, and returns the place after its closing quote.
    pub fn decode_string(mut self, out: &mut Vec<u8>) -> Result<usize, Stop> {
        loop {
            let start = self.at;
            let closed = self.pass_plain_text();
            out.extend_from_slice(&self.text[start..self.at]);
            if closed {
                return Ok(self.at + 1);
            }
            let point = self.escape()?;
            push_code_point(out, point);
        }
    }

    fn escape(&mut self) -> Result<u32, Stop> {
        let byte = match *self.rest().get(1).ok_or(Stop::End)? {
            b'u' => return self.unicode_escape(),
            byte @ (b'"' | b'\\' | b'/') => byte,
            b'b' => 8,
            b'f' => 12,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            _ => return Err(self.fault("this is not an escape of JSON; a backslash itself is written \\\\")),
        };
        self.at += 2;
        Ok(byte.into())
    }

    fn unicode_escape(&mut self) -> Result<u32, Stop> {
        let high = self.code_unit()?;
        self.at += 6;
        if (0xd800..0xdc00).contains(&high)
            && self.rest().starts_with(b"\\u")
            && let low @ 0xdc00..0xe000 = self.code_unit()?
        {
            self.at += 6;
            return Ok(0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00));
        }
        Ok(high)
    }

    fn code_unit(self) -> Result<u32, Stop> {
        (2..6).try_fold(0, |unit, index| {
            let digit = char::from(*self.rest().get(index).ok_or(Stop::End)?).to_digit(16);
            Ok(unit << 4 | digit.ok_or(self.fault("\\u needs four hexadecimal digits"))?)
        })
    }

    #[inline(always)]
    fn digits(&mut self) -> Result<(), Stop> {
        let start = self.at;
        while self.byte().is_ascii_digit() {
            self.at += 1;
        }
        if self.at > start { Ok(()) } else { Err(self.fault("this number needs a digit here")) }
    }

    /// Passes a number, `null`, `true` or `false`.
    #[inline(always)]
    pub fn number_or_word(&mut self) -> Result<Tag, Stop> {
        let start = *self;
        self.eat(b'-');
        if !self.byte().is_ascii_digit() {
            let (word, tag) = start.word()?;
            self.at = start.at + word.len();
            return Ok(tag);
        }
        if !self.eat(b'0') {
            self.digits()?;
        } else if self.byte().is_ascii_digit() {
            return Err(start.fault("a number cannot begin with 0; if this is text, put it in double quotes"));
        }
        let mut tag = Tag::Int;
        if self.eat(b'.') {
            self.digits()?;
            tag = Tag::Float;
        }
        if self.byte() | 0x20 == b'e' {
            self.at += 1;
            self.at += usize::from(matches!(self.byte(), b'+' | b'-'));
            self.digits()?;
            tag = Tag::Float;
        }
        Ok(tag)
    }

    #[inline(always)]
    fn word(self) -> Result<(&'static [u8], Tag), Stop> {
        WORDS.into_iter().find(|(word, _)| self.rest().starts_with(word)).ok_or_else(|| self.no_value())
    }

    #[cold]
    fn no_value(self) -> Stop {
        let rest = self.rest();
        let starts_with_any = |words: &[&str]| words.iter().any(|word| rest.starts_with(word.as_bytes()));
        if WORDS.iter().any(|(word, _)| word.starts_with(rest)) {
            Stop::End
        } else if starts_with_any(&["True", "False", "None", "nan", "inf"]) {
            self.fault("this is a Python repr; JSON writes true, false, null, NaN and Infinity")
        } else {
            self.unexpected("expected a value")
        }
    }

    /// A fault that names the cause, where what stands here is a common slip, and otherwise says `expected`.
    #[cold]
    pub fn unexpected(self, expected: &'static str) -> Stop {
        self.fault(match self.rest() {
            [b'\'', ..] => "JSON needs double quotes; single ones suggest a Python repr or JavaScript",
            [0xe2, 0x80, 0x98..=0x9e, ..] => "JSON needs straight double quotes, and these are typographic ones",
            [0xc2, 0xa0, ..] | [0xe2, 0x80, 0x80..=0x8f, ..] => "this is a no-break or invisible space; delete it",
            [0x1b, b'[', ..] => "this is a terminal colour code; write the file again with colour switched off",
            [b'<', b'<', b'<', b'<', ..] => "this is the marker of a merge conflict; resolve it first",
            [b'#', ..] => "a comment begins with // or /*",
            [0, ..] => "this is a zero byte: the file is damaged or mixes encodings",
            _ => expected,
        })
    }
}
