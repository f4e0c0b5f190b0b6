//! Decides where each object of a graph is written out, and spells the pointer that stands for it elsewhere.

use std::borrow::Cow;
use std::collections::VecDeque;

use percent_encoding::{AsciiSet, CONTROLS, percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::bare_text;
use crate::graph::{Graph, Kind, Notation, ObjectId, Slot, Tag, Value};
use crate::load::{Json, base_key, ref_hides_id};

/// Pointers grow with depth, so those of a long chain with links back add up to the square of its length.
const POINTER_BYTES: u64 = 1 << 30;

/// Characters of an object's repr that are kept when it has to serve as a key.
const KEY_WIDTH: usize = 200;

const NOT_IN_FRAGMENT: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The slot in which an object is written out.
#[derive(Clone, Copy, PartialEq)]
pub struct Home {
    pub holder: ObjectId,
    pub index: u32,
}

const ROOT: Home = Home { holder: ObjectId::NAMES, index: u32::MAX };

/// How good a home a slot would be, the best first.
#[derive(Clone, Copy)]
enum Claim {
    Defines,
    /// A step put the object under another key of the holder that defined it.
    Renamed,
    StoredByStep,
    /// A reference into another file, which is as near as this one comes to defining the object.
    Imports,
    WrittenAsReference,
    /// The `$ref` entry of a dict with other keys, which cannot hold anything but text and stay a reference.
    PointerEntry,
}

#[derive(Debug, thiserror::Error)]
#[error("as plain JSON, the pointers alone would pass 1 GiB; export a snapshot instead")]
pub struct PointersTooLong;

pub struct Homes<'g> {
    pub graph: &'g Graph,
    pub root: ObjectId,
    homes: Vec<Option<Home>>,
    /// The keys of each dict that has one that is no string.
    spelled_keys: FxHashMap<ObjectId, Vec<Vec<u8>>>,
    /// In a schema, the `$id` of each part at which `#` starts again.
    addresses: FxHashMap<ObjectId, String>,
}

/// The object, if its contents are written.
pub fn container(graph: &Graph, value: Value) -> Option<ObjectId> {
    value.as_object().filter(|&id| match graph.kind(id) {
        Kind::Tuple | Kind::FrozenSet => !graph.items(id).is_empty(),
        Kind::List | Kind::Set | Kind::Dict | Kind::Names | Kind::Frame | Kind::Cell => true,
        Kind::Instance => graph.detail(id).is_none_or(|detail| detail.label.is_empty()),
        _ => false,
    })
}

pub fn is_list(graph: &Graph, id: ObjectId) -> bool {
    graph.kind(id).is_sequence() || graph.kind(id).is_set()
}

/// The slots that JSON has a place for.
pub fn written_slots(graph: &Graph, id: ObjectId) -> &[Slot] {
    if is_list(graph, id) || graph.kind(id) == Kind::Dict { graph.items(id) } else { graph.attrs(id) }
}

impl<'g> Homes<'g> {
    /// Breadth first, and through the slots with a better claim before any other. An object for which `is_written`
    /// is false gets no home.
    pub fn find(
        graph: &'g Graph,
        root: ObjectId,
        is_written: impl Fn(ObjectId) -> bool,
    ) -> Result<Homes<'g>, PointersTooLong> {
        let homes = vec![None; graph.object_count()];
        let mut found =
            Homes { graph, root, homes, spelled_keys: FxHashMap::default(), addresses: FxHashMap::default() };
        let mut lengths = vec![0u32; graph.object_count()];
        let mut queues: [VecDeque<(ObjectId, Home)>; 6] = Default::default();
        queues[Claim::Defines as usize].push_back((root, ROOT));
        let mut pointer_bytes = 0;
        let (base_key, ref_hides_id) = (base_key(graph, root), ref_hides_id(graph, root));
        while let Some((id, home)) = queues.iter_mut().find_map(VecDeque::pop_front) {
            if found.homes[id.index()].is_some() {
                pointer_bytes += u64::from(lengths[id.index()]);
                continue;
            }
            found.homes[id.index()] = Some(home);
            if home != ROOT {
                let step = 2 + graph.text(written_slots(graph, home.holder)[home.index as usize].key).len();
                lengths[id.index()] = lengths[home.holder.index()].saturating_add(step as u32);
            }
            found.spell_keys(id);
            if id == root || !ref_hides_id || graph.member(id, "$ref").is_none() {
                found.addresses.extend(base_key.and_then(|key| Some((id, address(graph, id, key)?))));
            }
            let slots = written_slots(graph, id);
            for (slot, index) in slots.iter().zip(0..) {
                let Some(held) = container(graph, slot.value).filter(|&held| is_written(held)) else { continue };
                let claim = match slot.value {
                    value if !value.is_reference() => Claim::Defines,
                    _ if slots.len() > 1 && graph.text(slot.key) == b"$ref" => Claim::PointerEntry,
                    value if graph.spelling(value).is_some_and(|spelling| spelling.notation == Notation::OtherFile) => {
                        Claim::Imports
                    }
                    value if value.is_written_reference() => Claim::WrittenAsReference,
                    _ if graph.defining_holder(held) == Some(id) => Claim::Renamed,
                    _ => Claim::StoredByStep,
                };
                queues[claim as usize].push_back((held, Home { holder: id, index }));
            }
        }
        if pointer_bytes > POINTER_BYTES { Err(PointersTooLong) } else { Ok(found) }
    }

    pub fn is_placed(&self, id: ObjectId) -> bool {
        self.homes[id.index()].is_some()
    }

    /// None for the root, and for an object that is not written.
    pub fn home(&self, id: ObjectId) -> Option<Home> {
        self.homes[id.index()].filter(|&home| home != ROOT)
    }

    pub fn is_home(&self, id: ObjectId, holder: ObjectId, index: usize) -> bool {
        self.home(id) == Some(Home { holder, index: index as u32 })
    }

    /// The object at which `#` starts for the slots of `id`, given that it starts at `outer` around it.
    pub fn resource_within(&self, outer: ObjectId, id: ObjectId) -> ObjectId {
        if self.addresses.contains_key(&id) { id } else { outer }
    }

    pub fn key(&self, holder: ObjectId, index: usize) -> Cow<'_, [u8]> {
        match self.spelled_keys.get(&holder) {
            Some(keys) => Cow::Borrowed(&keys[index]),
            None if is_list(self.graph, holder) => Cow::Owned(index.to_string().into_bytes()),
            None => Cow::Borrowed(self.graph.text(written_slots(self.graph, holder)[index].key)),
        }
    }

    /// Spells keys as Python's json module does, and tells apart those that would then be alike.
    fn spell_keys(&mut self, dict: ObjectId) {
        let graph = self.graph;
        let keys = || graph.items(dict).iter().map(|slot| slot.key);
        if graph.kind(dict) != Kind::Dict || keys().all(|key| key.tag() == Tag::Str) {
            return;
        }
        let mut taken: FxHashSet<_> =
            keys().filter(|key| key.tag() == Tag::Str).map(|key| graph.text(key).to_vec()).collect();
        let spell = |(index, key): (usize, Value)| {
            let mut spelled = match bare_text(graph, key) {
                _ if key.tag() == Tag::Str => return graph.text(key).to_vec(),
                Some(text) => text.to_vec(),
                None => graph.preview(key, KEY_WIDTH).into(),
            };
            while !taken.insert(spelled.clone()) {
                spelled.extend(format!(" (key {index})").bytes());
            }
            spelled
        };
        self.spelled_keys.insert(dict, keys().enumerate().map(spell).collect());
    }

    /// The pointer to `id` as written within `resource`. One that leaves the resource must begin with an address.
    pub fn pointer(&self, resource: ObjectId, id: ObjectId) -> String {
        let outward = || std::iter::successors(Some(id), |&id| Some(self.home(id)?.holder));
        let (start, mut pointer) = match outward().any(|holder| holder == resource) {
            true => (resource, String::new()),
            false => outward()
                .find_map(|holder| Some((holder, self.addresses.get(&holder)?.clone())))
                .unwrap_or((resource, String::new())),
        };
        let homes: Vec<Home> = outward().take_while(|&id| id != start).filter_map(|id| self.home(id)).collect();
        pointer.push('#');
        for &home in homes.iter().rev() {
            self.push_step(&mut pointer, home);
        }
        pointer
    }

    pub fn push_step(&self, pointer: &mut String, slot: Home) {
        pointer.push('/');
        for piece in percent_encode(&self.key(slot.holder, slot.index as usize), NOT_IN_FRAGMENT).flat_map(str::chars) {
            match piece {
                '~' => pointer.push_str("~0"),
                '/' => pointer.push_str("~1"),
                _ => pointer.push(piece),
            }
        }
    }
}

/// The `$id` of a schema, without any fragment.
fn address(graph: &Graph, id: ObjectId, base_key: &str) -> Option<String> {
    let uri = graph.items(id).iter().find(|slot| graph.text(slot.key) == base_key.as_bytes())?.value;
    let address = graph.text_lossy(uri).split('#').next()?.to_owned();
    (uri.tag() == Tag::Str && !address.is_empty()).then_some(address)
}
