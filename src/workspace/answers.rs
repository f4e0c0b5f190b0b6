//! Acts on what the probe says. `reports.rs` makes the steps.

use rustc_hash::FxHashSet;

use super::command::{Command, Event, Goal, Refusal};
use super::conversation::{Conversation, Exchange, Heard, Purpose, Stage, Stop};
use super::pasted::python2_hint;
use super::reports::Taken;
use super::script::Script;
use super::source::ScriptFile;
use super::state::Workspace;
use super::timeline::Timeline;
use crate::analysis::findings::Explainer;
use crate::graph::python_text::printable;
use crate::graph::{Change, Edit, Graph, Kind, ObjectId, Part, Patch};
use crate::probe::intake::{FaultyRecord, Intake};
use crate::probe::messages::{Answer, FoundModule, ScriptStatement};
use crate::probe::records::Record;

impl Workspace {
    pub(super) fn hear(&mut self, heard: Heard) -> Result<(), Refusal> {
        match heard {
            Heard::Progress => self.take_in_capture(),
            Heard::Started { version, warning } => {
                self.python_version = Some(version);
                self.events.extend(warning.map(Event::Warning));
            }
            Heard::WantsInput(prompt) => self.events.push_back(Event::Input(prompt)),
            Heard::Answered(mut exchange, Answer::Stepped(report)) => {
                let before = self.timeline_for_cancel().filter(|_| self.can_do_without_python());
                match (self.take_report(&mut exchange, *report, before.is_some()), before) {
                    (Ok(Taken::Cancelled), Some(before)) => return Err(self.drop_reply(before)),
                    (Ok(_), _) => {}
                    (Err(fault), _) => return self.lose_probe(exchange, Some(fault.to_string())),
                }
            }
            Heard::Answered(mut exchange, answer) => {
                let intake = exchange.intake.take().unwrap_or_else(|| Intake::new(self.graph()));
                return match self.finish_intake(intake, std::mem::take(&mut exchange.records)) {
                    Ok(patch) => self.take_answer(exchange, answer, patch),
                    Err(fault) => self.lose_probe(exchange, Some(fault.to_string())),
                };
            }
            Heard::Lost(exchange, fault) => return self.lose_probe(exchange, fault),
        }
        Ok(())
    }

    /// Whether a new Python could go on from the graph. A script or a live program has state of its own.
    fn can_do_without_python(&self) -> bool {
        self.script.is_none() && !self.is_live()
    }

    /// Python has taken the step and numbered its objects, so it goes too.
    fn drop_reply(&mut self, before: Timeline) -> Refusal {
        self.timeline = before;
        self.explainer = Explainer::default();
        self.python = None;
        Refusal::Cancelled
    }

    /// Adds the probe's new objects to the graph, and returns the patch, not yet applied, for its other records.
    pub(super) fn absorb(&mut self, records: Vec<Record>) -> Result<Patch, FaultyRecord> {
        self.finish_intake(Intake::new(self.graph()), records)
    }

    /// A dump takes in its objects while Python writes the next ones. With a screen, that would hold up the keys.
    fn take_in_capture(&mut self) {
        let is_dump = !self.options.interactive && matches!(self.queue.current(), Some(Command::Capture));
        let exchange = self.python.as_mut().and_then(Conversation::exchange_mut);
        if let Some(exchange) = exchange.filter(|exchange| is_dump && exchange.moments.is_empty()) {
            let graph = self.timeline.graph_mut();
            exchange.intake.get_or_insert_with(|| Intake::new(graph)).add(graph, std::mem::take(&mut exchange.records));
        }
    }

    fn finish_intake(&mut self, intake: Intake, mut records: Vec<Record>) -> Result<Patch, FaultyRecord> {
        if let Some(python) = self.python.as_ref().filter(|python| python.stage() == Stage::Partial) {
            // The probe may send an unchanged object again. One that it has only in part must not replace the real one.
            let is_partial = |id| id != ObjectId::NAMES && python.mirror.knows(id) && !python.mirror.is_current(id);
            records.retain(|record| !is_partial(ObjectId(record.id)));
            for names in records.iter_mut().filter(|record| record.id == ObjectId::NAMES.0) {
                names.restore_withheld_names(self.graph());
            }
        }
        let mut patch = intake.finish(self.timeline.graph_mut(), records)?;
        if let Some(python) = &mut self.python {
            python.mirror.learn(&self.timeline.document.graph, &patch.created);
            python.mirror.moved.restore(self.timeline.graph_mut(), &mut patch);
        }
        Ok(patch)
    }

    fn take_answer(&mut self, exchange: Exchange, answer: Answer, patch: Patch) -> Result<(), Refusal> {
        let Some(python) = &mut self.python else { return Ok(()) };
        let stopped = exchange.stopped();
        match (&exchange.purpose, answer) {
            (Purpose::ParseScript, Answer::Parsed { statements, module }) => {
                python.carry_over(&exchange.printed);
                python.script_was_parsed();
                self.begin_script(statements, module);
            }
            (Purpose::ParseScript, Answer::Failed(mut error)) => {
                let script_and_line = self.opening_script().zip(error.line);
                if let Some(hint) = script_and_line.and_then(|(script, line)| python2_hint(&script.text, line)) {
                    let stop = if error.message.ends_with('?') { "" } else { "." };
                    error.message += &format!("{stop} {hint}");
                }
                let file = self.opening_script().map_or(self.source.name(), |script| script.path.display().to_string());
                return Err(Refusal::Syntax(printable(file), Box::new(error)));
            }
            (Purpose::FindReach, Answer::Reached(reach)) => self.send_reach(reach),
            (&Purpose::Build { is_whole, .. }, Answer::Built { stand_ins, warnings }) => {
                if python.stage() != Stage::Empty {
                    python.carry_over(&exchange.printed);
                }
                python.graph_was_built(&stand_ins, is_whole);
                self.has_run_file_code |= is_whole;
                self.events.extend(warnings.into_iter().map(Event::Warning));
                let additions = additions(self.graph(), patch);
                if !additions.changes.is_empty() {
                    self.amend(&additions);
                }
                if stopped.is_some() {
                    return Err(Refusal::Cancelled);
                }
            }
            (Purpose::Build { .. }, Answer::Failed(error)) => {
                self.python = None;
                let (headline, traceback) = (error.headline(), error.traceback);
                return Err(Refusal::Failed(format!("the file's code raised {headline}\n{traceback}")));
            }
            (Purpose::Amend, Answer::Described { mut definitions }) => {
                python.carry_over(&exchange.printed);
                self.add_definitions(&mut definitions);
                self.amend(&additions(self.graph(), patch));
                self.queue.finish_current();
            }
            _ => return self.lose_probe(exchange, Some("the probe's answer does not fit the request".to_owned())),
        }
        Ok(())
    }

    pub(super) fn add_definitions(&mut self, definitions: &mut Vec<String>) {
        self.timeline.document_mut().definitions.append(definitions);
    }

    fn opening_script(&self) -> Option<&ScriptFile> {
        if let Some(Command::OpenScript(file)) = self.queue.current() { Some(file) } else { None }
    }

    /// Does nothing when the script that is open was only given again, to a new probe.
    fn begin_script(&mut self, statements: Vec<ScriptStatement>, module: Option<FoundModule>) {
        let Some(mut file) = self.opening_script().cloned() else { return };
        if let Some(module) = module {
            file.path = module.path.into();
            file.text = module.source;
        }
        // Going forward would otherwise redo them, in place of the script's statements.
        self.timeline.drop_undone_steps();
        self.script = Some(Script { file, statements, first_step: self.position(), exited: None });
        self.queue.finish_current();
    }

    /// Takes the first command off the queue if the current step fulfils it, and all commands if the step failed.
    pub(super) fn complete_step(&mut self, stopped: Option<Stop>) {
        self.was_last_step_stopped = stopped.is_some();
        let raised = self.current_step().is_some_and(|step| step.error.is_some());
        // At Python's prompt, too, an exception ends only its own statement.
        let is_transcript = self.script.as_ref().is_some_and(|script| script.file.is_transcript);
        let keeps_going =
            self.queue.keeps_going() || (is_transcript && matches!(self.queue.current(), Some(Command::Advance(_))));
        let fulfilled = match (self.queue.current(), &self.script) {
            (Some(Command::Advance(goal)), Some(script)) => script.has_reached(*goal, self.steps_in_effect()),
            (Some(Command::Advance(Goal::End)), None) => self.position() == self.steps().len(),
            _ => true,
        };
        if stopped == Some(Stop::ByUser) || (raised && !keeps_going) {
            self.queue.clear();
        } else if fulfilled {
            self.queue.finish_current();
        }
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
