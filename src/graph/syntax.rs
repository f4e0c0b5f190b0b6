//! The little Python that Rust reads itself: paths, literals, and the statements that it applies without the probe.

use unicode_normalization::UnicodeNormalization;

use super::python_text::{float_text, is_identifier, is_identifier_start, push_code_point};
use super::value::Tag;

/// Brackets may nest this deep, which bounds the recursion over an expression. A path's own length is not limited.
const MAX_NESTING: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A plain value, with its text as the graph stores it.
    Plain(Tag, Vec<u8>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    Chain(Head, Vec<Trailer>),
    /// `name=value`, among the arguments of a call.
    Keyword(String, Box<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    Name(String),
    /// `[*x]`
    Unpacked(Box<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Trailer {
    Attr(String),
    Index(Expr),
    Call(Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    Assign(Expr, Expr),
    Delete(Expr),
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("expected {expected} at column {column}")]
pub struct SyntaxError {
    expected: &'static str,
    column: usize,
}

type Parsed<T> = Result<T, SyntaxError>;

pub fn parse_expression(text: &str) -> Parsed<Expr> {
    let mut parser = Parser { text: text.trim(), at: 0, nesting: 0 };
    let expression = parser.expression()?;
    parser.end(expression)
}

/// None for anything but one assignment or `del`. Python may well understand it.
pub fn parse_statement(text: &str) -> Option<Statement> {
    let mut parser = Parser { text: text.trim(), at: 0, nesting: 0 };
    let statement = if parser.eat("del ") {
        Statement::Delete(parser.expression().ok()?)
    } else {
        let target = parser.expression().ok()?;
        parser.expect("=").ok()?;
        Statement::Assign(target, parser.expression().ok()?)
    };
    parser.end(statement).ok()
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn fail<T>(&self, expected: &'static str) -> Parsed<T> {
        Err(SyntaxError { expected, column: self.text[..self.at].chars().count() + 1 })
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !accept(c)).unwrap_or(rest.len())];
        self.at += taken.len();
        taken
    }

    fn skip_blanks(&mut self) {
        self.take_while(|c| c == ' ' || c == '\t');
    }

    fn eat(&mut self, token: &str) -> bool {
        self.skip_blanks();
        let found = self.rest().starts_with(token);
        self.at += if found { token.len() } else { 0 };
        found
    }

    fn expect(&mut self, token: &'static str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { self.fail(token) }
    }

    fn end<T>(&mut self, parsed: T) -> Parsed<T> {
        self.skip_blanks();
        if self.rest().is_empty() { Ok(parsed) } else { self.fail("a dot, a bracket or the end") }
    }

    fn expression(&mut self) -> Parsed<Expr> {
        if self.nesting == MAX_NESTING {
            return self.fail("fewer nested brackets");
        }
        self.nesting += 1;
        let expression = self.operand();
        self.nesting -= 1;
        expression
    }

    fn operand(&mut self) -> Parsed<Expr> {
        if self.eat("[*") {
            let inner = self.expression()?;
            self.expect("]")?;
            return self.chain(Head::Unpacked(Box::new(inner)));
        } else if self.eat("[") {
            return Ok(Expr::List(self.separated("]", Self::expression)?.0));
        } else if self.eat("(") {
            return self.expression_or_tuple(")");
        } else if self.eat("{") {
            return Ok(Expr::Dict(self.separated("}", Self::entry)?.0));
        }
        match self.rest().as_bytes() {
            [b'\'' | b'"', ..] => self.string(Tag::Str),
            [b'b', b'\'' | b'"', ..] => {
                self.at += 1;
                self.string(Tag::Bytes)
            }
            [b'-' | b'0'..=b'9', ..] => self.number(),
            _ => {
                let word = self.rest().split(|c| !unicode_ident::is_xid_continue(c)).next().unwrap_or("");
                let constants = [("None", Tag::None), ("True", Tag::True), ("False", Tag::False)];
                if let Some((_, tag)) = constants.into_iter().find(|(name, _)| *name == word) {
                    self.at += word.len();
                    return Ok(Expr::Plain(tag, Vec::new()));
                }
                let name = self.name()?;
                self.chain(Head::Name(name))
            }
        }
    }

    fn argument(&mut self) -> Parsed<Expr> {
        match self.expression()? {
            Expr::Chain(Head::Name(name), trailers) if trailers.is_empty() && self.eat("=") => {
                Ok(Expr::Keyword(name, Box::new(self.expression()?)))
            }
            positional => Ok(positional),
        }
    }

    fn entry(&mut self) -> Parsed<(Expr, Expr)> {
        let key = self.expression()?;
        self.expect(":")?;
        Ok((key, self.expression()?))
    }

    /// Elements up to `closer`, and whether there was any comma.
    fn separated<T>(&mut self, closer: &'static str, element: fn(&mut Self) -> Parsed<T>) -> Parsed<(Vec<T>, bool)> {
        let (mut elements, mut comma) = (Vec::new(), false);
        while !self.eat(closer) {
            elements.push(element(self)?);
            if !self.eat(",") {
                self.expect(closer)?;
                break;
            }
            comma = true;
        }
        Ok((elements, comma))
    }

    fn expression_or_tuple(&mut self, closer: &'static str) -> Parsed<Expr> {
        match self.separated(closer, Self::expression)? {
            (elements, _) if elements.is_empty() && closer == "]" => self.fail("a key or an index"),
            (mut elements, false) if elements.len() == 1 => Ok(elements.remove(0)),
            (elements, _) => Ok(Expr::Tuple(elements)),
        }
    }

    fn name(&mut self) -> Parsed<String> {
        self.skip_blanks();
        let start = self.at;
        if self.rest().starts_with(is_identifier_start) {
            let name: String = self.take_while(unicode_ident::is_xid_continue).nfkc().collect();
            if is_identifier(&name) {
                return Ok(name);
            }
        }
        self.at = start;
        self.fail("a name")
    }

    fn chain(&mut self, head: Head) -> Parsed<Expr> {
        let mut trailers = Vec::new();
        loop {
            trailers.push(if self.eat(".") {
                Trailer::Attr(self.name()?)
            } else if self.eat("[") {
                Trailer::Index(self.expression_or_tuple("]")?)
            } else if self.eat("(") {
                Trailer::Call(self.separated(")", Self::argument)?.0)
            } else {
                return Ok(Expr::Chain(head, trailers));
            });
        }
    }

    fn number(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let digits = |parser: &mut Self| parser.take_while(|c| c.is_ascii_digit());
        self.at += usize::from(self.rest().starts_with('-'));
        let whole = digits(self);
        let integer_end = self.at;
        if self.rest().starts_with('.') {
            self.at += 1;
            digits(self);
        }
        if self.rest().starts_with(['e', 'E']) {
            self.at += 1;
            self.at += usize::from(self.rest().starts_with(['+', '-']));
            digits(self);
        }
        let text = &self.text[start..self.at];
        match text.parse::<f64>() {
            Ok(number) if self.at > integer_end => Ok(Expr::Plain(Tag::Float, float_text(number).into_bytes())),
            Ok(_) if whole == "0" => Ok(Expr::Plain(Tag::Int, b"0".to_vec())),
            Ok(_) if !whole.starts_with('0') => Ok(Expr::Plain(Tag::Int, text.as_bytes().to_vec())),
            _ => self.fail("a number"),
        }
    }

    fn next_char(&mut self) -> Parsed<char> {
        match self.rest().chars().next() {
            Some('\n' | '\r' | '\0') | None => self.fail("a closing quote"),
            Some(c) => {
                self.at += c.len_utf8();
                Ok(c)
            }
        }
    }

    fn string(&mut self, tag: Tag) -> Parsed<Expr> {
        let (quote, mut text) = (self.next_char()?, Vec::new());
        loop {
            let point = match self.next_char()? {
                c if c == quote => return Ok(Expr::Plain(tag, text)),
                '\\' => self.escape(tag)?,
                c if tag == Tag::Bytes && !c.is_ascii() => return self.fail("ASCII in a bytes literal"),
                c => c.into(),
            };
            if tag == Tag::Bytes { text.push(point as u8) } else { push_code_point(&mut text, point) }
        }
    }

    fn escape(&mut self, tag: Tag) -> Parsed<u32> {
        let length = match self.next_char()? {
            c @ ('\\' | '\'' | '"') => return Ok(c.into()),
            'n' => return Ok(0x0a),
            'r' => return Ok(0x0d),
            't' => return Ok(0x09),
            'x' => 2,
            'u' if tag == Tag::Str => 4,
            'U' if tag == Tag::Str => 8,
            _ => return self.fail(r"one of the escapes \\ \' \n \r \t \x \u \U"),
        };
        let digits = self.rest().get(..length).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        match digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()) {
            Some(point @ ..=0x10ffff) => {
                self.at += length;
                Ok(point)
            }
            _ => self.fail("the hex digits of a code point"),
        }
    }
}
