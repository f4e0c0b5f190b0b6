//! Draws one line for each visible row of the tree.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use rustc_hash::FxHashMap;

use super::view::{Spans, View, line_of, put};
use crate::analysis::outcome::mention;
use crate::analysis::search::Pattern;
use crate::graph::python_text::printable;
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Role, Via};
use crate::tui::keys::Action;
use crate::tui::marks::Before;
use crate::tui::text;
use crate::tui::tree::{Child, Row};

/// The values of siblings line up, after the widest of this many labels that is no wider than this.
const ALIGNED_SIBLINGS: u32 = 24;
const ALIGNED_WIDTH: usize = 18;
/// A container with more items than this says how many.
const FEW: usize = 5;
/// With less room than this after a badge, what follows is left out rather than cut to a stub.
const LEAST_GIST: usize = 7;
const LABEL_BYTES: usize = 800;

pub struct ObjectRows<'a> {
    pub view: View<'a>,
    pub rows: &'a [Row],
    pub selected: usize,
    pub focused: bool,
    pub shift: usize,
    pub pattern: Option<&'a Pattern>,
    pub marked: Option<ObjectId>,
}

/// How a row is named: `owner`, `'key'`, `[3]`.
pub fn label(graph: &Graph, holder: ObjectId, child: Child) -> String {
    let kind = graph.kind(holder);
    let index = child.index();
    let bare = |key| printable(&graph.text(key)[..graph.text(key).len().min(LABEL_BYTES)]);
    match (child, child.key(graph, holder)) {
        (Child::Via(Via::Key(_)), _) => "(key)".to_owned(),
        (Child::Via(Via::Class), _) => "__class__".to_owned(),
        (Child::Via(Via::Result), _) => "_".to_owned(),
        (_, Some(key)) if child.is_attribute() => bare(key),
        (_, Some(key)) if kind == Kind::Array => format!("[{}]", bare(key)),
        (_, Some(key)) if key.as_object().is_some() && !graph.is_literal_key(key) => {
            format!("[{}]", mention(graph, key))
        }
        (_, Some(key)) => graph.preview(key, LABEL_BYTES / 4),
        _ if kind == Kind::Class => "(base)".to_owned(),
        _ if kind.is_set() => format!("{{{index}}}"),
        _ => {
            let mut classes = graph.class(holder).into_iter().flat_map(|class| graph.mro(class));
            let field = classes.find_map(|class| graph.detail(class)?.fields.get(index));
            field.map_or_else(|| format!("[{index}]"), |field| format!("[{index}] {}", printable(field)))
        }
    }
}

fn label_column(graph: &Graph, holder: ObjectId) -> usize {
    let first = |count: usize| 0..ALIGNED_SIBLINGS.min(count as u32);
    let attrs = graph.attrs(holder).len();
    let items = graph.items(holder).len();
    let hops = first(attrs).map(Via::Attr).chain(first(items).chain((items as u32).checked_sub(1)).map(Via::Item));
    let widths = hops.map(|via| text::width(&label(graph, holder, Child::Via(via))));
    widths.filter(|&width| width <= ALIGNED_WIDTH).max().unwrap_or(0)
}

/// The indentation of each level. Deep rows slide left, so that the selection always has room.
pub fn indentation(rows: &[Row], selected: usize, width: usize) -> impl Fn(usize) -> usize + use<> {
    let levels = (width / 5).max(2);
    let hidden = rows.get(selected).map_or(0, |row| row.level.saturating_sub(levels).next_multiple_of(levels / 2));
    move |level| 2 * level.saturating_sub(hidden).min(levels + levels / 4)
}

impl ObjectRows<'_> {
    pub fn draw(&self, area: Rect, buffer: &mut Buffer) {
        let View { graph, theme, .. } = self.view;
        let width = usize::from(area.width);
        let mut columns = FxHashMap::default();
        let indent = indentation(self.rows, self.selected, width);
        for (line, row) in self.rows.iter().enumerate() {
            let (mark, note) = self.mark(row);
            let fold = match row.is_open {
                _ if row.node.is_cycle => theme.glyphs.cycle,
                Some(true) => theme.glyphs.expanded,
                Some(false) => theme.glyphs.collapsed,
                None => " ",
            };
            let mut spans = vec![mark, Span::styled(format!("{:1$}{fold} ", "", indent(row.level) + 1), theme.dim)];
            let left = width.saturating_sub(indent(row.level) + 4);
            let name = text::fit(&label(graph, row.node.holder, row.node.child), left * 2 / 3);
            let column = *columns.entry(row.node.holder).or_insert_with(|| label_column(graph, row.node.holder));
            let gap = column.min(left / 3).saturating_sub(text::width(&name)) + 2;
            let left = left.saturating_sub(text::width(&name) + gap);
            spans.extend(self.highlighted(Span::styled(name, self.label_style(row))));
            spans.push(Span::raw(" ".repeat(gap)));
            let mut value = self.value(row, left, if line == self.selected { self.shift } else { 0 });
            let wanted: usize = value.iter().map(|span| text::width(&span.content)).sum();
            let badge = row.node.value.as_object().and(value.first()).map_or(0, |span| text::width(&span.content));
            let note = text::fit_spans(note, left.saturating_sub(wanted.min(left / 2).max(badge)));
            let room = left.saturating_sub(note.width());
            if badge > 0 && wanted > room && (badge..badge + LEAST_GIST).contains(&room) {
                value.truncate(1);
            }
            spans.extend(text::fit_spans(value.into_iter().flat_map(|span| self.highlighted(span)), room));
            spans.extend(note);
            put(buffer, area, line, spans);
        }
        if !self.rows.is_empty() {
            theme.highlight(buffer, line_of(area, self.selected), self.view.selection(self.focused));
        }
    }

    fn label_style(&self, row: &Row) -> Style {
        let View { graph, theme, .. } = self.view;
        match row.node.child {
            Child::Overridden(_) => theme.removed,
            _ if row.node.is_computed(graph) => theme.callable,
            _ if graph.kind(row.node.holder).is_scope() => theme.variable,
            _ if row.node.key(graph).is_some() => theme.key,
            _ => theme.index,
        }
    }

    fn highlighted(&self, span: Span<'static>) -> Spans {
        let Some(pattern) = self.pattern else { return vec![span] };
        let text = &*span.content;
        let mut spans = Vec::new();
        let mut done = 0;
        let quote = usize::from(text.len() > 1 && text.starts_with('\'') && text.ends_with('\''));
        for range in pattern.ranges(&text[quote..text.len() - quote]) {
            spans.push(Span::styled(text[done..range.start + quote].to_owned(), span.style));
            done = range.end + quote;
            spans.push(Span::styled(text[range.start + quote..done].to_owned(), self.view.theme.search_match));
        }
        spans.push(Span::styled(text[done..].to_owned(), span.style));
        spans
    }

    fn value(&self, row: &Row, room: usize, shift: usize) -> Spans {
        let View { graph, theme, workspace, .. } = self.view;
        let scrolled = |text: String| {
            let text = text::clean(&text).into_owned();
            let shift = shift.min(text::width(&text).saturating_sub(room / 2).max(1) - 1);
            if shift == 0 { text } else { format!("{}{}", text::ELLIPSIS, text::skip(&text, shift + 1)) }
        };
        let value = row.node.value;
        let Some(id) = value.as_object() else {
            return vec![Span::styled(scrolled(graph.preview(value, room + shift + 1)), theme.value(value.tag()))];
        };
        if row.node.is_computed(graph) {
            return self.computed(row, room);
        }
        let mut spans = vec![self.view.badge(id)];
        let mut tag =
            |applies: bool, text: String, style| spans.extend(applies.then(|| Span::styled(format!(" {text}"), style)));
        let count = graph.items(id).len();
        tag(self.marked == Some(id), theme.glyphs.marked.to_owned(), theme.warning);
        tag(workspace.is_stand_in(id), "stand-in".to_owned(), theme.warning);
        let is_counted = count > FEW && !matches!(graph.kind(id), Kind::Array | Kind::Class);
        tag(is_counted, format!("({})", counted(count, "item")), theme.dim);
        let is_told_by_its_rows = graph.detail(id).is_none() && row.is_open == Some(true);
        if row.node.is_cycle {
            spans.push(Span::styled(
                format!("  cycle, {} follows", self.view.keymap.label(Action::Right)),
                theme.warning,
            ));
        } else if !is_told_by_its_rows {
            spans.push(Span::styled(format!("  {}", scrolled(self.view.gist(id, room + shift))), theme.dim));
        }
        spans
    }

    fn computed(&self, row: &Row, room: usize) -> Spans {
        let View { graph, theme, marks, keymap, .. } = self.view;
        let sort = if graph.role(row.node.value) == Role::Property { "property" } else { "descriptor" };
        let name = row.node.key(graph).map_or(Vec::new(), |key| graph.text(key).to_vec());
        match marks.evaluated.get(&(row.node.holder, name)) {
            Some(&value) => {
                let arrow = Span::styled(format!("{sort} {} ", theme.glyphs.right), theme.dim);
                [arrow].into_iter().chain(self.view.value(value, room)).collect()
            }
            None => vec![Span::styled(format!("{sort}, {} evaluates", keymap.label(Action::Activate)), theme.dim)],
        }
    }

    /// The mark in the margin, and the note after the value.
    fn mark(&self, row: &Row) -> (Span<'static>, Spans) {
        let View { graph, theme, marks, .. } = self.view;
        let node = row.node;
        let changed = Span::styled(theme.glyphs.changed, theme.changed);
        let owner = node.child.owner(graph, node.holder).unwrap_or(node.holder);
        let note = |text: String, style| vec![Span::styled(format!("  {text}"), style)];
        let (slot, aside) = match node.child {
            Child::Overridden(_) => {
                return (Span::styled("!", theme.warning), note("duplicate key, overridden".into(), theme.warning));
            }
            _ if node.is_computed(graph) => return (Span::raw(" "), Vec::new()),
            Child::Inherited { index, .. } => {
                (Via::Attr(index), note(format!("from {}", graph.name(owner)), theme.dim))
            }
            Child::Via(Via::Result) => (Via::Result, note("result".into(), theme.dim)),
            Child::Via(via) => (via, Vec::new()),
        };
        let own = node.value.as_object().and_then(|id| marks.objects.get(&id));
        let overrides = |key| graph.overridden(node.holder).iter().take(1000).any(|slot| graph.same(slot.key, key));
        match (marks.slots.get(&(owner, slot)), own) {
            (Some(Before::Nothing), _) => (Span::styled(theme.glyphs.added, theme.added), aside),
            (Some(Before::Value(old)), _) => (changed, note(format!("was {}", mention(graph, *old)), theme.changed)),
            (Some(Before::Text(old)), _) => (changed, note(format!("was {old}"), theme.changed)),
            (None, Some(notes)) => {
                let of_rows = if row.is_open == Some(true) { &[] } else { &notes.of_rows[..] };
                let told = [of_rows, &notes.others].concat().join(", ");
                (changed, if told.is_empty() { aside } else { note(told, theme.changed) })
            }
            _ if row.is_open != Some(true) && node.value.as_object().is_some_and(|id| marks.through.contains(&id)) => {
                (changed, note("changed inside".into(), theme.changed))
            }
            _ if node.key(graph).is_some_and(overrides) => {
                (Span::styled("!", theme.warning), note("duplicate key".into(), theme.warning))
            }
            _ => (Span::raw(" "), aside),
        }
    }
}
