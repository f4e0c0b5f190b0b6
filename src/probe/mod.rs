//! The Rust end of the probe, the Python process that runs statements.
