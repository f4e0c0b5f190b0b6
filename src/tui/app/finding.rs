//! Searching and the fuzzy jump, both on other threads.

use std::sync::{Arc, Mutex, PoisonError};

use super::state::{App, Done};
use crate::analysis::search::{Candidate, Matches, Pattern, Query, SearchIndex, closest_paths};
use crate::graph::{Graph, Path, Progress};
use crate::tui::choice::Choice;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Entry, Listing, Picker};
use crate::tui::job::Job;
use crate::tui::keys::Action;
use crate::tui::text;

const DETAIL_WIDTH: usize = 60;

fn indexed(cell: &Mutex<Option<Arc<SearchIndex>>>, graph: &Graph, progress: &Progress) -> Option<Arc<SearchIndex>> {
    let mut index = cell.lock().unwrap_or_else(PoisonError::into_inner);
    if index.is_none() {
        *index = SearchIndex::new(graph, progress).map(Arc::new);
    }
    index.clone()
}

impl App {
    /// Indexes the graph while the user is still looking or typing.
    pub(super) fn prepare_search(&mut self) {
        if self.search.index.try_lock().is_ok_and(|index| index.is_none()) {
            let (document, cell) = (self.workspace.document().clone(), self.search.index.clone());
            self.search.indexing.take().into_iter().for_each(Job::stop);
            self.search.indexing =
                Some(Job::start(&self.setup.waker, move |progress, _| drop(indexed(&cell, &document.graph, progress))));
        }
    }

    /// An empty pattern repeats the last one.
    pub(super) fn search_for(&mut self, text: String) {
        let Some(text) = Some(text).filter(|text| !text.is_empty()).or_else(|| self.searches.last().cloned()) else {
            return;
        };
        self.searches.retain(|earlier| *earlier != text);
        self.searches.push(text.clone());
        match Pattern::new(&text) {
            Ok(pattern) => self.find(Query::Text(pattern), 1),
            Err(reason) => {
                self.complain(format!("Not a regular expression: {reason}. A backslash makes [ ( . * literal."))
            }
        }
    }

    pub(super) fn find_same_key(&mut self, by: isize) {
        let graph = self.workspace.graph();
        match self.viewer.cursor().last().and_then(|node| node.key(graph)).filter(|key| key.has_text()) {
            Some(key) => self.find(Query::Key(graph.text(key).to_vec()), by),
            None => self.warn("This row has no key."),
        }
    }

    pub(super) fn find_same_object(&mut self, by: isize) {
        match self.viewer.cursor().last().and_then(|node| node.value.as_object()) {
            Some(id) => self.find(Query::Object(id), by),
            None => self.warn("A plain value has no identity."),
        }
    }

    fn find(&mut self, query: Query, by: isize) {
        self.search.matches.take_if(|_| self.search.query.as_ref() != Some(&query));
        self.search.query = Some(query);
        self.next_match(by);
    }

    pub(super) fn next_match(&mut self, by: isize) {
        let Some(query) = self.search.query.clone() else {
            return self.tell(format!(
                "Nothing has been searched for yet: {} starts.",
                self.setup.keymap.label(Action::Search)
            ));
        };
        let Some(matches) = &self.search.matches else {
            let (document, referrers) = (self.workspace.document().clone(), self.workspace.referrers().clone());
            let cell = self.search.index.clone();
            return self.start_task("Searching", move |progress| {
                let index = indexed(&cell, &document.graph, progress)?;
                Some(Done::Searched(Matches::find(&document.graph, &referrers, &index, &query, progress)?, by))
            });
        };
        let sought = match &query {
            Query::Text(pattern) => format!("/{}", text::fit(pattern.as_str(), DETAIL_WIDTH)),
            Query::Key(key) => format!("key {}", text::fit(&String::from_utf8_lossy(key), DETAIL_WIDTH)),
            Query::Object(id) => self.workspace.graph().title(*id),
        };
        self.search.pattern = if let Query::Text(pattern) = query { Some(pattern) } else { None };
        let count = matches.count() as isize;
        if count == 0 {
            return self.warn(format!("No match for {sought}"));
        }
        let wanted = match matches.locate(&self.viewer.cursor().path()) {
            Err(next) if by > 0 => next as isize + by - 1,
            Ok(at) | Err(at) => at as isize + by,
        };
        let number = wanted.rem_euclid(count);
        self.jump(&matches.path(number as usize));
        self.tell(format!(
            "{sought}   match {} of {count}{}",
            number + 1,
            if number == wanted { "" } else { ", wrapped round" }
        ));
    }

    pub(super) fn offer_jumps(&mut self) {
        self.prepare_search();
        self.dialog = Some(Dialog::Picker(Picker::new("Jump to a path", Listing::Paths, Vec::new())));
        self.find_jumps();
    }

    /// Starts again with the picker's query, if it is the jump picker.
    pub(super) fn find_jumps(&mut self) {
        let Some(Dialog::Picker(Picker { listing: Listing::Paths, input, .. })) = &self.dialog else { return };
        let (document, referrers) = (self.workspace.document().clone(), self.workspace.referrers().clone());
        let (query, cell) = (input.value().to_owned(), self.search.index.clone());
        self.search.is_jump_stale = true;
        self.search.jumping = Some(Job::start(&self.setup.waker, move |progress, report| {
            let graph = &document.graph;
            let entry = |path: &Path, label: &str| Entry {
                label: label.to_owned(),
                detail: path.value(graph).map(|value| graph.preview(value, DETAIL_WIDTH)).unwrap_or_default(),
                choice: Choice::Jump(path.clone()),
            };
            // A whole path goes just there, even if it is not the one by which its object is listed.
            let exact = graph.resolve(query.trim()).ok();
            let entries = |best: &[Candidate]| {
                let others = best.iter().filter(|found| Some(&found.path) != exact.as_ref());
                exact
                    .iter()
                    .map(|path| entry(path, query.trim()))
                    .chain(others.map(|found| entry(&found.path, &found.text)))
                    .collect()
            };
            if exact.is_some() {
                report(entries(&[]));
            }
            if let Some(index) = indexed(&cell, graph, progress) {
                closest_paths(graph, &referrers, &index, &query, progress, |best| report(entries(best)));
            }
        }));
    }

    pub(super) fn collect_jumps(&mut self) {
        let found = self.search.jumping.as_mut().and_then(Job::take);
        self.search.jumping.take_if(|job| job.is_over());
        self.search.is_jump_stale &= found.is_none() && self.search.jumping.is_some();
        if let (Some(entries), Some(Dialog::Picker(picker))) = (found, &mut self.dialog) {
            picker.set_entries(entries);
        }
    }
}
