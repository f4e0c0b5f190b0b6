//! Lets go of the objects that the program has dropped, so that they die when they would without us.

use super::records::WORK_OF_A_BYTE;
use super::{Index, Layout, Number, Table, Tracked};
use crate::hashing::{FastMap, FastSet};
use crate::python::{Expectations, Object, Owned};

/// The latest objects are polled too: a loop's temporaries may get a finalizer after they were last read.
const POLLED_YOUNG: usize = 8;
/// Up to this many fragile objects are all polled at every line.
const ALL_POLLED: usize = 256;
/// Any more take turns, a few at a line. Some then die late in any case, and each look is likely to miss the cache.
const POLLED_IN_TURN: usize = 8;
const BYTES_OF_A_RECORD: usize = 40;
const BYTES_OF_A_SLOT: usize = 8;

#[derive(Default)]
pub struct Released {
    pub numbers: Vec<Number>,
    /// To be dropped from the last to the first, once no state is borrowed. What others of them hold comes last, so
    /// that Python itself decides the order in which it dies.
    pub objects: Vec<Owned>,
    /// Whether dropping them may run a finalizer or a weak reference's callback.
    pub may_run_code: bool,
}

/// Counts the references that a growing set of objects holds, to find what nothing outside the set holds.
struct Census<'t> {
    table: &'t Table,
    counted: FastMap<usize, usize>,
}

impl<'t> Census<'t> {
    /// Counts one reference. True if that was the last, apart from the table's own.
    fn count(&mut self, object: Object) -> bool {
        if object.is_plain_value() {
            return false;
        }
        let counted = self.counted.entry(object.address()).or_default();
        *counted += 1;
        let others = object.reference_count().saturating_sub(*counted);
        others <= 1 && others == usize::from(self.table.index_at(object.address()).is_some())
    }

    /// Counts the references of each member, and adds to the members what only they hold and `admits` accepts.
    fn extend<'o>(&mut self, members: &mut Vec<Object<'o>>, admits: impl Fn(Object) -> bool) {
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            next += 1;
            member.for_each_referent(|held| {
                if self.count(held) && admits(held) {
                    members.push(held);
                }
            });
        }
    }
}

impl Table {
    /// Releases what only the table holds, among all objects or the fragile ones, and all that dies with it.
    pub fn release_dropped(&mut self, only_fragile: bool) -> Released {
        let is_dropped = |entry: &Tracked| entry.object.get().reference_count() == 1 && entry.number != 0;
        let mut roots: Vec<&Tracked> = match self.fragile.as_ref().filter(|_| only_fragile) {
            Some(fragile) => fragile.iter().filter_map(|&index| self.get(index)).filter(|e| is_dropped(e)).collect(),
            None => self.all_fetching_ahead().filter(|entry| is_dropped(entry)).collect(),
        };
        roots.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.number));
        roots.dedup_by_key(|entry| entry.number);
        let mut dying: Vec<Object> = roots.iter().map(|entry| entry.object.get()).collect();
        Census { table: self, counted: FastMap::default() }.extend(&mut dying, |_| true);
        let (indexes, may_run_code) = self.identify(&dying);
        self.work += dying.len() + if only_fragile { 0 } else { self.entries.len() / 2 };
        self.remove(indexes, may_run_code)
    }

    /// Releases what will die when a call returns, whose frame owns one reference to each of `variables`.
    pub fn release_locals(&mut self, variables: &[Object]) -> Released {
        let mut census = Census { table: self, counted: FastMap::default() };
        let mut dying = Vec::new();
        for &variable in variables {
            if census.count(variable) {
                dying.push(variable);
            }
        }
        census.extend(&mut dying, |_| true);
        let (indexes, _) = self.identify(&dying);
        self.work += dying.len();
        self.remove(indexes, false)
    }

    /// Releases the cycles that only the table keeps within the collector's reach.
    pub fn release_cycles(&mut self) -> Released {
        let mut census = Census { table: self, counted: FastMap::default() };
        let is_first = |&(index, entry): &(Index, &Tracked)| self.index_at(entry.object.get().address()) == Some(index);
        let mut members: Vec<Object> = self.all().filter(is_first).map(|(_, entry)| entry.object.get()).collect();
        let tracked = members.len();
        census.extend(&mut members, |held| self.index_at(held.address()).is_none());
        let is_held_outside = |object: &Object| {
            let counted = census.counted.get(&object.address()).copied().unwrap_or(0);
            object.reference_count() != 1 + counted
        };
        let mut living: Vec<Object> = members[..tracked].iter().copied().filter(is_held_outside).collect();
        let mut garbage: FastSet<usize> = members.iter().map(|member| member.address()).collect();
        for object in &living {
            garbage.remove(&object.address());
        }
        while let Some(object) = living.pop() {
            object.for_each_referent(|held| {
                if garbage.remove(&held.address()) {
                    living.push(held);
                }
            });
        }
        let work = 16 * members.len();
        members.retain(|member| garbage.contains(&member.address()));
        let (indexes, may_run_code) = self.identify(&members);
        self.work += work;
        self.remove(indexes, may_run_code)
    }

    fn identify(&self, dying: &[Object]) -> (Vec<Index>, bool) {
        let indexes = dying.iter().filter_map(|object| self.index_at(object.address())).collect();
        (indexes, dying.iter().any(|object| object.has_finalizer() || object.has_weak_references()))
    }

    /// The names are never let go, and nor is an object that still waits for its first record.
    pub fn remove(&mut self, mut indexes: Vec<Index>, may_run_code: bool) -> Released {
        indexes.retain(|&index| self.get(index).is_some_and(|entry| entry.number != 0 && entry.form.is_some()));
        Released { may_run_code, ..self.remove_any(indexes) }
    }

    pub fn remove_any(&mut self, indexes: Vec<Index>) -> Released {
        let mut released = Released::default();
        for index in indexes {
            let Some(entry) = self.entries.get_mut(index as usize).and_then(Option::take) else { continue };
            if self.index_at(entry.object.get().address()) == Some(index) {
                self.by_address.remove(&entry.object.get().address());
            }
            self.by_number[entry.number as usize] = 0;
            self.stale_addresses.insert(entry.object.get().address());
            self.unfinished.retain(|rest| rest.index != index);
            self.free.push(index);
            self.work += WORK_OF_A_BYTE * (BYTES_OF_A_RECORD + BYTES_OF_A_SLOT * entry.reading.len());
            released.numbers.push(entry.number);
            released.objects.push(entry.object);
        }
        released
    }

    /// For the end of the process, where freeing a large file's lists and dicts would take half as long as making them.
    /// It does nothing if one of them holds any other object, since that might lead to a finalizer.
    pub fn abandon_plain_data(&mut self) {
        let is_data = |entry: &Tracked| self.form_of(entry).is_some_and(|form| form.layout.is_list_or_dict());
        let others: FastSet<usize> =
            self.all().filter(|(_, entry)| !is_data(entry)).map(|(_, entry)| entry.object.get().address()).collect();
        let holds_other = |entry: &Tracked| entry.reading.addresses().any(|address| others.contains(&address));
        if self.all().any(|(_, entry)| is_data(entry) && holds_other(entry)) {
            return;
        }
        for index in self.all().filter(|(_, entry)| is_data(entry)).map(|(index, _)| index).collect::<Vec<_>>() {
            if let Some(Tracked { object, reading, .. }) = self.entries[index as usize].take() {
                object.abandon();
                std::mem::forget(reading);
            }
        }
    }

    /// To be called when the last scan was of all objects, and no code has run since.
    pub fn trust_readings(&mut self) {
        self.stale_addresses.clear();
    }

    /// Whether the program could tell when the object dies.
    fn is_mortal(&self, entry: &Tracked) -> bool {
        let object = entry.object.get();
        self.form_of(entry).is_some_and(|form| {
            // The form alone rules out most objects, which then need not be fetched from memory.
            !form.is_code
                && !form.layout.is_list_or_dict()
                && (form.hides_objects || object.has_finalizer() || object.has_weak_references())
        })
    }

    pub fn has_mortals(&self) -> bool {
        self.entries.iter().flatten().any(|entry| self.is_mortal(entry))
    }

    /// The objects whose death the program could notice, and all that hold one of them at any depth.
    fn mortals_and_holders(&self) -> Vec<Index> {
        let mut found: Vec<Index> = self.all().filter(|(_, entry)| self.is_mortal(entry)).map(|(i, _)| i).collect();
        if found.is_empty() {
            return found;
        }
        let mut links: Vec<(Index, Index)> = Vec::new();
        for (holder, entry) in self.all() {
            // The probe keeps classes alive, and Python keeps modules.
            let is_scope = self.form_of(entry).is_some_and(|form| form.layout == Layout::Given);
            if !entry.object.get().is_class() && !is_scope {
                self.children(entry).for_each(|held| links.push((held, holder)));
            }
        }
        links.sort_unstable();
        let mut seen: FastSet<Index> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&held) = found.get(next) {
            next += 1;
            let holders = links[links.partition_point(|link| link.0 < held)..].iter().take_while(|link| link.0 == held);
            found.extend(holders.map(|&(_, holder)| holder).filter(|&holder| seen.insert(holder)));
        }
        found
    }

    /// Finds the objects to poll at lines that are not checked.
    #[cold]
    fn find_fragile(&mut self) {
        let mut fragile = self.mortals_and_holders();
        self.work += if fragile.is_empty() { self.entries.len() } else { 8 * self.entries.len() };
        let latest = (1..self.next_number).rev().take(POLLED_YOUNG);
        let can_gain_objects = |&index: &Index| self.form_at(index).is_some_and(|f| f.can_change && !f.is_code);
        fragile.extend(latest.filter_map(|number| self.index_of(number)).filter(can_gain_objects));
        self.fragile = Some(fragile);
    }

    /// False if the fragile objects are so many that they take turns, or are yet to be found.
    pub fn expect_fragile_held(&self, expectations: &mut Expectations) -> bool {
        let Some(fragile) = self.fragile.as_ref().filter(|fragile| fragile.len() <= ALL_POLLED) else { return false };
        for entry in fragile.iter().filter_map(|&index| self.get(index)) {
            expectations.expect_held(entry.object.get());
        }
        true
    }

    /// Looks at the fragile objects whose turn it is, going round from `cursor`.
    #[inline]
    pub fn has_dropped_fragile(&mut self, cursor: &mut usize) -> bool {
        if self.fragile.is_none() {
            self.find_fragile();
        }
        let fragile = self.fragile.as_deref().unwrap_or_default();
        let mut polled = fragile;
        if fragile.len() > ALL_POLLED {
            let start = if *cursor < fragile.len() { *cursor } else { 0 };
            *cursor = fragile.len().min(start + POLLED_IN_TURN);
            polled = &fragile[start..*cursor];
        }
        let mut entries = polled.iter().filter_map(|&index| self.get(index));
        entries.any(|entry| entry.object.get().reference_count() == 1)
    }

    /// What must be held weakly for tracing to stop. None if one of those objects cannot be.
    /// The containers inside a library's object are left out: they are seldom dropped, and nearly always there.
    pub fn to_hold_weakly(&self) -> Option<Vec<Number>> {
        let is_weakly_held = |index| self.get(index).is_some_and(|entry| entry.object.get().can_be_weakly_referenced());
        let (weak, strong): (Vec<Index>, Vec<Index>) =
            self.mortals_and_holders().into_iter().partition(|&index| is_weakly_held(index));
        let mut exposed: FastSet<Index> = strong.into_iter().collect();
        let is_library = |&index: &Index| self.form_at(index).is_some_and(|form| form.is_library);
        let mut shielded: Vec<Index> = weak.iter().copied().filter(is_library).collect();
        while let Some(entry) = shielded.pop().and_then(|index| self.get(index)) {
            shielded.extend(self.children(entry).filter(|held| exposed.remove(held)));
        }
        exposed.is_empty().then(|| weak.iter().filter_map(|&index| Some(self.get(index)?.number)).collect())
    }
}
