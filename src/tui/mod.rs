//! The inspector.

mod text;

pub mod config;
mod glyphs;
mod panes;
pub mod theme;
mod toml_file;
