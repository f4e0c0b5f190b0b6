//! The inspector.

mod text;

pub mod config;
mod glyphs;
mod panes;
mod keys;
pub mod theme;
mod toml_file;
mod tree;
