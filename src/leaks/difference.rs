//! The net change of one slot, and how several such changes add up.

use serde::Serialize;

use super::reasons::Reason;
use crate::graph::{Finding, ObjectId, Part, Stack};

#[derive(Clone)]
pub struct Difference {
    pub holder: ObjectId,
    pub place: Place,
    pub paths: Paths,
    pub old: Option<Content>,
    pub new: Option<Content>,
    /// Whether the slot had no value, and now has one that can change in place.
    pub is_mutable_fill: bool,
    /// Why it is no leak, if it is none.
    pub reason: Option<Reason>,
    pub stack: Stack,
    pub finding: Option<Finding>,
}

/// Which part of the holder changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// An attribute or an entry, by the digest of its name or key.
    Keyed(Part, u64),
    /// An element of a list or set. Positions shift, so it is known by its value alone.
    Element,
    /// The order of a list.
    Order,
    /// What no slot shows, such as the class.
    Whole,
}

#[derive(Clone)]
pub struct Paths {
    /// The slot.
    pub slot: String,
    pub holder: String,
    /// What it is listed under: the variable or attribute, or the container of an item.
    pub group: String,
}

/// A value as it was at one time.
#[derive(Clone)]
pub struct Content {
    pub repr: String,
    pub digest: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    Added,
    Changed,
    Removed,
    Reordered,
}

impl Difference {
    pub fn change(&self) -> Change {
        match (&self.old, &self.new) {
            _ if self.place == Place::Order => Change::Reordered,
            (None, _) => Change::Added,
            (_, None) => Change::Removed,
            _ => Change::Changed,
        }
    }

    pub fn is_nothing(&self) -> bool {
        same(&self.old, &self.new)
    }

    /// Whether this is a further change of what `earlier` changed.
    pub fn continues(&self, earlier: &Difference) -> bool {
        if (self.holder, self.place) != (earlier.holder, earlier.place) {
            return false;
        }
        let follows = same(&earlier.new, &self.old) && (self.old.is_some() || same(&earlier.old, &self.new));
        self.place != Place::Element || follows
    }

    pub fn undoes(&self, earlier: &Difference) -> bool {
        self.continues(earlier) && same(&earlier.old, &self.new)
    }
}

fn same(first: &Option<Content>, second: &Option<Content>) -> bool {
    first.as_ref().map(|content| content.digest) == second.as_ref().map(|content| content.digest)
}

/// What one test or fixture has left changed so far.
#[derive(Default)]
pub struct Ledger(pub Vec<Difference>);

impl Ledger {
    pub fn add(&mut self, difference: Difference) {
        let Some(at) = self.0.iter().rposition(|earlier| difference.continues(earlier)) else {
            return self.0.push(difference);
        };
        let earlier = self.0.remove(at);
        let sum = Difference { old: earlier.old, finding: difference.finding.or(earlier.finding), ..difference };
        if !sum.is_nothing() {
            self.0.insert(at, sum);
        }
    }

    pub fn cancel(&mut self, undoing: &Difference) {
        if let Some(at) = self.0.iter().rposition(|earlier| undoing.undoes(earlier)) {
            self.0.remove(at);
        }
    }
}
