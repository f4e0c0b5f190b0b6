//! The References pane: who holds the selection, and every path to it.

use ratatui::text::Span;

use super::list::Item;
use super::scene::Scene;
use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::graph::wording::counted;
use crate::graph::{Graph, Kind, ObjectId, Path};
use crate::tui::choice::Choice;
use crate::tui::text;

/// How many paths and holders are listed until the user asks for more.
pub const FIRST_LISTED: usize = 100;
/// Objects visited for each path asked for.
const EFFORT_PER_PATH: usize = 2_000;
/// Fewer paths are listed to a very deep object, so that they have no more than about this many hops for each asked for.
const HOPS_PER_PATH: usize = 1_000;
const TEXT_WIDTH: usize = 400;
const EXTRA_LINES: usize = 3;
/// With more paths than this, the shorter list of holders comes first.
const FEW: usize = 4;

/// Worked out on another thread, since a holder may have a million slots to look through.
pub struct References {
    id: ObjectId,
    paths: Vec<(Path, String)>,
    more_paths: bool,
    holders: Vec<(ObjectId, Path, String)>,
    more_holders: bool,
}

impl References {
    pub fn of(graph: &Graph, referrers: &Referrers, id: ObjectId, limit: usize) -> References {
        let finder = PathFinder::new(graph, referrers).with_effort(limit * EFFORT_PER_PATH);
        let limit = (limit * HOPS_PER_PATH / referrers.depth(id).map_or(1, |depth| depth as usize + 1)).clamp(2, limit);
        let spelled = |path: &Path| text::fit_end(&finder.text(path), TEXT_WIDTH);
        let found = finder.paths_to(id, limit);
        let slots = finder.holding_slots(id, limit + 1);
        let holder =
            |&(holder, via)| finder.shortest(holder).map(|path| (holder, path.join(via), spelled(&path.join(via))));
        let holders = slots.iter().take(limit).filter_map(holder).collect();
        let paths = found.paths.iter().map(|path| (path.clone(), spelled(path))).collect();
        References { id, paths, more_paths: found.more, holders, more_holders: slots.len() > limit }
    }

    /// `is_selection` is false when the selection is a plain value, and this is the object that holds it.
    pub fn list(&self, scene: Scene<'_>, is_selection: bool, width: usize) -> Vec<Item> {
        let Scene { graph, theme, .. } = scene;
        let count = counted(self.paths.len(), "path");
        let summary = format!(": one object, {}{count}", if self.more_paths { "more than " } else { "" });
        let mut items = vec![Item::line(vec![scene.badge(self.id), Span::raw(summary)])];
        if !is_selection {
            items.push(Item::sentence("A plain value has no identity. This is the object that holds it.", theme.dim));
        }
        if self.paths.is_empty() {
            items.push(Item::sentence("No name leads to it: it is only a result. An alias keeps it.", theme.dim));
            return items;
        }
        let more = |wanted: bool| {
            let spans = vec![Span::styled(format!("  {} List more", theme.glyphs.collapsed), theme.callable)];
            wanted.then(|| Item { spans, choice: Some(Choice::MorePaths), ..Item::default() })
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
        let slots = if self.more_holders { scene.referrers.count(self.id) } else { self.holders.len() };
        let holders = self.holders.iter().map(|(holder, path, spelled)| row(path, spelled, held(*holder)));
        let holders =
            heading(format!("Held by {}", counted(slots, "slot"))).chain(holders).chain(more(self.more_holders));
        if self.paths.len() > FEW && self.holders.len() < self.paths.len() {
            items.extend(holders.chain(paths));
        } else {
            items.extend(paths.chain(holders));
        }
        items
    }
}
