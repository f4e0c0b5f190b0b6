//! Decides what the first queued command needs next: an edit in Rust, a redo, or a request to the probe.

use std::sync::{Arc, OnceLock};

use super::command::{Command, Event, Goal, Refusal};
use super::conversation::{Conversation, Purpose, Stage};
use super::moments::named_by;
use super::plain_edit;
use super::queue::Preparation;
use super::source::{Options, ScriptFile};
use super::state::Workspace;
use crate::analysis::findings::Evidence;
use crate::graph::{Origin, Step};
use crate::probe::Waker;
use crate::probe::messages::{Mode, Request};
use crate::probe::wire::Wire;

/// Planning, making the objects, indexing their holders, and explaining.
const PLAIN_EDIT_STAGES: usize = 4;

/// Calls whichever waker the cell has by then.
pub(super) fn waker_from(cell: &Arc<OnceLock<Waker>>) -> Waker {
    let cell = cell.clone();
    Arc::new(move || {
        if let Some(waker) = cell.get() {
            waker();
        }
    })
}

impl Workspace {
    pub(super) fn waker(&self) -> Waker {
        waker_from(&self.waker)
    }

    pub(super) fn proceed(&mut self) -> Result<(), Refusal> {
        let Some(command) = self.queue.current().cloned() else { return Ok(()) };
        let position = self.position();
        match &command {
            Command::Run(source) if self.edit_plainly(source)? => {
                self.complete_step(None);
                return Ok(());
            }
            Command::Run(source) if self.may_build_in_part(source) => return self.proceed_in_part(source.clone()),
            &Command::Seek(target) => return self.proceed_to_position(target),
            Command::Advance(_) if position < self.steps().len() => {
                self.move_to(position + 1);
                self.announce_step();
                self.complete_step(None);
                return Ok(());
            }
            Command::Advance(_) if self.script.is_none() => return Err(Refusal::NoScript),
            Command::Advance(goal) if self.next_line().is_none() => {
                self.queue.finish_current();
                return if *goal == Goal::End { Ok(()) } else { Err(Refusal::ScriptEnded) };
            }
            Command::Exit => {
                self.proceed_to_exit();
                return Ok(());
            }
            Command::Follow if self.python.is_none() || self.was_last_step_stopped => {
                self.queue.finish_current();
                return Ok(());
            }
            _ => {}
        }
        if self.consent.is_some() {
            return Err(Refusal::NeedsConsent);
        }
        let named = if let Command::Run(source) = &command { named_by(source, self.graph()) } else { Vec::new() };
        let python = self.ready_python()?;
        for (_, id) in named {
            python.mirror.want(id);
        }
        let runs_code = matches!(command, Command::Run(_) | Command::Advance(_));
        let lacks_script = python.stage() == Stage::WithoutScript;
        if runs_code && python.is_paused_beyond(position) {
            self.ask(Purpose::Abandon, Request::Abandon);
        } else if python.mirror.is_behind() {
            self.send_graph();
        } else if let Some(script) = self.script.as_ref().filter(|_| runs_code && lacks_script) {
            self.ask(Purpose::ParseScript, script_request(&script.file, &self.options));
        } else {
            return self.ask_for(command);
        }
        Ok(())
    }

    fn proceed_to_position(&mut self, target: usize) -> Result<(), Refusal> {
        let before = self.timeline_for_cancel();
        self.move_to(target);
        if let (false, Some(before)) = (self.note_stage(1, 1), before) {
            self.timeline = before;
            return Err(Refusal::Cancelled);
        }
        // The marks need these in the very next frame.
        self.changes();
        self.queue.finish_current();
        Ok(())
    }

    /// Takes the step in Rust if that is sure to give what Python would. False if it is left to Python.
    pub(super) fn edit_plainly(&mut self, source: &str) -> Result<bool, Refusal> {
        // A live program should see each edit at once, and a paused or failed call has locals that Python must set.
        if self.is_live() || self.pause().is_some() || self.graph().innermost_frame().is_some() {
            return Ok(false);
        }
        let Some(edit) = plain_edit::plan(self.graph(), self.referrers(), source) else { return Ok(false) };
        let before = self.timeline_for_cancel();
        let first_created = self.graph().object_count();
        let mut step = Step { source: source.to_owned(), ..Step::default() };
        let evidence = Evidence::of_plain_edit(&edit.copied());
        self.note_stage(1, PLAIN_EDIT_STAGES);
        match edit.carry_out(self.timeline.graph_mut()) {
            Ok(patch) => step.patch = patch,
            Err(error) => step.error = Some(error),
        }
        if self.note_stage(2, PLAIN_EDIT_STAGES) {
            self.timeline.apply(&step.patch);
        }
        if let (false, Some(before)) = (self.note_stage(3, PLAIN_EDIT_STAGES), before) {
            self.timeline = before;
            return Err(Refusal::Cancelled);
        }
        if let Some(python) = &mut self.python {
            python.mirror.diverge(&step.patch);
            python.timeline_branched();
        }
        self.keep_in_journal(|journal, document| journal.add_plain_edit(document, source, first_created));
        let changes = self.explain(&mut step, evidence);
        self.push_step(step, Some(changes));
        Ok(true)
    }

    pub(super) fn ready_python(&mut self) -> Result<&mut Conversation, Refusal> {
        self.python.take_if(Conversation::has_died_meanwhile);
        match self.python.take() {
            Some(python) => Ok(self.python.insert(python)),
            None if self.is_live() => Err(Refusal::Failed("the program has ended".to_owned())),
            None => {
                let python = Conversation::start(&self.options, self.waker())?;
                Ok(self.take_on_python(python))
            }
        }
    }

    /// For one that has just been started.
    pub(super) fn take_on_python(&mut self, python: Conversation) -> &mut Conversation {
        if self.queue.preparation() == Preparation::PartIsSent {
            self.queue.prepare(Preparation::Unknown);
        }
        self.events.extend(python.start_warning().map(|warning| Event::Warning(warning.to_owned())));
        self.python.insert(python)
    }

    fn ask_for(&mut self, command: Command) -> Result<(), Refusal> {
        let ask_input = self.options.interactive;
        let watched = self.options.watched.clone();
        match command {
            Command::Follow => {
                let source = if self.is_live() { "# the watched block" } else { "# threads and exit handlers" };
                let step = Step { source: source.to_owned(), ..Step::default() };
                self.ask(Purpose::Step(Box::new(step)), Request::Follow { watched });
            }
            Command::Sync | Command::Seek(_) | Command::Exit => self.queue.finish_current(),
            Command::Capture => self.ask(Purpose::Amend, Request::Capture),
            Command::OpenLeaf(id) => self.ask(Purpose::Amend, Request::Open { id: id.0 }),
            Command::OpenScript(file) => self.ask(Purpose::ParseScript, script_request(&file, &self.options)),
            Command::Run(source) => self.ask_to_run(source),
            Command::Advance(goal) => {
                let (statement, step) = self.next_script_step()?;
                let (mode, line) = match goal {
                    Goal::Statement | Goal::End => (Mode::Statement, None),
                    Goal::Into => (Mode::Into, None),
                    Goal::Over => (Mode::Over, None),
                    Goal::Out => (Mode::Out, None),
                    Goal::Change => (Mode::Change, None),
                    Goal::Line(line) => (Mode::Line, Some(line)),
                };
                self.ask(Purpose::Step(Box::new(step)), Request::Advance { statement, mode, line, watched, ask_input });
            }
        }
        Ok(())
    }

    pub(super) fn ask_to_run(&mut self, source: String) {
        let step = Step { source: source.clone(), pause: self.pause().cloned(), ..Step::default() };
        let graph = self.graph();
        let named = named_by(&source, graph).into_iter().map(|(name, id)| (name, Wire::Object(id.0)));
        let given = named.chain([("_".to_owned(), Wire::of(graph, graph.result()))]).collect();
        let (watched, ask_input) = (self.options.watched.clone(), self.options.interactive);
        self.ask(Purpose::Step(Box::new(step)), Request::Run { source, given, watched, ask_input });
    }

    fn next_script_step(&mut self) -> Result<(usize, Step), Refusal> {
        let (script, steps) = (self.script.as_ref().ok_or(Refusal::NoScript)?, self.steps_in_effect());
        let can_resume = self.python.as_ref().is_some_and(|python| matches!(python.stage(), Stage::Paused { .. }));
        let (statement, line, source, resumed) = match (self.pause(), script.current(steps)) {
            (Some(pause), Some(statement)) if can_resume => {
                let source = if pause.returning { format!("# {} returns", pause.function) } else { pause.text.clone() };
                (statement, pause.line, source, true)
            }
            _ => {
                let statement = script.upcoming(steps).ok_or(Refusal::ScriptEnded)?;
                (statement, script.statements[statement].line, script.statements[statement].source.clone(), false)
            }
        };
        if self.pause().is_some() && !resumed {
            let warning = "a call cannot be rewound, so the rest of it was skipped; going on with the next statement";
            self.events.push_back(Event::Warning(warning.to_owned()));
        }
        Ok((
            statement,
            Step { source, origin: Origin::Script { statement, line, resumed, whole: None }, ..Step::default() },
        ))
    }

    pub(super) fn ask(&mut self, purpose: Purpose, request: Request) {
        let next_id = self.graph().object_count();
        let runs_code = !matches!(purpose, Purpose::ParseScript | Purpose::FindReach);
        if let Some(python) = &mut self.python {
            python.ask(purpose, std::iter::once(request), next_id, runs_code);
        }
    }
}

fn script_request(file: &ScriptFile, options: &Options) -> Request {
    Request::Script {
        path: file.path.display().to_string(),
        source: file.text.clone(),
        module: file.module.clone(),
        arguments: file.arguments.clone(),
        echo: file.is_transcript,
        revealed: options.revealed.clone(),
    }
}
