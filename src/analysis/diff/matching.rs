//! The pairs found so far between the elements of two lists, and which of them are in order.

use crate::analysis::pairing::Pair;

pub struct Aligned {
    pub pair: Pair,
    pub is_moved: bool,
}

/// The positions on each side that have no partner and lie between the same two pairs.
pub type Gap = [Vec<usize>; 2];

pub struct Matching {
    partners: [Vec<Option<usize>>; 2],
}

impl Matching {
    pub fn new(lengths: [usize; 2]) -> Matching {
        Matching { partners: lengths.map(|length| vec![None; length]) }
    }

    /// Does nothing if either position has a partner already.
    pub fn pair(&mut self, [old, new]: [usize; 2]) {
        if self.partners[0][old].is_none() && self.partners[1][new].is_none() {
            self.partners[0][old] = Some(new);
            self.partners[1][new] = Some(old);
        }
    }

    pub fn unpaired(&self, side: usize) -> impl Iterator<Item = usize> {
        (0..self.partners[side].len()).filter(move |&index| self.partners[side][index].is_none())
    }

    /// The most pairs that are in the same order on both sides, found by patience sorting. The rest have moved.
    fn in_order(&self) -> Vec<[usize; 2]> {
        let pairs: Vec<[usize; 2]> =
            self.partners[0].iter().enumerate().filter_map(|(old, &new)| Some([old, new?])).collect();
        let mut pile_tops: Vec<usize> = Vec::new();
        let mut previous = Vec::with_capacity(pairs.len());
        for (index, pair) in pairs.iter().enumerate() {
            let pile = pile_tops.partition_point(|&top| pairs[top][1] < pair[1]);
            previous.push(pile.checked_sub(1).map(|before| pile_tops[before]));
            match pile_tops.get_mut(pile) {
                Some(top) => *top = index,
                None => pile_tops.push(index),
            }
        }
        let backwards = std::iter::successors(pile_tops.last().copied(), |&index| previous[index]);
        let mut run: Vec<_> = backwards.map(|index| pairs[index]).collect();
        run.reverse();
        run
    }

    fn ends(&self) -> [usize; 2] {
        self.partners.each_ref().map(Vec::len)
    }

    /// Those with unpaired positions on both sides.
    pub fn gaps(&self) -> Vec<Gap> {
        let mut gaps = Vec::new();
        let mut from = [0, 0];
        for to in self.in_order().into_iter().chain([self.ends()]) {
            let unpaired =
                |side: usize| (from[side]..to[side]).filter(|&at| self.partners[side][at].is_none()).collect();
            let gap: Gap = [0, 1].map(unpaired);
            if gap.iter().all(|side| !side.is_empty()) {
                gaps.push(gap);
            }
            from = to.map(|index| index + 1);
        }
        gaps
    }

    /// Every element once, in the order of the new list. A removed one comes where it used to be.
    pub fn aligned(&self) -> Vec<Aligned> {
        let mut aligned = Vec::new();
        let mut from = [0, 0];
        for to in self.in_order().into_iter().chain([self.ends()]) {
            for old in (from[0]..to[0]).filter(|&old| self.partners[0][old].is_none()) {
                aligned.push(Aligned { pair: [Some(old), None], is_moved: false });
            }
            for new in from[1]..to[1] {
                let old = self.partners[1][new];
                aligned.push(Aligned { pair: [old, Some(new)], is_moved: old.is_some() });
            }
            if to != self.ends() {
                aligned.push(Aligned { pair: to.map(Some), is_moved: false });
            }
            from = to.map(|index| index + 1);
        }
        aligned
    }
}
