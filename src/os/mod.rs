//! Everything that is particular to Unix. A port to another system replaces this folder.

pub mod folders;
pub mod memory;
pub mod process;
pub mod terminal;
#[cfg(test)]
mod tests;
