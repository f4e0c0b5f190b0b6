//! The system's allocator, with a request for huge pages behind each large block.
//!
//! The table of a large heap takes hundreds of megabytes and is read at random. Huge pages spare it most page faults and
//! misses of the address cache. Python's own memory is not affected.

use std::alloc::{GlobalAlloc, Layout, System};

use crate::pages;

const LARGE_BLOCK: usize = 8 << 20;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE_BLOCK && !block.is_null() {
        pages::prefer_huge(block.addr()..block.addr() + size);
    }
    block
}

// SAFETY: each call goes to `System` as it is, and the advice changes no content.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
