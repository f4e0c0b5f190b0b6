//! What a scalar means in the core schema of YAML 1.2.

use std::borrow::Cow;

use crate::graph::Tag;

/// The tag and the text that the graph stores for a scalar without quotes. None if it is a string.
pub fn resolve_plain(text: &str) -> Option<(Tag, Cow<'_, str>)> {
    let word = |tag: Tag, stored: &'static str| Some((tag, Cow::Borrowed(stored)));
    match text {
        "" | "~" | "null" | "Null" | "NULL" => word(Tag::None, ""),
        "true" | "True" | "TRUE" => word(Tag::True, ""),
        "false" | "False" | "FALSE" => word(Tag::False, ""),
        ".nan" | ".NaN" | ".NAN" => word(Tag::Float, "NaN"),
        ".inf" | ".Inf" | ".INF" | "+.inf" | "+.Inf" | "+.INF" => word(Tag::Float, "Infinity"),
        "-.inf" | "-.Inf" | "-.INF" => word(Tag::Float, "-Infinity"),
        _ if text.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first)) => number(text),
        _ => None,
    }
}

/// The graph stores numbers as JSON spells them, so `+1`, `007`, `.5` and `0x1F` are respelled.
fn number(text: &str) -> Option<(Tag, Cow<'_, str>)> {
    for (prefix, radix) in [("0x", 16), ("0o", 8)] {
        if let Some(digits) = text.strip_prefix(prefix).filter(|digits| !digits.starts_with('+')) {
            return Some((Tag::Int, u128::from_str_radix(digits, radix).ok()?.to_string().into()));
        }
    }
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa.split_at(mantissa.find('.').unwrap_or(mantissa.len()));
    let fraction_digits = fraction.get(1..).unwrap_or_default();
    let power = exponent.get(1..).map(|power| power.strip_prefix(['+', '-']).unwrap_or(power));
    let is_number = is_digits(whole)
        && is_digits(fraction_digits)
        && whole.len() + fraction_digits.len() > 0
        && power.is_none_or(|power| !power.is_empty() && is_digits(power));
    if !is_number {
        return None;
    }
    let tag = if fraction.is_empty() && exponent.is_empty() { Tag::Int } else { Tag::Float };
    let sign = if text.starts_with('-') { "-" } else { "" };
    let whole = Some(whole.trim_start_matches('0')).filter(|digits| !digits.is_empty()).unwrap_or("0");
    let fraction = if fraction == "." { ".0" } else { fraction };
    let respelled = [sign, whole, fraction, exponent].concat();
    Some((tag, if respelled == text { text.into() } else { respelled.into() }))
}

/// The same for a scalar with a tag of the core schema, given without its `!!`.
/// None if the tag is another one, or does not fit the text.
pub fn resolve_tagged<'t>(name: &str, text: &'t str) -> Option<(Tag, Cow<'t, str>)> {
    match (name, resolve_plain(text)) {
        ("str", _) => Some((Tag::Str, text.into())),
        ("float", Some((Tag::Int, digits))) => Some((Tag::Float, format!("{digits}.0").into())),
        ("null", found @ Some((Tag::None, _)))
        | ("bool", found @ Some((Tag::True | Tag::False, _)))
        | ("int", found @ Some((Tag::Int, _)))
        | ("float", found @ Some((Tag::Float, _))) => found,
        _ => None,
    }
}
