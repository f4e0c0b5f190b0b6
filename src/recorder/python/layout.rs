//! Where CPython keeps the fields that we read from memory, in words from the start of an object.
//!
//! `assumptions.rs` tests each against the running interpreter before any is used on the program's objects.

pub const TYPE: usize = 1;

pub const LIST_LENGTH: usize = 2;
pub const LIST_ITEMS: usize = 3;
pub const LIST_CAPACITY: usize = 4;

pub const STR_STATE: usize = 4;
pub const STATE_ASCII: usize = 1 << 6;

/// Until Python 3.13, a number that every change of a dict replaces.
pub const DICT_VERSION: usize = 3;
/// Not null for the dict of an instance, whose values Python may change without a new version.
pub const DICT_SPLIT_VALUES: usize = 5;

pub const TYPE_FLAGS: usize = 21;
pub const TYPE_TRAVERSE: usize = 23;
pub const TYPE_WEAK_LIST_OFFSET: usize = 26;
pub const TYPE_DICT: usize = 33;
pub const TYPE_DESCRIPTOR_GET: usize = 34;
pub const TYPE_FINALIZE: usize = 49;

/// From Python 3.11 on, the pointer from a frame object to the interpreter's own record of the call.
pub const FRAME_DATA: usize = 3;

pub const FLAG_HEAP_TYPE: usize = 1 << 9;
pub const FLAG_LIST_SUBCLASS: usize = 1 << 25;
pub const FLAG_DICT_SUBCLASS: usize = 1 << 29;
pub const FLAG_TYPE_SUBCLASS: usize = 1 << 31;
