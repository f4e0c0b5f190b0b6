//! Where a moment happened: its line, and the running calls whose variables the graph has.

use std::sync::Arc;

use super::evidence::{EnclosingFunction, Line};
use super::memory::Memory;
use super::stacks::{MODULE_CODE, SCRIPT_CODE, is_near_script, is_own_call};
use crate::graph::{Graph, Kind, Moment, ObjectId, Scope, Stack, StackFrame, Step};

/// How many of the running calls are matched with their lines.
const MOST_CALLS: usize = 6;
/// More objects than a few lines make or change.
const EVENTFUL: usize = 50;

/// Whether the moment's changes were made far from the script's own lines. A stretch that was not followed, and in
/// which much has happened or that began there, has most likely been there.
pub fn is_deep(moment: &Moment, memory: &Memory) -> bool {
    let is_eventful = moment.patch.created.len() + moment.patch.changes.len() > EVENTFUL;
    !is_near_script(&moment.stack) || (!moment.exact && (is_eventful || memory.was_last_moment_deep()))
}

/// The moment that made the object, if the step did, or else the first that changed it.
pub fn moment_of(step: &Step, id: ObjectId) -> Option<&Moment> {
    let has_it = |moment: &&Moment| match step.patch.is_created(id) {
        true => moment.patch.is_created(id),
        false => moment.patch.changes.iter().any(|change| change.object == id),
    };
    step.moments.iter().find(has_it).filter(|moment| !moment.stack.is_empty())
}

/// One of the user's own modules.
pub fn module_named(graph: &Graph, name: &str) -> Option<ObjectId> {
    graph.root_modules().map(|(_, module)| module).find(|&module| !name.is_empty() && graph.name(module) == name)
}

/// A running call of the user's own code.
pub struct RunningCall<'g> {
    pub function: &'g str,
    pub line: Option<&'g Line>,
    /// None for the code of a module.
    pub variables: Option<ObjectId>,
    /// Whether it is the code of a module, or a function that stands in for it, as `main()` does.
    pub is_script: bool,
}

impl RunningCall<'_> {
    pub fn described(&self) -> Option<&EnclosingFunction> {
        self.line?.function.as_ref()
    }
}

pub struct Place<'g> {
    pub stack: &'g Stack,
    pub is_exact: bool,
    pub is_deep: bool,
    /// The created objects that may be older than the moment, in rising order.
    pub found: &'g [ObjectId],
    /// Innermost first.
    pub calls: Vec<RunningCall<'g>>,
    /// The module whose globals the line uses, unless those are the names.
    pub module: Option<ObjectId>,
}

impl<'g> Place<'g> {
    pub fn of(graph: &'g Graph, memory: &'g Memory, moment: &'g Moment) -> Place<'g> {
        let own: Vec<&StackFrame> = moment.stack.iter().map(Arc::as_ref).filter(|frame| is_own_call(frame)).collect();
        let mut calls = Vec::new();
        for (position, &frame) in own.iter().enumerate().take(MOST_CALLS) {
            let callers = &own[position + 1..];
            let line = memory.line(frame);
            let variables = variables_of(graph, frame, callers);
            let takes_nothing = line.and_then(|line| line.function.as_ref()).is_some_and(|f| f.parameters.is_empty());
            let is_called_by_module = callers.first().is_some_and(|caller| caller.function == MODULE_CODE);
            let is_script = frame.function == MODULE_CODE
                || frame.function == "main"
                || (takes_nothing && is_called_by_module && moment.stack.iter().all(|frame| frame.scope == Scope::Own));
            calls.push(RunningCall { function: &frame.function, line, variables, is_script });
        }
        let module = calls.first().and_then(|call| module_named(graph, &call.line?.module));
        Place {
            stack: &moment.stack,
            is_exact: moment.exact,
            is_deep: is_deep(moment, memory),
            found: &moment.found,
            calls,
            module,
        }
    }

    pub fn line(&self) -> Option<&'g Line> {
        self.calls.first()?.line
    }

    /// Whether whatever the line calls is far from the script's own lines.
    pub fn are_callees_deep(&self) -> bool {
        self.calls.first().is_some_and(|call| !SCRIPT_CODE.contains(&call.function))
    }

    /// What happened somewhere inside a line may well have happened in a call that it made.
    pub fn is_in_call(&self) -> bool {
        !self.is_exact || self.calls.first().is_some_and(|call| call.function != MODULE_CODE)
    }
}

/// The names have the running calls outermost first, and may have one that the line has just begun.
fn variables_of(graph: &Graph, frame: &StackFrame, callers: &[&StackFrame]) -> Option<ObjectId> {
    let name = frame.function.trim_matches(['<', '>']);
    let held = graph.attrs(ObjectId::NAMES).iter().filter_map(|slot| slot.value.as_object());
    let mut alike = held.filter(|&id| graph.kind(id) == Kind::Frame && graph.name(id).trim_matches(['<', '>']) == name);
    alike.nth(callers.iter().filter(|caller| caller.function == frame.function).count())
}
