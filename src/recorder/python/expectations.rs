//! Words of Python's memory, each with the value that it has as long as nothing has changed.
//!
//! Comparing them is all that most events need. They point into objects that the table or the focus holds, so they are
//! cleared before either is touched: see `Tracer::stir`.

use super::{LocalsLayout, Object, layout};

#[derive(Default)]
pub struct Expectations {
    /// In order: a list's length and the address of its items come before those items.
    words: Vec<(*const usize, usize)>,
    counts: Vec<*const u32>,
}

impl Expectations {
    pub fn clear(&mut self) {
        self.words.clear();
        self.counts.clear();
    }

    fn expect(&mut self, word: *const usize) {
        // SAFETY: each caller passes a field of an object that is alive.
        self.words.push((word, unsafe { word.read() }));
    }

    fn expect_field(&mut self, object: Object, field: usize) {
        self.expect(object.raw().cast::<usize>().wrapping_add(field));
    }

    /// False if the dict has no version that follows its changes.
    pub fn expect_dict(&mut self, dict: Object) -> bool {
        let has_version = dict.dict_version() != 0;
        if has_version {
            self.expect_field(dict, layout::DICT_VERSION);
        }
        has_version
    }

    /// Expects the list's length, and those of its items that `indexes` gives. False if it is no exact list.
    pub fn expect_list(&mut self, list: Object, indexes: impl Iterator<Item = usize>) -> bool {
        let Some(items) = list.as_list() else { return false };
        self.expect_field(list, layout::LIST_LENGTH);
        self.expect_field(list, layout::LIST_ITEMS);
        for item in indexes.map_while(|index| items.get(index)) {
            self.expect(std::ptr::from_ref(item).cast());
        }
        true
    }

    pub fn expect_variable(&mut self, frame: Object, locals: LocalsLayout, index: usize) {
        // The variables move into the frame object when the call ends.
        if locals.is_indirect() {
            self.expect_field(frame, layout::FRAME_DATA);
        }
        if let Some(word) = locals.place(frame, index) {
            self.expect(word);
        }
    }

    /// Expects that something besides the table holds the object.
    pub fn expect_held(&mut self, object: Object) {
        self.counts.push(object.raw().cast());
    }

    #[inline(always)]
    pub fn are_unchanged(&self) -> bool {
        // SAFETY: the objects are alive, and a word inside a list's items is read only if they have not moved.
        self.words.iter().all(|&(word, expected)| unsafe { word.read() } == expected)
    }

    #[inline(always)]
    pub fn are_held(&self) -> bool {
        // SAFETY: the objects are alive. We run only where the count is the low half of the first word.
        self.counts.iter().all(|count| unsafe { count.read() } != 1)
    }
}
