//! The commands that have been started and are not done yet.

use std::collections::VecDeque;

use super::command::Command;

#[derive(Default)]
pub(super) struct CommandQueue {
    commands: VecDeque<Command>,
    waits_for_consent: bool,
    /// Whether to go on after a step raises. It lasts until the queue is empty.
    keeps_going: bool,
    preparation: Preparation,
}

/// What is known of the objects that the current command needs in Python.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Preparation {
    #[default]
    Unknown,
    /// It can reach only a part of the graph, and that has been sent.
    PartIsSent,
    NeedsEverything,
}

impl CommandQueue {
    /// The command that is under way.
    pub fn current(&self) -> Option<&Command> {
        self.commands.front().filter(|_| !self.waits_for_consent)
    }

    /// Commands that were waiting for consent are dropped, since the user has moved on.
    pub fn push(&mut self, command: Command) {
        if self.waits_for_consent {
            self.clear();
        }
        self.commands.push_back(command);
    }

    pub fn keep_going(&mut self) {
        self.keeps_going = !self.commands.is_empty();
    }

    pub fn keeps_going(&self) -> bool {
        self.keeps_going
    }

    pub fn preparation(&self) -> Preparation {
        self.preparation
    }

    pub fn prepare(&mut self, preparation: Preparation) {
        self.preparation = preparation;
    }

    pub fn finish_current(&mut self) {
        self.commands.pop_front();
        self.preparation = Preparation::Unknown;
        self.keeps_going &= !self.commands.is_empty();
    }

    pub fn clear(&mut self) {
        *self = CommandQueue::default();
    }

    pub fn wait_for_consent(&mut self) {
        self.waits_for_consent = true;
    }

    pub fn resume(&mut self) {
        self.waits_for_consent = false;
    }
}
