//! The inspector.

mod text;

pub mod config;
mod glyphs;
pub mod theme;
mod toml_file;
