//! Objects, slots, paths and patches. Imports nothing else of ours.

mod arena;
mod builtins;
mod bulk;
mod classes;
mod definitions;
mod detail;
mod equality;
mod functions;
mod history;
mod kind;
mod merges;
mod moved_values;
mod packed;
mod patch;
mod path;
mod path_text;
mod progress;
pub mod python_text;
mod repr;
mod resolve;
mod roots;
mod spelled_values;
mod spelling;
pub mod syntax;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod texts;
mod value;
pub mod wording;

pub use arena::Graph;
pub use builtins::builtin_members;
pub use classes::{ClassMember, Stored};
pub use detail::{DescribedMember, Detail, Role};
pub use equality::PlainKey;
pub use history::{Exit, Finding, Moment, Origin, Pause, Scope, Stack, StackFrame, Step, StepError, Watched};
pub use kind::Kind;
pub use moved_values::MovedValues;
pub use patch::{Change, Edit, Patch};
pub use path::{Path, Via};
pub use progress::Progress;
pub use resolve::PathError;
pub use spelling::{Notation, Spelling};
pub use value::{ObjectId, Part, Slot, Tag, Value};
