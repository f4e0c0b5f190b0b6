//! What the probe saw a step do. `src/python/refscope/watch` writes it.

use serde::Deserialize;

use crate::graph::ObjectId;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
enum Item {
    Statement(Statement),
    LostWrite(LostWrite),
    Bypass(Bypass),
    Rebound(Rebound),
    Increment(Increment),
    LateBinding(LateBinding),
    NoneResult(NoneResult),
    OwnCode { name: String },
    ClassWrite { name: String },
    PlainEdit { copied: Vec<u32> },
}

/// What a top-level statement that ran could reach, and how.
#[derive(Deserialize)]
pub struct Statement {
    pub names: Vec<String>,
    pub attributes: Vec<String>,
    /// The names whose objects it changes directly.
    pub written: Vec<String>,
    pub slices: bool,
    pub filters: bool,
}

/// A store or an in-place call, in the user's words.
#[derive(Deserialize)]
pub struct Write {
    pub write: String,
    pub receiver: String,
    /// Empty at the top level.
    pub function: String,
    /// The class of the property that gave the receiver, if one did, and the property's name.
    pub owner: String,
    pub property: String,
}

#[derive(Deserialize)]
pub struct LostWrite {
    #[serde(flatten)]
    pub at: Write,
    pub source: Source,
    #[serde(rename = "type")]
    pub type_name: String,
}

/// What made a temporary.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    Property,
    Slice,
    Item,
    Call,
    Literal,
}

/// A write to what the getter of a settable property returned.
#[derive(Deserialize)]
pub struct Bypass {
    #[serde(flatten)]
    pub at: Write,
    pub object: Option<u32>,
}

#[derive(Deserialize)]
pub struct Rebound {
    pub function: String,
    pub parameters: Vec<String>,
    /// The caller's object. It and its type are unknown for a function of an imported module.
    pub argument: Option<u32>,
    #[serde(default, rename = "type")]
    pub type_name: String,
    #[serde(default)]
    pub immutable: bool,
}

/// `x.name += 1` inside a function, when only the class had `name`.
#[derive(Deserialize)]
pub struct Increment {
    pub owner: String,
    pub attribute: String,
    pub write: String,
    pub function: String,
}

#[derive(Deserialize)]
pub struct LateBinding {
    pub variable: String,
    /// The first few of `count`. None are listed if the step made, used and dropped them.
    pub functions: Vec<u32>,
    pub count: usize,
}

/// `name` was bound to the None of a callee that never returns anything else.
#[derive(Deserialize)]
pub struct NoneResult {
    pub name: String,
    pub call: String,
    pub callee: String,
    /// What it changed, if that is known.
    pub changed: String,
    /// Whether it is known to work in place. If not, the patch must show a change under one of `roots`.
    pub certain: bool,
    pub roots: Vec<String>,
}

#[derive(Default)]
pub struct Evidence {
    pub statements: Vec<Statement>,
    pub lost_writes: Vec<LostWrite>,
    pub bypasses: Vec<Bypass>,
    pub rebounds: Vec<Rebound>,
    pub increments: Vec<Increment>,
    pub late_bindings: Vec<LateBinding>,
    pub none_results: Vec<NoneResult>,
    /// Classes with a setter, of which the setter or another method that may write ran.
    pub own_code: Vec<String>,
    /// Class attributes that a function mutated by way of the class.
    pub class_writes: Vec<String>,
    /// For an edit applied in Rust: the objects of which it made shallow copies.
    pub plainly_copied: Option<Vec<u32>>,
}

/// The evidence of an edit applied in Rust, which knows exactly what it copied.
pub fn of_plain_edit(copied: &[ObjectId]) -> serde_json::Value {
    serde_json::json!({"kind": "plain-edit", "copied": copied.iter().map(|id| id.0).collect::<Vec<_>>()})
}

impl Evidence {
    /// Passes over what it cannot read: the probe shares its process with the user's code.
    pub fn read(items: &[serde_json::Value]) -> Evidence {
        let mut all = Evidence::default();
        for item in items.iter().filter_map(|item| Item::deserialize(item).ok()) {
            match item {
                Item::Statement(seen) => all.statements.push(seen),
                Item::LostWrite(seen) => all.lost_writes.push(seen),
                Item::Bypass(seen) => all.bypasses.push(seen),
                Item::Rebound(seen) => all.rebounds.push(seen),
                Item::Increment(seen) => all.increments.push(seen),
                Item::LateBinding(seen) => all.late_bindings.push(seen),
                Item::NoneResult(seen) => all.none_results.push(seen),
                Item::OwnCode { name } => all.own_code.push(name),
                Item::ClassWrite { name } => all.class_writes.push(name),
                Item::PlainEdit { copied } => all.plainly_copied = Some(copied),
            }
        }
        all
    }
}

/// ` in f`, or nothing at the top level.
pub fn inside(function: &str) -> String {
    if function.is_empty() { String::new() } else { format!(" in `{function}`") }
}
