//! Plain values and names, spelled as Python spells them.

use std::fmt::Write;

const KEYWORDS: [&str; 36] = [
    "False",
    "None",
    "True",
    "__debug__",
    "and",
    "as",
    "assert",
    "async",
    "await",
    "break",
    "class",
    "continue",
    "def",
    "del",
    "elif",
    "else",
    "except",
    "finally",
    "for",
    "from",
    "global",
    "if",
    "import",
    "in",
    "is",
    "lambda",
    "nonlocal",
    "not",
    "or",
    "pass",
    "raise",
    "return",
    "try",
    "while",
    "with",
    "yield",
];

pub fn is_identifier_start(c: char) -> bool {
    c == '_' || unicode_ident::is_xid_start(c)
}

/// Whether `name` can be written bare, or after a dot, and mean itself. Python normalises names to NFKC.
pub fn is_identifier(name: &str) -> bool {
    let mut chars = name.chars();
    chars.next().is_some_and(is_identifier_start)
        && chars.all(unicode_ident::is_xid_continue)
        && !KEYWORDS.contains(&name)
        && (name.is_ascii() || (unicode_normalization::is_nfkc(name) && name.chars().all(is_printable)))
}

/// A stored name as text, if it can be written bare.
pub fn as_identifier(name: &[u8]) -> Option<&str> {
    std::str::from_utf8(name).ok().filter(|name| is_identifier(name))
}

pub fn is_dunder(name: &[u8]) -> bool {
    name.len() > 4 && name.starts_with(b"__") && name.ends_with(b"__")
}

/// The code points of a string value, lone surrogates included. Bytes that are no text give U+FFFD.
pub fn code_points(mut text: &[u8]) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let (&lead, rest) = text.split_first()?;
        let (more, bits) = match lead {
            0..0x80 => (0, lead),
            0xc2..0xe0 => (1, lead & 0x1f),
            0xe0..0xf0 => (2, lead & 0x0f),
            0xf0..0xf5 => (3, lead & 0x07),
            _ => (usize::MAX, 0),
        };
        let tail = rest.get(..more).filter(|tail| tail.iter().all(|byte| byte & 0xc0 == 0x80));
        text = &rest[tail.map_or(0, <[u8]>::len)..];
        let point =
            tail.map(|tail| tail.iter().fold(u32::from(bits), |point, byte| point << 6 | u32::from(byte & 0x3f)));
        Some(point.filter(|&point| point <= 0x10ffff).unwrap_or(0xfffd))
    })
}

/// Appends a code point to a string value; a surrogate takes its three bytes.
pub fn push_code_point(text: &mut Vec<u8>, point: u32) {
    match char::from_u32(point) {
        Some(c) => text.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        None => {
            text.extend([0xe0 | (point >> 12) as u8, 0x80 | (point >> 6 & 0x3f) as u8, 0x80 | (point & 0x3f) as u8])
        }
    }
}

/// Python's `str.isprintable`. Rust's debug escaping uses the same categories, but for a mark that starts a string.
pub fn is_printable(c: char) -> bool {
    if c.is_ascii() {
        return !c.is_ascii_control();
    }
    let mut buffer = [b'a'; 5];
    let length = 1 + c.encode_utf8(&mut buffer[1..]).len();
    std::str::from_utf8(&buffer[..length]).is_ok_and(|pair| pair.escape_debug().nth(1) == Some(c))
}

fn push_escaped(out: &mut String, point: u32) {
    let _ = match point {
        0x09 => write!(out, "\\t"),
        0x0a => write!(out, "\\n"),
        0x0d => write!(out, "\\r"),
        ..=0xff => write!(out, "\\x{point:02x}"),
        0x100..=0xffff => write!(out, "\\u{point:04x}"),
        _ => write!(out, "\\U{point:08x}"),
    };
}

fn push_quoted(out: &mut String, text: &[u8], points: impl Iterator<Item = u32>, shown: fn(char) -> bool) {
    let quote = if text.contains(&b'\'') && !text.contains(&b'"') { '"' } else { '\'' };
    out.push(quote);
    for point in points {
        match char::from_u32(point) {
            Some(c) if c == quote || c == '\\' => out.extend(['\\', c]),
            Some(c) if shown(c) => out.push(c),
            _ => push_escaped(out, point),
        }
    }
    out.push(quote);
}

pub fn push_str_repr(out: &mut String, text: &[u8]) {
    push_quoted(out, text, code_points(text), is_printable);
}

pub fn push_bytes_repr(out: &mut String, bytes: &[u8]) {
    out.push('b');
    push_quoted(out, bytes, bytes.iter().map(|&byte| byte.into()), |c| c.is_ascii() && !c.is_ascii_control());
}

pub fn str_repr(text: impl AsRef<[u8]>) -> String {
    let mut out = String::new();
    push_str_repr(&mut out, text.as_ref());
    out
}

/// One line of text that is safe to show: whatever is not printable, line breaks included, is written as an escape.
pub fn printable(text: impl AsRef<[u8]>) -> String {
    let mut out = String::new();
    for point in code_points(text.as_ref()) {
        match char::from_u32(point) {
            Some(c) if is_printable(c) => out.push(c),
            _ => push_escaped(&mut out, point),
        }
    }
    out
}

/// The number that the text of a float value stands for.
pub fn parse_float(text: &[u8]) -> f64 {
    std::str::from_utf8(text).ok().and_then(|text| text.parse().ok()).unwrap_or(f64::NAN)
}

pub fn float_repr(number: f64) -> String {
    if number.is_nan() {
        return "nan".to_owned();
    }
    let scientific = format!("{number:e}");
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return scientific };
    match exponent.parse::<i32>().unwrap_or(0) {
        -4..16 if number.fract() == 0.0 => format!("{number}.0"),
        -4..16 => format!("{number}"),
        exponent => format!("{mantissa}e{exponent:+03}"),
    }
}

/// The text under which the graph stores a float.
pub fn float_text(number: f64) -> String {
    match number {
        f64::INFINITY => "Infinity".to_owned(),
        f64::NEG_INFINITY => "-Infinity".to_owned(),
        _ if number.is_nan() => "NaN".to_owned(),
        _ => float_repr(number),
    }
}
