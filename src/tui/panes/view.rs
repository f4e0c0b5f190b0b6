//! What the panes draw from, and the spans that they have in common.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;

use super::target::Target;
use crate::analysis::paths::path_text;
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::{Graph, Kind, ObjectId, Path, Value};
use crate::tui::keys::Keymap;
use crate::tui::marks::Marks;
use crate::tui::model::Model;
use crate::tui::text;
use crate::tui::theme::Theme;
use crate::workspace::Workspace;
use crate::workspace::statements::Statements;

const NAME_WIDTH: usize = 80;

pub type Spans = Vec<Span<'static>>;

/// How the user likes things shown and keyed.
#[derive(Default)]
pub struct Preferences {
    pub theme: Theme,
    pub keymap: Keymap,
    /// Members such as `__init__` are listed.
    pub dunders: bool,
}

/// All that a pane may read, with its most used parts at hand.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub model: &'a Model,
    pub workspace: &'a Workspace,
    pub graph: &'a Graph,
    pub referrers: &'a Referrers,
    pub marks: &'a Marks,
    pub theme: &'a Theme,
    pub keymap: &'a Keymap,
    pub dunders: bool,
    /// A step, a search or a load is under way, so nothing else may be started.
    pub is_occupied: bool,
}

impl<'a> View<'a> {
    pub fn new(model: &'a Model, preferences: &'a Preferences, is_occupied: bool) -> View<'a> {
        let workspace = model.workspace();
        View {
            model,
            workspace,
            graph: workspace.graph(),
            referrers: workspace.referrers(),
            marks: &model.marks,
            theme: &preferences.theme,
            keymap: &preferences.keymap,
            dunders: preferences.dunders,
            is_occupied,
        }
    }

    pub fn target_text(&self, target: &Target) -> String {
        match &target.computed {
            Some(name) => Statements::about(self.graph, self.referrers, &target.path).evaluate(name),
            None => self.path_text(&target.path),
        }
    }

    pub fn path_text(&self, path: &Path) -> String {
        path_text(self.graph, self.referrers, path)
    }

    /// `list #4`, and for a shared object `list #4 ×3` in the colour that it has everywhere.
    pub fn badge(&self, id: ObjectId) -> Span<'static> {
        let title = self.graph.title(id);
        let holders = self.referrers.count(id);
        match self.graph.kind(id) {
            Kind::Class | Kind::Module => Span::styled(title, self.theme.type_name),
            _ if holders > 1 => {
                Span::styled(format!("{title} {}{holders}", self.theme.glyphs.times), self.theme.badge(id))
            }
            _ => Span::styled(title, self.theme.type_name),
        }
    }

    /// What the file's own spelling adds to a value: `→ Cat` for a reference, or its YAML tag. `key` is the slot's.
    pub fn spelling(&self, key: Option<Value>, value: Value) -> Option<Span<'static>> {
        let View { graph, theme, .. } = self;
        if let Some(tag) = graph.yaml_tag(value) {
            return Some(Span::styled(format!(" {}", printable(tag)), theme.dim));
        }
        let repeats_key = |name: &String| key.is_some_and(|key| graph.text(key) == name.as_bytes());
        let name = graph.reference_name(value).filter(|name| !repeats_key(name))?;
        Some(Span::styled(format!(" {} {}", theme.glyphs.right, text::fit(&name, NAME_WIDTH)), theme.variable))
    }

    /// What an object holds or is, without repeating its badge.
    pub fn gist(&self, id: ObjectId, room: usize) -> String {
        let graph = self.graph;
        let detail = graph.detail(id);
        match graph.kind(id) {
            _ if detail.is_some_and(|detail| !detail.label.is_empty()) => graph.preview(id.into(), room),
            Kind::Function => format!("{}{}", graph.name(id), detail.map_or("", |detail| &detail.signature)),
            Kind::Class | Kind::Frame | Kind::Property => String::new(),
            _ => {
                let name = printable(graph.type_name(id.into()));
                let preview = graph.preview(id.into(), room + name.chars().count());
                let inner = preview.strip_prefix(&name).filter(|rest| rest.starts_with('(')).unwrap_or(&preview);
                let says_nothing = inner == format!("<{}>", graph.title(id)) || (inner == "()" && inner != preview);
                if says_nothing { String::new() } else { inner.to_owned() }
            }
        }
    }

    /// A plain value, or an object's badge and gist.
    pub fn value(&self, value: Value, room: usize) -> Spans {
        let mut spans = vec![match value.as_object() {
            Some(id) => self.badge(id),
            None => Span::styled(self.graph.preview(value, room), self.theme.value(value.tag())),
        }];
        spans.extend(self.spelling(None, value));
        spans.extend(value.as_object().map(|id| Span::styled(format!("  {}", self.gist(id, room)), self.theme.dim)));
        spans
    }

    pub fn selection(&self, focused: bool) -> Style {
        if focused { self.theme.selection } else { self.theme.selection_unfocused }
    }
}

/// Line `line` of the area, which is empty if there is none.
pub fn line_of(area: Rect, line: usize) -> Rect {
    let line = line.min(area.height.into()) as u16;
    Rect { y: area.y + line, height: u16::from(line < area.height), ..area }
}

/// Draws the spans on one line of the area, cleaned and cut to fit.
pub fn put(buffer: &mut Buffer, area: Rect, line: usize, spans: impl IntoIterator<Item = Span<'static>>) {
    let place = line_of(area, line).intersection(buffer.area);
    if !place.is_empty() {
        buffer.set_line(place.x, place.y, &text::fit_spans(spans, place.width.into()), place.width);
    }
}
