//! Each thread's stack as of its latest event, and how much of it has stood still since the probe last looked.
//!
//! When an event shows a change, the frames have moved on already. This copy still has the line that made it.

use super::{Event, Kind};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Site {
    /// An index into the tracer's `codes`.
    pub code: u32,
    /// Zero before a call's first line.
    pub line: u32,
}

#[derive(Clone, Copy)]
pub struct Place {
    /// The address of the events' subject. It is only compared.
    pub subject: usize,
    pub site: Site,
    pub is_own: bool,
    pub is_probe: bool,
    /// The probe shows this call's variables, and so must hear of its end.
    pub is_shown: bool,
    /// How many more events are checked because the line is cold.
    pub checks_left: u8,
}

#[derive(Default)]
pub struct ThreadStack {
    state: usize,
    pub ident: i64,
    /// Outermost first.
    pub places: Vec<Place>,
    pub is_known: bool,
    /// The places were read from the frames at this event, so they do not say where the thread was before it.
    is_guessed: bool,
    /// Since the probe last looked: how many of the outer places have kept their line, and whether events passed.
    pub steady: usize,
    pub has_passed: bool,
    /// The probe has looked at the event that is being handled, so that event begins a stretch and is not inside one.
    is_looked_at: bool,
    /// The probe has asked for the calls to be shown, the one that this event begins included.
    shows_next: bool,
}

#[derive(Default)]
pub struct Stacks {
    current: ThreadStack,
    others: Vec<ThreadStack>,
}

impl ThreadStack {
    /// The innermost place, if it is the one with that subject. Places of the probe's above it are dropped: their
    /// returns go unheard while the probe holds the lock.
    pub fn running(&mut self, subject: usize) -> Option<Place> {
        let at = self.places.iter().rposition(|place| place.subject == subject || !place.is_probe)?;
        let place = Some(self.places[at]).filter(|place| self.is_known && place.subject == subject)?;
        self.places.truncate(at + 1);
        self.steady = self.steady.min(at + 1);
        Some(place)
    }

    /// For an event of the probe's own code, which is no part of any stretch.
    #[inline]
    pub fn apply(&mut self, event: &Event, subject: Place) {
        let is_top = self.places.last().is_some_and(|top| top.subject == subject.subject);
        match event.kind {
            Kind::Call if self.is_known => self.places.push(subject),
            Kind::Return | Kind::Unwind if is_top => drop(self.places.pop()),
            _ => {}
        }
        self.steady = self.steady.min(self.places.len());
    }

    #[inline]
    pub fn apply_counted(&mut self, event: &Event, subject: Place) {
        let depth = self.places.len();
        match (event.kind, self.places.last_mut()) {
            (Kind::Call, _) => self.places.push(Place { is_shown: self.shows_next && subject.is_own, ..subject }),
            (Kind::Line, Some(top)) => {
                if top.site.line != event.line {
                    self.steady = self.steady.min(depth - 1);
                }
                top.site.line = event.line;
                top.checks_left = subject.checks_left;
            }
            _ => drop(self.places.pop()),
        }
        self.shows_next = false;
        self.is_guessed = false;
        if std::mem::take(&mut self.is_looked_at) {
            self.steady = self.places.len();
        } else {
            self.steady = self.steady.min(self.places.len());
            self.has_passed = true;
        }
    }

    /// Whether the probe has left a request for the next event, which only `apply_counted` carries out.
    pub fn is_in_check(&self) -> bool {
        self.is_looked_at || self.shows_next || self.is_guessed
    }

    /// This and the next two do what `apply_counted` does, for an event that the probe does not look at.
    #[inline(always)]
    pub fn pass_line(&mut self, line: u32) {
        let outer = self.places.len().saturating_sub(1);
        if let Some(top) = self.places.last_mut().filter(|top| top.site.line != line) {
            top.site.line = line;
            self.steady = self.steady.min(outer);
        }
        self.has_passed = true;
    }

    #[inline(always)]
    pub fn pass_call(&mut self, place: Place) {
        self.places.push(place);
        self.has_passed = true;
    }

    #[inline(always)]
    pub fn pass_return(&mut self) {
        self.places.pop();
        self.steady = self.steady.min(self.places.len());
        self.has_passed = true;
    }

    /// The sites of the outer `depth` places, innermost first, without the probe's.
    pub fn sites(&self, depth: usize) -> impl Iterator<Item = Site> {
        let depth = if self.is_known && !self.is_guessed { depth } else { 0 };
        self.places.iter().take(depth).rev().filter(|place| !place.is_probe).map(|place| place.site)
    }

    /// Replaces a stack that events have been missed for. Nothing is known to have stood still.
    pub fn replace(&mut self, places: Vec<Place>) {
        self.places = places;
        self.is_known = true;
        self.is_guessed = true;
        self.steady = 0;
        self.has_passed = true;
    }

    pub fn show_calls(&mut self, most: usize, is_in_event: bool) {
        self.shows_next = is_in_event && self.places.iter().filter(|place| place.is_own).count() < most;
        for place in self.places.iter_mut().filter(|place| place.is_own).take(most) {
            place.is_shown = true;
        }
    }
}

impl Stacks {
    #[inline]
    pub fn current(&mut self) -> &mut ThreadStack {
        &mut self.current
    }

    #[inline(always)]
    pub fn is_current(&self, state: usize) -> bool {
        self.current.state == state
    }

    pub fn all(&self) -> impl Iterator<Item = &ThreadStack> {
        std::iter::once(&self.current).chain(&self.others)
    }

    /// Makes that thread the current one. Returns the ident of the one that was, if it is another.
    #[inline]
    pub fn switch_to(&mut self, state: usize, ident: fn() -> i64) -> Option<i64> {
        if self.current.state == state {
            return None;
        }
        let ident = ident();
        let known = self.others.iter().position(|other| other.state == state && other.ident == ident);
        let next = known.map(|at| self.others.swap_remove(at));
        let next = next.unwrap_or_else(|| ThreadStack { state, ident, ..ThreadStack::default() });
        let previous = std::mem::replace(&mut self.current, next);
        let previous_ident = (previous.state != 0).then_some(previous.ident);
        if previous.has_passed || !previous.places.is_empty() {
            self.others.push(previous);
        }
        previous_ident
    }

    /// Starts a new stretch for every thread.
    pub fn mark_looked_at(&mut self, is_in_event: bool) {
        self.others.retain(|other| !other.places.is_empty());
        for thread in std::iter::once(&mut self.current).chain(&mut self.others) {
            thread.steady = thread.places.len();
            thread.has_passed = false;
            thread.is_guessed = false;
        }
        self.current.is_looked_at = is_in_event;
    }

    /// For when events have not been heard for a while.
    pub fn forget(&mut self) {
        *self = Stacks::default();
    }
}
