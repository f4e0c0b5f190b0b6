"""Decides which line is to blame for the changes that a scan has found. A wrong line is worse than none."""

from __future__ import annotations

from _thread import get_ident

from .events import WEIGHT_OF_A_PYTHON_EVENT
from .moments import UNKNOWN, Blame
from .threads import OtherThreads, is_waiting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..heap import Heap
    from .tracer import PythonTracer, Sites


class Attribution:
    """Its judgements are asked for after the scan, so that they allow for a thread that has run during it."""

    def __init__(self, heap: Heap, tracer: PythonTracer) -> None:
        self._heap = heap
        self._tracer = tracer
        weight = WEIGHT_OF_A_PYTHON_EVENT if heap.fallback_reason else 1
        self.others = OtherThreads(lambda: tracer.counts()[0] // weight)
        # The first line of the running statement, which contains whatever its thread does.
        self.statement: Sites = []
        self._statement_thread = get_ident()
        # Set if events were missed in this stretch: what is known all the same.
        self._gap: Blame | None = None
        self._has_failed = False
        self._has_debugger = False

    def begin_statement(self, statement: Sites) -> None:
        self.statement = statement
        self._statement_thread = get_ident()

    def note_gap(self, sites: Sites) -> None:
        """Events were missed, somewhere inside these sites of the statement's thread."""
        was_busy = self.others.are_busy()
        self.others.note_positions()
        if was_busy or self.others.are_busy() or self._gap is UNKNOWN:
            self._gap = UNKNOWN
        else:
            self._gap = Blame(sites if sites and self._gap is None else self.statement, False, self._statement_thread)

    def note_failure(self) -> None:
        """A look was disturbed, so what the next one finds may be older than the previous event."""
        self._has_failed = True
        self._gap = UNKNOWN

    def note_debugger(self) -> None:
        """What is typed at a debugger runs with no events, and may come before the event of the line it is at."""
        self._has_debugger = True

    def note_switch(self) -> None:
        """Another thread has taken over. The one before may have gone on for a while after its last event."""
        self._gap = UNKNOWN
        self.others.note_positions()

    def note_unchecked_event(self) -> None:
        """The stack of a gap holds only until the user's own code has moved on."""
        if self._gap is not None and self._gap is not UNKNOWN:
            self._gap = Blame(self.statement, False, self._statement_thread)

    def has_gap(self) -> bool:
        return self._gap is not None

    def skip_to_event(self) -> None:
        """Begins a new stretch at this event, when nothing can have changed or the blame for it has been taken."""
        self._tracer.mark_looked_at(True)

    def of_stretch(self) -> Blame:
        """For changes that were made since the stretch began."""
        if self._may_be_another_thread():
            return UNKNOWN
        stretches = self._tracer.stretches()
        if len(stretches) != 1:
            return UNKNOWN
        if self._gap is not None:
            return self._gap if get_ident() == self._statement_thread else UNKNOWN
        ((thread, is_exact, sites),) = stretches
        if self._has_debugger:
            sites = []
        if not sites and thread == self._statement_thread:
            return Blame(self.statement, False, thread)
        return Blame(sites, is_exact, thread)

    def begin_stretch(self, is_in_event: bool) -> None:
        self._gap = None
        self._tracer.mark_looked_at(is_in_event)
        self.others.note_positions()

    def of_last_event(self, other_thread: int | None) -> Blame:
        """For changes that were made since the previous event, which was of `other_thread` if that is given."""
        ident = get_ident()
        own = [] if self._has_failed or self._has_debugger else self._tracer.places(ident)
        self._has_failed = False
        if other_thread is not None:
            self._gap = UNKNOWN
        if other_thread is None:
            return UNKNOWN if self._may_be_another_thread() else Blame(own, True, ident)
        other = self._tracer.places(other_thread)
        if other and is_waiting(other[0][0]) and not self._may_be_another_thread():
            return Blame(own, True, ident)
        return UNKNOWN

    def _may_be_another_thread(self) -> bool:
        wrote_array = self._heap.has_written_array
        self._heap.has_written_array = False
        if self.others.may_have_written(wrote_array) or self.others.moved_at_previous_event():
            # The rest of the stretch is in doubt too, and the positions will not show that again.
            self._gap = UNKNOWN
            return True
        return False
