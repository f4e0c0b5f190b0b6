//! A fast hash for addresses and for the contents of arrays. Neither is chosen by an adversary.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

pub type FastMap<K, V> = HashMap<K, V, BuildHasherDefault<FastHasher>>;
pub type FastSet<K> = HashSet<K, BuildHasherDefault<FastHasher>>;

/// For tables of as many addresses as the heap has objects.
pub type AddressMap<V> = HashMap<usize, V, BuildHasherDefault<AddressHasher>>;

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Default)]
pub struct FastHasher(u64);

impl Hasher for FastHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks::<8>();
        for &word in words {
            self.write_u64(u64::from_ne_bytes(word));
        }
        for &byte in rest {
            self.write_u64(byte.into());
        }
    }

    /// Each step can be inverted, so two inputs that differ in one word never collide.
    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word).wrapping_mul(MULTIPLIER).rotate_left(29);
    }

    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    #[inline]
    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }
}

/// Gives objects that lie near each other places that do too. They are mostly met one after the other, and a table of
/// millions would otherwise wait for memory at each.
#[derive(Default)]
pub struct AddressHasher(FastHasher);

const NEIGHBOURHOOD: usize = 1024;
const ALIGNMENT: usize = 16;
/// The table tells entries apart by these bits, and chooses their places by the low ones.
const HIGH_BITS: u64 = 0x7f << 57;

impl Hasher for AddressHasher {
    #[inline]
    fn finish(&self) -> u64 {
        self.0.finish()
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    #[inline]
    fn write_usize(&mut self, address: usize) {
        self.0.write_usize(address / NEIGHBOURHOOD);
        let place = self.0.finish().wrapping_add((address % NEIGHBOURHOOD / ALIGNMENT) as u64);
        self.0 = FastHasher(place & !HIGH_BITS | (address as u64).wrapping_mul(MULTIPLIER) & HIGH_BITS);
    }
}
