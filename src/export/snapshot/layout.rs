//! Decides where each object of a snapshot is written: inside a holder, or in the flat table.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Edit, Graph, ObjectId, Slot, Step, Value};
use crate::load::bare_name;

/// Objects inside one another, each up to three levels of JSON. Readers that recurse stop at about 128.
const NESTED_OBJECTS: u8 = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    Nowhere,
    Table,
    /// In the first slot of this holder that is not marked as a reference.
    Inside(ObjectId),
}

pub struct Layout<'g> {
    graph: &'g Graph,
    pub homes: Vec<Home>,
    /// Whether something refers to the object by its `$id`.
    pub is_referred: Vec<bool>,
    /// Classes that their name describes in full.
    pub class_names: FxHashMap<ObjectId, String>,
    taken_names: FxHashSet<String>,
    placed: VecDeque<(ObjectId, u8)>,
    referred: VecDeque<ObjectId>,
}

impl<'g> Layout<'g> {
    pub fn of(graph: &'g Graph, steps: &[Step]) -> Layout<'g> {
        let (homes, is_referred) = (vec![Home::Nowhere; graph.object_count()], vec![false; graph.object_count()]);
        let mut layout = Layout {
            graph,
            homes,
            is_referred,
            class_names: FxHashMap::default(),
            taken_names: FxHashSet::default(),
            placed: VecDeque::new(),
            referred: VecDeque::new(),
        };
        layout.homes[ObjectId::NAMES.index()] = Home::Inside(ObjectId::NAMES);
        layout.placed.push_back((ObjectId::NAMES, 0));
        layout.place_all();
        if let Some(result) = graph.result().as_object() {
            layout.refer(result);
        }
        for step in steps {
            layout.refer_from(step);
        }
        layout.place_all();
        // A class that is also held as a value is written in full, and then its instances must refer to that.
        for (class, _) in layout.class_names.extract_if(|class, _| layout.homes[class.index()] != Home::Nowhere) {
            layout.is_referred[class.index()] = true;
        }
        layout
    }

    fn refer(&mut self, id: ObjectId) {
        if !std::mem::replace(&mut self.is_referred[id.index()], true) {
            self.referred.push_back(id);
        }
    }

    fn refer_to_class(&mut self, class: ObjectId) {
        if self.is_referred[class.index()] || self.class_names.contains_key(&class) {
            return;
        }
        match bare_name(self.graph, class).filter(|name| self.taken_names.insert(name.clone())) {
            Some(name) => self.class_names.extend([(class, name)]),
            None => self.refer(class),
        }
    }

    fn refer_from(&mut self, step: &Step) {
        let patches = || [&step.patch].into_iter().chain(step.moments.iter().map(|moment| &moment.patch));
        let created = patches().flat_map(|patch| &patch.created);
        let found = step.moments.iter().flat_map(|moment| &moment.found);
        for id in created.chain(found).chain(&step.ended_calls).copied().chain(step.result.and_then(Value::as_object)) {
            self.refer(id);
        }
        for change in patches().flat_map(|patch| &patch.changes) {
            self.refer(change.object);
            match &change.edit {
                Edit::Splice { removed, inserted, .. } => {
                    for id in removed.iter().chain(inserted).flat_map(Slot::objects) {
                        self.refer(id);
                    }
                }
                Edit::Class { old, new } => {
                    for &class in old.iter().chain(new) {
                        self.refer_to_class(class);
                    }
                }
                Edit::Detail { .. } => {}
            }
        }
    }

    /// Breadth first, so that each object is as near the top as it can be.
    fn place_all(&mut self) {
        loop {
            while let Some((id, depth)) = self.placed.pop_front() {
                self.place_contents(id, depth);
            }
            let Some(id) = self.referred.pop_front() else { return };
            if self.homes[id.index()] == Home::Nowhere {
                self.homes[id.index()] = Home::Table;
                self.placed.push_back((id, 1));
            }
        }
    }

    fn place_contents(&mut self, holder: ObjectId, depth: u8) {
        let graph = self.graph;
        let slots = graph.items(holder).iter().chain(graph.attrs(holder)).chain(graph.overridden(holder));
        for value in slots.flat_map(|slot| [slot.key, slot.value]) {
            let Some(id) = value.as_object() else { continue };
            // Code goes in the table, so that the names show the data.
            let belongs = !value.is_reference() && (!graph.kind(id).is_code() || graph.kind(holder).is_code());
            if belongs && depth < NESTED_OBJECTS && self.homes[id.index()] == Home::Nowhere {
                self.homes[id.index()] = Home::Inside(holder);
                self.placed.push_back((id, depth + 1));
            } else {
                self.refer(id);
            }
        }
        if let Some(class) = graph.class(holder) {
            self.refer_to_class(class);
        }
    }
}
