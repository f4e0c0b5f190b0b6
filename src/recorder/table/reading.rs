//! What an object held when it was last looked at.

use std::ops::Range;

use super::form::{Form, Layout};
use super::outline::Outline;
use crate::python::api::Raw;
use crate::python::{Object, Owned};

/// Marks the address of a plain value, which the reading keeps alive so that no other value can take its address.
/// Other objects are not kept: one that is in the graph has an entry of its own.
const KEPT: usize = 1;
/// Hashing this many bytes costs about as much as comparing one slot.
const BYTES_IN_A_SLOT: usize = 8;
/// And so does comparing this many items of a list.
const ITEMS_IN_A_SLOT: usize = 4;
const WORK_OF_AN_OUTLINE: usize = 12;
const CACHE_LINE: usize = 64;
/// Room for these spares most small objects a second allocation.
const USUAL_WORDS: usize = 8;

/// What stands in one place of a reading.
pub enum Held<'a> {
    Value(Object<'a>),
    /// The address of an object that may have died since.
    Address(usize),
}

/// All that is compared besides the slots.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Stamp {
    pub class: usize,
    namespace: usize,
    /// Whether something besides the object holds its `__dict__`.
    pub shares_namespace: bool,
    buffer_hash: u64,
}

#[derive(Default)]
pub struct Reading {
    words: Vec<usize>,
    pub stamp: Stamp,
    /// That of the dict that held the slots, or zero.
    version: usize,
    shortcut: Shortcut,
}

#[derive(Clone, Copy, Default)]
enum Shortcut {
    #[default]
    None,
    DictVersion,
    ListItems,
    Outline(Outline),
}

/// One look at an object, made without running Python code.
pub struct Look<'a> {
    object: Object<'a>,
    form: &'a Form,
    namespace: Option<Object<'a>>,
    pub stamp: Stamp,
    version: usize,
    trusts_versions: bool,
    buffer_cost: usize,
}

impl<'a> Look<'a> {
    #[inline]
    pub fn at(object: Object<'a>, form: &'a Form, trusts_versions: bool) -> Look<'a> {
        let namespace = if form.has_namespace { object.namespace() } else { None };
        let (buffer_hash, bytes) = if form.has_buffer { object.hash_buffer() } else { (0, 0) };
        let stamp = Stamp {
            class: object.class().address(),
            namespace: namespace.map_or(0, Object::address),
            shares_namespace: !object.is_class() && namespace.is_some_and(|dict| dict.reference_count() > 1),
            buffer_hash,
        };
        let version = match form.layout {
            Layout::Dict if trusts_versions => object.dict_version(),
            Layout::Instance if trusts_versions => namespace.map_or(0, Object::dict_version),
            _ => 0,
        };
        Look { object, form, namespace, stamp, version, trusts_versions, buffer_cost: bytes / BYTES_IN_A_SLOT }
    }

    /// For a layout with records of its own, these are just the slots of the record. For any other, they are whatever
    /// differs when the object has changed.
    #[inline]
    pub fn for_each_slot(&self, mut visit: impl FnMut(Object)) {
        let object = self.object;
        match self.form.layout {
            Layout::List => object.as_list().unwrap_or_default().iter().flatten().for_each(|&item| visit(item)),
            Layout::Tuple => object.for_each_in_tuple(visit),
            Layout::Set => object.for_each_referent(visit),
            Layout::Dict => object.for_each_in_dict(visit),
            Layout::Instance => self.for_each_in_namespace(visit),
            Layout::Slots => {
                for (name, descriptor) in &self.form.slots {
                    if let Some(value) = object.slot(descriptor.get()) {
                        visit(name.get());
                        visit(value.get());
                    }
                }
            }
            Layout::Other => {
                object.for_each_in_dict(&mut visit);
                self.for_each_in_namespace(&mut visit);
                object.for_each_referent(|referent| {
                    visit(referent);
                    // A container that nothing else holds is a part of the object, such as the dict of a cache.
                    if referent.reference_count() == 1 && Some(referent) != self.namespace {
                        referent.for_each_in_dict(&mut visit);
                        referent.as_list().unwrap_or_default().iter().flatten().for_each(|&item| visit(item));
                    }
                });
            }
            Layout::Given => {}
        }
    }

    #[inline]
    fn for_each_in_namespace(&self, visit: impl FnMut(Object)) {
        if let Some(namespace) = self.namespace {
            namespace.for_each_in_dict(visit);
        }
    }
}

impl Reading {
    /// Replaces the reading, and reuses its memory.
    pub fn take(&mut self, look: &Look) {
        self.clear();
        self.words.reserve_exact(match look.form.layout {
            Layout::List => look.object.as_list().map_or(0, <[_]>::len),
            Layout::Dict => 2 * look.object.dict_length(),
            _ => USUAL_WORDS,
        });
        look.for_each_slot(|slot| self.push(slot));
        self.stamp = look.stamp;
        self.find_shortcut(look);
    }

    pub fn of_slots<'a>(slots: impl Iterator<Item = Object<'a>>) -> Reading {
        let mut reading = Reading::default();
        slots.for_each(|slot| reading.push(slot));
        reading
    }

    #[inline]
    fn push(&mut self, slot: Object) {
        self.words.push(if slot.is_plain_value() { slot.keep().into_raw() as usize | KEPT } else { slot.address() });
    }

    #[inline]
    pub fn prefetch(&self, object: Object) {
        prefetch(object.address());
        prefetch(self.words.as_ptr() as usize);
        if self.stamp.namespace != 0 {
            prefetch(object.address() + CACHE_LINE);
            prefetch(self.stamp.namespace);
            prefetch(self.stamp.namespace + CACHE_LINE / 2);
        }
    }

    /// The short way for an object that has not changed, which is nearly every look. Gives its cost.
    #[inline]
    pub fn plainly_matches(&self, object: Object) -> Option<usize> {
        match self.shortcut {
            Shortcut::None => None,
            Shortcut::Outline(outline) => {
                (object.class().address() == self.stamp.class && outline.matches(object)).then_some(WORK_OF_AN_OUTLINE)
            }
            Shortcut::DictVersion => (object.dict_version() == self.version).then_some(1),
            Shortcut::ListItems => {
                let items = object.as_list().filter(|items| items.len() == self.words.len())?;
                let address = |item: &Option<Object>| item.map_or(0, Object::address);
                // There is no early exit, so that the compiler compares several items at once.
                let differences = self.words.iter().zip(items).map(|(word, item)| (word & !KEPT) ^ address(item));
                (differences.fold(0, |all, one| all | one) == 0).then_some(1 + items.len() / ITEMS_IN_A_SLOT)
            }
        }
    }

    /// Whether the object is as it was. Adds the slots that were compared to `work`.
    #[inline]
    pub fn matches(&self, look: &Look, work: &mut usize) -> bool {
        *work += 1 + look.buffer_cost;
        if self.stamp != look.stamp {
            return false;
        } else if look.version != 0 && look.version == self.version {
            return true;
        }
        *work += self.words.len();
        if look.object.as_list().is_some_and(|items| items.len() != self.words.len()) {
            return false;
        }
        let mut words = self.words.iter();
        let mut is_same = true;
        look.for_each_slot(|slot| is_same &= words.next().is_some_and(|word| word & !KEPT == slot.address()));
        is_same && words.next().is_none()
    }

    /// For a look that matches: spares the next one the slots, even if a dict has got a new version meanwhile.
    #[inline]
    pub fn renew_shortcut(&mut self, look: &Look) {
        if look.version != 0 || matches!(self.shortcut, Shortcut::Outline(_)) {
            self.find_shortcut(look);
        }
    }

    #[inline]
    fn find_shortcut(&mut self, look: &Look) {
        self.version = look.version;
        self.shortcut = match look.form.layout {
            Layout::Dict if look.version != 0 => Shortcut::DictVersion,
            Layout::List => Shortcut::ListItems,
            Layout::Other if look.form.can_change && !look.form.has_buffer => {
                Outline::of(look.object, look.namespace, look.trusts_versions).map_or(Shortcut::None, Shortcut::Outline)
            }
            _ => Shortcut::None,
        };
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn has_same_slots(&self, other: &Reading) -> bool {
        self.words == other.words
    }

    pub fn held(&self, range: Range<usize>) -> impl Iterator<Item = Held<'_>> {
        self.words[range].iter().map(|&word| {
            // SAFETY: the reading holds a reference to each value that it has marked.
            let value = if word & KEPT == 0 { None } else { unsafe { Object::from_raw((word & !KEPT) as Raw) } };
            value.map_or(Held::Address(word), Held::Value)
        })
    }

    /// The addresses of all that is no plain value.
    pub fn addresses(&self) -> impl Iterator<Item = usize> {
        self.words.iter().copied().filter(|word| word & KEPT == 0)
    }

    /// How many slots at the start and at the end are the same in both, in whole multiples of `unit`.
    pub fn common_ends(&self, other: &Reading, unit: usize) -> (usize, usize) {
        let is_same = |(a, b): &(&usize, &usize)| a == b;
        let head = self.words.iter().zip(&other.words).take_while(is_same).count() / unit * unit;
        let tail = self.words[head..].iter().rev().zip(other.words[head..].iter().rev()).take_while(is_same).count();
        (head, tail / unit * unit)
    }

    #[inline]
    fn clear(&mut self) {
        for word in self.words.drain(..).filter(|word| word & KEPT != 0) {
            // SAFETY: this is the reference that `push` took.
            drop(unsafe { Owned::from_raw((word & !KEPT) as Raw) });
        }
    }
}

#[inline]
pub(super) fn prefetch(address: usize) {
    // SAFETY: this is only a hint, which is harmless at any address. Every such processor has the instruction.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address as *const i8);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

impl Drop for Reading {
    fn drop(&mut self) {
        self.clear();
    }
}
