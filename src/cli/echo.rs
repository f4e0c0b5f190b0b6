//! Passes what the user's code prints on to standard error, while it runs.

use std::io::{self, Write};

use crate::graph::python_text::printable;

/// Follows one step at a time, or the program's exit.
#[derive(Default)]
pub struct Echo {
    /// How many bytes of each stream have been passed on.
    stdout: usize,
    stderr: usize,
    is_inside_line: bool,
}

impl Echo {
    /// Takes all that has been printed so far, and writes what is new.
    pub fn follow(&mut self, stdout: &str, stderr: &str) {
        self.write(stdout.get(self.stdout..).unwrap_or_default());
        self.write(stderr.get(self.stderr..).unwrap_or_default());
        self.stdout = stdout.len();
        self.stderr = stderr.len();
    }

    /// Like `follow`, for the last time. What is written next begins on a line of its own.
    pub fn finish(&mut self, stdout: &str, stderr: &str) {
        self.follow(stdout, stderr);
        if self.is_inside_line {
            self.write("\n");
        }
        *self = Echo::default();
    }

    /// Control characters from the data must not reach the terminal.
    fn write(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        self.is_inside_line = !text.ends_with('\n');
        let text = text.replace("\r\n", "\n");
        let safe_line = |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t");
        let _ = io::stderr().write_all(text.split('\n').map(safe_line).collect::<Vec<_>>().join("\n").as_bytes());
    }
}
