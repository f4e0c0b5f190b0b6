//! A workspace written out, one file for each format.

mod format;
mod json;
mod json_text;
mod report;
mod save;
mod snapshot;

pub use format::{ExportError, Format, write};
pub use json::write_json;
pub use save::save;
pub use snapshot::write_snapshot;
pub mod picture;
