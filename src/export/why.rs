//! The answer of `why`.
