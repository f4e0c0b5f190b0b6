//! A workspace written out, one file for each format.

mod json;
mod json_text;
mod snapshot;

pub use json::write_json;
pub use snapshot::write_snapshot;
