//! Runs the rules on each step of a run and on the moments inside it, and reports each cause once.
//!
//! A step is explained as a whole, in the names that hold when it ends. Its moments add what that cannot show: the
//! objects that lived only inside a call, and the line at which each thing happened.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::errors;
use super::evidence::{Events, Evidence};
use super::explanation::{Explanation, Weight};
use super::inner_structures::is_left_to_moments;
use super::memory::Memory;
use super::place::{Place, is_deep, moment_of};
use super::returned::ReturnedObjects;
use super::rules::{CLASS_SHARED, Identity, PROVOKED_BY_TESTS, REPEATED_ELEMENT, RULES};
use super::second_instances::SecondInstances;
use super::shared_parts::{ChangedPart, SharedParts};
use super::sharing::SharedPart;
use super::stacks::{is_in_test, is_inside_import, own_frame};
use super::stale_values;
use crate::analysis::changes::{Changes, SlotChange};
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::{Finding, Graph, Kind, Moment, ObjectId, Origin, Scope, Stack, StackFrame, Step};

/// More of one code from one look at a step or a moment would only bury the others.
const MOST_OF_A_CODE_AT_ONCE: usize = 3;
/// The same for a whole step, which may be a whole program.
const MOST_OF_A_CODE: usize = 30;
/// How many explanations a rule may offer in one look, those that were reported before included.
const MOST_OFFERS: usize = 50;
/// A line is looked at closely this often in a step. After that, only whenever its count of visits has doubled.
const CLOSE_LOOKS: u32 = 8;

#[derive(Default)]
pub struct Explained {
    pub findings: Vec<Finding>,
    pub notes: Vec<Finding>,
}

/// Lives for a whole run.
#[derive(Default)]
pub struct Explainer {
    memory: Memory,
    shared_parts: SharedParts,
    second_instances: SecondInstances,
    reported: FxHashMap<Key, Reported>,
    /// The rest is about the running step: its evidence so far, and what its moments have shown.
    evidence: Evidence,
    visits: FxHashMap<(Arc<StackFrame>, bool), u32>,
    from_moments: Collected,
    returned: ReturnedObjects,
}

/// Explanations that have a key in common are one.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Cause(&'static str, String),
    Line(&'static str, Arc<StackFrame>),
    /// Several lines may add to the one repeat in this container.
    Repeat(ObjectId),
}

struct Reported {
    weight: Weight,
    step: usize,
}

struct Found {
    code: &'static str,
    identity: Identity,
    explanation: Explanation,
}

impl Found {
    fn cause_key(&self) -> Key {
        Key::Cause(self.code, self.explanation.cause.clone())
    }

    fn line_key(&self) -> Option<Key> {
        own_frame(&self.explanation.stack).map(|frame| Key::Line(self.code, frame.clone()))
    }

    fn keys(&self) -> Vec<Key> {
        let repeat = self.explanation.subject.filter(|_| self.code == REPEATED_ELEMENT).map(Key::Repeat);
        match (self.identity, self.line_key()) {
            (Identity::Line, Some(line)) => [line].into_iter().chain(repeat).collect(),
            (Identity::Remark, Some(line)) => vec![line, self.cause_key()],
            _ => vec![self.cause_key()],
        }
    }
}

/// Explanations in order of arrival, one for each key.
#[derive(Default)]
struct Collected {
    all: Vec<Found>,
    positions: FxHashMap<Key, usize>,
    /// The objects whose changes have been explained, so that they need no remark.
    explained: FxHashSet<ObjectId>,
}

impl Collected {
    fn position(&self, found: &Found) -> Option<usize> {
        found.keys().iter().find_map(|key| self.positions.get(key).copied())
    }

    /// A finding takes the place of a note with the same key.
    fn add(&mut self, found: Found) {
        match self.position(&found) {
            Some(at) if self.all[at].explanation.weight < found.explanation.weight => self.all[at] = found,
            Some(_) => {}
            None => self.push(found),
        }
    }

    fn push(&mut self, found: Found) {
        for key in found.keys() {
            self.positions.entry(key).or_insert(self.all.len());
        }
        self.all.push(found);
    }
}

impl Explainer {
    /// `graph` and `referrers` are as the moment's patch left them.
    pub fn see_moment(&mut self, graph: &Graph, referrers: &Referrers, moment: &Moment, evidence: Evidence) {
        let mut events = self.take_in(evidence);
        for report in events.late_bindings.iter_mut().filter(|report| report.stack.is_empty()) {
            report.stack = if moment.exact { moment.stack.clone() } else { vec![report.definition.clone()] };
        }
        let changes = Changes::of(graph, referrers, &moment.patch);
        let arrived = self.returned.see(referrers, moment);
        let returned: Vec<ObjectId> = arrived.iter().map(|(id, _)| *id).collect();
        let is_data = |&id: &ObjectId| graph.kind(id) != Kind::Frame;
        let has_news = moment.patch.created.iter().any(is_data)
            || !returned.is_empty()
            || !changes.mutated.is_empty()
            || changes.rebound.iter().flat_map(|change| &change.slots).any(|slot| binds_function(graph, slot));
        for explanation in self.second_instances.take_inherited(graph, &moment.patch) {
            self.from_moments.add(Found { code: CLASS_SHARED, identity: Identity::Cause, explanation });
        }
        let looks_closely = !events.is_empty() || (has_news && self.is_worth_a_look(graph, moment));
        let checks_shared_parts = !changes.mutated.is_empty() && !self.shared_parts.is_empty();
        if looks_closely || checks_shared_parts {
            let place = Place::of(graph, &self.memory, moment);
            let context = Context::new(graph, referrers, &moment.patch, &changes, &self.memory, &self.evidence)
                .at_moment(place, &events, &returned);
            for ChangedPart { code, changed, explanation } in self.shared_parts.take_changed(&context) {
                self.from_moments.explained.insert(changed);
                self.from_moments.add(Found { code, identity: Identity::Line, explanation });
            }
            if looks_closely {
                let stack_of = |explanation: &Explanation| {
                    let made_in_call = arrived.iter().find(|(id, _)| explanation.subject == Some(*id));
                    made_in_call.map_or(&moment.stack, |(_, stack)| stack).clone()
                };
                for mut found in look(&context, &mut self.from_moments.explained, &stack_of, &|_| true) {
                    if let Some(part) = found.explanation.shared_part.take() {
                        self.shared_parts.watch(part, &found.explanation.stack, &self.memory);
                    }
                    self.second_instances.await_for(&found.explanation);
                    self.from_moments.add(found);
                }
                let collections = stale_values::collections(&context, &moment.stack);
                drop(context);
                self.memory.add_collections(collections);
            }
        }
        self.memory.record(graph, referrers, &moment.patch, &changes, &moment.stack);
        self.memory.note_depth(&changes, is_deep(moment, &self.memory));
        self.evidence.events.append(events);
    }

    /// Explains the step that has just been applied. `number` counts from 1, and falls back after an undo.
    pub fn end_step(
        &mut self,
        graph: &Graph,
        referrers: &Referrers,
        step: &Step,
        changes: &Changes,
        number: usize,
        evidence: Evidence,
    ) -> Explained {
        let events = self.take_in(evidence);
        self.evidence.events.append(events);
        self.visits.clear();
        self.returned = ReturnedObjects::default();
        self.reported.retain(|_, reported| reported.step < number);
        self.memory.forget_steps_from(number);
        let evidence = std::mem::take(&mut self.evidence);
        let mut from_moments = std::mem::take(&mut self.from_moments);
        let statement_stack = stack_of_statement(step, &evidence);

        let context = Context::new(graph, referrers, &step.patch, changes, &self.memory, &evidence);
        // A typed statement is a question of its own, and gets its answer even if a script has had it.
        let is_new = |found: &Found| {
            let has_weighed_as_much = |reported: &Reported| reported.weight >= found.explanation.weight;
            step.origin == Origin::Typed
                || !found.keys().iter().filter_map(|key| self.reported.get(key)).any(has_weighed_as_much)
        };
        let stack_of = |explanation: &Explanation| {
            let moment = explanation.subject.and_then(|subject| moment_of(step, subject));
            moment.map_or_else(|| statement_stack.clone(), |moment| moment.stack.clone())
        };
        let mut explained = std::mem::take(&mut from_moments.explained);
        // The step sees an imported module only as it ends up, and knows nothing of the lines that built it.
        let is_wanted = |found: &Found| {
            let is_made_by_import = found.identity == Identity::Line
                && found.explanation.subject.is_some_and(|subject| {
                    step.patch.is_created(subject)
                        && (is_inside_import(&found.explanation.stack) || context.is_modules_own_work(subject))
                });
            let is_inner = |subject| is_left_to_moments(&context, step, found.code, subject);
            is_new(found) && !is_made_by_import && !found.explanation.subject.is_some_and(is_inner)
        };
        let of_step = look(&context, &mut explained, &stack_of, &is_wanted);
        // No moment looks at a whole top-level statement, so what that has repeated is watched from here.
        for Explanation { shared_part, stack, .. } in of_step.iter().map(|found| &found.explanation) {
            if let Some(part @ SharedPart::Repeat(_)) = shared_part {
                self.shared_parts.watch(*part, stack, &self.memory);
            }
        }
        let mut all = merged(of_step, from_moments);
        for Found { code, explanation, .. } in &mut all {
            if PROVOKED_BY_TESTS.contains(code) && is_in_test(&explanation.stack) {
                explanation.weight = Weight::Note;
            }
        }
        all.retain(is_new);
        let collections = stale_values::collections(&context, &statement_stack);
        drop(context);

        self.memory.add_collections(collections);
        if step.moments.is_empty() {
            let stack = if evidence.plainly_copied.is_some() { stack_of_plain_edit(step) } else { statement_stack };
            self.memory.record(graph, referrers, &step.patch, changes, &stack);
        }
        self.memory.end_step(number);
        let mut result = self.report(graph, all, number);
        if let Some(raised) = &evidence.raised {
            result.findings.insert(0, errors::explain(graph, referrers, raised));
        }
        result
    }

    /// Keeps what holds for the step or the run, and gives back the events.
    fn take_in(&mut self, evidence: Evidence) -> Events {
        self.memory.learn_source(evidence.lines, evidence.setters, evidence.fields);
        self.evidence.statements.extend(evidence.statements);
        self.evidence.own_code.extend(evidence.own_code);
        self.evidence.class_writes.extend(evidence.class_writes);
        self.evidence.raised = evidence.raised.or(self.evidence.raised.take());
        self.evidence.plainly_copied = evidence.plainly_copied;
        evidence.events
    }

    fn is_worth_a_look(&mut self, graph: &Graph, moment: &Moment) -> bool {
        let stack = &moment.stack;
        let Some(frame) = own_frame(stack) else { return false };
        // The end of the step will show the same.
        let is_whole_statement =
            stack.len() == 1 && matches!(&self.evidence.statements[..], [statement] if !statement.outline.is_compound);
        if is_whole_statement {
            return false;
        }
        // The many calls that a line begins must not use up the looks at what it does last.
        let begins_a_call = moment.patch.created.iter().any(|&id| graph.kind(id) == Kind::Frame);
        let visits = self.visits.entry((frame.clone(), begins_a_call)).or_default();
        *visits += 1;
        *visits <= CLOSE_LOOKS || visits.is_power_of_two()
    }

    fn report(&mut self, graph: &Graph, all: Vec<Found>, step: usize) -> Explained {
        let mut result = Explained::default();
        for found in all {
            let weight = found.explanation.weight;
            let list = if weight == Weight::Finding { &mut result.findings } else { &mut result.notes };
            if list.iter().filter(|listed| listed.code == found.code).count() == MOST_OF_A_CODE {
                continue;
            }
            for key in found.keys() {
                self.reported.insert(key, Reported { weight, step });
            }
            let Explanation { message, mut paths, stack, .. } = found.explanation;
            // A moment's path may start at a call that has ended, or pass through what has changed since.
            paths.retain(|path| graph.lookup(path).is_ok());
            list.push(Finding { code: found.code.to_owned(), message: printable(message), paths, stack });
        }
        result
    }
}

fn binds_function(graph: &Graph, slot: &SlotChange) -> bool {
    slot.new.and_then(|value| value.as_object()).is_some_and(|id| graph.kind(id) == Kind::Function)
}

/// Runs every rule. `explained` gains the subjects of what they find, wanted or not.
fn look(
    context: &Context,
    explained: &mut FxHashSet<ObjectId>,
    stack_of: &dyn Fn(&Explanation) -> Stack,
    is_wanted: &dyn Fn(&Found) -> bool,
) -> Vec<Found> {
    let mut all = Vec::new();
    for rule in &RULES {
        let (mut causes, start) = (Vec::new(), all.len());
        for mut explanation in (rule.explain)(context) {
            let is_outdone =
                rule.identity == Identity::Remark && explanation.subject.is_some_and(|id| explained.contains(&id));
            if !is_outdone && !causes.contains(&explanation.cause) {
                causes.push(explanation.cause.clone());
                if rule.identity != Identity::Line {
                    explained.extend(explanation.subject);
                }
                if explanation.stack.is_empty() {
                    explanation.stack = stack_of(&explanation);
                }
                let found = Found { code: rule.code, identity: rule.identity, explanation };
                if is_wanted(&found) {
                    all.push(found);
                }
            }
            if all.len() - start == MOST_OF_A_CODE_AT_ONCE || causes.len() == MOST_OFFERS || context.is_exhausted() {
                break;
            }
        }
        context.renew_effort();
    }
    all
}

/// Where both found the same, the step gives the words, since its names still hold, and the moment gives the stack.
fn merged(of_step: Vec<Found>, mut of_moments: Collected) -> Vec<Found> {
    let mut all = Collected::default();
    for mut found in of_step {
        // A container may be made on one line and filled on another, which only the moments tell apart.
        let has_same_subject = |seen: &Found| {
            let subject = seen.explanation.subject;
            seen.code == found.code
                && seen.identity == Identity::Line
                && subject.is_some()
                && subject == found.explanation.subject
        };
        if let Some(at) = of_moments.position(&found).or_else(|| of_moments.all.iter().position(has_same_subject)) {
            let seen = &mut of_moments.all[at].explanation;
            found.explanation.stack = seen.stack.clone();
            found.explanation.weight =
                if seen.is_shown_meant { seen.weight } else { found.explanation.weight.max(seen.weight) };
            if found.explanation.paths.is_empty() && !seen.paths.is_empty() && seen.weight == found.explanation.weight {
                found.explanation.message = seen.message.clone();
                found.explanation.paths = seen.paths.clone();
            }
        }
        // One top-level line can have several causes, as `a, b = list(c), list(d)` has.
        if found.explanation.stack.len() <= 1 { all.push(found) } else { all.add(found) }
    }
    for found in of_moments.all {
        all.add(found);
    }
    all.all
}

/// The one frame of the top-level statement that the step ran, if that is known.
fn stack_of_statement(step: &Step, evidence: &Evidence) -> Stack {
    let outermost =
        || step.moments.iter().rev().find_map(|moment| moment.stack.last()).map(|frame| vec![frame.clone()]);
    evidence.statements.last().map(|statement| statement.stack.clone()).or_else(outermost).unwrap_or_default()
}

/// No Python ran, but a later note may have to quote the statement.
fn stack_of_plain_edit(step: &Step) -> Stack {
    let frame = StackFrame {
        file: "<statement>".to_owned(),
        line: 1,
        function: "<module>".to_owned(),
        source: step.source.lines().next().unwrap_or_default().to_owned(),
        scope: Scope::Own,
    };
    vec![Arc::new(frame)]
}
