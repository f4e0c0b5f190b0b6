//! Unit tests of searching.

mod jump;
mod matches;
mod pattern;
mod triples;
