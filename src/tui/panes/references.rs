//! The References pane: who holds the selection, and every path to it.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::text::Span;

use super::inquiry::Inquiry;
use super::list::{Item, List, ListKey, OVERRIDDEN, OnEnter};
use super::pane::{Pane, Place, Response, Selection, Tab, TabLabel};
use super::target::Target;
use super::view::View;
use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Path, Via};
use crate::tui::keys::Action;
use crate::tui::text;

/// How many paths and holders are listed until the user asks for more.
const FIRST_LISTED: usize = 100;
/// Objects visited for each path asked for.
const EFFORT_PER_PATH: usize = 2_000;
/// Fewer paths are listed to a very deep object, so that they have no more than about this many hops for each asked for.
const HOPS_PER_PATH: usize = 1_000;
const TEXT_WIDTH: usize = 400;
const EXTRA_LINES: usize = 3;
/// With more paths than this, the shorter list of holders comes first.
const FEW: usize = 4;

#[derive(Default)]
pub struct ReferencesPane {
    list: List,
    inquiry: Inquiry<Question, References>,
}

/// Whose paths to find, how many, and in which revision of the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Question {
    id: ObjectId,
    limit: usize,
    revision: u64,
}

impl ReferencesPane {
    fn find(&mut self, view: View<'_>, id: ObjectId) {
        let revision = view.model.stamp().revision;
        if self.inquiry.question().is_none_or(|asked| asked.id != id || asked.revision != revision) {
            self.inquiry.set_question(Some(Question { id, limit: FIRST_LISTED, revision }));
        }
        self.inquiry.pursue(|Question { id, limit, .. }| {
            view.model.read(move |graph, referrers, _, report| report(References::of(graph, referrers, id, limit)))
        });
    }
}

impl Tab for ReferencesPane {
    fn label(&self) -> TabLabel {
        TabLabel { name: "References", short_name: "Refs", action: Action::References, is_wide: false }
    }

    fn follow(&mut self, view: View<'_>, place: Place, selection: Selection<'_>) {
        let subject = selection.subject(view.graph);
        self.find(view, subject);
        let listed = self.inquiry.answer().and(self.inquiry.question()).map_or(0, |wanted| wanted.limit);
        self.list.refill(ListKey::new(view, place, selection, listed), || {
            let aside = |text: &str| vec![Item::sentence(text, view.theme.dim)];
            let Some(node) = selection.cursor.last() else { return Vec::new() };
            match self.inquiry.answer() {
                _ if selection.cursor.is_overridden() => aside(OVERRIDDEN),
                _ if subject == ObjectId::NAMES => {
                    aside("A plain value has no identity, so no change to it is seen elsewhere.")
                }
                Some(found) => found.items(view, node.value.as_object().is_some(), place.area.width.into()),
                None => aside("Finding paths…"),
            }
        });
    }

    fn target(&self, _: View<'_>) -> Option<Target> {
        self.list.target()
    }

    fn collect(&mut self) {
        self.inquiry.collect();
    }

    fn is_working(&self) -> bool {
        self.inquiry.is_working()
    }
}

impl Pane for ReferencesPane {
    fn lay_out(&mut self, view: View<'_>, place: Place) {
        self.list.lay_out(view, place);
    }

    fn draw(&self, view: View<'_>, place: Place, buffer: &mut Buffer) {
        self.list.draw(view, place, buffer);
    }

    fn click(&mut self, view: View<'_>, place: Place, at: Position) -> Response {
        self.list.click(view, place, at)
    }

    fn act(&mut self, _: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        if action == Action::Activate
            && self.list.is_on_list_more()
            && let Some(&asked) = self.inquiry.question()
        {
            self.inquiry.set_question(Some(Question { limit: asked.limit * 5, ..asked }));
        }
        self.list.act(place, action, count)
    }
}

/// Worked out on another thread, since a holder may have a million slots to look through.
struct References {
    id: ObjectId,
    paths: Vec<(Path, String)>,
    more_paths: bool,
    holders: Vec<(ObjectId, Path, String)>,
    more_holders: bool,
}

impl References {
    fn of(graph: &Graph, referrers: &Referrers, id: ObjectId, limit: usize) -> References {
        let finder = PathFinder::new(graph, referrers).with_effort(limit * EFFORT_PER_PATH);
        let limit = (limit * HOPS_PER_PATH / referrers.depth(id).map_or(1, |depth| depth as usize + 1)).clamp(2, limit);
        let spelled = |path: &Path| text::fit_end(&finder.text(path), TEXT_WIDTH);
        let found = finder.paths_to(id, limit);
        let mut slots = finder.holding_slots(id, limit + 1);
        if !referrers.is_reachable(id) {
            slots = finder.holding_slots_in_ended_calls(id);
        }
        let holder = |&(holder, via): &(ObjectId, Via)| {
            let path = finder.shortest_from_any_root(holder)?.join(via);
            Some((holder, path, text::fit_end(&finder.slot_text(holder, via)?, TEXT_WIDTH)))
        };
        let holders = slots.iter().take(limit).filter_map(holder).collect();
        let paths = found.paths.iter().map(|path| (path.clone(), spelled(path))).collect();
        References { id, paths, more_paths: found.more, holders, more_holders: slots.len() > limit }
    }

    /// `is_selection` is false when the selection is a plain value, and this is the object that holds it.
    fn items(&self, view: View<'_>, is_selection: bool, width: usize) -> Vec<Item> {
        let View { graph, theme, .. } = view;
        let count = counted(self.paths.len(), "path");
        let summary = format!(": one object, {}{count}", if self.more_paths { "more than " } else { "" });
        let mut items = vec![Item::line(vec![view.badge(self.id), Span::raw(summary)])];
        if !is_selection {
            items.push(Item::sentence("A plain value has no identity. This is the object that holds it.", theme.dim));
        }
        if self.paths.is_empty() && self.holders.is_empty() {
            items.push(Item::sentence("No name leads to it: it is only a result. An alias keeps it.", theme.dim));
            return items;
        }
        let more = |wanted: bool| {
            let spans = vec![Span::styled(format!("  {} List more", theme.glyphs.collapsed), theme.callable)];
            wanted.then(|| Item { spans, on_enter: Some(OnEnter::ListMore), ..Item::default() })
        };
        let row = |path: &Path, spelled: &String, aside: String| {
            let shown = text::fit_end(spelled, width.saturating_sub(4) * EXTRA_LINES);
            let detail = if shown == *spelled { String::new() } else { spelled.clone() };
            Item {
                detail,
                extra_lines: if text::width(&shown) + text::width(&aside) + 2 > width { EXTRA_LINES } else { 0 },
                ..Item::place(vec![Span::raw(format!("  {shown}")), Span::styled(aside, theme.dim)], path.clone())
            }
        };
        let heading = |title: String| [Item::gap(), Item::line(vec![Span::styled(title, theme.heading)])].into_iter();
        let paths = self.paths.iter().map(|(path, spelled)| row(path, spelled, String::new()));
        let paths = heading("Paths".to_owned()).chain(paths).chain(more(self.more_paths));
        let held = |holder: ObjectId| match graph.kind(holder) {
            Kind::Names => "  a name".to_owned(),
            _ => format!("  in {}", graph.title(holder)),
        };
        let slots =
            if self.more_holders { view.referrers.count(self.id).max(self.holders.len()) } else { self.holders.len() };
        let holders = self.holders.iter().map(|(holder, path, spelled)| row(path, spelled, held(*holder)));
        let holders =
            heading(format!("Held by {}", counted(slots, "slot"))).chain(holders).chain(more(self.more_holders));
        if self.paths.is_empty() {
            items = vec![
                Item::line(vec![view.badge(self.id)]),
                Item::sentence("Only calls that have ended lead to it.", theme.dim),
            ];
            items.extend(holders);
        } else if self.paths.len() > FEW && self.holders.len() < self.paths.len() {
            items.extend(holders.chain(paths));
        } else {
            items.extend(paths.chain(holders));
        }
        items
    }
}
