//! What the probe can call. `tracking/table.py` and `recording/tracer.py` state the contract of each.

mod table;
mod tracer;

use std::rc::Rc;

use crate::python::{LocalsLayout, Object, Owned, Result, boolean, integer, list, none, raise, text};
use crate::state::Recorder;
use crate::{assumptions, parsing};

pub type Method = fn(&Rc<Recorder>, Arguments) -> Result<Owned>;

pub const METHODS: &[(&str, Method)] = &[
    ("first_failed_assumption", first_failed_assumption),
    ("find_variables", find_variables),
    ("dict_version", |_, arguments| integer(arguments.object(0)?.dict_version() as i64)),
    ("trust_dict_versions", table::trust_dict_versions),
    ("variables", variables),
    ("read_json", read_json),
    ("teach", table::teach),
    ("reserve", table::reserve),
    ("make_room", table::make_room),
    ("size", table::size),
    ("work", table::work),
    ("adopt", table::adopt),
    ("nested_containers", table::nested_containers),
    ("has", table::has),
    ("object", table::object),
    ("number_of", table::number_of),
    ("shares_namespace", table::shares_namespace),
    ("track", table::track),
    ("give", table::give),
    ("owe", table::owe),
    ("distrust", table::distrust),
    ("scan", table::scan),
    ("write_new", table::write_new),
    ("texts", table::texts),
    ("add_record", table::add_record),
    ("take_records", table::take_records),
    ("take_held_elsewhere", table::take_held_elsewhere),
    ("release_dropped", table::release_dropped),
    ("release_locals", table::release_locals),
    ("release_cycles", table::release_cycles),
    ("release", table::release),
    ("abandon_plain_data", table::abandon_plain_data),
    ("write_only_once", table::write_only_once),
    ("trust_readings", table::trust_readings),
    ("has_mortals", table::has_mortals),
    ("to_hold_weakly", table::to_hold_weakly),
    ("reach", table::reach),
    ("close", close),
    ("connect", tracer::connect),
    ("start", tracer::start),
    ("stop", tracer::stop),
    ("trace_all_threads", tracer::trace_all_threads),
    ("read_stack", tracer::read_stack),
    ("lock", tracer::lock),
    ("unlock", tracer::unlock),
    ("call_from_collector", tracer::call_from_collector),
    ("threads_inside", tracer::threads_inside),
    ("pace", tracer::pace),
    ("counts", tracer::counts),
    ("is_cold", tracer::is_cold),
    ("stretches", tracer::stretches),
    ("mark_looked_at", tracer::mark_looked_at),
    ("places", tracer::places),
    ("show_calls", tracer::show_calls),
    ("focus_on", tracer::focus_on),
    ("drop_focus", tracer::drop_focus),
    ("replay", tracer::replay),
    ("on_call", tracer::on_call),
    ("on_line", tracer::on_line),
    ("on_return", tracer::on_return),
    ("on_unwind", tracer::on_unwind),
];

/// Checks each argument as it is taken, so that a mistake of the probe's is an exception and no crash.
#[derive(Clone, Copy)]
pub struct Arguments<'a>(pub &'a [Object<'a>]);

fn required<T>(value: Option<T>) -> Result<T> {
    value.ok_or_else(|| raise(c"refscope's native recorder was given a wrong argument"))
}

impl<'a> Arguments<'a> {
    #[inline]
    fn object(self, at: usize) -> Result<Object<'a>> {
        required(self.0.get(at).copied())
    }

    #[inline]
    fn integer<T: TryFrom<i64>>(self, at: usize) -> Result<T> {
        required(self.object(at)?.as_integer().and_then(|value| value.try_into().ok()))
    }

    fn flag(self, at: usize) -> Result<bool> {
        Ok(self.object(at)?.is_true())
    }

    fn text(self, at: usize) -> Result<&'a [u8]> {
        required(self.object(at)?.as_text())
    }

    /// The list is the probe's own, and stays as it is during the call.
    fn list(self, at: usize) -> Result<&'a [Option<Object<'a>>]> {
        required(self.object(at)?.as_list())
    }

    fn integers<T: TryFrom<i64>>(self, at: usize) -> Result<Vec<T>> {
        self.list(at)?.iter().map(|item| required(item.and_then(|item| item.as_integer()?.try_into().ok()))).collect()
    }
}

fn integer_list<T: Into<i64>>(values: Vec<T>) -> Result<Owned> {
    list(values.into_iter().map(|value| integer(value.into())).collect::<Result<_>>()?)
}

fn first_failed_assumption(_: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let (instance, class_dict, pair) = (arguments.object(0)?, arguments.object(2)?, arguments.object(3)?);
    text(assumptions::first_that_fails(instance, arguments.integer(1)?, class_dict, pair).unwrap_or("").as_bytes())
}

fn find_variables(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let layout =
        LocalsLayout::find(arguments.object(0)?, arguments.flag(1)?, arguments.object(2)?, arguments.object(3)?);
    recorder.locals.set(layout);
    Ok(boolean(layout.is_some()))
}

/// `variables(frame, names, cells)`: the name and the value of each variable that is bound, alternating. `names` has
/// None for a place to leave out, and `cells` has the places that hold their value in a cell.
fn variables(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let layout = required(recorder.locals.get())?;
    let frame = arguments.object(0)?;
    let cells: Vec<usize> = arguments.integers(2)?;
    let mut found = Vec::new();
    for (index, name) in arguments.list(1)?.iter().enumerate() {
        let value = layout.value(frame, index, cells.contains(&index));
        if let (Some(name), Some(value)) = (name.filter(|name| !name.is_none()), value) {
            found.extend([name.keep(), value.keep()]);
        }
    }
    list(found)
}

fn read_json(_: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let line = required(arguments.object(0)?.as_bytes())?;
    Ok(parsing::read_json(line).unwrap_or_else(none))
}

fn close(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    recorder.is_tracing.set(false);
    // After a fork, the thread that was busy no longer exists.
    recorder.busy_thread.set(0);
    let held = recorder.with(|state| (std::mem::take(&mut state.tracer), state.table.close()))?;
    drop((recorder.callbacks.take(), held));
    Ok(none())
}
