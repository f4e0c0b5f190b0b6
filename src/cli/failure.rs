//! How a command ends.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};

use crate::graph::python_text::printable;

/// Bad usage or input: the message goes to standard error, and the status is 2.
pub struct Failure(pub String);

impl<E: Display> From<E> for Failure {
    fn from(error: E) -> Failure {
        Failure(error.to_string())
    }
}

/// True gives status 1: a statement raised, or the command found what it checks for.
pub type Ending = Result<bool, Failure>;

/// Writes to standard output. A reader that has seen enough and gone, as `head` does, is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure(format!("standard output: {error}"))),
        _ => Ok(()),
    }
}

/// Writes to standard error, where control characters from the data must not reach the terminal.
pub fn tell(message: &str) {
    let safe = |line: &str| line.split('\t').map(printable).collect::<Vec<_>>().join("\t") + "\n";
    let _ = io::stderr().write_all(message.lines().map(safe).collect::<String>().as_bytes());
}
