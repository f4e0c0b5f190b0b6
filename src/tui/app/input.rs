//! Sends each key to the dialog that is open, or through the keymap.

use crossterm::event::KeyCode;

use super::state::{App, Effect, Typed};
use crate::export::Format;
use crate::graph::wording::counted;
use crate::tui::dialogs::Dialog;
use crate::tui::dialogs::picker::{Listing, Picker};
use crate::tui::dialogs::prompt::{Prompt, Wanted};
use crate::tui::dialogs::reader::{Question, Reader};
use crate::tui::keys::{Action, Key, Pending};
use crate::tui::loader::Loaded;
use crate::workspace::Workspace;

const INTERRUPT: Key = Key::ctrl('c');
const ESCAPE: Key = Key::plain(KeyCode::Esc);

impl App {
    pub fn press(&mut self, key: Key) {
        let action = self.preferences.keymap.action(key);
        let only_browsed = || {
            self.keyboard.held.iter().all(
                |held| matches!(*held, Typed::Key(key) if self.preferences.keymap.action(key).is_some_and(is_browsing)),
            )
        };
        match action {
            _ if key == INTERRUPT => self.interrupt(),
            Some(Action::Suspend) if key.ctrl => self.effects.push(Effect::Suspend),
            _ if self.exit.leaving.is_some() && self.dialog.is_none() => {}
            // Esc and a quick next key reach us as that key with Alt.
            None if key.alt
                && key.code.as_char().is_some_and(|letter| self.dialog.is_none() || !"bfd".contains(letter)) =>
            {
                self.press(ESCAPE);
                self.press(Key { alt: false, ..key });
            }
            Some(Action::Quit)
                if self.dialog.is_none() && only_browsed() && !(self.exit.prints_on_quit && self.must_wait(key)) =>
            {
                self.keyboard.held.clear();
                self.take(key);
            }
            _ if !self.keyboard.held.is_empty() || self.must_wait(key) => self.keyboard.held.push_back(Typed::Key(key)),
            _ => self.take(key),
        }
    }

    /// A key that is typed ahead does what it would have done had the user waited.
    fn must_wait(&self, key: Key) -> bool {
        match (&self.dialog, self.preferences.keymap.action(key)) {
            (Some(Dialog::Picker(picker)), _) if picker.listing == Listing::Paths => {
                key.code == KeyCode::Enter && self.search.is_jump_stale()
            }
            (Some(_), _) => false,
            _ if !self.is_occupied() => false,
            (_, Some(Action::Cancel | Action::Interrupt)) => false,
            _ if self.loader.loaded == Loaded::Nothing => true,
            (_, Some(Action::Bottom | Action::LastSibling)) => true,
            // Quick work may move the selection, so a move waits for it. Once progress is shown, browsing goes on.
            // In a large graph the work is seldom quick, and the moves do not wait to find out.
            (_, Some(action)) if is_browsing(action) => self.progress().is_none() && !self.workspace().is_large(),
            _ => true,
        }
    }

    pub(super) fn release_keys(&mut self) {
        while self.effects.is_empty()
            && self.exit.leaving.is_none()
            && let Some(typed) = self.keyboard.held.pop_front()
        {
            match typed {
                Typed::Key(key) if !self.must_wait(key) => self.take(key),
                Typed::Paste(text) if self.dialog.is_some() || !self.is_occupied() => self.take_paste(&text),
                typed => return self.keyboard.held.push_front(typed),
            }
            // The next key may act on a pane that this one has changed.
            self.prepare(self.panes.layout.screen);
        }
    }

    /// Outside a prompt or a list, pasted text starts a statement. It is never taken for keys.
    pub fn paste(&mut self, text: &str) {
        self.keyboard.held.push_back(Typed::Paste(text.to_owned()));
        self.release_keys();
    }

    fn take_paste(&mut self, text: &str) {
        if self.dialog.is_none() {
            self.act(Action::Statement, None);
        }
        match &mut self.dialog {
            Some(Dialog::Prompt(prompt)) => prompt.paste(text),
            Some(Dialog::Picker(picker)) => {
                picker.paste(text);
                self.find_jumps();
            }
            _ => {}
        }
    }

    /// Ctrl-C, which no binding can take away.
    pub fn interrupt(&mut self) {
        self.keyboard.held.clear();
        self.keyboard.pending = Pending::default();
        if self.workspace().is_busy() {
            self.dialog = None;
            self.change(Workspace::interrupt);
            self.poll_workspace();
        } else if self.has_cancellable_job() {
            self.cancel_job();
        } else if self.loader.is_following() && self.dialog.is_none() {
            self.loader.stop_following();
        } else if self.loader.loaded < Loaded::Whole && !self.loader.is_following() {
            self.effects.push(Effect::Quit(None));
        } else if self.loader.cancel() {
            self.tell("Cancelled.");
        } else if self.dialog.is_some() {
            self.take(ESCAPE);
        } else if self.model.measuring().is_some() {
            self.model.show_sizes(false);
            self.tell("Cancelled.");
        } else {
            self.quit(false);
        }
    }

    fn take(&mut self, key: Key) {
        self.message = None;
        match self.dialog.take() {
            Some(Dialog::Prompt(prompt)) => self.type_at(prompt, key),
            Some(Dialog::Picker(picker)) => self.pick_from(picker, key),
            Some(Dialog::Reader(reader)) => self.read_on(reader, key),
            None => {
                if let Some((action, count)) = self.preferences.keymap.feed(&mut self.keyboard.pending, key) {
                    self.act(action, count);
                }
            }
        }
    }

    fn type_at(&mut self, mut prompt: Prompt, key: Key) {
        let is_empty = prompt.input.value().is_empty();
        let history = match prompt.wanted {
            Wanted::Input if key == ESCAPE => return self.interrupt(),
            Wanted::Input if key == Key::ctrl('d') && is_empty => {
                return self.change(|workspace| workspace.answer_input(None));
            }
            Wanted::Statement | Wanted::Search if key.code == KeyCode::Backspace && is_empty => return,
            Wanted::FileName { format, then_quit }
                if self.preferences.keymap.action(key) == Some(Action::Save) && key.ctrl =>
            {
                return self.ask_file_name(self.other_way_to_save(format).unwrap_or(format), then_quit);
            }
            _ if key == ESCAPE => return,
            Wanted::Statement => &self.keyboard.statements[..],
            Wanted::Search => &self.search.history[..],
            _ => &[],
        };
        match prompt.press(key, self.workspace().graph(), history) {
            Some(text) => self.submit(prompt.wanted, text),
            None => self.dialog = Some(Dialog::Prompt(prompt)),
        }
    }

    fn pick_from(&mut self, mut picker: Picker, key: Key) {
        let leaves_gallery =
            picker.listing == Listing::Gallery && picker.input.value().is_empty() && key.typed() == Some('q');
        let chosen = picker.choice().filter(|_| key.code == KeyCode::Enter);
        if key == ESCAPE || leaves_gallery || chosen.is_some() {
            self.search.cancel_jumps();
            match chosen {
                Some(choice) => self.choose(choice),
                None if leaves_gallery || self.loader.loaded == Loaded::Nothing => self.quit(false),
                None => {}
            }
        } else {
            let has_changed = picker.press(key);
            self.dialog = Some(Dialog::Picker(picker));
            if has_changed {
                self.find_jumps();
            }
        }
    }

    fn read_on(&mut self, mut reader: Reader, key: Key) {
        let answers = reader.question.iter().flat_map(Question::answers);
        let answer = key
            .typed()
            .map(|typed| typed.to_ascii_lowercase())
            .filter(|&typed| answers.clone().any(|(key, _)| key.chars().eq([typed])));
        let action =
            if answer.is_some() { None } else { self.preferences.keymap.feed(&mut self.keyboard.pending, key) };
        match (reader.question.clone(), action) {
            (Some(question), _) if answer.is_some() => self.answer(question, answer),
            (Some(question), Some((Action::Cancel | Action::Quit, _)))
                if key == ESCAPE || !matches!(question, Question::Quit { .. }) =>
            {
                self.answer(question, None)
            }
            (None, Some((Action::Cancel | Action::Quit | Action::Activate | Action::Help, _))) => {}
            _ if key == ESCAPE => {}
            (_, action) => {
                if let Some((action, count)) = action {
                    reader.scroll(action, count.unwrap_or(1));
                }
                self.dialog = Some(Dialog::Reader(reader));
            }
        }
    }

    /// `answer` is None when the user pressed Esc.
    fn answer(&mut self, question: Question, answer: Option<char>) {
        match (question, answer) {
            (Question::Consent, Some('y')) => {
                self.change(Workspace::consent);
                self.poll_workspace();
            }
            (Question::Consent, _) => {
                self.run.then_offer = None;
                self.tell("Nothing was run. Browsing and plain edits need no code.");
            }
            (Question::Quit { .. }, Some('y')) => self.leave(),
            (Question::Quit { .. }, Some('s')) => self.ask_file_name(Default::default(), true),
            (Question::Quit { .. }, Some('w')) => self.ask_file_name(Format::Source, true),
            (Question::Recover, Some('y')) => {
                let count = self.change(Workspace::recover);
                self.run.in_prelude = false;
                self.tell(format!("Recovered {}.", counted(count, "step")));
            }
            (Question::Recover, answer) => {
                if answer.is_some() {
                    self.change(Workspace::discard_recoverable_steps);
                }
                self.start_prelude();
                self.poll_workspace();
            }
            (Question::Overwrite { path, format, then_quit }, Some('y')) => self.write(path, format, then_quit),
            (Question::RunAgain(path), Some('y')) => self.run_again(path),
            (Question::Reopen(read_as), Some('y')) => self.reopen(read_as),
            _ => {}
        }
    }
}

/// Whether the action only looks, and so can be taken on a graph that is loading or about to change.
fn is_browsing(action: Action) -> bool {
    use Action::*;
    let moves = [Down, Up, Left, Right, Top, Bottom, HalfPageDown, HalfPageUp, PageDown, PageUp, Parent, Back, Forward];
    let siblings = [NextSibling, PreviousSibling, FirstSibling, LastSibling];
    let folds = [Toggle, Expand, Collapse, ExpandAll, CollapseAll, FoldToDepth, Reroot, Unroot];
    let looks = [ScrollDown, ScrollUp, ScrollLeft, ScrollRight, Read, Help, Zoom, Themes, Dunders, Members, References];
    [&moves[..], &siblings, &folds, &looks].iter().any(|actions| actions.contains(&action))
}
