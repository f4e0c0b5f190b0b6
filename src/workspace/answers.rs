//! Turns what the probe says into steps and amendments.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::command::{Command, Event, Goal, Refusal};
use super::script::Script;
use super::source::ScriptFile;
use super::state::{Exchange, Purpose, Stop, Workspace};
use crate::analysis::findings::explain;
use crate::analysis::paths::PathFinder;
use crate::graph::python_text::printable;
use crate::graph::{Change, Edit, Graph, Kind, ObjectId, Origin, Part, Patch, Step, StepError, Tag};
use crate::probe::messages::Reply;
use crate::probe::{Message, StartError, records};

/// How many objects a step names when it moved state that cannot be put back.
const NAMED_IRREVERSIBLE: usize = 20;

impl Workspace {
    pub(super) fn handle(&mut self, message: Message) -> Result<(), Refusal> {
        let Some(mut exchange) = self.work.exchange.take() else { return Ok(()) };
        let (Message::Reply(_, printed) | Message::Lost(_, printed)) = &message;
        exchange.printed.iter_mut().zip(printed).for_each(|(all, more)| all.push_str(more));
        let mut reply = match message {
            Message::Reply(reply, _) => *reply,
            Message::Lost(fault, _) => return self.lose_probe(exchange, fault),
        };
        exchange.records.append(&mut reply.objects);
        match reply.event.as_str() {
            "done" => match records::absorb(self.timeline.graph_mut(), std::mem::take(&mut exchange.records)) {
                Ok(patch) => return self.done(exchange, reply, patch),
                Err(fault) => return self.lose_probe(exchange, Some(fault.to_string())),
            },
            "input" if exchange.stopped.is_none() => {
                (exchange.wants_input, exchange.deadline) = (true, None);
                self.work.events.push_back(Event::Input(reply.prompt));
            }
            _ => {}
        }
        self.work.exchange = Some(exchange);
        Ok(())
    }

    /// What the running step has printed so far, up to its latest request for input.
    pub fn printed_so_far(&self) -> &str {
        self.work.exchange.as_ref().map_or("", |exchange| &exchange.printed[0])
    }

    fn done(&mut self, exchange: Exchange, mut reply: Reply, patch: Patch) -> Result<(), Refusal> {
        let position = self.position();
        self.python_version = reply.version.take().or(self.python_version.take());
        self.work.events.extend(reply.warnings.drain(..).map(Event::Warning));
        self.stand_ins.extend(reply.stand_ins.iter().map(|&id| ObjectId(id)));
        self.timeline.document_mut().definitions.append(&mut reply.definitions);
        let Some(python) = &mut self.python else { return Ok(()) };
        python.mirror.learn(&self.timeline.document.graph, &patch.created);
        match (exchange.purpose, reply.error.take()) {
            (Purpose::Step(step), error) => {
                let [stdout, stderr] = exchange.printed;
                let timed_out = exchange.stopped == Some(Stop::ByTimeout);
                let error = error.map(|error| match timed_out && error.type_name == "KeyboardInterrupt" {
                    true => {
                        StepError { traceback: error.traceback, line: error.line, ..self.stop_error(Stop::ByTimeout) }
                    }
                    false => error,
                });
                self.end_step(Step { stdout, stderr, error, patch, ..*step }, reply);
                self.complete_step(exchange.stopped == Some(Stop::ByUser));
            }
            (Purpose::Abandon, _) => {
                python.paused_after = None;
                python.mirror.diverge(&patch);
            }
            (Purpose::Script, Some(error)) => {
                let file = self.opening_script().map_or(self.source.name(), |script| script.path.display().to_string());
                return Err(Refusal::Syntax(printable(file), Box::new(error)));
            }
            (Purpose::Script, None) => {
                python.has_script = true;
                if let Some(file) = self.opening_script().cloned() {
                    // Going forward would otherwise redo them, in place of the script's statements.
                    self.timeline.drop_undone_steps();
                    self.script =
                        Some(Script { file, statements: reply.statements, first_step: position, exited_in: None });
                    self.work.queue.pop_front();
                }
            }
            (Purpose::Apply, Some(error)) if !python.is_set_up => {
                self.python = None;
                return Err(Refusal::Failed(format!(
                    "the file's code raised {}\n{}",
                    error.headline(),
                    error.traceback
                )));
            }
            (Purpose::Apply | Purpose::Amend, Some(error)) => return Err(Refusal::Failed(error.headline())),
            (purpose @ (Purpose::Apply | Purpose::Amend), None) => {
                python.is_set_up = true;
                let additions = additions(self.graph(), patch);
                if !additions.changes.is_empty() || matches!(purpose, Purpose::Amend) {
                    self.amend(&additions);
                }
                if let Purpose::Amend = purpose {
                    self.work.queue.pop_front();
                } else if exchange.stopped.is_some() {
                    return Err(Refusal::Cancelled);
                }
            }
        }
        Ok(())
    }

    fn opening_script(&self) -> Option<&ScriptFile> {
        if let Some(Command::OpenScript(file)) = self.work.queue.front() { Some(file) } else { None }
    }

    fn end_step(&mut self, mut step: Step, reply: Reply) {
        let number = self.position() + 1;
        let result = reply.result.and_then(|result| result.store(self.timeline.graph_mut()));
        step.result = result.filter(|result| result.tag() != Tag::None);
        let is_script = step.origin != Origin::Typed;
        if let Origin::Script { resumed, whole, .. } = &mut step.origin {
            step.pause = reply.paused;
            if step.pause.is_some() && !*resumed {
                let first_line = step.source.lines().next().unwrap_or_default().to_owned();
                *whole = Some(std::mem::replace(&mut step.source, first_line));
            }
            self.python.iter_mut().for_each(|python| python.paused_after = step.pause.is_some().then_some(number));
        }
        self.take_step(step, &reply.evidence, &reply.irreversible);
        if let Some(script) = self.script.as_mut().filter(|_| is_script && reply.exited.is_some()) {
            script.exited_in = Some(number);
        }
    }

    /// Applies the step's patch, explains it and adds it to the timeline.
    pub(super) fn take_step(&mut self, mut step: Step, evidence: &[serde_json::Value], irreversible: &[u32]) {
        self.timeline.apply(&step.patch);
        let (graph, referrers) = (self.graph(), self.referrers());
        let finder = PathFinder::new(graph, referrers);
        let moved = irreversible.iter().map(|&id| ObjectId(id)).filter(|id| id.index() < graph.object_count());
        let named = |id| format!("{} ({})", finder.name(id), printable(graph.type_name(id.into())));
        step.irreversible = moved.take(NAMED_IRREVERSIBLE).map(named).collect();
        step.findings = explain(graph, referrers, &step.patch, evidence);
        drop(finder);
        self.record(step);
    }

    /// Takes the first command off the queue if the current step fulfils it, and all commands if the step failed.
    pub(super) fn complete_step(&mut self, interrupted: bool) {
        let raised = self.current_step().is_some_and(|step| step.error.is_some());
        let fulfilled = match (self.work.queue.front(), &self.script) {
            (Some(Command::Advance(goal)), Some(script)) => script.has_reached(*goal, self.steps_in_effect()),
            (Some(Command::Advance(Goal::End)), None) => self.position() == self.steps().len(),
            _ => true,
        };
        if interrupted || (raised && !self.work.keep_going) {
            self.work.queue.clear();
        } else if fulfilled {
            self.work.queue.pop_front();
        }
    }

    fn stop_error(&self, stop: Stop) -> StepError {
        match (stop, self.options.timeout) {
            (Stop::ByTimeout, Some(timeout)) => {
                StepError::new("TimeoutError", format!("interrupted after the timeout of {} s", timeout.as_secs_f64()))
            }
            _ => StepError::new("KeyboardInterrupt", "interrupted"),
        }
    }

    fn lose_probe(&mut self, exchange: Exchange, fault: Option<String>) -> Result<(), Refusal> {
        let Some(python) = self.python.take() else { return Ok(()) };
        let status = python.probe.end(if fault.is_some() { Duration::ZERO } else { Duration::from_millis(500) });
        let how = fault.or(status.map(|status| status.to_string())).unwrap_or_else(|| "connection closed".to_owned());
        let [stdout, stderr] = exchange.printed;
        let Purpose::Step(step) = exchange.purpose else {
            let reason = format!("{} ({how})", printable(stderr.trim().lines().last().unwrap_or("it ended")));
            return Err(match exchange.stopped {
                Some(Stop::ByUser) => Refusal::Cancelled,
                Some(stop) => Refusal::Failed(format!("the file's code was {}", self.stop_error(stop).message)),
                None if python.is_set_up => Refusal::Failed(format!("Python died: {reason}")),
                None => StartError { python: python.probe.python().to_owned(), reason }.into(),
            });
        };
        let mut error =
            exchange.stopped.map_or(StepError::new("ProbeDied", "Python died"), |stop| self.stop_error(stop));
        let killed = if exchange.stopped.is_some() { ", and Python had to be killed" } else { "" };
        error.message += &format!("{killed} ({how}). This step's changes are lost; the next one starts from the graph");
        self.take_step(Step { stdout, stderr, error: Some(error), pause: None, ..*step }, &[], &[]);
        self.complete_step(exchange.stopped == Some(Stop::ByUser));
        Ok(())
    }
}

/// The part of a patch that only adds: new attributes go last, and a class that was just a name gets its facts.
/// Earlier steps refer to slots by position, so nothing that is there may move.
fn additions(graph: &Graph, patch: Patch) -> Patch {
    let mut kept = Patch { created: patch.created, changes: Vec::new() };
    for group in patch.changes.chunk_by(|a, b| a.object == b.object) {
        let object = group[0].object;
        let was_outline = graph.is_bare(object) || graph.is_leaf(object);
        let present: FxHashSet<&[u8]> = graph.attrs(object).iter().map(|slot| graph.text(slot.key)).collect();
        let mut inserted = Vec::new();
        for change in group {
            match &change.edit {
                Edit::Splice { part: Part::Attrs, inserted: slots, .. } => {
                    inserted.extend(slots.iter().filter(|slot| !present.contains(graph.text(slot.key))));
                }
                Edit::Splice { .. } if graph.kind(object) != Kind::Class => {}
                _ if was_outline => kept.changes.push(change.clone()),
                _ => {}
            }
        }
        if !inserted.is_empty() {
            let at = graph.attrs(object).len();
            kept.changes
                .push(Change { object, edit: Edit::Splice { part: Part::Attrs, at, removed: Vec::new(), inserted } });
        }
    }
    kept
}
