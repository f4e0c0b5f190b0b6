//! Hints about memory, for large graphs.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::mpsc::{Sender, channel};

/// Mapped in one call, which holds up other changes to the address space. A multiple of any page size.
const BATCH: usize = 256 << 10;

/// Has large blocks mapped on their own, so that they grow without being copied.
///
/// glibc otherwise copies blocks of up to 32 MiB while it holds a lock, for which the thread that draws may be waiting.
pub fn grow_large_blocks_in_place() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these calls only set thresholds, under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        // Setting one stops the other from adapting, and its default would give a frame's memory back after each frame.
        libc::mallopt(libc::M_TRIM_THRESHOLD, 8 << 20);
    }
}

/// A thread that maps memory which is about to be filled, and ends once this is dropped. Page faults are a third of the
/// time to load a large file.
pub struct Prefault(Sender<Range<usize>>);

impl Prefault {
    /// None where it would not help: for a small job, on one core, or on a system without the call.
    pub fn for_job_of(bytes: usize) -> Option<Prefault> {
        if !cfg!(target_os = "linux") || bytes < 8 << 20 || std::thread::available_parallelism().ok()?.get() < 2 {
            return None;
        }
        let (sender, ranges) = channel::<Range<usize>>();
        std::thread::Builder::new().spawn(move || ranges.into_iter().for_each(populate)).ok()?;
        Some(Prefault(sender))
    }

    /// Only a hint: the memory may be written, moved or freed at any time.
    pub fn soon<T>(&self, spare: &[MaybeUninit<T>]) {
        let Range { start, end } = spare.as_ptr_range();
        let _ = self.0.send(start.addr()..end.addr());
    }
}

fn populate(range: Range<usize>) {
    for start in (range.start.next_multiple_of(BATCH)..range.end).step_by(BATCH) {
        // SAFETY: this advice changes no content and no mapping, and fails cleanly where nothing is mapped.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(std::ptr::without_provenance_mut(start), BATCH, libc::MADV_POPULATE_WRITE)
        };
        #[cfg(not(target_os = "linux"))]
        let _ = start;
    }
}
