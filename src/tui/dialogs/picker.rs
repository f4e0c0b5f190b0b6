//! A list narrowed by typing.

use std::cmp::Reverse;

use crossterm::event::{Event, KeyCode};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::puzzle_terms;
use super::word_search::{self, Searchable};
use crate::analysis::search::Fuzzy;
use crate::tui::choice::Choice;
use crate::tui::keys::Key;

const PAGE: usize = 10;

#[derive(Clone, Debug)]
pub struct PickerRow {
    pub label: String,
    pub detail: String,
    pub choice: Choice,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Fixed,
    /// The entries are the answer to the query, and come from another thread.
    Paths,
    Gallery,
}

pub struct Picker {
    pub title: String,
    pub listing: Listing,
    pub input: Input,
    pub selected: usize,
    /// When the entries are members: the statement, before and after a member that is typed out instead.
    pub around_typed: Option<(String, String)>,
    entries: Vec<PickerRow>,
    /// The words of each entry, if they are puzzles.
    words: Vec<Searchable>,
    /// The entries that match, best first.
    shown: Vec<usize>,
}

impl Picker {
    pub fn new(title: impl Into<String>, listing: Listing, entries: Vec<PickerRow>) -> Picker {
        let shown = (0..entries.len()).collect();
        let words_of = |entry: &PickerRow| match &entry.choice {
            Choice::Puzzle(puzzle) => Some(puzzle_terms::searchable(puzzle)),
            _ => None,
        };
        let words = entries.iter().filter_map(words_of).collect();
        Picker {
            title: title.into(),
            listing,
            input: Input::default(),
            selected: 0,
            around_typed: None,
            entries,
            words,
            shown,
        }
    }

    pub fn shown(&self) -> impl ExactSizeIterator<Item = &PickerRow> + Clone {
        self.shown.iter().map(|&index| &self.entries[index])
    }

    /// How many entries there are whatever is typed, if that is known.
    pub fn fixed_count(&self) -> Option<usize> {
        (self.listing != Listing::Paths).then_some(self.entries.len())
    }

    pub fn chosen(&self) -> Option<&PickerRow> {
        self.shown().nth(self.selected)
    }

    /// What Enter does. A whole call such as `add('fig')`, or a name that is not listed, is run as it is typed.
    pub fn choice(&self) -> Option<Choice> {
        let typed = self.input.value().trim();
        match &self.around_typed {
            Some((before, after)) if !typed.is_empty() && (typed.ends_with(')') || self.shown.is_empty()) => {
                Some(Choice::Run(format!("{before}{typed}{after}")))
            }
            _ => self.chosen().map(|entry| entry.choice.clone()),
        }
    }

    pub fn set_entries(&mut self, entries: Vec<PickerRow>) {
        self.shown = (0..entries.len()).collect();
        self.entries = entries;
        self.move_by(0);
    }

    pub fn move_by(&mut self, rows: isize) {
        self.selected = self.selected.saturating_add_signed(rows).min(self.shown.len().saturating_sub(1));
    }

    /// The first entry on a screen that has room for `height`.
    pub fn top(&self, height: usize) -> usize {
        self.selected - self.selected % height.max(1)
    }

    /// Selects the entry on this line. True if it was selected already.
    pub fn click(&mut self, line: usize, height: usize) -> bool {
        let entry = self.top(height) + line;
        entry < self.shown.len() && std::mem::replace(&mut self.selected, entry) == entry
    }

    /// Returns whether the query changed.
    pub fn press(&mut self, key: Key) -> bool {
        // The keys of the tree work until a search begins, unless they could be its beginning.
        let browsing = self.listing != Listing::Paths && self.input.value().is_empty();
        let is_initial = |letter| self.entries.iter().any(|entry| entry.label.starts_with(letter));
        match (key.code, key.ctrl) {
            (KeyCode::Down | KeyCode::Tab, _) | (KeyCode::Char('n'), true) => self.move_by(1),
            (KeyCode::Up | KeyCode::BackTab, _) | (KeyCode::Char('p'), true) => self.move_by(-1),
            (KeyCode::Char('j'), false) if browsing && (self.selected > 0 || !is_initial('j')) => self.move_by(1),
            (KeyCode::Char('k'), false) if browsing && (self.selected > 0 || !is_initial('k')) => self.move_by(-1),
            (KeyCode::Char('/'), false) if browsing => {}
            (KeyCode::PageDown, _) => self.move_by(PAGE as isize),
            (KeyCode::PageUp, _) => self.move_by(-(PAGE as isize)),
            _ if self.input.handle_event(&Event::Key(key.into())).is_some_and(|changed| changed.value) => {
                self.narrow();
                return true;
            }
            _ => {}
        }
        false
    }

    pub fn paste(&mut self, text: &str) {
        self.input = Input::new(format!("{}{}", self.input.value(), text.trim().replace(['\r', '\n'], " ")));
        self.narrow();
    }

    /// By the words of a question. One word that no puzzle has may be an abbreviation of a name.
    fn rank_puzzles(&self, fuzzy: &Fuzzy) -> Vec<usize> {
        let query = self.input.value().trim();
        let mut shown: Vec<usize> = (0..self.entries.len()).collect();
        let Some(mut scores) = word_search::scores(&self.words, self.input.value()) else { return shown };
        if scores.iter().all(|&score| score == 0.0) {
            scores = self.entries.iter().map(|entry| fuzzy.score(&entry.label).unwrap_or(0) as f64).collect();
        }
        let is_named = |index: usize| self.entries[index].label.starts_with(query);
        shown.retain(|&index| scores[index] > 0.0 || is_named(index));
        shown.sort_by(|&a, &b| is_named(b).cmp(&is_named(a)).then(scores[b].total_cmp(&scores[a])));
        shown
    }

    fn narrow(&mut self) {
        self.selected = 0;
        if self.listing == Listing::Paths {
            return;
        }
        let fuzzy = Fuzzy::new(self.input.value());
        if self.listing == Listing::Gallery {
            self.shown = self.rank_puzzles(&fuzzy);
            return;
        }
        // A match in the label beats any that needs the detail too.
        let rank = |entry: &PickerRow| match fuzzy.score(&entry.label) {
            Some(score) => Some((true, score)),
            None => Some((false, fuzzy.score(&format!("{} {}", entry.label, entry.detail))?)),
        };
        let ranked = self.entries.iter().enumerate().filter_map(|(index, entry)| Some((Reverse(rank(entry)?), index)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort();
        self.shown = ranked.into_iter().map(|(_, index)| index).collect();
    }
}
