//! Draws one line for each visible row of the tree.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use rustc_hash::FxHashMap;

use super::view::{Spans, View, line_of, put};
use crate::analysis::outcome::mention;
use crate::analysis::search::Pattern;
use crate::analysis::sizes::size_text;
use crate::graph::python_text::printable;
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Role, Via};
use crate::tui::keys::Action;
use crate::tui::marks::Before;
use crate::tui::text;
use crate::tui::tree::{Child, Row, Viewer};

/// The values of siblings line up, after the widest of this many labels that is no wider than this.
const ALIGNED_SIBLINGS: u32 = 24;
const ALIGNED_WIDTH: usize = 18;
/// A container with more items than this says how many.
const FEW: usize = 5;
/// With less room than this after a badge, what follows is left out rather than cut to a stub.
const LEAST_GIST: usize = 7;
/// The widest size, and a space before it.
const SIZE_WIDTH: u16 = 10;
const LABEL_BYTES: usize = 800;

pub struct ObjectRows<'a> {
    pub view: View<'a>,
    pub viewer: &'a Viewer,
    pub rows: &'a [Row],
    pub selected: usize,
    pub focused: bool,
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
        (Child::Via(via @ (Via::Item(_) | Via::EndedCall(_))), _) if holder == ObjectId::NAMES => {
            crate::graph::Path(vec![via]).text(graph, &|_| None)
        }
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
        let theme = self.view.theme;
        let whole = area;
        let area = self.draw_sizes(whole, buffer);
        let width = usize::from(area.width);
        let mut columns = FxHashMap::default();
        let indent = indentation(self.rows, self.selected, width);
        for (line, row) in self.rows.iter().enumerate() {
            let graph = self.viewer.graph_of(self.view.graph, &row.node);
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
            let column = *columns
                .entry((row.node.in_string, row.node.holder))
                .or_insert_with(|| label_column(graph, row.node.holder));
            let gap = column.min(left / 3).saturating_sub(text::width(&name)) + 2;
            let left = left.saturating_sub(text::width(&name) + gap);
            spans.extend(self.highlighted(Span::styled(name, self.label_style(row))));
            spans.push(Span::raw(" ".repeat(gap)));
            let mut value = self.value(row, left, if line == self.selected { self.viewer.shift } else { 0 });
            let wanted: usize = value.iter().map(|span| text::width(&span.content)).sum();
            let head = self.head(row).len();
            let badge: usize = value[..head].iter().map(|span| text::width(&span.content)).sum();
            let note = text::fit_spans(note, left.saturating_sub(wanted.min(left / 2).max(badge)));
            let room = left.saturating_sub(note.width());
            if badge > 0 && wanted > room && (badge..badge + LEAST_GIST).contains(&room) {
                value.truncate(head);
            }
            spans.extend(text::fit_spans(value.into_iter().flat_map(|span| self.highlighted(span)), room));
            spans.extend(note);
            put(buffer, area, line, spans);
        }
        if !self.rows.is_empty() {
            theme.highlight(buffer, line_of(whole, self.selected), self.view.selection(self.focused));
        }
    }

    /// Draws the column of sizes at the right, if it is switched on, and returns the area that is left.
    fn draw_sizes(&self, area: Rect, buffer: &mut Buffer) -> Rect {
        let View { model, graph, theme, .. } = self.view;
        if !model.shows_sizes() || area.width < 3 * SIZE_WIDTH {
            return area;
        }
        let rest = Rect { width: area.width - SIZE_WIDTH, ..area };
        let column = Rect { x: rest.right(), width: SIZE_WIDTH, ..area };
        for (line, Row { node, .. }) in self.rows.iter().enumerate() {
            if node.in_string.is_none() && !node.is_computed(graph) {
                let size = model.sizes().map(|order| size_text(order.sizes.of_value(graph, node.value)));
                let text = format!("{:>1$}", size.as_deref().unwrap_or(text::ELLIPSIS), usize::from(SIZE_WIDTH));
                put(buffer, column, line, [Span::styled(text, theme.number)]);
            }
        }
        rest
    }

    /// The start of an object's value, which is cut last: its badge, and the name that the file refers to it by.
    fn head(&self, Row { node, .. }: &Row) -> Spans {
        let graph = self.viewer.graph_of(self.view.graph, node);
        match node.value.as_object() {
            Some(_) if node.is_computed(graph) => Vec::new(),
            // What is inside a string is text, and so has no number and no holders.
            Some(_) if node.in_string.is_some() => {
                vec![Span::styled(graph.type_name(node.value).to_owned(), self.view.theme.type_name)]
            }
            Some(id) if node.is_cycle => vec![self.view.badge(id)],
            Some(id) => {
                [self.view.badge(id)].into_iter().chain(self.view.spelling(node.key(graph), node.value)).collect()
            }
            None => Vec::new(),
        }
    }

    fn label_style(&self, row: &Row) -> Style {
        let theme = self.view.theme;
        let graph = self.viewer.graph_of(self.view.graph, &row.node);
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
        let View { theme, workspace, .. } = self.view;
        let graph = self.viewer.graph_of(self.view.graph, &row.node);
        let is_real = row.node.in_string.is_none();
        let scrolled = |text: String| {
            let text = text::clean(&text).into_owned();
            let shift = shift.min(text::width(&text).saturating_sub(room / 2).max(1) - 1);
            if shift == 0 { text } else { format!("{}{}", text::ELLIPSIS, text::skip(&text, shift + 1)) }
        };
        let value = row.node.value;
        let Some(id) = value.as_object() else {
            if row.is_open == Some(true) {
                return vec![Span::styled("str", theme.type_name), Span::styled("  JSON inside", theme.dim)];
            }
            let shown = Span::styled(scrolled(graph.preview(value, room + shift + 1)), theme.value(value.tag()));
            let spelling = if is_real { self.view.spelling(row.node.key(graph), value) } else { None };
            return [shown].into_iter().chain(spelling).collect();
        };
        if row.node.is_computed(graph) {
            return self.computed(row, room);
        }
        let mut spans = self.head(row);
        let mut tag =
            |applies: bool, text: String, style| spans.extend(applies.then(|| Span::styled(format!(" {text}"), style)));
        let count = graph.items(id).len();
        tag(is_real && self.marked == Some(id), theme.glyphs.marked.to_owned(), theme.warning);
        tag(is_real && workspace.is_stand_in(id), "stand-in".to_owned(), theme.warning);
        let is_counted = count > FEW && !matches!(graph.kind(id), Kind::Array | Kind::Class);
        tag(is_counted, format!("({})", counted(count, "item")), theme.dim);
        let is_told_by_its_rows = graph.detail(id).is_none() && row.is_open == Some(true);
        if row.node.is_cycle {
            spans.push(Span::styled(
                format!("  cycle, {} follows", self.view.keymap.label(Action::Right)),
                theme.warning,
            ));
        } else if !is_told_by_its_rows {
            let gist = if is_real { self.view.gist(id, room + shift) } else { graph.preview(value, room + shift) };
            spans.push(Span::styled(format!("  {}", scrolled(gist)), theme.dim));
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
        if node.in_string.is_some() {
            return (Span::raw(" "), Vec::new());
        }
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
            Child::Via(via @ Via::EndedCall(_)) => (via, note("ended".into(), theme.dim)),
            Child::Via(Via::Result) => (Via::Result, note("result".into(), theme.dim)),
            Child::Via(via) => (via, Vec::new()),
        };
        let own = node.value.as_object().and_then(|id| marks.notes(graph, id));
        let overrides = |key| graph.overridden(node.holder).iter().take(1000).any(|slot| graph.same(slot.key, key));
        match (marks.before(owner, slot), own) {
            (Some(Before::Nothing), _) => (Span::styled(theme.glyphs.added, theme.added), aside),
            (Some(Before::Value(old)), _) => (changed, note(format!("was {}", mention(graph, old)), theme.changed)),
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
