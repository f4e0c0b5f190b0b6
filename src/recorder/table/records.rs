//! Finds the objects that have changed or are new, and writes the records of the common kinds.

use std::io::Write;
use std::ops::Range;

use super::json::{write_integer, write_plain};
use super::reading::Held;
use super::{Index, Layout, Look, Number, PREFETCH_DISTANCE, Reading, Table, Tracked};
use crate::python::Object;

/// Shorter lists and dicts are sent whole.
const MIN_TRIMMED_LENGTH: usize = 64;
/// `write_new` returns once this much is waiting, so that refscope can read it meanwhile. A socket holds a few times as
/// much, so neither side waits for the other.
const FULL_OUTBOX: usize = 1 << 16;
/// A longer record goes out in parts, so that refscope reads one while the next is written. It is even, like the slots
/// of a dict.
const SLOTS_IN_A_PART: usize = 1 << 13;

/// What a byte of a record costs to write and to read, in slots compared. A new object is charged only when it is
/// let go, since one that stays would have been written at the end of the step anyway.
pub(super) const WORK_OF_A_BYTE: usize = 3;

/// Beyond this many objects, a scan waits for memory at each one, which takes longer than comparing it.
const OBJECTS_IN_CACHE: usize = 250_000;
const WORK_OF_A_CACHE_MISS: usize = 4;

/// A record of which some parts are still to be written. They come from the object's last reading.
pub(super) struct Unfinished {
    pub index: Index,
    slots: Range<usize>,
    next: usize,
}

/// Why `write_new` has returned.
pub enum Pause {
    Done,
    OutboxIsFull,
    /// The probe must write this record itself, and then track the object.
    Needs(Number),
}

impl Table {
    /// Compares the objects at `indexes`, or all. Returns those that have changed and whose records are left to write.
    pub fn scan(&mut self, indexes: Option<&[Index]>) -> Vec<Number> {
        self.owe_holders_of_stale_addresses();
        self.fragile = None;
        let count = self.entries.len() as Index;
        let mut due: Vec<Index> = match indexes {
            Some(indexes) => indexes.iter().copied().filter(|&index| self.is_due(index)).collect(),
            None => {
                let is_due = |&index: &Index| {
                    self.prefetch(index + PREFETCH_DISTANCE);
                    self.is_due(index)
                };
                (0..count).filter(is_due).collect()
            }
        };
        if indexes.is_none() {
            self.work += WORK_OF_A_CACHE_MISS * self.entries.len().saturating_sub(OBJECTS_IN_CACHE);
        }
        // New objects are numbered as they are met, so the order must not depend on which places were free.
        due.sort_unstable_by_key(|&index| self.get(index).map(|entry| entry.number));
        due.dedup();
        let written_before = self.outbox.len();
        let left = due.into_iter().filter_map(|index| self.write(index).err()).collect();
        self.work += WORK_OF_A_BYTE * (self.outbox.len() - written_before);
        left
    }

    #[inline]
    fn is_due(&mut self, index: Index) -> bool {
        self.get(index).is_some_and(|entry| entry.is_owed) || self.has_changed(index)
    }

    fn owe_holders_of_stale_addresses(&mut self) {
        let stale = std::mem::take(&mut self.stale_addresses);
        if !stale.is_empty() {
            let holders = self.all().filter(|(_, entry)| entry.reading.addresses().any(|held| stale.contains(&held)));
            for index in holders.map(|(index, _)| index).collect::<Vec<_>>() {
                self.owe(index);
            }
        }
    }

    pub fn write_new(&mut self) -> Pause {
        loop {
            if self.outbox.len() >= FULL_OUTBOX {
                return Pause::OutboxIsFull;
            }
            if let Some(rest) = self.unfinished.pop() {
                let (index, written_before) = (rest.index, self.outbox.len());
                if !self.write_next_part(rest)
                    && let Some(number) = self.get(index).map(|entry| entry.number)
                {
                    self.owe(index);
                    return Pause::Needs(number);
                }
                self.work += WORK_OF_A_BYTE * (self.outbox.len() - written_before);
                continue;
            }
            let Some(&index) = self.new.get(self.described) else { return Pause::Done };
            if self.get(index).is_some_and(|entry| entry.form.is_none() || entry.is_owed)
                && let Err(number) = self.write(index)
            {
                return Pause::Needs(number);
            }
            self.described += 1;
        }
    }

    /// Fails with the object's number if the probe must write the record. It stays owed until the probe has done so.
    fn write(&mut self, index: Index) -> Result<(), Number> {
        let mut old = std::mem::take(&mut self.spare);
        let is_read = self.read_again(index, &mut old);
        let Some(entry) = self.get_mut(index) else { return Ok(()) };
        let number = entry.number;
        let is_exact = !std::mem::take(&mut entry.is_inexact);
        entry.is_owed = false;
        if is_read && !entry.reading.stamp.shares_namespace {
            self.number_slots(index);
            if self.begin_record(index, Some(&old).filter(|_| is_exact)) {
                if self.writes_only_once && self.unfinished.is_empty() {
                    self.drop_reading(index);
                }
                return Ok(());
            }
        }
        self.owe(index);
        Err(number)
    }

    /// A scan would find the object changed, and write all of it again.
    fn drop_reading(&mut self, index: Index) {
        if let Some(entry) = self.get_mut(index) {
            entry.is_inexact = true;
            self.spare = std::mem::take(&mut entry.reading);
        }
    }

    /// Numbers what the object holds and has no number yet. It has just been read, so all of that is alive.
    fn number_slots(&mut self, index: Index) {
        let Some(entry) = self.get(index) else { return };
        let has_record = self.form_of(entry).is_some_and(|form| form.layout.record_field().is_some());
        if !has_record || entry.reading.addresses().all(|address| self.index_at(address).is_some()) {
            return;
        }
        let mut held = std::mem::take(&mut self.unnumbered);
        let Some((entry, form)) = self.get(index).and_then(|entry| Some((entry, self.form_of(entry)?))) else { return };
        Look::at(entry.object.get(), form, false).for_each_slot(|slot| {
            if !slot.is_plain_value() {
                held.push(slot.keep());
            }
        });
        // The elements of a long list mostly hold something themselves, and growing the table by doubling copies it.
        if held.len() > SLOTS_IN_A_PART {
            self.entries.reserve(2 * held.len());
            self.by_address.reserve(2 * held.len());
        }
        for object in held.drain(..) {
            self.number(object.get());
        }
        self.unnumbered = held;
    }

    /// Writes the record of `reading`, or of the object's last one, leaving out the ends that it shares with `old`.
    /// Writes nothing and returns false if the probe must do it.
    pub fn write_reading(&mut self, index: Index, reading: Option<&Reading>, old: Option<&Reading>) -> bool {
        self.slots_to_write(index, reading, old)
            .is_some_and(|slots| self.write_part(index, reading, slots.clone(), slots))
    }

    /// Like `write_reading`, but leaves all but the start of a long list to `write_new`.
    fn begin_record(&mut self, index: Index, old: Option<&Reading>) -> bool {
        let Some(slots) = self.slots_to_write(index, None, old) else { return false };
        self.write_next_part(Unfinished { index, next: slots.start, slots })
    }

    fn write_next_part(&mut self, rest: Unfinished) -> bool {
        let end = rest.slots.end.min(rest.next + SLOTS_IN_A_PART);
        let is_written = self.write_part(rest.index, None, rest.slots.clone(), rest.next..end);
        if is_written && end < rest.slots.end {
            self.unfinished.push(Unfinished { next: end, ..rest });
        }
        is_written
    }

    /// None if the probe must write the record.
    fn slots_to_write(&self, index: Index, reading: Option<&Reading>, old: Option<&Reading>) -> Option<Range<usize>> {
        let entry = self.get(index)?;
        let layout = self.form_of(entry)?.layout;
        let reading = reading.unwrap_or(&entry.reading);
        let is_name = |key: Held| matches!(key, Held::Value(name) if name.utf8().is_some());
        if layout == Layout::Instance && !reading.held(0..reading.len()).step_by(2).all(is_name) {
            return None;
        }
        let (head, tail) = match (layout, old.filter(|_| reading.len() >= MIN_TRIMMED_LENGTH)) {
            (Layout::List, Some(old)) => reading.common_ends(old, 1),
            (Layout::Dict, Some(old)) => reading.common_ends(old, 2),
            _ => (0, 0),
        };
        Some(head..reading.len() - tail)
    }

    /// Writes that `part` of a record's `slots`, or nothing.
    fn write_part(&mut self, index: Index, reading: Option<&Reading>, slots: Range<usize>, part: Range<usize>) -> bool {
        let mut out = std::mem::take(&mut self.outbox);
        let start = out.len();
        let mut mentioned = std::mem::take(&mut self.mentioned);
        let is_written = self.get(index).is_some_and(|entry| {
            let reading = reading.unwrap_or(&entry.reading);
            self.write_heading(entry, reading, &slots, part.start > slots.start, &mut out).is_some()
                && self.write_slots(reading.held(part), &mut out, &mut mentioned).is_some()
        });
        if is_written {
            mentioned.iter().for_each(|&index| self.mention(index));
        } else {
            out.truncate(start);
        }
        mentioned.clear();
        self.mentioned = mentioned;
        self.outbox = out;
        is_written
    }

    fn write_heading(
        &self,
        entry: &Tracked,
        reading: &Reading,
        slots: &Range<usize>,
        continues: bool,
        out: &mut Vec<u8>,
    ) -> Option<()> {
        let form = self.form_of(entry)?;
        let field = form.layout.record_field()?;
        out.extend(br#"{"id":"#);
        write_integer(out, entry.number.into());
        out.push(b',');
        out.extend_from_slice(&form.head);
        if slots.len() < reading.len() {
            write!(out, r#","keep":[{},{}]"#, slots.start, reading.len() - slots.end).ok()?;
        }
        if continues {
            out.extend(br#","continues":true"#);
        }
        out.extend(b",\"");
        out.extend(field.as_bytes());
        out.extend(b"\":[");
        Some(())
    }

    fn write_slots<'a>(
        &self,
        slots: impl Iterator<Item = Held<'a>>,
        out: &mut Vec<u8>,
        mentioned: &mut Vec<Index>,
    ) -> Option<()> {
        for held in slots {
            match held {
                Held::Value(value) => write_plain(out, &value.as_plain()?),
                Held::Address(address) => {
                    let held = self.index_at(address)?;
                    write_reference(out, self.get(held)?.number);
                    mentioned.push(held);
                }
            }
            out.push(b',');
        }
        out.pop_if(|last| *last == b',');
        out.extend(b"]},");
        Some(())
    }

    fn mention(&mut self, index: Index) {
        if let Some(entry) = self.get_mut(index) {
            entry.mentions = entry.mentions.saturating_add(1);
        }
    }

    /// The values as JSON, with commas between. None if one of them is a plain value that only the probe can write.
    pub fn texts(&mut self, values: &[Option<Object>]) -> Option<Vec<u8>> {
        let values = || values.iter().flatten();
        if values().any(|value| value.is_plain_value() && value.as_plain().is_none()) {
            return None;
        }
        let mut out = Vec::new();
        for &value in values() {
            if let Some(plain) = value.as_plain() {
                write_plain(&mut out, &plain);
            } else {
                let index = self.number(value);
                self.mention(index);
                write_reference(&mut out, self.get(index)?.number);
            }
            out.push(b',');
        }
        out.pop();
        Some(out)
    }

    pub fn add_record(&mut self, record: &[u8]) {
        self.outbox.extend_from_slice(record);
        self.outbox.push(b',');
    }

    /// The records so far, with commas between.
    pub fn take_records(&mut self) -> Vec<u8> {
        self.outbox.pop();
        std::mem::take(&mut self.outbox)
    }

    /// Of the objects numbered since this was last called, those that something holds which no record shows.
    pub fn take_held_elsewhere(&mut self) -> Vec<Number> {
        let described: Vec<Index> = self.new.drain(..std::mem::take(&mut self.described)).collect();
        let entries = described.into_iter().filter_map(|index| self.get(index));
        let held = entries.filter(|entry| entry.object.get().reference_count() > 1 + entry.mentions as usize);
        held.map(|entry| entry.number).collect()
    }
}

fn write_reference(out: &mut Vec<u8>, number: Number) {
    out.push(b'[');
    write_integer(out, number.into());
    out.push(b']');
}
