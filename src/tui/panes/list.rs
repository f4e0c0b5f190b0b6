//! A scrolling list of headings, sentences and rows to choose from.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;

use super::scene::{Scene, Spans, line_of, put};
use crate::graph::Path;
use crate::tui::choice::Choice;
use crate::tui::text;

#[derive(Default)]
pub struct Item {
    pub spans: Spans,
    /// How many more lines the spans may wrap onto.
    pub extra_lines: usize,
    /// Sentences below it.
    pub notes: Vec<(String, Style)>,
    /// Ends the line, unless the detail is shown.
    pub summary: Span<'static>,
    /// Shown below it while it is selected.
    pub detail: String,
    pub choice: Option<Choice>,
    /// The slot that the row shows, which edits and copies then apply to.
    pub path: Option<Path>,
}

#[derive(Default)]
pub struct List {
    items: Vec<Item>,
    selected: usize,
    /// The first line shown.
    top: usize,
    /// Each line with its item, as last laid out.
    lines: Vec<(usize, Spans)>,
}

impl Item {
    pub fn line(spans: Spans) -> Item {
        Item { spans, ..Item::default() }
    }

    pub fn sentence(text: impl Into<String>, style: Style) -> Item {
        Item { notes: vec![(text.into(), style)], ..Item::default() }
    }

    pub fn gap() -> Item {
        Item::line(vec![Span::raw("")])
    }

    pub fn place(spans: Spans, path: Path) -> Item {
        Item { spans, choice: Some(Choice::Jump(path.clone())), path: Some(path), ..Item::default() }
    }
}

impl List {
    /// With `same_subject`, the selection stays about where it was.
    pub fn fill(&mut self, items: Vec<Item>, same_subject: bool) {
        let name = |item: &Item| item.spans.first().map(|span| span.content.trim().to_owned());
        let (old, position) = (self.chosen().filter(|_| same_subject).and_then(name), self.selected);
        self.items = items;
        let same_name = self.choosable().filter(|&index| old.is_some() && name(&self.items[index]) == old);
        let near = self.choosable().find(|&index| !same_subject || index >= position).or(self.choosable().next_back());
        self.selected = same_name.min_by_key(|index| index.abs_diff(position)).or(near).unwrap_or(0);
        self.top = if same_subject { self.top } else { 0 };
    }

    fn choosable(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.items.len()).filter(|&index| self.items[index].choice.is_some())
    }

    pub fn chosen(&self) -> Option<&Item> {
        self.items.get(self.selected)
    }

    /// Past the last row that can be chosen, it scrolls on through the rest.
    pub fn move_by(&mut self, rows: isize) {
        let rank = self.choosable().take_while(|&index| index < self.selected).count();
        let last = self.choosable().count().saturating_sub(1);
        let wanted = rank.saturating_add_signed(rows);
        self.top = match rows < 0 {
            true if wanted == 0 => 0,
            true => self.top,
            false => self.top.saturating_add(wanted.saturating_sub(last)),
        };
        let selected = self.choosable().nth(wanted.min(last));
        self.selected = selected.unwrap_or(0);
    }

    /// Selects the row on this line of the screen. True if it was selected already.
    pub fn click(&mut self, line: usize) -> bool {
        let item =
            self.lines.get(self.top + line).map(|&(item, _)| item).filter(|&item| self.items[item].choice.is_some());
        item.is_some_and(|item| std::mem::replace(&mut self.selected, item) == item)
    }

    pub fn lay_out(&mut self, area: Rect, focused: bool, detail_style: Style) {
        let (width, height) = (usize::from(area.width), usize::from(area.height));
        self.lines.clear();
        for (index, item) in self.items.iter().enumerate() {
            let indent = if item.spans.is_empty() { "" } else { "    " };
            let detail = (focused && index == self.selected).then_some((&item.detail, detail_style));
            let spans = item.spans.iter().chain(detail.is_none().then_some(&item.summary)).cloned().collect();
            match item.extra_lines {
                _ if item.spans.is_empty() => {}
                0 => self.lines.push((index, spans)),
                extra => self.lines.extend(
                    text::wrap_spans(spans, width, indent.len(), extra + 1).into_iter().map(|line| (index, line)),
                ),
            }
            for (note, style) in item.notes.iter().map(|(note, style)| (note, *style)).chain(detail) {
                let wrapped = text::wrap(note, width.saturating_sub(indent.len()));
                self.lines.extend(
                    wrapped.into_iter().map(|line| (index, vec![Span::styled(format!("{indent}{line}"), style)])),
                );
            }
        }
        let start = self.lines.partition_point(|&(item, _)| item < self.selected);
        let end = self.lines.partition_point(|&(item, _)| item <= self.selected);
        if focused && self.choosable().next().is_some() {
            let is_last = self.choosable().next_back() == Some(self.selected);
            let latest = if is_last { usize::MAX } else { start.saturating_sub(1) };
            self.top = self.top.max(end.saturating_sub(height).min(start)).min(latest);
        }
        self.top = self.top.min(self.lines.len().saturating_sub(height));
    }

    pub fn draw(&self, scene: Scene<'_>, focused: bool, area: Rect, buffer: &mut Buffer) {
        let selected =
            self.lines.iter().position(|&(item, _)| item == self.selected && self.items[item].choice.is_some());
        for (line, (_, spans)) in self.lines.iter().skip(self.top).take(area.height.into()).enumerate() {
            put(buffer, area, line, spans.clone());
            if focused && selected == Some(self.top + line) {
                buffer.set_style(line_of(area, line), scene.theme.selection);
            }
        }
    }
}
