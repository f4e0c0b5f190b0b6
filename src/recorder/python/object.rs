//! Borrowed and owned references, and what every object has.

use std::ffi::c_void;
use std::marker::PhantomData;
use std::ptr::{NonNull, null_mut};

use super::api::{Raw, api};
use super::layout;

/// A Python exception is set.
pub struct Failed;

pub type Result<T> = std::result::Result<T, Failed>;

/// An object that something else keeps alive for `'a`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Object<'a>(NonNull<c_void>, PhantomData<&'a ()>);

/// One counted reference. Dropping the last one can run any Python code.
#[repr(transparent)]
pub struct Owned(NonNull<c_void>);

impl Owned {
    /// # Safety
    /// `raw` is a new reference, or null with an exception set.
    pub unsafe fn from_raw(raw: Raw) -> Result<Owned> {
        NonNull::new(raw).map(Owned).ok_or(Failed)
    }

    pub fn into_raw(self) -> Raw {
        std::mem::ManuallyDrop::new(self).0.as_ptr()
    }

    /// Keeps the object for ever, and spares the collector its visits if it is a list or dict.
    pub fn abandon(self) {
        if self.get().is_list_or_dict() {
            // SAFETY: both types are the collector's, and the call passes over an object that it does not track.
            unsafe { (api().PyObject_GC_UnTrack)(self.0.as_ptr()) }
        }
        std::mem::forget(self);
    }

    #[inline]
    pub fn get(&self) -> Object<'_> {
        Object(self.0, PhantomData)
    }
}

impl Clone for Owned {
    fn clone(&self) -> Owned {
        self.get().keep()
    }
}

impl Drop for Owned {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this gives up the one reference that `self` stands for.
        unsafe { (api().Py_DecRef)(self.0.as_ptr()) }
    }
}

impl Failed {
    pub fn clear(self) {
        // SAFETY: it only needs the GIL.
        unsafe { (api().PyErr_Clear)() }
    }

    pub fn is_recursion_error(&self) -> bool {
        // SAFETY: the class is static.
        unsafe { (api().PyErr_ExceptionMatches)(*api().PyExc_RecursionError) != 0 }
    }
}

impl<'a> Object<'a> {
    /// # Safety
    /// `raw` is null, or an object that lives for `'a`.
    #[inline]
    pub unsafe fn from_raw(raw: Raw) -> Option<Object<'a>> {
        NonNull::new(raw).map(|pointer| Object(pointer, PhantomData))
    }

    #[inline]
    pub fn raw(self) -> Raw {
        self.0.as_ptr()
    }

    #[inline]
    pub fn address(self) -> usize {
        self.0.as_ptr() as usize
    }

    #[inline]
    pub fn keep(self) -> Owned {
        // SAFETY: the object is alive.
        unsafe { (api().Py_IncRef)(self.raw()) };
        Owned(self.0)
    }

    /// # Safety
    /// The object's type has a field at that place.
    #[inline]
    pub(super) unsafe fn word(self, index: usize) -> usize {
        unsafe { self.0.cast::<usize>().add(index).read() }
    }

    /// From Python 3.12 on, only the low half of the first word counts references.
    #[inline]
    pub fn reference_count(self) -> usize {
        // SAFETY: every object has this field.
        unsafe { self.word(0) & 0xffff_ffff }
    }

    #[inline]
    pub fn class(self) -> Object<'a> {
        // SAFETY: every object has a type, and keeps it alive.
        unsafe { Object(NonNull::new_unchecked(self.word(layout::TYPE) as Raw), PhantomData) }
    }

    /// `class` is the address of one of the types in `Api`.
    #[inline]
    pub fn is_exactly(self, class: usize) -> bool {
        self.class().address() == class
    }

    /// A field of the object's type: one of the `TYPE_` places of `layout`.
    #[inline]
    pub fn class_field(self, field: usize) -> usize {
        assert!(field <= layout::TYPE_FINALIZE);
        // SAFETY: every type object is at least this long.
        unsafe { self.class().word(field) }
    }

    #[inline]
    pub fn is_none(self) -> bool {
        self.address() == api()._Py_NoneStruct
    }

    #[inline]
    pub fn is_true(self) -> bool {
        self.address() == api()._Py_TrueStruct
    }

    /// Whether it is a number, a string, bytes, a boolean or None. Dropping such a value runs no code.
    #[inline]
    pub fn is_plain_value(self) -> bool {
        let api = api();
        let classes = [api.PyUnicode_Type, api.PyLong_Type, api.PyFloat_Type, api.PyBytes_Type, api.PyComplex_Type];
        classes.contains(&self.class().address())
            || [api._Py_NoneStruct, api._Py_TrueStruct, api._Py_FalseStruct].contains(&self.address())
    }

    pub fn has_finalizer(self) -> bool {
        self.class_field(layout::TYPE_FINALIZE) != 0
    }

    /// Always false for a class, whose weak references are Python's own bookkeeping.
    pub fn has_weak_references(self) -> bool {
        let offset = self.class_field(layout::TYPE_WEAK_LIST_OFFSET) as isize;
        // SAFETY: the type says that its instances keep the list there. A negative offset is before the header.
        offset != 0 && !self.is_class() && unsafe { self.0.byte_offset(offset).cast::<usize>().read() } != 0
    }

    pub fn can_be_weakly_referenced(self) -> bool {
        self.class_field(layout::TYPE_WEAK_LIST_OFFSET) != 0
    }

    pub fn is_class(self) -> bool {
        self.class_field(layout::TYPE_FLAGS) & layout::FLAG_TYPE_SUBCLASS != 0
    }

    /// Runs Python code, so no state may be borrowed.
    pub fn call<const COUNT: usize>(self, arguments: [Owned; COUNT]) -> Result<Owned> {
        let arguments = super::tuple(arguments)?;
        // SAFETY: both objects are alive, and the arguments are a tuple.
        unsafe { Owned::from_raw((api().PyObject_Call)(self.raw(), arguments.get().raw(), null_mut())) }
    }
}
