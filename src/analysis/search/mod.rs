//! Finding slots: by regular expression, by key, by the object held, and by a fuzzy match on the path.

mod fuzzy;
mod index;
mod jump;
mod matches;
mod pattern;
mod ranking;
#[cfg(test)]
mod tests;
mod trails;
mod triples;
mod walk;

pub use fuzzy::Fuzzy;
pub use index::SearchIndex;
pub use jump::{Candidate, closest_paths};
pub use matches::{Matches, Query};
pub use pattern::Pattern;
