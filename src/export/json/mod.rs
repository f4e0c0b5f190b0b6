//! The plain value as JSON. An object stands where its file defined it, and is a `$ref` pointer elsewhere.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, Write};

use percent_encoding::{AsciiSet, CONTROLS, percent_encode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::json_text::JsonText;
use crate::graph::{Graph, Kind, ObjectId, Slot, Tag, Value};
use crate::load::{base_key, holds_names};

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
struct Home {
    holder: ObjectId,
    index: u32,
}

const ROOT: Home = Home { holder: ObjectId::NAMES, index: u32::MAX };

struct Writer<'g> {
    graph: &'g Graph,
    homes: Vec<Option<Home>>,
    /// The keys of each dict that has one that is no string.
    spelled_keys: FxHashMap<ObjectId, Vec<Vec<u8>>>,
    /// In a schema, the `$id` of each part at which `#` starts again.
    addresses: FxHashMap<ObjectId, String>,
}

/// Tuples and sets become lists and instances become objects. What JSON has no form for becomes its repr.
pub fn write_json(graph: &Graph, root: Value, out: &mut dyn Write) -> io::Result<()> {
    let homes = vec![None; graph.object_count()];
    let mut writer = Writer { graph, homes, spelled_keys: FxHashMap::default(), addresses: FxHashMap::default() };
    let mut text = JsonText::new(out);
    match writer.container(root) {
        Some(root) if writer.find_homes(root) > POINTER_BYTES => {
            return Err(io::Error::other(
                "as plain JSON, the pointers alone would pass 1 GiB; export a snapshot instead",
            ));
        }
        Some(root) => writer.write(root, &mut text)?,
        None => writer.leaf(root, &mut text)?,
    }
    text.finish()
}

impl<'g> Writer<'g> {
    /// The object, if its contents are written.
    fn container(&self, value: Value) -> Option<ObjectId> {
        value.as_object().filter(|&id| match self.graph.kind(id) {
            Kind::Tuple | Kind::FrozenSet => !self.graph.items(id).is_empty(),
            Kind::List | Kind::Set | Kind::Dict | Kind::Names | Kind::Frame | Kind::Cell => true,
            Kind::Instance => self.graph.detail(id).is_none_or(|detail| detail.label.is_empty()),
            _ => false,
        })
    }

    fn is_list(&self, id: ObjectId) -> bool {
        self.graph.kind(id).is_sequence() || self.graph.kind(id).is_set()
    }

    fn slots(&self, id: ObjectId) -> &'g [Slot] {
        if self.is_list(id) || self.graph.kind(id) == Kind::Dict { self.graph.items(id) } else { self.graph.attrs(id) }
    }

    fn key(&self, holder: ObjectId, index: usize) -> Cow<'_, [u8]> {
        match self.spelled_keys.get(&holder) {
            Some(keys) => Cow::Borrowed(&keys[index]),
            None if self.is_list(holder) => Cow::Owned(index.to_string().into_bytes()),
            None => Cow::Borrowed(self.graph.text(self.slots(holder)[index].key)),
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

    /// Breadth first, through defining slots before any reference. Returns about how many bytes the pointers take.
    fn find_homes(&mut self, root: ObjectId) -> u64 {
        let mut lengths = vec![0u32; self.homes.len()];
        let (mut defined, mut referred) = (VecDeque::from([(root, ROOT)]), VecDeque::new());
        let mut pointer_bytes = 0;
        let base_key = base_key(self.graph, root);
        while let Some((id, home)) = defined.pop_front().or_else(|| referred.pop_front()) {
            if self.homes[id.index()].is_some() {
                pointer_bytes += u64::from(lengths[id.index()]);
                continue;
            }
            self.homes[id.index()] = Some(home);
            if home != ROOT {
                let step = 2 + self.graph.text(self.slots(home.holder)[home.index as usize].key).len();
                lengths[id.index()] = lengths[home.holder.index()].saturating_add(step as u32);
            }
            self.spell_keys(id);
            self.addresses.extend(base_key.and_then(|key| Some((id, address(self.graph, id, key)?))));
            for (slot, index) in self.slots(id).iter().zip(0..) {
                let queue = if slot.value.is_reference() { &mut referred } else { &mut defined };
                queue.extend(self.container(slot.value).map(|held| (held, Home { holder: id, index })));
            }
        }
        pointer_bytes
    }

    fn home(&self, id: ObjectId) -> Option<Home> {
        self.homes[id.index()].filter(|&home| home != ROOT)
    }

    /// The pointer to `id` as written within `resource`. One that leaves the resource must begin with an address.
    fn pointer(&self, resource: ObjectId, id: ObjectId) -> String {
        let outward = || std::iter::successors(Some(id), |&id| Some(self.home(id)?.holder));
        let (start, mut pointer) = match outward().any(|holder| holder == resource) {
            true => (resource, String::new()),
            false => outward()
                .find_map(|holder| Some((holder, self.addresses.get(&holder)?.clone())))
                .unwrap_or((resource, String::new())),
        };
        let homes: Vec<Home> = outward().take_while(|&id| id != start).filter_map(|id| self.home(id)).collect();
        pointer.push('#');
        for home in homes.iter().rev() {
            let key = self.key(home.holder, home.index as usize);
            pointer.push('/');
            for piece in percent_encode(&key, NOT_IN_FRAGMENT).flat_map(str::chars) {
                match piece {
                    '~' => pointer.push_str("~0"),
                    '/' => pointer.push_str("~1"),
                    _ => pointer.push(piece),
                }
            }
        }
        pointer
    }

    /// Whether the slot is a `$ref` with siblings, whose target took the place of its text on loading.
    fn is_followed_pointer(&self, holder: ObjectId, slot: &Slot) -> bool {
        let among_names = |home: Home| holds_names(&self.key(home.holder, home.index as usize));
        slot.value.is_reference()
            && self.graph.text(slot.key) == b"$ref"
            && self.slots(holder).len() > 1
            && !self.home(holder).is_some_and(among_names)
    }

    fn write(&self, root: ObjectId, text: &mut JsonText<'_>) -> io::Result<()> {
        let begin = |id, outer, text: &mut JsonText<'_>| {
            if self.is_list(id) { text.begin_list() } else { text.begin_object() }?;
            io::Result::Ok((
                id,
                if self.addresses.contains_key(&id) { id } else { outer },
                self.slots(id).iter().enumerate(),
            ))
        };
        let mut stack = vec![begin(root, root, text)?];
        while let Some((holder, resource, slots)) = stack.last_mut() {
            let (holder, resource, Some((index, slot))) = (*holder, *resource, slots.next()) else {
                text.end();
                stack.pop();
                continue;
            };
            if holder == ObjectId::NAMES && slot.value.as_object().is_some_and(|id| self.graph.kind(id).is_code()) {
                continue;
            }
            if !self.is_list(holder) {
                text.key(self.key(holder, index))?;
            }
            match self.container(slot.value) {
                None => self.leaf(slot.value, text)?,
                Some(id) if self.home(id) == Some(Home { holder, index: index as u32 }) => {
                    stack.push(begin(id, resource, text)?)
                }
                Some(id) if self.is_followed_pointer(holder, slot) => text.string(self.pointer(resource, id))?,
                Some(id) => {
                    text.begin_object()?;
                    text.key("$ref")?;
                    text.string(self.pointer(resource, id))?;
                    text.end();
                }
            }
        }
        Ok(())
    }

    fn leaf(&self, value: Value, text: &mut JsonText<'_>) -> io::Result<()> {
        match bare_text(self.graph, value) {
            Some(bare) => text.bare(bare),
            None if value.tag() == Tag::Str => text.string(self.graph.text(value)),
            None if value.as_object().is_some_and(|id| self.is_list(id)) => text.bare("[]"),
            None => text.string(self.graph.repr(value)),
        }
    }
}

/// The `$id` of a schema, without any fragment.
fn address(graph: &Graph, id: ObjectId, base_key: &str) -> Option<String> {
    let uri = graph.items(id).iter().find(|slot| graph.text(slot.key) == base_key.as_bytes())?.value;
    let address = graph.text_lossy(uri).split('#').next()?.to_owned();
    (uri.tag() == Tag::Str && !address.is_empty()).then_some(address)
}

/// The text of a value that JSON, as Python writes it, has without quotes.
pub(super) fn bare_text(graph: &Graph, value: Value) -> Option<&[u8]> {
    match value.tag() {
        Tag::None => Some(b"null"),
        Tag::False => Some(b"false"),
        Tag::True => Some(b"true"),
        Tag::Int | Tag::Float => Some(graph.text(value)),
        _ => None,
    }
}
