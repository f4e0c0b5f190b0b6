"""Runs the recorder's work in the middle of the program's, so that neither disturbs the other."""

from __future__ import annotations

import gc
from _signal import SIGINT, getsignal, raise_signal, signal  # type: ignore[import-not-found]

from .. import raw, scope
from ..channel import Closed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import TracebackType
    from typing import Any

    from .tracer import PythonTracer


class Shelter:
    """Inside it, other threads wait at their next event, the collector is off, and Ctrl-C is put off until the end.

    A failure of the recorder's own never reaches the program. An exception of the program's own signal handler does.
    """

    def __init__(self, tracer: PythonTracer, on_failure: Callable[[BaseException], None]) -> None:
        self._tracer = tracer
        self._on_failure = on_failure
        self._collects = False
        self._handler: Any = None
        self._is_interrupted = False
        self.is_occupied = False

    def __enter__(self) -> None:
        self._tracer.lock()
        self._handler = getsignal(SIGINT)
        try:
            if callable(self._handler):
                signal(SIGINT, self._put_off)
        except ValueError:
            # Only the main thread takes signals.
            self._handler = None
        self._collects = gc.isenabled()
        gc.disable()
        self.is_occupied = True

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> bool:
        is_interrupted = False
        try:
            if error is not None:
                self._on_failure(error)
        finally:
            self.is_occupied = False
            if self._collects:
                gc.enable()
            if callable(self._handler):
                signal(SIGINT, self._handler)
                is_interrupted = self._is_interrupted
                self._is_interrupted = False
            self._tracer.unlock()
        if is_interrupted:
            raise_signal(SIGINT)
        return error is not None and not is_programs(error)

    def _put_off(self, number: int, frame: object) -> None:
        self._is_interrupted = True


def is_programs(error: BaseException) -> bool:
    """Whether a signal handler raised it. No other code of the program's runs inside a shelter."""
    if not issubclass(type(error), Exception):
        return type(error) is not Closed
    entry = vars(BaseException)["__traceback__"].__get__(error)
    while entry is not None:
        if scope.scope_of(entry.tb_frame.f_code.co_filename) == scope.OWN:
            return True
        entry = entry.tb_next
    return False


def describe(error: BaseException) -> str:
    entry = error.__traceback__
    while entry is not None and entry.tb_next is not None:
        entry = entry.tb_next
    place = f" in {entry.tb_frame.f_code.co_name}, line {entry.tb_lineno}" if entry else ""
    return f"{raw.class_name(type(error))}: {error}{place}"
