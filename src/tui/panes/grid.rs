//! What the Table and Compare panes share: a cursor over rows, and the way a value fills a cell.

use std::cell::Cell;
use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::graph::Value;
use crate::tui::text::{fit, wrap};
use crate::tui::theme::Theme;
use crate::workspace::Workspace;

#[derive(Default)]
pub(super) struct RowCursor {
    pub row: usize,
    /// The first row drawn, and the line of the screen that it was drawn on.
    top: Cell<(usize, u16)>,
}

impl RowCursor {
    pub fn move_by(&mut self, rows: isize, count: usize) {
        self.row = self.row.saturating_add_signed(rows).min(count.saturating_sub(1));
    }

    pub fn click(&mut self, line: u16, count: usize) {
        let (top, first_line) = self.top.get();
        let row = line.checked_sub(first_line).map(|offset| top + usize::from(offset));
        self.row = row.filter(|&row| row < count).unwrap_or(self.row);
    }

    /// The rows to draw in `area`, scrolled no more than it takes to show the cursor.
    pub fn window(&self, area: Rect, count: usize) -> Range<usize> {
        let height = usize::from(area.height);
        let top = self.top.get().0.max((self.row + 1).saturating_sub(height)).min(self.row);
        let top = top.min(count.saturating_sub(height));
        self.top.set((top, area.y));
        top..count.min(top + height)
    }
}

/// A value in at most `room` columns. A shared object leads with its number, in its badge's colour.
pub(super) fn cell(workspace: &Workspace, value: Value, room: usize, theme: &Theme) -> (String, Style) {
    let graph = workspace.graph();
    let preview = graph.preview(value, room);
    match value.as_object() {
        Some(id) if graph.is_mutable(id) && workspace.referrers().count(id) > 1 => {
            (fit(&format!("{id} {preview}"), room), theme.badge(id))
        }
        Some(_) => (fit(&preview, room), Style::new()),
        None => (fit(&preview, room), theme.value(value.tag())),
    }
}

/// Writes wrapped text at the top of `area`, and returns the area that is left.
pub(super) fn paragraph(area: Rect, buffer: &mut Buffer, text: &str, style: Style) -> Rect {
    let lines = wrap(text, area.width.into());
    for (line, row) in lines.iter().zip(area.rows()) {
        buffer.set_stringn(row.x, row.y, line, row.width.into(), style);
    }
    let used = area.height.min(lines.len() as u16);
    Rect { y: area.y + used, height: area.height - used, ..area }
}
