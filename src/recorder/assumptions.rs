//! Tests the layout of `python/layout.rs` against the running interpreter, on objects that the probe has prepared.
//!
//! A field is followed as a pointer only after it has matched what a public function gives. The probe goes on to test
//! behaviour, in `tracking/native.py`.

use crate::python::api::api;
use crate::python::{Object, layout};

const SLOT_DESCRIPTOR_GET: i32 = 54;
const SLOT_TRAVERSE: i32 = 71;
const SLOT_FINALIZE: i32 = 80;

/// `instance` is of a class with `__del__` and `__get__`, whose `__weakrefoffset__` is `weak_list_offset` and whose
/// dict is `class_dict`. `pair` is a list of `instance` and `class_dict`. Returns what does not hold.
pub fn first_that_fails(
    instance: Object,
    weak_list_offset: i64,
    class_dict: Object,
    pair: Object,
) -> Option<&'static str> {
    if !instance.class().is_class() || !pair.is_exactly(api().PyList_Type) {
        return Some("the header of an object");
    }
    let class = instance.class().raw();
    // SAFETY: it is a heap type, as these functions require.
    let flags = unsafe { (api().PyType_GetFlags)(class) } as usize;
    let slot = |number| unsafe { (api().PyType_GetSlot)(class, number) } as usize;
    let fields = [
        (layout::TYPE_FLAGS, flags),
        (layout::TYPE_TRAVERSE, slot(SLOT_TRAVERSE)),
        (layout::TYPE_FINALIZE, slot(SLOT_FINALIZE)),
        (layout::TYPE_DESCRIPTOR_GET, slot(SLOT_DESCRIPTOR_GET)),
        (layout::TYPE_WEAK_LIST_OFFSET, weak_list_offset as usize),
        (layout::TYPE_DICT, class_dict.address()),
    ];
    if fields.iter().any(|&(field, expected)| expected == 0 || instance.class_field(field) != expected) {
        return Some("the fields of a type");
    }
    let before = instance.reference_count();
    let extra = instance.keep();
    if extra.get().reference_count() != before + 1 {
        return Some("the count of references");
    }
    let items = pair.as_list().filter(|items| items.len() == 2);
    (items != Some(&[Some(instance), Some(class_dict)])).then_some("the items of a list")
}
