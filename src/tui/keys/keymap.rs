//! Which keys do what: the defaults, with the config file's bindings laid over them.

use super::actions::Action;
use super::notation::{Key, parse_keys};

/// Bound in a config file, this frees the keys.
const NOTHING: &str = "none";
/// Keeps a repeated action quick.
const LARGEST_COUNT: usize = 9_999_999;

#[derive(Clone)]
pub struct Keymap {
    /// No sequence is the start of another.
    bindings: Vec<(Vec<Key>, Action)>,
}

/// What has been typed towards the next action.
#[derive(Default)]
pub struct Pending {
    pub count: Option<usize>,
    pub keys: Vec<Key>,
}

impl Default for Keymap {
    fn default() -> Keymap {
        let each =
            Action::entries().flat_map(|entry| entry.keys.split(' ').map(|keys| (parse_keys(keys), entry.action)));
        Keymap { bindings: each.collect() }
    }
}

impl Keymap {
    /// Binds `keys` to the named action, in place of any binding that they would hide or be hidden by.
    pub fn bind(&mut self, notation: &str, name: &str) -> Result<(), String> {
        let keys = parse_keys(notation);
        let typed: String = keys.iter().filter_map(|key| key.typed()).collect();
        if keys.is_empty() {
            return Err("a binding needs at least one key".to_owned());
        } else if typed.len() > 2 && typed.starts_with('<') && typed.ends_with('>') {
            return Err(format!("no key is named {notation}"));
        } else if matches!(keys[0].typed(), Some('1'..='9')) {
            return Err(format!("{notation:?} cannot be bound, since a digit starts a count"));
        }
        let action = Action::entries().find(|entry| entry.name == name).map(|entry| entry.action);
        if action.is_none() && name != NOTHING {
            return Err(format!("no action is named {name:?}; Ctrl-p in the inspector lists them"));
        }
        self.bindings.retain(|(bound, _)| !bound.starts_with(&keys) && !keys.starts_with(bound));
        self.bindings.splice(0..0, action.map(|action| (keys, action)));
        Ok(())
    }

    /// Takes one key. Returns the action and its count once they are complete.
    pub fn feed(&self, pending: &mut Pending, key: Key) -> Option<(Action, Option<usize>)> {
        let digit = key.typed().and_then(|typed| typed.to_digit(10)).filter(|_| pending.keys.is_empty());
        if let Some(digit) = digit.filter(|&digit| digit > 0 || pending.count.is_some()) {
            pending.count = Some((pending.count.unwrap_or(0) * 10 + digit as usize).min(LARGEST_COUNT));
            return None;
        }
        pending.keys.push(key);
        match self.bindings.iter().find(|(keys, _)| keys.starts_with(&pending.keys)) {
            Some((keys, _)) if keys.len() > pending.keys.len() => None,
            found => found.map(|&(_, action)| action).zip(Some(std::mem::take(pending).count)),
        }
    }

    /// The action of this key alone.
    pub fn action(&self, key: Key) -> Option<Action> {
        self.bindings.iter().find(|(keys, _)| keys[..] == [key]).map(|&(_, action)| action)
    }

    /// Each way to give the action, as it is shown.
    pub fn labels(&self, action: Action) -> Vec<String> {
        let bound = self.bindings.iter().filter(|(_, bound)| *bound == action);
        bound.map(|(keys, _)| keys.iter().map(Key::to_string).collect()).collect()
    }

    /// The first way to give the action, for use in a sentence.
    pub fn label(&self, action: Action) -> String {
        self.labels(action).into_iter().next().unwrap_or_else(|| "(no key)".to_owned())
    }

    /// The keys that can follow those pending, and their actions.
    pub fn continuations<'a>(&'a self, pending: &'a Pending) -> impl Iterator<Item = (Key, Action)> + 'a {
        let rest =
            |(keys, action): &(Vec<Key>, Action)| Some((*keys.strip_prefix(&pending.keys[..])?.first()?, *action));
        self.bindings.iter().filter_map(rest)
    }
}
