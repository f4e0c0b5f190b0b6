//! Histories of made-up recordings.

mod holders;
mod writes;

use std::sync::Arc;

use super::History;
use crate::analysis::referrers::Referrers;
use crate::graph::{
    Detail, Graph, Kind, Moment, ObjectId, Origin, Part, Patch, Progress, Scope, Slot, StackFrame, Step, Tag, Value,
};

/// Records one step as the probe would: each call of `line` makes a moment.
#[derive(Default)]
pub struct Recording {
    pub graph: Graph,
    pub moments: Vec<Moment>,
    patch: Patch,
}

impl Recording {
    pub fn int(&mut self, number: i64) -> Value {
        self.graph.add_text(Tag::Int, number.to_string().as_bytes())
    }

    pub fn list(&mut self, values: &[Value]) -> ObjectId {
        let id = self.graph.add_object(Kind::List);
        self.graph.set_slots(id, Part::Items, &values.iter().copied().map(Slot::element).collect::<Vec<_>>());
        self.patch.created.push(id);
        id
    }

    /// Begins a call, which is bound among the names while it runs.
    pub fn call(&mut self, function: &str) -> ObjectId {
        let frame = self.graph.add_object(Kind::Frame);
        self.graph.set_detail(frame, Some(Detail { name: function.to_owned(), ..Detail::default() }));
        self.patch.created.push(frame);
        self.set(ObjectId::NAMES, &format!("in_{function}"), Some(frame.into()));
        frame
    }

    fn replace(&mut self, id: ObjectId, part: Part, slots: &[Slot]) -> &mut Recording {
        let mut patch = Patch::default();
        patch.replace_slots(&self.graph, id, part, slots);
        self.graph.apply(&patch);
        if !self.patch.is_created(id) {
            self.patch.changes.extend(patch.changes);
        }
        self
    }

    /// Sets an attribute, or with None deletes it.
    pub fn set(&mut self, id: ObjectId, name: &str, value: Option<Value>) -> &mut Recording {
        let mut slots = self.graph.attrs(id).to_vec();
        let index = self.graph.attr_index(id, name.as_bytes());
        let key = self.graph.add_str(name);
        let place = index.map_or(slots.len()..slots.len(), |index| index..index + 1);
        slots.splice(place, value.map(|value| Slot { key, value }));
        self.replace(id, Part::Attrs, &slots)
    }

    pub fn bind(&mut self, name: &str, id: ObjectId) -> &mut Recording {
        self.set(ObjectId::NAMES, name, Some(id.into()))
    }

    pub fn edit(&mut self, list: ObjectId, edit: impl FnOnce(&mut Vec<Value>)) -> &mut Recording {
        let mut values: Vec<Value> = self.graph.items(list).iter().map(|slot| slot.value).collect();
        edit(&mut values);
        self.replace(list, Part::Items, &values.into_iter().map(Slot::element).collect::<Vec<_>>())
    }

    pub fn append(&mut self, list: ObjectId, number: i64) -> &mut Recording {
        let value = self.int(number);
        self.edit(list, |values| values.push(value))
    }

    /// Ends a moment, and charges it to this line of `app.py`.
    pub fn line(&mut self, line: usize) -> &mut Moment {
        let source = format!("statement {line}");
        let frame = StackFrame { file: "app.py".into(), line, function: "main".into(), source, scope: Scope::Own };
        let patch = std::mem::take(&mut self.patch);
        self.moments.push(Moment { patch, stack: vec![Arc::new(frame)], exact: true, ..Moment::default() });
        self.moments.last_mut().unwrap()
    }

    pub fn step(&self) -> Step {
        let patches = || self.moments.iter().map(|moment| &moment.patch);
        let created: Vec<ObjectId> = patches().flat_map(|patch| &patch.created).copied().collect();
        let changes = patches().flat_map(|patch| &patch.changes).filter(|change| !created.contains(&change.object));
        Step {
            source: "main()".to_owned(),
            origin: Origin::Script { statement: 0, line: 1, resumed: false, whole: None },
            patch: Patch { changes: changes.cloned().collect(), created },
            moments: self.moments.clone(),
            ended_calls: self.graph.ended_calls().to_vec(),
            ..Step::default()
        }
    }

    pub fn history(&self, path: &str) -> Result<History, super::HistoryError> {
        History::of(&self.graph, &Referrers::new(&self.graph), &[self.step()], path, &Progress::default())
    }
}
