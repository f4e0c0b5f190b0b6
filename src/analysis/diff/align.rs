//! Pairs the elements of two lists, so that an insertion or a move does not put all that follows out of step.
//!
//! Records that have an id key are paired by it. Other elements are paired by equal content, then by likeness, and
//! what is left by position. A pairing only decides how differences are told: every pair is compared in full.

use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::id_keys::{IdPairs, fields, pair_by_id};
use super::likeness::{Features, Record, alike_pairs};
use super::matching::{Aligned, Gap, Matching};
use crate::analysis::pairing::{by_position, fingerprint, hash};
use crate::graph::{Graph, ObjectId, Slot, Tag};

/// Myers's method is quadratic at worst, so it is given this many elements of each side at a time.
const WINDOW: usize = 512;
/// In a gap with up to this many possible pairs, each is tried.
const TRIED_PAIRS: usize = 1024;

/// Gives the same number for the two objects of a pair that has been met elsewhere, and None for any other.
pub type KnownAs<'a> = &'a dyn Fn(usize, ObjectId) -> Option<ObjectId>;

struct Lists<'a> {
    graphs: [&'a Graph; 2],
    slots: [&'a [Slot]; 2],
    known_as: KnownAs<'a>,
    /// Equal for elements that are equal, or that are known to answer to each other.
    prints: [Vec<u64>; 2],
}

pub fn align_elements(
    graphs: [&Graph; 2],
    ids: [ObjectId; 2],
    id_keys: &[String],
    known_as: KnownAs<'_>,
) -> Vec<Aligned> {
    let slots = [0, 1].map(|side| graphs[side].items(ids[side]));
    let lengths = slots.map(<[Slot]>::len);
    let in_step: Vec<Aligned> = by_position(lengths).map(|pair| Aligned { pair, is_moved: false }).collect();
    if in_step.len() < 2 || lengths.contains(&0) {
        return in_step;
    }
    let mut lists = Lists { graphs, slots, known_as, prints: Default::default() };
    lists.prints = [0, 1].map(|side| (0..lengths[side]).map(|index| lists.print(side, index)).collect());
    if lists.prints[0] == lists.prints[1] {
        return in_step;
    }
    let mut matching = Matching::new(lengths);
    if let Some(by_id) = pair_by_id(graphs, slots, id_keys) {
        lists.pair_records(&mut matching, &by_id);
        return matching.aligned();
    }
    lists.pair_equal(&mut matching);
    lists.pair_alike(&mut matching);
    for gap in matching.gaps() {
        lists.pair_within(&mut matching, &gap);
    }
    let aligned = matching.aligned();
    if lists.is_better(&aligned, &in_step) { aligned } else { in_step }
}

impl Lists<'_> {
    fn known(&self, side: usize, index: usize) -> Option<ObjectId> {
        let value = self.slots[side][index].value;
        (self.known_as)(side, value.as_object().filter(|_| value.is_reference())?)
    }

    fn print(&self, side: usize, index: usize) -> u64 {
        self.known(side, index).map_or_else(|| fingerprint(self.graphs[side], self.slots[side][index].value), hash)
    }

    /// None for a plain value, and for a reference whose target has a partner: likeness says nothing of those.
    fn features(&self, side: usize, index: usize) -> Option<Features> {
        let id = self.slots[side][index].value.as_object().filter(|_| self.known(side, index).is_none())?;
        Some(Features::of(self.graphs[side], id))
    }

    /// Records with different ids are different records, unless they are in one place and nothing else differs.
    fn pair_records(&self, matching: &mut Matching, by_id: &IdPairs) {
        for &pair in &by_id.pairs {
            matching.pair(pair);
        }
        let other_fields = |side: usize, index: usize| {
            let graph = self.graphs[side];
            let record = self.slots[side][index].value.as_object()?;
            let others = fields(graph, record).filter(|field| graph.text(field.key) != by_id.key);
            others.map(|field| hash((graph.text(field.key), fingerprint(graph, field.value)))).reduce(u64::wrapping_add)
        };
        for [old, new] in matching.gaps() {
            for (old, new) in old.into_iter().zip(new) {
                if other_fields(0, old).is_some_and(|print| Some(print) == other_fields(1, new)) {
                    matching.pair([old, new]);
                }
            }
        }
    }

    fn pair_equal(&self, matching: &mut Matching) {
        let unique = self.unique_pairs();
        // In a long list these come first, and cut it into short gaps. In a short one they might cut it badly.
        if self.prints.iter().any(|prints| prints.len() > WINDOW) {
            for &pair in &unique {
                matching.pair(pair);
            }
        }
        for gap in matching.gaps() {
            self.pair_common_run(matching, gap);
        }
        for pair in unique {
            matching.pair(pair);
        }
    }

    /// The elements that occur just once on each side.
    fn unique_pairs(&self) -> Vec<[usize; 2]> {
        let [old, new] = self.prints.each_ref().map(|prints| {
            let mut only_position: FxHashMap<u64, Option<usize>> = FxHashMap::default();
            for (index, &print) in prints.iter().enumerate() {
                only_position.entry(print).and_modify(|position| *position = None).or_insert(Some(index));
            }
            only_position
        });
        old.into_iter().filter_map(|(print, position)| Some([position?, (*new.get(&print)?)?])).collect()
    }

    /// Pairs the longest run of equal elements that both sides of the gap have in the same order.
    fn pair_common_run(&self, matching: &mut Matching, mut gap: Gap) {
        let is_equal = |&(&old, &new): &(&usize, &usize)| self.prints[0][old] == self.prints[1][new];
        let head = gap[0].iter().zip(&gap[1]).take_while(is_equal).count();
        let tail = gap[0][head..].iter().rev().zip(gap[1][head..].iter().rev()).take_while(is_equal).count();
        for (&old, &new) in gap[0].iter().zip(&gap[1]).take(head) {
            matching.pair([old, new]);
        }
        for offset in 1..=tail {
            matching.pair(gap.each_ref().map(|side| side[side.len() - offset]));
        }
        gap = gap.map(|side| side[head..side.len() - tail].to_vec());
        let present = [0, 1].map(|side| gap[side].iter().map(|&at| self.prints[side][at]).collect::<FxHashSet<_>>());
        for side in [0, 1] {
            gap[side].retain(|&at| present[1 - side].contains(&self.prints[side][at]));
        }
        let prints = [0, 1].map(|side| gap[side].iter().map(|&at| self.prints[side][at]).collect::<Vec<_>>());
        for [old, new] in common_run(&prints[0], &prints[1]) {
            matching.pair([gap[0][old], gap[1][new]]);
        }
    }

    fn pair_alike(&self, matching: &mut Matching) {
        if (0..2).any(|side| matching.unpaired(side).next().is_none()) {
            return;
        }
        let records = [0, 1].map(|side| {
            let record = |index| Some(Record { index, features: self.features(side, index)? });
            matching.unpaired(side).filter_map(record).collect()
        });
        for pair in alike_pairs(&records) {
            matching.pair(pair);
        }
    }

    /// Pairs all of the gap's shorter side, in order, with those of the longer side that are most like them.
    fn pair_within(&self, matching: &mut Matching, gap: &Gap) {
        let [rows, columns] = gap.each_ref().map(Vec::len);
        if rows == columns || rows * columns > TRIED_PAIRS {
            for (&old, &new) in gap[0].iter().zip(&gap[1]) {
                matching.pair([old, new]);
            }
            return;
        }
        let features = [0, 1].map(|side| gap[side].iter().map(|&at| self.features(side, at)).collect::<Vec<_>>());
        let worth = |row: usize, column: usize| {
            let [old, new] = [(0, row), (1, column)]
                .map(|(side, at)| self.graphs[side].type_name(self.slots[side][gap[side][at]].value));
            let likeness = features[0][row].as_ref().zip(features[1][column].as_ref());
            1 + usize::from(old == new) + likeness.map_or(0, |(old, new)| old.likeness(new))
        };
        // `best[row][column]` is the most that the elements from those two on can be worth.
        let mut best = vec![vec![0; columns + 1]; rows + 1];
        for row in (0..rows).rev() {
            for column in (0..columns).rev() {
                let if_skipped = if rows - row > columns - column { best[row + 1][column] } else { 0 };
                let if_skipped = if rows - row < columns - column { best[row][column + 1] } else { if_skipped };
                best[row][column] = if_skipped.max(worth(row, column) + best[row + 1][column + 1]);
            }
        }
        let mut row = 0;
        let mut column = 0;
        while row < rows && column < columns {
            let is_paired = best[row][column] == worth(row, column) + best[row + 1][column + 1];
            if is_paired {
                matching.pair([gap[0][row], gap[1][column]]);
            }
            row += usize::from(is_paired || rows > columns);
            column += usize::from(is_paired || rows < columns);
        }
    }

    /// About how many lines the pair will take.
    fn lines(&self, aligned: &Aligned) -> usize {
        let [Some(old), Some(new)] = aligned.pair else { return 1 };
        let mut lines = usize::from(aligned.is_moved);
        if self.prints[0][old] != self.prints[1][new] {
            lines += match (self.features(0, old), self.features(1, new)) {
                (Some(old), Some(new)) => old.differences(&new).max(1),
                (None, None) => 1,
                // An object in the place of a plain value says no more than a removal and an addition would.
                _ => 2,
            };
        }
        lines
    }

    /// The shorter telling wins. On a tie, numbers are more likely to have changed in place than to have shifted.
    fn is_better(&self, aligned: &[Aligned], in_step: &[Aligned]) -> bool {
        let has_numbers = self.slots[0].iter().any(|slot| matches!(slot.value.tag(), Tag::Int | Tag::Float));
        let loses_ties = has_numbers || aligned.iter().any(|one| one.is_moved);
        let to_beat = aligned.iter().map(|one| self.lines(one)).sum::<usize>() + usize::from(loses_ties);
        let mut lines = 0;
        in_step.iter().any(|one| {
            lines += self.lines(one);
            lines >= to_beat
        })
    }
}

/// The positions of a long common subsequence, which is the longest when both sides fit in one window.
fn common_run(old: &[u64], new: &[u64]) -> Vec<[usize; 2]> {
    let mut run = Vec::new();
    let mut from = [0, 0];
    while from[0] < old.len() && from[1] < new.len() {
        let to = [old.len().min(from[0] + WINDOW), new.len().min(from[1] + WINDOW)];
        let is_last = to == [old.len(), new.len()];
        let mut next = to;
        let operations = capture_diff_slices(Algorithm::Myers, &old[from[0]..to[0]], &new[from[1]..to[1]]);
        'window: for operation in operations {
            let DiffOp::Equal { old_index, new_index, len } = operation else { continue };
            for offset in 0..len {
                let pair = [from[0] + old_index + offset, from[1] + new_index + offset];
                // The window's edge distorts its second half, which is therefore looked at again.
                if !is_last && old_index.max(new_index) + offset >= WINDOW / 2 {
                    next = pair;
                    break 'window;
                }
                run.push(pair);
            }
        }
        from = next;
    }
    run
}
