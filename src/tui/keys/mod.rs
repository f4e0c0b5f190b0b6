//! From key presses to actions.

mod actions;
mod keymap;
mod notation;
#[cfg(test)]
mod tests;

pub use actions::{Action, ActionInfo, GROUPS};
pub use keymap::{Keymap, Pending};
pub use notation::{Key, parse_keys};
