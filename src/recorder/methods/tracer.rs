//! The tracer's methods.

use std::rc::Rc;

use super::table::indexes;
use super::{Arguments, required};
use crate::python::{Owned, Result, boolean, integer, list, none, text, tuple};
use crate::state::Recorder;
use crate::tracer::{self, Callbacks, Event, Guard, Kind, Pace, Site, Tracer};

/// More frames than the probe puts in a stack.
const MOST_SITES: usize = 64;

fn change_tracer(recorder: &Recorder, action: impl FnOnce(&mut Tracer)) -> Result<Owned> {
    recorder.with(|state| action(&mut state.tracer)).map(|()| none())
}

pub fn connect(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let function = |at| arguments.object(at).map(|function| function.keep());
    let callbacks = Callbacks {
        classify: function(0)?,
        on_event: function(1)?,
        on_write: function(2)?,
        on_switch: function(3)?,
        on_dropped: function(4)?,
    };
    drop(recorder.callbacks.replace(Some(callbacks)));
    Ok(none())
}

pub fn start(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    recorder.is_tracing.set(true);
    change_tracer(recorder, |tracer| {
        tracer.stacks.forget();
        tracer.wants_next = true;
    })
}

pub fn stop(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    recorder.is_tracing.set(false);
    Ok(none())
}

pub fn trace_all_threads(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    Ok(boolean(tracer::trace_all_threads(recorder)))
}

pub fn read_stack(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    tracer::resynchronize(recorder, Some(arguments.object(0)?.keep()), arguments.flag(1)?).map(|()| none())
}

pub fn unlock(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    tracer::unlock(recorder);
    Ok(none())
}

pub fn lock(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    tracer::lock(recorder);
    change_tracer(recorder, Tracer::note_thread)
}

pub fn call_from_collector(_: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    if arguments.text(1)? == b"start"
        && let Err(failed) = arguments.object(0)?.call([arguments.object(2)?.keep()])
    {
        if failed.is_recursion_error() { failed.clear() } else { failed.raise_later() }
    }
    Ok(none())
}

pub fn threads_inside(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    integer(recorder.threads_inside.get() as i64)
}

pub fn pace(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let pace = required([Pace::Every, Pace::Cold, Pace::None].get(arguments.integer::<usize>(0)?))?;
    let alarm = arguments.integer(1)?;
    change_tracer(recorder, |tracer| {
        tracer.pace = *pace;
        tracer.alarm = alarm;
    })
}

pub fn counts(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    let counts = recorder.with(|state| [state.tracer.events, state.tracer.latest_cold, state.tracer.heard])?;
    tuple([integer(counts[0] as i64)?, integer(counts[1] as i64)?, integer(counts[2] as i64)?])
}

pub fn is_cold(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let (code, line) = (arguments.object(0)?, arguments.integer(1)?);
    recorder.with(|state| boolean(state.tracer.is_cold(code, line)))
}

/// A list of the code and the line of each site.
fn site_list(recorder: &Recorder, sites: &[Site]) -> Result<Owned> {
    let sites = &sites[..sites.len().min(MOST_SITES)];
    let code_of = |tracer: &Tracer, site: &Site| tracer.codes[site.code as usize].code.clone();
    let codes: Vec<Owned> = recorder.with(|state| sites.iter().map(|site| code_of(&state.tracer, site)).collect())?;
    let pair = |(code, site): (Owned, &Site)| tuple([code, integer(site.line.into())?]);
    list(codes.into_iter().zip(sites).map(pair).collect::<Result<_>>()?)
}

pub fn stretches(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    let stretches: Vec<(i64, bool, Vec<Site>)> = recorder.with(|state| {
        let stacks = &mut state.tracer.stacks;
        let current = stacks.current().ident;
        let active = stacks.all().filter(|thread| thread.ident == current || thread.has_passed);
        let stretch = |thread: &tracer::ThreadStack| {
            let is_exact = thread.is_known && !thread.has_passed;
            (thread.ident, is_exact, thread.sites(thread.steady).take(MOST_SITES).collect())
        };
        active.map(stretch).collect()
    })?;
    let triple = |(ident, is_exact, sites): &(i64, bool, Vec<Site>)| {
        tuple([integer(*ident)?, boolean(*is_exact), site_list(recorder, sites)?])
    };
    list(stretches.iter().map(triple).collect::<Result<_>>()?)
}

pub fn mark_looked_at(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let is_in_event = arguments.flag(0)?;
    change_tracer(recorder, |tracer| tracer.stacks.mark_looked_at(is_in_event))
}

pub fn places(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let ident: i64 = arguments.integer(0)?;
    let sites: Vec<Site> = recorder.with(|state| {
        let thread = state.tracer.stacks.all().find(|thread| thread.ident == ident);
        thread.map(|thread| thread.sites(usize::MAX).take(MOST_SITES).collect()).unwrap_or_default()
    })?;
    site_list(recorder, &sites)
}

pub fn show_calls(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let (most, is_in_event) = (arguments.integer(0)?, arguments.flag(1)?);
    change_tracer(recorder, |tracer| tracer.stacks.current().show_calls(most, is_in_event))
}

/// `slots` alternates a dict, list or frame with a key or an index.
fn slot_guards(recorder: &Recorder, slots: Arguments) -> Result<Vec<Guard>> {
    let guard = |at: usize| {
        let (holder, key) = (slots.object(at)?, slots.object(at + 1)?);
        Ok(if holder.is_dict() {
            Guard::on_dict_item(holder, required(key.is_plain_value().then_some(key))?)
        } else if holder.as_list().is_some() {
            Guard::on_list_item(holder, slots.integer(at + 1)?)
        } else {
            Guard::on_variable(holder, required(recorder.locals.get())?, slots.integer(at + 1)?)
        })
    };
    (0..slots.0.len()).step_by(2).map(guard).collect()
}

pub fn focus_on(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let members = arguments.integers(0)?;
    let slots: Vec<_> = arguments.list(1)?.iter().flatten().copied().collect();
    let mut guards = slot_guards(recorder, Arguments(&slots))?;
    let whole_holders = arguments.integers(2)?;
    let wanted_calls = arguments.integers(3)?;
    let may_fold = arguments.flag(4)?;
    let credit = arguments.integer(5)?;
    let old_guards = recorder.with(|state| {
        let focus = state.tracer.focus.get_or_insert_with(|| tracer::Focus::with_credit(credit));
        guards.extend(indexes(&state.table, &whole_holders).into_iter().map(Guard::Whole));
        focus.members = indexes(&state.table, &members);
        focus.wanted_calls = wanted_calls;
        focus.may_fold = may_fold;
        std::mem::replace(&mut focus.guards, guards)
    })?;
    drop(old_guards);
    Ok(none())
}

pub fn drop_focus(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    drop(recorder.with(|state| state.tracer.focus.take())?);
    Ok(none())
}

pub fn replay(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    let replayed = recorder.with(|state| state.tracer.focus.as_mut().map(|focus| focus.replay(&mut state.table)))?;
    let (writes, has_lost_writes) = replayed.unwrap_or_default();
    let mut pairs = Vec::new();
    for write in writes {
        let sites = write.sites.map_or(Ok(none()), |sites| site_list(recorder, &sites))?;
        pairs.push(tuple([sites, text(&write.records)?])?);
    }
    tuple([list(pairs)?, boolean(has_lost_writes)])
}

/// For the callbacks of `sys.monitoring`, which are given the code first.
#[inline(always)]
fn monitored(recorder: &Recorder, arguments: Arguments, kind: Kind) -> Result<Owned> {
    if recorder.is_tracing.get() {
        let line = if kind == Kind::Line { arguments.object(1)?.as_integer().unwrap_or(0).max(0) as u32 } else { 0 };
        let value = if kind == Kind::Return { Some(arguments.object(2)?) } else { None };
        tracer::handle(recorder, &Event { kind, subject: arguments.object(0)?, has_frame: false, line, value })?;
    }
    Ok(none())
}

pub fn on_call(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    monitored(recorder, arguments, Kind::Call)
}

pub fn on_line(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    monitored(recorder, arguments, Kind::Line)
}

pub fn on_return(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    monitored(recorder, arguments, Kind::Return)
}

pub fn on_unwind(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    monitored(recorder, arguments, Kind::Unwind)
}
