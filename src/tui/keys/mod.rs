//! From key presses to actions.

mod actions;
mod keymap;
mod notation;

pub use actions::{Action, Entry, GROUPS};
pub use keymap::{Keymap, Pending};
pub use notation::{Key, parse_keys};
