//! The run in which most objects' slots lie, one object after another.

use std::collections::TryReserveError;
use std::mem::MaybeUninit;
use std::sync::Arc;

use super::value::Slot;

/// Copies of a graph share the slots that it was loaded with, so that a copy of a large file's graph is cheap.
#[derive(Clone, Default)]
pub(super) struct PackedSlots {
    loaded: Arc<Vec<Slot>>,
    /// Their positions continue after those of `loaded`.
    added: Vec<Slot>,
}

impl PackedSlots {
    #[inline]
    pub fn len(&self) -> usize {
        self.loaded.len() + self.added.len()
    }

    /// Makes the slots so far the shared ones. Only the first call with any slots does anything.
    pub fn end_loading(&mut self) {
        if self.loaded.is_empty() {
            self.loaded = Arc::new(std::mem::take(&mut self.added));
        }
    }

    #[inline]
    pub fn get(&self, start: usize, length: usize) -> &[Slot] {
        match start.checked_sub(self.loaded.len()) {
            Some(start) => &self.added[start..][..length],
            None => &self.loaded[start..][..length],
        }
    }

    /// Whether another graph has the slots at this position too.
    #[inline]
    pub fn is_shared(&self, start: usize) -> bool {
        start < self.loaded.len() && Arc::strong_count(&self.loaded) > 1
    }

    /// If these slots are shared, all that were loaded are copied first.
    #[inline]
    pub fn get_mut(&mut self, start: usize, length: usize) -> &mut [Slot] {
        match start.checked_sub(self.loaded.len()) {
            Some(start) => &mut self.added[start..][..length],
            None => &mut Arc::make_mut(&mut self.loaded)[start..][..length],
        }
    }

    #[inline]
    pub fn extend(&mut self, slots: &[Slot]) {
        self.added.extend_from_slice(slots);
    }

    pub fn try_reserve(&mut self, slots: usize) -> Result<(), TryReserveError> {
        self.added.try_reserve(slots)
    }

    pub fn spare(&mut self) -> &[MaybeUninit<Slot>] {
        self.added.spare_capacity_mut()
    }

    /// The loaded slots always stay.
    pub fn truncate(&mut self, length: usize) {
        self.added.truncate(length.saturating_sub(self.loaded.len()));
    }
}
