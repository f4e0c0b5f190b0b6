//! The keys that search and jump, and moving the selection to what they find.

use std::time::Duration;

use super::state::App;
use crate::analysis::search::{Pattern, Query};
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker};
use crate::tui::job::PATIENCE;
use crate::tui::keys::Action;
use crate::tui::text;

const DETAIL_WIDTH: usize = 60;

impl App {
    /// An empty pattern repeats the last one.
    pub(super) fn search_for(&mut self, text: String) {
        let Some(text) = Some(text).filter(|text| !text.is_empty()).or_else(|| self.search.history.last().cloned())
        else {
            return;
        };
        self.search.history.retain(|earlier| *earlier != text);
        self.search.history.push(text.clone());
        match Pattern::new(&text) {
            Ok(pattern) => self.find(Query::Text(pattern), 1),
            Err(reason) => {
                self.complain(format!("Not a regular expression: {reason}. A backslash makes [ ( . * literal."))
            }
        }
    }

    pub(super) fn find_same_key(&mut self, by: isize) {
        let graph = self.workspace().graph();
        match self.panes.objects.viewer.cursor().last().and_then(|node| node.key(graph)).filter(|key| key.has_text()) {
            Some(key) => self.find(Query::Key(graph.text(key).to_vec()), by),
            None => self.warn("This row has no key."),
        }
    }

    pub(super) fn find_same_object(&mut self, by: isize) {
        match self.panes.objects.viewer.cursor().last().and_then(|node| node.value.as_object()) {
            Some(id) => self.find(Query::Object(id), by),
            None => self.warn("A plain value has no identity."),
        }
    }

    fn find(&mut self, query: Query, by: isize) {
        self.search.set_query(query);
        self.next_match(by);
    }

    pub(super) fn next_match(&mut self, by: isize) {
        let Some(query) = self.search.query().cloned() else {
            return self.tell(format!(
                "Nothing has been searched for yet: {} starts.",
                self.preferences.keymap.label(Action::Search)
            ));
        };
        let Some(matches) = self.search.matches(&self.model) else {
            self.search.start_matching(&self.model, by);
            return self.collect_matches(PATIENCE);
        };
        let sought = match &query {
            Query::Text(pattern) => format!("/{}", text::fit(pattern.as_str(), DETAIL_WIDTH)),
            Query::Key(key) => format!("key {}", text::fit(&String::from_utf8_lossy(key), DETAIL_WIDTH)),
            Query::Object(id) => self.workspace().graph().title(*id),
        };
        self.panes.objects.highlight = if let Query::Text(pattern) = query { Some(pattern) } else { None };
        let count = matches.count() as isize;
        if count == 0 {
            return self.warn(format!("No match for {sought}"));
        }
        let wanted = match matches.locate(&self.panes.objects.viewer.cursor().path()) {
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
        self.search.start_indexing(&self.model);
        self.dialog = Some(Dialog::Picker(Picker::new("Jump to a path", Listing::Paths, Vec::new())));
        self.find_jumps();
    }

    pub(super) fn collect_matches(&mut self, patience: Duration) {
        if let Some(by) = self.search.collect_matches(patience) {
            self.next_match(by);
        }
    }

    /// Starts again with the picker's query, if it is the jump picker.
    pub(super) fn find_jumps(&mut self) {
        if let Some(Dialog::Picker(Picker { listing: Listing::Paths, input, .. })) = &self.dialog {
            self.search.start_jumps(&self.model, input.value().to_owned());
        }
    }

    pub(super) fn collect_jumps(&mut self) {
        if let (Some(rows), Some(Dialog::Picker(picker))) = (self.search.collect_jumps(), &mut self.dialog) {
            picker.set_entries(rows);
        }
    }
}
