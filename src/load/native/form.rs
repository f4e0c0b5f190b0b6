//! What one JSON object of our format stands for, going by its `$` keys.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::fault::{Checked, Fault, record};
use crate::graph::python_text::{code_points, push_code_point};
use crate::graph::{Graph, Kind, ObjectId, Slot, Tag, Value};
use crate::load::cursor::Cursor;
use crate::load::error::quoted;
use crate::load::tree::Json;

/// The key that holds the items of each kind of container, and so also gives the kind.
pub const ITEM_KEYS: [(Kind, &str); 5] = [
    (Kind::List, "$list"),
    (Kind::Tuple, "$tuple"),
    (Kind::Set, "$set"),
    (Kind::FrozenSet, "$frozenset"),
    (Kind::Dict, "$dict"),
];

const PLAIN_KEYS: [(Tag, &str); 5] = [
    (Tag::Int, "$int"),
    (Tag::Float, "$float"),
    (Tag::Complex, "$complex"),
    (Tag::Str, "$str"),
    (Tag::Bytes, "$bytes"),
];

pub enum Form {
    Reference,
    Plain(Tag, Vec<u8>),
    Object(ObjectForm),
}

/// The values and lists here are those of the JSON.
pub struct ObjectForm {
    pub kind: Kind,
    pub label: Option<Value>,
    pub class: Option<Value>,
    pub detail: Option<Value>,
    pub items: Option<ObjectId>,
    pub attrs: Option<ObjectId>,
    /// The modules that are roots, which only the names have.
    pub modules: Option<ObjectId>,
    pub overridden: Option<ObjectId>,
}

impl ObjectForm {
    pub fn new(kind: Kind) -> ObjectForm {
        ObjectForm {
            kind,
            label: None,
            class: None,
            detail: None,
            items: None,
            attrs: None,
            modules: None,
            overridden: None,
        }
    }
}

/// Whether a key is one of ours. A user's key that begins with `$` is written with `$$`.
pub fn is_directive(key: &[u8]) -> bool {
    key.starts_with(b"$") && !key.starts_with(b"$$")
}

pub fn form(json: &Graph, id: ObjectId) -> Checked<Form> {
    if json.kind(id) == Kind::List {
        return Ok(Form::Object(ObjectForm { items: Some(id), ..ObjectForm::new(Kind::List) }));
    }
    let mut form = ObjectForm::new(Kind::Dict);
    let mut kind = None;
    for &Slot { key, value } in json.items(id).iter().filter(|slot| is_directive(json.text(slot.key))) {
        let name = &*json.text_lossy(key);
        let must = |what: &str| Fault::at(id, value, format!("\"{name}\" must be {what}"));
        let list = || json.of_kind(value, Kind::List).map(Some).ok_or_else(|| must("a list"));
        let label = || {
            matches!(value.tag(), Tag::Str | Tag::Int).then_some(value).ok_or_else(|| must("a string or an integer"))
        };
        let alone = || match json.items(id).len() {
            1 => Ok(()),
            _ => Err(Fault::at(id, key, format!("\"{name}\" must be the only key of its object"))),
        };
        let mut set_kind = |new: Kind| match kind.replace(new) {
            None => Ok(()),
            Some(_) => Err(Fault::at(id, key, format!("\"{name}\" gives this object a second kind"))),
        };
        match name {
            "$ref" => return alone().and_then(|()| label()).map(|_| Form::Reference),
            "$id" => form.label = Some(label()?),
            "$class" => form.class = Some(value),
            "$detail" => form.detail = Some(value),
            "$kind" => set_kind(record(json, id, value, name)?)?,
            "$items" if json.member(id, "$kind").is_some() => form.items = list()?,
            "$modules" => form.modules = list()?,
            "$attrs" => form.attrs = list()?,
            "$overridden" => form.overridden = list()?,
            _ => {
                if let Some(&(tag, _)) = PLAIN_KEYS.iter().find(|(_, key)| *key == name) {
                    alone()?;
                    let text = json.string(value).and_then(|text| plain_text(tag, text));
                    return text.map(|text| Form::Plain(tag, text)).ok_or_else(|| must(spelling(tag)));
                }
                let Some(&(container, _)) = ITEM_KEYS.iter().find(|(_, key)| *key == name) else {
                    let (unknown, escaped) = (quoted(name.as_bytes()), quoted(format!("${name}").as_bytes()));
                    return Err(Fault::at(
                        id,
                        key,
                        format!("{unknown} means nothing here; as a key of yours, write {escaped}"),
                    ));
                };
                set_kind(container)?;
                form.items = list()?;
            }
        }
    }
    form.kind = kind.unwrap_or(if form.class.is_some() { Kind::Instance } else { Kind::Dict });
    Ok(Form::Object(form))
}

fn spelling(tag: Tag) -> &'static str {
    match tag {
        Tag::Int => "a string of digits",
        Tag::Float => "a string that holds a number, NaN, Infinity or -Infinity",
        Tag::Complex => "a string such as \"(1+2j)\"",
        Tag::Str => "UTF-8 in base64",
        _ => "a string in base64",
    }
}

/// The text that the graph stores, if `text` is a right spelling for the tag.
fn plain_text(tag: Tag, text: &[u8]) -> Option<Vec<u8>> {
    let mut cursor = Cursor { text, at: 0 };
    let number = cursor.number_or_word().ok().filter(|_| cursor.rest().is_empty());
    match (tag, text) {
        (Tag::Float, b"nan") => Some(b"NaN".to_vec()),
        (Tag::Float, b"inf") => Some(b"Infinity".to_vec()),
        (Tag::Float, b"-inf") => Some(b"-Infinity".to_vec()),
        (Tag::Float, _) if number == Some(Tag::Int) => Some([text, b".0"].concat()),
        (Tag::Int | Tag::Float, _) => (number == Some(tag)).then(|| text.to_vec()),
        (Tag::Complex, _) => is_complex(text).then(|| text.to_vec()),
        (Tag::Str, _) => BASE64_STANDARD.decode(text).ok().filter(|bytes| {
            let mut encoded = Vec::new();
            code_points(bytes).for_each(|point| push_code_point(&mut encoded, point));
            encoded == *bytes
        }),
        _ => BASE64_STANDARD.decode(text).ok(),
    }
}

fn is_complex(text: &[u8]) -> bool {
    let text = String::from_utf8_lossy(text);
    let inner = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(&text);
    let is_float = |part: &str| part.parse::<f64>().is_ok();
    inner.strip_suffix('j').is_some_and(|parts| {
        let mut signs = parts.match_indices(['+', '-']).take(4);
        is_float(parts) || signs.any(|(at, _)| is_float(&parts[..at]) && is_float(&parts[at..]))
    })
}
