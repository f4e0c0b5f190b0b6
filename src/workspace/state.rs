//! The workspace's state, what can be read from it, and moving along the timeline.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use rustc_hash::FxHashSet;

use super::command::{Activity, Event, ProgramEnd};
use super::consent::Consent;
use super::conversation::{Conversation, Exchange, Purpose};
use super::journal::Journal;
use super::queue::CommandQueue;
use super::reach::is_large_and_without_code;
use super::script::Script;
use super::source::{InputSource, Options};
use super::summaries::StepSummaries;
use super::timeline::Timeline;
use crate::analysis::changes::Changes;
use crate::analysis::findings::Explainer;
use crate::analysis::referrers::Referrers;
use crate::graph::{Graph, ObjectId, Origin, Patch, Pause, Progress, Step};
use crate::load::Document;
use crate::probe::messages::WatchedPath;
use crate::probe::{Printed, Waker};

/// Held by the copy that stays behind while the workspace is on another thread.
pub(super) struct Absence {
    pub returning: Receiver<Workspace>,
    /// Cancelling it interrupts the work.
    pub progress: Arc<Progress>,
}

pub struct Workspace {
    pub(super) source: InputSource,
    pub(super) options: Options,
    pub(super) timeline: Timeline,
    pub(super) summaries: StepSummaries,
    pub(super) explainer: Explainer,
    /// What the user has yet to agree to.
    pub(super) consent: Option<Consent>,
    pub(super) has_run_file_code: bool,
    pub(super) is_worth_building_in_part: bool,
    pub(super) script: Option<Script>,
    pub(super) python: Option<Conversation>,
    pub(super) python_version: Option<String>,
    /// Whether the latest step was cut short by Ctrl-C or the timeout.
    pub(super) was_last_step_stopped: bool,
    pub(super) program_end: Option<ProgramEnd>,
    /// That is tried once, when Python fails to start.
    pub(super) has_discarded_bytecode: bool,
    pub(super) journal: Option<Journal>,
    /// How many of the steps are as they were when last saved or loaded.
    pub(super) saved_steps: usize,
    /// Set while the real workspace is on another thread, and this is the copy that stays behind.
    pub(super) absence: Option<Absence>,
    /// Set while this is on that other thread.
    pub(super) background_progress: Option<Arc<Progress>>,
    pub(super) queue: CommandQueue,
    /// What `poll` has yet to report.
    pub(super) events: VecDeque<Event>,
    /// A cell, because a live program's probe is connected before anyone can set the waker.
    pub(super) waker: Arc<std::sync::OnceLock<Waker>>,
}

impl Workspace {
    pub(super) fn new(source: InputSource, options: Options, document: Document) -> Workspace {
        let consent = Consent::needed_for(&document).filter(|_| !options.trust);
        Workspace::around(Timeline::new(document), source, options, consent)
    }

    /// A copy for another thread to export. It has no Python, and shares the graph until it moves along the timeline.
    pub fn detached(&self) -> Workspace {
        let copy =
            Workspace::around(self.timeline.clone(), self.source.clone(), self.options.clone(), self.consent.clone());
        Workspace { script: self.script.clone(), summaries: self.summaries.clone(), ..copy }
    }

    fn around(timeline: Timeline, source: InputSource, options: Options, consent: Option<Consent>) -> Workspace {
        Workspace {
            saved_steps: timeline.document.steps.len(),
            summaries: StepSummaries::for_steps(timeline.document.steps.len()),
            explainer: Explainer::default(),
            consent,
            has_run_file_code: false,
            is_worth_building_in_part: is_large_and_without_code(&timeline.document),
            timeline,
            source,
            options,
            script: None,
            python: None,
            python_version: None,
            was_last_step_stopped: false,
            program_end: None,
            has_discarded_bytecode: false,
            journal: None,
            absence: None,
            background_progress: None,
            queue: CommandQueue::default(),
            events: VecDeque::new(),
            waker: Arc::default(),
        }
    }

    pub fn source(&self) -> &InputSource {
        &self.source
    }

    /// From the next step on, finds every write to these paths exactly.
    pub fn watch(&mut self, paths: Vec<WatchedPath>) {
        self.options.watched = paths;
    }

    pub fn is_live(&self) -> bool {
        matches!(self.source, InputSource::Live(_))
    }

    /// Another thread may hold a clone, but should drop it soon: a step taken meanwhile has to copy the whole graph.
    pub fn document(&self) -> &Arc<Document> {
        &self.timeline.document
    }

    /// As it stands at the current position.
    pub fn graph(&self) -> &Graph {
        &self.timeline.document.graph
    }

    /// The first call indexes the whole graph.
    pub fn referrers(&self) -> &Arc<Referrers> {
        self.timeline.referrers()
    }

    /// Rises whenever the graph changes, so that anything derived from it can tell when it is stale.
    pub fn revision(&self) -> u64 {
        self.timeline.revision
    }

    /// All steps, those that are undone included. Step number n is `steps()[n - 1]`.
    pub fn steps(&self) -> &[Step] {
        &self.timeline.document.steps
    }

    /// How many steps are in effect, which is also the number of the current step.
    pub fn position(&self) -> usize {
        self.timeline.document.position
    }

    pub fn steps_in_effect(&self) -> &[Step] {
        &self.steps()[..self.position()]
    }

    pub fn current_step(&self) -> Option<&Step> {
        self.steps_in_effect().last()
    }

    pub fn script(&self) -> Option<&Script> {
        self.script.as_ref()
    }

    /// The line of the script that runs next; None when it is over.
    pub fn next_line(&self) -> Option<usize> {
        self.script.as_ref()?.next_line(self.steps_in_effect())
    }

    /// Where the script stands, when that is inside a statement.
    pub fn pause(&self) -> Option<&Pause> {
        self.current_step()?.pause.as_ref()
    }

    pub fn python_version(&self) -> Option<&str> {
        self.python_version.as_deref()
    }

    /// What would run, while the user has yet to agree to it.
    pub fn pending_consent(&self) -> Option<&Consent> {
        self.consent.as_ref()
    }

    /// Whether `Command::Sync` could add to the graph: the file's code has yet to run, or a class is just a name.
    pub fn has_code_to_load(&self) -> bool {
        let graph = self.graph();
        let is_importable = |id| graph.detail(id).is_some_and(|detail| detail.bare && !detail.module.is_empty());
        !self.has_run_file_code && (!self.document().code.is_empty() || graph.ids().any(is_importable))
    }

    /// Whether Python has, or would get, only an inert substitute for the object.
    pub fn is_stand_in(&self, id: ObjectId) -> bool {
        let graph = self.graph();
        let is_lost = |id: ObjectId| {
            let in_python = self.python.as_ref().and_then(|python| python.is_stand_in(id));
            in_python.unwrap_or_else(|| graph.detail(id).is_some_and(|detail| detail.transient))
        };
        is_lost(id) || graph.class(id).is_some_and(is_lost)
    }

    /// Whether a command is under way. The timeline cannot move meanwhile.
    pub fn is_busy(&self) -> bool {
        self.absence.is_some() || self.queue.current().is_some()
    }

    pub fn activity(&self) -> Option<Activity> {
        if let Some(absence) = &self.absence {
            return Some(Activity::Working(absence.progress.fraction()));
        }
        self.is_busy().then(|| self.python.as_ref().and_then(Conversation::activity).unwrap_or(Activity::Running))
    }

    /// What the running step has printed to standard output so far.
    pub fn printed_so_far(&self) -> &str {
        self.output_so_far().map_or("", |printed| &printed.stdout)
    }

    /// What the running step, or the program's exit, has printed so far.
    pub fn output_so_far(&self) -> Option<&Printed> {
        let exchange = self.exchange()?;
        matches!(exchange.purpose, Purpose::Step(_) | Purpose::Exit { .. }).then_some(&exchange.printed)
    }

    pub(super) fn exchange(&self) -> Option<&Exchange> {
        self.python.as_ref()?.exchange()
    }

    /// Sets, once, what to call from another thread when `poll` has news.
    pub fn set_waker(&self, waker: Waker) {
        let _ = self.waker.set(waker);
    }

    /// Undoes or redoes until `position` steps are in effect; does nothing while busy.
    /// Returns what the undone steps moved that cannot be put back.
    pub fn seek(&mut self, position: usize) -> Vec<String> {
        if self.is_busy() {
            return Vec::new();
        }
        let lost = self.irreversible_since(position);
        self.move_to(position);
        lost
    }

    /// What the steps after `position` have moved that undo cannot put back.
    pub fn irreversible_since(&self, position: usize) -> Vec<String> {
        let undone = self.steps_in_effect().get(position..).unwrap_or_default();
        let mut named = FxHashSet::default();
        undone.iter().flat_map(|step| &step.irreversible).filter(|name| named.insert(*name)).cloned().collect()
    }

    pub(super) fn move_to(&mut self, position: usize) {
        self.timeline.seek(position, |patch| {
            self.summaries.graph_moved();
            if let Some(python) = &mut self.python {
                python.mirror.diverge(patch);
            }
        });
    }

    /// Whether quitting would lose steps that the user typed. Those on a live program take effect there instead.
    pub fn has_unsaved_steps(&self) -> bool {
        let unsaved = self.steps_in_effect().get(self.saved_steps..).unwrap_or_default();
        !self.is_live() && unsaved.iter().any(|step| step.origin == Origin::Typed)
    }

    pub fn mark_saved(&mut self) {
        self.saved_steps = self.steps().len();
    }

    /// Applies a patch outside the timeline. It may only add to what is there, so that all steps still fit.
    pub(super) fn amend(&mut self, patch: &Patch) {
        self.keep_in_journal(|journal, document| journal.add(document, patch, None));
        self.timeline.apply(patch);
        self.summaries.graph_moved();
        self.events.push_back(Event::Amended);
    }

    /// Adds a step whose patch has been applied, and writes it to the journal.
    pub(super) fn record(&mut self, step: Step, changes: Option<Changes>) {
        self.keep_in_journal(|journal, document| journal.add(document, &step.patch, Some(&step)));
        self.push_step(step, changes);
    }

    /// Adds a step whose patch has been applied. `changes` are those of the patch, if they have been worked out.
    pub(super) fn push_step(&mut self, step: Step, changes: Option<Changes>) {
        let position = self.position();
        self.saved_steps = self.saved_steps.min(position);
        if let Some(script) = &mut self.script {
            script.first_step = script.first_step.min(position);
            script.exited.take_if(|exit| exit.step > position);
        }
        self.timeline.push(step);
        self.summaries.step_added(position, changes);
        self.announce_step();
    }

    pub(super) fn announce_step(&mut self) {
        if self.options.interactive {
            self.outcome(self.position());
        }
        self.events.push_back(Event::Stepped);
    }

    pub(super) fn keep_in_journal(&mut self, add: impl FnOnce(&mut Journal, &Document) -> std::io::Result<()>) {
        if let Some(Err(error)) = self.journal.as_mut().map(|journal| add(journal, &self.timeline.document)) {
            self.journal = None;
            self.events.push_back(Event::Warning(format!("steps will not survive a crash: {error}")));
        }
    }
}
