//! The Graph pane: as much of the selection's neighbourhood as fits, as boxes and arrows.

use std::collections::VecDeque;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use rustc_hash::FxHashSet;

use super::graph_canvas::Canvas;
use super::pane::{Motion, Pane, Place, Response, Selection, Tab, TabLabel};
use super::target::Target;
use super::view::View;
use crate::analysis::paths::PathFinder;
use crate::export::picture::{Detail, Layout, Node, Scene, Sketcher};
use crate::graph::{Kind, ObjectId};
use crate::tui::choice::Choice;
use crate::tui::keys::Action;
use crate::tui::text::{fit, width};

/// Neighbours tried for one picture. Each try is a layout, so this bounds a frame's time.
const TRIES: usize = 20;
const GROWTH_STEPS: usize = 5;
/// More would fit on a large screen, but could no longer be taken in at a glance.
const MOST_BOXES: usize = 12;
const NARROWEST_BOX: usize = 12;
const LINK_KEY: usize = 9;
const TEXT: usize = 40;

#[derive(Default)]
pub struct GraphPane {
    centre: Option<ObjectId>,
    /// The box that the keys have moved to, when it is not the centre.
    cursor: Option<ObjectId>,
    drawn: Option<Drawn>,
}

/// A picture, with what it was made for.
struct Drawn {
    revision: u64,
    centre: ObjectId,
    area: Rect,
    scene: Scene,
    layout: Layout,
}

impl GraphPane {
    /// Centres the picture on an object. For a plain value, give its holder.
    pub fn show(&mut self, centre: ObjectId) {
        if self.centre.replace(centre) != Some(centre) {
            self.cursor = None;
        }
    }

    pub fn selected(&self) -> Option<ObjectId> {
        let is_drawn = |&id: &ObjectId| self.drawn.as_ref().is_some_and(|drawn| drawn.place(id).is_some());
        self.cursor.filter(is_drawn).or(self.centre)
    }

    /// Moves the cursor to the nearest box in a direction. Up and down keep to the column.
    pub fn move_by(&mut self, down: isize, right: isize) {
        let Some((drawn, here)) = self.drawn.as_ref().and_then(|drawn| Some((drawn, drawn.place(self.selected()?)?)))
        else {
            return;
        };
        let here = drawn.layout.frames[here];
        let boxes = drawn.scene.nodes.iter().zip(&drawn.layout.frames);
        let offsets = boxes.filter_map(|(node, frame)| Some((frame.x - here.x, frame.y - here.y, node.object?)));
        let down = down.signum() as i32;
        let right = right.signum() as i32;
        let ahead = offsets.filter(|&(x, y, _)| x.signum() == right && (right != 0 || y.signum() == down));
        self.cursor = ahead.min_by_key(|&(x, y, _)| (x.abs(), y.abs())).map(|(_, _, id)| id).or(self.cursor);
    }
}

impl Tab for GraphPane {
    fn label(&self) -> TabLabel {
        TabLabel { name: "Graph", short_name: "Grap", action: Action::Graph, is_wide: true }
    }

    fn follow(&mut self, view: View<'_>, _: Place, selection: Selection<'_>) {
        self.show(selection.subject(view.graph));
    }

    fn target(&self, view: View<'_>) -> Option<Target> {
        PathFinder::new(view.graph, view.referrers).shortest(self.selected()?).map(Target::from)
    }
}

impl Pane for GraphPane {
    fn lay_out(&mut self, view: View<'_>, Place { area, .. }: Place) {
        let Some(centre) = self.centre.filter(|_| area.height > 1) else {
            self.drawn = None;
            return;
        };
        let revision = view.model.stamp().revision;
        let is_current = |drawn: &Drawn| drawn.revision == revision && drawn.centre == centre && drawn.area == area;
        if !self.drawn.as_ref().is_some_and(is_current) {
            let created = view.workspace.current_step().map_or(&[][..], |step| &step.patch.created);
            let sketcher = Sketcher::new(view.graph, view.referrers, &view.marks.changes, created);
            let (scene, layout) = Fitter::new(&sketcher, area).neighbourhood(centre);
            self.drawn = Some(Drawn { revision, centre, area, scene, layout });
        }
    }

    fn draw(&self, View { theme, .. }: View<'_>, Place { area, .. }: Place, buffer: &mut Buffer) {
        let Some(Drawn { scene, layout, .. }) = &self.drawn else { return };
        Canvas { area: Rect { height: area.height - 1, ..area }, buffer, theme }.draw(scene, layout, self.selected());
        if let Some(note) = &scene.left_out {
            buffer.set_string(area.x, area.bottom() - 1, fit(note, area.width.into()), theme.dim);
        }
    }

    fn act(&mut self, view: View<'_>, place: Place, action: Action, count: Option<usize>) -> Response {
        match Motion::of(action, count, place) {
            None if action == Action::Activate => self.target(view).map(|target| Choice::Jump(target.path)).into(),
            None => Response::Ignored,
            Some(motion) => {
                self.move_by(motion.rows_from(0), motion.columns());
                Response::Handled
            }
        }
    }

    fn click(&mut self, _: View<'_>, _: Place, at: Position) -> Response {
        let Some(Drawn { area, scene, layout, .. }) = &self.drawn else { return Response::Handled };
        let x = i32::from(at.x) - i32::from(area.x);
        let y = i32::from(at.y) - i32::from(area.y);
        let mut frames = layout.frames.iter();
        let hit = frames.position(|f| (f.x..f.x + f.width).contains(&x) && (f.y..f.y + f.height).contains(&y));
        self.cursor = hit.and_then(|place| scene.nodes[place].object).or(self.cursor);
        Response::Handled
    }
}

impl Drawn {
    fn place(&self, id: ObjectId) -> Option<usize> {
        self.scene.nodes.iter().position(|node| node.object == Some(id))
    }
}

/// How generously a picture is drawn.
#[derive(Clone, Copy, PartialEq)]
struct Allowance {
    box_width: usize,
    centre_rows: usize,
    rows: usize,
    labels: usize,
    stub: i32,
}

struct Fitter<'a> {
    sketcher: &'a Sketcher<'a>,
    width: usize,
    height: usize,
}

impl<'a> Fitter<'a> {
    fn new(sketcher: &'a Sketcher<'a>, area: Rect) -> Fitter<'a> {
        Fitter { sketcher, width: area.width.into(), height: usize::from(area.height) - 1 }
    }

    /// Adds neighbours, nearest first, while they fit; then spends what room is left on wider and taller boxes.
    fn neighbourhood(&self, centre: ObjectId) -> (Scene, Layout) {
        let box_width = (self.width / 4).clamp(NARROWEST_BOX, 22);
        let rows = (self.height / 5).clamp(3, 6);
        let mut allowance = Allowance { box_width, centre_rows: rows, rows, labels: 2, stub: 1 };
        let mut objects = vec![centre];
        let mut seen = FxHashSet::from_iter([centre]);
        let mut waiting: VecDeque<_> = self.neighbours(centre, false).filter(|&(id, _)| seen.insert(id)).collect();
        for _ in 0..TRIES {
            let Some((id, is_holder)) = waiting.pop_front().filter(|_| objects.len() < MOST_BOXES) else { break };
            objects.push(id);
            if self.fits(&self.attempt(&objects, allowance).1) {
                waiting.extend(self.neighbours(id, is_holder).filter(|&(id, _)| seen.insert(id)));
            } else {
                objects.pop();
            }
        }
        let growths: [fn(Allowance) -> Allowance; 5] = [
            |now| Allowance { box_width: now.box_width + now.box_width / 6, ..now },
            |now| Allowance { centre_rows: now.centre_rows + now.centre_rows / 3, ..now },
            |now| Allowance { rows: (now.rows + 1).min(8), ..now },
            |now| Allowance { labels: now.labels + 1, ..now },
            |now| Allowance { stub: 2, ..now },
        ];
        for grow in growths {
            let grown =
                std::iter::successors(Some(grow(allowance)), |&now| Some(grow(now)).filter(|&next| next != now))
                    .take(GROWTH_STEPS);
            allowance = grown.take_while(|&now| self.fits(&self.attempt(&objects, now).1)).last().unwrap_or(allowance);
        }
        let (mut scene, layout) = self.attempt(&objects, allowance);
        let is_cut = |node: &Node| node.rows.last().is_some_and(|row| row.value.starts_with('…'));
        let has_many_holders = |&id: &ObjectId| self.sketcher.referrers.count(id) > self.height / 2;
        let more = if scene.nodes.iter().any(is_cut) || objects.iter().any(has_many_holders) { "+" } else { "" };
        scene.left_out = match seen.len() - objects.len() {
            _ if !self.fits(&layout) => Some("cut off: the pane is too small".to_owned()),
            0 => None,
            1 if more.is_empty() => Some("1 neighbour not drawn".to_owned()),
            count => Some(format!("{count}{more} neighbours not drawn")),
        };
        (scene, layout)
    }

    /// Each with whether it is a holder. Holders come first when there are several, since they are what the picture is
    /// for. What else a holder holds matters only if it is shared.
    fn neighbours(&self, id: ObjectId, is_holder: bool) -> impl Iterator<Item = (ObjectId, bool)> + use<> {
        let sketcher = self.sketcher;
        let mut holders = sketcher.links.holders(id);
        let is_shared = sketcher.referrers.count(id) > 1;
        let is_mere_instance = |holder| sketcher.graph.class(holder) == Some(id) && !sketcher.worth.has_class_data(id);
        holders.retain(|&holder| sketcher.graph.kind(holder) != Kind::Names && !is_mere_instance(holder));
        holders.truncate(self.height / 2);
        let mut held = sketcher.held(id, self.height / 2);
        held.retain(|&held| !is_holder || sketcher.referrers.count(held) > 1);
        let mut all: Vec<_> =
            held.into_iter().map(|id| (id, false)).chain(holders.into_iter().map(|id| (id, true))).collect();
        all.sort_by_key(|&(_, is_holder)| is_holder != is_shared);
        all.into_iter()
    }

    fn attempt(&self, objects: &[ObjectId], allowance: Allowance) -> (Scene, Layout) {
        let detail = Detail { rows: allowance.rows, links: self.height, text: TEXT };
        let mut scene = self.sketcher.boxes(objects, allowance.centre_rows, detail);
        for place in 0..objects.len() {
            let most =
                if place == 0 { (2 * allowance.labels).min(self.height - 1) } else { (allowance.labels - 1).min(2) };
            self.sketcher.label_holders(&mut scene, place, most, detail);
        }
        let width_of = |node: &Node| match node.object {
            Some(_) => {
                // The badge and the rows that arrows leave are what is read first, so they are cut last.
                let links = node.rows.iter().filter(|row| row.value.starts_with('#'));
                let link = links.map(|row| width(&row.key).min(LINK_KEY) + width(&row.value) + 3).max().unwrap_or(0);
                let least = allowance.box_width.max(width(&node.badge) + 7).max(link);
                (width(&node.heading()) + 4).max(node.rows_width() + 2 + usize::from(node.has_marks())).min(least)
            }
            None => width(&node.heading()).min(allowance.box_width) + 1,
        };
        let layout = Layout::of(&scene, width_of, allowance.stub, self.height as i32);
        (scene, layout)
    }

    fn fits(&self, layout: &Layout) -> bool {
        layout.width as usize <= self.width && layout.height as usize <= self.height
    }
}
