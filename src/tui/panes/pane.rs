//! What every pane can be asked, and what it answers.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::target::Target;
use super::view::View;
use crate::graph::{Graph, ObjectId, Path};
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::tree::Trail;

/// Further than any pane has rows.
const TO_THE_END: isize = isize::MAX / 4;

/// Actions for the status bar, the most useful first, each with a word for what it does.
pub type Hints = &'static [(Action, &'static str)];

/// A pane reads the model through a [`View`] and changes only itself. Anything else it asks for with a [`Choice`].
/// What it caches is keyed by the model's stamp, so nobody has to tell it that the graph has changed.
pub trait Pane {
    /// For the top border.
    fn title(&self, _view: View<'_>) -> String {
        String::new()
    }

    /// For the bottom border.
    fn footnote(&self, _view: View<'_>, _place: Place) -> Option<String> {
        None
    }

    /// Called before each frame in which the pane is shown, and between keys.
    fn lay_out(&mut self, _view: View<'_>, _place: Place) {}

    fn draw(&self, view: View<'_>, place: Place, buffer: &mut Buffer);

    /// The focused pane sees each action first. The wheel comes as `ScrollDown` and `ScrollUp`.
    fn act(&mut self, _view: View<'_>, _place: Place, _action: Action, _count: Option<usize>) -> Response {
        Response::Ignored
    }

    /// `at` is within the place, whose `focused` says whether the pane had the focus before the click.
    fn click(&mut self, _view: View<'_>, _place: Place, _at: Position) -> Response {
        Response::Ignored
    }

    fn hints(&self, _view: View<'_>) -> Hints {
        &[(Action::Activate, "go"), (Action::NextPane, "next"), (Action::Zoom, "zoom"), (Action::Cancel, "objects")]
    }
}

/// A pane that shares the side of the screen with others, and speaks of the selection in Objects.
pub trait Tab: Pane {
    fn label(&self) -> TabLabel;

    /// Called before `lay_out`. It must be quick when neither the selection nor the model has changed.
    fn follow(&mut self, view: View<'_>, place: Place, selection: Selection<'_>);

    /// What edits and copies apply to while the tab has the focus.
    fn target(&self, view: View<'_>) -> Option<Target>;

    /// Whether the tab is listed at all.
    fn is_offered(&self, _view: View<'_>, _selection: Selection<'_>) -> bool {
        true
    }

    /// The container whose elements the tab lists, which `for-each` then applies to.
    fn container(&self) -> Option<Path> {
        None
    }

    /// Takes in what the tab's own job has done. It is called whether or not the tab is shown.
    fn collect(&mut self) {}

    /// Whether the tab has a job that has yet to report.
    fn is_working(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub struct TabLabel {
    pub name: &'static str,
    /// For a crowded border.
    pub short_name: &'static str,
    /// The action that shows the tab.
    pub action: Action,
    /// It is a picture or a grid, so it gets more room than a list, and stays while a script steps.
    pub is_wide: bool,
}

/// Where a pane is on the screen.
#[derive(Clone, Copy)]
pub struct Place {
    /// Inside its border.
    pub area: Rect,
    pub focused: bool,
}

impl Place {
    /// The pane's own line, from 0, at a position on the screen.
    pub fn line_at(self, at: Position) -> usize {
        at.y.saturating_sub(self.area.y).into()
    }
}

pub enum Response {
    /// The action is not the pane's, so the app takes it.
    Ignored,
    Handled,
    /// The focus goes back to Objects.
    Leave,
    Choose(Choice),
}

impl From<Option<Choice>> for Response {
    fn from(choice: Option<Choice>) -> Response {
        choice.map_or(Response::Handled, Response::Choose)
    }
}

/// What is selected in Objects.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub cursor: &'a Trail,
    /// The object to compare with.
    pub marked: Option<ObjectId>,
    /// The row that the user chose does not exist at this step, so the cursor waits on a neighbour.
    pub is_displaced: bool,
}

impl Selection<'_> {
    /// The selected object, or the holder of a plain value or a property.
    pub fn subject(self, graph: &Graph) -> ObjectId {
        let Some(node) = self.cursor.last() else { return ObjectId::NAMES };
        node.value.as_object().filter(|_| !node.is_computed(graph)).unwrap_or(node.holder)
    }

    /// None on an overridden entry, to which no path leads.
    pub fn target(self, graph: &Graph) -> Option<Target> {
        let node = self.cursor.last().filter(|_| !self.cursor.is_overridden())?;
        let mut path = self.cursor.path();
        let computed = node.key(graph).filter(|_| node.is_computed(graph)).map(|name| graph.text(name).to_vec());
        if computed.is_some() {
            path.0.truncate(path.0.len() - node.child.hops().map_or(0, Iterator::count));
        }
        Some(Target { path, computed })
    }
}

/// A move of a pane's cursor. Negative amounts go up and left.
#[derive(Clone, Copy)]
pub enum Motion {
    Down(isize),
    Right(isize),
    /// To the row with this number, counted from 1.
    ToRow(usize),
}

impl Motion {
    pub fn of(action: Action, count: Option<usize>, place: Place) -> Option<Motion> {
        let times = count.unwrap_or(1) as isize;
        let page = (place.area.height as isize).max(2);
        Some(match action {
            Action::Down | Action::ScrollDown => Motion::Down(times),
            Action::Up | Action::ScrollUp => Motion::Down(-times),
            Action::HalfPageDown => Motion::Down(times * (page / 2)),
            Action::HalfPageUp => Motion::Down(-times * (page / 2)),
            Action::PageDown => Motion::Down(times * page),
            Action::PageUp => Motion::Down(-times * page),
            Action::Top => count.map_or(Motion::Down(-TO_THE_END), Motion::ToRow),
            Action::Bottom => count.map_or(Motion::Down(TO_THE_END), Motion::ToRow),
            Action::Left => Motion::Right(-times),
            Action::Right => Motion::Right(times),
            _ => return None,
        })
    }

    /// How many rows down it takes a cursor that is on `row`, counted from 0.
    pub fn rows_from(self, row: usize) -> isize {
        match self {
            Motion::Down(rows) => rows,
            Motion::Right(_) => 0,
            Motion::ToRow(number) => number as isize - 1 - row as isize,
        }
    }

    pub fn columns(self) -> isize {
        if let Motion::Right(columns) = self { columns } else { 0 }
    }
}
