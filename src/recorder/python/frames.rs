//! Frames, and their variables.
//!
//! Variables are read from memory. Before Python 3.13, `f_locals` fills a dict that keeps them alive, and that the
//! program may hold from `locals()`.

use super::api::{Raw, api};
use super::{Object, Owned, layout};

/// From Python 3.14 on, a variable's word has flags in its low bits.
const FLAG_BITS: usize = 3;
/// No version has more words than this before its variables.
const MOST_HEADER_WORDS: usize = 48;

/// Where a frame's variables start.
#[derive(Clone, Copy)]
pub struct LocalsLayout {
    is_indirect: bool,
    first_word: usize,
}

pub fn current_frame() -> Option<Owned> {
    // SAFETY: the frame is lent, and is running.
    unsafe { Object::from_raw((api().PyEval_GetFrame)()) }.map(Object::keep)
}

impl LocalsLayout {
    /// Searches a running frame whose first two variables are `first` and `second`, and that has enough further ones
    /// to reach past the search. `is_indirect` holds from Python 3.11 on.
    pub fn find(frame: Object, is_indirect: bool, first: Object, second: Object) -> Option<LocalsLayout> {
        let mut candidates = (0..MOST_HEADER_WORDS).map(|first_word| LocalsLayout { is_indirect, first_word });
        candidates
            .find(|layout| layout.address(frame, 0) == first.address() && layout.address(frame, 1) == second.address())
    }

    /// Zero if the variable is unbound. `index` is below the number of variables that the frame's code declares.
    #[inline]
    pub fn address(self, frame: Object, index: usize) -> usize {
        self.word(frame, index) & !FLAG_BITS
    }

    /// From Python 3.14 on, a call may only borrow an argument from its caller.
    pub fn is_owned(self, frame: Object, index: usize) -> bool {
        self.word(frame, index) & FLAG_BITS == 0
    }

    pub(super) fn is_indirect(self) -> bool {
        self.is_indirect
    }

    /// None if the object is no frame.
    #[inline]
    pub(super) fn place(self, frame: Object, index: usize) -> Option<*const usize> {
        if !frame.is_frame() {
            return None;
        }
        // SAFETY: it is a frame.
        let base = if self.is_indirect { unsafe { frame.word(layout::FRAME_DATA) } } else { frame.address() };
        Some((base as *const usize).wrapping_add(self.first_word + index))
    }

    #[inline]
    fn word(self, frame: Object, index: usize) -> usize {
        // SAFETY: a frame has room for each variable of its code from `first_word` on.
        self.place(frame, index).map_or(0, |word| unsafe { word.read() })
    }

    /// What the program sees under the variable's name.
    #[inline]
    pub fn value<'a>(self, frame: Object<'a>, index: usize, is_cell: bool) -> Option<Object<'a>> {
        let stored = self.variable(frame, index)?;
        if is_cell { stored.cell_contents() } else { Some(stored) }
    }

    /// What the frame stores, which may be a cell.
    #[inline]
    pub fn variable<'a>(self, frame: Object<'a>, index: usize) -> Option<Object<'a>> {
        // SAFETY: the frame holds the value.
        unsafe { Object::from_raw(self.address(frame, index) as Raw) }
    }
}

impl Object<'_> {
    #[inline]
    fn is_frame(self) -> bool {
        self.is_exactly(api().PyFrame_Type)
    }

    #[inline]
    pub fn frame_code(self) -> Option<Owned> {
        // SAFETY: it is a frame, and the result is a new reference.
        if self.is_frame() { unsafe { Owned::from_raw((api().PyFrame_GetCode)(self.raw())) }.ok() } else { None }
    }

    #[inline]
    pub fn frame_line(self) -> u32 {
        // SAFETY: it is a frame.
        if self.is_frame() { unsafe { (api().PyFrame_GetLineNumber)(self.raw()) }.max(0) as u32 } else { 0 }
    }

    /// This may make a frame object, and so start the collector. No state may be borrowed.
    pub fn frame_caller(self) -> Option<Owned> {
        // SAFETY: it is a frame, and the result is a new reference, or null for the outermost.
        if self.is_frame() { unsafe { Owned::from_raw((api().PyFrame_GetBack)(self.raw())) }.ok() } else { None }
    }
}
