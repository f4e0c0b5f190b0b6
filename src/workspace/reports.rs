//! Makes a step of the probe's report, and of the moments that came before it.

use super::command::{Command, Event, Goal};
use super::conversation::{Exchange, Purpose, Stop};
use super::moments::FaultyReport;
use super::script::ExitCall;
use super::state::Workspace;
use crate::analysis::changes::Changes;
use crate::analysis::findings::{Evidence, Explained};
use crate::analysis::paths::PathFinder;
use crate::graph::python_text::printable;
use crate::graph::{Kind, ObjectId, Origin, Patch, Step, StepError, Tag};
use crate::probe::messages::StepReport;

/// How many objects a step names of those that it freed, and of those that it moved beyond what undo can put back.
const MOST_NAMED: usize = 20;

/// Reading the records, indexing their holders, and explaining.
const STAGES: usize = 3;

pub(super) enum Taken {
    Whole,
    /// The graph has been changed, but the step is not on the timeline.
    Cancelled,
}

impl Workspace {
    pub(super) fn take_report(
        &mut self,
        exchange: &mut Exchange,
        mut report: StepReport,
        may_cancel: bool,
    ) -> Result<Taken, FaultyReport> {
        // The last moment of a step has all the records that are left.
        if !exchange.records.is_empty() {
            return Err(FaultyReport::Unfitting);
        }
        let evidence = serde_json::from_str(report.evidence.get())?;
        let stopped = exchange.stopped();
        let pending = std::mem::take(&mut exchange.moments);
        self.add_definitions(&mut report.definitions);
        self.events.extend(report.warnings.drain(..).map(Event::Warning));
        let Purpose::Step(begun) = &mut exchange.purpose else {
            self.discard_moments(pending)?;
            let python = self.python.as_mut().filter(|_| matches!(exchange.purpose, Purpose::Abandon));
            let python = python.ok_or(FaultyReport::Unfitting)?;
            python.mirror.forget(&report.freed);
            python.statement_ended();
            return Ok(Taken::Whole);
        };
        // What is freed has no path afterwards.
        let freed = self.name_freed(&report.freed, |_| true);
        let is_transient = |id| self.graph().detail(id).is_some_and(|detail| detail.transient);
        let lost = self.name_freed(&report.freed, is_transient);
        let first_new = self.graph().object_count() as u32;
        self.note_stage(1, STAGES);
        let mut moments = self.apply_moments(pending)?;
        if !self.note_stage(2, STAGES) && may_cancel {
            return Ok(Taken::Cancelled);
        }
        let [freed, lost] = [freed, lost].map(|named| self.without_those_still_held(named));
        let ended_calls = self.note_ended_calls(&report.ended_calls, &mut moments);
        let patch = Patch::sum(self.graph(), moments.iter().map(|moment| &moment.patch));
        let moved = report.irreversible.iter().filter(|&&id| id < first_new).map(|&id| ObjectId(id));
        let mut irreversible = self.name_objects(moved.filter(|&id| self.referrers().is_reachable(id)));
        irreversible.extend(lost);
        let printed = std::mem::take(&mut exchange.printed);
        let (stdout, stderr) = (printed.stdout, printed.stderr);
        let step = Step { stdout, stderr, patch, moments, freed, ended_calls, irreversible, ..*std::mem::take(begun) };
        self.end_step(step, report, evidence, stopped);
        Ok(Taken::Whole)
    }

    /// The step's patch has been applied.
    fn end_step(&mut self, mut step: Step, report: StepReport, evidence: Evidence, stopped: Option<Stop>) {
        let number = self.position() + 1;
        if let Some(python) = &mut self.python {
            python.mirror.forget(&report.freed);
        }
        let result = report.result.and_then(|result| result.store(self.timeline.graph_mut()));
        step.result = result.filter(|result| result.tag() != Tag::None);
        step.error = report.error.map(|error| match stopped {
            Some(Stop::ByTimeout) if error.type_name == "KeyboardInterrupt" => {
                StepError { traceback: error.traceback, line: error.line, ..self.stop_error(Stop::ByTimeout) }
            }
            _ => error,
        });
        let is_script = step.origin != Origin::Typed;
        if let Origin::Script { resumed, whole, .. } = &mut step.origin {
            step.pause = report.paused;
            if step.pause.is_some() && !*resumed {
                let first_line = step.source.lines().next().unwrap_or_default().to_owned();
                *whole = Some(std::mem::replace(&mut step.source, first_line));
            }
            match &mut self.python {
                Some(python) if step.pause.is_some() => python.statement_paused(number),
                Some(python) => python.statement_ended(),
                None => {}
            }
        }
        // Explanations may name the variables of the calls that this step has ended.
        let ended_calls = [self.graph().ended_calls(), &step.ended_calls].concat();
        self.timeline.graph_mut().set_ended_calls(ended_calls);
        let changes = self.explain(&mut step, evidence);
        self.record(step, Some(changes));
        if let (true, Some(script), Some(status)) = (is_script, &mut self.script, report.exited) {
            script.exited = Some(ExitCall { step: number, status });
        }
        // The write may have come in the statement's last line, with no later line to pause at.
        if report.watched_changed && matches!(self.queue.current(), Some(Command::Advance(Goal::Change))) {
            self.was_last_step_stopped = stopped.is_some();
            self.queue.finish_current();
        } else {
            self.complete_step(stopped);
        }
    }

    /// Gives a step whose patch has been applied its findings.
    pub(super) fn explain(&mut self, step: &mut Step, evidence: Evidence) -> Changes {
        let number = self.position() + 1;
        let (graph, referrers) = (&self.timeline.document.graph, self.timeline.referrers());
        let changes = Changes::of(graph, referrers, &step.patch);
        let Explained { findings, notes } = self.explainer.end_step(graph, referrers, step, &changes, number, evidence);
        step.findings = findings;
        step.notes = notes;
        changes
    }

    /// Those that are data, that `is_wanted` accepts, and that the names reach before the step is applied.
    fn name_freed(&self, freed: &[u32], is_wanted: impl Fn(ObjectId) -> bool) -> Vec<(ObjectId, String)> {
        let graph = self.graph();
        let is_data = |kind: Kind| !kind.is_code() && !kind.is_scope() && kind != Kind::Cell;
        let reached = freed.iter().map(|&id| ObjectId(id)).filter(|&id| self.referrers().is_reachable(id));
        let mut named: Vec<ObjectId> = reached.filter(|&id| is_data(graph.kind(id)) && is_wanted(id)).collect();
        named.sort_by_key(|&id| (self.referrers().depth(id), id));
        let names = self.name_objects(named.iter().copied());
        named.into_iter().zip(names).collect()
    }

    /// A probe that has only a part of the graph frees an object whose other holders it has not been sent.
    fn without_those_still_held(&self, freed: Vec<(ObjectId, String)>) -> Vec<String> {
        freed.into_iter().filter(|&(id, _)| !self.referrers().is_reachable(id)).map(|(_, name)| name).collect()
    }

    /// The first few of them, each as in `numbers (generator)`.
    fn name_objects(&self, ids: impl Iterator<Item = ObjectId>) -> Vec<String> {
        let graph = self.graph();
        let finder = PathFinder::new(graph, self.referrers());
        let name = |id| format!("{} ({})", finder.name(id), printable(graph.type_name(id.into())));
        ids.take(MOST_NAMED).map(name).collect()
    }
}
