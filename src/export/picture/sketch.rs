//! Turns chosen objects into the boxes, labels and arrows of a scene, at a cost that does not grow with the graph.

use rustc_hash::{FxHashMap, FxHashSet};

use super::links::Links;
use super::scene::{Arrow, Mark, Node, Row, Scene};
use super::worth::Worth;
use crate::analysis::changes::Changes;
use crate::analysis::referrers::Referrers;
use crate::analysis::sharing::is_bookkeeping;
use crate::graph::python_text::printable;
use crate::graph::{Graph, Kind, ObjectId, Part, Path, Value, Via};

const LABEL_HOPS: usize = 6;
/// How many of an object's changed slots are searched for one that is to be marked.
const NEARBY_CHANGES: usize = 1_000;
const REMOVED_ROWS: usize = 2;

/// How much a scene says about each box.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    pub rows: usize,
    /// A box may grow to this many rows, to have an arrow to each box that it holds.
    pub links: usize,
    /// The characters of one key or value.
    pub text: usize,
}

pub struct Sketcher<'g> {
    pub graph: &'g Graph,
    pub referrers: &'g Referrers,
    pub changes: &'g Changes,
    created: &'g [ObjectId],
    pub links: Links<'g>,
    pub worth: Worth<'g>,
}

impl<'g> Sketcher<'g> {
    /// `changes` and `created`, which is in rising order, are those of the last step.
    pub fn new(graph: &'g Graph, referrers: &'g Referrers, changes: &'g Changes, created: &'g [ObjectId]) -> Self {
        Sketcher { graph, referrers, changes, created, links: Links::new(graph, referrers), worth: Worth::new(graph) }
    }

    /// The objects worth a box that the rows of this one would point to.
    pub fn held(&self, id: ObjectId, rows: usize) -> Vec<ObjectId> {
        let hops = self.choose_hops(id, &[], rows).0.into_iter();
        hops.filter_map(|via| self.graph.follow(id, via)?.as_object())
            .filter(|&id| self.worth.deserves_box(id))
            .collect()
    }

    /// The hops that get a row, in order, and how many slots are left out. Links, changes and sharing come first.
    fn choose_hops(&self, id: ObjectId, links: &[Via], rows: usize) -> (Vec<Via>, usize) {
        let graph = self.graph;
        let target = |via| graph.follow(id, via).and_then(Value::as_object);
        let is_shown = |&via: &Via| match target(via) {
            _ if is_bookkeeping(graph, id, via) => false,
            Some(held) if graph.kind(id) == Kind::Class => self.worth.is_telling_member(held),
            Some(held) if via == Via::Class => self.worth.has_class_data(held),
            held => via != Via::Class || held.is_some(),
        };
        let changed = self.changes.get(id).into_iter().flat_map(|change| change.slots.iter().take(rows));
        let changed = changed.filter(|slot| slot.new.is_some()).map(|slot| hop_at(slot.part, slot.index));
        let leading: Vec<Via> = self.links.leading_hops(id).chain([Via::Class]).filter(is_shown).collect();
        let is_shared = |via: &&Via| target(**via).is_some_and(|held| self.is_shared(held));
        let wanted = links.iter().copied().chain(changed).filter(is_shown);
        let wanted = wanted.chain(leading.iter().filter(is_shared).take(rows / 2).chain(&leading).copied());
        let mut seen = FxHashSet::default();
        let mut hops: Vec<Via> = wanted.filter(|&via| seen.insert(via)).collect();
        let slots = |hops: &[Via]| hops.iter().filter(|via| matches!(via, Via::Attr(_) | Via::Item(_))).count();
        let total =
            if graph.kind(id) == Kind::Class { slots(&hops) } else { graph.attrs(id).len() + graph.items(id).len() };
        // The row that says "1 more" may as well show it.
        hops.truncate(if hops.len() == rows + 1 && slots(&hops) == total { rows + 1 } else { rows });
        hops.sort_by_key(|&via| match via {
            Via::Key(index) => (Via::Item(index), false),
            _ => (via, true),
        });
        let left_out = total.saturating_sub(slots(&hops));
        (hops, left_out)
    }

    fn is_shared(&self, id: ObjectId) -> bool {
        self.referrers.count(id) > 1 && self.graph.kind(id) != Kind::Class
    }

    pub fn slot_mark(&self, holder: ObjectId, via: Via) -> Mark {
        let Some(change) = self.changes.get(holder) else { return Mark::Unchanged };
        if change.is_further_added(via) {
            return Mark::Added;
        }
        let slots = &change.slots;
        // A long list of changes is in the order of the slots, or near enough for a mark.
        let start = if slots.len() > NEARBY_CHANGES {
            slots.partition_point(|slot| hop_at(slot.part, slot.index) < via)
        } else {
            0
        };
        let found = slots[start..]
            .iter()
            .take(NEARBY_CHANGES)
            .find(|slot| slot.new.is_some() && hop_at(slot.part, slot.index) == via);
        found.map_or(Mark::Unchanged, |slot| if slot.old.is_some() { Mark::Changed } else { Mark::Added })
    }

    /// A box for each object, with arrows between them and no labels yet. The first box may have `first_rows`.
    pub fn boxes(&self, objects: &[ObjectId], first_rows: usize, detail: Detail) -> Scene {
        let places: FxHashMap<ObjectId, usize> = objects.iter().copied().zip(0..).collect();
        let mut links: Vec<Vec<(usize, Via)>> = vec![Vec::new(); objects.len()];
        for &held in objects {
            for holder in self.links.holders(held) {
                if let Some(&place) = places.get(&holder) {
                    links[place].extend(self.links.hops(holder, held).into_iter().enumerate());
                }
            }
        }
        let mut scene = Scene::default();
        for (from, (&id, mut links)) in objects.iter().zip(links).enumerate() {
            // One arrow to each box matters more than a second to any.
            links.sort_by_key(|&(repeat, _)| repeat);
            let rows = links.iter().filter(|(repeat, _)| *repeat == 0).count().min(detail.links).max(detail.rows);
            let links: Vec<Via> = links.into_iter().map(|(_, via)| via).collect();
            let (hops, left_out) = self.choose_hops(id, &links, if from == 0 { rows.max(first_rows) } else { rows });
            let mut node = self.empty_box(id, detail);
            for via in hops {
                let Some(value) = self.graph.follow(id, via) else { continue };
                let (mark, target) = (self.slot_mark(id, via), value.as_object());
                let to = target.and_then(|held| places.get(&held).copied());
                scene.arrows.extend(to.map(|to| Arrow { from, row: Some(node.rows.len()), to, mark }));
                let text =
                    target.filter(|_| to.is_some()).map_or_else(|| self.value(value, detail), |id| id.to_string());
                node.rows.push(Row { key: self.key(id, via, detail), value: text, tag: Some(value.tag()), mark });
            }
            node.rows.extend(self.removed_rows(id, detail));
            node.rows.extend((left_out > 0).then(|| Row::remark(format!("… {left_out} more"))));
            if node.rows.is_empty() {
                let is_bare = self.graph.kind(id) == Kind::Instance && self.graph.detail(id).is_none();
                node.rows.push(Row::remark(if is_bare {
                    "empty".into()
                } else {
                    self.graph.preview(id.into(), detail.text)
                }));
            }
            scene.nodes.push(node);
        }
        scene
    }

    fn empty_box(&self, id: ObjectId, detail: Detail) -> Node {
        let graph = self.graph;
        let title = match graph.kind(id) {
            Kind::Class => format!("class {}", clip(graph.name(id).as_bytes(), detail.text)),
            Kind::Function => format!("def {}", clip(graph.name(id).as_bytes(), detail.text)),
            Kind::Frame => format!("{}()", clip(graph.name(id).as_bytes(), detail.text)),
            _ => clip(graph.type_name(id.into()).as_bytes(), detail.text),
        };
        let mark = match self.changes.get(id) {
            Some(_) => Mark::Changed,
            None if self.created.binary_search(&id).is_ok() => Mark::Added,
            None => Mark::Unchanged,
        };
        let is_shared = self.is_shared(id);
        let badge = if is_shared { format!("{id} ×{}", self.referrers.count(id)) } else { id.to_string() };
        let depth = self.referrers.depth(id).unwrap_or(0);
        Node { object: Some(id), title, badge, is_shared, mark, rows: Vec::new(), depth }
    }

    fn removed_rows(&self, id: ObjectId, detail: Detail) -> impl Iterator<Item = Row> {
        let slots = self.changes.get(id).into_iter().flat_map(|change| change.slots.iter().rev().take(NEARBY_CHANGES));
        slots.filter(|slot| slot.new.is_none()).take(REMOVED_ROWS).filter_map(move |slot| {
            let key = match slot.part {
                Part::Attrs => clip(self.graph.text(slot.key), detail.text),
                Part::Items if self.graph.kind(id).has_keys() => self.value(slot.key, detail),
                Part::Items => String::new(),
            };
            Some(Row { key, value: self.value(slot.old?, detail), tag: None, mark: Mark::Removed })
        })
    }

    fn key(&self, id: ObjectId, via: Via, detail: Detail) -> String {
        let graph = self.graph;
        match (via, graph.kind(id)) {
            (Via::Attr(index), _) => clip(graph.text(graph.attrs(id)[index as usize].key), detail.text),
            (Via::Item(index), kind @ (Kind::Dict | Kind::Array)) => match graph.items(id)[index as usize].key {
                key if kind == Kind::Array => clip(graph.text(key), detail.text),
                key if key.as_object().is_some() && !graph.is_literal_key(key) => "value".to_owned(),
                key => graph.preview(key, detail.text),
            },
            (Via::Item(_), Kind::Class) => "base".to_owned(),
            (Via::Item(_), Kind::Set | Kind::FrozenSet) => String::new(),
            (Via::Item(index), _) => format!("[{index}]"),
            (Via::Key(_), _) => "key".to_owned(),
            (Via::Class | Via::Result | Via::EndedCall(_), _) => "class".to_owned(),
        }
    }

    /// A value that no arrow stands for. An object that might have had a box goes by its title.
    pub fn value(&self, value: Value, detail: Detail) -> String {
        match value.as_object().filter(|&id| self.worth.deserves_box(id)) {
            Some(id) => {
                let node = self.empty_box(id, detail);
                format!("{} {}", node.title, node.badge)
            }
            None => self.graph.preview(value, detail.text),
        }
    }

    /// Labels up to `most` of the slots that hold the box but have no arrow, and counts the rest in one more.
    pub fn label_holders(&self, scene: &mut Scene, to: usize, most: usize, detail: Detail) {
        let Some(id) = scene.nodes[to].object else { return };
        let drawn = scene.arrows.iter().filter(|arrow| arrow.to == to).count();
        let is_drawn = |holder| scene.nodes.iter().any(|node| node.object == Some(holder));
        let holders = self.links.holders(id).into_iter().filter(|&holder| !is_drawn(holder));
        let slots = holders.flat_map(|holder| self.links.hops(holder, id).into_iter().map(move |via| (holder, via)));
        let is_class = self.graph.kind(id) == Kind::Class;
        let missing = self.referrers.count(id).saturating_sub(drawn);
        let most = if missing == most + 1 { missing } else { most };
        let slots: Vec<_> = slots.filter(|&(holder, via)| !self.graph.is_class_hop(holder, via)).take(most).collect();
        for &(holder, via) in &slots {
            add_label(scene, self.path_label(holder, via, detail), self.slot_mark(holder, via), Some(to));
        }
        if missing > slots.len() && !is_class {
            add_label(scene, format!("{} more", missing - slots.len()), Mark::Unchanged, Some(to));
        }
    }

    /// The path to a slot, or its last few hops when the names are far away.
    fn path_label(&self, holder: ObjectId, via: Via, detail: Detail) -> String {
        let (mut at, mut hops) = (holder, vec![via]);
        while at != ObjectId::NAMES && self.referrers.depth(at).is_some_and(|depth| (depth as usize) < LABEL_HOPS) {
            let Some(&above) = self.links.holders(at).first().filter(|_| hops.len() < LABEL_HOPS) else { break };
            let Some(&via) = self.links.hops(above, at).first() else { break };
            hops.push(via);
            at = above;
        }
        if at == ObjectId::NAMES {
            let text = Path(hops.into_iter().rev().collect()).text(self.graph, &|_| None);
            let skipped = text.chars().count().saturating_sub(2 * detail.text);
            return (skipped > 0).then_some('…').into_iter().chain(text.chars().skip(skipped)).collect();
        }
        match (via, self.key(holder, via, detail)) {
            (Via::Attr(_), key) => format!("{holder}.{key}"),
            (_, key) if key.starts_with('[') => format!("{holder}{key}"),
            (_, key) => format!("{holder}[{key}]"),
        }
    }
}

pub(super) fn add_label(scene: &mut Scene, title: String, mark: Mark, to: Option<usize>) {
    scene.arrows.extend(to.map(|to| Arrow { from: scene.nodes.len(), row: None, to, mark }));
    scene.nodes.push(Node { title, mark, ..Node::default() });
}

fn hop_at(part: Part, index: usize) -> Via {
    if part == Part::Attrs { Via::Attr(index as u32) } else { Via::Item(index as u32) }
}

/// At most `width` printable characters of any text.
pub(super) fn clip(text: &[u8], width: usize) -> String {
    let text = printable(&text[..text.len().min(4 * (width + 1))]);
    if text.chars().nth(width).is_none() { text } else { text.chars().take(width - 1).chain(['…']).collect() }
}
