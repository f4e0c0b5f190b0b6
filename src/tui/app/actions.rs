//! What each action does, and in which pane.

use super::layout::Layout;
use super::state::{App, Effect, Focus, Tab};
use crate::graph::{Path, Via};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::keys::Action;
use crate::workspace::{Command, Goal};

/// Further than any pane has rows.
const TO_THE_END: isize = isize::MAX / 4;

impl App {
    pub(super) fn act(&mut self, action: Action, count: Option<usize>) {
        let times = count.unwrap_or(1) as isize;
        match action {
            Action::Activate => self.activate(),
            Action::Statement => {
                let help = "Any Python. Tab completes a path, Up recalls.";
                self.dialog = Some(Dialog::Prompt(Prompt::new(Wanted::Statement, ":").with_help(help)));
            }
            Action::Edit | Action::Delete | Action::Alias | Action::ShallowCopy | Action::DeepCopy => self.edit(action),
            Action::ForEach => self.offer_members_of_each(),
            Action::Undo | Action::StepBack | Action::Earlier => self.travel(-times, action == Action::Undo),
            Action::Redo | Action::Later => self.travel(times, action == Action::Redo),
            Action::Step => self.advance(Goal::Statement, times),
            Action::StepInto => self.advance(Goal::Into, times),
            Action::StepOver => self.advance(Goal::Over, times),
            Action::StepOut => self.advance(Goal::Out, times),
            Action::RunToEnd => self.advance(Goal::End, 1),
            Action::RunToLine => match count.or((self.focus == Focus::Source).then_some(self.source_pane.cursor)) {
                Some(line) => self.advance(Goal::Line(line), 1),
                None => self.dialog = Some(Dialog::Prompt(Prompt::new(Wanted::Line, "Run to line "))),
            },
            Action::Search => {
                let help = "A regular expression, for keys and values. A capital makes case count.";
                self.prepare_search();
                self.dialog = Some(Dialog::Prompt(Prompt::new(Wanted::Search, "/").with_help(help)));
            }
            Action::NextMatch => self.next_match(times),
            Action::PreviousMatch => self.next_match(-times),
            Action::Jump => self.offer_jumps(),
            Action::NextSameKey => self.find_same_key(times),
            Action::PreviousSameKey => self.find_same_key(-times),
            Action::NextSameObject => self.find_same_object(times),
            Action::PreviousSameObject => self.find_same_object(-times),
            Action::GoToResult if self.workspace.steps_in_effect().iter().all(|step| step.result.is_none()) => {
                self.tell("No step has given a result yet.");
            }
            Action::GoToResult => self.jump(&self.workspace.graph().resolve("_").unwrap_or(Path(vec![Via::Result]))),
            Action::PreviewEdit => self.preview_edit(),
            Action::SharedObjects => self.list_shared(),
            Action::Mark => self.mark(),
            Action::Pin => self.pin(),
            Action::StepDetails => self.read_step(),
            Action::FileNotes => self.read_notes(),
            Action::Read => self.read_value(),
            Action::Help => self.read_help(),
            Action::Palette => self.offer_actions(),
            Action::Gallery => self.show_gallery(),
            Action::Dialect => self.offer_dialects(),
            Action::CopyValue | Action::CopyRepr | Action::CopyKey => self.copy(action),
            Action::CopyPath | Action::CopyPointer | Action::CopyJq => self.copy(action),
            Action::Save => self.ask_file_name(Default::default(), false),
            Action::Export => self.offer_formats(),
            Action::Suspend => self.effects.push(Effect::Suspend),
            Action::Interrupt => self.interrupt(),
            Action::PrintValue => self.quit_printing(Some(Action::CopyValue)),
            Action::PrintPath => self.quit_printing(Some(Action::CopyPath)),
            Action::Quit => self.quit(self.setup.prints_on_quit),
            _ => self.arrange(action, count),
        }
    }

    /// The actions that choose what is on the screen.
    fn arrange(&mut self, action: Action, count: Option<usize>) {
        match action {
            Action::NextPane | Action::PreviousPane => self.cycle_focus(action == Action::NextPane),
            Action::Members => self.show_tab(Tab::Members),
            Action::References => self.show_tab(Tab::References),
            Action::Graph => self.show_tab(Tab::Graph),
            Action::Table => self.show_tab(Tab::Table),
            Action::Zoom => self.zoomed = !self.zoomed,
            Action::Dunders => (self.dunders, self.side.listed.2) = (!self.dunders, None),
            Action::Themes => {
                (self.setup.theme, self.side.listed.2) = (self.setup.theme.next(), None);
                self.tell(format!(
                    "Theme {0}. To keep it, put theme = \"{0}\" in the config file.",
                    self.setup.theme.name
                ));
            }
            Action::Cancel if self.task.is_some() => self.cancel_task(),
            Action::Cancel if self.focus != Focus::Objects => (self.focus, self.zoomed) = (Focus::Objects, false),
            Action::Cancel => (self.search.pattern, self.zoomed, self.side.is_asked_for) = (None, false, false),
            _ => self.move_in(self.focus, action, count),
        }
    }

    pub(super) fn move_in(&mut self, pane: Focus, action: Action, count: Option<usize>) {
        let times = count.unwrap_or(1) as isize;
        let area = if pane == Focus::Source { self.layout.source } else { self.layout.side };
        let page = (Layout::inside(area).height as isize).max(2);
        let (down, right) = match action {
            _ if pane == Focus::Objects => (0, 0),
            Action::Down | Action::ScrollDown => (times, 0),
            Action::Up | Action::ScrollUp => (-times, 0),
            Action::HalfPageDown => (times * (page / 2), 0),
            Action::HalfPageUp => (-times * (page / 2), 0),
            Action::PageDown => (times * page, 0),
            Action::PageUp => (-times * page, 0),
            Action::Top | Action::Bottom if count.is_some() => {
                self.move_in(pane, Action::Top, None);
                (times - isize::from(pane != Focus::Timeline), 0)
            }
            Action::Top => (-TO_THE_END, 0),
            Action::Bottom => (TO_THE_END, 0),
            Action::Left => (0, -times),
            Action::Right => (0, times),
            _ => (0, 0),
        };
        let graph = self.workspace.graph();
        match (pane, self.side.tab) {
            (Focus::Side, Tab::Table) if action == Action::Toggle => self.side.table.sort(graph),
            _ if (down, right) == (0, 0) => drop(self.viewer.apply(graph, action, count)),
            (Focus::Side, Tab::Graph) => self.side.graph.move_by(down.clamp(-page, page), right),
            (Focus::Side, Tab::Table) => self.side.table.move_by(graph, down, right),
            (Focus::Side, _) if right < 0 => self.focus = Focus::Objects,
            (Focus::Side, Tab::Compare) => self.side.compare.move_by(down),
            (Focus::Side, _) => self.side.list.move_by(down),
            (Focus::Source, _) => self.source_pane.move_by(down),
            (Focus::Timeline, _) if !self.is_occupied() => self.travel(down + right, false),
            _ => {}
        }
    }

    pub(super) fn advance(&mut self, goal: Goal, times: isize) {
        let (before, is_redo) = (self.workspace.position(), self.workspace.position() < self.workspace.steps().len());
        let last_line = self.script_text().map_or(usize::MAX, |text| text.lines().count());
        if matches!(goal, Goal::Line(line) if line > last_line) {
            return self.warn(format!("The script ends at line {last_line}."));
        }
        self.stop_jobs();
        // A picture or a grid is there to be watched as the script runs.
        self.side.is_asked_for &= self.side.tab.is_wide();
        (1..times.min(10_000)).for_each(|_| self.workspace.start(Command::Advance(goal)));
        self.start(Command::Advance(goal));
        self.run.first_step = before;
        if is_redo && self.workspace.script().is_none() {
            self.run.first_step = self.workspace.position().saturating_sub(1);
        }
    }

    fn show_tab(&mut self, tab: Tab) {
        // Where there is one pane only, only focus brings another there.
        let is_alone = self.layout.objects.width == self.layout.screen.width;
        if is_alone || (self.side.tab == tab && !self.layout.side.is_empty()) {
            self.focus = if self.focus == Focus::Side && self.side.tab == tab { Focus::Objects } else { Focus::Side };
        }
        (self.side.tab, self.side.is_asked_for) = (tab, true);
    }

    fn cycle_focus(&mut self, forwards: bool) {
        let mut stops = vec![(Focus::Objects, None)];
        stops.extend(self.tabs().iter().map(|&tab| (Focus::Side, Some(tab))));
        stops.extend((!self.workspace.steps().is_empty()).then_some((Focus::Timeline, None)));
        stops.extend(self.script_text().map(|_| (Focus::Source, None)));
        let place = |focus: Focus| {
            stops.iter().position(|&(stop, tab)| stop == focus && tab.is_none_or(|tab| tab == self.side.tab))
        };
        let next = match (self.focus, forwards) {
            (Focus::Objects, true) => place(Focus::Side).unwrap_or(1),
            (focus, _) => place(focus).unwrap_or(0) + if forwards { 1 } else { stops.len() - 1 },
        };
        let (focus, tab) = stops[next % stops.len()];
        // Going on past the last tab starts the round again from the first.
        self.side.tab = tab.unwrap_or(if self.focus == Focus::Side { Tab::Members } else { self.side.tab });
        self.focus = focus;
    }

    pub(super) fn jump(&mut self, path: &Path) {
        self.viewer.jump(self.workspace.graph(), path);
        self.focus = Focus::Objects;
    }
}
