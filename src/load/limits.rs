//! The most that a file may hold. docs/limits.md states the same figures.

/// Bytes in a file, and in what a gzip file expands to.
pub const MAX_BYTES: usize = 2 << 30;

/// Lists and objects inside one another.
pub const MAX_DEPTH: usize = 1_000_000;

pub const TOO_DEEP: &str = "the nesting is deeper than the limit of 1,000,000 levels";

const MAX_VALUES: usize = 250_000_000;

/// What a gzip file of this size may expand to. Real JSON shrinks about tenfold, a bomb a thousandfold.
pub fn expansion_of(compressed: usize) -> usize {
    compressed.saturating_mul(100).clamp(256 << 20, MAX_BYTES)
}

/// The values that a file of this size may hold. Only a gzip file can come near ten to a byte.
pub fn values_in(size: usize) -> usize {
    size.saturating_mul(10).clamp(10_000_000, MAX_VALUES)
}
