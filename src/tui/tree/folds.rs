//! Which rows are unfolded: a depth, with exceptions. Rows are known by a hash of their path.

use rustc_hash::{FxHashMap, FxHashSet};

use super::embedded::Embedded;

pub const EVERY_LEVEL: u32 = u32::MAX;

/// The rule in force at a row: unfold this many levels, counting the row itself.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub levels: u32,
    /// When it was given. It overrules all that was said earlier about the rows below. The opening rule has 0.
    pub time: u32,
}

#[derive(Default)]
pub struct Folds {
    rules: FxHashMap<u64, Rule>,
    toggled: FxHashMap<u64, (u32, bool)>,
    /// The rows whose class is shown as a child, because a jump led through it.
    pub with_class: FxHashSet<u64>,
    /// The JSON inside the string of each of these rows.
    pub embedded: FxHashMap<u64, Embedded>,
    time: u32,
}

impl Folds {
    pub fn opening(root: u64, levels: u32) -> Folds {
        Folds { rules: FxHashMap::from_iter([(root, Rule { levels, time: 0 })]), ..Folds::default() }
    }

    pub fn set_levels(&mut self, row: u64, levels: u32) {
        self.time += 1;
        self.rules.insert(row, Rule { levels, time: self.time });
    }

    pub fn set_open(&mut self, row: u64, open: bool) {
        self.toggled.insert(row, (self.time, open));
    }

    pub fn rule(&self, row: u64, above: Rule) -> Rule {
        let levels = if above.levels == EVERY_LEVEL { EVERY_LEVEL } else { above.levels.saturating_sub(1) };
        self.rules.get(&row).copied().filter(|own| own.time >= above.time).unwrap_or(Rule { levels, ..above })
    }

    /// A row that is `an_aside`, such as code or a reference, starts folded and opens only when the user asks.
    pub fn is_open(&self, row: u64, rule: Rule, an_aside: bool) -> bool {
        match self.toggled.get(&row) {
            Some(&(time, open)) if time >= rule.time => open,
            _ => rule.levels > 0 && !(an_aside && rule.time == 0),
        }
    }
}
