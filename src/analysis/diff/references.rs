//! Holds back the slots in which a file refers to an object, until the objects themselves have been compared.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Difference, Place, Sort, Told};
use crate::graph::{Graph, Notation, ObjectId, Value};

/// A slot that holds a reference on one side or both.
#[derive(Clone, Copy)]
pub struct WaitingSlot {
    pub place: Place,
    pub told: Told,
    pub values: [Value; 2],
    pub is_same_path: bool,
}

#[derive(Default)]
pub struct References {
    /// Slots that define their object on one side. They come first, since they pair objects that others refer to.
    half: VecDeque<WaitingSlot>,
    rewritten: VecDeque<WaitingSlot>,
    /// Slots with the same path written on both sides. They come last, since what differs is elsewhere.
    unedited: VecDeque<WaitingSlot>,
    /// The pairs of objects for which a line says that one has taken the place of the other.
    pub replaced: FxHashSet<[ObjectId; 2]>,
    /// For each side, the objects defined in slots that only it has, with the index of that difference.
    pub unpaired: [FxHashMap<ObjectId, usize>; 2],
    /// The indexes of the removals that turned out to be one half of a move.
    pub renamed: FxHashSet<usize>,
}

impl References {
    /// Whether the slot holds a reference, and is dealt with here.
    pub fn put_off(&mut self, graphs: [&Graph; 2], place: Place, told: Told, values: [Value; 2]) -> bool {
        let is_same_path =
            written_path(graphs[0], values[0]).is_some_and(|old| Some(old) == written_path(graphs[1], values[1]));
        if values.iter().any(|value| value.as_object().is_none()) {
            // A plain value that has changed is reported at that path.
            return is_same_path;
        }
        let queue = match values.map(Value::is_reference) {
            [false, false] => return false,
            [true, true] if is_same_path => &mut self.unedited,
            [true, true] => &mut self.rewritten,
            _ => &mut self.half,
        };
        queue.push_back(WaitingSlot { place, told, values, is_same_path });
        true
    }

    pub fn next_waiting(&mut self) -> Option<WaitingSlot> {
        self.half.pop_front().or_else(|| self.rewritten.pop_front()).or_else(|| self.unedited.pop_front())
    }

    /// Is told of each difference as it is found.
    pub fn note(&mut self, index: usize, difference: &Difference) {
        let objects = difference.values.map(|value| value?.as_object());
        match (difference.sort, objects) {
            (Sort::Changed | Sort::Retargeted, [Some(old), Some(new)]) => drop(self.replaced.insert([old, new])),
            (Sort::Removed, [Some(id), _]) | (Sort::Added, [_, Some(id)]) => {
                let side = usize::from(difference.sort == Sort::Added);
                if !difference.values[side].is_some_and(Value::is_reference) {
                    self.unpaired[side].insert(id, index);
                }
            }
            _ => {}
        }
    }

    pub fn drop_renamed(&self, differences: &mut Vec<Difference>) {
        let mut indexes = 0..;
        differences.retain(|_| indexes.next().is_some_and(|index| !self.renamed.contains(&index)));
    }
}

/// The text of a reference that is a path through its own file.
fn written_path(graph: &Graph, value: Value) -> Option<&[u8]> {
    let is_path =
        matches!(graph.spelling(value)?.notation, Notation::Pointer | Notation::OwnFile | Notation::CyclePath);
    graph.reference_text(value).filter(|_| is_path)
}
