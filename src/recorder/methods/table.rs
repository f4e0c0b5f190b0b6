//! The table's methods.

use std::rc::Rc;

use super::{Arguments, integer_list, required};
use crate::python::{Failed, Object, Owned, Result, boolean, integer, list, none, text, tuple};
use crate::state::Recorder;
use crate::table::{Form, Index, Layout, Number, Pause, Reading, Released, Table};

/// `write_new` gives these in place of a number.
const DONE: i64 = -1;
const OUTBOX_IS_FULL: i64 = -2;

fn with_table<T>(recorder: &Recorder, action: impl FnOnce(&mut Table) -> T) -> Result<T> {
    recorder.with(|state| action(&mut state.table))
}

fn change_table(recorder: &Recorder, action: impl FnOnce(&mut Table)) -> Result<Owned> {
    with_table(recorder, action).map(|()| none())
}

/// Numbers that the table does not have are left out.
pub(super) fn indexes(table: &Table, numbers: &[Number]) -> Vec<Index> {
    numbers.iter().filter_map(|&number| table.index_of(number)).collect()
}

pub fn trust_dict_versions(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    change_table(recorder, |table| table.trusts_dict_versions = true)
}

pub fn write_only_once(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    change_table(recorder, |table| table.writes_only_once = true)
}

pub fn teach(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let slots: Vec<Owned> = arguments.list(3)?.iter().flatten().map(|item| item.keep()).collect();
    let form = Form {
        class: arguments.object(0)?.keep(),
        layout: required(Layout::named(arguments.text(1)?))?,
        head: arguments.text(2)?.to_vec(),
        slots: slots.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect(),
        can_change: arguments.flag(4)?,
        has_namespace: arguments.flag(5)?,
        has_buffer: arguments.flag(6)?,
        hides_changes: arguments.flag(7)?,
        hides_objects: arguments.flag(8)?,
        is_code: arguments.flag(9)?,
        is_library: arguments.flag(10)?,
    };
    change_table(recorder, |table| table.teach(form))
}

pub fn reserve(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let next_number = arguments.integer(0)?;
    integer(with_table(recorder, |table| table.reserve(next_number))?.into())
}

pub fn make_room(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let count = arguments.integer(0)?;
    change_table(recorder, |table| table.make_room(count))
}

pub fn size(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    integer(with_table(recorder, |table| table.len())? as i64)
}

pub fn work(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    integer(with_table(recorder, |table| table.work)? as i64)
}

pub fn adopt(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let numbers: Vec<Number> = arguments.integers(0)?;
    let objects = arguments.list(1)?;
    let replaced = with_table(recorder, |table| {
        let has_already = |number, object| {
            table.index_of(number).and_then(|at| table.get(at)).is_some_and(|entry| entry.object.get() == object)
        };
        let numbered = numbers.iter().copied().zip(objects.iter().flatten().copied());
        let (numbers, objects): (Vec<Number>, Vec<Object>) =
            numbered.filter(|&(number, object)| !has_already(number, object)).unzip();
        let replaced = table.remove_any(indexes(table, &numbers));
        for (number, object) in numbers.into_iter().zip(objects) {
            table.adopt(number, object);
        }
        replaced
    })?;
    drop(replaced);
    Ok(none())
}

pub fn nested_containers(_: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let mut pending: Vec<Object> = arguments.list(0)?.iter().rev().flatten().copied().collect();
    let mut found = Vec::new();
    while let Some(container) = pending.pop() {
        found.push(container.keep());
        let first_held = pending.len();
        let mut meet = |held| pending.extend(Some(held).filter(|held: &Object| held.is_list_or_dict()));
        container.as_list().unwrap_or_default().iter().flatten().copied().for_each(&mut meet);
        container.for_each_in_dict(meet);
        pending[first_held..].reverse();
    }
    list(found)
}

fn number_argument(arguments: Arguments) -> Result<Option<Number>> {
    Ok(arguments.object(0)?.as_integer().and_then(|number| number.try_into().ok()))
}

pub fn has(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let number = number_argument(arguments)?;
    with_table(recorder, |table| boolean(number.and_then(|number| table.index_of(number)).is_some()))
}

pub fn object(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let number = number_argument(arguments)?;
    let found = with_table(recorder, |table| Some(table.get(table.index_of(number?)?)?.object.clone()))?;
    found.ok_or_else(Failed::key_error)
}

pub fn number_of(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let address = arguments.object(0)?.address();
    let number = with_table(recorder, |table| Some(table.get(table.index_at(address)?)?.number))?;
    number.map_or(Ok(none()), |number| integer(number.into()))
}

pub fn shares_namespace(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let number = arguments.integer(0)?;
    let stamp = with_table(recorder, |table| Some(table.get(table.index_of(number)?)?.reading.stamp))?;
    Ok(boolean(stamp.is_some_and(|stamp| stamp.shares_namespace)))
}

pub fn track(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let mut numbers: Vec<Number> = arguments.integers(0)?;
    with_table(recorder, |table| numbers.retain(|&number| table.index_of(number).is_some_and(|at| !table.track(at))))?;
    integer_list(numbers)
}

pub fn give(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let number = arguments.integer(0)?;
    let reading = Reading::of_slots(arguments.list(1)?.iter().flatten().copied());
    with_table(recorder, |table| boolean(table.index_of(number).is_some_and(|index| table.give(index, reading))))
}

pub fn owe(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let numbers = arguments.integers(0)?;
    change_table(recorder, |table| indexes(table, &numbers).into_iter().for_each(|index| table.owe(index)))
}

pub fn distrust(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let numbers = arguments.integers(0)?;
    change_table(recorder, |table| indexes(table, &numbers).into_iter().for_each(|index| table.distrust(index)))
}

pub fn scan(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let only = if arguments.object(0)?.is_none() { None } else { Some(arguments.integers(0)?) };
    integer_list(with_table(recorder, |table| table.scan(only.map(|only| indexes(table, &only)).as_deref()))?)
}

pub fn write_new(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    integer(match with_table(recorder, Table::write_new)? {
        Pause::Done => DONE,
        Pause::OutboxIsFull => OUTBOX_IS_FULL,
        Pause::Needs(number) => number.into(),
    })
}

pub fn texts(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let values = arguments.list(0)?;
    with_table(recorder, |table| table.texts(values))?.map_or(Ok(none()), |written| text(&written))
}

pub fn add_record(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let record = arguments.text(0)?;
    change_table(recorder, |table| table.add_record(record))
}

pub fn take_records(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    text(&with_table(recorder, Table::take_records)?)
}

pub fn take_held_elsewhere(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    integer_list(with_table(recorder, Table::take_held_elsewhere)?)
}

fn hand_over(released: Released) -> Result<Owned> {
    tuple([integer_list(released.numbers)?, list(released.objects)?, boolean(released.may_run_code)])
}

pub fn release_dropped(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let only_fragile = arguments.flag(0)?;
    hand_over(with_table(recorder, |table| table.release_dropped(only_fragile))?)
}

pub fn release_locals(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let layout = required(recorder.locals.get())?;
    let frame = arguments.object(0)?;
    let owned = (0..arguments.integer(1)?).filter(|&index| layout.is_owned(frame, index));
    let variables: Vec<Object> = owned.filter_map(|index| layout.variable(frame, index)).collect();
    hand_over(with_table(recorder, |table| table.release_locals(&variables))?)
}

pub fn release_cycles(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    hand_over(with_table(recorder, Table::release_cycles)?)
}

pub fn release(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let numbers = arguments.integers(0)?;
    hand_over(with_table(recorder, |table| table.remove(indexes(table, &numbers), false))?)
}

pub fn abandon_plain_data(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    change_table(recorder, Table::abandon_plain_data)
}

pub fn trust_readings(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    change_table(recorder, Table::trust_readings)
}

pub fn has_mortals(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    with_table(recorder, |table| boolean(table.has_mortals()))
}

pub fn to_hold_weakly(recorder: &Rc<Recorder>, _: Arguments) -> Result<Owned> {
    with_table(recorder, |table| table.to_hold_weakly())?.map_or(Ok(none()), integer_list)
}

pub fn reach(recorder: &Rc<Recorder>, arguments: Arguments) -> Result<Owned> {
    let roots = arguments.integers(0)?;
    let is_deep = arguments.flag(1)?;
    integer_list(with_table(recorder, |table| {
        let reached = table.reach(&indexes(table, &roots), is_deep);
        reached.into_iter().filter_map(|index| Some(table.get(index)?.number)).collect()
    })?)
}
