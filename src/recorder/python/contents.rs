//! Reads what an object holds, without running any of the program's code.
//!
//! What these functions lend is valid until Python code next runs. Their visitors therefore run none.

use std::borrow::Cow;
use std::ffi::c_int;
use std::hash::Hasher;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr::null_mut;

use super::api::{Buffer, Raw, Visit, api};
use super::{Failed, Object, Owned, layout};
use crate::hashing::FastHasher;
use crate::pages;

/// `PyBUF_STRIDES`: any layout, and no format, which arrays of dates cannot give.
const STRIDED: c_int = 0x18;

/// A plain value that fits a message as it is.
pub enum Plain<'a> {
    None,
    Bool(bool),
    Int(i64),
    Float(f64),
    Str(Cow<'a, [u8]>),
    Bytes(&'a [u8]),
}

impl<'a> Object<'a> {
    /// None for any object that is no plain value, and for long integers, complex numbers and lone surrogates.
    pub fn as_plain(self) -> Option<Plain<'a>> {
        let api = api();
        if self.is_exactly(api.PyUnicode_Type) {
            self.utf8().map(Plain::Str)
        } else if self.is_exactly(api.PyLong_Type) {
            self.as_integer().map(Plain::Int)
        } else if self.is_exactly(api.PyFloat_Type) {
            // SAFETY: it is a float.
            Some(Plain::Float(unsafe { (api.PyFloat_AsDouble)(self.raw()) }))
        } else if self.is_exactly(api.PyBytes_Type) {
            self.as_bytes().map(Plain::Bytes)
        } else if self.is_true() || self.address() == api._Py_FalseStruct {
            Some(Plain::Bool(self.is_true()))
        } else {
            self.is_none().then_some(Plain::None)
        }
    }

    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        if !self.is_exactly(api().PyLong_Type) {
            return None;
        }
        let mut overflow = 0;
        // SAFETY: it is an int, so the call cannot fail.
        let value = unsafe { (api().PyLong_AsLongAndOverflow)(self.raw(), &mut overflow) };
        (overflow == 0).then_some(value)
    }

    pub fn as_bytes(self) -> Option<&'a [u8]> {
        if !self.is_exactly(api().PyBytes_Type) {
            return None;
        }
        let mut start = std::ptr::null();
        let mut length = 0;
        // SAFETY: it is a bytes object, whose contents never move or change.
        unsafe {
            (api().PyBytes_AsStringAndSize)(self.raw(), &mut start, &mut length);
            Some(std::slice::from_raw_parts(start, length as usize))
        }
    }

    /// For the program's strings, which must not grow. None for a string with a lone surrogate.
    pub fn utf8(self) -> Option<Cow<'a, [u8]>> {
        if !self.is_exactly(api().PyUnicode_Type) {
            return None;
        }
        // SAFETY: every str has this field. Either way below is right, whatever it holds.
        if unsafe { self.word(layout::STR_STATE) } & layout::STATE_ASCII != 0 {
            return self.as_text().map(Cow::Borrowed);
        }
        // SAFETY: it is a str, and the result is a new reference.
        let encoded =
            unsafe { Owned::from_raw((api().PyUnicode_AsUTF8String)(self.raw())) }.map_err(Failed::clear).ok()?;
        encoded.get().as_bytes().map(|bytes| Cow::Owned(bytes.to_vec()))
    }

    /// Python keeps the result with the string, which takes more memory unless it is ASCII.
    pub fn as_text(self) -> Option<&'a [u8]> {
        if !self.is_exactly(api().PyUnicode_Type) {
            return None;
        }
        let mut length = 0;
        // SAFETY: it is a str, which keeps its UTF-8 for as long as it lives.
        let start = unsafe { (api().PyUnicode_AsUTF8AndSize)(self.raw(), &mut length) };
        if start.is_null() {
            Failed.clear();
            return None;
        }
        Some(unsafe { std::slice::from_raw_parts(start, length as usize) })
    }

    /// The items of an exact list. A place is empty while C code is still filling the list.
    #[inline]
    pub fn as_list(self) -> Option<&'a [Option<Object<'a>>]> {
        if !self.is_exactly(api().PyList_Type) {
            return None;
        }
        // SAFETY: it is a list, and `Option<Object>` is laid out as a pointer that may be null.
        unsafe {
            let length = self.word(layout::LIST_LENGTH);
            let items = self.word(layout::LIST_ITEMS) as *const Option<Object>;
            Some(if length == 0 || items.is_null() { &[] } else { std::slice::from_raw_parts(items, length) })
        }
    }

    /// While `sort` calls a key function, the list seems empty, and says so with a capacity of -1.
    #[inline]
    pub fn is_being_sorted(self) -> bool {
        let is_list = self.class_field(layout::TYPE_FLAGS) & layout::FLAG_LIST_SUBCLASS != 0;
        // SAFETY: every list has this field.
        is_list && unsafe { self.word(layout::LIST_CAPACITY) } as isize == -1
    }

    /// Visits nothing unless it is an exact tuple.
    pub fn for_each_in_tuple(self, mut visit: impl FnMut(Object<'a>)) {
        if self.is_exactly(api().PyTuple_Type) {
            // SAFETY: it is a tuple, and each index is within it.
            for index in 0..unsafe { (api().PyTuple_Size)(self.raw()) } {
                if let Some(item) = unsafe { Object::from_raw((api().PyTuple_GetItem)(self.raw(), index)) } {
                    visit(item);
                }
            }
        }
    }

    #[inline]
    pub fn is_dict(self) -> bool {
        self.class_field(layout::TYPE_FLAGS) & layout::FLAG_DICT_SUBCLASS != 0
    }

    /// A subclass's instance is neither.
    #[inline]
    pub fn is_list_or_dict(self) -> bool {
        self.is_exactly(api().PyList_Type) || self.is_exactly(api().PyDict_Type)
    }

    /// Visits each key and then its value. Visits nothing unless it is a dict or of a subclass.
    #[inline]
    pub fn for_each_in_dict(self, mut visit: impl FnMut(Object<'a>)) {
        let next = api().PyDict_Next;
        let mut position = 0;
        let mut entry = [null_mut(); 2];
        // SAFETY: the function checks the type itself, and the dict does not change while we go through it.
        while unsafe { next(self.raw(), &mut position, &mut entry[0], &mut entry[1]) } != 0 {
            for raw in entry {
                if let Some(object) = unsafe { Object::from_raw(raw) } {
                    visit(object);
                }
            }
        }
    }

    /// Zero for what is no dict.
    #[inline]
    pub fn dict_length(self) -> usize {
        // SAFETY: it is a dict, so the call cannot fail.
        if self.is_dict() { unsafe { (api().PyDict_Size)(self.raw()) as usize } } else { 0 }
    }

    /// `key` is a plain value. Only a stored key of the very same hash could have its `__eq__` called.
    #[inline]
    pub fn dict_item(self, key: Object) -> Option<Object<'a>> {
        // SAFETY: the function checks the type itself, sets no exception, and lends its result.
        unsafe { Object::from_raw((api().PyDict_GetItem)(self.raw(), key.raw())) }
    }

    /// Zero unless it is a dict whose version follows every change. Use it only where `assumptions` allows.
    #[inline]
    pub fn dict_version(self) -> usize {
        // SAFETY: every dict has both fields.
        let is_usable = self.is_exactly(api().PyDict_Type) && unsafe { self.word(layout::DICT_SPLIT_VALUES) } == 0;
        if is_usable { unsafe { self.word(layout::DICT_VERSION) } } else { 0 }
    }

    /// The real `__dict__`, whatever the class says under that name. The object's class must give it one.
    #[inline]
    pub fn namespace(self) -> Option<Object<'a>> {
        if self.is_class() {
            // SAFETY: it is a type. A static one cannot change, and keeps its dict elsewhere from Python 3.12 on.
            let is_heap_type = unsafe { self.word(layout::TYPE_FLAGS) } & layout::FLAG_HEAP_TYPE != 0;
            return if is_heap_type { unsafe { Object::from_raw(self.word(layout::TYPE_DICT) as Raw) } } else { None };
        }
        // SAFETY: the result is a new reference to a dict that the object holds too, so it outlives ours.
        unsafe {
            let owned = Owned::from_raw((api().PyObject_GenericGetDict)(self.raw(), null_mut()));
            let owned = owned.map_err(Failed::clear).ok()?;
            if owned.get().reference_count() < 2 { None } else { Object::from_raw(owned.get().raw()) }
        }
    }

    /// The value of a slot, if it is set. `descriptor` is one that `__slots__` made.
    pub fn slot(self, descriptor: Object) -> Option<Owned> {
        type Get = Option<unsafe extern "C" fn(Raw, Raw, Raw) -> Raw>;
        // SAFETY: that field is `tp_descr_get`. The descriptor checks the object's type itself.
        unsafe {
            let get = std::mem::transmute::<usize, Get>(descriptor.class_field(layout::TYPE_DESCRIPTOR_GET))?;
            Owned::from_raw(get(descriptor.raw(), self.raw(), self.class().raw())).map_err(Failed::clear).ok()
        }
    }

    pub fn cell_contents(self) -> Option<Object<'a>> {
        if !self.is_exactly(api().PyCell_Type) {
            return None;
        }
        // SAFETY: it is a cell, which goes on holding the value. An empty one gives null and sets no exception.
        unsafe { Object::from_raw(Owned::from_raw((api().PyCell_Get)(self.raw())).ok()?.get().raw()) }
    }

    /// Visits each reference that the object owns, as the collector does.
    pub fn for_each_referent<Visitor: FnMut(Object<'a>)>(self, mut visit: Visitor) {
        type Traverse = Option<unsafe extern "C" fn(Raw, Visit, Raw) -> c_int>;
        unsafe extern "C" fn forward<'a, Visitor: FnMut(Object<'a>)>(referent: Raw, visitor: Raw) -> c_int {
            // SAFETY: `visitor` is the one passed below, and the referent is alive.
            unsafe {
                if let Some(referent) = Object::from_raw(referent) {
                    (*visitor.cast::<Visitor>())(referent);
                }
            }
            0
        }
        // SAFETY: that field is `tp_traverse`, and we call it just where `gc.get_referents` would.
        unsafe {
            if (api().PyObject_IS_GC)(self.raw()) != 0
                && let Some(traverse) = std::mem::transmute::<usize, Traverse>(self.class_field(layout::TYPE_TRAVERSE))
            {
                traverse(self.raw(), forward::<Visitor>, (&raw mut visit).cast());
            }
        }
    }

    /// A hash of the object's buffer, and its length in bytes. The buffer must come from C code, not `__buffer__`.
    pub fn hash_buffer(self) -> (u64, usize) {
        let mut buffer = MaybeUninit::<Buffer>::uninit();
        let mut hasher = FastHasher::default();
        // SAFETY: on success the buffer is filled in, and its memory stays in place until it is released.
        unsafe {
            if (api().PyObject_GetBuffer)(self.raw(), buffer.as_mut_ptr(), STRIDED) != 0 {
                Failed.clear();
                return (0, 0);
            }
            let buffer = buffer.assume_init_mut();
            let length = buffer.length as usize;
            hasher.write_usize(length);
            if length > 0 && pages::are_readable(extent_of(buffer)) {
                hash_axis(buffer, buffer.start, 0, &mut hasher);
            }
            (api().PyBuffer_Release)(buffer);
            (hasher.finish(), length)
        }
    }
}

/// From the lowest address of a buffer's items to the highest.
///
/// # Safety
/// The buffer is held and not empty.
unsafe fn extent_of(buffer: &Buffer) -> Range<usize> {
    let start = buffer.start.addr();
    if buffer.shape.is_null() || buffer.strides.is_null() {
        return start..start.wrapping_add_signed(buffer.length);
    }
    let mut extent = start..start.wrapping_add_signed(buffer.item_size);
    for axis in 0..buffer.dimensions as usize {
        let reach = unsafe { (*buffer.shape.add(axis) - 1).wrapping_mul(*buffer.strides.add(axis)) };
        let edge = if reach < 0 { &mut extent.start } else { &mut extent.end };
        *edge = edge.wrapping_add_signed(reach);
    }
    extent
}

/// Recurses once for each dimension, of which Python allows 64.
///
/// # Safety
/// `start` is the first item of a slice along `axis` of a buffer that is held, readable and not empty.
unsafe fn hash_axis(buffer: &Buffer, start: *const u8, axis: usize, hasher: &mut FastHasher) {
    unsafe {
        let bytes = |length: isize| std::slice::from_raw_parts(start, length as usize);
        if buffer.shape.is_null() || buffer.strides.is_null() {
            return hasher.write(bytes(buffer.length));
        } else if axis == buffer.dimensions as usize {
            return hasher.write(bytes(buffer.item_size));
        }
        let count = *buffer.shape.add(axis);
        let stride = *buffer.strides.add(axis);
        hasher.write_usize(count as usize);
        if axis + 1 == buffer.dimensions as usize && stride == buffer.item_size {
            return hasher.write(bytes(count * stride));
        }
        // A broadcast axis repeats one slice, perhaps billions of times.
        for index in 0..if stride == 0 { 1 } else { count } {
            hash_axis(buffer, start.offset(index * stride), axis + 1, hasher);
        }
    }
}
