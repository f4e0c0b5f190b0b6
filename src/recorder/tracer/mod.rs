//! Follows the program's events: keeps each thread's stack, and picks the events at which the probe is to look.

mod callbacks;
mod calm;
mod focus;
mod sources;
mod stacks;

pub use callbacks::{Callbacks, handle, lock, resynchronize, unlock};
pub use focus::{Focus, Guard};
pub use sources::trace_all_threads;
pub use stacks::{Site, Stacks, ThreadStack};

use self::focus::Alarm;
use self::stacks::Place;
use crate::hashing::FastMap;
use crate::python::{Expectations, Object, Owned, current_frame, current_thread, thread_ident};
use crate::table::Table;

/// A line is cold for this many visits.
const COLD_VISITS: u8 = 2;
/// How many calls out of one visit to a cold line are checked.
const CHECKED_CALLS: u8 = 8;

const OWN: i64 = 1;
const PROBE: i64 = 2;
const RESUMABLE: i64 = 4;
/// The bits above the flags number the function's name.
const NAME_SHIFT: i64 = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Call = 0,
    Line = 1,
    Return = 2,
    Unwind = 3,
}

pub struct Event<'a> {
    pub kind: Kind,
    /// Tells the running call from its caller: its frame, or its code where Python gives no frame.
    pub subject: Object<'a>,
    pub has_frame: bool,
    /// The line that is about to run.
    pub line: u32,
    /// What a call returns or yields.
    pub value: Option<Object<'a>>,
}

impl Event<'_> {
    /// A generator goes on in the middle of a line, and may write before its next line event.
    fn resumed_line(&self) -> u32 {
        let frame = if self.has_frame { Some(self.subject.keep()) } else { current_frame() };
        frame.map_or(0, |frame| frame.get().frame_line())
    }
}

/// Which events of the user's own code the probe gets.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Pace {
    #[default]
    Every,
    Cold,
    None,
}

/// What has been done for an event so far. Between two stages the probe may have been called.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Stage {
    Start,
    FocusChecked,
    SwitchReported,
    Delivered,
}

/// What only the probe can do, before the event goes on.
pub enum Need {
    Nothing,
    Classify(Owned),
    Resynchronize,
    Write {
        alarm: Alarm,
        other_thread: Option<i64>,
    },
    Switch,
    Event {
        is_own: bool,
        is_cold: bool,
    },
    Dropped,
    /// A function that the focus starts at has just been called.
    WantedCall,
}

pub struct KnownCode {
    pub code: Owned,
    flags: i64,
    /// How often it has been called, up to `COLD_VISITS`.
    calls: u8,
    /// The same for each line from `lowest_line` on. The code of every top-level statement claims to begin at line 1,
    /// so counting from there would take memory in proportion to the square of a script's length.
    visits: Vec<u8>,
    lowest_line: u32,
}

impl KnownCode {
    /// Line 0 stands for the calls.
    #[inline]
    fn is_cold(&self, line: u32) -> bool {
        if line == 0 {
            return self.calls < COLD_VISITS;
        }
        self.visits.get(line.wrapping_sub(self.lowest_line) as usize).is_none_or(|&visits| visits < COLD_VISITS)
    }

    #[cold]
    fn count_visit(&mut self, line: u32) {
        if line == 0 {
            self.calls += 1;
            return;
        }
        if self.visits.is_empty() {
            self.lowest_line = line;
        } else if line < self.lowest_line {
            self.visits.splice(0..0, std::iter::repeat_n(0, (self.lowest_line - line) as usize));
            self.lowest_line = line;
        }
        let place = (line - self.lowest_line) as usize;
        self.visits.resize(self.visits.len().max(place + 1), 0);
        self.visits[place] += 1;
    }

    fn name(&self) -> i64 {
        self.flags >> NAME_SHIFT
    }
}

#[derive(Default)]
pub struct Tracer {
    pub codes: Vec<KnownCode>,
    code_by_address: FastMap<usize, u32>,
    pub stacks: Stacks,
    pub focus: Option<Focus>,
    pub pace: Pace,
    /// The events outside the probe so far, that count at the latest cold line, and that at which to call in any case.
    pub events: u64,
    pub latest_cold: u64,
    pub alarm: u64,
    /// All events, so that the probe can tell whether it still gets any.
    pub heard: u64,
    /// The next event of the user's own code is delivered whatever the pace.
    pub wants_next: bool,
    other_thread: Option<i64>,
    is_cold: bool,
    poll_cursor: usize,
    /// Whether the short way of `calm.rs` is open, and whether `expectations` has all the fragile objects too.
    is_calm: bool,
    expects_held: bool,
    expectations: Expectations,
    quiet_events: u32,
}

impl Tracer {
    pub fn learn(&mut self, code: Owned, flags: i64) {
        self.code_by_address.insert(code.get().address(), self.codes.len() as u32);
        self.codes.push(KnownCode { code, flags, calls: 0, visits: Vec::new(), lowest_line: 0 });
    }

    #[inline]
    pub fn code_index(&self, code: Object) -> Option<u32> {
        self.code_by_address.get(&code.address()).copied()
    }

    pub fn is_cold(&self, code: Object, line: u32) -> bool {
        self.code_index(code).is_none_or(|index| self.codes[index as usize].is_cold(line))
    }

    pub fn place(&self, subject: usize, code: u32, line: u32) -> Place {
        let flags = self.codes[code as usize].flags;
        let site = Site { code, line };
        Place { subject, site, is_own: flags & OWN != 0, is_probe: flags & PROBE != 0, is_shown: false, checks_left: 0 }
    }

    /// Makes the running thread the current one, and remembers which it took over from.
    #[inline]
    pub fn note_thread(&mut self) {
        if let Some(other) = self.stacks.switch_to(current_thread(), thread_ident) {
            self.other_thread = Some(other);
        }
    }

    /// Carries the event on from `stage`, as far as it can without the probe.
    #[inline(never)]
    pub fn advance(&mut self, table: &mut Table, event: &Event, stage: Stage) -> Need {
        let quiet_events = if self.is_calm { 0 } else { self.quiet_events };
        self.stir();
        let events_before = self.events;
        let need = self.advance_from(table, event, stage);
        // An event that is not counted, such as one of the probe's own code, has not had the focus checked.
        let is_quiet = self.events > events_before && self.focus.as_ref().is_none_or(Focus::found_nothing);
        if matches!(need, Need::Nothing) && is_quiet && !self.stacks.current().is_in_check() {
            self.quiet_events = quiet_events;
            self.settle(table);
        }
        need
    }

    fn advance_from(&mut self, table: &mut Table, event: &Event, stage: Stage) -> Need {
        self.heard += 1;
        self.note_thread();
        let subject = match self.subject(event) {
            Ok(subject) => subject,
            Err(need) => return need,
        };
        if subject.is_probe {
            self.stacks.current().apply(event, subject);
            return Need::Nothing;
        }
        if stage == Stage::Start {
            self.events += 1;
            self.is_cold = self.visit(event, subject);
            let other_thread = self.other_thread;
            let may_fold = other_thread.is_none() && !self.is_cold;
            if let Some(alarm) = self.focus.as_mut().and_then(|f| f.check(table, self.stacks.current(), may_fold)) {
                return Need::Write { alarm, other_thread };
            }
        }
        if stage < Stage::SwitchReported && self.other_thread.take().is_some() {
            if let Some(focus) = &mut self.focus {
                focus.may_fold = false;
            }
            return Need::Switch;
        }
        if stage < Stage::Delivered {
            let is_cold = subject.is_own && self.concerns_cold_line(event);
            if self.events >= self.alarm || (subject.is_own && self.wants(event, subject, is_cold)) {
                self.wants_next &= !subject.is_own;
                return Need::Event { is_own: subject.is_own, is_cold };
            }
            if subject.is_own && event.kind == Kind::Line && table.has_dropped_fragile(&mut self.poll_cursor) {
                return Need::Dropped;
            }
        }
        self.finish(event, subject)
    }

    /// The place of the call that the event is about. For a new call it is not on the stack yet.
    #[inline]
    fn subject(&mut self, event: &Event) -> Result<Place, Need> {
        if event.kind != Kind::Call
            && let Some(top) = self.stacks.current().running(event.subject.address())
        {
            return Ok(top);
        }
        let code = if event.has_frame { event.subject.frame_code() } else { None };
        let code = code.as_ref().map_or(event.subject, Owned::get);
        let index = self.code_index(code).ok_or_else(|| Need::Classify(code.keep()))?;
        let mut place = self.place(event.subject.address(), index, 0);
        // The probe's own events leave a stack that is not known as it is, since frames may be half torn down then.
        if !place.is_probe && (event.kind != Kind::Call || !self.stacks.current().is_known) {
            return Err(Need::Resynchronize);
        }
        if self.codes[index as usize].flags & RESUMABLE != 0 {
            place.site.line = event.resumed_line();
        }
        Ok(place)
    }

    /// Counts a visit to the line or call, and says whether it is cold.
    #[inline]
    fn visit(&mut self, event: &Event, subject: Place) -> bool {
        let is_counted = subject.is_own || self.focus.as_ref().is_some_and(Focus::has_lost_writes);
        if !is_counted || matches!(event.kind, Kind::Return | Kind::Unwind) {
            return false;
        }
        let line = if event.kind == Kind::Line { event.line } else { 0 };
        let code = &mut self.codes[subject.site.code as usize];
        let is_cold = code.is_cold(line);
        if is_cold {
            code.count_visit(line);
            self.latest_cold = self.events;
        }
        is_cold
    }

    /// Whether the event begins or ends a cold line, or a call out of one.
    #[inline]
    fn concerns_cold_line(&mut self, event: &Event) -> bool {
        let depth = if matches!(event.kind, Kind::Return | Kind::Unwind) { 2 } else { 1 };
        let mut is_cold = self.is_cold;
        for place in self.stacks.current().places.iter_mut().rev().take(depth) {
            is_cold |= place.checks_left > 0;
            place.checks_left = place.checks_left.saturating_sub(1);
        }
        is_cold
    }

    #[inline]
    fn wants(&self, event: &Event, subject: Place, is_cold: bool) -> bool {
        let ends_shown_call = subject.is_shown && matches!(event.kind, Kind::Return | Kind::Unwind);
        self.pace == Pace::Every || (self.pace == Pace::Cold && is_cold) || ends_shown_call || self.wants_next
    }

    #[inline]
    fn finish(&mut self, event: &Event, mut subject: Place) -> Need {
        if subject.is_own && self.is_cold {
            subject.checks_left = CHECKED_CALLS;
        } else {
            subject.checks_left = 0;
        }
        self.stacks.current().apply_counted(event, subject);
        let is_wanted = |focus: &Focus| focus.wanted_calls.contains(&self.codes[subject.site.code as usize].name());
        if event.kind == Kind::Call && subject.is_own && self.focus.as_ref().is_some_and(is_wanted) {
            return Need::WantedCall;
        }
        Need::Nothing
    }
}
