//! Remembers paths during a walk. They share their beginnings, so that many deep ones stay small.

use crate::graph::{Path, Via};

const NO_PARENT: u32 = u32::MAX;

/// Of two paths, the one that was stored first is the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StoredPath(u32);

#[derive(Default)]
pub(super) struct Trails {
    /// The index of all but the last hop of a path, and that hop.
    hops: Vec<(u32, Via)>,
    /// The hops to the slot being visited.
    current: Vec<Via>,
    /// The indexes of as many of those as have been stored.
    stored: Vec<u32>,
}

impl Trails {
    /// Moves to the slot that `via` reaches after the first `depth` hops of the current path.
    #[inline]
    pub fn step(&mut self, depth: usize, via: Via) {
        self.current.truncate(depth);
        self.stored.truncate(depth);
        self.current.push(via);
    }

    /// Stores the current path.
    pub fn store(&mut self) -> StoredPath {
        let mut end = self.stored.last().copied().unwrap_or(NO_PARENT);
        for &via in &self.current[self.stored.len()..] {
            self.hops.push((end, via));
            end = self.hops.len() as u32 - 1;
            self.stored.push(end);
        }
        StoredPath(end)
    }

    pub fn path(&self, StoredPath(mut end): StoredPath) -> Path {
        let mut hops = Vec::new();
        while let Some(&(rest, via)) = self.hops.get(end as usize) {
            hops.push(via);
            end = rest;
        }
        hops.reverse();
        Path(hops)
    }
}
