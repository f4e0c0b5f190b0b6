//! Finds the objects that have changed or are new, and writes the records of the common kinds.

use std::io::Write;

use super::json::{write_integer, write_plain};
use super::reading::Held;
use super::{Index, Layout, Look, Number, Reading, Table};
use crate::python::Object;

/// Shorter lists and dicts are sent whole.
const MIN_TRIMMED_LENGTH: usize = 64;
/// `write_new` returns once this much is waiting, so that refscope can read it meanwhile.
const FULL_OUTBOX: usize = 1 << 18;

/// What a byte of a record costs to write and to read, in slots compared. A new object is charged only when it is
/// let go, since one that stays would have been written at the end of the step anyway.
pub(super) const WORK_OF_A_BYTE: usize = 3;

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
        let is_due = |&index: &Index| self.get(index).is_some_and(|entry| entry.is_owed) || self.has_changed(index);
        let mut due: Vec<Index> = match indexes {
            Some(indexes) => indexes.iter().copied().filter(is_due).collect(),
            None => (0..count).filter(is_due).collect(),
        };
        // New objects are numbered as they are met, so the order must not depend on which places were free.
        due.sort_unstable_by_key(|&index| self.get(index).map(|entry| entry.number));
        due.dedup();
        let written_before = self.outbox.len();
        let left = due.into_iter().filter_map(|index| self.write(index).err()).collect();
        self.work += WORK_OF_A_BYTE * (self.outbox.len() - written_before);
        left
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
        while let Some(&index) = self.new.get(self.described) {
            if self.outbox.len() >= FULL_OUTBOX {
                return Pause::OutboxIsFull;
            }
            if self.get(index).is_some_and(|entry| entry.form.is_none() || entry.is_owed)
                && let Err(number) = self.write(index)
            {
                return Pause::Needs(number);
            }
            self.described += 1;
        }
        Pause::Done
    }

    /// Fails with the object's number if the probe must write the record. It stays owed until the probe has done so.
    fn write(&mut self, index: Index) -> Result<(), Number> {
        let mut old = Reading::default();
        let is_read = self.read_again(index, &mut old);
        let Some(entry) = self.get_mut(index) else { return Ok(()) };
        let number = entry.number;
        let is_exact = !std::mem::take(&mut entry.is_inexact);
        entry.is_owed = false;
        if is_read && !entry.reading.stamp.shares_namespace {
            self.number_slots(index);
            if self.write_reading(index, None, Some(&old).filter(|_| is_exact)) {
                return Ok(());
            }
        }
        self.owe(index);
        Err(number)
    }

    /// Numbers what the object holds and has no number yet. It has just been read, so all of that is alive.
    fn number_slots(&mut self, index: Index) {
        let Some(entry) = self.get(index) else { return };
        let Some(form) = self.form_of(entry).filter(|form| form.layout.record_field().is_some()) else { return };
        if entry.reading.addresses().all(|address| self.index_at(address).is_some()) {
            return;
        }
        let mut held = Vec::new();
        Look::at(entry.object.get(), form, false).for_each_slot(|slot| {
            if !slot.is_plain_value() {
                held.push(slot.keep());
            }
        });
        for object in held {
            self.number(object.get());
        }
    }

    /// Writes the record of `reading`, or of the object's last one, leaving out the ends that it shares with `old`.
    /// Writes nothing and returns false if the probe must do it.
    pub fn write_reading(&mut self, index: Index, reading: Option<&Reading>, old: Option<&Reading>) -> bool {
        let mut out = std::mem::take(&mut self.outbox);
        let start = out.len();
        let mut mentioned = Vec::new();
        let is_written = self.write_record(index, reading, old, &mut out, &mut mentioned).is_some();
        if is_written {
            mentioned.into_iter().for_each(|index| self.mention(index));
        } else {
            out.truncate(start);
        }
        self.outbox = out;
        is_written
    }

    fn write_record(
        &self,
        index: Index,
        reading: Option<&Reading>,
        old: Option<&Reading>,
        out: &mut Vec<u8>,
        mentioned: &mut Vec<Index>,
    ) -> Option<()> {
        let entry = self.get(index)?;
        let form = self.form_of(entry)?;
        let field = form.layout.record_field()?;
        let reading = reading.unwrap_or(&entry.reading);
        let is_name = |key: Held| matches!(key, Held::Value(name) if name.utf8().is_some());
        if form.layout == Layout::Instance && !reading.held().step_by(2).all(is_name) {
            return None;
        }
        out.extend(br#"{"id":"#);
        write_integer(out, entry.number.into());
        out.push(b',');
        out.extend_from_slice(&form.head);
        let (head, tail) = match (form.layout, old.filter(|_| reading.len() >= MIN_TRIMMED_LENGTH)) {
            (Layout::List, Some(old)) => reading.common_ends(old, 1),
            (Layout::Dict, Some(old)) => reading.common_ends(old, 2),
            _ => (0, 0),
        };
        if head + tail > 0 {
            write!(out, r#","keep":[{head},{tail}]"#).ok()?;
        }
        out.extend(b",\"");
        out.extend(field.as_bytes());
        out.extend(b"\":[");
        for held in reading.held().take(reading.len() - tail).skip(head) {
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
