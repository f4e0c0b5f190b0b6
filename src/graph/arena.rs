//! The graph's storage: sixteen bytes an object and sixteen a slot.

use std::borrow::Cow;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::detail::Detail;
use super::kind::Kind;
use super::packed::PackedSlots;
use super::texts::Texts;
use super::value::{ObjectId, Part, Slot, Tag, Value};

/// The slot that defined an object when the file was loaded.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub holder: ObjectId,
    pub index: u32,
    pub part: Part,
}

/// Where an object's slots are.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    /// `start..start + len` of the shared run, which are all of one part.
    Packed(Part),
    /// `spilled[start]`: the object has grown, or has both parts.
    Spilled,
}

#[derive(Clone, Copy)]
pub(super) struct Object {
    pub start: u32,
    pub len: u32,
    /// `NAMES`, which is never a class, stands for none.
    pub class: ObjectId,
    pub kind: Kind,
    pub storage: Storage,
    pub has_detail: bool,
    pub ever_changed: bool,
}

impl Object {
    pub fn empty(kind: Kind) -> Object {
        let storage = Storage::Packed(Part::Items);
        Object { start: 0, len: 0, class: ObjectId::NAMES, kind, storage, has_detail: false, ever_changed: false }
    }
}

/// Objects are never removed: one that a step drops, or whose creation is undone, just becomes unreachable.
#[derive(Clone)]
pub struct Graph {
    pub(super) objects: Vec<Object>,
    pub(super) slots: PackedSlots,
    pub(super) texts: Texts,
    spilled: Vec<[Vec<Slot>; 2]>,
    pub(super) details: FxHashMap<ObjectId, Box<Detail>>,
    pub(super) overridden: FxHashMap<ObjectId, Vec<Slot>>,
    /// For each object of a file that has references. Empty for any other graph.
    pub(super) definitions: Arc<Vec<Option<Definition>>>,
    result: Value,
    ended_calls: Vec<ObjectId>,
    pub(super) overwritten: FxHashSet<ObjectId>,
}

impl Default for Graph {
    fn default() -> Graph {
        Graph::new(Arc::default())
    }
}

impl Graph {
    /// A graph with no names yet, whose values may be spans of `source`.
    pub fn new(source: Arc<Vec<u8>>) -> Graph {
        Graph {
            objects: vec![Object::empty(Kind::Names)],
            slots: PackedSlots::default(),
            texts: Texts::new(source),
            spilled: Vec::new(),
            details: FxHashMap::default(),
            overridden: FxHashMap::default(),
            definitions: Arc::default(),
            result: Value::NONE,
            ended_calls: Vec::new(),
            overwritten: FxHashSet::default(),
        }
    }

    /// How many ids are in use, reachable or not.
    pub fn object_count(&self) -> usize {
        self.objects.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ObjectId> + use<> {
        (0..self.objects.len() as u32).map(ObjectId)
    }

    #[inline]
    pub fn kind(&self, id: ObjectId) -> Kind {
        self.objects[id.index()].kind
    }

    /// None when the type is exactly the kind's own, such as `list`.
    #[inline]
    pub fn class(&self, id: ObjectId) -> Option<ObjectId> {
        Some(self.objects[id.index()].class).filter(|&class| class != ObjectId::NAMES)
    }

    #[inline]
    pub fn detail(&self, id: ObjectId) -> Option<&Detail> {
        self.objects[id.index()].has_detail.then(|| &*self.details[&id])
    }

    #[inline]
    pub fn slots(&self, id: ObjectId, part: Part) -> &[Slot] {
        let object = &self.objects[id.index()];
        match object.storage {
            Storage::Packed(packed) if packed == part => self.slots.get(object.start as usize, object.len as usize),
            Storage::Packed(_) => &[],
            Storage::Spilled => &self.spilled[object.start as usize][part as usize],
        }
    }

    #[inline]
    pub fn attrs(&self, id: ObjectId) -> &[Slot] {
        self.slots(id, Part::Attrs)
    }

    #[inline]
    pub fn items(&self, id: ObjectId) -> &[Slot] {
        self.slots(id, Part::Items)
    }

    /// Visits each object that `id` holds, once for each time it is held: keys, values and the class.
    #[inline]
    pub fn for_each_held(&self, id: ObjectId, mut visit: impl FnMut(ObjectId)) {
        for part in [Part::Attrs, Part::Items] {
            self.slots(id, part).iter().flat_map(Slot::objects).for_each(&mut visit);
        }
        if let Some(class) = self.class(id) {
            visit(class);
        }
    }

    pub fn attr_index(&self, id: ObjectId, name: &[u8]) -> Option<usize> {
        self.attrs(id).iter().position(|slot| self.text(slot.key) == name)
    }

    /// The object's own attribute; nothing is inherited.
    pub fn attr(&self, id: ObjectId, name: &str) -> Option<Value> {
        self.attr_index(id, name.as_bytes()).map(|index| self.attrs(id)[index].value)
    }

    /// The text of a number, string or bytes value; empty for any other.
    #[inline]
    pub fn text(&self, value: Value) -> &[u8] {
        self.texts.get(value)
    }

    /// The same as `text`, for a value that is known to have one. The scanner calls it for every key.
    #[inline(always)]
    pub fn string_text(&self, value: Value) -> &[u8] {
        self.texts.get_span(value)
    }

    pub fn text_lossy(&self, value: Value) -> Cow<'_, str> {
        String::from_utf8_lossy(self.text(value))
    }

    /// The input that values are spans of.
    pub fn source(&self) -> &Arc<Vec<u8>> {
        &self.texts.source
    }

    /// Where the value's text lies in the input, if it does.
    #[inline]
    pub fn source_range(&self, value: Value) -> Option<Range<usize>> {
        let (offset, length) = value.has_text().then(|| self.texts.locate(value))?;
        (offset < self.texts.source.len()).then_some(offset..offset + length)
    }

    /// Entries of the file that a later duplicate key overrode. They are shown, but no path leads to them.
    pub fn overridden(&self, id: ObjectId) -> &[Slot] {
        self.overridden.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The latest result that was not None. Paths call it `_`, unless that name is bound. It holds nothing alive.
    pub fn result(&self) -> Value {
        self.result
    }

    /// The frames of calls that have ended, oldest first. A path can start at one, but they hold nothing alive.
    pub fn ended_calls(&self) -> &[ObjectId] {
        &self.ended_calls
    }

    /// Whether any patch, even one since undone, has done more to an instance of a class than add attributes, as its
    /// `__init__` does.
    pub fn ever_overwritten(&self, id: ObjectId) -> bool {
        self.overwritten.contains(&id)
    }

    /// Whether any patch has touched the object, even one since undone.
    pub fn ever_changed(&self, id: ObjectId) -> bool {
        self.objects[id.index()].ever_changed
    }
}

/// Building. Once the timeline has begun, objects that already exist change only through a patch.
impl Graph {
    #[inline]
    pub fn add_object(&mut self, kind: Kind) -> ObjectId {
        self.objects.push(Object::empty(kind));
        ObjectId(self.objects.len() as u32 - 1)
    }

    #[inline]
    pub fn source_span(&mut self, tag: Tag, range: Range<usize>) -> Value {
        self.texts.span(tag, range.start, range.len())
    }

    pub fn add_text(&mut self, tag: Tag, text: &[u8]) -> Value {
        self.texts.add(tag, text)
    }

    /// A plain value of any tag that is identical to no other, as the values of a file are.
    pub fn add_distinct(&mut self, tag: Tag, text: &[u8]) -> Value {
        self.texts.add_distinct(tag, text)
    }

    pub fn add_str(&mut self, text: &str) -> Value {
        self.add_text(Tag::Str, text.as_bytes())
    }

    /// Replaces one part of an object. Keys must be distinct, and those of attributes must be strings.
    #[inline(always)]
    pub fn set_slots(&mut self, id: ObjectId, part: Part, slots: &[Slot]) {
        let object = &mut self.objects[id.index()];
        let fits = u32::try_from(self.slots.len() + slots.len()).is_ok();
        if object.len == 0 && matches!(object.storage, Storage::Packed(_)) && fits {
            object.start = self.slots.len() as u32;
            object.len = slots.len() as u32;
            object.storage = Storage::Packed(part);
            self.slots.extend(slots);
        } else {
            self.splice(id, part, 0..self.slots(id, part).len(), slots);
        }
    }

    pub fn slots_mut(&mut self, id: ObjectId, part: Part) -> &mut [Slot] {
        if self.slots.is_shared(self.objects[id.index()].start as usize) {
            self.spill(id);
        }
        let object = &self.objects[id.index()];
        match object.storage {
            Storage::Packed(packed) if packed == part => self.slots.get_mut(object.start as usize, object.len as usize),
            Storage::Packed(_) => &mut [],
            Storage::Spilled => &mut self.spilled[object.start as usize][part as usize],
        }
    }

    pub fn splice(&mut self, id: ObjectId, part: Part, range: Range<usize>, inserted: &[Slot]) {
        if range.len() == inserted.len() {
            return self.slots_mut(id, part)[range].copy_from_slice(inserted);
        }
        self.spill(id);
        let start = self.objects[id.index()].start as usize;
        let slots = &mut self.spilled[start][part as usize];
        if range.end == slots.len() {
            // `Vec::splice` goes slot by slot, and a list mostly grows and shrinks at its end.
            slots.truncate(range.start);
            slots.extend_from_slice(inserted);
        } else {
            slots.splice(range, inserted.iter().copied());
        }
    }

    /// Makes room for the object to grow by this many slots, and returns that memory.
    pub fn room_to_grow(&mut self, id: ObjectId, part: Part, slots: usize) -> &[MaybeUninit<Slot>] {
        self.spill(id);
        let spilled = &mut self.spilled[self.objects[id.index()].start as usize][part as usize];
        spilled.reserve(slots);
        &spilled.spare_capacity_mut()[..slots]
    }

    /// Gives the object's slots memory of their own, unless they have it.
    fn spill(&mut self, id: ObjectId) {
        if let Storage::Packed(_) = self.objects[id.index()].storage {
            self.spilled.push([self.attrs(id).to_vec(), self.items(id).to_vec()]);
            let object = &mut self.objects[id.index()];
            object.storage = Storage::Spilled;
            object.start = self.spilled.len() as u32 - 1;
        }
    }

    /// Adds an attribute that the object does not have yet.
    pub fn push_attr(&mut self, id: ObjectId, name: &str, value: Value) {
        let (key, end) = (self.add_str(name), self.attrs(id).len());
        self.splice(id, Part::Attrs, end..end, &[Slot { key, value }]);
    }

    pub fn set_kind(&mut self, id: ObjectId, kind: Kind) {
        self.objects[id.index()].kind = kind;
    }

    pub fn set_class(&mut self, id: ObjectId, class: Option<ObjectId>) {
        self.objects[id.index()].class = class.unwrap_or(ObjectId::NAMES);
    }

    pub fn set_detail(&mut self, id: ObjectId, detail: Option<Detail>) {
        self.objects[id.index()].has_detail = detail.is_some();
        match detail {
            Some(detail) => self.details.insert(id, Box::new(detail)),
            None => self.details.remove(&id),
        };
    }

    pub fn set_overridden(&mut self, id: ObjectId, slots: Vec<Slot>) {
        self.overridden.insert(id, slots);
    }

    pub fn set_ended_calls(&mut self, frames: Vec<ObjectId>) {
        self.ended_calls = frames;
    }

    pub fn set_result(&mut self, result: Value) {
        self.result = result;
    }
}
