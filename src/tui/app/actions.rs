//! What each action does, once the focused pane has passed it on, and what comes of a pane's or picker's choice.

use super::state::{App, Effect};
use crate::graph::{Path, Value, Via};
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker, PickerRow};
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::keys::{self, Action};
use crate::tui::panes::layout::Region;
use crate::tui::panes::pane::Response;
use crate::tui::text;
use crate::workspace::Goal;

impl App {
    pub(super) fn act(&mut self, action: Action, count: Option<usize>) {
        match self.with_panes(|panes, view| panes.act_in(panes.focus, view, action, count)) {
            Response::Handled | Response::Leave => {}
            Response::Choose(choice) => self.choose(choice),
            Response::Ignored => self.act_anywhere(action, count),
        }
    }

    pub(super) fn choose(&mut self, choice: Choice) {
        match choice {
            Choice::Jump(path) => self.jump(&path),
            Choice::Use(member) => self.use_member(member),
            Choice::Run(statement) => self.run_statement(statement),
            Choice::Open(path) => self.open_members(&path),
            Choice::Act(action) => self.act(action, None),
            Choice::OfferMembers(path) => self.load_and_offer_members(path),
            Choice::Travel(steps) => self.travel(steps, false),
            Choice::ViewMoment(moment) => self.view_moment(moment),
            Choice::Visit(occasion) => self.visit(occasion),
            Choice::RunToLine(line) => self.advance(Goal::Line(line), 1),
            Choice::Puzzle(puzzle) => self.open_puzzle(puzzle),
            Choice::Dialect(dialect) => self.change_dialect(dialect),
            Choice::Export(format) => self.ask_file_name(format, false),
        }
    }

    /// The actions that mean the same in every pane.
    fn act_anywhere(&mut self, action: Action, count: Option<usize>) {
        let times = count.unwrap_or(1) as isize;
        match action {
            Action::Statement => {
                let help = "Any Python. Tab completes a path, Up recalls.";
                self.dialog = Some(Dialog::Prompt(Prompt::new(Wanted::Statement, ":").with_help(help)));
            }
            Action::Edit | Action::Delete | Action::Alias | Action::ShallowCopy | Action::DeepCopy => self.edit(action),
            Action::ForEach => self.offer_members_of_each(),
            Action::Earlier if self.is_inside_step() => self.move_inside_step(-times),
            Action::Later if self.is_inside_step() => self.move_inside_step(times),
            Action::RunUntilChange => self.run_until_change(),
            Action::RunAgain => self.ask_to_run_again(),
            Action::UnfoldStep => self.unfold_step(),
            Action::History if self.workspace().steps().is_empty() && !self.model.has_source() => {
                self.tell("No step has been taken yet, so nothing has a history.");
            }
            Action::History => self.panes.toggle_history(),
            Action::Undo | Action::StepBack | Action::Earlier => self.travel(-times, action == Action::Undo),
            Action::Redo | Action::Later => self.travel(times, action == Action::Redo),
            Action::Step => self.advance(Goal::Statement, times),
            Action::StepInto => self.advance(Goal::Into, times),
            Action::StepOver => self.advance(Goal::Over, times),
            Action::StepOut => self.advance(Goal::Out, times),
            Action::RunToEnd => self.advance(Goal::End, 1),
            Action::RunToLine => match count {
                Some(line) => self.advance(Goal::Line(line), 1),
                None => self.dialog = Some(Dialog::Prompt(Prompt::new(Wanted::Line, "Run to line "))),
            },
            Action::Search => {
                let help = "A regular expression, for keys and values. A capital makes case count.";
                self.search.start_indexing(&self.model);
                self.dialog = Some(Dialog::Prompt(Prompt::new(Wanted::Search, "/").with_help(help)));
            }
            Action::NextMatch => self.next_match(times),
            Action::PreviousMatch => self.next_match(-times),
            Action::Jump => self.offer_jumps(),
            Action::NextSameKey => self.find_same_key(times),
            Action::PreviousSameKey => self.find_same_key(-times),
            Action::NextSameObject => self.find_same_object(times),
            Action::PreviousSameObject => self.find_same_object(-times),
            Action::GoToResult if self.workspace().steps_in_effect().iter().all(|step| step.result.is_none()) => {
                self.tell("No step has given a result yet.");
            }
            Action::GoToResult => self.jump(&self.workspace().graph().resolve("_").unwrap_or(Path(vec![Via::Result]))),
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
            Action::FollowFiles => self.follow_files(),
            Action::Dialect => self.offer_dialects(),
            Action::CopyValue | Action::CopyRepr | Action::CopyKey => self.copy(action),
            Action::CopyPath | Action::CopyPointer | Action::CopyJq => self.copy(action),
            Action::Save => self.ask_file_name(Default::default(), false),
            Action::Export => self.offer_formats(),
            Action::Suspend => self.effects.push(Effect::Suspend),
            Action::Interrupt => self.interrupt(),
            Action::PrintValue => self.quit_printing(Some(Action::CopyValue)),
            Action::PrintPath => self.quit_printing(Some(Action::CopyPath)),
            Action::Quit => self.quit(self.exit.prints_on_quit),
            Action::NextPane => self.with_panes(|panes, view| panes.cycle_focus(view, true)),
            Action::PreviousPane => self.with_panes(|panes, view| panes.cycle_focus(view, false)),
            Action::Zoom => self.panes.zoomed = !self.panes.zoomed,
            Action::Dunders => {
                self.preferences.dunders = !self.preferences.dunders;
                self.with_panes(|panes, view| panes.objects.relist(view));
            }
            Action::Sizes => self.model.show_sizes(!self.model.shows_sizes()),
            Action::SortBySize => self.sort_by_size(),
            Action::Definition => self.go_to_definition(),
            Action::Themes => self.preview_next_theme(),
            Action::Cancel if self.has_cancellable_job() => self.cancel_job(),
            Action::Cancel
                if self.is_inside_step() && self.panes.focus == Region::Objects && !self.panes.side.is_asked_for =>
            {
                self.view_moment(None)
            }
            Action::Cancel => self.panes.escape(),
            _ => self.with_panes(|panes, view| panes.act_by_default(view, action, count)),
        }
    }

    pub(super) fn jump(&mut self, path: &Path) {
        self.with_panes(|panes, view| panes.jump(view, path));
    }

    fn sort_by_size(&mut self) {
        self.panes.objects.sorts_by_size = !(self.panes.objects.sorts_by_size && self.model.shows_sizes());
        self.model.show_sizes(true);
    }

    fn go_to_definition(&mut self) {
        let selected = self.selected_value().and_then(Value::as_object);
        match selected.and_then(|id| self.workspace().graph().definition_path(id)) {
            Some(path) => self.jump(&path),
            None => self.warn("The file has no definition of this."),
        }
    }

    fn preview_next_theme(&mut self) {
        self.preferences.theme = self.preferences.theme.next();
        let name = &self.preferences.theme.name;
        self.tell(format!("Theme {name}. To keep it, put theme = \"{name}\" in the config file."));
    }

    fn mark(&mut self) {
        let selected = self.selected_value().and_then(Value::as_object);
        match selected.filter(|&id| self.panes.objects.marked != Some(id)) {
            Some(id) => {
                self.panes.objects.marked = Some(id);
                self.panes.focus = Region::Objects;
                self.panes.side.ask_for(Action::Mark);
                let title = self.workspace().graph().title(id);
                self.tell(format!("Marked {title}. Move to another object to compare them."));
            }
            None if self.panes.objects.marked.take().is_some() => self.tell("Cleared the mark."),
            None => self.warn("Only an object can be marked: a plain value has no identity."),
        }
    }

    fn pin(&mut self) {
        match self.target() {
            Ok(target) if target.computed.is_none() => {
                let spelled = self.view().target_text(&target);
                let told = text::fit_end(&spelled, 60);
                let verb = if self.panes.pins.toggle(spelled, target.path) { "Pinned" } else { "Unpinned" };
                self.tell(format!("{verb} {told}"));
            }
            Ok(_) => self.warn("Watching this would run code. Pin what it reads instead."),
            Err(reason) => self.warn(reason),
        }
    }

    fn offer_actions(&mut self) {
        let entry = |entry: &keys::ActionInfo| PickerRow {
            label: entry.name.to_owned(),
            detail: format!("{:12} {}", self.preferences.keymap.labels(entry.action).join(" "), entry.description),
            choice: Choice::Act(entry.action),
        };
        self.dialog =
            Some(Dialog::Picker(Picker::new("Actions", Listing::Fixed, Action::entries().map(entry).collect())));
    }
}
