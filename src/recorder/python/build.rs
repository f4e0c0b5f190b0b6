//! Makes Python objects and exceptions.

use std::ffi::{CStr, c_int};
use std::vec::Drain;

use super::api::{Raw, api};
use super::{Failed, Object, Owned, Result};

fn constant(address: usize) -> Owned {
    // SAFETY: None, True and False live for ever.
    unsafe { Object::from_raw(address as Raw) }.expect("a symbol that was found is not null").keep()
}

pub fn none() -> Owned {
    constant(api()._Py_NoneStruct)
}

pub fn boolean(value: bool) -> Owned {
    constant(if value { api()._Py_TrueStruct } else { api()._Py_FalseStruct })
}

pub fn integer(value: i64) -> Result<Owned> {
    // SAFETY: the function returns a new reference.
    unsafe { Owned::from_raw((api().PyLong_FromLong)(value)) }
}

pub fn float(value: f64) -> Result<Owned> {
    // SAFETY: the function returns a new reference.
    unsafe { Owned::from_raw((api().PyFloat_FromDouble)(value)) }
}

pub fn text(utf8: &[u8]) -> Result<Owned> {
    // SAFETY: the function reads just that many bytes, and returns a new reference.
    unsafe { Owned::from_raw((api().PyUnicode_FromStringAndSize)(utf8.as_ptr(), utf8.len() as isize)) }
}

/// Making a list can start the collector, so no state may be borrowed. The same holds for `tuple` and `dict`.
pub fn list(mut items: Vec<Owned>) -> Result<Owned> {
    list_of(items.drain(..))
}

pub fn list_of(items: Drain<Owned>) -> Result<Owned> {
    // SAFETY: the list is new, and each of its places takes over one reference.
    unsafe {
        let list = Owned::from_raw((api().PyList_New)(items.len() as isize))?;
        for (index, item) in (0..).zip(items) {
            (api().PyList_SetItem)(list.get().raw(), index, item.into_raw());
        }
        Ok(list)
    }
}

pub fn tuple<const COUNT: usize>(items: [Owned; COUNT]) -> Result<Owned> {
    // SAFETY: the tuple is new, and each of its places takes over one reference.
    unsafe {
        let tuple = Owned::from_raw((api().PyTuple_New)(COUNT as isize))?;
        for (index, item) in (0..).zip(items) {
            (api().PyTuple_SetItem)(tuple.get().raw(), index, item.into_raw());
        }
        Ok(tuple)
    }
}

pub fn dict() -> Result<Owned> {
    // SAFETY: the function returns a new reference.
    unsafe { Owned::from_raw((api().PyDict_New)()) }
}

/// It runs no code of the program's if the keys are strings, and no value that it replaces has a finalizer.
pub fn set_item(dict: Object, key: Object, value: Object) -> Result<()> {
    // SAFETY: the function checks the type itself, and takes references of its own.
    if unsafe { (api().PyDict_SetItem)(dict.raw(), key.raw(), value.raw()) } == 0 { Ok(()) } else { Err(Failed) }
}

/// Sets a `RuntimeError`.
pub fn raise(message: &CStr) -> Failed {
    // SAFETY: the class is static, and the message ends in a NUL.
    unsafe { (api().PyErr_SetString)(*api().PyExc_RuntimeError, message.as_ptr()) };
    Failed
}

impl Failed {
    /// Takes the exception, and has the main thread raise it at its next chance, as it would a signal handler's.
    pub fn raise_later(self) {
        unsafe extern "C" fn raise_now(parts: Raw) -> c_int {
            // SAFETY: this is the box from below, and Python takes over its three references.
            unsafe {
                let [class, value, traceback] = *Box::from_raw(parts.cast::<[Raw; 3]>());
                (api().PyErr_Restore)(class, value, traceback);
            }
            -1
        }
        let mut parts = [std::ptr::null_mut(); 3];
        let [class, value, traceback] = &mut parts;
        // SAFETY: an exception is set. If Python's queue is full, the exception is lost and its references leak.
        unsafe {
            (api().PyErr_Fetch)(class, value, traceback);
            (api().Py_AddPendingCall)(raise_now, Box::into_raw(Box::new(parts)).cast());
        }
    }

    pub fn key_error() -> Failed {
        // SAFETY: as in `raise`.
        unsafe { (api().PyErr_SetString)(*api().PyExc_KeyError, c"no object has that number".as_ptr()) };
        Failed
    }
}
