"""The boundary between the probe and the user's code: interrupts, the collector, output and exceptions."""

from __future__ import annotations

import gc
import sys
from _io import TextIOWrapper
from _signal import SIGINT, default_int_handler, signal  # type: ignore[import-not-found]

from ..channel import Closed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..messages import Ending

_MANY_OBJECTS = 20_000


class Abandoned(BaseException):
    """Unwinds a paused statement."""


def _ignore(number: int, frame: object) -> None:
    pass


class Guard:
    """While the probe works, SIGINT is ignored and the collector is off: it would run finalizers, and is slow."""

    def __init__(self) -> None:
        self._streams = sys.stdout, sys.stderr
        self._user_handler: Any = default_int_handler
        self._user_collects = True
        self._follows_collector = True
        self.leave_user_code()

    def enter_user_code(self, collects: bool = True) -> None:
        self._follows_collector = collects
        if collects and self._user_collects:
            if gc.get_count()[0] > _MANY_OBJECTS and gc.get_freeze_count() == 0:
                # Moves what the probe has made to the oldest generation at once, in place of two long collections.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
        self._swap_handler(self._user_handler)

    def leave_user_code(self) -> None:
        handler = self._swap_handler(_ignore)
        if handler is not _ignore and handler is not None:
            self._user_handler = handler
        if self._follows_collector:
            self._user_collects = gc.isenabled()
        self._follows_collector = False
        gc.disable()

    def accept_interrupts(self) -> None:
        """For a process that was started with SIGINT ignored, as in the background of a shell."""
        self._user_handler = default_int_handler

    @staticmethod
    def _swap_handler(handler: Any) -> Any:
        try:
            return signal(SIGINT, handler)
        except ValueError:
            # Only the main thread takes signals.
            return None

    def flush(self) -> None:
        for stream in (*self._streams, sys.stdout, sys.stderr):
            try:
                if type(stream) is TextIOWrapper:
                    stream.flush()
            except (OSError, ValueError, RuntimeError):
                continue

    def run(self, action: Callable[[], object], script: str = "", collects: bool = True) -> tuple[object, Ending]:
        """What `action` returned, and whether it raised or exited."""
        result = None
        ending: Ending = {}
        try:
            try:
                self.enter_user_code(collects)
                result = action()
            except Abandoned:
                pass
            except Closed:
                raise
            except BaseException as error:
                ending = failure(error, script)
            self.leave_user_code()
        except KeyboardInterrupt as error:
            self.leave_user_code()
            ending = failure(error, script)
        return result, ending


def failure(error: BaseException, script: str) -> Ending:
    from .tracebacks import describe

    if not issubclass(type(error), SystemExit):
        return {"error": describe(error, script)}
    code = vars(SystemExit)["code"].__get__(error)
    status = 0 if code is None else int.__and__(code, 0xFF) if issubclass(type(code), int) else 1
    return {"exited": status, "error": describe(error, script)} if status else {"exited": 0}
