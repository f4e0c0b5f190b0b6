//! Starting steps, hearing what came of them, and moving along the timeline.

use std::time::{Duration, Instant};

use ratatui::style::Style;

use super::state::{App, Done, Effect, Focus, Loaded};
use crate::analysis::paths::PathFinder;
use crate::analysis::search::Query;
use crate::graph::{Origin, Path, Progress};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::job::Job;
use crate::tui::keys::Action;
use crate::tui::marks::Marks;
use crate::tui::text;
use crate::tui::tree::{Child, Row};
use crate::workspace::{Activity, Command, Event, Refusal, Source};

/// A long run of steps lets a frame be drawn this often.
const SLICE: Duration = Duration::from_millis(10);
/// Work that is done sooner than this shows no progress.
const QUICK: Duration = Duration::from_millis(100);

impl App {
    /// Takes in what other threads and the probe have done, and then the keys that were waiting for it.
    pub fn update(&mut self) {
        self.collect_opened();
        self.collect_task(Duration::ZERO);
        self.collect_jumps();
        self.collect_references(Duration::ZERO);
        self.poll_workspace();
        self.release_keys();
        self.watch_file();
    }

    /// What is taking time, since when, and how far it has come.
    pub fn progress(&self) -> Option<(&'static str, Instant, Option<f64>)> {
        let of_job = |label, started, progress: &Progress| (label, started, progress.fraction());
        let loading = self.loading.job.as_ref().map(|job| of_job("Loading", job.started, &job.progress));
        let task = self.task.as_ref().map(|(label, job)| of_job(label, job.started, &job.progress));
        let step = self.run.since.zip(self.workspace.activity()).and_then(|(since, activity)| match activity {
            Activity::Building(fraction) => Some(("Building the objects in Python", since, Some(fraction))),
            Activity::Running => Some(("Running", since, None)),
            Activity::WaitingForInput => None,
        });
        loading.or(task).or(step).filter(|(_, since, _)| since.elapsed() > QUICK || self.loading.loaded < Loaded::Whole)
    }

    /// Runs `work` on another thread. Keys other than those that browse wait for it.
    pub(super) fn start_task(
        &mut self,
        label: &'static str,
        work: impl FnOnce(&Progress) -> Option<Done> + Send + 'static,
    ) {
        let job = Job::start(&self.setup.waker, |progress, report| work(progress).into_iter().for_each(report));
        self.task = Some((label, job));
        self.collect_task(Duration::from_millis(2));
    }

    fn collect_task(&mut self, patience: Duration) {
        let Some((_, job)) = &mut self.task else { return };
        let done = job.take_within(patience);
        if done.is_some() || job.is_over() {
            self.task.take().into_iter().for_each(|(_, job)| job.stop());
        }
        match done {
            None => {}
            Some(Done::Searched(matches, by)) => {
                self.search.matches = Some(matches);
                self.next_match(by);
            }
            Some(Done::Listed(entries)) => self.show_shared(entries),
            Some(Done::Saved { path, format, written, then_quit }) => self.end_saving(path, format, written, then_quit),
        }
    }

    /// A job that still held the graph would make the next change copy it.
    pub(super) fn stop_jobs(&mut self) {
        self.search.indexing.take().into_iter().for_each(Job::stop);
        self.search.jumping.take().into_iter().for_each(Job::stop);
        self.side.finding.take().into_iter().for_each(Job::stop);
    }

    pub(super) fn start(&mut self, command: Command) {
        self.stop_jobs();
        if matches!(command, Command::Run(_) | Command::Advance(_)) {
            self.run.first_step = self.workspace.position();
        }
        self.workspace.start(command);
        self.poll_workspace();
    }

    pub(super) fn run_statement(&mut self, statement: String) {
        self.statements.retain(|earlier| *earlier != statement);
        self.statements.push(statement.clone());
        self.start(Command::Run(statement));
    }

    pub(super) fn poll_workspace(&mut self) {
        let (began, mut events) = (Instant::now(), Vec::new());
        if self.workspace.is_busy() {
            self.side.finding.take().into_iter().for_each(Job::stop);
            self.search.indexing.take().into_iter().for_each(Job::stop);
        }
        while let Some(event) = self.workspace.poll() {
            self.run.raised |= matches!(event, Event::Stepped)
                && self.workspace.current_step().is_some_and(|step| step.error.is_some());
            events.push(event);
            if began.elapsed() > SLICE {
                (self.setup.waker)();
                break;
            }
        }
        self.run.since = self.workspace.is_busy().then(|| self.run.since.unwrap_or(began));
        if self.workspace.revision() != self.revision {
            self.follow_changes(true);
        }
        // Only once the command is done, so that where the selection ends up does not depend on timing.
        self.run.has_unshown_step |= events.iter().any(|event| matches!(event, Event::Stepped));
        if !self.workspace.is_busy() && std::mem::take(&mut self.run.has_unshown_step) {
            self.show_step();
        }
        events.into_iter().for_each(|event| self.hear(event));
    }

    fn hear(&mut self, event: Event) {
        match event {
            Event::Stepped | Event::Amended => {}
            Event::Input(prompt) => {
                let help = "The program waits for input. Ctrl-d ends the input, Ctrl-c interrupts.";
                let before = if prompt.is_empty() { "> " } else { prompt.lines().last().unwrap_or_default() };
                self.dialog = Some(Dialog::Prompt(Prompt::new(Wanted::Input, before).with_help(help)));
            }
            Event::Warning(warning) => self.warn(warning),
            Event::Refused(refusal) => self.hear_refusal(refusal),
            Event::Finished => {
                self.dialog.take_if(|dialog| matches!(dialog, Dialog::Prompt(Prompt { wanted: Wanted::Input, .. })));
                self.side.listed.2 = None;
                self.follow_script();
                if std::mem::take(&mut self.run.in_prelude) {
                    self.run.given_steps = self.workspace.position();
                }
                if let Some(path) = self.run.then_offer.take_if(|_| self.dialog.is_none()) {
                    self.offer_members(&path, false);
                }
            }
        }
    }

    fn hear_refusal(&mut self, refusal: Refusal) {
        let text = refusal.to_string();
        if self.run.in_prelude && !self.setup.prelude.commands.is_empty() {
            self.run.prelude_refusal = Some(text.clone());
        }
        let never_opened = self.run.in_prelude
            && matches!(self.workspace.source(), Source::Script(_))
            && self.workspace.script().is_none();
        match refusal {
            Refusal::NeedsConsent => return self.ask_consent(),
            Refusal::Cancelled => self.tell("Cancelled."),
            _ if never_opened && !self.setup.watch => self.effects.push(Effect::Fail(text)),
            Refusal::ScriptEnded => {
                self.tell(format!("The script has ended. {} goes back.", self.setup.keymap.label(Action::StepBack)))
            }
            _ if text.trim_end().contains('\n') => {
                let mut reader = Reader::new("Not run");
                reader.add(&text, self.setup.theme.error);
                self.dialog = Some(Dialog::Reader(reader));
            }
            _ => self.complain(text),
        }
        self.run.then_offer = None;
    }

    fn ask_consent(&mut self) {
        let (Some(consent), theme) = (self.workspace.pending_consent(), &self.setup.theme) else { return };
        let warning = "This needs Python to build the file's objects. All that follows would run with your rights, and \
                       there is no sandbox. --trust skips this question.";
        let mut reader = Reader::asking(Question::Consent, "Run this file's code?", warning);
        if !consent.modules.is_empty() {
            reader.add_heading("Modules to import, perhaps from the file's folder", theme.heading);
            consent
                .modules
                .iter()
                .for_each(|module| reader.add(&format!("import {}", text::clean(module)), theme.string));
        }
        for source in &consent.sources {
            reader.add_heading("Code", theme.heading);
            // Python ends a line at a lone carriage return too, so code could hide behind one in a comment.
            reader.add(&source.replace("\r\n", "\n").replace('\r', "\n"), theme.string);
        }
        if consent.modules.is_empty() && consent.sources.is_empty() {
            reader.add_heading(
                "The file has no source, but describes classes or functions that would be rebuilt.",
                Style::new(),
            );
        }
        self.dialog = Some(Dialog::Reader(reader));
    }

    /// Works out again all that depends on the graph.
    pub(super) fn follow_changes(&mut self, same_ids: bool) {
        let workspace = &self.workspace;
        self.revision = workspace.revision();
        let is_captured = workspace.is_live() && self.viewer.cursor().depth() == 0;
        self.viewer.follow_changes(workspace.graph(), same_ids);
        if is_captured {
            self.viewer.start_at_data(workspace.graph());
        }
        self.pins.follow_changes(workspace.graph());
        self.marks = Marks::of_step(workspace.graph(), workspace.referrers(), workspace.steps_in_effect());
        (self.search.matches, self.search.index, self.side.references, self.side.listed.2) = Default::default();
        self.search.query.take_if(|query| !same_ids && matches!(query, Query::Object(_)));
        if self.focus == Focus::Timeline && self.workspace.steps().is_empty() {
            self.focus = Focus::Objects;
        }
        self.follow_script();
    }

    /// Puts the source's cursor on the line that raised, or else on the one that runs next.
    fn follow_script(&mut self) {
        let step = self.workspace.current_step().filter(|step| step.origin != Origin::Typed);
        let raised_at = step.and_then(|step| step.error.as_ref()?.line);
        let end = self.workspace.script().map(|_| usize::MAX);
        self.source_pane.cursor = raised_at.or(self.workspace.next_line()).or(end).unwrap_or(1);
    }

    /// A script's step may change anything anywhere, so the tree goes to it if none of it is in sight.
    /// Until the user has chosen a row, the selection also goes to what a finding is about, or to a shared change.
    fn show_step(&mut self) {
        let Some(step) = self.workspace.current_step() else { return };
        let (graph, marks) = (self.workspace.graph(), &self.marks);
        if step.origin == Origin::Typed {
            if step.result.is_some_and(|result| result.as_object().is_some()) {
                let [result, alias] = [Action::GoToResult, Action::Alias].map(|action| self.setup.keymap.label(action));
                self.tell(format!("{result} goes to the result, and {alias} then names it."));
            }
            return;
        }
        let is_marked = |Row { node, is_open, .. }: &Row| {
            matches!(node.child, Child::Via(via) if marks.slots.contains_key(&(node.holder, via)))
                || node.value.as_object().is_some_and(|id| {
                    marks.objects.contains_key(&id) || (*is_open != Some(true) && marks.through.contains(&id))
                })
        };
        let (rows, frame) = (self.viewer.rows(graph).0, graph.innermost_frame());
        let finder = PathFinder::new(graph, self.workspace.referrers());
        let telling = if self.viewer.is_placed() { None } else { self.telling_path() };
        let target: Option<Path> = match frame {
            Some(frame)
                if step.error.is_none()
                    && rows
                        .iter()
                        .rev()
                        .skip(graph.attrs(frame).len().min(4))
                        .any(|row| row.node.value.as_object() == Some(frame)) =>
            {
                None
            }
            Some(frame) => finder.shortest(frame),
            None if telling.is_some() => telling,
            None if rows.iter().any(is_marked) => None,
            None => match (marks.changes.mutated.first(), marks.slots.keys().min()) {
                (Some(change), _) => finder.shortest(change.id),
                (None, slot) => slot.and_then(|&(scope, via)| Some(finder.shortest(scope)?.join(via))),
            },
        };
        drop(finder);
        let is_on_code = self.viewer.cursor().last().and_then(|node| node.value.as_object());
        let is_on_code = is_on_code.is_some_and(|id| graph.kind(id).is_code());
        match target {
            Some(path) if frame.is_some() => self.viewer.show_with_contents(graph, &path),
            Some(path) => self.viewer.show(graph, &path),
            None if is_on_code && !self.viewer.is_placed() => self.viewer.start_at_data(graph),
            None => {}
        }
    }

    /// Undoes or redoes this many steps. `announced` says which step that was.
    pub(super) fn travel(&mut self, steps: isize, announced: bool) {
        let (from, count) = (self.workspace.position(), self.workspace.steps().len());
        let to = from.saturating_add_signed(steps).min(count);
        if to == from {
            return self.tell(if steps < 0 { "There is no earlier step." } else { "There is no later step." });
        }
        self.stop_jobs();
        let lost = self.workspace.seek(to);
        self.run.first_step = to.saturating_sub(1);
        self.follow_changes(true);
        let source = self.workspace.steps()[from.max(to) - 1].source.lines().next().unwrap_or_default();
        let told =
            format!("{} step {}: {}", if to < from { "Undid" } else { "Redid" }, from.max(to), text::fit(source, 60));
        if !lost.is_empty() {
            self.warn(format!("{told}. These cannot be put back: {}.", lost.join(", ")));
        } else if announced {
            self.tell(told);
        }
    }
}
