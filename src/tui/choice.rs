//! What a pane or a picker asks the app to do.

use super::keys::Action;
use crate::analysis::history::Occasion;
use crate::export::Format;
use crate::graph::Path;
use crate::load::Dialect;
use crate::workspace::gallery::Puzzle;

#[derive(Clone, Debug)]
pub enum Choice {
    Jump(Path),
    Use(MemberUse),
    /// Runs this statement.
    Run(String),
    /// Has Python list the members of the object at this path, which the graph does not know yet.
    Open(Path),
    Act(Action),
    /// Offers the methods and properties of the object at this path.
    OfferMembers(Path),
    /// Undoes or redoes this many steps.
    Travel(isize),
    RunToLine(usize),
    /// Views this moment of the current step, or with None its end.
    ViewMoment(Option<usize>),
    /// Goes to the step, the moment and the line at which something happened.
    Visit(Occasion),
    Puzzle(Puzzle),
    Dialect(Dialect),
    Export(Format),
}

/// A property to evaluate, or something to call.
#[derive(Clone, Debug)]
pub struct MemberUse {
    pub owner: Path,
    /// None calls the owner itself.
    pub name: Option<Vec<u8>>,
    /// Some when it is to be called.
    pub signature: Option<String>,
    pub doc: String,
    /// It is a member of each element of the owner.
    pub of_each: bool,
}
