//! A line, or several, being typed at the bottom of the screen.

use crossterm::event::{Event, KeyCode};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::completion::Completions;
use crate::export::Format;
use crate::graph::{Graph, Path};
use crate::tui::choice::MemberUse;
use crate::tui::keys::Key;

/// What the text is for.
#[derive(Clone, Debug)]
pub enum Wanted {
    Statement,
    Search,
    Arguments(MemberUse),
    NewValue(Path),
    Alias(Path),
    Copy {
        path: Path,
        deep: bool,
    },
    Line,
    /// The program has called `input()`.
    Input,
    FileName {
        format: Format,
        then_quit: bool,
    },
}

pub struct Prompt {
    pub wanted: Wanted,
    pub before: String,
    pub after: &'static str,
    /// Shown above the line.
    pub help: String,
    /// Taken when nothing is typed.
    pub default: String,
    pub input: Input,
    pub completions: Completions,
    /// The option that Tab put in last.
    pub completed: Option<usize>,
    /// How far back in the history the text is from, and what had been typed before going there.
    recalled: Option<(usize, String)>,
    /// A block is being typed, which an empty line ends.
    in_block: bool,
}

impl Prompt {
    pub fn new(wanted: Wanted, before: impl Into<String>) -> Prompt {
        Prompt {
            wanted,
            before: before.into(),
            after: "",
            help: String::new(),
            default: String::new(),
            input: Input::default(),
            completions: Completions::default(),
            completed: None,
            recalled: None,
            in_block: false,
        }
    }

    pub fn with_help(self, help: impl Into<String>) -> Prompt {
        Prompt { help: help.into(), ..self }
    }

    fn takes_python(&self) -> bool {
        matches!(self.wanted, Wanted::Statement | Wanted::Arguments(_) | Wanted::NewValue(_))
    }

    /// The text before the cursor, and the text after it.
    pub fn halves(&self) -> (&str, &str) {
        let text = self.input.value();
        text.split_at(text.char_indices().nth(self.input.cursor()).map_or(text.len(), |(at, _)| at))
    }

    /// Replaces what lies between byte `start` and the cursor.
    fn replace_from(&mut self, start: usize, text: &str) {
        let (before, after) = self.halves();
        let before = format!("{}{text}", &before[..start]);
        self.input = Input::new(format!("{before}{after}")).with_cursor(before.chars().count());
    }

    pub fn paste(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let text = if self.takes_python() {
            dedented(text.trim_end())
        } else {
            text.trim_end_matches('\n').replace('\n', " ")
        };
        self.replace_from(self.halves().0.len(), &text);
        self.completions = Completions::default();
        self.completed = None;
    }

    /// Returns the text once it is entered. `history` is oldest first.
    pub fn press(&mut self, key: Key, graph: &Graph, history: &[String]) -> Option<String> {
        let at = self.halves().0.len();
        let line = self.halves().0.rsplit('\n').next().unwrap_or_default();
        let is_statement = matches!(self.wanted, Wanted::Statement);
        let goes_on = is_statement
            && if self.in_block { !line.trim().is_empty() } else { line.trim_end().ends_with([':', '\\']) };
        match key.code {
            KeyCode::Enter if goes_on || (key.alt && is_statement) => {
                self.in_block = true;
                self.replace_from(at, "\n");
            }
            KeyCode::Enter => {
                return Some(if self.input.value().is_empty() {
                    self.default.clone()
                } else {
                    self.input.value().to_owned()
                });
            }
            KeyCode::Tab if self.input.value().is_empty() && !self.default.is_empty() => {
                self.replace_from(0, &self.default.clone())
            }
            KeyCode::Tab if self.input.value().contains('\n') && line.trim().is_empty() => {
                self.replace_from(at, "    ")
            }
            KeyCode::Tab | KeyCode::BackTab if self.takes_python() => {
                self.complete(graph, key.code == KeyCode::Tab);
                return None;
            }
            KeyCode::Up | KeyCode::Down => self.recall(history, key.code == KeyCode::Up),
            _ => drop(self.input.handle_event(&Event::Key(key.into()))),
        }
        self.completed = None;
        self.suggest(graph);
        None
    }

    fn suggest(&mut self, graph: &Graph) {
        let typed = Some(self.halves().0).filter(|typed| self.takes_python() && !typed.is_empty());
        self.completions = typed.map(|typed| Completions::of(graph, typed)).unwrap_or_default();
    }

    /// Puts in what all options share, and after that each option in turn.
    fn complete(&mut self, graph: &Graph, forwards: bool) {
        if self.completed.is_none() {
            self.completions = Completions::of(graph, self.halves().0);
        }
        let start = self.completions.start;
        let count = self.completions.options.len();
        let common = self.completions.common_start().to_owned();
        if self.completed.is_none() && common.len() > self.halves().0.len() - start {
            self.replace_from(start, &common);
        } else if count > 0 {
            let step = if forwards { 1 } else { count - 1 };
            let next = self.completed.map_or(if forwards { 0 } else { step }, |last| (last + step) % count);
            self.completed = Some(next);
            self.replace_from(start, &self.completions.options[next].clone());
        }
    }

    fn recall(&mut self, history: &[String], older: bool) {
        let (back, draft) = self.recalled.take().unwrap_or_else(|| (0, self.input.value().to_owned()));
        let back = if older { (back + 1).min(history.len()) } else { back.saturating_sub(1) };
        self.input = Input::new(history.get(history.len() - back).unwrap_or(&draft).clone());
        self.recalled = (back > 0).then_some((back, draft));
    }
}

/// Code copied from inside a function comes with indentation that Python would refuse.
fn dedented(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = text.lines().filter(|line| !line.trim().is_empty()).map(indent).min().filter(|_| text.contains('\n'));
    text.lines().map(|line| line.get(common.unwrap_or(0)..).unwrap_or_default()).collect::<Vec<_>>().join("\n")
}
