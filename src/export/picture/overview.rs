//! Chooses what an exported picture shows: the names or one root, the last changes, then whatever is nearest.

use rustc_hash::FxHashSet;

use super::scene::{Mark, Scene};
use super::sketch::{Detail, Sketcher, add_label, clip};
use crate::analysis::changes::Changes;
use crate::graph::{Kind, ObjectId, Value, Via};
use crate::workspace::Workspace;

/// The changed objects that are drawn wherever they are.
const CHANGED_BOXES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub boxes: usize,
    pub detail: Detail,
}

/// `root` is a path as text and what it leads to. Without one, the picture starts from all the names.
pub fn overview_of(workspace: &Workspace, root: Option<(&str, Value)>, bounds: Bounds) -> Scene {
    let (graph, referrers, step) = (workspace.graph(), workspace.referrers(), workspace.current_step());
    let changes = step.map(|step| Changes::of(graph, referrers, &step.patch)).unwrap_or_default();
    overview(&Sketcher::new(graph, referrers, &changes, step.map_or(&[], |step| &step.patch.created)), root, bounds)
}

pub(super) fn overview(sketcher: &Sketcher<'_>, root: Option<(&str, Value)>, bounds: Bounds) -> Scene {
    let (graph, detail) = (sketcher.graph, bounds.detail);
    let (mut starts, mut names_left_out) = (Vec::new(), 0);
    if let Some((path, value)) = root {
        starts.push((clip(path.as_bytes(), 2 * detail.text), value, Mark::Unchanged));
    }
    for (index, slot) in (0..).zip(graph.attrs(ObjectId::NAMES)).filter(|_| root.is_none()) {
        let is_code = |id| graph.kind(id).is_code() && !sketcher.worth.deserves_box(id) && !is_alias(sketcher, id);
        if slot.value.as_object().is_some_and(is_code) {
            continue;
        }
        let mark = sketcher.slot_mark(ObjectId::NAMES, Via::Attr(index));
        if starts.len() < bounds.boxes / 2 + if mark == Mark::Unchanged { 0 } else { CHANGED_BOXES } {
            starts.push((clip(graph.text(slot.key), detail.text), slot.value, mark));
        } else {
            names_left_out += 1;
        }
    }

    let mut seen = FxHashSet::default();
    let named = starts.iter().filter_map(|(_, value, _)| value.as_object());
    let named = named.filter(|&id| graph.kind(id).is_code() || sketcher.worth.deserves_box(id));
    let mut objects: Vec<ObjectId> = named.filter(|&id| seen.insert(id)).collect();
    let mut next = 0;
    while let Some(&id) = objects.get(next).filter(|_| objects.len() < bounds.boxes) {
        let room = bounds.boxes - objects.len();
        objects.extend(sketcher.held(id, detail.rows).into_iter().filter(|&held| seen.insert(held)).take(room));
        next += 1;
    }
    let changed = sketcher.changes.mutated.iter().filter(|_| root.is_none()).take(CHANGED_BOXES);
    objects.extend(changed.map(|change| change.id).filter(|&id| seen.insert(id)));

    let mut scene = sketcher.boxes(&objects, detail.rows, detail);
    for (name, value, mark) in starts {
        match value.as_object().and_then(|id| objects.iter().position(|&drawn| drawn == id)) {
            Some(to) => add_label(&mut scene, name, mark, Some(to)),
            None => add_label(&mut scene, format!("{name} = {}", sketcher.value(value, detail)), mark, None),
        }
    }
    for place in 0..objects.len() {
        if !scene.arrows.iter().any(|arrow| arrow.to == place && arrow.from != place) {
            sketcher.label_holders(&mut scene, place, 2, detail);
        }
    }
    let start = root.map_or(Some(ObjectId::NAMES), |(_, value)| value.as_object());
    scene.left_out = describe_left_out(start.map_or(0, |start| count_undrawn(sketcher, start, &seen)), names_left_out);
    scene
}

fn is_alias(sketcher: &Sketcher<'_>, id: ObjectId) -> bool {
    let is_named = |&&holder: &&ObjectId| holder == ObjectId::NAMES;
    sketcher.graph.kind(id) == Kind::Function && sketcher.referrers.holders(id).iter().filter(is_named).count() > 1
}

/// The data objects within reach that have no box.
fn count_undrawn(sketcher: &Sketcher<'_>, start: ObjectId, drawn: &FxHashSet<ObjectId>) -> usize {
    let graph = sketcher.graph;
    let (mut seen, mut pending, mut count) = (vec![false; graph.object_count()], vec![start], 0);
    seen[start.index()] = true;
    while let Some(id) = pending.pop() {
        graph.for_each_hop(id, |_, held| {
            let is_data = !graph.kind(held).is_code() && sketcher.worth.deserves_box(held);
            if is_data && !graph.kind(id).is_code() && !std::mem::replace(&mut seen[held.index()], true) {
                count += usize::from(!drawn.contains(&held));
                pending.push(held);
            }
        });
    }
    count
}

fn describe_left_out(objects: usize, names: usize) -> Option<String> {
    let counted = |count, noun| match count {
        0 => None,
        1 => Some(format!("1 more {noun}")),
        _ => Some(format!("{count} more {noun}s")),
    };
    let parts: Vec<_> = counted(names, "name").into_iter().chain(counted(objects, "object")).collect();
    (!parts.is_empty()).then(|| format!("Not drawn: {}. Choose a part with --root.", parts.join(" and ")))
}
