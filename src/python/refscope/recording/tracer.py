"""The tracer, in Python. `src/recorder/tracer` is the native one, with the same methods.

This one is used where that cannot be, and is its oracle in tests. It reports every write to the focus, and keeps none.

A tracer hears every call, line and return. It keeps each thread's stack as of its latest event, because the frames have
moved on by the time that an event shows a change. A *stretch* is the time since the recorder last looked at the heap.
"""

from __future__ import annotations

import sys
from _thread import RLock, get_ident

from .events import CALL, COLD, EVERY, LINE, NAME_SHIFT, OWN, PROBE, RESUMABLE, RETURN, UNWIND, WEIGHT_OF_A_PYTHON_EVENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

    from ..tracking.table import PythonTable

    # Code objects with their lines, innermost first, without the probe's own.
    Sites = list[tuple[CodeType, int]]

_COLD_VISITS = 2
_CHECKED_CALLS = 8
_MOST_SITES = 64
_LONGEST_WAIT = 5
_FREE_WORK = 4_000
_ABSENT = object()
_KINDS = {"call": CALL, "line": LINE, "return": RETURN}


class _Place:
    __slots__ = ("checks_left", "code", "flags", "frame_id", "is_shown", "line")

    def __init__(self, frame: FrameType, flags: int, line: int) -> None:
        self.frame_id = id(frame)
        self.code = frame.f_code
        self.flags = flags
        self.line = line
        self.is_shown = False
        self.checks_left = 0


class _ThreadStack:
    def __init__(self) -> None:
        # Outermost first.
        self.places: list[_Place] = []
        self.is_known = False
        # The places were read from the frames at this event, so they do not say where the thread was before it.
        self.is_guessed = False
        # In this stretch: how many of the outer places have kept their line, and how many events have passed.
        self.steady = 0
        self.passed = 0
        self.is_looked_at = False
        self.shows_next = False

    def sites(self, depth: int | None = None) -> Sites:
        places = self.places[:depth] if self.is_known and not self.is_guessed else []
        return [(place.code, place.line) for place in reversed(places)][:_MOST_SITES]

    def apply(self, kind: int, subject: _Place, line: int) -> None:
        if kind == CALL:
            subject.is_shown = self.shows_next and bool(subject.flags & OWN)
            self.places.append(subject)
        elif kind != LINE:
            self.places.pop()
        elif subject.line != line:
            self.steady = min(self.steady, len(self.places) - 1)
            subject.line = line
        self.steady = len(self.places) if self.is_looked_at else min(self.steady, len(self.places))
        self.passed += not self.is_looked_at
        self.is_looked_at = self.is_guessed = self.shows_next = False


class _Focus:
    def __init__(self, credit: int) -> None:
        self.credit = credit
        self.members: list[int] = []
        self.slots: list[tuple[Any, Any, Any]] = []
        self.whole_holders: list[int] = []
        self.wanted_calls: list[int] = []


def _slot_value(holder: Any, key: Any) -> object:
    if issubclass(type(holder), dict):
        return dict.get(holder, key, _ABSENT)
    if type(holder) is list:
        return holder[key] if -len(holder) <= key < len(holder) else _ABSENT
    return holder.f_locals.get(key, _ABSENT)


class PythonTracer:
    def __init__(self, table: PythonTable) -> None:
        self._table = table
        self._is_tracing = False
        self._lock = RLock()
        self._threads_inside = 0
        self._flags: dict[int, tuple[CodeType, int]] = {}
        self._visits: dict[tuple[int, int], int] = {}
        self._threads: dict[int, _ThreadStack] = {}
        self._current = 0
        self._other_thread: int | None = None
        self._focus: _Focus | None = None
        self._pace = EVERY
        self._alarm = 0
        self._wants_next = False
        self._events = 0
        self._latest_cold = 0
        self._heard = 0

    def connect(
        self,
        classify: Callable[[CodeType], int],
        on_event: Callable[[int, FrameType, object, bool, bool], None],
        on_write: Callable[[FrameType, int | None, bool, bool], None],
        on_switch: Callable[[], None],
        on_dropped: Callable[[], None],
    ) -> None:
        """Each is called before the event has changed the stacks, and while other threads wait at their next event.

        `on_event` gets the kind, the frame, a returned value, whether the code is the user's, and whether the event
        begins or ends a cold line. `on_write` gets the frame, the thread of the previous event if that is another,
        whether a slot on the way to the focus has changed, and whether the focus has spent its credit.
        """
        self._classify = classify
        self._on_event = on_event
        self._on_write = on_write
        self._on_switch = on_switch
        self._on_dropped = on_dropped

    def start(self) -> None:
        """Forgets the stacks. The next event of the user's own code is delivered whatever the pace."""
        self._threads.clear()
        self._current = 0
        self._is_tracing = self._wants_next = True

    def stop(self) -> None:
        self._is_tracing = False

    def trace_all_threads(self) -> bool:
        """For Python 3.11 and older. From here that reaches only this thread, and those that `threading` starts."""
        frame: FrameType | None = sys._getframe(1)
        while frame is not None:
            frame.f_trace = None if self._flags_of(frame.f_code) & PROBE else self.trace
            frame = frame.f_back
        sys.settrace(self.trace)
        return True

    def read_stack(self, innermost: FrameType, events_have_frames: bool) -> None:
        """Reads this thread's stack from its frames."""
        self._read_frames(self._thread(), innermost)

    def lock(self) -> None:
        """Waits until no other thread is in a callback, and keeps them out."""
        if not self._lock._is_owned():  # type: ignore[attr-defined]
            self._lock.acquire(timeout=_LONGEST_WAIT)
        self._thread()

    def unlock(self) -> None:
        if self._lock._is_owned():  # type: ignore[attr-defined]
            self._lock.release()

    @staticmethod
    def call_from_collector(on_start: Callable[[dict[str, int]], None], phase: str, details: dict[str, int]) -> None:
        """For `gc.callbacks`, which drops exceptions. The native one raises that of a signal handler again later."""
        if phase == "start":
            on_start(details)

    def threads_inside(self) -> int:
        return self._threads_inside

    def pace(self, pace: int, alarm: int) -> None:
        """From event number `alarm` on, every event is delivered, in any code."""
        self._pace = pace
        self._alarm = alarm

    def counts(self) -> tuple[int, int, int]:
        """The events outside the probe, that count at the latest cold line, and all events."""
        return self._events, self._latest_cold, self._heard

    def is_cold(self, code: CodeType, line: int) -> bool:
        """Whether the line has had few visits. Line 0 stands for the calls."""
        return self._visits.get((id(code), line), 0) < _COLD_VISITS

    def stretches(self) -> list[tuple[int, bool, Sites]]:
        """For this thread and each that has had an event in the stretch: its ident, whether the stretch lies within one
        line, and the part of its stack that has stood still."""
        return [
            (ident, thread.is_known and thread.passed == 0, thread.sites(thread.steady))
            for ident, thread in self._threads.items()
            if ident == self._current or thread.passed
        ]

    def mark_looked_at(self, is_in_event: bool) -> None:
        """Starts a new stretch for every thread."""
        self._threads = {i: thread for i, thread in self._threads.items() if thread.places or i == self._current}
        for thread in self._threads.values():
            thread.steady = len(thread.places)
            thread.passed = 0
            thread.is_guessed = False
        self._thread().is_looked_at = is_in_event

    def places(self, ident: int) -> Sites:
        """That thread's stack as of its latest event. Empty if it is not known."""
        return self._threads[ident].sites() if ident in self._threads else []

    def show_calls(self, most: int, is_in_event: bool) -> None:
        """The return of this thread's outermost `most` own calls is to be delivered whatever the pace."""
        thread = self._thread()
        own = [place for place in thread.places if place.flags & OWN]
        thread.shows_next = is_in_event and len(own) < most
        for place in own[:most]:
            place.is_shown = True

    def focus_on(
        self,
        members: list[int],
        slots: list[Any],
        whole_holders: list[int],
        wanted_calls: list[int],
        may_fold: bool,
        credit: int,
    ) -> None:
        """Checks `members` at every event, and the way to them: `slots`, `whole_holders`, and calls of these names.

        `slots` alternates a dict, a list or a frame with a key, an index or `variable_key`. `credit`, in slots to
        compare, counts only when there was no focus.
        """
        focus = self._focus = self._focus or _Focus(credit)
        focus.members = members
        focus.slots = [(holder, key, _slot_value(holder, key)) for holder, key in zip(slots[::2], slots[1::2])]
        focus.whole_holders = whole_holders
        focus.wanted_calls = wanted_calls

    def drop_focus(self) -> None:
        self._focus = None

    def replay(self) -> tuple[list[tuple[Sites | None, str]], bool]:
        """The stack and the records of each write that was kept and not reported, with None as the stack of a sum of
        writes; and whether there were others, whose objects' records are now owed."""
        return [], False

    def trace(self, frame: FrameType, event: str, value: object) -> Any:
        """For `sys.settrace`."""
        if not self._is_tracing:
            sys.settrace(None)
            return None
        threading = sys.modules.get("threading")
        if threading is not None and vars(threading).get("_trace_hook", _ABSENT) is None:
            vars(threading)["_trace_hook"] = self.trace
        if event in _KINDS:
            self._handle(_KINDS[event], frame, frame.f_lineno or 0, value)
        return None if self._flags_of(frame.f_code) & PROBE else self.trace

    def on_call(self, code: CodeType, offset: int, error: object = None) -> None:
        """This and the next three are for `sys.monitoring`."""
        self._handle(CALL, sys._getframe(1), 0, None)

    def on_line(self, code: CodeType, line: int) -> None:
        self._handle(LINE, sys._getframe(1), line, None)

    def on_return(self, code: CodeType, offset: int, value: object) -> None:
        self._handle(RETURN, sys._getframe(1), 0, value)

    def on_unwind(self, code: CodeType, offset: int, error: object) -> None:
        self._handle(UNWIND, sys._getframe(1), 0, None)

    def _flags_of(self, code: CodeType) -> int:
        if id(code) not in self._flags:
            self._flags[id(code)] = code, self._classify(code)
        return self._flags[id(code)][1]

    def _thread(self) -> _ThreadStack:
        ident = get_ident()
        if ident != self._current:
            self._other_thread = self._current or None
            self._current = ident
        return self._threads.get(ident) or self._threads.setdefault(ident, _ThreadStack())

    def _read_frames(self, thread: _ThreadStack, frame: FrameType | None) -> None:
        thread.places.clear()
        while frame is not None:
            flags = self._flags_of(frame.f_code)
            if not flags & PROBE:
                thread.places.append(_Place(frame, flags, frame.f_lineno or 0))
            frame = frame.f_back
        thread.places.reverse()
        thread.is_known = thread.is_guessed = True
        thread.steady = 0
        thread.passed += 1

    def _handle(self, kind: int, frame: FrameType, line: int, value: object) -> None:
        self._heard += 1
        self._threads_inside += 1
        try:
            flags = self._flags_of(frame.f_code) if self._is_tracing else PROBE
            if not flags & PROBE:
                self.lock()
                self._advance(kind, frame, line, value, flags)
        except RecursionError:
            # The stack is too deep for the probe. The program gets its own error when it is too deep for the program.
            self._threads.pop(get_ident(), None)
        finally:
            self._threads_inside -= 1
            if self._lock._is_owned():  # type: ignore[attr-defined]
                self._lock.release()

    def _advance(self, kind: int, frame: FrameType, line: int, value: object, flags: int) -> None:
        thread = self._thread()
        if not thread.is_known or (kind != CALL and (not thread.places or thread.places[-1].frame_id != id(frame))):
            self._read_frames(thread, frame.f_back if kind == CALL else frame)
        is_own = bool(flags & OWN)
        # A generator goes on in the middle of a line, and may write before its next line event.
        subject = (
            _Place(frame, flags, frame.f_lineno if flags & RESUMABLE else 0) if kind == CALL else thread.places[-1]
        )
        self._events += WEIGHT_OF_A_PYTHON_EVENT
        is_cold = is_own and kind in (CALL, LINE) and self._visit(frame.f_code, line if kind == LINE else 0)
        other_thread = self._other_thread
        if self._focus is not None:
            self._check_focus(self._focus, frame, other_thread)
        if other_thread is not None:
            self._other_thread = None
            self._on_switch()
        concerns_cold = is_own and (self._ends_cold_line(thread, kind) or is_cold)
        if self._events >= self._alarm or (is_own and self._wants(kind, subject, concerns_cold)):
            self._wants_next &= not is_own
            self._on_event(kind, frame, value, is_own, concerns_cold)
        elif is_own and kind == LINE and self._table.has_dropped_fragile():
            self._on_dropped()
        subject.checks_left = _CHECKED_CALLS if is_cold else 0
        thread.apply(kind, subject, line)
        name = flags >> NAME_SHIFT
        if kind == CALL and is_own and self._focus and name in self._focus.wanted_calls:
            self._on_write(frame, None, True, False)

    def _visit(self, code: CodeType, line: int) -> bool:
        is_cold = self.is_cold(code, line)
        if is_cold:
            self._visits[id(code), line] = self._visits.get((id(code), line), 0) + 1
            self._latest_cold = self._events
        return is_cold

    @staticmethod
    def _ends_cold_line(thread: _ThreadStack, kind: int) -> bool:
        cold = [place for place in thread.places[-2 if kind >= RETURN else -1 :] if place.checks_left]
        for place in cold:
            place.checks_left -= 1
        return bool(cold)

    def _wants(self, kind: int, subject: _Place, is_cold: bool) -> bool:
        ends_shown_call = subject.is_shown and kind >= RETURN
        return self._pace == EVERY or (self._pace == COLD and is_cold) or ends_shown_call or self._wants_next

    def _check_focus(self, focus: _Focus, frame: FrameType, other_thread: int | None) -> None:
        table = self._table
        work_before = table.work()
        has_changed = any(map(table.has_changed, focus.members))
        guard_fired = any(_slot_value(holder, key) is not value for holder, key, value in focus.slots)
        guard_fired = guard_fired or any(map(table.has_changed, focus.whole_holders))
        focus.credit -= max(0, table.take_back_work(work_before) - _FREE_WORK)
        if has_changed or guard_fired or focus.credit < 0:
            self._on_write(frame, other_thread, guard_fired, focus.credit < 0)
