//! Why a step raised: `missing-protocol`, `wrong-call` and `missing-attribute`.
//!
//! The operands are often temporaries that the graph never holds, so `src/python/refscope/errors` works out the cause
//! while the exception is alive. What is left to do here is to find its objects in the graph.

use serde::Deserialize;

use crate::analysis::paths::PathFinder;
use crate::analysis::referrers::Referrers;
use crate::graph::python_text::printable;
use crate::graph::{Finding, Graph, ObjectId, Stack};

/// The probe's diagnosis of the exception that ended a step.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Raised {
    code: String,
    message: String,
    /// The object at fault comes first.
    subjects: Vec<Subject>,
    stack: Stack,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Subject {
    /// None for a number or a string, and for an object that the probe had not yet reported.
    object: Option<u32>,
    /// How the failed line reached it. Empty for a temporary.
    path: String,
    #[serde(rename = "type")]
    type_name: String,
}

/// The finding's first path is the object at fault, or else that object's class.
pub fn explain(graph: &Graph, referrers: &Referrers, raised: &Raised) -> Finding {
    let mut paths = Vec::new();
    for path in raised.subjects.iter().filter_map(|subject| path_of(graph, referrers, subject)) {
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
    Finding { code: raised.code.clone(), message: printable(&raised.message), paths, stack: raised.stack.clone() }
}

/// The user's own spelling if it still leads to the subject, and otherwise the shortest path.
fn path_of(graph: &Graph, referrers: &Referrers, subject: &Subject) -> Option<String> {
    let id = subject.object.map(ObjectId).filter(|id| id.index() < graph.object_count());
    if let Ok(value) = graph.lookup(&subject.path) {
        let is_subject = match id {
            Some(id) => value.as_object() == Some(id),
            None => graph.type_name(value) == subject.type_name,
        };
        if is_subject {
            return Some(printable(&subject.path));
        }
    }
    let finder = PathFinder::new(graph, referrers);
    Some(finder.text(&finder.shortest(id?)?))
}
