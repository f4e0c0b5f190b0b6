//! Going to a moment inside a step.

use super::state::App;
use crate::analysis::history::Occasion;
use crate::graph::{Path, Via};
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::panes::layout::Region;
use crate::tui::panes::pane::Motion;
use crate::tui::panes::{Panes, step_lines};

impl App {
    pub(super) fn is_inside_step(&self) -> bool {
        self.workspace().viewed_moment().is_some()
    }

    /// Views a moment of the current step, or its end, and brings what changed into sight.
    pub(super) fn view_moment(&mut self, moment: Option<usize>) {
        self.model.view_moment(moment);
        self.with_panes(Panes::follow_model);
        if moment.is_some() {
            self.with_panes(|panes, view| panes.objects.show_step(view));
        }
    }

    /// Moves by lines of the unfolded step. After the last comes the step's end, and before the first the step before.
    pub(super) fn move_inside_step(&mut self, lines: isize) {
        match step_lines::after(self.view(), Motion::Down(lines)) {
            Some(Choice::ViewMoment(None)) => self.travel(-1, false),
            Some(Choice::ViewMoment(moment)) => self.view_moment(moment),
            _ => self.view_moment(None),
        }
    }

    pub(super) fn unfold_step(&mut self) {
        if self.workspace().current_step().is_none() {
            return self.tell("No step has been taken yet.");
        }
        self.panes.focus = Region::Timeline;
        self.panes.timeline.is_unfolded = true;
    }

    /// The selection stays, so that the user sees what the write did to it.
    pub(super) fn visit(&mut self, occasion: Occasion) {
        let steps = occasion.step as isize - self.workspace().position() as isize;
        if steps != 0 {
            self.travel_at_once(steps);
        }
        self.model.view_moment(occasion.moment);
        self.model.visited = occasion.moment.map(|_| occasion.stack);
        self.with_panes(Panes::follow_model);
        self.with_panes(Panes::reveal_source);
    }

    /// Why a statement about `path` would not do what the screen suggests, if it would not.
    pub(super) fn obstacle_to_acting_on(&self, path: &Path) -> Option<String> {
        if self.is_inside_step() {
            let key = self.preferences.keymap.label(Action::Cancel);
            Some(format!("This is a moment inside a step, which can only be looked at. {key} goes to the step's end."))
        } else if matches!(path.0.first(), Some(Via::EndedCall(_))) {
            Some("That call has ended, so its locals can only be looked at.".to_owned())
        } else {
            None
        }
    }
}
