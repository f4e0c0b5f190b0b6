//! Brings Python up to date with the graph: wholly, or as far as the next statement can reach.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::command::Refusal;
use super::conversation::Purpose;
use super::moments::named_by;
use super::queue::Preparation;
use super::reach::Delivery;
use super::source::InputSource;
use super::state::Workspace;
use crate::graph::{Edit, Kind, ObjectId, Progress};
use crate::probe::messages::{Reach, Request, Setup};
use crate::probe::records::Record;

const OBJECTS_IN_A_MESSAGE: usize = 4096;

impl Workspace {
    /// Whether typed statements may run on a part of the graph. Once Python has it all, it keeps it all.
    pub(super) fn may_build_in_part(&self, source: &str) -> bool {
        let graph = self.graph();
        let has_program = self.is_live() || self.script.is_some() || graph.innermost_frame().is_some();
        let has_modules = !graph.items(ObjectId::NAMES).is_empty();
        let names_a_call = named_by(source, graph).iter().any(|&(_, id)| graph.kind(id) == Kind::Frame);
        (self.consent.is_some() || self.is_worth_building_in_part)
            && !has_program
            && !has_modules
            && !names_a_call
            && self.options.watched.is_empty()
            && self.python.as_ref().is_none_or(|python| python.stage().holds_only_data())
            && self.queue.preparation() != Preparation::NeedsEverything
    }

    /// Makes the next request for typed statements that may run on a part of the graph.
    pub(super) fn proceed_in_part(&mut self, source: String) -> Result<(), Refusal> {
        self.ready_python()?;
        if self.queue.preparation() == Preparation::PartIsSent {
            self.ask_to_run(source);
        } else {
            let unrun_sources = self.consent.as_ref().map(|consent| consent.sources.clone()).unwrap_or_default();
            self.ask(Purpose::FindReach, Request::Reach { source, unrun_sources });
        }
        Ok(())
    }

    pub(super) fn send_reach(&mut self, reach: Option<Reach>) {
        let Some(python) = &mut self.python else { return };
        match reach.and_then(|reach| Delivery::of_reach(&self.timeline.document, &mut python.mirror, &reach)) {
            Some(delivery) => {
                self.queue.prepare(Preparation::PartIsSent);
                self.deliver(delivery, None);
            }
            None => self.queue.prepare(Preparation::NeedsEverything),
        }
    }

    pub(super) fn send_graph(&mut self) {
        let holds_only_data = self.python.as_ref().is_some_and(|python| python.stage().holds_only_data());
        let setup = holds_only_data.then(|| self.setup());
        let Some(python) = &mut self.python else { return };
        let delivery = Delivery::of_everything(&self.timeline.document, &mut python.mirror, holds_only_data);
        self.deliver(delivery, setup);
    }

    /// The messages are written on the probe's own thread, while Python reads the earlier ones.
    fn deliver(&mut self, delivery: Delivery, setup: Option<Setup>) {
        let document = self.document().clone();
        let Some(python) = &mut self.python else { return };
        let Delivery { mut containers, records, some_names } = delivery;
        let runs_code = setup.as_ref().is_some_and(|setup| !setup.code.is_empty() || !setup.definitions.is_empty());
        let (next_id, total) = (document.graph.object_count(), containers.unwritten() + records.len());
        let sent = Arc::new(Progress::default());
        let purpose = Purpose::Build { sent: sent.clone(), is_whole: some_names.is_none() };
        let mut records = records.into_iter();
        let objects = std::iter::from_fn(move || {
            sent.set(total - containers.unwritten() - records.len(), total);
            if sent.is_cancelled() {
                return None;
            }
            containers.next_request(&document.graph, OBJECTS_IN_A_MESSAGE).or_else(|| {
                let ids = records.by_ref().take(OBJECTS_IN_A_MESSAGE);
                let objects: Vec<Record> = ids.map(|id| Record::of(&document.graph, id)).collect();
                (!objects.is_empty()).then_some(Request::Load { objects })
            })
        });
        let names = some_names.map(|names| Request::Load { objects: vec![names] });
        python.ask(purpose, objects.chain(names).chain([Request::Apply { setup }]), next_id, runs_code);
    }

    fn setup(&self) -> Setup {
        let (document, graph) = (self.document(), self.graph());
        let to_names = self.steps().iter().flat_map(|step| &step.patch.changes).filter(|c| c.object == ObjectId::NAMES);
        let once_bound = to_names.flat_map(|change| match &change.edit {
            Edit::Splice { removed, inserted, .. } => [&removed[..], inserted].concat(),
            _ => Vec::new(),
        });
        let slots = graph.attrs(ObjectId::NAMES).iter().copied().chain(once_bound);
        let known_names: BTreeSet<String> = slots.map(|slot| graph.text_lossy(slot.key).into_owned()).collect();
        let file = self.source.path().filter(|_| matches!(self.source, InputSource::File(_)));
        let folder = file.and_then(|path| Some(std::path::absolute(path).ok()?.parent()?.display().to_string()));
        Setup {
            code: document.code.clone(),
            definitions: document.definitions.clone(),
            known_names: known_names.into_iter().collect(),
            folder: folder.unwrap_or_default(),
            own_packages: self.options.own_packages.clone(),
        }
    }
}
