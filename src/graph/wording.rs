//! Wording that messages of every layer share.

/// `1 path`, `3 paths`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
