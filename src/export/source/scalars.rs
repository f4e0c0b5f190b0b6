//! Spells plain values for JSON and for YAML.

use std::fmt::Write;

use super::house_style::HouseStyle;
use crate::export::json::bare_text;
use crate::graph::python_text::code_points;
use crate::graph::{Graph, Tag, Value};
use crate::load::yaml::resolve_plain;

/// Words that YAML 1.1, which many programs still read, takes for booleans or merges.
const OLD_KEYWORDS: [&str; 8] = ["y", "n", "yes", "no", "on", "off", "<<", "="];

/// How a string is quoted. JSON knows only `Double`.
#[derive(Clone, Copy, PartialEq)]
pub enum Quoting {
    /// Without quotes where that is safe.
    Bare,
    Single,
    Double,
}

impl Quoting {
    /// That of the scalar which a text is.
    pub fn of(written: &[u8]) -> Quoting {
        match written.first() {
            Some(b'"') => Quoting::Double,
            Some(b'\'') => Quoting::Single,
            _ => Quoting::Bare,
        }
    }
}

/// None for a value that the format has no form for.
pub fn spell(graph: &Graph, value: Value, style: &HouseStyle, quoting: Quoting) -> Option<Vec<u8>> {
    match (value.tag(), bare_text(graph, value)) {
        (Tag::Str, _) => Some(spell_string(graph.text(value), style, quoting)),
        (_, Some(b"NaN")) if style.is_yaml => Some(b".nan".to_vec()),
        (_, Some(b"Infinity")) if style.is_yaml => Some(b".inf".to_vec()),
        (_, Some(b"-Infinity")) if style.is_yaml => Some(b"-.inf".to_vec()),
        (_, bare) => bare.map(<[u8]>::to_vec),
    }
}

pub fn spell_string(text: &[u8], style: &HouseStyle, quoting: Quoting) -> Vec<u8> {
    let unescaped =
        std::str::from_utf8(text).ok().filter(|text| style.is_yaml && text.chars().all(|c| style.allows(c)));
    match (unescaped, quoting) {
        (Some(text), Quoting::Bare) if is_safe_without_quotes(text) => text.into(),
        (Some(text), Quoting::Single) => format!("'{}'", text.replace('\'', "''")).into(),
        _ => double_quoted(text, style).into(),
    }
}

/// Errs on the side of quotes, so that the text is a string in any place and to a reader of any version.
fn is_safe_without_quotes(text: &str) -> bool {
    let is_date_or_time = text.starts_with(|c: char| c.is_ascii_digit()) && !text.contains(char::is_alphabetic);
    let is_timestamp = text.get(..5).is_some_and(|start| start.ends_with('-') && start[..4].parse::<u16>().is_ok());
    text.starts_with(|first: char| first.is_alphanumeric() || "_$/(".contains(first))
        && !text.ends_with([' ', ':'])
        && !text.contains(['[', ']', '{', '}', ','])
        && !text.contains(": ")
        && !text.contains(" #")
        && !is_date_or_time
        && !is_timestamp
        && !text.starts_with("0x")
        && !text.starts_with("0b")
        && resolve_plain(text).is_none()
        && !OLD_KEYWORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn double_quoted(text: &[u8], style: &HouseStyle) -> String {
    let mut quoted = String::from('"');
    for point in code_points(text) {
        match char::from_u32(point) {
            Some(special @ ('"' | '\\')) => quoted.extend(['\\', special]),
            Some('\n') => quoted.push_str("\\n"),
            Some('\r') => quoted.push_str("\\r"),
            Some('\t') => quoted.push_str("\\t"),
            Some(character) if style.allows(character) => quoted.push(character),
            _ => {
                let _ = match point.checked_sub(0x10000) {
                    None => write!(quoted, "\\u{point:04x}"),
                    Some(_) if style.is_yaml => write!(quoted, "\\U{point:08x}"),
                    Some(beyond) => {
                        write!(quoted, "\\u{:04x}\\u{:04x}", 0xd800 + (beyond >> 10), 0xdc00 + (beyond & 0x3ff))
                    }
                };
            }
        }
    }
    quoted + "\""
}

/// A string of several lines as a YAML literal block, whose lines begin with `indent`. None if it cannot be one.
pub fn literal_block(text: &[u8], style: &HouseStyle, indent: &[u8]) -> Option<Vec<u8>> {
    let text = std::str::from_utf8(text).ok().filter(|text| text.contains('\n'))?;
    let content = text.strip_suffix('\n').unwrap_or(text);
    let is_printable = content.chars().all(|c| c == '\n' || style.allows(c));
    if !is_printable || content.trim_ascii() != content || content.is_empty() {
        return None;
    }
    let mut block = if content.len() < text.len() { b"|".to_vec() } else { b"|-".to_vec() };
    for line in content.split('\n') {
        block.extend([style.line_end, if line.is_empty() { b"" } else { indent }, line.as_bytes()].concat());
    }
    Some(block)
}
