//! The answer of `why`: an object's history as text to read, or as JSON.

use std::io;

use serde::Serialize;

use crate::analysis::history::{History, Holder, Occasion, Write, WriteKind};
use crate::graph::python_text::printable;
use crate::graph::wording::counted;
use crate::graph::{Scope, Stack, StackFrame};

/// Of the writes of one line, this many are told, and then the last.
pub const TOLD_WRITES: usize = 3;
/// The frames of one stack that are shown: the innermost ones, and then the outermost.
const SHOWN_FRAMES: usize = 6;
const TOLD_HOLDERS: usize = 12;
const WIDEST_PLACE: usize = 44;
const SOURCE_WIDTH: usize = 120;

/// The writes that one place made, through one chain of calls.
pub struct WriteGroup<'h> {
    /// In order of time, and never empty.
    pub writes: Vec<&'h Write>,
}

/// Folds repeats. The groups are in the order of their first writes.
pub fn grouped(writes: &[Write]) -> Vec<WriteGroup<'_>> {
    let mut groups: Vec<WriteGroup<'_>> = Vec::new();
    for write in writes {
        match groups.iter_mut().rfind(|group| is_same_place(&group.writes[0].occasion, &write.occasion)) {
            Some(group) => group.writes.push(write),
            None => groups.push(WriteGroup { writes: vec![write] }),
        }
    }
    groups
}

fn is_same_place(a: &Occasion, b: &Occasion) -> bool {
    a.stack == b.stack && a.exact == b.exact && a.thread == b.thread && (!a.stack.is_empty() || a.step == b.step)
}

impl WriteGroup<'_> {
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences: Vec<String> = self.writes.iter().take(TOLD_WRITES).map(|write| write.sentence()).collect();
        match &self.writes[sentences.len()..] {
            [] => {}
            [last] => sentences.push(last.sentence()),
            [between @ .., last] => {
                sentences.push(format!("... {} ...", counted(between.len(), "more write")));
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
    let callers = stack[first + 1..].iter().filter(|frame| frame.scope != Scope::Stdlib);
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
    } else if first > 0 {
        lines[0].1 += &format!("  (in {})", stack[0].place());
    }
    if !["", "MainThread"].contains(&&*occasion.thread) {
        lines.push((format!("in the thread {}", printable(&*occasion.thread)), String::new()));
    }
    lines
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

fn write_groups(writes: &[Write], out: &mut dyn io::Write) -> io::Result<()> {
    for group in grouped(writes) {
        for sentence in group.sentences() {
            writeln!(out, "{}", printable(sentence))?;
        }
        write_place(&group.writes[0].occasion, out)?;
    }
    Ok(())
}

pub fn write_why_text(history: &History, out: &mut dyn io::Write) -> io::Result<()> {
    let path = printable(&history.path);
    if !history.earlier.is_empty() {
        writeln!(out, "Before {path} led to this object:")?;
        write_groups(&history.earlier, out)?;
        writeln!(out, "Since then:")?;
    }
    write_groups(&history.writes, out)?;
    if history.writes.is_empty() {
        writeln!(out, "No write to {path} was seen.")?;
    }
    if history.more_writes {
        writeln!(out, "There were more writes. These are the first, the latest, and the first of each line.")?;
    }
    let others: Vec<&Holder> = history.holders.iter().filter(|holder| !holder.is_subject).collect();
    for holder in others.iter().take(TOLD_HOLDERS) {
        match &holder.since {
            Some(since) => {
                writeln!(out, "It is also {}, since", printable(&holder.path))?;
                write_place(since, out)?;
            }
            None => writeln!(out, "It is also {}; where that began was not seen.", printable(&holder.path))?,
        }
    }
    if others.len() > TOLD_HOLDERS {
        let at_least = if history.more_holders { "At least " } else { "" };
        writeln!(out, "{at_least}{} more slots hold it.", others.len() - TOLD_HOLDERS)?;
    }
    Ok(())
}

#[derive(Serialize)]
struct ReportedHistory<'h> {
    path: &'h str,
    writes: Vec<ReportedWrite<'h>>,
    more_writes: bool,
    earlier: Vec<ReportedWrite<'h>>,
    holders: Vec<ReportedHolder<'h>>,
    more_holders: bool,
}

#[derive(Serialize)]
struct ReportedWrite<'h> {
    path: &'h str,
    change: WriteKind,
    old: Option<&'h str>,
    new: Option<&'h str>,
    exact: bool,
    /// None when it is not known.
    thread: Option<&'h str>,
    stack: Vec<&'h StackFrame>,
    step: usize,
}

#[derive(Serialize)]
struct ReportedHolder<'h> {
    path: &'h str,
    since: Option<Vec<&'h StackFrame>>,
    /// Whether the innermost line of `since` did it.
    exact: bool,
}

fn frames(stack: &Stack) -> Vec<&StackFrame> {
    stack.iter().map(|frame| &**frame).collect()
}

fn reported_write(write: &Write) -> ReportedWrite<'_> {
    let occasion = &write.occasion;
    ReportedWrite {
        path: &write.path,
        change: write.change,
        old: write.old.as_deref(),
        new: write.new.as_deref(),
        exact: occasion.exact,
        thread: Some(&*occasion.thread).filter(|thread| !thread.is_empty()),
        stack: frames(&occasion.stack),
        step: occasion.step,
    }
}

fn reported_holder(holder: &Holder) -> ReportedHolder<'_> {
    let since = holder.since.as_ref().filter(|since| !since.stack.is_empty());
    ReportedHolder {
        path: &holder.path,
        since: since.map(|since| frames(&since.stack)),
        exact: since.is_some_and(|since| since.exact),
    }
}

pub fn write_why_json(history: &History, out: &mut dyn io::Write) -> io::Result<()> {
    let reported = ReportedHistory {
        path: &history.path,
        writes: history.writes.iter().map(reported_write).collect(),
        more_writes: history.more_writes,
        earlier: history.earlier.iter().map(reported_write).collect(),
        holders: history.holders.iter().map(reported_holder).collect(),
        more_holders: history.more_holders,
    };
    serde_json::to_writer_pretty(&mut *out, &reported)?;
    writeln!(out)
}
