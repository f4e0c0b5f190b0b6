//! The objects that are checked at every event, in all code.
//!
//! The probe reports a write itself, which is slow. Once many have been reported, those of a line that is already known
//! are kept here instead: the latest one by one, and the earlier ones only as their sum.

use std::collections::VecDeque;

use super::stacks::{Site, ThreadStack};
use crate::hashing::FastMap;
use crate::python::{Expectations, LocalsLayout, Object, Owned};
use crate::table::{Index, Reading, Table};

/// Writes are kept here once this many have been reported in all, and this many from their own line.
const REPORTED_IN_ALL: u32 = 500;
const REPORTED_OF_A_LINE: u32 = 4;
const LATEST_WRITES: usize = 100;
/// Comparing this many slots costs no more than the event itself, and is not charged.
const FREE_WORK: usize = 48;

/// A slot on the way to the focus. When it changes, the probe follows the path again.
pub enum Guard {
    DictItem {
        dict: Owned,
        key: Owned,
        value: Option<Owned>,
        version: usize,
        is_restless: bool,
    },
    ListItem {
        list: Owned,
        index: i64,
        value: Option<Owned>,
    },
    Variable {
        frame: Owned,
        layout: LocalsLayout,
        index: usize,
        is_cell: bool,
        value: Option<Owned>,
    },
    /// Any change of this tracked object.
    Whole(Index),
}

#[derive(Clone, Copy)]
pub struct Alarm {
    pub guard_fired: bool,
    pub is_spent: bool,
}

struct KeptWrite {
    object: Index,
    before: Reading,
    sites: Vec<Site>,
}

/// The records that follow one write, or a sum of writes, for which `sites` is None.
pub struct Replayed {
    pub sites: Option<Vec<Site>>,
    pub records: Vec<u8>,
}

#[derive(Default)]
pub struct Focus {
    pub members: Vec<Index>,
    pub guards: Vec<Guard>,
    pub wanted_calls: Vec<i64>,
    /// False while another thread may be the writer, which only the probe can judge.
    pub may_fold: bool,
    /// How many more slots may be compared.
    credit: i64,
    reported: u32,
    reported_by_line: FastMap<Site, u32>,
    latest: VecDeque<KeptWrite>,
    /// The objects of the writes that have left `latest`.
    summed: Vec<Index>,
    /// Writes were seen whose records cannot be made from readings. Their objects' records are owed.
    has_lost_writes: bool,
    changed: Vec<Index>,
    /// What the last check compared.
    last_work: usize,
    /// The members and the guards that `expect` could not turn into words of memory.
    other_members: Vec<Index>,
    other_guards: Vec<usize>,
}

fn address(value: Option<&Owned>) -> usize {
    value.map_or(0, |value| value.get().address())
}

pub fn list_item(list: Object<'_>, index: i64) -> Option<Object<'_>> {
    let items = list.as_list()?;
    *items.get(usize::try_from(if index < 0 { index + items.len() as i64 } else { index }).ok()?)?
}

impl Guard {
    pub fn on_dict_item(dict: Object, key: Object) -> Guard {
        let value = dict.dict_item(key).map(Object::keep);
        Guard::DictItem { dict: dict.keep(), key: key.keep(), value, version: 0, is_restless: false }
    }

    pub fn on_list_item(list: Object, index: i64) -> Guard {
        Guard::ListItem { list: list.keep(), index, value: list_item(list, index).map(Object::keep) }
    }

    /// A negative `place` is that of a cell: -1 for the first variable, -2 for the second.
    pub fn on_variable(frame: Object, layout: LocalsLayout, place: i64) -> Guard {
        let is_cell = place < 0;
        let index = if is_cell { -1 - place } else { place } as usize;
        let value = layout.value(frame, index, is_cell).map(Object::keep);
        Guard::Variable { frame: frame.keep(), layout, index, is_cell, value }
    }

    /// False if it must be checked by `has_fired` instead.
    fn expect(&self, table: &Table, expectations: &mut Expectations) -> bool {
        match self {
            // A dict that keeps changing in other keys, as globals do, would close the short way at every line.
            Guard::DictItem { dict, is_restless, .. } => {
                table.trusts_dict_versions && !is_restless && expectations.expect_dict(dict.get())
            }
            Guard::ListItem { list, index, .. } => {
                usize::try_from(*index).is_ok_and(|index| expectations.expect_list(list.get(), index..=index))
            }
            Guard::Variable { frame, layout, index, is_cell: false, .. } => {
                expectations.expect_variable(frame.get(), *layout, *index);
                true
            }
            Guard::Variable { .. } | Guard::Whole(_) => false,
        }
    }

    #[inline]
    fn has_fired(&mut self, table: &mut Table) -> bool {
        match self {
            Guard::DictItem { dict, key, value, version, is_restless } => {
                let now = if table.trusts_dict_versions { dict.get().dict_version() } else { 0 };
                if now != 0 && now == *version {
                    return false;
                }
                let has_fired = dict.get().dict_item(key.get()).map_or(0, Object::address) != address(value.as_ref());
                *is_restless |= *version != 0;
                *version = if has_fired { 0 } else { now };
                has_fired
            }
            Guard::ListItem { list, index, value } => {
                list_item(list.get(), *index).map_or(0, Object::address) != address(value.as_ref())
            }
            Guard::Variable { frame, layout, index, is_cell, value } => {
                layout.value(frame.get(), *index, *is_cell).map_or(0, Object::address) != address(value.as_ref())
            }
            Guard::Whole(index) => table.has_changed(*index),
        }
    }
}

impl Focus {
    pub fn with_credit(credit: i64) -> Focus {
        Focus { credit, ..Focus::default() }
    }

    pub fn has_lost_writes(&self) -> bool {
        self.has_lost_writes
    }

    pub fn found_nothing(&self) -> bool {
        self.changed.is_empty()
    }

    /// Sets up the short way, right after a check that found nothing. False if the focus is too large to go uncounted.
    pub fn expect(&mut self, table: &Table, expectations: &mut Expectations) -> bool {
        if self.last_work > FREE_WORK || self.has_lost_writes {
            return false;
        }
        let mut expect_member = |member: Index| {
            let Some(object) = table.get(member).map(|entry| entry.object.get()) else { return true };
            expectations.expect_list(object, 0..) || (table.trusts_dict_versions && expectations.expect_dict(object))
        };
        self.other_members.clear();
        self.other_members.extend(self.members.iter().filter(|&&member| !expect_member(member)));
        self.other_guards.clear();
        self.other_guards.extend((0..self.guards.len()).filter(|&at| !self.guards[at].expect(table, expectations)));
        true
    }

    #[inline(always)]
    pub fn has_rest_changed(&mut self, table: &mut Table) -> bool {
        !(self.other_members.is_empty() && self.other_guards.is_empty()) && self.compare_rest(table)
    }

    fn compare_rest(&mut self, table: &mut Table) -> bool {
        let work_before = table.work;
        let has_changed = self.other_members.iter().any(|&member| table.has_changed(member))
            || self.other_guards.iter().any(|&at| self.guards[at].has_fired(table));
        table.work = work_before;
        has_changed
    }

    /// Says whether the probe must be called. `thread` is as the previous event left it.
    #[inline]
    pub fn check(&mut self, table: &mut Table, thread: &ThreadStack, event_may_fold: bool) -> Option<Alarm> {
        let work_before = table.work;
        self.changed.clear();
        for &member in &self.members {
            if table.has_changed(member) {
                self.changed.push(member);
            }
        }
        let guard_fired = self.guards.iter_mut().any(|guard| guard.has_fired(table));
        self.last_work = table.work - work_before + self.guards.len();
        self.credit -= self.last_work.saturating_sub(FREE_WORK) as i64;
        let alarm = Alarm { guard_fired, is_spent: self.credit < 0 };
        // Before a cold line runs, lost writes are summed up, so that a write of its own stands alone.
        let mut must_report = guard_fired || alarm.is_spent || (self.has_lost_writes && !event_may_fold);
        if !self.changed.is_empty() {
            must_report = must_report || !(event_may_fold && self.keep_write(table, thread));
        }
        // The table's work is the budget of the ordinary recording, and the focus has its own.
        table.work = work_before;
        must_report.then_some(alarm)
    }

    /// False if the write is to be reported instead.
    fn keep_write(&mut self, table: &mut Table, thread: &ThreadStack) -> bool {
        let Some(site) = thread.sites(usize::MAX).next() else { return false };
        let of_line = self.reported_by_line.entry(site).or_default();
        if !self.may_fold || self.reported < REPORTED_IN_ALL || *of_line < REPORTED_OF_A_LINE {
            *of_line = of_line.saturating_add(1);
            self.reported = self.reported.saturating_add(1);
            return false;
        }
        let oldest = if self.latest.len() == LATEST_WRITES { self.latest.pop_front() } else { None };
        if let Some(oldest) = oldest.as_ref().filter(|oldest| !self.summed.contains(&oldest.object)) {
            self.summed.push(oldest.object);
        }
        let mut write = oldest.unwrap_or(KeptWrite { object: 0, before: Reading::default(), sites: Vec::new() });
        let mut is_replayable = self.changed.len() == 1 && !self.has_lost_writes;
        for &object in &self.changed {
            write.object = object;
            is_replayable &= table.read_again(object, &mut write.before) && table.can_replay(object, &write.before);
        }
        if is_replayable {
            write.sites.clear();
            write.sites.extend(thread.sites(usize::MAX));
            self.latest.push_back(write);
        } else {
            self.changed.iter().for_each(|&object| table.owe(object));
            self.lose_writes(table);
        }
        true
    }

    fn lose_writes(&mut self, table: &mut Table) {
        self.has_lost_writes = true;
        for object in self.latest.drain(..).map(|write| write.object).chain(self.summed.drain(..)) {
            table.owe(object);
        }
    }

    /// The writes that were kept here, in order, and whether others were lost. The table's outbox must be empty.
    pub fn replay(&mut self, table: &mut Table) -> (Vec<Replayed>, bool) {
        let replayed = self.write_records(table).unwrap_or_else(|| {
            table.take_records();
            self.lose_writes(table);
            Vec::new()
        });
        self.latest.clear();
        self.summed.clear();
        (replayed, std::mem::take(&mut self.has_lost_writes))
    }

    fn write_records(&self, table: &mut Table) -> Option<Vec<Replayed>> {
        // What a write left is what the next write to that object found, or else the table's own reading.
        let state_before = |object: Index, from: usize| {
            self.latest.iter().skip(from).find(|write| write.object == object).map(|write| &write.before)
        };
        let mut replayed = Vec::new();
        for &object in &self.summed {
            table.write_reading(object, state_before(object, 0), None).then_some(())?;
        }
        if !self.summed.is_empty() {
            replayed.push(Replayed { sites: None, records: table.take_records() });
        }
        for (at, write) in self.latest.iter().enumerate() {
            table.write_reading(write.object, state_before(write.object, at + 1), Some(&write.before)).then_some(())?;
            replayed.push(Replayed { sites: Some(write.sites.clone()), records: table.take_records() });
        }
        Some(replayed)
    }
}
