//! Plain values as the probe's messages write them. docs/probe.md has the forms.

use std::io::Write;

use crate::python::Plain;

const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";
const MOST_DIGITS: usize = 20;
/// `00` to `99`.
const DIGIT_PAIRS: [[u8; 2]; 100] = {
    let mut pairs = [[0; 2]; 100];
    let mut number = 0;
    while number < pairs.len() {
        pairs[number] = [b'0' + number as u8 / 10, b'0' + number as u8 % 10];
        number += 1;
    }
    pairs
};

#[inline]
pub fn write_plain(out: &mut Vec<u8>, value: &Plain) {
    match *value {
        Plain::None => out.extend(b"null"),
        Plain::Bool(true) => out.extend(b"true"),
        Plain::Bool(false) => out.extend(b"false"),
        Plain::Int(number) => write_integer(out, number),
        Plain::Float(number) if number.is_nan() => out.extend(br#"{"float":"nan"}"#),
        Plain::Float(f64::INFINITY) => out.extend(br#"{"float":"inf"}"#),
        Plain::Float(f64::NEG_INFINITY) => out.extend(br#"{"float":"-inf"}"#),
        // This form always has a point or an exponent, and reads back as the same number. Writing to memory cannot fail.
        Plain::Float(number) => drop(write!(out, "{number:?}")),
        Plain::Str(ref text) => write_string(out, text),
        Plain::Bytes(bytes) => {
            out.extend(br#"{"bytes":""#);
            out.extend(bytes.iter().flat_map(|&byte| hex(byte)));
            out.extend(br#""}"#);
        }
    }
}

#[inline]
pub fn write_integer(out: &mut Vec<u8>, number: i64) {
    if number < 0 {
        out.push(b'-');
    }
    let mut rest = number.unsigned_abs();
    let length = rest.checked_ilog10().map_or(1, |power| power as usize + 1);
    // Copying a fixed length and cutting it back is quicker than a call to copy a few bytes.
    let start = out.len();
    out.extend_from_slice(&[0; MOST_DIGITS]);
    out.truncate(start + length);
    let (first, pairs) = out[start..].as_rchunks_mut::<2>();
    for pair in pairs.iter_mut().rev() {
        *pair = DIGIT_PAIRS[(rest % 100) as usize];
        rest /= 100;
    }
    if let [digit] = first {
        *digit = b'0' + rest as u8;
    }
}

fn hex(byte: u8) -> [u8; 2] {
    [HEX_DIGITS[usize::from(byte >> 4)], HEX_DIGITS[usize::from(byte & 15)]]
}

fn write_string(out: &mut Vec<u8>, mut text: &[u8]) {
    out.push(b'"');
    while let Some(at) = text.iter().position(|&byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        out.extend_from_slice(&text[..at]);
        out.extend(b"\\u00");
        out.extend(hex(text[at]));
        text = &text[at + 1..];
    }
    out.extend_from_slice(text);
    out.push(b'"');
}
