"""Runs the user's code under the tracer, and looks at the heap at the events that the budget allows."""

from __future__ import annotations

import gc
import os
import sys
from _functools import partial  # type: ignore[import-not-found]
from _thread import get_ident

from .. import raw, scope
from ..channel import Closed, from_json
from ..running.frames import RESUMABLE_FLAGS
from . import shelter
from .events import CALL, EVERY, LINE, NAME_SHIFT, NONE, OWN, PROBE, RESUMABLE, RETURN, UNWIND
from .looker import Looker
from .moments import UNKNOWN, Blame, Moments
from .sleeper import Sleeper
from .sources import source_for

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

    from ..heap import Heap
    from ..messages import Moment, Recorded, WatchedPath
    from ..running.stepper import Stepper
    from ..watching.watcher import Watcher
    from .tracer import PythonTracer

_FOCUS_SPENT = (
    "the watched path holds too much, or changes too often, to check at every event. From some point on a write may be "
    "inexact, and one that was undone again may be missed"
)
_DEBUGGER_STARTS = ("set_trace", "run", "runcall", "runeval")
_AFTER_DEBUGGER = "a debugger has started, and can write between any two lines. From there on no line is named"
_BESIDE_TRACER = (
    "lines were not recorded while another trace function ran, such as that of coverage.py or a debugger. "
    "Python 3.12 and later have room for both"
)

_open_recorders: list[Recorder] = []


def _close_all() -> None:
    """A child process is not recorded, and must be able to free what it has inherited."""
    for recorder in [*_open_recorders]:
        recorder.close()


# The registration lasts for ever. With this module's globals, it would keep the program's objects from being finalized.
os.register_at_fork(after_in_child=raw.FunctionType(_close_all.__code__, {"_open_recorders": _open_recorders}))


def _do_nothing() -> None:
    """Calling it gives the tracer an event, if that still gets any."""


def _tracer_for(heap: Heap) -> PythonTracer:
    """The native table is its own tracer. Most runs use that, and are spared loading the one in Python."""
    if heap.fallback_reason:
        from . import tracer

        return tracer.PythonTracer(heap.table)
    native: Any = heap.table
    return native  # type: ignore[no-any-return]


class Recorder:
    def __init__(
        self, heap: Heap, watcher: Watcher | None, send: Callable[[Moment], None], *, records_lines: bool = True
    ) -> None:
        """Without `records_lines`, only the watched paths are followed."""
        self._heap = heap
        self._records_lines = records_lines
        self._tracer = _tracer_for(heap)
        self._tracer.connect(self._classify, self._on_event, self._on_write, self._on_switch, self._on_dropped)
        self._source = source_for(self._tracer)
        self._shelter = shelter.Shelter(self._tracer, self._on_failure)
        self._moments = Moments(heap, watcher, send)
        self._looker = Looker(heap, self._tracer, self._moments, self._shelter)
        self._budget = self._looker.budget
        self._calls = self._looker.calls
        self._attribution = self._looker.attribution
        self._sleeper = Sleeper(heap, self._tracer, self._source, self._looker, watcher, self._on_line_after_rest)
        self._collector_hook = partial(self._tracer.call_from_collector, self._on_collection)
        self._name_numbers: dict[str, int] = {}
        self._watched: list[WatchedPath] = []
        self._stepper: Stepper | None = None
        self._thread = get_ident()
        # `idle` between runs, `following` in one, `paused` at a pause in one, and `closed` for good.
        self._state = "idle"
        # Where the changes since the last look were made, once a run has ended or paused.
        self._last_blame: Blame | None = None
        # The value of the latest expression statement, until it has its record.
        self._result: object = None
        self._warnings: list[str] = []
        self._warned: set[str] = set()
        if heap.fallback_reason and os.environ.get("REFSCOPE_RECORDER") != "python":
            self._warn(f"recording with the slower recorder in Python, because {heap.fallback_reason}")
        _open_recorders.append(self)

    def close(self) -> None:
        """Lets go of every object."""
        if self._state != "closed":
            self._state = "closed"
            _open_recorders.remove(self)
            self._stop_collecting()
            self._source.close()
            self._looker.is_closed = True
            self._looker.focus = None
            self._result = None
            self._heap.close()

    def watch(self, paths: list[WatchedPath]) -> None:
        """Checks the objects at these paths at every event, from the next run on or from the present pause."""
        if paths != self._watched:
            from .focus import Focus

            self._watched = paths
            self._tracer.drop_focus()
            parts = self._heap, self._tracer, self._calls, self._attribution, self._moments
            self._looker.focus = Focus(paths, *parts, self._name_number) if paths else None

    def begin_step(self) -> None:
        self._budget.begin_step()
        self._moments.begin_step()

    def evaluate(self, code: CodeType, *scopes: Any, stepper: Stepper | None = None) -> None:
        """Runs a statement's code as `eval` would. Its value is kept for `finish_step`."""
        self._result = None
        if self._state != "idle":
            # Python traces nothing at a pause, which is inside one of the tracer's callbacks.
            self._result = eval(code, *scopes)
            return
        self.begin_run(code, stepper)
        try:
            self._result = eval(code, *scopes)
        finally:
            self.end_run()

    def follow(self, action: Callable[[], object]) -> None:
        """Records what `action` runs, outside any statement."""
        self.begin_run()
        try:
            action()
        finally:
            self.end_run()

    def begin_run(self, top: CodeType | None = None, stepper: Stepper | None = None) -> None:
        """Follows all that runs until `end_run`. `top` is the code of the statement, if it is one."""
        if stepper is not None or self._looker.focus is not None or self._last_blame is not None:
            self._catch_up()
        with self._shelter:
            if self._attribution.others.may_have_written(wrote_array=False):
                self._looker.look(lambda: UNKNOWN)
            self._thread = get_ident()
            self._stepper = stepper
            self._calls.top = top
            self._calls.shows_all = stepper is not None
            self._attribution.begin_statement([])
            self._state = "following"
            gc.callbacks.append(self._collector_hook)
            self._set_pace()
            is_traced = self._source.start(must_displace=stepper is not None)
            self._tracer.read_stack(sys._getframe(), self._source.events_have_frames)
            self._attribution.begin_stretch(is_in_event=False)
            if not is_traced:
                self._warn(_BESIDE_TRACER)
                self._attribution.note_gap([])

    def end_run(self) -> None:
        if self._state == "closed":
            return
        heard = self._tracer.counts()[2]
        _do_nothing()
        was_displaced = self._tracer.counts()[2] == heard and not self._sleeper.is_resting()
        self._state = "idle"
        self._source.stop()
        with self._shelter:
            self._stop_collecting()
            self._sleeper.end_rest()
            if was_displaced:
                self._warn(_BESIDE_TRACER)
                self._calls.note_unrecorded_lines()
                self._attribution.note_gap([])
            self._looker.prepare()
            if self._looker.focus is not None and not was_displaced:
                # The last line of a `with` block may be followed by no event outside the probe.
                self._looker.focus.report_members(None)
            if self._last_blame is None or self._attribution.others.may_have_written(wrote_array=False):
                self._last_blame = self._attribution.of_stretch()
            self._stepper = None
            self._calls.end_all()

    def result(self) -> object:
        return self._result

    def finish_step(self, run_user_code: Callable[[Callable[[], object]], object]) -> Recorded:
        """Sends the step's last moments, and lets go of what it dropped.

        `run_user_code` is given what may run finalizers.
        """
        heap = self._heap
        blame = UNKNOWN if self._shelter.was_disturbed else self._last_blame or UNKNOWN
        self._last_blame = None
        self._looker.send_loose_records()
        heap.scan()
        result = heap.text(self._result)
        heap.send(())
        self._moments.send(blame, made_here=[heap.number_of(self._result)])
        self._result = None
        while True:
            numbers, objects, may_run_code = heap.note_released(heap.table.release_dropped(False))
            heap.table.trust_readings()
            if not numbers:
                break
            run_user_code(objects.clear)
            if may_run_code:
                heap.scan()
                self._moments.send(blame.inexact())
        warnings = self._warnings
        self._warnings = []
        return {
            "result": from_json(result),
            "irreversible": heap.take_irreversible(),
            "freed": heap.take_freed(),
            "ended_calls": self._calls.take_ended(self._tracer.is_cold),
            "watched_changed": self.has_watched_changed(),
            "warnings": warnings,
        }

    def is_watching(self) -> bool:
        return self._looker.focus is not None

    def has_watched_changed(self) -> bool:
        """Since the running statement began or was resumed."""
        return self._looker.focus is not None and self._looker.focus.has_seen_write

    def _warn(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._warnings.append(warning)

    def _name_number(self, name: str) -> int:
        return self._name_numbers.setdefault(name, len(self._name_numbers))

    def _classify(self, code: CodeType) -> int:
        whose = scope.scope_of(code.co_filename)
        flags = RESUMABLE if code.co_flags & RESUMABLE_FLAGS else 0
        if whose == scope.OWN:
            return flags | OWN | self._name_number(code.co_name.strip("<>")) << NAME_SHIFT
        if whose == scope.STDLIB and code.co_name in _DEBUGGER_STARTS and code.co_filename.endswith("bdb.py"):
            self._attribution.note_debugger()
            self._warn(_AFTER_DEBUGGER)
        return PROBE if whose == scope.PROBE else flags

    def _set_pace(self) -> None:
        pace = self._budget.pace() if self._records_lines else NONE
        if pace != EVERY:
            self._calls.note_unrecorded_lines()
        if self._looker.focus is not None:
            # A pause at the next write must not be put off by the tracer keeping that write to itself.
            self._looker.focus.reports_every_write = self._is_stepping()
        self._tracer.pace(EVERY if self._is_stepping() else pace, self._budget.next_alarm)

    def _on_failure(self, error: BaseException) -> None:
        self._calls.detach()
        if type(error) not in (RecursionError, MemoryError) and not shelter.is_programs(error):
            self._source.stop()
            if type(error) is not Closed:
                self._warn(f"recording failed, and the rest of the step is not exact: {shelter.describe(error)}")

    def _catch_up(self) -> None:
        """Sends what an earlier statement of this step has changed, and follows the watched paths anew."""
        with self._shelter:
            blame = self._last_blame
            self._last_blame = None
            if blame is not None:
                self._looker.look(lambda: blame or UNKNOWN)
            if self._looker.focus is not None:
                self._attribution.begin_stretch(is_in_event=False)
                self._attribution.note_switch()
                self._looker.focus.arm()
                self._looker.focus.has_seen_write = False
        if blame is not None:
            self._looker.release(blame, only_fragile=False)

    def _on_event(self, kind: int, frame: FrameType, value: object, is_own: bool, is_cold: bool) -> None:
        if self._state != "following":
            return
        stops = is_own and self._stops_at(kind, frame)
        blame = None
        with self._shelter:
            blame = self._handle_event(kind, frame, value, is_own, is_cold, stops)
            self._set_pace()
        if blame is not None:
            self._looker.release(blame, only_fragile=False)
        elif is_own and kind == LINE and not self._sleeper.is_resting():
            self._looker.release(UNKNOWN, only_fragile=True)
        if stops:
            self._pause(frame, is_returning=kind != LINE)
        if is_own and kind >= RETURN and self._state == "following":
            if self._stepper is not None:
                self._stepper.note_return(frame)
            self._looker.end_call(frame, has_returned=kind != UNWIND and blame is not None)

    def _stops_at(self, kind: int, frame: FrameType) -> bool:
        stepper = self._stepper
        if stepper is None or stepper.mode == "statement" or get_ident() != self._thread or kind == CALL:
            return False
        if kind == LINE:
            return stepper.stops_at_line(frame, self.has_watched_changed())
        return stepper.stops_at_return(frame, self._calls.variables)

    def _handle_event(
        self, kind: int, frame: FrameType, value: object, is_own: bool, is_cold: bool, stops: bool
    ) -> Blame | None:
        """Returns where the changes were made, if it has looked at the whole heap."""
        if is_cold:
            self._budget.note_cold_line()
        if frame.f_code is self._calls.top and self._handle_edge_of_statement(kind, frame):
            return None
        events, latest_cold, _ = self._tracer.counts()
        is_sample = False
        if events >= self._budget.next_alarm:
            is_sample = self._budget.ring(events)
            if (
                self._budget.should_rest(events, latest_cold)
                and not is_sample
                and self._may_rest()
                and self._sleeper.begin_rest(frame)
            ):
                return None
        pace = self._budget.pace() if self._records_lines else NONE
        ends_shown_call = is_own and kind >= RETURN and self._calls.innermost(frame) is not None
        is_wanted = is_cold or is_sample or ends_shown_call or (is_own and self._attribution.has_gap())
        if stops or (is_own and pace == EVERY) or (is_wanted and pace != NONE):
            return self._looker.check(kind, frame, value, is_whole=True)
        if ends_shown_call:
            self._looker.check(kind, frame, None, is_whole=False)
        if is_own:
            self._attribution.note_unchecked_event()
        return None

    def _handle_edge_of_statement(self, kind: int, frame: FrameType) -> bool:
        """Nothing has run at a statement's start, and its end is scanned anyway. So most statements need one scan."""
        if kind >= RETURN:
            self._looker.prepare()
            self._last_blame = self._attribution.of_stretch()
        elif kind == LINE and self._attribution.statement:
            return False
        elif kind == LINE:
            self._attribution.begin_statement([(frame.f_code, frame.f_lineno or 0)])
        self._attribution.skip_to_event()
        return True

    def _on_dropped(self) -> None:
        if self._state == "following":
            self._looker.release(UNKNOWN, only_fragile=True)

    def _on_switch(self) -> None:
        self._attribution.note_switch()

    def _on_write(self, frame: FrameType, other_thread: int | None, guard_fired: bool, is_spent: bool) -> None:
        if self._state != "following":
            return
        with self._shelter:
            focus = self._looker.focus
            if focus is None:
                return
            self._looker.report_write(focus, frame, other_thread, guard_fired)
            if is_spent or focus.is_spent():
                # The ordinary recording still finds every change, with less exact stacks.
                self._looker.focus = None
                self._tracer.drop_focus()
                self._warn(_FOCUS_SPENT)

    def _pause(self, frame: FrameType, is_returning: bool) -> None:
        assert self._stepper is not None
        with self._shelter:
            self._state = "paused"
            self._calls.attach(frame)
            self._calls.end_others()
        try:
            self._stepper.stop(frame, is_returning, self._calls.variables)
            if self._heap.fallback_reason:
                # Python copies this frame's `f_locals` back when the trace function returns, so it must be current.
                frame.f_locals  # noqa: B018
        finally:
            if self._state == "paused":
                with self._shelter:
                    self._state = "following"
                    self._set_pace()
                    self._looker.arm()
                    if self._looker.focus is not None:
                        self._looker.focus.has_seen_write = False
                    self._calls.detach()

    def _is_stepping(self) -> bool:
        return self._stepper is not None and self._stepper.mode != "statement"

    def _may_rest(self) -> bool:
        return self._looker.focus is None and not self._is_stepping() and get_ident() == self._thread

    def _on_line_after_rest(self, frame: FrameType) -> None:
        self._on_event(LINE, frame, None, is_own=True, is_cold=True)

    def _on_collection(self, details: dict[str, int]) -> None:
        if self._state == "following":
            self._looker.release_cycles(details["generation"])

    def _stop_collecting(self) -> None:
        if self._collector_hook in gc.callbacks:
            gc.callbacks.remove(self._collector_hook)
