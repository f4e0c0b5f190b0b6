//! Which runs of three bytes some texts have, so that a search for a word can pass over texts that lack one of its runs.

use super::pattern::fold;

/// The runs are hashed to this many bits. For ordinary JSON that is 3% of a zone's text, and a third of them are set.
const BITS: usize = 1 << 14;
/// More text than this would set nearly every bit.
const MOST_BYTES: usize = 64 * BITS;

pub(super) struct Triples(Box<[u64; BITS / 64]>);

impl Triples {
    /// None if there is too much text for it to rule anything out.
    pub fn of(texts: &[&[u8]]) -> Option<Triples> {
        if texts.iter().map(|text| text.len()).sum::<usize>() > MOST_BYTES {
            return None;
        }
        let mut words = Box::new([0; BITS / 64]);
        for text in texts {
            bits(text).for_each(|bit| words[bit / 64] |= 1 << (bit % 64));
        }
        Some(Triples(words))
    }

    /// False only if none of the texts has the word, in any case.
    pub fn may_have(&self, word: &[u8]) -> bool {
        bits(word).all(|bit| self.0[bit / 64] & 1 << (bit % 64) != 0)
    }
}

fn bits(text: &[u8]) -> impl Iterator<Item = usize> {
    // This is 2^32 over the golden ratio, which spreads like runs far apart.
    const SPREAD: u32 = 0x9E37_79B1;
    text.windows(3).map(|run| {
        let folded = u32::from_le_bytes([fold(run[0]), fold(run[1]), fold(run[2]), 0]);
        (folded.wrapping_mul(SPREAD) >> (u32::BITS - BITS.ilog2())) as usize
    })
}
