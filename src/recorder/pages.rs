//! What the recorder asks of the system about pages of memory.

use std::ffi::c_int;
use std::ops::Range;
use std::sync::OnceLock;

const MADV_HUGEPAGE: c_int = 14;
const MADV_POPULATE_READ: c_int = 22;
const MS_ASYNC: c_int = 1;

// Neither call, with the flags above, changes what any address holds. Both fail cleanly at any address.
unsafe extern "C" {
    safe fn getpagesize() -> c_int;
    fn madvise(start: usize, length: usize, advice: c_int) -> c_int;
    fn msync(start: usize, length: usize, flags: c_int) -> c_int;
}

/// The start of the first page, and the length from there.
fn from_start_of_page(addresses: Range<usize>) -> (usize, usize) {
    let start = addresses.start - addresses.start % getpagesize() as usize;
    (start, addresses.end.wrapping_sub(start))
}

/// Only Linux knows these kinds of advice.
fn advise(addresses: Range<usize>, advice: c_int) -> bool {
    let (start, length) = from_start_of_page(addresses);
    // SAFETY: see above.
    cfg!(target_os = "linux") && unsafe { madvise(start, length, advice) == 0 }
}

/// Linux from 5.14 on says whether a read would succeed. Any other system says only whether the pages are mapped.
/// `shapes/memory.py` is the twin, and says why an array's memory may be gone.
pub fn are_readable(addresses: Range<usize>) -> bool {
    static CAN_POPULATE: OnceLock<bool> = OnceLock::new();
    let surely_readable = (&raw const CAN_POPULATE).addr();
    if *CAN_POPULATE.get_or_init(|| advise(surely_readable..surely_readable + 1, MADV_POPULATE_READ)) {
        return advise(addresses, MADV_POPULATE_READ);
    }
    let (start, length) = from_start_of_page(addresses);
    // SAFETY: see above.
    unsafe { msync(start, length, MS_ASYNC) == 0 }
}

/// The system is free to ignore it.
pub fn prefer_huge(addresses: Range<usize>) {
    advise(addresses, MADV_HUGEPAGE);
}
