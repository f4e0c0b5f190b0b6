//! Inside a call a copy or a repeat is only a note. It becomes a finding when what it shares is really changed.

use rustc_hash::FxHashMap;

use super::context::Context;
use super::copies;
use super::evidence::Access;
use super::explanation::{Explanation, line_of};
use super::memory::Memory;
use super::repeats;
use super::rules::{REPEATED_ELEMENT, SHALLOW_COPY};
use super::sharing::{ShallowCopy, SharedPart};
use super::stacks::{is_near_script, is_test, own_frame, own_statement};
use crate::graph::{Kind, ObjectId, Stack};

/// How many of a moment's changed objects are looked for in the watched containers.
const MOST_CHANGES: usize = 32;
/// How far inside a shared part a change still counts.
const DEEPEST: usize = 3;
const MOST_WATCHED: usize = 10_000;

pub struct ChangedPart {
    pub code: &'static str,
    pub changed: ObjectId,
    pub explanation: Explanation,
}

struct Watched {
    part: SharedPart,
    /// Where the copy or the repeat was made.
    stack: Stack,
}

#[derive(Default)]
pub struct SharedParts {
    /// By the copy, or by the container of the repeat.
    watched: FxHashMap<ObjectId, Watched>,
}

impl SharedParts {
    pub fn is_empty(&self) -> bool {
        self.watched.is_empty()
    }

    pub fn watch(&mut self, part: SharedPart, stack: &Stack, memory: &Memory) {
        if matches!(part, SharedPart::Copy(_)) && !may_be_surprising_copy(stack, memory) {
            return;
        }
        if self.watched.len() == MOST_WATCHED {
            self.watched.clear();
        }
        let container = match part {
            SharedPart::Copy(found) => found.copy,
            SharedPart::Repeat(found) => found.container,
        };
        self.watched.insert(container, Watched { part, stack: stack.clone() });
    }

    /// The findings for the watched parts that this moment has changed. Those are watched no more.
    pub fn take_changed(&mut self, context: &Context) -> Vec<ChangedPart> {
        let mut found = Vec::new();
        for changed in context.mutated().take(MOST_CHANGES).filter(|&id| !context.is_machinery(id)) {
            for (part, holder) in context.links_above(changed, DEEPEST) {
                let Some(watched) = self.watched.get(&holder) else { continue };
                if let Some((code, mut explanation)) = explain(context, watched.part, part, changed) {
                    if let Some(frame) =
                        context.place.as_ref().filter(|place| place.is_exact).and_then(|place| own_frame(place.stack))
                    {
                        explanation.message += &format!(" The change came at {}.", line_of(frame));
                    }
                    found.push(ChangedPart { code, changed, explanation: explanation.at(&watched.stack) });
                    self.watched.remove(&holder);
                }
            }
        }
        found
    }
}

/// The line must ask for the copy. A test of copying knows what it gets, and changes a shared part to show that.
fn may_be_surprising_copy(stack: &Stack, memory: &Memory) -> bool {
    let is_test_of_copying = |frame| is_test(frame) && frame.function.to_lowercase().contains("copy");
    let asks = match own_statement(stack).and_then(|frame| memory.line(frame)) {
        Some(line) => copies::asks_for_copy(&line.outline),
        None => is_near_script(stack),
    };
    asks && (is_near_script(stack) || !stack.iter().any(is_test_of_copying))
}

/// `part` is held by the watched container, and is or holds `changed`.
fn explain(
    context: &Context,
    shared: SharedPart,
    part: ObjectId,
    changed: ObjectId,
) -> Option<(&'static str, Explanation)> {
    if context.is_kept_by_library(changed) && !context.is_written_directly(changed) {
        return None;
    }
    match shared {
        SharedPart::Copy(found) if changed != found.copy && changed != found.original => {
            let is_shared = context.holders(part).any(|holder| holder == found.original);
            // The part's link back to its owner does not put that owner inside the part.
            let is_owner =
                changed != part && context.is_deep(changed) && context.is_near(found.original, &[changed], DEEPEST);
            let matters = is_shared
                && !is_owner
                && !is_list_of_entities(context, found, part, changed)
                && !is_inner_working(context, found.copy, part, changed);
            Some((SHALLOW_COPY, copies::explain(context, found, part).filter(|_| matters)?))
        }
        SharedPart::Repeat(found) if part == found.element && changed != found.container => {
            // In a record such as `[previous, next, value]`, two fields may well lead to one object.
            let is_repetition = !found.is_spelled_out
                && !context.is_global_instance(part)
                && (repeats::is_periodic(context.graph, context.graph.items(found.container))
                    || repeats::is_sample_data(context.graph, found));
            let matters =
                (is_repetition || is_written_through(context, found.container)) && !repeats::is_loop(context, found);
            Some((REPEATED_ELEMENT, repeats::explain(context, found).filter(|_| matters)?))
        }
        _ => None,
    }
}

/// Whether the shared part is an instance, be it of a dict's or a list's subclass, that was changed deep in the
/// program. There a copy mostly means to go on referring to the same instances, and only to own its plain containers.
/// A line that changes it by way of the copy is the exception.
fn is_inner_working(context: &Context, copy: ObjectId, part: ObjectId, changed: ObjectId) -> bool {
    let is_by_way_of_copy =
        |access: &Access| (0..access.steps.len()).any(|at| context.leads_to(&access.root, &access.steps[..at], copy));
    let has_own_class = context.graph.class(part).is_some_and(|class| !context.graph.is_leaf(class));
    (context.graph.kind(part) == Kind::Instance || has_own_class)
        && context.is_deep(changed)
        && !context.writes().any(is_by_way_of_copy)
}

/// A second list of the same instances is mostly made to go over them, and they are meant to stay the same instances.
/// So is one of tuples that hold them. It is a surprise only to code that changes one by way of either list.
fn is_list_of_entities(context: &Context, found: ShallowCopy, part: ObjectId, changed: ObjectId) -> bool {
    let graph = context.graph;
    // Deep in a program, so are the records of a list that was joined to another, or partly replaced.
    let has_records = found.is_altered_sequence(graph) && context.is_deep(changed);
    let is_entity = |id| {
        let is_of_its_kind = graph.kind(id) == Kind::Instance || (has_records && graph.kind(id) == Kind::Dict);
        is_of_its_kind && (id == part || context.is_near(changed, &[id], DEEPEST))
    };
    if context.find_in_tuples(part, is_entity).is_none() || graph.kind(found.copy) == Kind::Instance {
        return false;
    }
    !is_written_through(context, found.copy) && !is_written_through(context, found.original)
}

/// Whether the line writes to an item of the container, or to something inside one, as `rows[0].append(1)` does.
fn is_written_through(context: &Context, container: ObjectId) -> bool {
    context.writes().any(|access| {
        let is_item_of_it =
            |at: usize| access.steps[at].is_none() && context.leads_to(&access.root, &access.steps[..at], container);
        (0..access.steps.len()).any(is_item_of_it)
    })
}
