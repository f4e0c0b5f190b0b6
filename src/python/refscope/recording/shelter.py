"""Runs the recorder's work in the middle of the program's, so that neither disturbs the other."""

from __future__ import annotations

import gc
import sys
from _signal import NSIG, getsignal, signal  # type: ignore[import-not-found]
from itertools import compress

from .. import raw, scope
from ..channel import Closed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import TracebackType
    from typing import Any

    from .tracer import PythonTracer

# The standard ones. The real-time signals above them are seldom handled, and every look goes through this list.
_SIGNALS = range(1, min(NSIG, 32))
# A look that ran out of stack half way could lose records, so the limit is raised while it lasts.
_EXTRA_FRAMES = 200
_LARGEST_LIMIT = (1 << 31) - 1


def _need_room(frames: int = 3) -> None:
    """Raises `RecursionError` unless the limit can be lowered again from inside `Shelter._leave`."""
    if frames:
        _need_room(frames - 1)


class Shelter:
    """Inside it, other threads wait at their next event, the collector is off, and signals are put off until the end.

    A failure of the recorder's own never reaches the program. An exception of the program's own signal handler does.
    """

    def __init__(self, tracer: PythonTracer, on_failure: Callable[[BaseException], None]) -> None:
        self._tracer = tracer
        self._on_failure = on_failure
        self._collects = False
        self._recursion_limit = 0
        # The program's handlers that are replaced for now, and the signals that have come meanwhile.
        self._handlers: dict[int, Any] = {}
        self._put_off: list[int] = []
        # Bound once, so that it can be told by its identity.
        self._stand_in = self._note_signal
        self.is_occupied = False
        # Set when an exception has cut the work short, or a signal handler has run where nothing is traced.
        self.was_disturbed = False

    def __enter__(self) -> None:
        _need_room()
        self._tracer.lock()
        # A collection may start at any time until the collector is off, and must not enter half way through this.
        self.is_occupied = True
        self._recursion_limit = sys.getrecursionlimit()
        sys.setrecursionlimit(min(self._recursion_limit + _EXTRA_FRAMES, _LARGEST_LIMIT))
        try:
            self._replace_handlers()
        except BaseException:
            # A handler that was not replaced yet has raised.
            self._leave()
            raise
        self._collects = gc.isenabled()
        gc.disable()

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> bool:
        try:
            if error is not None:
                # This comes before any call, since the stack may be full.
                self.was_disturbed = True
                self._on_failure(error)
        finally:
            if self._collects:
                gc.enable()
            self._leave()
        return error is not None and not is_programs(error)

    def _replace_handlers(self) -> None:
        for number in compress(_SIGNALS, map(callable, map(getsignal, _SIGNALS))):
            handler = getsignal(number)
            if handler is self._stand_in:
                # A collection has come just as `_leave` was about to put the program's handler back.
                continue
            try:
                signal(number, self._stand_in)
            except ValueError:
                # Only the main thread takes signals.
                return
            self._handlers.setdefault(number, handler)

    def _leave(self) -> None:
        handlers, put_off = self._handlers, self._put_off
        self._handlers = {}
        sys.setrecursionlimit(self._recursion_limit)
        self.is_occupied = False
        self._tracer.unlock()
        # This is one call in C, so that no handler can raise before all are back.
        [*map(signal, handlers, handlers.values())]
        while put_off and put_off[0] in handlers:
            self.was_disturbed = True
            number = put_off.pop(0)
            handlers[number](number, sys._getframe())

    def _note_signal(self, number: int, frame: object) -> None:
        self._put_off.append(number)


def is_programs(error: BaseException) -> bool:
    """Whether a signal handler raised it. No other code of the program's runs inside a shelter."""
    if not issubclass(type(error), Exception):
        return type(error) is not Closed
    return scope.is_raised_by_own_code(error)


def describe(error: BaseException) -> str:
    entry = error.__traceback__
    while entry is not None and entry.tb_next is not None:
        entry = entry.tb_next
    place = f" in {entry.tb_frame.f_code.co_name}, line {entry.tb_lineno}" if entry else ""
    return f"{raw.class_name(type(error))}: {error}{place}"
