//! Unit tests. `tests/it/leaks.rs` runs real suites.

mod settings;
