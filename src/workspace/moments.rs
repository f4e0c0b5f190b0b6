//! Takes in what the recorder saw inside a step.

use rustc_hash::FxHashSet;

use super::pending_moments::PendingMoment;
use super::state::Workspace;
use crate::graph::{Change, Edit, Graph, Moment, ObjectId, Patch};
use crate::probe::intake::FaultyRecord;
use crate::probe::messages::EndedCall;

#[derive(Debug, thiserror::Error)]
pub(super) enum FaultyReport {
    #[error(transparent)]
    Record(#[from] FaultyRecord),
    #[error("the probe sent faulty evidence: {0}")]
    Evidence(#[from] serde_json::Error),
    #[error("the probe sent a stack with a frame that it had not described")]
    Stack,
    #[error("the probe's answer does not fit the request")]
    Unfitting,
}

impl Workspace {
    /// Applies each moment in turn, and has it explained while the graph stands as it left it.
    /// On a fault, the graph is put back as it was.
    pub(super) fn apply_moments(&mut self, pending: Vec<PendingMoment>) -> Result<Vec<Moment>, FaultyReport> {
        let mut moments: Vec<Moment> = Vec::with_capacity(pending.len());
        for arrived in pending {
            match self.apply_moment(arrived) {
                Ok(moment) => moments.push(moment),
                Err(fault) => {
                    self.take_back(&moments);
                    return Err(fault);
                }
            }
        }
        Ok(moments)
    }

    fn take_back(&mut self, moments: &[Moment]) {
        for moment in moments.iter().rev() {
            self.timeline.apply(&moment.patch.inverse());
        }
    }

    fn apply_moment(&mut self, PendingMoment { records, mut report }: PendingMoment) -> Result<Moment, FaultyReport> {
        let evidence = serde_json::from_str(report.evidence.get())?;
        let patch = self.absorb(records)?;
        let frames = self.python.as_mut().map(|python| &mut python.frames).ok_or(FaultyReport::Stack)?;
        let moment = frames.moment(patch, &mut report).ok_or(FaultyReport::Stack)?;
        self.timeline.apply(&moment.patch);
        self.explainer.see_moment(&self.timeline.document.graph, self.timeline.referrers(), &moment, evidence);
        Ok(moment)
    }

    /// For moments that belong to no step, since the graph has been moved away from where they happened. Their new
    /// objects keep their numbers, and whatever they touch is sent to the probe again.
    pub(super) fn discard_moments(&mut self, pending: Vec<PendingMoment>) -> Result<(), FaultyReport> {
        let mut touched = FxHashSet::default();
        for PendingMoment { mut records, mut report } in pending {
            touched.extend(records.iter().map(|record| ObjectId(record.id)));
            let first_new = self.graph().object_count();
            records.retain(|record| record.id as usize >= first_new);
            let patch = self.absorb(records)?;
            let frames = self.python.as_mut().map(|python| &mut python.frames).ok_or(FaultyReport::Stack)?;
            frames.moment(patch, &mut report).ok_or(FaultyReport::Stack)?;
        }
        if let Some(python) = &mut self.python {
            for id in touched {
                python.mirror.distrust(id);
            }
        }
        Ok(())
    }

    /// Notes on each ended call what is not certain about it, as a part of the step's last moment.
    pub(super) fn note_ended_calls(&mut self, ended: &[EndedCall], moments: &mut [Moment]) -> Vec<ObjectId> {
        let graph = self.graph();
        let known = || ended.iter().filter(|call| (call.id as usize) < graph.object_count());
        let caveat = |call: &EndedCall| {
            let object = ObjectId(call.id);
            let old = Box::new(graph.detail(object)?.clone());
            let mut new = old.clone();
            new.facts = vec![("state".to_owned(), call.caveat.clone())];
            Some(Change { object, edit: Edit::Detail { old: Some(old), new: Some(new) } })
        };
        let changes = known().filter(|call| !call.caveat.is_empty()).filter_map(caveat).collect();
        let frames = known().map(|call| ObjectId(call.id)).collect();
        if let Some(last) = moments.last_mut() {
            let patch = Patch { created: Vec::new(), changes };
            self.timeline.apply(&patch);
            last.patch.changes.extend(patch.changes);
        }
        frames
    }
}

/// The objects that a typed statement names although Python may have freed them: `_`, and ended calls.
pub(super) fn named_by(source: &str, graph: &Graph) -> Vec<(String, ObjectId)> {
    let is_named = |name: &str| source.split(|c: char| c != '_' && !c.is_alphanumeric()).any(|word| word == name);
    let calls = graph.ended_calls().iter().map(|&frame| (format!("in_{}", graph.name(frame)), frame));
    let result = graph.result().as_object().map(|result| ("_".to_owned(), result));
    calls.chain(result).filter(|(name, _)| is_named(name) && graph.attr(ObjectId::NAMES, name).is_none()).collect()
}
