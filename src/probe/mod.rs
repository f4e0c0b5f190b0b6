//! The Rust end of the probe, the Python process that runs statements. docs/probe.md describes the messages.

pub mod containers;
mod install;
pub mod intake;
mod listener;
pub mod messages;
mod mirror;
mod output;
mod process;
mod record_text;
pub mod records;
#[cfg(test)]
mod tests;
pub mod wire;

pub use install::{Installed, discard_bytecode, install, install_recorder, package_files};
pub use listener::{Message, RecordDelivery, Waker};
pub use mirror::Mirror;
pub use output::Printed;
pub use process::{Attachment, Probe, StartError, default_python};
