//! All the panes together: which has the focus, where each goes, and which gets a key or a click.

use ratatui::layout::{Position, Rect};

use super::layout::{Layout, Region, Wants, cut_bottom};
use super::objects::ObjectsPane;
use super::pane::{Hints, Pane, Place, Response};
use super::pins::PinsPane;
use super::side::{Side, TabTitle};
use super::source::SourcePane;
use super::tabs;
use super::target::Target;
use super::timeline::TimelinePane;
use super::view::View;
use super::why::WhyPane;
use crate::graph::Path;
use crate::tui::choice::Choice;
use crate::tui::keys::Action;

/// The rows that the body keeps if it can.
const LEAST_BODY: usize = 13;
/// The most lines of the timeline, and of the Why box, while they do not have the focus.
const STRIP_LINES: usize = 10;

pub struct Panes {
    pub objects: ObjectsPane,
    pub pins: PinsPane,
    pub side: Side,
    source: SourcePane,
    pub why: WhyPane,
    pub timeline: TimelinePane,
    pub focus: Region,
    /// The focused pane has the whole screen.
    pub zoomed: bool,
    pub layout: Layout,
}

impl Panes {
    pub fn new(view: View<'_>) -> Panes {
        Panes {
            objects: ObjectsPane::new(view),
            pins: PinsPane::default(),
            side: Side::new(tabs()),
            source: SourcePane::default(),
            why: WhyPane::default(),
            timeline: TimelinePane::default(),
            focus: Region::Objects,
            zoomed: false,
            layout: Layout::default(),
        }
    }

    pub fn pane(&self, region: Region) -> &dyn Pane {
        match region {
            Region::Source => &self.source,
            Region::Objects => &self.objects,
            Region::Pins => &self.pins,
            Region::Side => self.side.tab(),
            Region::Why => &self.why,
            Region::Timeline => &self.timeline,
        }
    }

    fn pane_mut(&mut self, region: Region) -> &mut dyn Pane {
        match region {
            Region::Source => &mut self.source,
            Region::Objects => &mut self.objects,
            Region::Pins => &mut self.pins,
            Region::Side => self.side.tab_mut(),
            Region::Why => &mut self.why,
            Region::Timeline => &mut self.timeline,
        }
    }

    pub fn place(&self, region: Region) -> Place {
        Place { area: self.layout.content(region), focused: self.focus == region }
    }

    /// Forgets what belongs to the source that was open, before an unrelated one is.
    pub fn forget_source(&mut self) {
        self.pins = PinsPane::default();
        self.source = SourcePane::default();
    }

    /// The model has another workspace, in which objects have other numbers. `is_first` if none came before it.
    pub fn follow_new_workspace(&mut self, view: View<'_>, is_first: bool) {
        let shown = if self.objects.marked.is_some() { 0 } else { self.side.shown };
        self.side = Side::new(tabs());
        self.side.shown = shown;
        self.objects.follow_new_workspace(view, is_first);
        if is_first {
            self.focus = Region::Objects;
        }
        self.follow_model(view);
    }

    /// The model has another workspace, with all that the last one had and more records after it.
    pub fn follow_records(&mut self, view: View<'_>, was_at_end: bool) {
        self.objects.follow_records(view, was_at_end);
        self.follow_model(view);
    }

    /// Keeps the selection, the pins and the focus valid. Other panes catch up when they are next laid out.
    pub fn follow_model(&mut self, view: View<'_>) {
        self.objects.follow_model(view);
        self.pins.follow_model(view);
        let is_gone = match self.focus {
            Region::Timeline => view.workspace.steps().is_empty(),
            Region::Source => !view.model.has_source(),
            _ => false,
        };
        if is_gone {
            self.focus = Region::Objects;
        }
    }

    /// Shares `body` among the panes, and brings each up to date. `layout` has the bars and the popup already.
    /// `input_prompt` is what a program that waits for input has printed on the prompt's line.
    pub fn lay_out(&mut self, view: View<'_>, mut layout: Layout, mut body: Rect, input_prompt: &str) {
        if !self.side.tab().is_offered(view, self.objects.selection()) {
            self.side.shown = 0;
        }
        self.timeline.is_unfolded &= self.focus == Region::Timeline;
        self.cut_strips(view, &mut layout, &mut body, input_prompt);
        let wants = Wants {
            script: view.model.has_source(),
            pins: self.pins.count(),
            first: if self.focus == Region::Timeline { Region::Objects } else { self.focus },
            alone: self.zoomed,
            wide_side: self.side.tab().label().is_wide,
            side_over_source: self.side.is_asked_for,
        };
        layout.arrange(body, &wants);
        self.layout = layout;
        for region in Region::ALL {
            let place = self.place(region);
            if place.area.is_empty() {
                continue;
            }
            if region == Region::Side {
                self.side.tab_mut().follow(view, place, self.objects.selection());
            }
            self.pane_mut(region).lay_out(view, place);
        }
    }

    /// Cuts the timeline and the Why box off the body. They are as tall as what they have to say.
    fn cut_strips(&mut self, view: View<'_>, layout: &mut Layout, body: &mut Rect, input_prompt: &str) {
        let width = usize::from(body.width);
        let room = usize::from(body.height);
        let in_timeline = self.focus == Region::Timeline;
        let spare = room.saturating_sub(LEAST_BODY).max(room / 3);
        let why_lines = self.why.fill(view, self.objects.selection(), width);
        let why_lines = why_lines.min(spare.saturating_sub(4)).min(STRIP_LINES);
        // On a small screen, whoever is tracing a change has read the explanation and needs its room.
        let in_history = self.focus == Region::Side && self.side.tab().label().action == Action::History;
        let is_tracing = in_history || self.timeline.is_unfolded || view.workspace.viewed_moment().is_some();
        let gives_way = self.zoomed || (is_tracing && room < 2 * LEAST_BODY);
        let why = if why_lines > 0 && !gives_way { why_lines + 2 } else { 0 };
        let most = match (in_timeline, self.zoomed) {
            (true, true) => room,
            (true, false) => (room - why) / 2,
            (false, true) => usize::from(room > 8),
            (false, false) => (room * 3 / 10).min(STRIP_LINES).min(spare - why),
        };
        layout.timeline = cut_bottom(body, self.timeline.fill(view, input_prompt, width, most, in_timeline));
        layout.why = cut_bottom(body, why);
    }

    /// Offers an action to one pane.
    pub fn act_in(&mut self, region: Region, view: View<'_>, action: Action, count: Option<usize>) -> Response {
        let place = self.place(region);
        let response = self.pane_mut(region).act(view, place, action, count);
        if let Response::Leave = response {
            self.focus = Region::Objects;
        }
        response
    }

    /// Takes an action that the focused pane and the app have both left: it shows a tab, or else is for the tree.
    pub fn act_by_default(&mut self, view: View<'_>, action: Action, count: Option<usize>) {
        match self.side.tab_of(action) {
            Some(tab) => self.show_tab(tab),
            None => drop(self.act_in(Region::Objects, view, action, count)),
        }
    }

    pub fn click(&mut self, view: View<'_>, at: Position) -> Option<Choice> {
        if let Some(title) = self.tab_titles(view).into_iter().find(|title| title.area.contains(at)) {
            self.side.shown = title.tab;
            return None;
        }
        let region = Region::ALL.into_iter().find(|&region| self.layout.content(region).contains(at))?;
        let place = self.place(region);
        if region.takes_focus() {
            self.focus = region;
        }
        match self.pane_mut(region).click(view, place, at) {
            Response::Choose(choice) => Some(choice),
            _ => None,
        }
    }

    /// `scroll` is `ScrollDown` or `ScrollUp`.
    pub fn wheel(&mut self, view: View<'_>, at: Position, scroll: Action, lines: usize) {
        let scrollable = [Region::Objects, Region::Side, Region::Source];
        let Some(region) = scrollable.into_iter().find(|&region| self.layout.area(region).contains(at)) else { return };
        if region == Region::Side || self.focus == Region::Side {
            self.focus = region;
        }
        self.act_in(region, view, scroll, Some(lines));
    }

    pub fn tab_titles(&self, view: View<'_>) -> Vec<TabTitle> {
        self.side.titles(&self.side.offered(view, self.objects.selection()), self.layout.side)
    }

    fn show_tab(&mut self, tab: usize) {
        // Where there is one pane only, only focus brings another there.
        let is_alone = self.layout.objects.width == self.layout.screen.width;
        let is_shown = self.side.shown == tab;
        if is_alone || (is_shown && !self.layout.side.is_empty()) {
            self.focus = if self.focus == Region::Side && is_shown { Region::Objects } else { Region::Side };
        }
        self.side.shown = tab;
        self.side.is_asked_for = true;
    }

    /// Moves the focus round Objects, each tab, the timeline and the source.
    pub fn cycle_focus(&mut self, view: View<'_>, forwards: bool) {
        let mut stops = vec![(Region::Objects, None)];
        for tab in self.side.offered(view, self.objects.selection()) {
            stops.push((Region::Side, Some(tab)));
        }
        if !view.workspace.steps().is_empty() {
            stops.push((Region::Timeline, None));
        }
        if view.model.has_source() {
            stops.push((Region::Source, None));
        }
        let position_of = |region: Region| {
            stops.iter().position(|&(stop, tab)| stop == region && tab.is_none_or(|tab| tab == self.side.shown))
        };
        let next = match (self.focus, forwards) {
            (Region::Objects, true) => position_of(Region::Side).unwrap_or(1),
            (focus, _) => position_of(focus).unwrap_or(0) + if forwards { 1 } else { stops.len() - 1 },
        };
        let (focus, tab) = stops[next % stops.len()];
        // Going on past the last tab starts the round again from the first.
        self.side.shown = tab.unwrap_or(if self.focus == Region::Side { 0 } else { self.side.shown });
        self.focus = focus;
    }

    /// Shows the History with the focus in it, since Enter there is what comes next. From there it goes back.
    pub fn toggle_history(&mut self) {
        let is_there = self.focus == Region::Side && self.side.tab().label().action == Action::History;
        self.side.ask_for(Action::History);
        self.focus = if is_there { Region::Objects } else { Region::Side };
    }

    /// Brings the source on the screen. Where it does not fit beside the side pane, it takes that one's place.
    pub fn reveal_source(&mut self, view: View<'_>) {
        if view.model.has_source() && self.layout.source.is_empty() {
            self.side.is_asked_for = false;
            self.focus = Region::Objects;
            self.zoomed = false;
        }
    }

    /// Esc: goes back to Objects, and from there clears the highlights and gives the source its place back.
    pub fn escape(&mut self) {
        if self.focus == Region::Objects {
            self.objects.highlight = None;
            self.side.is_asked_for = false;
        }
        self.focus = Region::Objects;
        self.zoomed = false;
    }

    /// Selects the path in Objects, so that `Back` returns.
    pub fn jump(&mut self, view: View<'_>, path: &Path) {
        self.objects.viewer.jump(view.graph, path);
        self.focus = Region::Objects;
    }

    /// What edits and copies apply to, or why there is nothing.
    pub fn target(&self, view: View<'_>) -> Result<Target, &'static str> {
        match self.focus {
            Region::Side => self.side.tab().target(view).ok_or("No slot is selected in this pane."),
            _ => self.objects.target(view),
        }
    }

    /// The container that `for-each` applies to: the one that the side pane lists, or else the selection.
    pub fn container(&self) -> Path {
        let listed = self.side.tab().container().filter(|_| !self.layout.side.is_empty());
        listed.unwrap_or_else(|| self.objects.viewer.cursor().path())
    }

    pub fn hints(&self, view: View<'_>) -> Hints {
        use Action::*;
        let hides_source = view.model.has_source() && self.layout.source.is_empty() && !self.layout.side.is_empty();
        if self.focus == Region::Objects && hides_source {
            &[
                (Step, "step"),
                (StepBack, "back"),
                (Cancel, "source"),
                (History, "history"),
                (NextPane, "panes"),
                (Statement, "run"),
            ]
        } else {
            self.pane(self.focus).hints(view)
        }
    }
}
