"""Runs the user's code under the tracer, and looks at the heap at the events that the budget allows."""

from __future__ import annotations

import gc
import os
import sys
from _thread import get_ident

from .. import raw, scope
from ..channel import Closed, from_json
from ..running.frames import RESUMABLE_FLAGS
from ..shapes.scopes import call_of
from . import shelter, tracer
from .attribution import Attribution
from .budget import Budget
from .calls import MOST_SHOWN, Calls
from .focus import Focus
from .moments import UNKNOWN, Blame, Moments
from .resting import Rest
from .sources import source_for
from .tracer import CALL, LINE, RETURN, UNWIND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

    from ..heap import Heap
    from ..messages import Moment, Recorded, WatchedPath
    from ..running.stepper import Stepper
    from ..watching.watcher import Watcher

# The oldest generation, which `gc.collect()` collects.
_FULL_COLLECTION = 2
# In a larger heap, dropped cycles are looked for only if the program could notice their death.
_SMALL_HEAP = 20_000
_NO_ALARM = 1 << 62
_FOCUS_SPENT = (
    "the watched path holds too much, or changes too often, to check at every event. From some point on a write may be "
    "inexact, and one that was undone again may be missed"
)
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


class Recorder:
    def __init__(
        self, heap: Heap, watcher: Watcher | None, send: Callable[[Moment], None], *, records_lines: bool = True
    ) -> None:
        """Without `records_lines`, only the watched paths are followed."""
        self._heap = heap
        self._watcher = watcher
        self._records_lines = records_lines
        native: Any = heap.table
        self._tracer: tracer.PythonTracer = tracer.PythonTracer(heap.table) if heap.fallback_reason else native
        self._tracer.connect(self._classify, self._on_event, self._on_write, self._on_switch, self._on_dropped)
        self._source = source_for(self._tracer)
        self._shelter = shelter.Shelter(self._tracer, self._on_failure)
        self._budget = Budget()
        self._calls = Calls(heap)
        self._attribution = Attribution(heap, self._tracer)
        self._moments = Moments(heap, watcher, send)
        self._name_numbers: dict[str, int] = {}
        self._watched: list[WatchedPath] = []
        self._focus: Focus | None = None
        self._rest: Rest | None = None
        self._stepper: Stepper | None = None
        self._thread = get_ident()
        # `idle` between runs, `following` in one, `paused` at a pause in one, and `closed` for good.
        self._state = "idle"
        # Where the changes since the last look were made, once a run has ended or paused.
        self._last_blame: Blame | None = None
        self._has_loose_records = False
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
            self._rest = self._focus = self._result = None
            self._heap.close()

    def watch(self, paths: list[WatchedPath]) -> None:
        """Checks the objects at these paths at every event, from the next run on or from the present pause."""
        if paths != self._watched:
            self._watched = paths
            self._tracer.drop_focus()
            parts = self._heap, self._tracer, self._calls, self._attribution, self._moments
            self._focus = Focus(paths, *parts, self._name_number) if paths else None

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
        if stepper is not None or self._focus is not None or self._last_blame is not None:
            self._catch_up()
        with self._shelter:
            if self._attribution.others.may_have_written(wrote_array=False):
                self._look(lambda: UNKNOWN)
            self._thread = get_ident()
            self._stepper = stepper
            self._calls.top = top
            self._calls.shows_all = stepper is not None
            self._attribution.begin_statement([])
            self._state = "following"
            gc.callbacks.append(self._on_collection)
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
        was_displaced = self._tracer.counts()[2] == heard and self._rest is None
        self._state = "idle"
        self._source.stop()
        with self._shelter:
            self._stop_collecting()
            self._end_rest()
            if was_displaced:
                self._warn(_BESIDE_TRACER)
                self._calls.note_unrecorded_lines()
                self._attribution.note_gap([])
            if self._focus is not None:
                self._focus.send_kept_writes()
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
        blame = self._last_blame or UNKNOWN
        self._last_blame = None
        self._send_loose_records()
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
        return self._focus is not None

    def has_watched_changed(self) -> bool:
        """Since the running statement began or was resumed."""
        return self._focus is not None and self._focus.has_seen_write

    def _warn(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._warnings.append(warning)

    def _name_number(self, name: str) -> int:
        return self._name_numbers.setdefault(name, len(self._name_numbers))

    def _classify(self, code: CodeType) -> int:
        whose = scope.scope_of(code.co_filename)
        flags = tracer.RESUMABLE if code.co_flags & RESUMABLE_FLAGS else 0
        flags |= max(code.co_firstlineno, 0) << tracer.LINE_SHIFT
        if whose == scope.OWN:
            return flags | tracer.OWN | self._name_number(code.co_name.strip("<>")) << tracer.NAME_SHIFT
        return tracer.PROBE if whose == scope.PROBE else flags

    def _set_pace(self) -> None:
        pace = self._budget.pace() if self._records_lines else tracer.NONE
        if pace != tracer.EVERY:
            self._calls.note_unrecorded_lines()
        is_stepping = self._stepper is not None and self._stepper.mode != "statement"
        self._tracer.pace(tracer.EVERY if is_stepping else pace, self._budget.next_alarm)

    def _on_failure(self, error: BaseException) -> None:
        self._calls.detach()
        self._has_loose_records = True
        self._attribution.note_gap([])
        if type(error) not in (RecursionError, MemoryError) and not shelter.is_programs(error):
            self._tracer.pace(tracer.NONE, _NO_ALARM)
            self._source.stop()
            if type(error) is not Closed:
                self._warn(f"recording failed, and the rest of the step is not exact: {shelter.describe(error)}")

    def _send_loose_records(self) -> None:
        """Ends a moment that an exception cut short. An object's records must not be split between two scans of one."""
        if self._has_loose_records:
            self._heap.send(())
            self._moments.send(UNKNOWN)
            self._has_loose_records = False

    def _prepare(self) -> None:
        self._send_loose_records()
        if self._focus is not None:
            self._focus.send_kept_writes()

    def _catch_up(self) -> None:
        """Sends what an earlier statement of this step has changed, and follows the watched paths anew."""
        with self._shelter:
            blame = self._last_blame
            self._last_blame = None
            if blame is not None:
                self._look(lambda: blame or UNKNOWN)
            if self._focus is not None:
                self._attribution.begin_stretch(is_in_event=False)
                self._attribution.note_switch()
                self._focus.arm()
                self._focus.has_seen_write = False
        if blame is not None:
            self._release(blame, only_fragile=False)

    def _look(self, blame: Callable[[], Blame]) -> None:
        self._prepare()
        self._heap.scan(is_thorough=False)
        self._moments.send(blame())

    def _on_event(self, kind: int, frame: FrameType, value: object, is_own: bool, is_cold: bool) -> None:
        if self._state != "following":
            return
        stops = is_own and self._stops_at(kind, frame)
        blame = None
        with self._shelter:
            blame = self._handle_event(kind, frame, value, is_own, is_cold, stops)
        if blame is not None:
            self._release(blame, only_fragile=False)
        elif is_own and kind == LINE and self._rest is None:
            self._release(UNKNOWN, only_fragile=True)
        if stops:
            self._pause(frame, is_returning=kind != LINE)
        if is_own and kind >= RETURN and self._state == "following":
            self._end_call(frame, has_returned=kind != UNWIND and blame is not None)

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
        if frame.f_code is self._calls.top and self._handle_edge_of_statement(kind, frame):
            return None
        events, latest_cold, _ = self._tracer.counts()
        is_sample = False
        if events >= self._budget.next_alarm:
            is_sample = self._budget.ring(events)
            self._set_pace()
            if self._budget.should_rest(events, latest_cold) and not is_sample and self._begin_rest(frame):
                return None
        pace = self._budget.pace() if self._records_lines else tracer.NONE
        ends_shown_call = is_own and kind >= RETURN and self._calls.innermost(frame) is not None
        is_wanted = is_cold or is_sample or ends_shown_call or (is_own and self._attribution.has_gap())
        if stops or (is_own and pace == tracer.EVERY) or (is_wanted and pace != tracer.NONE):
            return self._check(kind, frame, value, is_whole=True)
        if ends_shown_call:
            self._check(kind, frame, None, is_whole=False)
        if is_own:
            self._attribution.note_unchecked_event()
        return None

    def _handle_edge_of_statement(self, kind: int, frame: FrameType) -> bool:
        """Nothing has run at a statement's start, and its end is scanned anyway. So most statements need one scan."""
        if kind >= RETURN:
            self._prepare()
            self._last_blame = self._attribution.of_stretch()
        elif kind == LINE and self._attribution.statement:
            return False
        elif kind == LINE:
            self._attribution.begin_statement([(frame.f_code, frame.f_lineno or 0)])
        self._attribution.skip_to_event()
        return True

    def _check(self, kind: int, frame: FrameType, value: object, is_whole: bool) -> Blame:
        """Sends a moment. Unless `is_whole`, it has only the calls' variables, and the stretch goes on."""
        heap = self._heap
        work_before = heap.work()
        self._prepare()
        self._calls.attach(frame, is_starting=kind == CALL)
        heap.scan(None if is_whole else heap.scopes(), is_thorough=False)
        if not raw.is_value(value):
            # What a call returns may be in no variable, and would otherwise seem to be made by the caller's line.
            heap.text(value)
            heap.send(())
        blame = self._attribution.of_stretch()
        self._moments.send(blame, made_here=[heap.number_of(value), *self._made_by_call(kind, frame)])
        if self._focus is not None:
            self._focus.arm()
        self._calls.detach()
        self._tracer.show_calls(sys.maxsize if self._calls.shows_all else MOST_SHOWN, True)
        if is_whole:
            self._attribution.begin_stretch(is_in_event=True)
        self._budget.charge(heap.work() - work_before, self._calls.depth)
        self._set_pace()
        return blame

    def _made_by_call(self, kind: int, frame: FrameType) -> list[int | None]:
        """A call that has just begun is new, and the caller may still hold its arguments."""
        view = self._calls.innermost(frame) if kind == CALL else None
        return [] if view is None else [*map(self._heap.number_of, [view, *call_of(view).variables().values()])]

    def _end_call(self, frame: FrameType, has_returned: bool) -> None:
        if self._stepper is not None:
            self._stepper.note_return(frame)
        if self._calls.innermost(frame) is None:
            return
        with self._shelter:
            self._calls.end(frame)
            # An exception's traceback keeps the variables, and so does a generator.
            if has_returned and not frame.f_code.co_flags & RESUMABLE_FLAGS:
                self._prepare()
                self._arm()
                work_before = self._heap.work()
                # The frame still holds these, so they die as it is cleared, just when they would without us.
                self._heap.note_released(self._heap.table.release_locals(frame, self._calls.variable_count(frame)))
                self._budget.charge_work(self._heap.work() - work_before)
            self._arm()

    def _arm(self) -> None:
        if self._focus is not None:
            self._focus.arm()

    def _release(self, blame: Blame, only_fragile: bool) -> None:
        """Lets go of what the program has dropped. What its finalizers change is sent as a moment of its own."""
        heap = self._heap
        is_scanned = not only_fragile
        while self._state != "closed":
            objects: list[Any] = []
            may_run_code = False
            with self._shelter:
                work_before = heap.work()
                _, objects, may_run_code = heap.note_released(heap.table.release_dropped(only_fragile))
                if is_scanned and not self._attribution.others.are_busy():
                    heap.table.trust_readings()
                self._budget.charge_work(heap.work() - work_before)
                if objects:
                    self._arm()
            if not objects:
                return
            objects.clear()
            if may_run_code and self._state != "closed":
                with self._shelter:
                    self._note_finalizers(blame, is_scanned)

    def _note_finalizers(self, blame: Blame, is_scanned: bool) -> None:
        """They ran inside the tracer's callback, where Python traces nothing."""
        if is_scanned:
            self._look(lambda: UNKNOWN if self._attribution.others.are_busy() else blame.inexact())
            self._arm()
        elif self._focus is not None:
            self._prepare()
            self._focus.report_unseen_writes()

    def _on_dropped(self) -> None:
        if self._state == "following":
            self._release(UNKNOWN, only_fragile=True)

    def _on_switch(self) -> None:
        self._attribution.note_switch()

    def _on_write(self, frame: FrameType, other_thread: int | None, guard_fired: bool, is_spent: bool) -> None:
        if self._state != "following":
            return
        with self._shelter:
            self._prepare()
            focus = self._focus
            if focus is None:
                return
            blame = focus.report_members(other_thread)
            if guard_fired:
                # A call has no line before its first.
                is_starting = self._tracer.places(get_ident())[:1] == [(frame.f_code, 0)]
                self._calls.attach(frame)
                focus.report_rebinding(blame, lambda: self._made_by_call(CALL if is_starting else LINE, frame))
                self._tracer.show_calls(sys.maxsize if self._calls.shows_all else MOST_SHOWN, False)
            focus.arm()
            self._calls.detach()
            if is_spent or focus.is_spent():
                # The ordinary recording still finds every change, with less exact stacks.
                self._focus = None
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
                    self._arm()
                    if self._focus is not None:
                        self._focus.has_seen_write = False
                    self._calls.detach()
                    self._set_pace()

    def _begin_rest(self, frame: FrameType) -> bool:
        """False if the program must stay traced."""
        is_stepping = self._stepper is not None and self._stepper.mode != "statement"
        if self._focus is not None or is_stepping or get_ident() != self._thread:
            return False
        weakly_held = self._heap.table.to_hold_weakly() if self._budget.allows_rest(self._heap.table.size()) else None
        if weakly_held is None:
            return False
        stretch = self._attribution.of_stretch()
        self._rest = Rest(self._heap, weakly_held, frame, len(stretch.sites), self._tracer.is_cold, self._wake)
        self._calls.note_unrecorded_lines()
        self._source.rest(self._wakes_at)
        if self._watcher is not None:
            self._watcher.loop_ended = self._on_loop_end
        return True

    def _wakes_at(self, frame: FrameType, line: int) -> bool:
        code = frame.f_code
        if scope.scope_of(code.co_filename) != scope.OWN or not self._tracer.is_cold(code, line):
            return False
        self._wake()
        if self._rest is None and self._state == "following":
            # The tracer does not get this line's event any more.
            with self._shelter:
                self._tracer.read_stack(frame, self._source.events_have_frames)
            self._on_event(LINE, frame, None, True, True)
            if not self._attribution.has_gap():
                with self._shelter:
                    self._attribution.begin_stretch(is_in_event=False)
        return True

    def _on_loop_end(self, frame: FrameType) -> None:
        if self._rest is not None and self._rest.began_in(frame):
            self._wake()

    def _wake(self) -> None:
        if self._rest is not None and self._state == "following" and not self._shelter.is_occupied:
            with self._shelter:
                self._end_rest()
                self._source.start()

    def _end_rest(self) -> None:
        rest = self._rest
        if rest is not None:
            self._rest = None
            self._source.end_rest()
            if self._watcher is not None:
                self._watcher.loop_ended = None
            self._attribution.note_gap(rest.end())

    def _on_collection(self, phase: str, details: dict[str, int]) -> None:
        """Lets go of the cycles that the program has dropped, just before the collector looks for them."""
        if phase != "start" or self._state != "following" or self._shelter.is_occupied:
            return
        try:
            size = self._heap.table.size()
        except RuntimeError:
            # The collector has started inside the native table.
            return
        if details["generation"] < _FULL_COLLECTION and not self._budget.allows_young_cycles(size):
            return
        objects: list[Any] = []
        with self._shelter:
            if size <= _SMALL_HEAP or self._heap.table.has_mortals():
                self._prepare()
                objects = self._heap.note_released(self._heap.table.release_cycles())[1]
            if objects:
                self._arm()

    def _stop_collecting(self) -> None:
        if self._on_collection in gc.callbacks:
            gc.callbacks.remove(self._on_collection)
