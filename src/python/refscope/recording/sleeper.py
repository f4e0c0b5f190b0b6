"""Switches tracing off for a rest, and on again when the program reaches a line that may be new."""

from __future__ import annotations

from .. import scope
from .resting import Rest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType

    from ..heap import Heap
    from ..watching.watcher import Watcher
    from .looker import Looker
    from .sources import Monitoring, TraceFunction
    from .tracer import PythonTracer


class Sleeper:
    def __init__(
        self,
        heap: Heap,
        tracer: PythonTracer,
        source: Monitoring | TraceFunction,
        looker: Looker,
        watcher: Watcher | None,
        on_line: Callable[[FrameType], None],
    ) -> None:
        """`on_line` is given the line that has ended a rest, since the tracer does not get that event any more."""
        self._heap = heap
        self._tracer = tracer
        self._source = source
        self._looker = looker
        self._watcher = watcher
        self._on_line = on_line
        self._rest: Rest | None = None

    def is_resting(self) -> bool:
        return self._rest is not None

    def begin_rest(self, frame: FrameType) -> bool:
        """False if the heap needs the program to stay traced."""
        table, looker = self._heap.table, self._looker
        weakly_held = table.to_hold_weakly() if looker.budget.allows_rest(table.size()) else None
        if weakly_held is None:
            return False
        steady = len(looker.attribution.of_stretch().sites)
        self._rest = Rest(self._heap, weakly_held, frame, steady, self._tracer.is_cold, self._wake)
        looker.calls.note_unrecorded_lines()
        self._source.rest(self._wakes_at)
        if self._watcher is not None:
            self._watcher.listen(self._on_loop_end, self._on_new_code)
        return True

    def end_rest(self) -> None:
        """Tracing stays off. Does nothing if there is no rest."""
        rest = self._rest
        if rest is not None:
            self._rest = None
            self._source.end_rest()
            if self._watcher is not None:
                self._watcher.stop_listening()
            self._looker.attribution.note_gap(rest.end())

    def _wake(self) -> None:
        looker = self._looker
        if self._rest is not None and not looker.is_closed and not looker.shelter.is_occupied:
            with looker.shelter:
                self.end_rest()
                self._source.start()

    def _on_loop_end(self, frame: FrameType) -> None:
        if Rest.began_in(frame):
            self._wake()

    def _on_new_code(self) -> None:
        # A trace function is set for the thread that asks, which must be the one that stopped being traced.
        if self._rest is not None and self._rest.is_on_this_thread():
            self._wake()

    def _wakes_at(self, frame: FrameType, line: int) -> bool:
        code, looker = frame.f_code, self._looker
        if scope.scope_of(code.co_filename) != scope.OWN or not self._tracer.is_cold(code, line):
            return False
        self._wake()
        if self._rest is None:
            with looker.shelter:
                self._tracer.read_stack(frame, self._source.events_have_frames)
            self._on_line(frame)
            if not looker.attribution.has_gap():
                with looker.shelter:
                    looker.attribution.begin_stretch(is_in_event=False)
        return True
