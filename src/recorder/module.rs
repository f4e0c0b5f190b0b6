//! The entry points: the module, and the functions that it makes for each recorder.

use std::ffi::c_int;
use std::ptr::{null, null_mut};
use std::rc::Rc;

use crate::methods::{Arguments, METHODS, Method};
use crate::python::api::{self, MethodDefinition, Raw, api};
use crate::python::{Failed, Object, Owned, Result, list, text, tuple};
use crate::state::Recorder;

const FAST_CALL: c_int = 0x80;

/// `PyModuleDef`, for a build with the GIL. The probe loads us into no other.
#[repr(C)]
struct ModuleDefinition {
    header: [usize; 5],
    name: *const u8,
    doc: *const u8,
    state_size: isize,
    methods: *const MethodDefinition,
    unused: [usize; 4],
}

static MODULE_METHODS: [MethodDefinition; 2] = [
    MethodDefinition { name: c"create".as_ptr(), function: Some(create), flags: FAST_CALL, doc: null() },
    MethodDefinition { name: null(), function: None, flags: 0, doc: null() },
];
static BOUND_METHOD: MethodDefinition =
    MethodDefinition { name: c"recorder".as_ptr(), function: Some(call_bound), flags: FAST_CALL, doc: null() };

/// What one function of a recorder holds, in a capsule.
struct Bound {
    recorder: Rc<Recorder>,
    method: Method,
}

/// Python turns a null result into an exception.
#[unsafe(no_mangle)]
extern "C" fn PyInit__refscope_recorder() -> Raw {
    if !api::load() {
        return null_mut();
    }
    // A panic is caught and switches the recorder off. Its message must not appear among the program's output.
    std::panic::set_hook(Box::new(|_| {}));
    let definition = Box::leak(Box::new(ModuleDefinition {
        header: [1, 0, 0, 0, 0],
        name: c"_refscope_recorder".as_ptr().cast(),
        doc: null(),
        state_size: 0,
        methods: MODULE_METHODS.as_ptr(),
        unused: [0; 4],
    }));
    // SAFETY: the definition is laid out as Python expects, and lives for ever.
    unsafe { (api().PyModuleDef_Init)((&raw mut *definition).cast()) }
}

/// `create()` makes a recorder, and gives the name and the function of each of its methods.
unsafe extern "C" fn create(_: Raw, _: *const Raw, _: isize) -> Raw {
    let recorder = Rc::new(Recorder::default());
    let named = |&(name, method): &(&str, Method)| tuple([text(name.as_bytes())?, bind(recorder.clone(), method)?]);
    METHODS.iter().map(named).collect::<Result<_>>().and_then(list).map_or(null_mut(), Owned::into_raw)
}

fn bind(recorder: Rc<Recorder>, method: Method) -> Result<Owned> {
    let bound = Box::into_raw(Box::new(Bound { recorder, method }));
    // SAFETY: the capsule owns the box, and the function holds the capsule.
    unsafe {
        let capsule = Owned::from_raw((api().PyCapsule_New)(bound.cast(), null(), free_bound))?;
        Owned::from_raw((api().PyCFunction_NewEx)(&BOUND_METHOD, capsule.get().raw(), null_mut()))
    }
}

unsafe extern "C" fn free_bound(capsule: Raw) {
    // SAFETY: the capsule is one that `bind` made, and is being destroyed.
    drop(unsafe { Box::from_raw((api().PyCapsule_GetPointer)(capsule, null()).cast::<Bound>()) });
}

unsafe extern "C" fn call_bound(capsule: Raw, arguments: *const Raw, count: isize) -> Raw {
    // SAFETY: the capsule is one that `bind` made. Python lends it and the arguments for the length of the call.
    let (bound, arguments) = unsafe {
        let bound = &*(api().PyCapsule_GetPointer)(capsule, null()).cast::<Bound>();
        let arguments: &[Object] =
            if count > 0 { std::slice::from_raw_parts(arguments.cast(), count as usize) } else { &[] };
        (bound, arguments)
    };
    match (bound.method)(&bound.recorder, Arguments(arguments)) {
        Ok(result) => result.into_raw(),
        Err(Failed) => null_mut(),
    }
}
