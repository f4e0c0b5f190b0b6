//! The functions and types of CPython that we use, looked up by name in the running process.
//!
//! Nothing is linked, so one library serves every version, and a missing name is a reason to fall back and no crash.

use std::ffi::{CStr, c_char, c_int, c_long, c_ulong, c_void};
use std::sync::OnceLock;

pub type Raw = *mut c_void;
pub type TraceFunction = unsafe extern "C" fn(Raw, Raw, c_int, Raw) -> c_int;
pub type FastFunction = unsafe extern "C" fn(Raw, *const Raw, isize) -> Raw;
pub type Visit = unsafe extern "C" fn(Raw, Raw) -> c_int;

#[repr(C)]
pub struct MethodDefinition {
    pub name: *const c_char,
    pub function: Option<FastFunction>,
    pub flags: c_int,
    pub doc: *const c_char,
}

// SAFETY: the pointers are to static text, and nobody writes to a definition.
unsafe impl Sync for MethodDefinition {}

/// `Py_buffer`.
#[repr(C)]
pub struct Buffer {
    pub start: *const u8,
    pub owner: Raw,
    pub length: isize,
    pub item_size: isize,
    pub read_only: c_int,
    pub dimensions: c_int,
    pub format: *const c_char,
    pub shape: *const isize,
    pub strides: *const isize,
    pub suboffsets: *const isize,
    pub internal: Raw,
}

unsafe extern "C" {
    fn dlsym(handle: Raw, name: *const c_char) -> Raw;
}

/// `RTLD_DEFAULT`: search the whole process.
const EVERYWHERE: isize = if cfg!(any(target_os = "linux", target_os = "android")) { 0 } else { -2 };

pub fn symbol(name: &CStr) -> Option<Raw> {
    // SAFETY: the name ends in a NUL, and the handle is the platform's constant.
    Some(unsafe { dlsym(EVERYWHERE as Raw, name.as_ptr()) }).filter(|address| !address.is_null())
}

macro_rules! api {
    ($($name:ident: $kind:ty,)*) => {
        #[allow(non_snake_case)]
        pub struct Api {
            $(pub $name: $kind,)*
        }

        fn look_up() -> Option<Api> {
            Some(Api {
                $($name: {
                    let name = CStr::from_bytes_with_nul(concat!(stringify!($name), "\0").as_bytes()).ok()?;
                    const { assert!(size_of::<$kind>() == size_of::<Raw>()) };
                    // SAFETY: the list below gives each name the type that CPython documents for it.
                    unsafe { std::mem::transmute_copy::<Raw, $kind>(&symbol(name)?) }
                },)*
            })
        }
    };
}

// A `usize` is the address of a static object.
api! {
    _Py_NoneStruct: usize,
    _Py_TrueStruct: usize,
    _Py_FalseStruct: usize,
    PyBytes_Type: usize,
    PyCell_Type: usize,
    PyComplex_Type: usize,
    PyDict_Type: usize,
    PyFloat_Type: usize,
    PyFrame_Type: usize,
    PyList_Type: usize,
    PyLong_Type: usize,
    PyTuple_Type: usize,
    PyUnicode_Type: usize,
    PyExc_RecursionError: *const Raw,
    PyExc_RuntimeError: *const Raw,
    PyExc_KeyError: *const Raw,
    Py_IncRef: unsafe extern "C" fn(Raw),
    Py_DecRef: unsafe extern "C" fn(Raw),
    PyBuffer_Release: unsafe extern "C" fn(*mut Buffer),
    PyBytes_AsStringAndSize: unsafe extern "C" fn(Raw, *mut *const u8, *mut isize) -> c_int,
    PyCFunction_NewEx: unsafe extern "C" fn(*const MethodDefinition, Raw, Raw) -> Raw,
    PyCapsule_GetPointer: unsafe extern "C" fn(Raw, *const c_char) -> Raw,
    PyCapsule_New: unsafe extern "C" fn(Raw, *const c_char, unsafe extern "C" fn(Raw)) -> Raw,
    PyCell_Get: unsafe extern "C" fn(Raw) -> Raw,
    PyDict_GetItem: unsafe extern "C" fn(Raw, Raw) -> Raw,
    PyDict_New: unsafe extern "C" fn() -> Raw,
    PyDict_Next: unsafe extern "C" fn(Raw, *mut isize, *mut Raw, *mut Raw) -> c_int,
    PyDict_SetItem: unsafe extern "C" fn(Raw, Raw, Raw) -> c_int,
    PyDict_Size: unsafe extern "C" fn(Raw) -> isize,
    PyErr_Clear: unsafe extern "C" fn(),
    PyErr_ExceptionMatches: unsafe extern "C" fn(Raw) -> c_int,
    PyErr_Fetch: unsafe extern "C" fn(*mut Raw, *mut Raw, *mut Raw),
    PyErr_Restore: unsafe extern "C" fn(Raw, Raw, Raw),
    Py_AddPendingCall: unsafe extern "C" fn(unsafe extern "C" fn(Raw) -> c_int, Raw) -> c_int,
    PyErr_SetString: unsafe extern "C" fn(Raw, *const c_char),
    PyEval_GetFrame: unsafe extern "C" fn() -> Raw,
    PyEval_RestoreThread: unsafe extern "C" fn(Raw),
    PyEval_SaveThread: unsafe extern "C" fn() -> Raw,
    PyFloat_AsDouble: unsafe extern "C" fn(Raw) -> f64,
    PyFloat_FromDouble: unsafe extern "C" fn(f64) -> Raw,
    PyFrame_GetBack: unsafe extern "C" fn(Raw) -> Raw,
    PyFrame_GetCode: unsafe extern "C" fn(Raw) -> Raw,
    PyFrame_GetLineNumber: unsafe extern "C" fn(Raw) -> c_int,
    PyInterpreterState_Get: unsafe extern "C" fn() -> Raw,
    PyInterpreterState_ThreadHead: unsafe extern "C" fn(Raw) -> Raw,
    PyList_New: unsafe extern "C" fn(isize) -> Raw,
    PyList_SetItem: unsafe extern "C" fn(Raw, isize, Raw) -> c_int,
    PyLong_AsLongAndOverflow: unsafe extern "C" fn(Raw, *mut c_int) -> c_long,
    PyLong_FromLong: unsafe extern "C" fn(c_long) -> Raw,
    PyModuleDef_Init: unsafe extern "C" fn(Raw) -> Raw,
    PyObject_Call: unsafe extern "C" fn(Raw, Raw, Raw) -> Raw,
    PyObject_GC_UnTrack: unsafe extern "C" fn(Raw),
    PyObject_GenericGetDict: unsafe extern "C" fn(Raw, Raw) -> Raw,
    PyObject_GetBuffer: unsafe extern "C" fn(Raw, *mut Buffer, c_int) -> c_int,
    PyObject_IS_GC: unsafe extern "C" fn(Raw) -> c_int,
    PyThreadState_Get: unsafe extern "C" fn() -> Raw,
    PyThreadState_GetID: unsafe extern "C" fn(Raw) -> u64,
    PyThreadState_Next: unsafe extern "C" fn(Raw) -> Raw,
    PyThread_get_thread_ident: unsafe extern "C" fn() -> c_ulong,
    PyTuple_GetItem: unsafe extern "C" fn(Raw, isize) -> Raw,
    PyTuple_New: unsafe extern "C" fn(isize) -> Raw,
    PyTuple_SetItem: unsafe extern "C" fn(Raw, isize, Raw) -> c_int,
    PyTuple_Size: unsafe extern "C" fn(Raw) -> isize,
    PyType_GetFlags: unsafe extern "C" fn(Raw) -> c_ulong,
    PyType_GetSlot: unsafe extern "C" fn(Raw, c_int) -> Raw,
    PyUnicode_AsUTF8AndSize: unsafe extern "C" fn(Raw, *mut isize) -> *const u8,
    PyUnicode_AsUTF8String: unsafe extern "C" fn(Raw) -> Raw,
    PyUnicode_FromStringAndSize: unsafe extern "C" fn(*const u8, isize) -> Raw,
}

// SAFETY: the table is never written after it is made, and what it points to is only used with the GIL.
unsafe impl Send for Api {}
unsafe impl Sync for Api {}

static API: OnceLock<Api> = OnceLock::new();

/// False if this Python lacks one of the names. Nothing else in the crate runs then.
pub fn load() -> bool {
    look_up().map(|api| API.get_or_init(|| api)).is_some()
}

#[inline]
pub fn api() -> &'static Api {
    API.get().expect("the module is only made after `load` has succeeded")
}
