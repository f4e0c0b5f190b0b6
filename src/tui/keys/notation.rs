//! Keys, written as in vim: `jjl:a.append(1)<Enter>`.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// A key press. Shift is part of the code: `G`, or `BackTab`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub ctrl: bool,
    pub alt: bool,
}

/// The first name of a key is the one that is shown.
const NAMES: &[(&str, KeyCode)] = &[
    ("Enter", KeyCode::Enter),
    ("CR", KeyCode::Enter),
    ("Return", KeyCode::Enter),
    ("Esc", KeyCode::Esc),
    ("Escape", KeyCode::Esc),
    ("Tab", KeyCode::Tab),
    ("Shift-Tab", KeyCode::BackTab),
    ("BackTab", KeyCode::BackTab),
    ("Space", KeyCode::Char(' ')),
    ("Backspace", KeyCode::Backspace),
    ("BS", KeyCode::Backspace),
    ("Del", KeyCode::Delete),
    ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("PageUp", KeyCode::PageUp),
    ("PageDown", KeyCode::PageDown),
];
const CHARACTER_NAMES: &[(&str, char)] = &[("lt", '<'), ("gt", '>'), ("Bar", '|'), ("Bslash", '\\')];
/// No name with its modifiers is longer, so a `<` never looks further ahead.
const LONGEST_NAME: usize = 24;

impl Key {
    pub const fn plain(code: KeyCode) -> Key {
        Key { code, ctrl: false, alt: false }
    }

    pub const fn ctrl(letter: char) -> Key {
        Key { code: KeyCode::Char(letter), ctrl: true, alt: false }
    }

    /// The character that the key types, if it types one.
    pub fn typed(self) -> Option<char> {
        self.code.as_char().filter(|_| !self.ctrl && !self.alt)
    }

    /// Control keys that a terminal cannot tell from a named key are that key.
    fn normalised(self) -> Key {
        let code = match (self.code, self.ctrl) {
            (KeyCode::Char('m' | 'j'), true) | (KeyCode::Char('\n' | '\r'), _) => KeyCode::Enter,
            (KeyCode::Char('i'), true) | (KeyCode::Char('\t'), _) => KeyCode::Tab,
            (KeyCode::Char('['), true) | (KeyCode::Char('\x1b'), _) => KeyCode::Esc,
            (KeyCode::Char('h'), true) => KeyCode::Backspace,
            _ => return self,
        };
        Key { code, ctrl: false, ..self }
    }
}

impl From<KeyEvent> for Key {
    fn from(KeyEvent { code, modifiers, .. }: KeyEvent) -> Key {
        Key { code, ctrl: modifiers.contains(KeyModifiers::CONTROL), alt: modifiers.contains(KeyModifiers::ALT) }
            .normalised()
    }
}

impl From<Key> for KeyEvent {
    fn from(key: Key) -> KeyEvent {
        let mut modifiers = KeyModifiers::NONE;
        modifiers.set(KeyModifiers::CONTROL, key.ctrl);
        // The line editor knows Alt-b and the like as Meta.
        modifiers.set(KeyModifiers::META, key.alt);
        KeyEvent::new(key.code, modifiers)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", if self.ctrl { "Ctrl-" } else { "" }, if self.alt { "Alt-" } else { "" })?;
        match NAMES.iter().find(|(_, code)| *code == self.code) {
            Some((name, _)) => formatter.write_str(name),
            None => write!(formatter, "{}", self.code),
        }
    }
}

/// As in vim, a `<` that starts no key's name is just that character.
pub fn parse_keys(mut text: &str) -> Vec<Key> {
    let mut keys = Vec::new();
    while let Some(first) = text.chars().next() {
        let bracketed = text.strip_prefix('<').and_then(|rest| {
            let end = rest.bytes().take(LONGEST_NAME).position(|byte| byte == b'>')?;
            Some((named(&rest[..end])?, end + 2))
        });
        let (key, length) = bracketed.unwrap_or((Key::plain(KeyCode::Char(first)), first.len_utf8()));
        keys.push(key.normalised());
        text = &text[length..];
    }
    keys
}

fn named(mut name: &str) -> Option<Key> {
    let mut ctrl = false;
    let mut alt = false;
    let mut shift = false;
    while let Some((modifier, rest)) = name.split_once('-').filter(|(_, rest)| !rest.is_empty()) {
        match modifier.to_ascii_lowercase().as_str() {
            "c" | "ctrl" => ctrl = true,
            "a" | "m" | "alt" => alt = true,
            "s" | "shift" => shift = true,
            _ => return None,
        }
        name = rest;
    }
    let characters = CHARACTER_NAMES.iter().map(|&(name, character)| (name, KeyCode::Char(character)));
    let known = NAMES.iter().copied().chain(characters).find(|(known, _)| known.eq_ignore_ascii_case(name));
    let code = match (known, name.parse::<char>()) {
        (Some((_, KeyCode::Tab)), _) if shift => KeyCode::BackTab,
        (Some((_, code)), _) => code,
        (None, Ok(letter)) if ctrl => KeyCode::Char(letter.to_ascii_lowercase()),
        (None, Ok(letter)) if shift => KeyCode::Char(letter.to_ascii_uppercase()),
        (None, Ok(letter)) if alt => KeyCode::Char(letter),
        _ => KeyCode::F(name.strip_prefix(['F', 'f'])?.parse().ok().filter(|number| (1..=12).contains(number))?),
    };
    Some(Key { code, ctrl, alt })
}
