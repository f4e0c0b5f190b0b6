"""Looks at the heap for the recorder: sends what has changed, and lets go of what the program has dropped."""

from __future__ import annotations

import sys
from _thread import get_ident

from .. import raw, scope
from ..running.frames import RESUMABLE_FLAGS
from ..shapes.scopes import call_of
from .attribution import Attribution
from .budget import Budget
from .calls import MOST_SHOWN, Calls
from .events import CALL, LINE
from .moments import UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

    from ..heap import Heap
    from .focus import Focus
    from .moments import Blame, Moments
    from .shelter import Shelter
    from .tracer import PythonTracer

# The oldest generation, which `gc.collect()` collects.
_FULL_COLLECTION = 2
# In a larger heap, dropped cycles are looked for only if the program could notice their death.
_SMALL_HEAP = 20_000


class Looker:
    """The methods that release objects enter the shelter themselves, since finalizers must run outside it.

    All others are called inside it.
    """

    def __init__(self, heap: Heap, tracer: PythonTracer, moments: Moments, shelter: Shelter) -> None:
        self._heap = heap
        self._tracer = tracer
        self.moments = moments
        self.shelter = shelter
        self.budget = Budget()
        self.calls = Calls(heap)
        self.attribution = Attribution(heap, tracer)
        self.focus: Focus | None = None
        self.is_closed = False

    def send_loose_records(self) -> None:
        """Ends a moment that an exception cut short. An object's records must not be split between two scans of one."""
        if self.shelter.was_disturbed:
            self.attribution.note_failure()
            self._heap.send(())
            self.moments.send(UNKNOWN)
            self.shelter.was_disturbed = False

    def prepare(self) -> None:
        """Sends what is waiting, which must come before any scan."""
        self.send_loose_records()
        if self.focus is not None:
            self.focus.send_kept_writes()

    def arm(self) -> None:
        if self.focus is not None:
            self.focus.arm()

    def look(self, blame: Callable[[], Blame]) -> None:
        """Sends a moment outside any event. `blame` is asked after the scan."""
        self.prepare()
        self._heap.scan(is_thorough=False)
        self.moments.send(blame())

    def check(self, kind: int, frame: FrameType, value: object, is_whole: bool) -> Blame:
        """Sends a moment. Unless `is_whole`, it has only the calls' variables, and the stretch goes on."""
        heap = self._heap
        work_before = heap.work()
        self.prepare()
        self.calls.attach(frame, is_starting=kind == CALL)
        heap.scan(None if is_whole else heap.scopes(), is_thorough=False)
        if not raw.is_value(value) and scope.scope_of(frame.f_code.co_filename) == scope.OWN:
            # What the user's call returns may be in no variable, and would then seem to be made by the caller's line.
            heap.text(value)
            heap.send(())
        blame = self.attribution.of_stretch()
        self.moments.send(blame, made_here=[heap.number_of(value), *self.made_by_call(kind, frame)])
        if self.focus is not None:
            self.focus.arm()
        self.calls.detach()
        self._show_calls(is_in_event=True)
        if is_whole:
            self.attribution.begin_stretch(is_in_event=True)
        self.budget.charge(heap.work() - work_before, self.calls.depth)
        return blame

    def made_by_call(self, kind: int, frame: FrameType) -> list[int | None]:
        """A call that has just begun is new, and the caller may still hold its arguments."""
        view = self.calls.innermost(frame) if kind == CALL else None
        return [] if view is None else [*map(self._heap.number_of, [view, *call_of(view).variables().values()])]

    def report_write(self, focus: Focus, frame: FrameType, other_thread: int | None, guard_fired: bool) -> None:
        """Sends what has changed in the focus, or on the way to it, since the previous event."""
        self.prepare()
        blame = focus.report_members(other_thread)
        if guard_fired:
            # A call has no line before its first.
            is_starting = self._tracer.places(get_ident())[:1] == [(frame.f_code, 0)]
            self.calls.attach(frame)
            focus.report_rebinding(blame, lambda: self.made_by_call(CALL if is_starting else LINE, frame))
            self._show_calls(is_in_event=False)
        focus.arm()
        self.calls.detach()

    def _show_calls(self, is_in_event: bool) -> None:
        self._tracer.show_calls(sys.maxsize if self.calls.shows_all else MOST_SHOWN, is_in_event)

    def end_call(self, frame: FrameType, has_returned: bool) -> None:
        if self.calls.innermost(frame) is None:
            return
        with self.shelter:
            self.calls.end(frame)
            # An exception's traceback keeps the variables, and so does a generator.
            if has_returned and not frame.f_code.co_flags & RESUMABLE_FLAGS:
                self.prepare()
                self.arm()
                work_before = self._heap.work()
                # The frame still holds these, so they die as it is cleared, just when they would without us.
                self._heap.note_released(self._heap.table.release_locals(frame, self.calls.variable_count(frame)))
                self.budget.charge_work(self._heap.work() - work_before)
            self.arm()

    def release(self, blame: Blame, only_fragile: bool) -> None:
        """Lets go of what the program has dropped. What its finalizers change is sent as a moment of its own."""
        heap = self._heap
        is_scanned = not only_fragile
        while not self.is_closed:
            objects: list[Any] = []
            may_run_code = False
            with self.shelter:
                work_before = heap.work()
                _, objects, may_run_code = heap.note_released(heap.table.release_dropped(only_fragile))
                if is_scanned and not self.attribution.others.are_busy():
                    heap.table.trust_readings()
                self.budget.charge_work(heap.work() - work_before)
                if objects:
                    self.arm()
            if not objects:
                return
            objects.clear()
            if may_run_code and not self.is_closed:
                with self.shelter:
                    self._note_finalizers(blame, is_scanned)

    def _note_finalizers(self, blame: Blame, is_scanned: bool) -> None:
        """They ran inside the tracer's callback, where Python traces nothing."""
        if is_scanned:
            self.look(lambda: UNKNOWN if self.attribution.others.are_busy() else blame.inexact())
            self.arm()
        elif self.focus is not None:
            self.prepare()
            self.focus.report_unseen_writes()

    def release_cycles(self, generation: int) -> None:
        """Lets go of the cycles that the program has dropped, just before the collector looks for them."""
        if self.shelter.is_occupied:
            return
        try:
            size = self._heap.table.size()
        except RuntimeError:
            # The collector has started inside the native table.
            return
        if generation < _FULL_COLLECTION and not self.budget.allows_young_cycles(size):
            return
        objects: list[Any] = []
        with self.shelter:
            if size <= _SMALL_HEAP or self._heap.table.has_mortals():
                self.prepare()
                objects = self._heap.note_released(self._heap.table.release_cycles())[1]
            if objects:
                self.arm()
