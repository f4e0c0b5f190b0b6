//! The box around a pane or a popup.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;
use ratatui::widgets::{Block, Widget};

use crate::tui::panes::layout::Layout;
use crate::tui::text;
use crate::tui::theme::Theme;

/// Returns the inside.
pub fn bordered(buffer: &mut Buffer, theme: &Theme, area: Rect, title: &str, focused: bool) -> Rect {
    let inside = Layout::inside(area);
    if inside != area {
        let title = text::fit(title, usize::from(area.width).saturating_sub(4));
        let title = if title.is_empty() { title } else { format!(" {title} ") };
        let border = if focused { theme.border_focused } else { theme.border };
        let block = Block::bordered().border_set(theme.glyphs.border).border_style(border);
        block.title(Span::styled(title, if focused { theme.heading } else { theme.tab })).render(area, buffer);
    }
    inside
}

/// Writes a remark into the bottom border, at the right.
pub fn footnote(buffer: &mut Buffer, theme: &Theme, area: Rect, remark: &str) {
    let width = text::width(remark) as u16 + 2;
    if Layout::inside(area) != area && width + 3 < area.width {
        buffer.set_string(area.right() - width - 2, area.bottom() - 1, format!(" {remark} "), theme.hint);
    }
}
