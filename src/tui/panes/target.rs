//! What a key acts on.

use crate::graph::Path;

pub struct Target {
    pub path: Path,
    /// The name of a property of the object at `path`, when that is what is selected.
    pub computed: Option<Vec<u8>>,
}

impl From<Path> for Target {
    fn from(path: Path) -> Target {
        Target { path, computed: None }
    }
}
