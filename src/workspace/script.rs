//! A script, and where the timeline stands in it.

use super::command::Goal;
use super::source::ScriptFile;
use crate::graph::{Origin, Pause, Step};
use crate::probe::messages::ScriptStatement;

#[derive(Clone, Debug)]
pub struct Script {
    pub file: ScriptFile,
    pub statements: Vec<ScriptStatement>,
    /// How many steps came before the script was opened.
    pub(super) first_step: usize,
    pub(super) exited: Option<ExitCall>,
}

/// The script called `sys.exit` in the step with this number.
#[derive(Clone, Copy, Debug)]
pub(super) struct ExitCall {
    pub step: usize,
    pub status: i32,
}

impl Script {
    /// The latest of `steps` that ran a part of the script, and the statement that it was part of.
    fn latest<'s>(&self, steps: &'s [Step]) -> Option<(usize, &'s Step)> {
        steps.get(self.first_step..)?.iter().rev().find_map(|step| match step.origin {
            Origin::Script { statement, .. } => Some((statement, step)),
            Origin::Typed => None,
        })
    }

    /// The statement that was begun last.
    pub(super) fn current(&self, steps: &[Step]) -> Option<usize> {
        self.latest(steps).map(|(statement, _)| statement)
    }

    /// The statement after the one that was begun last; None when the script is over.
    pub(super) fn upcoming(&self, steps: &[Step]) -> Option<usize> {
        let next = self.current(steps).map_or(0, |statement| statement + 1);
        (next < self.statements.len() && self.exited.is_none_or(|exit| exit.step > steps.len())).then_some(next)
    }

    /// The status with which the program ends if `steps` are all that it does. None if it would go on.
    pub(super) fn exit_status(&self, steps: &[Step]) -> Option<i32> {
        match (self.exited.filter(|exit| exit.step <= steps.len()), self.latest(steps)) {
            (Some(exit), _) => Some(exit.status),
            (None, Some((_, step))) if step.error.is_some() => Some(1),
            _ => self.next_line(steps).is_none().then_some(0),
        }
    }

    pub fn is_own(&self, pause: &Pause) -> bool {
        let (paused, own) = (std::path::Path::new(&pause.file), &self.file.path);
        paused == own || std::path::absolute(own).is_ok_and(|own| own == paused)
    }

    /// The script's line that runs next after `steps`. During a call into another file, that of the statement.
    pub(super) fn next_line(&self, steps: &[Step]) -> Option<usize> {
        match steps.last().and_then(|step| step.pause.as_ref()) {
            Some(pause) if self.is_own(pause) => Some(pause.line),
            Some(_) => Some(self.statements.get(self.current(steps)?)?.line),
            None => Some(self.statements[self.upcoming(steps)?].line),
        }
    }

    /// Whether the step just taken, the last of `steps`, fulfils the goal.
    pub(super) fn has_reached(&self, goal: Goal, steps: &[Step]) -> bool {
        let paused = steps.last().is_some_and(|step| step.pause.is_some());
        let upcoming = self.upcoming(steps).map(|index| &self.statements[index]);
        match goal {
            Goal::Into | Goal::Over | Goal::Out => true,
            Goal::Statement => !paused,
            _ if !paused && upcoming.is_none() => true,
            Goal::End => false,
            Goal::Change => paused,
            Goal::Line(line) if paused => self.next_line(steps) == Some(line),
            // A blank line or a comment stands for the statement that follows it.
            Goal::Line(line) => {
                let previous_end = self.current(steps).map_or(0, |index| self.statements[index].end_line);
                upcoming.is_some_and(|statement| (previous_end + 1..=statement.line).contains(&line))
            }
        }
    }
}
