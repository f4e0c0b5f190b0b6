//! An object's history as text to read. It folds repeats, and leads with the line outside the standard library.

use std::io;

use super::sharing::sharings;
use crate::analysis::history::{FIRST_KEPT, History, Occasion, Write};
use crate::graph::python_text::printable;
use crate::graph::wording::counted;
use crate::graph::{Scope, StackFrame};

/// Of the writes of one line, this many are told, and then the last.
pub const TOLD_WRITES: usize = 3;
/// The frames of one stack that are shown: the innermost ones, and then the outermost.
const SHOWN_FRAMES: usize = 6;
const FEW_INTERNALS: usize = 8;
const WIDEST_PLACE: usize = 44;
const SOURCE_WIDTH: usize = 120;

/// The writes that one place made, through one chain of calls.
pub struct WriteGroup<'h> {
    /// In order of time, and never empty.
    pub writes: Vec<&'h Write>,
}

/// Leaves out the writes inside libraries' objects, if they would bury writes to the user's own data.
pub fn without_internals(writes: &[Write]) -> Vec<&Write> {
    let own: Vec<&Write> = writes.iter().filter(|write| !write.is_inside_library).collect();
    // The first is usually the binding of the path itself.
    let buries = own.len() > 1 && writes.len() - own.len() > FEW_INTERNALS;
    if buries { own } else { writes.iter().collect() }
}

/// Folds repeats. The groups are in the order of their first writes.
pub fn grouped(writes: Vec<&Write>) -> Vec<WriteGroup<'_>> {
    let mut groups: Vec<WriteGroup<'_>> = Vec::new();
    let latest = writes.last().copied();
    for write in writes {
        match groups.iter_mut().rfind(|group| is_same_place(&group.writes[0].occasion, &write.occasion)) {
            Some(group) => group.writes.push(write),
            None => groups.push(WriteGroup { writes: vec![write] }),
        }
    }
    // Whatever is told last reads as the final state.
    groups.sort_by_key(|group| latest.is_some_and(|latest| is_same_place(&group.writes[0].occasion, &latest.occasion)));
    groups
}

fn is_same_place(a: &Occasion, b: &Occasion) -> bool {
    a.stack == b.stack && a.exact == b.exact && a.thread == b.thread && (!a.stack.is_empty() || a.step == b.step)
}

impl WriteGroup<'_> {
    /// With `has_more`, the history has left some writes out, so a count of them may be too low.
    fn sentences(&self, has_more: bool) -> Vec<String> {
        let mut sentences: Vec<String> = self.writes.iter().take(TOLD_WRITES).map(|write| write.sentence()).collect();
        match &self.writes[sentences.len()..] {
            [] => {}
            [last] => sentences.push(last.sentence()),
            [between @ .., last] => {
                sentences.push(format!(
                    "... {}{} ...",
                    if has_more { "at least " } else { "" },
                    counted(between.len(), "more write")
                ));
                sentences.push(last.sentence());
            }
        }
        sentences
    }
}

/// The lines that say where something happened, innermost first. Each is a place, and the source there.
pub fn place_lines(occasion: &Occasion) -> Vec<(String, String)> {
    let stack = &occasion.stack;
    let Some(first) = stack.iter().position(|frame| Some(frame) == occasion.writer()) else {
        let place = format!("{}step {}", if occasion.exact { "" } else { "somewhere in " }, occasion.step);
        return vec![(place, printable(&*occasion.statement))];
    };
    let line =
        |frame: &StackFrame| (frame.place(), printable(frame.source.chars().take(SOURCE_WIDTH).collect::<String>()));
    let callers = stack[first + 1..].iter().filter(|frame| frame.scope != Scope::Stdlib && !is_frozen(frame));
    let mut frames: Vec<&StackFrame> = [&stack[first]].into_iter().chain(callers).map(|frame| &**frame).collect();
    // The module's line that calls `main` tells nothing.
    if frames.len() > 1
        && frames[frames.len() - 1].function == "<module>"
        && frames[frames.len() - 2].function == "main"
    {
        frames.pop();
    }
    let mut lines: Vec<_> = frames.iter().map(|frame| line(frame)).collect();
    if lines.len() > SHOWN_FRAMES {
        // The user's own innermost line is kept, however deep the library below it is.
        let own = frames.iter().position(|frame| frame.scope == Scope::Own).unwrap_or(0);
        let cut = if own >= SHOWN_FRAMES - 1 { SHOWN_FRAMES - 3..own } else { SHOWN_FRAMES - 1..lines.len() - 1 };
        let gap = (format!("... {}", counted(cut.len(), "more call")), String::new());
        lines.splice(cut, [gap]);
        lines.truncate(SHOWN_FRAMES + 1);
    }
    if !occasion.exact {
        lines[0].0.insert_str(0, "somewhere inside ");
    } else if first > 0 && !is_frozen(&stack[0]) {
        lines[0].1 += &format!("  (in {})", stack[0].place());
    }
    if !["", "MainThread"].contains(&&*occasion.thread) {
        lines.push((format!("in the thread {}", printable(&*occasion.thread)), String::new()));
    }
    lines
}

/// The import system's frames have no source to show.
fn is_frozen(frame: &StackFrame) -> bool {
    frame.file.starts_with("<frozen importlib")
}

fn write_place(occasion: &Occasion, out: &mut dyn io::Write) -> io::Result<()> {
    let lines = place_lines(occasion);
    let widths = lines.iter().filter(|(_, source)| !source.is_empty()).map(|(place, _)| place.chars().count());
    let column = widths.max().unwrap_or(0).clamp(22, WIDEST_PLACE);
    for (place, source) in lines {
        writeln!(out, "  {}", format!("{place:column$}   {source}").trim_end())?;
    }
    Ok(())
}

fn write_groups(writes: &[Write], has_more: bool, out: &mut dyn io::Write) -> io::Result<()> {
    let told = without_internals(writes);
    let folded = writes.len() - told.len();
    for group in grouped(told) {
        for sentence in group.sentences(has_more) {
            writeln!(out, "{}", printable(sentence))?;
        }
        write_place(&group.writes[0].occasion, out)?;
    }
    if folded > 0 {
        writeln!(out, "{folded} writes inside libraries' objects are left out; --json has them.")?;
    }
    Ok(())
}

pub fn write_why_text(history: &History, out: &mut dyn io::Write) -> io::Result<()> {
    let path = printable(&history.path);
    if !history.earlier.is_empty() {
        writeln!(out, "Before {path} led to this object:")?;
        write_groups(&history.earlier, history.earlier.len() >= FIRST_KEPT, out)?;
        writeln!(out, "Since then:")?;
    }
    write_groups(&history.writes, history.more_writes, out)?;
    if history.writes.is_empty() {
        writeln!(out, "No write to {path} was seen.")?;
    }
    if history.more_writes {
        writeln!(out, "There were more writes. These are the first, the latest, and the first of each line.")?;
    }
    for sharing in sharings(history) {
        writeln!(out, "{}", printable(&sharing.sentence))?;
        if let Some(since) = &sharing.since {
            write_place(since, out)?;
        }
    }
    Ok(())
}
