//! Text to scroll through, perhaps with a question below it. Only what is on the screen is wrapped.

use std::path::PathBuf;

use ratatui::style::Style;

use crate::export::Format;
use crate::load::Dialect;
use crate::tui::keys::Action;
use crate::tui::text;

/// A longer line is taken in pieces, so that a huge one costs no more than a short one.
const PIECE_BYTES: usize = 8 << 10;

#[derive(Clone, Debug)]
pub enum Question {
    Consent,
    Quit {
        /// The edits can be written back to the file that was opened.
        can_write_back: bool,
    },
    Recover,
    Overwrite {
        path: PathBuf,
        format: Format,
        then_quit: bool,
    },
    /// Reading the file again would drop unsaved steps.
    Reopen(ReadAs),
    /// Run the program again, watching this path.
    RunAgain(String),
}

/// The options that can be changed by reading the file again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReadAs {
    pub dialect: Dialect,
    pub follow_files: bool,
}

pub struct Reader {
    pub title: String,
    pub question: Option<Question>,
    pieces: Vec<(String, Style)>,
    /// The piece at the top, and how many of its lines have scrolled off.
    top: (usize, usize),
    size: (usize, usize),
}

impl Question {
    /// Each key, and what it does.
    pub fn answers(&self) -> &'static [(&'static str, &'static str)] {
        match self {
            Question::Consent => &[("y", "run it"), ("n", "do not")],
            Question::Quit { can_write_back: true } => {
                &[("s", "save a snapshot"), ("w", "write back"), ("y", "quit without saving"), ("n", "stay")]
            }
            Question::Quit { .. } => &[("s", "save and quit"), ("y", "quit without saving"), ("n", "stay")],
            Question::Recover => &[("y", "recover"), ("n", "discard"), ("Esc", "decide next time")],
            Question::Overwrite { .. } => &[("y", "overwrite"), ("n", "keep it")],
            Question::RunAgain(_) => &[("y", "run it again"), ("n", "do not")],
            Question::Reopen(_) => &[("y", "read it again"), ("n", "keep the steps")],
        }
    }
}

impl Reader {
    pub fn new(title: impl Into<String>) -> Reader {
        Reader { title: title.into(), question: None, pieces: Vec::new(), top: (0, 0), size: (1, 1) }
    }

    pub fn asking(question: Question, title: &str, text: &str) -> Reader {
        let mut reader = Reader { question: Some(question), ..Reader::new(title) };
        reader.add(text, Style::new());
        reader
    }

    pub fn add(&mut self, text: &str, style: Style) {
        for mut line in text.strip_suffix('\n').unwrap_or(text).split('\n') {
            while line.len() > PIECE_BYTES {
                let (piece, rest) = line.split_at((PIECE_BYTES..).find(|&at| line.is_char_boundary(at)).unwrap_or(0));
                self.pieces.push((piece.to_owned(), style));
                line = rest;
            }
            self.pieces.push((line.to_owned(), style));
        }
    }

    /// Adds a heading, after an empty line unless it comes first.
    pub fn add_heading(&mut self, text: &str, style: Style) {
        self.pieces.extend((!self.pieces.is_empty()).then(Default::default));
        self.add(text, style);
    }

    fn wrapped(&self, piece: usize) -> Vec<String> {
        Some(text::wrap(&self.pieces[piece].0, self.size.0))
            .filter(|lines| !lines.is_empty())
            .unwrap_or(vec![String::new()])
    }

    /// Takes at most this room, and returns how many lines it fills.
    pub fn fit(&mut self, width: usize, height: usize) -> usize {
        self.size = (width.max(1), height.max(1));
        while self.lines().take(self.size.1).count() < self.size.1 && self.up() {}
        self.lines().take(self.size.1).count()
    }

    /// From the top of the screen on.
    pub fn lines(&self) -> impl Iterator<Item = (String, Style)> {
        let styled = move |piece: usize| self.wrapped(piece).into_iter().map(move |line| (line, self.pieces[piece].1));
        (self.top.0..self.pieces.len()).flat_map(styled).skip(self.top.1)
    }

    pub fn has_more(&self) -> bool {
        self.lines().nth(self.size.1).is_some()
    }

    fn up(&mut self) -> bool {
        match self.top {
            (0, 0) => return false,
            (piece, 0) => self.top = (piece - 1, self.wrapped(piece - 1).len() - 1),
            (piece, line) => self.top = (piece, line - 1),
        }
        true
    }

    fn down(&mut self, lines: usize) {
        self.top.1 += lines;
        while self.top.0 < self.pieces.len()
            && let Some(rest) = self.top.1.checked_sub(self.wrapped(self.top.0).len())
        {
            self.top = (self.top.0 + 1, rest);
        }
        if self.top.0 == self.pieces.len() {
            self.top.1 = 0;
        }
    }

    pub fn scroll(&mut self, action: Action, times: usize) {
        let lines = match action {
            Action::PageDown | Action::PageUp | Action::Toggle => self.size.1,
            Action::HalfPageDown | Action::HalfPageUp => self.size.1.div_ceil(2),
            _ => 1,
        };
        match action {
            Action::Down | Action::ScrollDown | Action::PageDown | Action::HalfPageDown | Action::Toggle => {
                self.down(lines * times)
            }
            Action::Up | Action::ScrollUp | Action::PageUp | Action::HalfPageUp => {
                _ = (0..lines * times).all(|_| self.up())
            }
            Action::Top => self.top = (0, 0),
            Action::Bottom => self.top = (self.pieces.len(), 0),
            _ => {}
        }
        self.fit(self.size.0, self.size.1);
    }
}
