//! The Table pane: a container's elements as rows, with a summary of the column under the cursor.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use rustc_hash::FxHashMap;

use super::grid::{RowCursor, cell, paragraph};
use super::pane::{Hints, Motion, Pane, Place, Response, Selection, Tab, TabLabel};
use super::target::Target;
use super::view::View;
use crate::analysis::sizes::size_text;
use crate::analysis::table::{self, SIZE_TITLE, Summary, Table};
use crate::graph::{Graph, Kind, ObjectId, Part, Path, Tag, Via};
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::marks::Marks;
use crate::tui::model::Model;
use crate::tui::size_order::SizeOrder;
use crate::tui::text::{fit, width};
use crate::tui::theme::Theme;
use crate::workspace::Workspace;

const WIDEST_COLUMN: usize = 28;
const GAP: usize = 2;

#[derive(Default)]
pub struct TablePane {
    shown: Option<Shown>,
    cursor: RowCursor,
    column: usize,
    first_column: Cell<usize>,
    /// The title of the column sorted by, which outlasts a step, and whether the order is descending.
    sort: Option<(String, bool)>,
    /// The titles of the columns that were unfolded into their fields, in that order.
    unfolded: Vec<String>,
    /// By revision, container and column title. They outlast a change of table, since a long column takes a while.
    summaries: FxHashMap<(u64, ObjectId, String), Summary>,
}

struct Shown {
    revision: u64,
    path: Path,
    table: Table,
    count: usize,
    /// What the column of sizes shows, if there is one.
    sizes: Option<Arc<SizeOrder>>,
    /// The element in each row, while sorted.
    order: Option<Vec<u32>>,
}

impl TablePane {
    /// Tabulates the selection, or else the nearest container above it. Quick when neither that nor the graph changed.
    pub fn show(&mut self, model: &Model, selection: &Path, sizes: Option<&Arc<SizeOrder>>) {
        let workspace = model.workspace();
        let revision = model.stamp().revision;
        let graph = workspace.graph();
        let Some((length, container)) = container_along(graph, selection) else { return self.shown = None };
        let previous = self.shown.take().filter(|shown| shown.table.container == container);
        if previous.as_ref().is_some_and(|shown| shown.revision == revision && shown.sizes.is_some() == sizes.is_some())
        {
            return self.shown = previous;
        }
        if previous.is_none() {
            *self = TablePane { summaries: std::mem::take(&mut self.summaries), ..TablePane::default() };
        }
        let table = self.tabulate(workspace, container, sizes.is_some());
        if let Some(previous) = previous {
            let is_new = |title: &String| previous.table.columns.iter().all(|old| old.title != *title);
            let fresh = table.columns.iter().position(|column| column.is_result() && is_new(&column.title));
            let same = table.position(&previous.table.columns[self.column].title);
            self.column = fresh.or(same).unwrap_or(self.column);
        }
        let path = Path(selection.0[..length].to_vec());
        let count = table.row_count(graph);
        self.summaries.retain(|&(known_at, _, _), _| known_at == revision);
        self.shown = Some(Shown { revision, path, table, count, sizes: sizes.cloned(), order: None });
        self.reorder(graph);
        self.move_by(graph, 0, 0);
    }

    fn tabulate(&self, workspace: &Workspace, container: ObjectId, with_sizes: bool) -> Table {
        let mut table = Table::of(workspace.graph(), container, workspace.steps_in_effect());
        for title in &self.unfolded {
            if let Some(column) = table.position(title) {
                table.unfold(workspace.graph(), column);
            }
        }
        if with_sizes {
            table.add_size_column();
        }
        table
    }

    /// Replaces the cursor's column with one for each field of its cells.
    fn unfold(&mut self, graph: &Graph) {
        let Some(Shown { table, .. }) = &mut self.shown else { return };
        let title = table.columns[self.column].title.clone();
        if table.unfold(graph, self.column) {
            self.unfolded.push(title);
            self.reorder(graph);
            self.move_by(graph, 0, 0);
        }
    }

    /// Puts the cursor's column and its fellows back into the column that they were unfolded from.
    fn fold(&mut self, workspace: &Workspace) {
        let Some(shown) = self.shown.take() else { return };
        let outer = shown.table.columns[self.column].outer_title();
        self.unfolded.retain(|title| Some(title.as_str()) != outer);
        let table = self.tabulate(workspace, shown.table.container, shown.sizes.is_some());
        self.column = outer.and_then(|title| table.position(title)).unwrap_or(self.column);
        self.shown = Some(Shown { table, ..shown });
        self.reorder(workspace.graph());
        self.move_by(workspace.graph(), 0, 0);
    }

    /// Puts the largest rows first, or restores the order. The column may be yet to come.
    fn sort_by_size(&mut self, graph: &Graph) {
        let by_size = Some((SIZE_TITLE.to_owned(), true));
        self.sort = if self.sort == by_size { None } else { by_size };
        self.reorder(graph);
    }

    pub fn move_by(&mut self, graph: &Graph, down: isize, right: isize) {
        let Some(Shown { revision, table, count, .. }) = &self.shown else { return };
        self.cursor.move_by(down, *count);
        self.column = self.column.saturating_add_signed(right).min(table.columns.len() - 1);
        self.summaries
            .entry((*revision, table.container, table.columns[self.column].title.clone()))
            .or_insert_with(|| table.summary(graph, self.column));
    }

    /// Sorts by the cursor's column: ascending, then descending, then not at all. The container is left as it is.
    pub fn sort(&mut self, graph: &Graph) {
        let Some(shown) = &self.shown else { return };
        let title = shown.table.columns[self.column].title.clone();
        self.sort = match self.sort.take().filter(|(sorted, _)| *sorted == title) {
            None => Some((title, false)),
            Some((_, descending)) => (!descending).then_some((title, true)),
        };
        self.reorder(graph);
    }

    fn reorder(&mut self, graph: &Graph) {
        let Some(Shown { table, order, sizes, count, .. }) = &mut self.shown else { return };
        *order = self.sort.as_ref().and_then(|(title, descending)| {
            let column = table.position(title)?;
            let Some(sizes) = sizes.as_ref().filter(|_| table.columns[column].is_size()) else {
                return Some(table.sorted(graph, column, *descending));
            };
            let ranking = sizes.ranking(graph, table.container, Part::Items);
            let largest_first = (0..*count as u32).map(|rank| ranking.slot_at(rank));
            Some(if *descending { largest_first.collect() } else { largest_first.rev().collect() })
        });
    }

    /// The path to the element in the cursor's row.
    pub fn selected(&self) -> Option<Path> {
        self.shown.as_ref().map(|shown| shown.path.join(Via::Item(shown.element(self.cursor.row) as u32)))
    }

    /// The statement that fills the cursor's column, when that is a property yet to be evaluated.
    fn evaluation(&self, graph: &Graph) -> Option<String> {
        let column = &self.shown.as_ref()?.table.columns[self.column];
        self.statement(graph, &column.title).filter(|_| column.is_unevaluated())
    }

    /// The statement that reads `member`, such as `total` or `add('fig')`, of every element. Its results become a column.
    fn statement(&self, graph: &Graph, member: &str) -> Option<String> {
        let Shown { table, path, .. } = self.shown.as_ref()?;
        let member = member.trim().trim_start_matches('.');
        Some(table::statement(graph, table.container, &path.text(graph, &|_| None), member))
    }

    fn title(&self, shown: &Shown, column: usize, room: usize, theme: &Theme) -> String {
        let title = &shown.table.columns[column].title;
        match self.sort.as_ref().filter(|(sorted, _)| sorted == title && room > 1) {
            Some(&(_, descending)) => {
                fit(title, room - 1) + if descending { theme.glyphs.down } else { theme.glyphs.up }
            }
            None => fit(title, room),
        }
    }

    /// The columns that fit in `room`, with their widths, scrolled so that the cursor's is whole.
    fn visible_columns(
        &self,
        shown: &Shown,
        workspace: &Workspace,
        rows: &Range<usize>,
        room: usize,
        theme: &Theme,
    ) -> Vec<(usize, usize)> {
        let widest = WIDEST_COLUMN.max(room / shown.table.columns.len()).min(room);
        let size = |column| {
            let cells = rows.clone().map(|row| shown.text(workspace, row, column, widest, theme).0);
            cells.chain([self.title(shown, column, widest, theme)]).map(|text| width(&text)).max().unwrap_or(0)
        };
        let mut first = self.column;
        let mut used = size(self.column);
        while first > self.first_column.get() && used + GAP + size(first - 1) <= room {
            first -= 1;
            used += GAP + size(first);
        }
        self.first_column.set(first);
        let mut left = room;
        let fitted = |column| {
            let wanted = size(column);
            let given = left;
            left = left.saturating_sub(wanted + GAP);
            (given >= wanted.clamp(1, 4)).then_some((column, wanted.min(given)))
        };
        (first..shown.table.columns.len()).map_while(fitted).collect()
    }

    /// Where the cursor is and the summary of its column, in as few lines as they fit in.
    fn footer(&self, view: View<'_>, shown: &Shown, room: usize) -> Vec<String> {
        let theme = view.theme;
        let columns = &shown.table.columns;
        let mut facts = vec![format!("row {}/{}", self.cursor.row + 1, shown.count)];
        facts.push(format!("column {}/{}", self.column + 1, columns.len()));
        match self
            .summaries
            .get(&(shown.revision, shown.table.container, columns[self.column].title.clone()))
            .filter(|_| !columns[self.column].is_unevaluated())
        {
            _ if columns[self.column].is_size() => facts.push("what would be freed without the row".to_owned()),
            None => facts.push("a property: Enter evaluates it".to_owned()),
            Some(Summary { count, totals, range }) => {
                facts.push(format!("count {count}"));
                facts.extend(totals.iter().flat_map(|(sum, mean)| [format!("sum {sum}"), format!("mean {mean}")]));
                facts.extend(range.iter().flat_map(|(least, most)| [format!("min {least}"), format!("max {most}")]));
            }
        }
        if shown.table.has_fields(view.graph, shown.element(self.cursor.row), self.column) {
            facts.push(format!("{} unfolds its fields", view.keymap.label(Action::Expand)));
        } else if columns[self.column].outer_title().is_some() {
            facts.push(format!("{} folds", view.keymap.label(Action::Collapse)));
        }
        let mut lines: Vec<String> = Vec::new();
        for fact in facts.iter().map(|fact| fit(fact, room)) {
            match lines.last_mut().filter(|line| width(line) + 3 + width(&fact) <= room) {
                Some(line) => *line += &format!(" {} {fact}", theme.glyphs.separator),
                None => lines.push(fact),
            }
        }
        lines
    }
}

impl Tab for TablePane {
    fn label(&self) -> TabLabel {
        TabLabel { name: "Table", short_name: "Tabl", action: Action::Table, is_wide: true }
    }

    fn follow(&mut self, view: View<'_>, _: Place, selection: Selection<'_>) {
        self.show(view.model, &selection.cursor.path(), view.model.sizes());
    }

    fn target(&self, _: View<'_>) -> Option<Target> {
        self.selected().map(Target::from)
    }

    fn container(&self) -> Option<Path> {
        self.shown.as_ref().map(|shown| shown.path.clone())
    }
}

impl Pane for TablePane {
    fn act(&mut self, view: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        match (action, Motion::of(action, count, place)) {
            (Action::Activate, _) => {
                let evaluation = self.evaluation(view.graph).map(Choice::Run);
                return evaluation.or_else(|| self.selected().map(Choice::Jump)).into();
            }
            (Action::Toggle, _) => self.sort(view.graph),
            (Action::Expand, _) => self.unfold(view.graph),
            (Action::Collapse, _) => self.fold(view.workspace),
            (Action::SortBySize, _) => {
                self.sort_by_size(view.graph);
                return (!view.model.shows_sizes()).then_some(Choice::Act(Action::Sizes)).into();
            }
            (_, Some(motion)) => self.move_by(view.graph, motion.rows_from(self.cursor.row), motion.columns()),
            (_, None) => return Response::Ignored,
        }
        Response::Handled
    }

    fn click(&mut self, _: View<'_>, _: Place, at: Position) -> Response {
        self.cursor.click(at.y, self.shown.as_ref().map_or(0, |shown| shown.count));
        Response::Handled
    }

    fn hints(&self, _: View<'_>) -> Hints {
        use Action::*;
        &[(Toggle, "sort"), (ForEach, "for each"), (Activate, "go"), (Zoom, "zoom"), (Cancel, "objects")]
    }

    fn draw(&self, view: View<'_>, Place { area, focused }: Place, buffer: &mut Buffer) {
        let View { workspace, theme, .. } = view;
        let Some(shown) = self.shown.as_ref() else {
            paragraph(area, buffer, "Select a list, tuple, set or dict to see its elements as a table.", theme.dim);
            return;
        };
        let footer = self.footer(view, shown, area.width.into());
        let Some(height) = area.height.checked_sub(1 + footer.len() as u16).filter(|_| area.width > 8) else { return };
        let body = Rect { y: area.y + 1, height, ..area };
        let rows = self.cursor.window(body, shown.count);
        let graph = workspace.graph();

        let room = usize::from(area.width);
        let keys: Vec<String> = rows.clone().map(|row| shown.key(graph, row, room / 4)).collect();
        let indent = 1 + keys.iter().map(|key| width(key)).max().unwrap_or(0) + GAP;
        for ((row, key), line) in rows.clone().zip(keys).zip(body.rows()) {
            if shown.has_changed(graph, view.marks, row) {
                buffer.set_string(line.x, line.y, theme.glyphs.changed, theme.changed);
            }
            buffer.set_string(line.x + 1, line.y, key, theme.index);
        }
        let mut x = area.x + indent as u16;
        for (column, size) in self.visible_columns(shown, workspace, &rows, room.saturating_sub(indent), theme) {
            let is_numeric = shown.table.columns[column].is_size()
                || rows.clone().any(|row| {
                    shown
                        .table
                        .cell(graph, shown.element(row), column)
                        .is_some_and(|v| matches!(v.tag(), Tag::Int | Tag::Float))
                });
            let mut put = |y, (text, style): (String, Style)| {
                buffer.set_string(x + if is_numeric { (size - width(&text)) as u16 } else { 0 }, y, text, style);
            };
            let style = if column == self.column { theme.hint_key.underlined() } else { theme.heading };
            put(area.y, (self.title(shown, column, size, theme), style));
            for (row, line) in rows.clone().zip(body.rows()) {
                put(line.y, shown.text(workspace, row, column, size, theme));
            }
            x += (size + GAP) as u16;
        }
        if let Some(line) = body.rows().nth(self.cursor.row - rows.start).filter(|_| focused) {
            buffer.set_style(line, theme.selection);
        }
        for (y, line) in (body.bottom()..).zip(footer) {
            buffer.set_string(area.x, y, line, theme.dim);
        }
    }
}

impl Shown {
    fn element(&self, row: usize) -> usize {
        self.order.as_ref().map_or(row, |order| order[row] as usize)
    }

    fn key(&self, graph: &Graph, row: usize, room: usize) -> String {
        let container = self.table.container;
        let element = self.element(row);
        match graph.kind(container) {
            Kind::Dict => fit(&graph.preview(graph.items(container)[element].key, room), room),
            _ => fit(&element.to_string(), room),
        }
    }

    fn text(&self, workspace: &Workspace, row: usize, column: usize, room: usize, theme: &Theme) -> (String, Style) {
        let value = self.table.cell(workspace.graph(), self.element(row), column);
        if let Some((value, order)) = value.zip(self.sizes.as_ref()).filter(|_| self.table.columns[column].is_size()) {
            return (fit(&size_text(order.sizes.of_value(workspace.graph(), value)), room), theme.number);
        }
        match value {
            Some(value) => match workspace.graph().reference_name(value) {
                Some(name) if value.is_written_reference() && value.as_object().is_some() => {
                    (fit(&format!("{} {name}", theme.glyphs.right), room), theme.variable)
                }
                _ => cell(workspace, value, room, theme),
            },
            None if self.table.columns[column].is_unevaluated() => (fit("?", room), theme.dim),
            None => Default::default(),
        }
    }

    fn has_changed(&self, graph: &Graph, marks: &Marks, row: usize) -> bool {
        let container = self.table.container;
        let index = self.element(row);
        marks.before(container, Via::Item(index as u32)).is_some()
            || graph.items(container)[index].value.as_object().is_some_and(|id| marks.changes.get(id).is_some())
    }
}

/// The container to tabulate and the length of its path. A record's table is that of the list that it is a row of.
fn container_along(graph: &Graph, selection: &Path) -> Option<(usize, ObjectId)> {
    let along =
        (1..).zip(selection.hops(graph)).filter_map(|(length, (_, _, value))| Some((length, value.as_object()?)));
    let containers: Vec<_> = along.filter(|&(_, id)| Table::suits(graph, id)).collect();
    let has_records = |&&(_, id): &&(usize, ObjectId)| {
        let mut kinds = graph.items(id).iter().take(8).map(|slot| slot.value.as_object().map(|id| graph.kind(id)));
        let first = kinds.next().flatten();
        first.is_some() && (graph.kind(id) != Kind::Dict || kinds.all(|kind| kind == first))
    };
    let selected =
        containers.last().filter(|&&(length, id)| length == selection.0.len() && graph.kind(id) == Kind::List);
    selected.or_else(|| containers.iter().rev().take(3).find(has_records)).or(containers.last()).copied()
}
