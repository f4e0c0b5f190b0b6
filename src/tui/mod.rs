//! The inspector. Keys become actions, `app` applies them, and `draw` shows the result in a terminal or as text.

mod app;
mod choice;
pub mod config;
mod dialogs;
mod draw;
mod glyphs;
mod headless;
mod interactive;
mod job;
mod keys;
mod launch;
mod loader;
mod marks;
mod model;
mod palette;
mod panes;
mod path_styles;
mod screenshot;
mod search;
mod size_order;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod toml_file;
mod tree;

pub use headless::{ScreenFormat, screen};
pub use interactive::inspect;
#[cfg(any(test, feature = "internals"))]
pub use keys::parse_keys;
pub use launch::Launch;
