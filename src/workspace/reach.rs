//! Chooses what to send to Python: all that it lacks, or only what one statement can reach.
//!
//! A list or dict that the statement only refers to is sent hollow, and one that it only reads from is sent in part.
//! Python sees nothing of that, as long as the needs that the probe has worked out from the statement are right.

use super::consent::{has_code, is_harmless, is_listed};
use crate::graph::{Graph, Kind, ObjectId, Slot, Value};
use crate::load::Document;
use crate::probe::Mirror;
use crate::probe::containers::{Containers, is_json_container, is_list_or_dict};
use crate::probe::messages::{Key, Need, Reach};
use crate::probe::records::Record;

/// A smaller graph is built whole in about the time that it takes to ask what a statement reaches.
const MANY_OBJECTS: usize = 2048;
const MANY_BYTES: usize = 256 << 10;

/// Shared objects are visited once for each way to them. Past this many visits for each object, all is built instead.
const VISITS_FOR_EACH_OBJECT: usize = 64;

#[derive(Default)]
pub(super) struct Delivery {
    pub containers: Containers,
    /// The objects that go as records.
    pub records: Vec<ObjectId>,
    /// The record of the names, if some of them are withheld.
    pub some_names: Option<Record>,
}

impl Delivery {
    /// All that the probe lacks. `holds_only_data` says that it has not run any of the user's own code.
    pub fn of_everything(document: &Document, mirror: &mut Mirror, holds_only_data: bool) -> Delivery {
        let graph = &document.graph;
        let existed: Vec<bool> =
            if holds_only_data { graph.ids().map(|id| mirror.knows(id)).collect() } else { Vec::new() };
        let ids = mirror.catch_up(graph);
        // Rebuilding a class, or hashing its instances, needs to take each record in its turn.
        if !holds_only_data || !ids.iter().all(|&id| id == ObjectId::NAMES || is_data(document, id)) {
            return Delivery { records: ids, ..Delivery::default() };
        }
        let mut delivery = Delivery::default();
        for id in ids {
            delivery.add_complete(graph, id, existed[id.index()]);
        }
        delivery
    }

    /// What the probe lacks of all that a statement can reach. None if that may be code, and so anything.
    pub fn of_reach(document: &Document, mirror: &mut Mirror, reach: &Reach) -> Option<Delivery> {
        let graph = &document.graph;
        let named = |name: &str| graph.attr(ObjectId::NAMES, name);
        if reach.must_be_bound.iter().any(|name| named(name).is_none())
            || reach.must_be_unbound.iter().any(|name| named(name).is_some())
        {
            return None;
        }
        let mut walk = Walk::new(document, mirror);
        for (name, needs) in &reach.names {
            if let Some(value) = named(name).or((name == "_").then(|| graph.result())) {
                walk.meet(value, needs)?;
            }
        }
        // The other names are sent if that is cheap, so that Python can suggest them for a misspelt one.
        for id in graph.attrs(ObjectId::NAMES).iter().flat_map(Slot::objects).filter(|&id| is_list_or_dict(graph, id)) {
            walk.raise(id, Depth::Reference);
        }
        let Walk { depths, reached, read_slots, .. } = walk;
        let mut delivery = Delivery::of_walk(graph, mirror, &depths, reached, read_slots);
        mirror.moved.note(graph, ObjectId::NAMES);
        let is_sent = |slot: &Slot| slot.objects().all(|id| mirror.knows(id));
        delivery.some_names = Some(Record::of_some_names(graph, is_sent));
        Some(delivery)
    }

    fn of_walk(
        graph: &Graph,
        mirror: &mut Mirror,
        depths: &[Depth],
        mut reached: Vec<ObjectId>,
        mut read_slots: Vec<(ObjectId, u32)>,
    ) -> Delivery {
        reached.retain(|&id| !mirror.knows(id) || (depths[id.index()] > Depth::Reference && !mirror.is_current(id)));
        read_slots.sort_unstable();
        let mut delivery = Delivery::default();
        for &id in &reached {
            match depths[id.index()] {
                Depth::Unreached | Depth::Reference => delivery.containers.add_hollow(id),
                Depth::SomeSlots => {
                    let read = &read_slots[read_slots.partition_point(|&(holder, _)| holder < id)..];
                    let read = &read[..read.iter().take_while(|&&(holder, _)| holder == id).count()];
                    // What the probe has stays held, or Python would free it.
                    let is_chosen = |&(index, slot): &(u32, &Slot)| {
                        slot.objects().any(|held| mirror.knows(held)) || read.binary_search(&(id, index)).is_ok()
                    };
                    let indexes = (0..).zip(graph.items(id)).filter(is_chosen).map(|(index, _)| index);
                    delivery.containers.add_part(id, mirror.knows(id), indexes);
                }
                Depth::AllSlots | Depth::Whole => delivery.add_complete(graph, id, mirror.knows(id)),
            }
        }
        for id in reached {
            if depths[id.index()] > Depth::Reference {
                mirror.moved.note(graph, id);
            }
            mirror.note_sent(graph, id, depths[id.index()] >= Depth::AllSlots);
        }
        delivery
    }

    fn add_complete(&mut self, graph: &Graph, id: ObjectId, exists_already: bool) {
        if is_json_container(graph, id) {
            self.containers.add_complete(id, exists_already);
        } else {
            self.records.push(id);
        }
    }
}

/// Whether building or using the object can run nothing but Python's own containers and values.
fn is_data(document: &Document, id: ObjectId) -> bool {
    let graph = &document.graph;
    // A class that is only a name may be one that the file's code defines.
    let may_be_defined = |id| has_code(document) && graph.detail(id).is_some_and(|detail| detail.module.is_empty());
    let is_harmless = |id| is_harmless(graph, id) && !may_be_defined(id);
    let has_harmless_class = graph.class(id).map(is_harmless);
    match graph.kind(id) {
        Kind::List | Kind::Dict | Kind::Tuple | Kind::Set | Kind::FrozenSet => has_harmless_class != Some(false),
        Kind::Instance | Kind::Opaque => has_harmless_class == Some(true),
        _ => is_harmless(id),
    }
}

/// How much of an object a statement needs.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Depth {
    Unreached,
    Reference,
    SomeSlots,
    AllSlots,
    Whole,
}

/// Follows needs through the graph. Its methods give None on meeting what may be code.
struct Walk<'a> {
    document: &'a Document,
    graph: &'a Graph,
    mirror: &'a Mirror,
    /// By id.
    depths: Vec<Depth>,
    reached: Vec<ObjectId>,
    /// The objects and indexes of the slots that are read one by one.
    read_slots: Vec<(ObjectId, u32)>,
    visits_left: usize,
}

impl<'a> Walk<'a> {
    fn new(document: &'a Document, mirror: &'a Mirror) -> Walk<'a> {
        let graph = &document.graph;
        let count = graph.object_count();
        let (depths, visits_left) = (vec![Depth::Unreached; count], count * VISITS_FOR_EACH_OBJECT);
        Walk { document, graph, mirror, depths, reached: Vec::new(), read_slots: Vec::new(), visits_left }
    }

    /// Whether the object was needed less until now.
    fn raise(&mut self, id: ObjectId, depth: Depth) -> bool {
        let before = self.depths[id.index()];
        if before == Depth::Unreached {
            self.reached.push(id);
        }
        if before < depth {
            self.depths[id.index()] = depth;
        }
        before < depth
    }

    /// Recurses no deeper than the needs are nested, which the probe limits.
    fn meet(&mut self, value: Value, needs: &[Need]) -> Option<()> {
        let Some(id) = value.as_object().filter(|id| self.depths[id.index()] < Depth::Whole) else { return Some(()) };
        self.visits_left = self.visits_left.checked_sub(1)?;
        if needs.is_empty() && (self.mirror.knows(id) || is_list_or_dict(self.graph, id)) {
            self.raise(id, Depth::Reference);
            return Some(());
        }
        if self.depths[id.index()] < Depth::SomeSlots && !is_json_container(self.graph, id) {
            return self.take_whole(id);
        }
        self.raise(id, Depth::SomeSlots);
        needs.iter().try_for_each(|need| self.meet_one(id, need))
    }

    fn meet_one(&mut self, id: ObjectId, need: &Need) -> Option<()> {
        let graph = self.graph;
        let (slots, is_list) = (graph.items(id), graph.kind(id) == Kind::List);
        let find = |key: &str| slots.iter().position(|slot| graph.text(slot.key) == key.as_bytes());
        match (need, is_list) {
            (Need::Length, true) => Some(()),
            (Need::Slots, _) | (Need::Length | Need::Elements(_), false) => self.take_slots(id, &[]),
            (Need::Elements(needs), true) | (Need::Values(needs), false) => self.take_slots(id, needs),
            (Need::Item { key: Key::Index(index), needs }, true) => {
                let position = if *index < 0 { index + slots.len() as i64 } else { *index };
                self.take_item(id, usize::try_from(position).ok().filter(|&position| position < slots.len()), needs)
            }
            (Need::Item { key: Key::Text(key), needs }, false) => self.take_item(id, find(key), needs),
            (Need::Entry { key: Key::Text(key), needs }, false) => {
                find(key).map_or(Some(()), |index| self.take_item(id, Some(index), needs))
            }
            (Need::Slice { start, stop, needs }, true) => {
                let length = slots.len() as i64;
                let within = |bound: i64| (if bound < 0 { bound + length } else { bound }).clamp(0, length) as usize;
                let mut indexes = start.map_or(0, within)..stop.map_or(slots.len(), within);
                indexes.try_for_each(|index| self.take_item(id, Some(index), needs))
            }
            // It is needed whole, or the statement will raise, and the error is explained from the real object.
            _ => self.take_whole(id),
        }
    }

    /// A missing item raises an error, which is explained from the container's keys or length.
    fn take_item(&mut self, id: ObjectId, index: Option<usize>, needs: &[Need]) -> Option<()> {
        let Some(index) = index else { return self.take_slots(id, &[]) };
        self.read_slots.push((id, index as u32));
        self.meet(self.graph.items(id)[index].value, needs)
    }

    fn take_slots(&mut self, id: ObjectId, needs: &[Need]) -> Option<()> {
        if !self.raise(id, Depth::AllSlots) && needs.is_empty() {
            return Some(());
        }
        self.graph.items(id).iter().try_for_each(|slot| self.meet(slot.value, needs))
    }

    /// The probe can have a library's module or class only from an import, or a builtin, that it found to be safe.
    fn is_import(&self, id: ObjectId) -> bool {
        matches!(self.graph.kind(id), Kind::Module | Kind::Class)
            && self.graph.is_leaf(id)
            && self.mirror.is_current(id)
    }

    fn take_whole(&mut self, root: ObjectId) -> Option<()> {
        let graph = self.graph;
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let is_standard_value =
                graph.class(id).is_some_and(|class| self.is_import(class) && is_listed(graph, class));
            if self.is_import(id) {
                continue;
            } else if !is_standard_value && !is_data(self.document, id) {
                return None;
            }
            if self.raise(id, Depth::Whole) {
                graph.for_each_held(id, |held| pending.push(held));
            }
        }
        Some(())
    }
}

/// Whether size is a reason to build only what statements reach. A file's code may do anything once it may run, so a
/// file that has some is then built whole.
pub(super) fn is_large_and_without_code(document: &Document) -> bool {
    let graph = &document.graph;
    let is_large = graph.object_count() >= MANY_OBJECTS || graph.source().len() >= MANY_BYTES;
    is_large && !has_code(document)
}
