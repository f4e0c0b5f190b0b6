//! The Compare pane: the marked object and the selection side by side.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;

use super::grid::{RowCursor, cell, paragraph};
use super::pane::{Motion, Pane, Place, Response, Selection, Tab, TabLabel};
use super::target::Target;
use super::view::View;
use crate::analysis::compare::{Comparison, Relation, Verdict, relation};
use crate::analysis::paths::PathFinder;
use crate::graph::python_text::printable;
use crate::graph::{Graph, ObjectId, Part, Path, Value, Via};
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::model::Model;
use crate::tui::text::{fit, fit_end, width};

/// The slots looked at for the verdict, once, and for the rows, in each frame.
const VERDICT_EFFORT: usize = 500_000;
const FRAME_EFFORT: usize = 60_000;
const RELATION_WIDTH: usize = 7;

#[derive(Default)]
pub struct ComparePane {
    shown: Option<Shown>,
    cursor: RowCursor,
    /// The path by which the selected object was reached.
    selection: Path,
}

struct Shown {
    revision: u64,
    comparison: Comparison,
    paths: [String; 2],
}

impl ComparePane {
    /// Compares the marked object with the selected one, if there are both. Quick when nothing has changed.
    pub fn show(&mut self, model: &Model, marked: Option<ObjectId>, selected: Option<ObjectId>) {
        let workspace = model.workspace();
        let revision = model.stamp().revision;
        let Some(ids) = marked.zip(selected).map(<[ObjectId; 2]>::from) else { return self.shown = None };
        match &self.shown {
            Some(shown) if shown.comparison.ids == ids && shown.revision == revision => return,
            Some(shown) if shown.comparison.ids == ids => {}
            _ => self.cursor = RowCursor::default(),
        }
        let finder = PathFinder::new(workspace.graph(), workspace.referrers());
        let comparison = Comparison::of(workspace.graph(), ids, VERDICT_EFFORT);
        self.shown = Some(Shown { revision, comparison, paths: ids.map(|id| finder.name(id)) });
        self.move_by(0);
    }

    fn move_by(&mut self, down: isize) {
        self.cursor.move_by(down, self.row_count());
    }

    fn row_count(&self) -> usize {
        self.shown.as_ref().map_or(0, |shown| shown.comparison.slots.len())
    }

    /// The holder and slot of the cursor's row: on the selection's side, if that has it.
    fn selected(&self) -> Option<(ObjectId, Via)> {
        let Comparison { ids, slots, .. } = &self.shown.as_ref()?.comparison;
        let &(part, pair) = slots.get(self.cursor.row)?;
        let via = if part == Part::Attrs { Via::Attr } else { Via::Item };
        [1, 0].into_iter().find_map(|side| Some((ids[side], via(pair[side]? as u32))))
    }
}

impl Tab for ComparePane {
    fn label(&self) -> TabLabel {
        TabLabel { name: "Compare", short_name: "Comp", action: Action::Mark, is_wide: true }
    }

    fn is_offered(&self, _: View<'_>, selection: Selection<'_>) -> bool {
        selection.marked.is_some()
    }

    fn follow(&mut self, view: View<'_>, _: Place, selection: Selection<'_>) {
        let selected = Some(selection.subject(view.graph)).filter(|&id| id != ObjectId::NAMES);
        self.selection = selection.cursor.path();
        self.show(view.model, selection.marked, selected);
    }

    fn target(&self, view: View<'_>) -> Option<Target> {
        let (holder, via) = self.selected()?;
        let [marked, _] = self.shown.as_ref()?.comparison.ids;
        let owner = if holder == marked {
            PathFinder::new(view.graph, view.referrers).shortest(holder)?
        } else {
            self.selection.clone()
        };
        Some(owner.join(via).into())
    }
}

impl Pane for ComparePane {
    fn act(&mut self, view: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        match Motion::of(action, count, place) {
            None if action == Action::Activate => self.target(view).map(|target| Choice::Jump(target.path)).into(),
            None => Response::Ignored,
            Some(Motion::Right(..0)) => Response::Leave,
            Some(motion) => {
                self.move_by(motion.rows_from(self.cursor.row));
                Response::Handled
            }
        }
    }

    fn click(&mut self, _: View<'_>, _: Place, at: Position) -> Response {
        self.cursor.click(at.y, self.row_count());
        Response::Handled
    }

    fn draw(&self, View { workspace, theme, .. }: View<'_>, Place { area, focused }: Place, buffer: &mut Buffer) {
        let Some(shown) = self.shown.as_ref() else {
            paragraph(area, buffer, "Move to another object to compare it with the marked one.", theme.dim);
            return;
        };
        let graph = workspace.graph();
        let comparison = &shown.comparison;
        let (verdict, meaning) = describe(comparison);
        let area = paragraph(area, buffer, verdict, theme.heading);
        let area = paragraph(area, buffer, &meaning, Style::new());
        let Some(height) = area.height.checked_sub(2).filter(|_| area.width >= 20) else { return };
        let body = Rect { y: area.y + 2, height, ..area };
        let rows = self.cursor.window(body, comparison.slots.len());

        let room = usize::from(area.width);
        let keys: Vec<String> = rows.clone().map(|row| key(graph, comparison, row, room / 5)).collect();
        let key_width = keys.iter().map(|key| width(key) + 1).max().unwrap_or(0);
        let side = (room - key_width - RELATION_WIDTH - 2) / 2;
        let xs = [key_width, key_width + side + RELATION_WIDTH + 2].map(|x| area.x + x as u16);
        for ((x, id), path) in xs.into_iter().zip(comparison.ids).zip(&shown.paths) {
            buffer.set_string(x, area.y, fit_end(path, side), theme.variable);
            buffer.set_string(x, area.y + 1, fit_end(&graph.title(id), side), theme.type_name);
        }
        for ((row, key), line) in rows.clone().zip(keys).zip(body.rows()) {
            let values = values(graph, comparison, row);
            buffer.set_string(line.x, line.y, key, theme.key);
            for (x, value) in xs.into_iter().zip(values) {
                let (text, style) = value.map(|value| cell(workspace, value, side, theme)).unwrap_or_default();
                buffer.set_string(x, line.y, text, style);
            }
            let (word, style) = match relation(graph, values, FRAME_EFFORT / rows.len()) {
                Relation::Shared => ("shared", theme.changed),
                Relation::SharedInside => ("shallow", theme.warning),
                Relation::Separate => ("copy", theme.added),
                Relation::Same => ("equal", theme.dim),
                Relation::Differs => ("differs", theme.error),
                Relation::OnlyLeft => ("< only", theme.removed),
                Relation::OnlyRight => ("only >", theme.removed),
                Relation::Undecided => ("?", theme.dim),
            };
            buffer.set_string(xs[0] + side as u16 + 1, line.y, word, style);
            if focused && row == self.cursor.row {
                buffer.set_style(line, theme.selection);
            }
        }
    }
}

fn describe(comparison: &Comparison) -> (&'static str, String) {
    let common = match comparison.common {
        0 => "no mutable object".to_owned(),
        1 => "1 mutable object".to_owned(),
        count => format!("{count} mutable objects"),
    };
    let at_least = if comparison.is_complete { "" } else { " as far as was looked" };
    match comparison.verdict {
        Verdict::SameObject => ("The same object", "Any change to one is a change to the other.".to_owned()),
        Verdict::ShallowCopy => ("A shallow copy", format!("Equal and separate, but they share {common}{at_least}.")),
        Verdict::IndependentCopy => ("An independent copy", "Equal, and they share no mutable object.".to_owned()),
        Verdict::Different => ("Different", format!("They share {common}{at_least}.")),
        Verdict::Undecided => ("Too large to compare in full", format!("They are equal and share {common}{at_least}.")),
    }
}

fn values(graph: &Graph, comparison: &Comparison, row: usize) -> [Option<Value>; 2] {
    let (part, pair) = comparison.slots[row];
    [0, 1].map(|side| Some(graph.slots(comparison.ids[side], part)[pair[side]?].value))
}

fn key(graph: &Graph, comparison: &Comparison, row: usize, room: usize) -> String {
    let (part, pair) = comparison.slots[row];
    let side = usize::from(pair[0].is_none());
    let id = comparison.ids[side];
    let index = pair[side].unwrap_or(0);
    let key = graph.slots(id, part)[index].key;
    let text = match part {
        Part::Attrs => printable(graph.text(key)),
        Part::Items if graph.kind(id).has_keys() => graph.preview(key, room),
        Part::Items if graph.kind(id).is_set() => String::new(),
        Part::Items => format!("[{index}]"),
    };
    fit(&text, room)
}
