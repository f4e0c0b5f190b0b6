//! Search and the fuzzy jump: what is sought, what was found, and the jobs that look for it.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::choice::Choice;
use super::dialogs::picker::PickerRow;
use super::job::{Busy, Job};
use super::model::Model;
use crate::analysis::search::{Candidate, Matches, Query, SearchIndex, closest_paths};
use crate::graph::{Graph, Path, Progress};

const PREVIEW_WIDTH: usize = 60;

#[derive(Default)]
pub struct Search {
    /// The patterns that were searched for, oldest first.
    pub history: Vec<String>,
    query: Option<Query>,
    /// The revision of the graph that `index` and `matches` are of.
    revision: u64,
    index: SharedIndex,
    matches: Option<Matches>,
    indexing: Option<Job<()>>,
    matching: Option<Matching>,
    jumping: Option<Job<Vec<PickerRow>>>,
    /// The jump picker still shows the rows of an earlier query.
    is_jump_stale: bool,
}

struct Matching {
    job: Job<Matches>,
    /// How many matches the selection is to move by once they are known.
    then_move_by: isize,
}

/// Whichever job needs the index first builds it, while the others wait for the lock.
#[derive(Clone, Default)]
struct SharedIndex(Arc<Mutex<Option<Arc<SearchIndex>>>>);

impl SharedIndex {
    /// None if the job is cancelled.
    fn get_or_build(&self, graph: &Graph, progress: &Progress) -> Option<Arc<SearchIndex>> {
        let mut index = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if index.is_none() {
            *index = SearchIndex::new(graph, progress).map(Arc::new);
        }
        index.clone()
    }

    fn is_unbegun(&self) -> bool {
        self.0.try_lock().is_ok_and(|index| index.is_none())
    }
}

impl Search {
    /// Drops what was found in an earlier revision of the graph.
    fn catch_up(&mut self, model: &Model) {
        if self.revision != model.stamp().revision {
            self.revision = model.stamp().revision;
            self.index = SharedIndex::default();
            self.matches = None;
        }
    }

    /// Indexes the graph while the user is still looking or typing.
    pub fn start_indexing(&mut self, model: &Model) {
        self.catch_up(model);
        if self.index.is_unbegun() {
            let index = self.index.clone();
            self.indexing = Some(model.read(move |graph, _, progress, _| {
                if let Some(index) = index.get_or_build(graph, progress) {
                    index.summarize(graph, progress);
                }
            }));
        }
    }

    pub fn query(&self) -> Option<&Query> {
        self.query.as_ref()
    }

    pub fn set_query(&mut self, query: Query) {
        if self.query.as_ref() != Some(&query) {
            self.matches = None;
        }
        self.query = Some(query);
    }

    /// An object's number means nothing in another reading of the file, so a search for one ends there.
    pub fn forget_objects(&mut self) {
        self.query.take_if(|query| matches!(query, Query::Object(_)));
    }

    /// The matches of the query, if they are known for the graph as it is.
    pub fn matches(&self, model: &Model) -> Option<&Matches> {
        self.matches.as_ref().filter(|_| self.revision == model.stamp().revision)
    }

    /// Looks for the query's matches. `collect_matches` hands `then_move_by` back when they are known.
    pub fn start_matching(&mut self, model: &Model, then_move_by: isize) {
        self.catch_up(model);
        let Some(query) = self.query.clone() else { return };
        let index = self.index.clone();
        let job = model.read(move |graph, referrers, progress, report| {
            if let Some(index) = index.get_or_build(graph, progress)
                && let Some(matches) = Matches::find(graph, referrers, &index, &query, progress)
            {
                report(matches);
            }
        });
        self.matching = Some(Matching { job, then_move_by });
    }

    pub fn collect_matches(&mut self, patience: Duration) -> Option<isize> {
        let Matching { job, then_move_by } = self.matching.as_mut()?;
        let then_move_by = *then_move_by;
        let found = job.take_within(patience);
        if found.is_some() || job.is_over() {
            self.matching = None;
        }
        self.matches = Some(found?);
        Some(then_move_by)
    }

    pub fn matching(&self) -> Option<Busy> {
        self.matching.as_ref().map(|matching| matching.job.busy("Searching"))
    }

    pub fn cancel_matching(&mut self) {
        self.matching = None;
    }

    /// Looks for the paths that are closest to `query`, in place of those of an earlier one.
    pub fn start_jumps(&mut self, model: &Model, query: String) {
        self.catch_up(model);
        let index = self.index.clone();
        self.is_jump_stale = true;
        self.jumping = Some(model.read(move |graph, referrers, progress, report| {
            let row = |path: &Path, label: &str| PickerRow {
                label: label.to_owned(),
                detail: path.value(graph).map(|value| graph.preview(value, PREVIEW_WIDTH)).unwrap_or_default(),
                choice: Choice::Jump(path.clone()),
            };
            // A whole path goes just there, even if it is not the one by which its object is listed.
            let exact = graph.resolve(query.trim()).ok();
            let rows = |best: &[Candidate]| {
                let first = exact.iter().map(|path| row(path, query.trim()));
                let others = best.iter().filter(|found| Some(&found.path) != exact.as_ref());
                first.chain(others.map(|found| row(&found.path, &found.text))).collect()
            };
            if exact.is_some() {
                report(rows(&[]));
            }
            if let Some(index) = index.get_or_build(graph, progress) {
                closest_paths(graph, referrers, &index, &query, progress, |best| report(rows(best)));
            }
        }));
    }

    /// The best paths so far, if they have changed.
    pub fn collect_jumps(&mut self) -> Option<Vec<PickerRow>> {
        let found = self.jumping.as_mut().and_then(Job::take);
        self.jumping.take_if(|job| job.is_over());
        self.is_jump_stale &= found.is_none() && self.jumping.is_some();
        found
    }

    pub fn jumping(&self) -> Option<Busy> {
        self.jumping.as_ref().map(|job| job.busy("searching"))
    }

    pub fn is_jump_stale(&self) -> bool {
        self.is_jump_stale
    }

    pub fn cancel_jumps(&mut self) {
        self.jumping = None;
    }
}
