//! Routes wires through the gap between two columns, each along a vertical track, so that no two overlap.

use std::cmp::Reverse;

/// Where a wire meets a side of the gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pin {
    pub is_right: bool,
    pub y: i32,
}

#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub from: Pin,
    pub to: Pin,
}

/// A vertical stretch of a wire. Wires to one pin may share a track, since they merge anyway.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub wire: usize,
    pub track: usize,
    pub from_y: i32,
    pub to_y: i32,
    /// The sides that it is tied to, and where.
    pins: [Option<Pin>; 2],
}

/// The runs of all the wires, each wire's in the order of travel. A straight wire has none.
pub fn route(wires: &[Wire]) -> Vec<Run> {
    let bent = wires.iter().enumerate().filter(|(_, wire)| wire.from.y != wire.to.y);
    let run =
        |(wire, &Wire { from, to })| Run { wire, track: 0, from_y: from.y, to_y: to.y, pins: [Some(from), Some(to)] };
    let mut waiting: Vec<Run> = bent.map(run).collect();
    waiting.sort_by_key(|run| Reverse(crossing_order(&wires[run.wire])));
    let mut rows: Vec<i32> = wires.iter().flat_map(|wire| [wire.from.y, wire.to.y]).collect();
    let mut placed: Vec<Run> = Vec::new();
    let are_apart = |a: &Run, b: &Run| wires[a.wire].to != wires[b.wire].to;
    while !waiting.is_empty() {
        let is_free = |run: &Run| !waiting.iter().any(|other| are_apart(other, run) && must_be_left_of(other, run));
        let Some(index) = waiting.iter().rposition(is_free) else {
            split(&mut waiting, &mut rows);
            continue;
        };
        let mut run = waiting.remove(index);
        let overlaps = |other: &Run| {
            other.from_y.min(other.to_y) <= run.from_y.max(run.to_y)
                && run.from_y.min(run.to_y) <= other.from_y.max(other.to_y)
        };
        let in_the_way = |other: &&Run| (are_apart(other, &run) || other.wire == run.wire) && overlaps(other);
        run.track = placed.iter().filter(in_the_way).map(|other| other.track + 1).max().unwrap_or(0);
        placed.push(run);
    }
    placed.sort_by_key(|run| (run.wire, run.from_y != wires[run.wire].from.y));
    placed
}

/// Left to right, the order in which wires cross least: loops on the left, falling wires lowest first, rising ones
/// highest first.
fn crossing_order(wire: &Wire) -> (u8, i32) {
    let (left, right) = if wire.from.is_right { (wire.to, wire.from) } else { (wire.from, wire.to) };
    match (left.is_right == right.is_right, left.y < right.y) {
        (true, _) => (0, (left.y - right.y).abs()),
        (false, true) => (1, -left.y),
        (false, false) => (2, left.y),
    }
}

/// Two wires that meet opposite sides in one row would overlap unless the left one turns off first.
fn must_be_left_of(a: &Run, b: &Run) -> bool {
    let mut left_pins = a.pins.iter().flatten().filter(|pin| !pin.is_right);
    left_pins.any(|pin| b.pins.contains(&Some(Pin { is_right: true, y: pin.y })))
}

/// Breaks a circle of such demands by giving one wire two runs, joined along a row that nothing else uses.
fn split(waiting: &mut Vec<Run>, rows: &mut Vec<i32>) {
    let crosses = |run: &Run| matches!(run.pins, [Some(from), Some(to)] if from.is_right != to.is_right);
    let run =
        waiting.remove(waiting.iter().rposition(crosses).expect("only a wire with both sides can be in a circle"));
    let middle = (run.from_y + run.to_y) / 2;
    let mut nearby = (0..).flat_map(|distance| [middle + distance, middle - distance]);
    let row = nearby.find(|row| *row >= 0 && !rows.contains(row)).unwrap_or(middle);
    rows.push(row);
    waiting.push(Run { to_y: row, pins: [run.pins[0], None], ..run });
    waiting.push(Run { from_y: row, pins: [None, run.pins[1]], ..run });
}
