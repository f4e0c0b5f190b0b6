"""Judges whether another thread could have made a change.

A thread can take over in the middle of a line and stop again before its next event. So besides the tracer's events, the
positions of the other threads are compared with those that they had when this one took over.
"""

from __future__ import annotations

import sys
from _thread import get_ident

from .. import raw, scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType

# Where the standard library waits for another thread. A thread that is there writes none of the program's objects.
_WAITING = {
    "threading.py": ("wait", "join", "start", "acquire", "_wait_for_tstate_lock", "_shutdown"),
    "selectors.py": ("select",),
    "thread.py": ("_worker",),
}


def is_waiting(code: CodeType) -> bool:
    functions = _WAITING.get(code.co_filename.rpartition("/")[2], ())
    return code.co_name in functions and scope.scope_of(code.co_filename) == scope.STDLIB


def name_of(ident: int) -> str:
    threading = sys.modules.get("threading")
    if not issubclass(type(threading), raw.ModuleType):
        return "MainThread"
    thread = raw.module_dict(threading).get("_active", {}).get(ident)
    attributes = object.__getattribute__(thread, "__dict__") if thread is not None else {}
    return raw.text(attributes.get("_name")) or f"thread {ident}"


class OtherThreads:
    def __init__(self, event_number: Callable[[], int]) -> None:
        self._event_number = event_number
        self._positions: dict[int, tuple[int, int]] = {}
        # The latest event at which one of them was found in a new position.
        self._moved_at: int | None = None

    def _busy_positions(self) -> dict[int, tuple[int, int]]:
        frames = sys._current_frames()
        del frames[get_ident()]
        return {ident: (id(frame), frame.f_lasti) for ident, frame in frames.items() if not is_waiting(frame.f_code)}

    def note_positions(self) -> bool:
        """Returns whether one has moved."""
        before, self._positions = self._positions, self._busy_positions()
        has_moved = any(before.get(ident) != position for ident, position in self._positions.items())
        if has_moved:
            self._moved_at = self._event_number()
        return has_moved

    def moved_at_previous_event(self) -> bool:
        """It may have written after that event's check and before its position was noted, and stood still since."""
        return self._moved_at is not None and self._event_number() - self._moved_at <= 1

    def are_busy(self) -> bool:
        """Whether one was anywhere but waiting when the positions were last noted."""
        return bool(self._positions)

    def may_have_written(self, wrote_array: bool) -> bool:
        """Notes the positions anew. C code can write to an array without the GIL, and so without moving."""
        was_busy = self.are_busy()
        has_moved = self.note_positions()
        return has_moved or (wrote_array and (was_busy or self.are_busy()))
