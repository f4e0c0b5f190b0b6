//! Starting steps, taking in what came of them, and moving along the timeline.

use std::time::Instant;

use ratatui::style::Style;

use super::state::{App, Effect};
use crate::graph::Origin;
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::keys::Action;
use crate::tui::panes::Panes;
use crate::tui::text;
use crate::workspace::{Command, Event, Goal, InputSource, Refusal};

/// A count takes no more steps than this.
const MOST_REPEATS: isize = 10_000;

impl App {
    pub(super) fn start(&mut self, command: Command) {
        if matches!(command, Command::Run(_) | Command::Advance(_)) {
            self.model.first_step = self.workspace().position();
        }
        self.model.start(command);
        self.poll_workspace();
    }

    pub(super) fn advance(&mut self, goal: Goal, times: isize) {
        let is_redo = self.workspace().position() < self.workspace().steps().len();
        let last_line = self.model.script_text().map_or(usize::MAX, |text| text.lines().count());
        if matches!(goal, Goal::Line(line) if line > last_line) {
            return self.warn(format!("The script ends at line {last_line}."));
        }
        // A picture or a grid is there to be watched as the script runs.
        self.panes.side.is_asked_for &= self.panes.side.tab().label().is_wide;
        for _ in 1..times.min(MOST_REPEATS) {
            self.model.start(Command::Advance(goal));
        }
        self.start(Command::Advance(goal));
        if is_redo && self.workspace().script().is_none() {
            self.model.first_step = self.workspace().position().saturating_sub(1);
        }
    }

    pub(super) fn run_statement(&mut self, statement: String) {
        if self.loader.is_following() {
            return self.defer_until_whole(Choice::Run(statement));
        }
        self.keyboard.statements.retain(|earlier| *earlier != statement);
        self.keyboard.statements.push(statement.clone());
        self.start(Command::Run(statement));
    }

    pub(super) fn poll_workspace(&mut self) {
        let began = Instant::now();
        let events = self.model.poll();
        self.with_panes(Panes::follow_model);
        self.run.since = self.workspace().is_busy().then(|| self.run.since.unwrap_or(began));
        // The selection moves only once the command is done, so that where it ends up does not depend on timing.
        self.run.has_unshown_step |= events.iter().any(|event| matches!(event, Event::Stepped));
        if !self.workspace().is_busy() && std::mem::take(&mut self.run.has_unshown_step) {
            self.show_step();
        }
        for event in events {
            self.handle_event(event);
        }
    }

    fn handle_event(&mut self, event: Event) {
        match event {
            Event::Stepped | Event::Amended => {}
            Event::Input(prompt) => {
                let help = "The program waits for input. Ctrl-d ends the input, Ctrl-c interrupts.";
                let before = if prompt.is_empty() { "> " } else { prompt.lines().last().unwrap_or_default() };
                self.dialog = Some(Dialog::Prompt(Prompt::new(Wanted::Input, before).with_help(help)));
            }
            Event::Warning(warning) => self.warn(warning),
            Event::Refused(_) if self.exit.leaving.is_some() => {}
            Event::Refused(refusal) => self.handle_refusal(refusal),
            Event::Finished if self.exit.leaving.is_some() => self.go_on_leaving(),
            Event::Finished => {
                self.dialog.take_if(|dialog| matches!(dialog, Dialog::Prompt(Prompt { wanted: Wanted::Input, .. })));
                if std::mem::take(&mut self.run.in_prelude) {
                    self.run.given_steps = self.workspace().position();
                }
                if let Some(path) = self.run.awaited.take() {
                    self.tell_of_change(&path);
                }
                if let Some(path) = self.run.then_offer.take_if(|_| self.dialog.is_none()) {
                    self.offer_members(&path, false);
                }
            }
        }
    }

    fn handle_refusal(&mut self, refusal: Refusal) {
        let text = refusal.to_string();
        if self.run.in_prelude && !self.loader.prelude.commands.is_empty() {
            self.run.prelude_refusal = Some(text.clone());
        }
        let never_opened = self.run.in_prelude
            && matches!(self.workspace().source(), InputSource::Script(_))
            && self.workspace().script().is_none();
        match refusal {
            Refusal::NeedsConsent => return self.ask_consent(),
            Refusal::Cancelled => self.tell("Cancelled."),
            _ if never_opened && !self.loader.watch => self.effects.push(Effect::Fail(text)),
            Refusal::ScriptEnded => self
                .tell(format!("The script has ended. {} goes back.", self.preferences.keymap.label(Action::StepBack))),
            _ if text.trim_end().contains('\n') => {
                let mut reader = Reader::new("Not run");
                reader.add(&text, self.preferences.theme.error);
                self.dialog = Some(Dialog::Reader(reader));
            }
            _ => self.complain(text),
        }
        self.run.then_offer = None;
        self.run.awaited = None;
    }

    fn ask_consent(&mut self) {
        let (Some(consent), theme) = (self.workspace().pending_consent(), &self.preferences.theme) else { return };
        let warning = "This needs Python to build the file's objects. All that follows would run with your rights, and \
                       there is no sandbox. --trust skips this question.";
        let mut reader = Reader::asking(Question::Consent, "Run this file's code?", warning);
        if !consent.modules.is_empty() {
            reader.add_heading("Modules to import, perhaps from the file's folder", theme.heading);
            for module in &consent.modules {
                reader.add(&format!("import {}", text::clean(module)), theme.string);
            }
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

    /// Points to what the current step did: to its result if it was typed, and otherwise to its changes.
    fn show_step(&mut self) {
        if self.with_panes(|panes, view| panes.objects.show_object_at_fault(view)) {
            return;
        }
        let Some(step) = self.workspace().current_step() else { return };
        if step.origin != Origin::Typed {
            self.with_panes(|panes, view| panes.objects.show_step(view));
        } else if step.result.is_some_and(|result| result.as_object().is_some()) {
            let [result, alias] =
                [Action::GoToResult, Action::Alias].map(|action| self.preferences.keymap.label(action));
            self.tell(format!("{result} goes to the result, and {alias} then names it."));
        }
    }

    /// Undoes or redoes this many steps. With `announced`, a message says which step that was.
    pub(super) fn travel(&mut self, steps: isize, announced: bool) {
        match self.prepare_travel(steps, announced) {
            Some(to) if self.workspace().is_far(to) => self.start(Command::Seek(to)),
            Some(to) => drop(self.change(|workspace| workspace.seek(to))),
            None => {}
        }
    }

    /// For a caller that goes on from there, however long the way takes.
    pub(super) fn travel_at_once(&mut self, steps: isize) {
        if let Some(to) = self.prepare_travel(steps, false) {
            self.change(|workspace| workspace.seek(to));
        }
    }

    /// Says what there is to say about the way, and returns the position at its end, if there is one.
    fn prepare_travel(&mut self, steps: isize, announced: bool) -> Option<usize> {
        let from = self.workspace().position();
        let count = self.workspace().steps().len();
        let to = from.saturating_add_signed(steps).min(count);
        if to == from {
            self.tell(if steps < 0 { "There is no earlier step." } else { "There is no later step." });
            return None;
        }
        self.model.view_moment(None);
        self.model.first_step = to.saturating_sub(1);
        let lost = self.workspace().irreversible_since(to);
        let source = self.workspace().steps()[from.max(to) - 1].source.lines().next().unwrap_or_default();
        let told =
            format!("{} step {}: {}", if to < from { "Undid" } else { "Redid" }, from.max(to), text::fit(source, 60));
        if !lost.is_empty() {
            self.warn(format!("{told}. These cannot be put back: {}.", lost.join(", ")));
        } else if announced {
            self.tell(told);
        }
        Some(to)
    }
}
