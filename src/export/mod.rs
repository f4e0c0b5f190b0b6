//! A workspace written out, one file for each format.

mod dot;
mod format;
mod html;
mod json;
mod json_text;
pub mod markup;
mod mermaid;
pub mod picture;
mod report;
mod save;
mod script;
mod snapshot;
mod source;
mod svg;
mod text;
pub mod why;
mod write_behind;

pub use format::{ExportError, Format, losses, write};
pub use json::write_json;
pub use save::save;
pub use snapshot::write_snapshot;
#[cfg(any(test, feature = "internals"))]
pub use source::source_bytes;
