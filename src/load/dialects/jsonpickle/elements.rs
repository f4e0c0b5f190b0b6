//! Reads one element of a numpy array from its bytes.

use super::labels::complex_text;
use crate::graph::python_text::{float_text, push_code_point};
use crate::graph::{Graph, Tag, Value};

#[derive(Clone, Copy)]
enum Family {
    Bool,
    Signed,
    Unsigned,
    Float,
    Complex,
    Str,
    Bytes,
    /// Ticks since 1970, each of this many decimal places of a second.
    Instant(u32),
    /// Days since 1970.
    Day,
    /// A count of some other unit of time, which the dtype names.
    Ticks,
}

pub struct ElementType {
    family: Family,
    /// In bytes, and never 0.
    pub size: usize,
    is_big_endian: bool,
}

impl ElementType {
    /// None for records, and for numbers wider than Python's.
    pub fn named(dtype: &[u8], is_big_endian: bool) -> Option<ElementType> {
        let name = std::str::from_utf8(dtype).ok()?.trim_start_matches(['<', '>', '|', '=']);
        let (name, unit) = name.split_once('[').unwrap_or((name, ""));
        let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
        let (family, size) = match (letters, digits.parse::<usize>().unwrap_or(0)) {
            ("bool", _) => (Family::Bool, 1),
            ("int", bits @ (8 | 16 | 32 | 64)) => (Family::Signed, bits / 8),
            ("uint", bits @ (8 | 16 | 32 | 64)) => (Family::Unsigned, bits / 8),
            ("float", bits @ (16 | 32 | 64)) => (Family::Float, bits / 8),
            ("complex", bits @ (64 | 128)) => (Family::Complex, bits / 8),
            ("U", characters @ 1..) => (Family::Str, characters.checked_mul(4)?),
            ("S", bytes @ 1..) => (Family::Bytes, bytes),
            ("datetime", 64) => match unit {
                "D]" => (Family::Day, 8),
                "s]" => (Family::Instant(0), 8),
                "ms]" => (Family::Instant(3), 8),
                "us]" => (Family::Instant(6), 8),
                "ns]" => (Family::Instant(9), 8),
                _ => (Family::Ticks, 8),
            },
            ("timedelta", 64) => (Family::Ticks, 8),
            _ => return None,
        };
        Some(ElementType { family, size, is_big_endian })
    }

    /// None for a character that cannot be.
    pub fn read(&self, graph: &mut Graph, bytes: &[u8]) -> Option<Value> {
        let (tag, text) = match self.family {
            Family::Bool => return Some(Value::bool(bytes[0] != 0)),
            Family::Signed => (Tag::Int, self.signed(bytes).to_string()),
            Family::Unsigned => (Tag::Int, self.unsigned(bytes).to_string()),
            Family::Float => (Tag::Float, float_text(self.float(bytes))),
            Family::Complex => {
                let (real, imaginary) = bytes.split_at(bytes.len() / 2);
                (Tag::Complex, complex_text(self.float(real), self.float(imaginary)))
            }
            Family::Str => {
                let mut text = Vec::new();
                for point in bytes.chunks(4).map(|character| self.unsigned(character) as u32) {
                    push_code_point(&mut text, Some(point).filter(|&point| point <= char::MAX.into())?);
                }
                return Some(graph.add_text(Tag::Str, without_padding(&text)));
            }
            Family::Bytes => return Some(graph.add_text(Tag::Bytes, without_padding(bytes))),
            // This is numpy's NaT, which `tolist` gives as None.
            _ if self.signed(bytes) == i64::MIN => return Some(Value::NONE),
            Family::Ticks => (Tag::Int, self.signed(bytes).to_string()),
            Family::Day => (Tag::Str, date_text(self.signed(bytes))),
            Family::Instant(places) => (Tag::Str, instant_text(self.signed(bytes), places)),
        };
        Some(graph.add_text(tag, text.as_bytes()))
    }

    fn unsigned(&self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    fn signed(&self, bytes: &[u8]) -> i64 {
        let unused = 64 - 8 * bytes.len();
        (self.unsigned(bytes) << unused) as i64 >> unused
    }

    fn float(&self, bytes: &[u8]) -> f64 {
        let bits = self.unsigned(bytes);
        match bytes.len() {
            8 => f64::from_bits(bits),
            4 => f32::from_bits(bits as u32).into(),
            _ => half_float(bits as u16),
        }
    }
}

fn without_padding(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

/// One bit of sign, five of exponent and ten of fraction.
fn half_float(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-24),
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        exponent => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// ISO 8601, as numpy prints it.
fn instant_text(ticks: i64, places: u32) -> String {
    let per_second = 10i64.pow(places);
    let seconds = ticks.div_euclid(per_second);
    let time = seconds.rem_euclid(86_400);
    let date = date_text(seconds.div_euclid(86_400));
    let whole = format!("{date}T{:02}:{:02}:{:02}", time / 3600, time / 60 % 60, time % 60);
    match places as usize {
        0 => whole,
        width => format!("{whole}.{:0width$}", ticks.rem_euclid(per_second)),
    }
}

fn date_text(days_since_1970: i64) -> String {
    const DAYS_IN_400_YEARS: i64 = 146_097;
    let is_leap = |year: i64| year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let leap_years_before = |year: i64| (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    let start_of = |year: i64| (year - 1970) * 365 + leap_years_before(year) - leap_years_before(1970);
    // The calendar repeats every 400 years, so the date is found within 1970 to 2369 and then moved.
    let mut day = days_since_1970.rem_euclid(DAYS_IN_400_YEARS);
    let mut year = 1970 + day / 365;
    if start_of(year) > day {
        year -= 1;
    }
    day -= start_of(year);
    let mut month = 1;
    for length in [31, if is_leap(year) { 29 } else { 28 }, 31, 30, 31, 30, 31, 31, 30, 31, 30] {
        if day < length {
            break;
        }
        day -= length;
        month += 1;
    }
    format!("{:04}-{month:02}-{:02}", year + 400 * days_since_1970.div_euclid(DAYS_IN_400_YEARS), day + 1)
}
