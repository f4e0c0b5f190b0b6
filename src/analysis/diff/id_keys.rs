//! Pairs the records of two lists by a key that identifies them.

use rustc_hash::FxHashMap;

use crate::graph::{Graph, Kind, ObjectId, PlainKey, Slot, Tag, Value};

/// In order of preference, and in any case.
const USUAL_KEYS: [&str; 11] = ["id", "_id", "$id", "@id", "uuid", "guid", "pk", "key", "sku", "slug", "name"];
const USUAL_ENDINGS: [&str; 3] = ["_id", "Id", "ID"];
/// Only this many fields of a record are looked at.
const SEARCHED_FIELDS: usize = 1000;

pub struct IdPairs {
    /// The key that was used.
    pub key: Vec<u8>,
    pub pairs: Vec<[usize; 2]>,
}

/// Uses the first key that every element has, that no two on one side have the same value for, and by which some pair.
pub fn pair_by_id(graphs: [&Graph; 2], lists: [&[Slot]; 2], asked: &[String]) -> Option<IdPairs> {
    let first = lists[0].first()?.value.as_object()?;
    let present: Vec<&[u8]> = fields(graphs[0], first).map(|field| graphs[0].text(field.key)).collect();
    let usual =
        USUAL_KEYS.iter().filter_map(|usual| present.iter().find(|key| key.eq_ignore_ascii_case(usual.as_bytes())));
    let suffixed = present.iter().filter(|key| USUAL_ENDINGS.iter().any(|ending| key.ends_with(ending.as_bytes())));
    let mut keys = asked.iter().map(String::as_bytes).chain(usual.chain(suffixed).copied());
    keys.find_map(|key| {
        let old = positions(graphs[0], lists[0], key)?;
        let new = positions(graphs[1], lists[1], key)?;
        let pairs: Vec<_> = old.iter().filter_map(|(id, &position)| Some([position, *new.get(id)?])).collect();
        (!pairs.is_empty()).then(|| IdPairs { key: key.to_vec(), pairs })
    })
}

/// The attributes of an instance, or the entries of a dict.
pub fn fields(graph: &Graph, record: ObjectId) -> impl Iterator<Item = &Slot> {
    let entries = if graph.kind(record) == Kind::Dict { graph.items(record) } else { &[] };
    graph.attrs(record).iter().chain(entries).take(SEARCHED_FIELDS)
}

fn positions<'g>(graph: &'g Graph, list: &[Slot], key: &[u8]) -> Option<FxHashMap<PlainKey<'g>, usize>> {
    let is_id = |value: &Value| matches!(value.tag(), Tag::Int | Tag::Str);
    let mut positions = FxHashMap::default();
    for (position, element) in list.iter().enumerate() {
        let field = fields(graph, element.value.as_object()?).find(|field| graph.text(field.key) == key)?;
        let id = graph.plain_key(Some(field.value).filter(is_id)?)?;
        if positions.insert(id, position).is_some() {
            return None;
        }
    }
    Some(positions)
}
