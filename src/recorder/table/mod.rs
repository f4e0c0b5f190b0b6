//! The tracked objects: their numbers, what they held when last read, and the records of those that have changed.

mod form;
mod json;
mod outline;
mod reading;
mod records;
mod release;

pub use form::{Form, Layout};
pub use reading::{Look, Reading};
pub use records::Pause;
pub use release::Released;

use crate::hashing::{AddressMap, FastMap, FastSet};
use crate::python::{Object, Owned};

/// An entry's place in the table. It is used again once the entry is gone.
pub type Index = u32;
/// An object's number in the graph.
pub type Number = u32;

/// A pass over all objects asks for the memory of the one that is this far ahead.
const PREFETCH_DISTANCE: Index = 12;

pub struct Tracked {
    /// The one reference that the probe has to the object.
    pub object: Owned,
    pub number: Number,
    /// None until the object has been read.
    form: Option<u32>,
    pub reading: Reading,
    /// Its record goes out with the next scan, whether or not it changes.
    is_owed: bool,
    /// The graph may hold other items than the reading, so that none may be left out of the next record.
    is_inexact: bool,
    /// How many slots that hold it have been written in records.
    mentions: u32,
}

#[derive(Default)]
pub struct Table {
    entries: Vec<Option<Tracked>>,
    free: Vec<Index>,
    by_address: AddressMap<Index>,
    /// Numbers have few gaps, and come in order. One more than the index, or zero for none.
    by_number: Vec<Index>,
    forms: Vec<Form>,
    form_by_class: FastMap<usize, u32>,
    next_number: Number,
    /// Numbered since `take_new`, in order, and how many of them have their record.
    new: Vec<Index>,
    described: usize,
    /// Records as JSON, each followed by a comma.
    outbox: Vec<u8>,
    unfinished: Vec<records::Unfinished>,
    /// Spare memory for the objects that one record names.
    mentioned: Vec<Index>,
    /// The same for those that are about to be numbered. It is empty between calls.
    unnumbered: Vec<Owned>,
    /// Addresses of objects that were let go while a reading may still have had them.
    stale_addresses: FastSet<usize>,
    /// The objects to poll, until the next scan.
    fragile: Option<Vec<Index>>,
    pub trusts_dict_versions: bool,
    /// Nothing will be compared, so a reading is dropped once its record is written.
    pub writes_only_once: bool,
    /// Spare memory for the next reading.
    spare: Reading,
    /// Roughly, the slots that have been compared.
    pub work: usize,
}

impl Table {
    pub fn teach(&mut self, form: Form) {
        self.form_by_class.insert(form.class.get().address(), self.forms.len() as u32);
        self.forms.push(form);
    }

    /// Returns the number that the next new object gets.
    pub fn reserve(&mut self, next_number: Number) -> Number {
        self.next_number = self.next_number.max(next_number);
        self.next_number
    }

    pub fn make_room(&mut self, count: usize) {
        self.entries.reserve(count);
        self.by_address.reserve(count);
    }

    pub fn len(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    #[inline]
    pub fn get(&self, index: Index) -> Option<&Tracked> {
        self.entries.get(index as usize)?.as_ref()
    }

    #[inline]
    fn get_mut(&mut self, index: Index) -> Option<&mut Tracked> {
        self.entries.get_mut(index as usize)?.as_mut()
    }

    fn all(&self) -> impl Iterator<Item = (Index, &Tracked)> {
        (0..).zip(&self.entries).filter_map(|(index, entry)| Some((index, entry.as_ref()?)))
    }

    /// For a pass that reads the start of every object, and would otherwise wait for memory at each.
    fn all_fetching_ahead(&self) -> impl Iterator<Item = &Tracked> {
        self.all().map(|(index, entry)| {
            if let Some(ahead) = self.get(index + PREFETCH_DISTANCE) {
                reading::prefetch(ahead.object.get().address());
            }
            entry
        })
    }

    pub fn index_of(&self, number: Number) -> Option<Index> {
        self.by_number.get(number as usize)?.checked_sub(1)
    }

    #[inline]
    pub fn index_at(&self, address: usize) -> Option<Index> {
        self.by_address.get(&address).copied()
    }

    #[inline]
    pub fn form_of(&self, entry: &Tracked) -> Option<&Form> {
        Some(&self.forms[entry.form? as usize])
    }

    /// Takes an object under a number that is not in use. It is not compared until it has been read.
    pub fn adopt(&mut self, number: Number, object: Object) -> Index {
        let index = self.free.pop().unwrap_or(self.entries.len() as Index);
        if index as usize == self.entries.len() {
            self.entries.push(None);
        }
        self.entries[index as usize] = Some(Tracked {
            object: object.keep(),
            number,
            form: None,
            reading: Reading::default(),
            is_owed: false,
            is_inexact: false,
            mentions: 0,
        });
        self.by_address.entry(object.address()).or_insert(index);
        if self.by_number.len() <= number as usize {
            self.by_number.resize(number as usize + 1, 0);
        }
        self.by_number[number as usize] = index + 1;
        self.reserve(number + 1);
        index
    }

    /// Gives the object the next number, unless it has one.
    #[inline]
    fn number(&mut self, object: Object) -> Index {
        self.index_at(object.address()).unwrap_or_else(|| {
            let index = self.adopt(self.next_number, object);
            self.new.push(index);
            index
        })
    }

    pub fn owe(&mut self, index: Index) {
        if let Some(entry) = self.get_mut(index) {
            entry.is_owed = true;
            entry.is_inexact = true;
        }
    }

    pub fn distrust(&mut self, index: Index) {
        if let Some(entry) = self.get_mut(index) {
            entry.is_inexact = true;
        }
    }

    /// Reads the object into `spare`, and swaps that with its last reading. False if its class has not been taught.
    #[inline]
    pub fn read_again(&mut self, index: Index, spare: &mut Reading) -> bool {
        let Some(Some(entry)) = self.entries.get_mut(index as usize) else { return false };
        let class = entry.object.get().class().address();
        let known = entry.form.filter(|_| entry.reading.stamp.class == class);
        let Some(form_index) = known.or_else(|| self.form_by_class.get(&class).copied()) else { return false };
        let form = &self.forms[form_index as usize];
        entry.form = Some(form_index);
        if let Some(at) = self.unfinished.iter().position(|rest| rest.index == index) {
            // An exception has cut its record short, and the rest cannot come from another reading.
            self.unfinished.remove(at);
            entry.is_inexact = true;
        }
        if form.layout != Layout::Given {
            spare.take(&Look::at(entry.object.get(), form, self.trusts_dict_versions));
            std::mem::swap(spare, &mut entry.reading);
            self.work += entry.reading.len();
        }
        true
    }

    /// Takes the object's present state as what the graph has.
    pub fn track(&mut self, index: Index) -> bool {
        let is_read = self.read_again(index, &mut Reading::default());
        if let Some(entry) = self.get_mut(index).filter(|_| is_read) {
            entry.is_owed = false;
        }
        is_read
    }

    /// Whether these slots differ from the last that were given for the object, or its record is owed.
    pub fn give(&mut self, index: Index, reading: Reading) -> bool {
        let Some(entry) = self.get_mut(index) else { return false };
        let differs = entry.is_owed || !entry.reading.has_same_slots(&reading);
        entry.is_owed = differs;
        entry.reading = reading;
        differs
    }

    /// Has the processor fetch what comparing this object will read. The program has pushed that out of the cache.
    #[inline]
    fn prefetch(&self, index: Index) {
        if let Some(entry) = self.get(index) {
            entry.reading.prefetch(entry.object.get());
        }
    }

    /// Whether the object differs from its last reading.
    #[inline]
    pub fn has_changed(&mut self, index: Index) -> bool {
        let Some(Some(entry)) = self.entries.get(index as usize) else { return false };
        match entry.reading.plainly_matches(entry.object.get()) {
            Some(work) => {
                self.work += work;
                false
            }
            None => self.differs(index),
        }
    }

    #[inline(never)]
    fn differs(&mut self, index: Index) -> bool {
        let Some(Some(entry)) = self.entries.get_mut(index as usize) else { return false };
        let Some(form) = entry.form.map(|form| &self.forms[form as usize]).filter(|form| form.can_change) else {
            return false;
        };
        let object = entry.object.get();
        // Another class may have another layout.
        if object.class().address() != entry.reading.stamp.class {
            return true;
        }
        let look = Look::at(object, form, self.trusts_dict_versions);
        let is_same = entry.reading.matches(&look, &mut self.work);
        if is_same {
            entry.reading.renew_shortcut(&look);
        }
        !is_same && !object.is_being_sorted()
    }

    /// Whether the object's reading and the one `before` it could both be written as records later: they differ only in
    /// plain values, which they keep alive.
    pub fn can_replay(&self, index: Index, before: &Reading) -> bool {
        self.get(index).is_some_and(|entry| {
            self.form_of(entry).is_some_and(|form| form.layout.record_field().is_some())
                && !(entry.is_inexact || before.stamp.shares_namespace)
                && entry.reading.stamp == before.stamp
                && entry.reading.addresses().eq(before.addresses())
        })
    }

    /// The objects that `roots` hold, at any depth, and the roots themselves. Code is entered only as a root.
    pub fn reach(&self, roots: &[Index], is_deep: bool) -> Vec<Index> {
        let mut seen = FastSet::default();
        let mut found: Vec<Index> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&index) = found.get(next).filter(|_| is_deep) {
            next += 1;
            for held in self.get(index).into_iter().flat_map(|entry| self.children(entry)) {
                if self.form_at(held).is_some_and(|form| !form.is_code) && seen.insert(held) {
                    found.push(held);
                }
            }
        }
        found.retain(|&index| self.form_at(index).is_some_and(|form| form.can_change && !form.hides_changes));
        found
    }

    fn form_at(&self, index: Index) -> Option<&Form> {
        self.form_of(self.get(index)?)
    }

    /// The tracked objects in an entry's last reading.
    fn children<'a>(&'a self, entry: &'a Tracked) -> impl Iterator<Item = Index> + 'a {
        entry.reading.addresses().filter_map(|address| self.index_at(address))
    }

    /// Empties the table. The caller drops the result once no state is borrowed.
    pub fn close(&mut self) -> Table {
        std::mem::take(self)
    }
}
