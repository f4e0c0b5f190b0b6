//! Python's repr of the standard library's values, worked out from what jsonpickle writes of them.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::graph::python_text::{float_repr, parse_float, str_repr};
use crate::graph::{Graph, Kind, ObjectId, Tag, Value};
use crate::load::tree::Json;

/// Labels take in the labels of their arguments, which may be shared, so each is bounded.
const LONGEST_ARGUMENT: usize = 1000;

const BASE85_DIGITS: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";

/// Old releases break the text into lines.
pub fn base64(text: &[u8]) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(text.iter().copied().filter(|&byte| byte != b'\n').collect::<Vec<_>>()).ok()
}

pub fn base85(text: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for group in text.chunks(5) {
        let mut digits = group.iter().chain(std::iter::repeat(&b'~')).take(5);
        let word = digits.try_fold(0u32, |word, &digit| {
            word.checked_mul(85)?.checked_add(memchr::memchr(digit, BASE85_DIGITS)? as u32)
        })?;
        bytes.extend_from_slice(&word.to_be_bytes()[..group.len() - 1]);
    }
    Some(bytes)
}

/// The repr of a plain value, or of an object with a label.
pub fn argument(graph: &Graph, value: Value) -> Option<String> {
    let length = match value.as_object() {
        Some(id) => Some(graph.detail(id)?.label.len()).filter(|&length| length > 0)?,
        None => graph.text(value).len(),
    };
    (length <= LONGEST_ARGUMENT).then(|| graph.repr(value))
}

/// A date, time or datetime, from the bytes that it pickles to.
pub fn moment(class: &str, packed: &[u8], zone: Option<String>) -> Option<String> {
    let date =
        |bytes: &[u8]| format!("{}, {}, {}", u16::from_be_bytes([bytes[0], bytes[1]]), bytes[2] & 0x7f, bytes[3]);
    let time = |bytes: &[u8]| {
        let start = format!("{}, {}", bytes[0] & 0x7f, bytes[1]);
        match (bytes[2], u32::from_be_bytes([0, bytes[3], bytes[4], bytes[5]])) {
            (0, 0) => start,
            (second, 0) => format!("{start}, {second}"),
            (second, microsecond) => format!("{start}, {second}, {microsecond}"),
        }
    };
    let fold = |byte: u8| if byte & 0x80 == 0 { "" } else { ", fold=1" };
    let zone = zone.map_or(String::new(), |zone| format!(", tzinfo={zone}"));
    Some(match (class, packed.len()) {
        ("datetime.date", 4) => format!("{class}({})", date(packed)),
        ("datetime.time", 6) => format!("{class}({}{zone}{})", time(packed), fold(packed[0])),
        ("datetime.datetime", 10) => {
            format!("{class}({}, {}{}{zone})", date(packed), time(&packed[4..]), fold(packed[2]))
        }
        _ => return None,
    })
}

/// The value that a callable of the standard library makes of these arguments.
pub fn call(graph: &Graph, callable: &str, arguments: &[Value]) -> Option<String> {
    let shown = arguments.iter().map(|&value| argument(graph, value)).collect::<Option<Vec<_>>>()?;
    let shown: Vec<&str> = shown.iter().map(String::as_str).collect();
    let (module, name) = callable.rsplit_once('.')?;
    Some(match (callable, &shown[..]) {
        ("datetime.timedelta", ["0", "0", "0"]) => format!("{callable}(0)"),
        ("datetime.timedelta", [_, _, _]) => {
            let fields = ["days", "seconds", "microseconds"].iter().zip(&shown).filter(|(_, amount)| **amount != "0");
            format!(
                "{callable}({})",
                fields.map(|(unit, amount)| format!("{unit}={amount}")).collect::<Vec<_>>().join(", ")
            )
        }
        ("datetime.timezone", ["datetime.timedelta(0)"]) => "datetime.timezone.utc".to_owned(),
        ("datetime.timezone", _) => format!("{callable}({})", shown.join(", ")),
        ("zoneinfo.ZoneInfo._unpickle", [key, _]) => format!("zoneinfo.ZoneInfo(key={key})"),
        ("fractions.Fraction", [_]) => {
            let text = graph.text_lossy(arguments[0]);
            let (numerator, denominator) = text.split_once('/').unwrap_or((&text, "1"));
            format!("Fraction({}, {})", numerator.parse::<i128>().ok()?, denominator.parse::<i128>().ok()?)
        }
        ("builtins.range", [start, stop, "1"]) => format!("range({start}, {stop})"),
        ("builtins.range" | "builtins.slice" | "decimal.Decimal" | "fractions.Fraction", _) => {
            format!("{name}({})", shown.join(", "))
        }
        _ if module.starts_with("pathlib") && name.ends_with("Path") => format!("{name}({})", path(graph, arguments)?),
        _ => return None,
    })
}

fn path(graph: &Graph, parts: &[Value]) -> Option<String> {
    let mut joined = Vec::new();
    for &part in parts {
        joined.extend(joined.last().is_some_and(|&last| last != b'/').then_some(b'/'));
        joined.extend_from_slice(graph.string(part)?);
        if joined.ends_with(b":\\") {
            joined.splice(joined.len() - 1.., *b"/");
        }
    }
    Some(str_repr(if joined.is_empty() { b"." } else { &joined[..] }))
}

pub fn uuid(hex: &[u8]) -> Option<String> {
    let hex =
        std::str::from_utf8(hex).ok().filter(|hex| hex.len() == 32 && hex.bytes().all(|c| c.is_ascii_hexdigit()))?;
    Some(format!("UUID('{}-{}-{}-{}-{}')", &hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]))
}

pub fn complex(graph: &Graph, parts: &[Value]) -> Option<String> {
    let number = |value: Value| matches!(value.tag(), Tag::Int | Tag::Float).then(|| parse_float(graph.text(value)));
    let &[real, imaginary] = parts else { return None };
    Some(complex_text(number(real)?, number(imaginary)?))
}

pub fn complex_text(real: f64, imaginary: f64) -> String {
    let [real, imaginary] = [real, imaginary].map(|part| {
        let text = float_repr(part);
        text.strip_suffix(".0").unwrap_or(&text).to_owned()
    });
    if real == "0" {
        return format!("{imaginary}j");
    }
    format!("({real}{}{imaginary}j)", if imaginary.starts_with('-') { "" } else { "+" })
}

/// A scalar or dtype of numpy, or a Timestamp, Period or Interval of pandas, as their handlers write them.
/// `resolve` gives what a value of the file has become.
pub fn handled_value(graph: &Graph, id: ObjectId, class: &str, resolve: impl Fn(Value) -> Value) -> Option<String> {
    let (library, _) = class.split_once('.')?;
    let (_, name) = class.rsplit_once('.')?;
    let shown = |holder, key| argument(graph, resolve(graph.member(holder, key)?));
    let meta = || graph.of_kind(graph.member(id, "meta")?, Kind::Dict);
    Some(match (library, name, graph.items(id).len()) {
        ("numpy", _, 2) => format!("dtype({})", shown(id, "dtype")?),
        ("numpy", _, 3) => {
            let dtype = graph.text_lossy(graph.member(id, "dtype")?);
            match dtype.strip_suffix(']').and_then(|dtype| dtype.split_once("64[")) {
                Some((_, unit)) => format!("np.{name}({}, {})", shown(id, "value")?, str_repr(unit)),
                None => format!("np.{name}({})", shown(id, "value")?),
            }
        }
        ("pandas", "Timestamp", _) => format!("Timestamp({})", shown(meta()?, "isoformat")?.replacen('T', " ", 1)),
        ("pandas", "Period", _) => format!("Period({}, {})", shown(meta()?, "start_time")?, shown(meta()?, "freqstr")?),
        ("pandas", "Interval", _) => {
            let [left, right, closed] = ["left", "right", "closed"].map(|key| shown(meta()?, key));
            format!("Interval({}, {}, closed={})", left?, right?, closed?)
        }
        _ => return None,
    })
}
