//! Tells whether memory can be read. `shapes/memory.py` is the twin, and says why an array's may not be.

use std::ffi::c_int;
use std::ops::Range;
use std::sync::OnceLock;

const MADV_POPULATE_READ: c_int = 22;
const MS_ASYNC: c_int = 1;

// Neither call, with the flags above, changes a mapping or its content. Both fail cleanly at any address.
unsafe extern "C" {
    safe fn getpagesize() -> c_int;
    fn madvise(start: usize, length: usize, advice: c_int) -> c_int;
    fn msync(start: usize, length: usize, flags: c_int) -> c_int;
}

/// Linux from 5.14 on says whether a read would succeed. Any other system says only whether the pages are mapped.
pub fn is_readable(addresses: Range<usize>) -> bool {
    static CAN_POPULATE: OnceLock<bool> = OnceLock::new();
    let page_of = |address: usize| address - address % getpagesize() as usize;
    // SAFETY: see above, for this call and for `msync`.
    let populate = |start, length| unsafe { madvise(start, length, MADV_POPULATE_READ) == 0 };
    let surely_readable = (&raw const CAN_POPULATE).addr();
    let start = page_of(addresses.start);
    let length = addresses.end.wrapping_sub(start);
    if *CAN_POPULATE.get_or_init(|| cfg!(target_os = "linux") && populate(page_of(surely_readable), 1)) {
        populate(start, length)
    } else {
        unsafe { msync(start, length, MS_ASYNC) == 0 }
    }
}
