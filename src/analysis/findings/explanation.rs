//! What a rule gives, and the phrases that several rules use.

use super::sharing::{ClassContainer, SharedPart};
use crate::graph::{ObjectId, Stack, StackFrame};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// True, and often meant.
    Note,
    /// Probably a bug.
    Finding,
}

impl Weight {
    pub fn note_if(is_often_meant: bool) -> Weight {
        if is_often_meant { Weight::Note } else { Weight::Finding }
    }
}

#[derive(Clone)]
pub struct Explanation {
    /// Explanations of one code and cause are merged.
    pub cause: String,
    pub message: String,
    pub paths: Vec<String>,
    pub weight: Weight,
    /// The object that was made or changed.
    pub subject: Option<ObjectId>,
    /// Where it happened. If the rule leaves it empty, it is where the subject was made or changed.
    pub stack: Stack,
    /// For a note of a copy or a repeat: what to watch, since a change to it makes this a finding.
    pub shared_part: Option<SharedPart>,
    /// For a note of `class-shared`: the container that makes this a finding if a new instance finds it filled.
    pub awaits_instance: Option<ClassContainer>,
    /// Whether a moment's line has shown it to be meant, so that the whole step, which knows no line, adds no weight.
    pub is_shown_meant: bool,
}

pub type Explanations<'a> = Box<dyn Iterator<Item = Explanation> + 'a>;

impl Explanation {
    pub fn new(cause: impl ToString, message: String, paths: Vec<String>) -> Explanation {
        let cause = cause.to_string();
        Explanation {
            cause,
            message,
            paths,
            weight: Weight::Finding,
            subject: None,
            stack: Vec::new(),
            shared_part: None,
            awaits_instance: None,
            is_shown_meant: false,
        }
    }

    pub fn about(self, subject: ObjectId) -> Explanation {
        Explanation { subject: Some(subject), ..self }
    }

    pub fn at(self, stack: &Stack) -> Explanation {
        Explanation { stack: stack.clone(), ..self }
    }

    pub fn weighing(self, weight: Weight) -> Explanation {
        Explanation { weight, ..self }
    }
}

/// `a`, `b` and `c`, each in backticks.
pub fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => format!("`{only}`"),
        [most @ .., last] => format!("`{}` and `{last}`", most.join("`, `")),
    }
}

/// ` in f`, or nothing at the top level.
pub fn inside(function: &str) -> String {
    if function.is_empty() { String::new() } else { format!(" in `{function}`") }
}

/// The text of the frame's line, without a comment at its end.
pub fn code_of(frame: &StackFrame) -> &str {
    let is_outside_strings =
        |&at: &usize| ['"', '\''].iter().all(|&quote| frame.source[..at].matches(quote).count() % 2 == 0);
    let comment = frame.source.match_indices('#').map(|(at, _)| at).find(is_outside_strings);
    frame.source[..comment.unwrap_or(frame.source.len())].trim_end()
}

/// `line 9 of shop.py`. A typed statement has no file and no line worth naming.
pub fn line_of(frame: &StackFrame) -> String {
    if frame.file.starts_with('<') {
        return format!("the line `{}`", code_of(frame));
    }
    format!("line {} of {}", frame.line, frame.file.rsplit('/').next().unwrap_or_default())
}
