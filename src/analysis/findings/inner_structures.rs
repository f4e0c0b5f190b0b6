//! What a module's object keeps inside is judged by the line that made it. A whole step sees only what it resembles.

use super::context::Context;
use super::copies::asks_for_copy;
use super::place::moment_of;
use super::rules::{INERT_DESCRIPTOR, REPEATED_ELEMENT, SHALLOW_COPY};
use super::stacks::is_near_script;
use crate::graph::{Kind, Moment, ObjectId, Step};

/// How many containers may stand between an instance and its part.
const DEEPEST: usize = 2;

/// Whether what the step has found under `code` is left to its moments, which know the lines.
pub fn is_left_to_moments(context: &Context, step: &Step, code: &str, subject: ObjectId) -> bool {
    let is_inner = || {
        !context.holders(subject).any(|holder| context.is_variable_holder(holder))
            && !context.is_written_directly(subject)
    };
    let is_made_thing = [SHALLOW_COPY, REPEATED_ELEMENT, INERT_DESCRIPTOR].contains(&code);
    if !is_made_thing || !is_inner() || !is_inside_modules_object(context, subject) {
        return false;
    }
    let Some(moment) = moment_of(step, subject) else { return true };
    !moment.exact
        || !is_near_script(&moment.stack)
        || has_only_instances(context, subject)
        || is_unexplained_by_line(context, code, moment)
}

/// Whether it is a part of an instance whose class is defined in one of the user's modules.
fn is_inside_modules_object(context: &Context, id: ObjectId) -> bool {
    context.links_above(id, DEEPEST).into_iter().any(|(_, holder)| context.has_modules_class(holder))
}

/// An object that keeps other instances, such as the parts of a grammar, means to keep those very ones.
fn has_only_instances(context: &Context, container: ObjectId) -> bool {
    let mut parts = context.graph.items(container).iter().filter_map(|slot| slot.value.as_object()).peekable();
    parts.peek().is_some() && parts.all(|part| context.graph.kind(part) == Kind::Instance)
}

/// Whether it first showed when the top-level line ended, although that line makes no such thing itself.
fn is_unexplained_by_line(context: &Context, code: &str, moment: &Moment) -> bool {
    let [frame] = &moment.stack[..] else { return false };
    let Some(line) = context.memory.line(frame) else { return false };
    match code {
        SHALLOW_COPY => !asks_for_copy(&line.outline),
        REPEATED_ELEMENT => !line.outline.multiplies,
        _ => line.outline.written.is_empty(),
    }
}
