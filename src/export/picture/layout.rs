//! Places a scene on a grid of character cells: columns from left to right, and arrows in the gaps between them.

use rustc_hash::FxHashMap;

use super::channel::{Pin, Wire, route};
use super::scene::{Node, Scene};

const SWEEPS: usize = 3;
/// A holder is centred on what it holds, but no further than this below the first, so a tall tree shows its root.
const MOST_SAG: f64 = 10.0;

pub type Point = (i32, i32);

/// The cells of a node. A box's first line is its title, each row has one, and the last closes it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// One for each node.
    pub frames: Vec<Frame>,
    /// For each arrow, its corners: from the cell beside its row to the cell of its head.
    pub routes: Vec<Vec<Point>>,
    pub width: i32,
    pub height: i32,
}

/// A node, or a lane one line high in which arrows pass through a column.
struct Item {
    column: usize,
    /// The first label, or else node, of the connected part that it belongs to. Parts never interleave.
    part: usize,
    frame: Frame,
}

#[derive(Clone, Copy)]
struct End {
    item: usize,
    line: i32,
    on_right: bool,
}

/// The stretch of one or more arrows across one gap.
#[derive(Clone, Copy)]
struct Hop {
    from: End,
    to: End,
}

struct Placer {
    items: Vec<Item>,
    node_count: usize,
    hops: Vec<Hop>,
    /// For each item, the hops that touch it.
    touching: Vec<Vec<usize>>,
    columns: Vec<Vec<usize>>,
}

impl Layout {
    /// `width_of` gives a node's width in cells, and `stub` the cells between a column and the nearest track. Columns
    /// are kept within `height` where they can be.
    pub fn of(scene: &Scene, width_of: impl Fn(&Node) -> usize, stub: i32, height: i32) -> Layout {
        let (columns, parts) = (columns_of(scene), parts_of(scene));
        let item = |(index, node): (usize, &Node)| {
            let height = if node.object.is_some() { node.rows.len() as i32 + 2 } else { 1 };
            let frame = Frame { x: 0, y: 0, width: width_of(node) as i32, height };
            Item { column: columns[index], part: parts[index], frame }
        };
        let items = scene.nodes.iter().enumerate().map(item).collect();
        let (hops, touching, columns) = Default::default();
        let mut placer = Placer { items, node_count: scene.nodes.len(), hops, touching, columns };
        let chains = placer.thread(scene);
        placer.arrange(height);
        placer.finish(&chains, stub)
    }
}

/// Each box goes to the right of all that hold it, except around a cycle, and each label just left of its box.
fn columns_of(scene: &Scene) -> Vec<usize> {
    let count = scene.nodes.len();
    let mut held = vec![Vec::new(); count];
    scene.arrows.iter().for_each(|arrow| held[arrow.from].push(arrow.to));
    let leads_to = |start: usize, goal: usize| {
        let (mut seen, mut pending) = (vec![false; count], vec![start]);
        while let Some(at) = pending.pop().filter(|_| !seen[goal]) {
            pending.extend(held[at].iter().filter(|&&next| !std::mem::replace(&mut seen[next], true)));
        }
        seen[goal]
    };
    let mut forward: Vec<_> = scene.arrows.iter().map(|arrow| (arrow.from, arrow.to)).collect();
    forward.retain(|&(from, to)| scene.nodes[from].depth < scene.nodes[to].depth || !leads_to(to, from));
    let mut columns = vec![0; count];
    while let Some(&(from, to)) = forward.iter().find(|&&(from, to)| columns[to] <= columns[from]) {
        columns[to] = columns[from] + 1;
        forward.iter().for_each(|&(from, to)| columns[to] = columns[to].max(columns[from] + 1));
    }
    let is_label = |node: usize| scene.nodes[node].object.is_none();
    let is_held_by_a_box = |node| scene.arrows.iter().any(|arrow| arrow.to == node && !is_label(arrow.from));
    for node in (0..count).filter(|&node| !is_held_by_a_box(node)) {
        let nearest = forward.iter().filter(|&&(from, _)| from == node).map(|&(_, to)| columns[to]).min();
        columns[node] = nearest.map_or(columns[node], |column| column - 1);
    }
    columns
}

fn parts_of(scene: &Scene) -> Vec<usize> {
    let rank = |(index, node): (usize, &Node)| index + if node.object.is_some() { scene.nodes.len() } else { 0 };
    let mut parts: Vec<usize> = scene.nodes.iter().enumerate().map(rank).collect();
    for arrow in &scene.arrows {
        let (kept, dropped) = (parts[arrow.from].min(parts[arrow.to]), parts[arrow.from].max(parts[arrow.to]));
        parts.iter_mut().filter(|part| **part == dropped).for_each(|part| *part = kept);
    }
    parts
}

impl Placer {
    /// Cuts each arrow into hops, adding a lane in each column that it passes. Returns the hops of each.
    fn thread(&mut self, scene: &Scene) -> Vec<Vec<usize>> {
        let mut lanes: FxHashMap<(usize, usize), (usize, Option<usize>)> = FxHashMap::default();
        let mut chains = Vec::new();
        for arrow in &scene.arrows {
            let (start, goal) = (self.items[arrow.from].column, self.items[arrow.to].column);
            let mut from =
                End { item: arrow.from, line: arrow.row.map_or(0, |row| row as i32 + 1), on_right: start <= goal };
            let mut chain = Vec::new();
            for step in 1..=start.abs_diff(goal).max(1) {
                let column = if start < goal { start + step } else { start.saturating_sub(step).max(goal) };
                let item = if column == goal {
                    arrow.to
                } else {
                    let add_lane = || {
                        let (part, frame) = (self.items[arrow.to].part, Frame { height: 1, ..Frame::default() });
                        self.items.push(Item { column, part, frame });
                        (self.items.len() - 1, None)
                    };
                    lanes.entry((arrow.to, column)).or_insert_with(add_lane).0
                };
                let mut add_hop = || {
                    self.hops.push(Hop { from, to: End { item, line: 0, on_right: start >= goal } });
                    self.hops.len() - 1
                };
                chain.push(match lanes.get_mut(&(arrow.to, self.items[from.item].column)).filter(|_| step > 1) {
                    Some((_, onward)) => *onward.get_or_insert_with(add_hop),
                    None => add_hop(),
                });
                from = End { item, line: 0, on_right: start < goal };
            }
            chains.push(chain);
        }
        self.touching = vec![Vec::new(); self.items.len()];
        for (index, hop) in self.hops.iter().enumerate() {
            [hop.from, hop.to].iter().for_each(|end| self.touching[end.item].push(index));
        }
        self.columns = vec![Vec::new(); self.items.iter().map(|item| item.column + 1).max().unwrap_or(0)];
        self.items.iter().enumerate().for_each(|(index, item)| self.columns[item.column].push(index));
        chains
    }

    fn y(&self, end: End) -> i32 {
        self.items[end.item].frame.y + end.line
    }

    /// Draws each column towards its neighbours in turn, so that arrows are short and seldom cross.
    fn arrange(&mut self, height: i32) {
        let count = self.columns.len();
        for sweep in 0..SWEEPS {
            (0..count).for_each(|column| self.settle(column, false, false, height));
            self.choose_arrivals();
            (0..count).rev().for_each(|column| self.settle(column, true, sweep + 1 == SWEEPS, height));
            self.choose_arrivals();
        }
    }

    /// Moves the items of a column towards what they touch on one side. If `only_loose`, those that touch something
    /// on the other side stay.
    fn settle(&mut self, column: usize, towards_right: bool, only_loose: bool, height: i32) {
        let wish = |&index: &usize| {
            let item = &self.items[index];
            let ends = self.touching[index].iter().map(|&hop| self.hops[hop]);
            let ends = ends.map(|hop| if hop.from.item == index { (hop.from, hop.to) } else { (hop.to, hop.from) });
            let ends = ends.filter(|(own, other)| own.on_right != other.on_right);
            let (pulling, holding): (Vec<_>, Vec<_>) = ends.partition(|(own, _)| own.on_right == towards_right);
            if pulling.is_empty() || (only_loose && !holding.is_empty()) {
                return (index, f64::from(item.frame.y));
            }
            let tops = pulling.iter().map(|&(own, other)| self.y(other) - own.line);
            let mean = f64::from(tops.clone().sum::<i32>()) / pulling.len() as f64;
            let highest = tops.min().filter(|_| towards_right).map_or(f64::INFINITY, f64::from);
            (index, mean.min(highest + MOST_SAG))
        };
        let mut wishes: Vec<(usize, f64)> = self.columns[column].iter().map(wish).collect();
        wishes.sort_by(|a, b| self.items[a.0].part.cmp(&self.items[b.0].part).then(a.1.total_cmp(&b.1)));
        self.columns[column] = wishes.iter().map(|&(index, _)| index).collect();
        let heights: Vec<i32> = wishes.iter().map(|&(index, _)| self.items[index].frame.height).collect();
        let tops = stack(wishes.iter().map(|&(_, wish)| wish), &heights, height);
        wishes.iter().zip(tops).for_each(|(&(index, _), top)| self.items[index].frame.y = top);
    }

    /// Gives the arrows into a box a line each, while there are lines that no arrow leaves on that side.
    fn choose_arrivals(&mut self) {
        for (node, on_right) in (0..self.node_count).flat_map(|node| [(node, false), (node, true)]) {
            let is_here = |end: End| end.item == node && end.on_right == on_right;
            let touching = || self.touching[node].iter().copied();
            let mut arriving: Vec<usize> = touching().filter(|&hop| is_here(self.hops[hop].to)).collect();
            arriving.dedup();
            arriving.sort_by_key(|&hop| self.y(self.hops[hop].from));
            let is_left = |line| touching().any(|hop| is_here(self.hops[hop].from) && self.hops[hop].from.line == line);
            let free: Vec<i32> = (0..self.items[node].frame.height - 1).filter(|&line| !is_left(line)).collect();
            for (rank, &hop) in arriving.iter().enumerate() {
                self.hops[hop].to.line = free[rank.min(rank * free.len() / arriving.len())];
            }
        }
    }

    fn finish(mut self, chains: &[Vec<usize>], stub: i32) -> Layout {
        let top = self.items.iter().map(|item| item.frame.y).min().unwrap_or(0);
        self.items.iter_mut().for_each(|item| item.frame.y -= top);
        let mut corners: Vec<Vec<Point>> = vec![Vec::new(); self.hops.len()];
        let mut x = 0;
        for column in 0..self.columns.len() {
            self.columns[column].iter().for_each(|&index| self.items[index].frame.x = x);
            x += self.columns[column].iter().map(|&index| self.items[index].frame.width).max().unwrap_or(0);
            let is_in_gap = |end: End| self.items[end.item].column + usize::from(end.on_right) == column + 1;
            let hops: Vec<usize> = (0..self.hops.len()).filter(|&hop| is_in_gap(self.hops[hop].from)).collect();
            let pin = |end: End| Pin { is_right: !end.on_right, y: self.y(end) };
            let wire = |&hop: &usize| Wire { from: pin(self.hops[hop].from), to: pin(self.hops[hop].to) };
            let runs = route(&hops.iter().map(wire).collect::<Vec<_>>());
            for run in &runs {
                let track = x + stub + run.track as i32;
                corners[hops[run.wire]].extend([(track, run.from_y), (track, run.to_y)]);
            }
            let tracks = runs.iter().map(|run| run.track as i32 + 1).max().unwrap_or(0);
            x += if hops.is_empty() {
                0
            } else {
                stub + tracks + if column + 1 < self.columns.len() { stub } else { 0 }
            };
        }
        let beside = |end: End| {
            let frame = self.items[end.item].frame;
            (if end.on_right { frame.x + frame.width } else { frame.x - 1 }, self.y(end))
        };
        let route = |chain: &Vec<usize>| {
            let (first, last) = (self.hops[chain[0]].from, self.hops[chain[chain.len() - 1]].to);
            let turns = chain.iter().flat_map(|&hop| corners[hop].iter().copied());
            [beside(first)].into_iter().chain(turns).chain([beside(last)]).collect()
        };
        let routes: Vec<Vec<Point>> = chains.iter().map(route).collect();
        let frames: Vec<Frame> = self.items[..self.node_count].iter().map(|item| item.frame).collect();
        let bottoms = frames.iter().map(|frame| frame.y + frame.height);
        let height = bottoms.chain(routes.iter().flatten().map(|&(_, y)| y + 1)).max().unwrap_or(0);
        Layout { frames, routes, width: x, height }
    }
}

/// The tops, in order and without overlap, that are nearest to the wished ones. Neighbours that collide are pooled
/// and move as one block.
fn stack(wishes: impl Iterator<Item = f64>, heights: &[i32], limit: i32) -> Vec<i32> {
    let offsets: Vec<i32> = heights.iter().scan(0, |sum, height| Some(std::mem::replace(sum, *sum + height))).collect();
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for (wish, &offset) in wishes.zip(&offsets) {
        let (mut sum, mut count) = (wish - f64::from(offset), 1);
        while let Some(pool) = pools.pop_if(|pool| pool.0 / pool.1 as f64 > sum / count as f64) {
            (sum, count) = (sum + pool.0, count + pool.1);
        }
        pools.push((sum, count));
    }
    let slack = limit.saturating_sub(heights.iter().sum()).max(0);
    let shifts = pools.iter().flat_map(|&(sum, count)| std::iter::repeat_n((sum / count as f64).floor() as i32, count));
    shifts.zip(offsets).map(|(shift, offset)| shift.clamp(0, slack) + offset).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::overview::overview;
    use super::super::{Bounds, Detail, Sketcher};
    use super::*;
    use crate::analysis::changes::Changes;
    use crate::analysis::referrers::Referrers;
    use crate::graph::testing::{any_graph, seeded};

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn arrows_join_their_ends_and_only_ever_cross_each_other(graph in any_graph(), height in 5..40) {
            let (referrers, changes) = (Referrers::new(&graph), Changes::default());
            let bounds = Bounds { boxes: 20, detail: Detail { rows: 8, links: 8, text: 10 } };
            let scene = overview(&Sketcher::new(&graph, &referrers, &changes, &[]), None, bounds);
            let layout = Layout::of(&scene, |node| 2 + node.rows_width(), 1, height);
            // For each cell, the node or target that runs through it from side to side, and from top to bottom.
            let mut used: FxHashMap<(Point, bool), (bool, usize)> = FxHashMap::default();
            for (index, frame) in layout.frames.iter().enumerate() {
                for cell in (0..frame.width).flat_map(|x| (0..frame.height).map(move |y| (frame.x + x, frame.y + y))) {
                    prop_assert!([false, true].iter().all(|&way| used.insert((cell, way), (true, index)).is_none()));
                }
            }
            for (arrow, route) in scene.arrows.iter().zip(&layout.routes) {
                let (from, to, head) = (layout.frames[arrow.from], layout.frames[arrow.to], route[route.len() - 1]);
                prop_assert_eq!(route[0].1, from.y + arrow.row.map_or(0, |row| row as i32 + 1));
                prop_assert!([to.x - 1, to.x + to.width].contains(&head.0) && (to.y..to.y + to.height).contains(&head.1));
                for pair in route.windows(2) {
                    let ((x1, y1), (x2, y2)) = (pair[0].min(pair[1]), pair[0].max(pair[1]));
                    prop_assert!((x1 == x2 || y1 == y2) && x1 >= 0 && x2 < layout.width && y2 < layout.height);
                    for cell in (x1..=x2).flat_map(|x| (y1..=y2).map(move |y| (x, y))) {
                        prop_assert_eq!(*used.entry((cell, y1 != y2)).or_insert((false, arrow.to)), (false, arrow.to));
                    }
                }
            }
        }
    }
}
