//! The short way through the tracer, for an event at which nothing has changed and the probe wants nothing.

use super::{Event, Kind, Pace, RESUMABLE, Tracer};
use crate::python::current_thread;
use crate::table::Table;

/// Setting up the short way costs as much as a few events, so it waits until this many have needed nothing.
const QUIET_EVENTS: u32 = 4;

impl Tracer {
    /// Closes the short way. It must come before anything that changes the table, the focus or the tracer's settings.
    #[inline]
    pub fn stir(&mut self) {
        self.quiet_events = 0;
        if self.is_calm {
            self.is_calm = false;
            self.expectations.clear();
        }
    }

    /// To be called after an event that went the long way and found nothing.
    pub(super) fn settle(&mut self, table: &mut Table) {
        self.quiet_events += 1;
        if self.quiet_events < QUIET_EVENTS || self.is_calm || self.wants_next || self.other_thread.is_some() {
            return;
        }
        self.is_calm = self.focus.as_mut().is_none_or(|focus| focus.expect(table, &mut self.expectations));
        self.expects_held = self.is_calm && table.expect_fragile_held(&mut self.expectations);
        if !self.is_calm {
            self.expectations.clear();
            self.quiet_events = 0;
        }
    }

    /// Takes the event if the short way is open and fits it. If not, nothing has been changed.
    #[inline(always)]
    pub fn take_calmly(&mut self, table: &mut Table, event: &Event) -> bool {
        if !self.is_calm || self.events + 1 >= self.alarm || !self.stacks.is_current(current_thread()) {
            return false;
        }
        if !self.expectations.are_unchanged() || self.focus.as_mut().is_some_and(|focus| focus.has_rest_changed(table))
        {
            return false;
        }
        let is_taken = match event.kind {
            Kind::Line => self.take_line(event),
            Kind::Call => self.take_call(event),
            Kind::Return | Kind::Unwind => self.take_return(event),
        };
        self.events += u64::from(is_taken);
        is_taken
    }

    #[inline(always)]
    fn take_line(&mut self, event: &Event) -> bool {
        let thread = self.stacks.current();
        let Some(top) = thread.places.last().filter(|top| top.subject == event.subject.address() && !top.is_probe)
        else {
            return false;
        };
        if top.is_own {
            let is_wanted = self.pace == Pace::Every || top.checks_left > 0;
            let is_cold = self.codes[top.site.code as usize].is_cold(event.line);
            if is_wanted || is_cold || !(self.expects_held && self.expectations.are_held()) {
                return false;
            }
        }
        thread.pass_line(event.line);
        true
    }

    #[inline(always)]
    fn take_call(&mut self, event: &Event) -> bool {
        let index = if event.has_frame {
            event.subject.frame_code().and_then(|code| self.code_index(code.get()))
        } else {
            self.code_index(event.subject)
        };
        let Some(index) = index else { return false };
        let code = &self.codes[index as usize];
        let line = if code.flags & RESUMABLE != 0 { event.resumed_line() } else { 0 };
        let place = self.place(event.subject.address(), index, line);
        if place.is_probe {
            return false;
        } else if place.is_own {
            let is_focused = self.focus.as_ref().is_some_and(|focus| focus.wanted_calls.contains(&code.name()));
            let is_checked = self.pace == Pace::Every
                || self.stacks.current().places.last().is_some_and(|caller| caller.checks_left > 0);
            if is_focused || is_checked || code.is_cold(0) {
                return false;
            }
        }
        self.stacks.current().pass_call(place);
        true
    }

    #[inline(always)]
    fn take_return(&mut self, event: &Event) -> bool {
        let thread = self.stacks.current();
        let Some((top, callers)) = thread.places.split_last() else { return false };
        if top.subject != event.subject.address() || top.is_probe {
            return false;
        } else if top.is_own {
            let is_cold = top.checks_left > 0 || callers.last().is_some_and(|caller| caller.checks_left > 0);
            if is_cold || top.is_shown || self.pace == Pace::Every {
                return false;
            }
        }
        thread.pass_return();
        true
    }
}
