//! A scrolling list of headings, sentences and rows to choose from.

use std::hash::BuildHasher;

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::style::Style;
use ratatui::text::Span;

use super::pane::{Motion, Place, Response, Selection};
use super::target::Target;
use super::view::{Spans, View, line_of, put};
use crate::graph::Path;
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::model::Stamp;
use crate::tui::text;

/// What a list says of an entry that has no path.
pub const OVERRIDDEN: &str = "A later entry with the same key overrides this one, so no path leads here.";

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
    /// What Enter does. The cursor stops only on rows where it does something.
    pub on_enter: Option<OnEnter>,
    /// The slot that the row shows, which edits and copies then apply to.
    pub path: Option<Path>,
}

#[derive(Clone)]
pub enum OnEnter {
    Choose(Choice),
    /// The pane that holds the list makes it longer.
    ListMore,
}

/// All that the items of a list are made from.
#[derive(Clone, PartialEq, Eq)]
pub struct ListKey {
    /// The row that is selected in Objects.
    row: u64,
    stamp: Stamp,
    width: u16,
    theme: String,
    dunders: bool,
    /// Whatever else the pane's items depend on.
    version: usize,
}

impl ListKey {
    pub fn new(view: View<'_>, place: Place, selection: Selection<'_>, version: usize) -> ListKey {
        ListKey {
            row: selection.cursor.row(),
            stamp: view.model.stamp(),
            width: place.area.width,
            theme: view.theme.name.to_string(),
            dunders: view.dunders,
            version,
        }
    }

    /// For a list that is about this path, whichever row is selected.
    pub fn about(self, path: &str) -> ListKey {
        ListKey { row: rustc_hash::FxBuildHasher.hash_one(path), ..self }
    }
}

#[derive(Default)]
pub struct List {
    key: Option<ListKey>,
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
        Item { path: Some(path.clone()), ..Item::choice(spans, Choice::Jump(path)) }
    }

    pub fn choice(spans: Spans, choice: Choice) -> Item {
        Item { spans, on_enter: Some(OnEnter::Choose(choice)), ..Item::default() }
    }
}

impl List {
    /// Makes the items again if the key has changed. For the same row of Objects, the cursor stays about where it was.
    pub fn refill(&mut self, key: ListKey, make_items: impl FnOnce() -> Vec<Item>) {
        if self.key.as_ref() == Some(&key) {
            return;
        }
        let same_subject = self.key.as_ref().is_some_and(|old| old.row == key.row);
        self.key = Some(key);
        let name = |item: &Item| {
            item.spans
                .iter()
                .map(|span| span.content.trim())
                .find(|text| text.chars().any(char::is_alphanumeric))
                .map(str::to_owned)
        };
        let old = self.chosen().filter(|_| same_subject).and_then(name);
        let position = self.selected;
        self.items = make_items();
        let same_name = self.choosable().filter(|&index| old.is_some() && name(&self.items[index]) == old);
        let near = self.choosable().find(|&index| !same_subject || index >= position).or(self.choosable().next_back());
        self.selected = same_name.min_by_key(|index| index.abs_diff(position)).or(near).unwrap_or(0);
        self.top = if same_subject { self.top } else { 0 };
    }

    fn choosable(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.items.len()).filter(|&index| self.items[index].on_enter.is_some())
    }

    fn chosen(&self) -> Option<&Item> {
        self.items.get(self.selected)
    }

    pub fn is_on_list_more(&self) -> bool {
        self.chosen().is_some_and(|item| matches!(item.on_enter, Some(OnEnter::ListMore)))
    }

    /// The slot or the property that the selected row shows.
    pub fn target(&self) -> Option<Target> {
        let item = self.chosen()?;
        match (&item.path, &item.on_enter) {
            (Some(path), _) => Some(path.clone().into()),
            (None, Some(OnEnter::Choose(Choice::Use(member)))) => {
                Some(Target { path: member.owner.clone(), computed: member.name.clone() })
            }
            _ => None,
        }
    }

    pub fn act(&mut self, place: Place, action: Action, count: Option<usize>) -> Response {
        match Motion::of(action, count, place) {
            None if action == Action::Activate => match self.chosen().and_then(|item| item.on_enter.clone()) {
                Some(OnEnter::Choose(choice)) => Response::Choose(choice),
                _ => Response::Handled,
            },
            None => Response::Ignored,
            Some(Motion::Right(..0)) => Response::Leave,
            Some(motion) => {
                self.go(motion);
                Response::Handled
            }
        }
    }

    /// Past the last row that can be chosen, it scrolls on through the rest.
    fn go(&mut self, motion: Motion) {
        let rank = self.choosable().take_while(|&index| index < self.selected).count();
        let rows = motion.rows_from(rank);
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

    /// Selects the row. A click on the row that has the cursor is as Enter.
    pub fn click(&mut self, view: View<'_>, place: Place, at: Position) -> Response {
        let Some(&(item, _)) = self.lines.get(self.top + place.line_at(at)) else { return Response::Handled };
        if self.items[item].on_enter.is_none() {
            return Response::Handled;
        }
        let was_selected = std::mem::replace(&mut self.selected, item) == item;
        (was_selected && place.focused && !view.is_occupied).then_some(Choice::Act(Action::Activate)).into()
    }

    pub fn lay_out(&mut self, view: View<'_>, Place { area, focused }: Place) {
        let width = usize::from(area.width);
        let height = usize::from(area.height);
        self.lines.clear();
        for (index, item) in self.items.iter().enumerate() {
            let indent = if item.spans.is_empty() { "" } else { "    " };
            let detail = (focused && index == self.selected).then_some((&item.detail, view.theme.dim));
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

    pub fn draw(&self, view: View<'_>, Place { area, focused }: Place, buffer: &mut Buffer) {
        let selected =
            self.lines.iter().position(|&(item, _)| item == self.selected && self.items[item].on_enter.is_some());
        for (line, (_, spans)) in self.lines.iter().skip(self.top).take(area.height.into()).enumerate() {
            put(buffer, area, line, spans.clone());
            if focused && selected == Some(self.top + line) {
                buffer.set_style(line_of(area, line), view.theme.selection);
            }
        }
    }
}
