//! What the probe saw a step do. `src/python/refscope/watching/evidence.py` is the other end.
//!
//! An item of an unknown kind, or with a field too many or too few, is an error: it would switch a finding off unseen.

use std::sync::Arc;

use serde::Deserialize;

use super::errors::Raised;
use crate::graph::{ObjectId, Stack, StackFrame};

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
enum Item {
    Statement(Statement),
    Line(Line),
    Setter(Setter),
    Field(Field),
    LostWrite(LostWrite),
    Bypass(Bypass),
    Rebound(Rebound),
    Increment(Increment),
    LateBinding(LateBinding),
    NoneResult(NoneResult),
    OwnCode(OwnCode),
    ClassWrite(ClassWrite),
    DisturbedLoop(DisturbedLoop),
    UsedUp(UsedUp),
    Raised(Box<Raised>),
}

/// An expression that leads to an object: `a.b[i]` has the root `a` and the steps `b` and None.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Access {
    /// Empty if it starts at something other than a variable.
    pub root: String,
    /// The name of the function at whose result it starts, if it does.
    pub callee: String,
    pub steps: Vec<Option<String>>,
}

/// What a statement or a line can reach, and how, by its source alone.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outline {
    /// The variables and the attributes that it reads.
    pub names: Vec<String>,
    pub attributes: Vec<String>,
    pub assigned_attributes: Vec<String>,
    /// The objects that it takes whole, and not only to get at a part.
    pub read: Vec<Access>,
    /// The objects that it stores into, or calls a container's in-place method on.
    pub written: Vec<Access>,
    /// The targets of `+=` and its like.
    pub augmented: Vec<Access>,
    /// The attributes and keys whose values it puts into a container. A key that is no literal string is empty.
    pub collected_fields: Vec<String>,
    /// Those of the `for` loops in the statement, or in the function that has the line.
    pub loop_variables: Vec<String>,
    pub slices: bool,
    pub filters: bool,
    pub multiplies: bool,
    /// It builds a container from the contents of others, with `*`, `**`, `+`, `|` or a comprehension.
    pub spreads: bool,
    /// Whether it has blocks, of which some may not have run.
    pub is_compound: bool,
}

/// A top-level statement began to run.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Statement {
    pub outline: Outline,
    pub stack: Stack,
}

/// Describes the line of the one frame in `stack`. It is sent once, with the first moment that has the line.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line {
    pub outline: Outline,
    /// Empty for the script and for typed statements.
    pub module: String,
    pub function: Option<EnclosingFunction>,
    pub stack: Stack,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EnclosingFunction {
    /// Those that hold the caller's argument all through a call.
    pub parameters: Vec<String>,
    /// Those whose default is the outer variable of the same name, as in `row=row`.
    pub captured: Vec<String>,
    /// Whether it can return something other than None.
    pub returns_value: bool,
    pub returned_names: Vec<String>,
}

/// Describes a method that may be a setter. It is sent once, after its class is compiled.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setter {
    /// Such as `Shelf.books`.
    pub name: String,
    pub only_stores: bool,
    #[serde(rename = "stack")]
    _stack: Stack,
}

/// A class's value that is annotated, and not as a `ClassVar`. That declares a default for an attribute of its instances.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    /// Such as `Shelf.width`.
    pub name: String,
    #[serde(rename = "stack")]
    _stack: Stack,
}

/// A store or an in-place call, in the user's words.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Write {
    pub write: String,
    pub receiver: String,
    /// Empty at the top level.
    pub function: String,
    /// The class of the property that gave the receiver, if one did, and the property's name.
    pub owner: String,
    pub property: String,
}

/// A write to a temporary. If it went to a stored part of one, the receiver is that enclosing temporary.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LostWrite {
    pub at: Write,
    pub made_by: MadeBy,
    pub type_name: String,
    pub stack: Stack,
}

/// What made a temporary.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MadeBy {
    Property,
    Slice,
    Item,
    Call,
    Literal,
}

/// A write to what the getter of a settable property returned.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bypass {
    pub at: Write,
    pub object: Option<u32>,
    /// Whether the setter does nothing but store its value.
    pub only_stores: bool,
    pub stack: Stack,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rebound {
    pub function: String,
    pub parameters: Vec<String>,
    /// The caller's object. It and its type are unknown for a function that has no hooks, as in a live program.
    pub argument: Option<u32>,
    pub type_name: String,
    pub immutable: bool,
    /// Whether the function returns or yields something.
    pub gives_result: bool,
    /// Whether the new value is a call's result, and of another type than the argument.
    pub is_converted: bool,
    /// How many of the function's statements stand below the assignment.
    pub later_statements: usize,
    pub stack: Stack,
}

/// `x.name += 1` inside a function, when only the class had `name`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Increment {
    pub owner: String,
    pub attribute: String,
    pub write: String,
    pub function: String,
    /// Whether the source anywhere reaches the attribute through the class.
    pub is_named_on_class: bool,
    pub stack: Stack,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LateBinding {
    pub variable: String,
    /// The line of the `def` or `lambda`.
    pub definition: Arc<StackFrame>,
    /// The first few and the last of `count`, some of which may have died. None are listed if they never were in the graph.
    pub functions: Vec<u32>,
    pub count: usize,
    /// Empty if they were found in the graph, and not by a hook.
    pub stack: Stack,
}

/// `name` was bound to the None of a callee that never returns anything else.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NoneResult {
    pub name: String,
    pub call: String,
    pub callee: String,
    /// What it changed, if that is known.
    pub changed: String,
    /// Whether it is known to work in place. If not, the graph must show a change under one of `roots`.
    pub certain: bool,
    pub roots: Vec<String>,
    /// Whether `name` is a local that its function never reads.
    pub is_unread: bool,
    pub stack: Stack,
}

/// A class with a setter, of which the setter or another method that may write ran.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OwnCode {
    pub name: String,
    #[serde(rename = "stack")]
    _stack: Stack,
}

/// A function mutated the class attribute `name` by way of a class.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClassWrite {
    pub name: String,
    /// The class's own name, or `cls`, `type` or `__class__`.
    pub through: String,
    pub stack: Stack,
}

/// A loop went on to its next turn after the line of `stack` had resized its container.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DisturbedLoop {
    pub container: String,
    pub iterable: String,
    pub type_name: String,
    pub loop_line: usize,
    pub effect: LoopEffect,
    pub stack: Stack,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LoopEffect {
    Skips,
    Raises,
    /// It goes over `range(len(...))`, which is now too long.
    Overruns,
}

/// `reader` was given an iterator that `earlier_reader` had read to its end. Both are phrases, such as "the `in` test".
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UsedUp {
    pub name: String,
    pub type_name: String,
    pub is_file: bool,
    pub reader: String,
    pub earlier_reader: String,
    pub earlier: StackFrame,
    pub stack: Stack,
}

/// The evidence of a moment or a step, read from a list of items.
#[derive(Default, Deserialize)]
#[serde(from = "Vec<Item>")]
pub struct Evidence {
    pub(super) statements: Vec<Statement>,
    pub(super) lines: Vec<Line>,
    pub(super) setters: Vec<Setter>,
    pub(super) fields: Vec<Field>,
    pub(super) own_code: Vec<OwnCode>,
    pub(super) class_writes: Vec<ClassWrite>,
    pub(super) events: Events,
    pub(super) raised: Option<Box<Raised>>,
    /// For an edit applied in Rust: the objects of which it made shallow copies.
    pub(super) plainly_copied: Option<Vec<u32>>,
}

/// The items that can each lead to a finding.
#[derive(Default)]
pub struct Events {
    pub lost_writes: Vec<LostWrite>,
    pub bypasses: Vec<Bypass>,
    pub rebounds: Vec<Rebound>,
    pub increments: Vec<Increment>,
    pub late_bindings: Vec<LateBinding>,
    pub none_results: Vec<NoneResult>,
    pub disturbed_loops: Vec<DisturbedLoop>,
    pub used_up: Vec<UsedUp>,
    count: usize,
}

impl Events {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn append(&mut self, later: Events) {
        self.lost_writes.extend(later.lost_writes);
        self.bypasses.extend(later.bypasses);
        self.rebounds.extend(later.rebounds);
        self.increments.extend(later.increments);
        self.late_bindings.extend(later.late_bindings);
        self.none_results.extend(later.none_results);
        self.disturbed_loops.extend(later.disturbed_loops);
        self.used_up.extend(later.used_up);
        self.count += later.count;
    }

    fn add<T>(&mut self, list: fn(&mut Events) -> &mut Vec<T>, event: T) {
        list(self).push(event);
        self.count += 1;
    }
}

impl From<Vec<Item>> for Evidence {
    fn from(items: Vec<Item>) -> Evidence {
        let mut all = Evidence::default();
        for item in items {
            match item {
                Item::Statement(seen) => all.statements.push(seen),
                Item::Line(seen) => all.lines.push(seen),
                Item::Setter(seen) => all.setters.push(seen),
                Item::Field(seen) => all.fields.push(seen),
                Item::OwnCode(seen) => all.own_code.push(seen),
                Item::ClassWrite(seen) => all.class_writes.push(seen),
                Item::LostWrite(seen) => all.events.add(|events| &mut events.lost_writes, seen),
                Item::Bypass(seen) => all.events.add(|events| &mut events.bypasses, seen),
                Item::Rebound(seen) => all.events.add(|events| &mut events.rebounds, seen),
                Item::Increment(seen) => all.events.add(|events| &mut events.increments, seen),
                Item::LateBinding(seen) => all.events.add(|events| &mut events.late_bindings, seen),
                Item::NoneResult(seen) => all.events.add(|events| &mut events.none_results, seen),
                Item::DisturbedLoop(seen) => all.events.add(|events| &mut events.disturbed_loops, seen),
                Item::UsedUp(seen) => all.events.add(|events| &mut events.used_up, seen),
                Item::Raised(seen) => all.raised = Some(seen),
            }
        }
        all
    }
}

impl Evidence {
    /// The evidence of an edit applied in Rust, which knows exactly what it copied.
    pub fn of_plain_edit(copied: &[ObjectId]) -> Evidence {
        Evidence { plainly_copied: Some(copied.iter().map(|id| id.0).collect()), ..Evidence::default() }
    }
}
