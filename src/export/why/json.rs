//! An object's history as JSON.

use std::io;

use serde::Serialize;

use crate::analysis::history::{History, Holder, Write, WriteKind};
use crate::graph::{Stack, StackFrame};

#[derive(Serialize)]
struct ReportedHistory<'h> {
    path: &'h str,
    writes: Vec<ReportedWrite<'h>>,
    more_writes: bool,
    earlier: Vec<ReportedWrite<'h>>,
    holders: Vec<ReportedHolder<'h>>,
    more_holders: bool,
    shared_parts: Vec<ReportedPart<'h>>,
}

#[derive(Serialize)]
struct ReportedPart<'h> {
    path: &'h str,
    holders: Vec<ReportedHolder<'h>>,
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
        shared_parts: history
            .shared_parts
            .iter()
            .map(|part| ReportedPart { path: &part.path, holders: part.holders.iter().map(reported_holder).collect() })
            .collect(),
    };
    serde_json::to_writer_pretty(&mut *out, &reported)?;
    writeln!(out)
}
