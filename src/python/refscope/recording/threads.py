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
    def __init__(self) -> None:
        self._positions: dict[int, tuple[int, int]] = {}

    def _busy_positions(self) -> dict[int, tuple[int, int]]:
        frames = sys._current_frames()
        del frames[get_ident()]
        return {ident: (id(frame), frame.f_lasti) for ident, frame in frames.items() if not is_waiting(frame.f_code)}

    def note_positions(self) -> None:
        self._positions = self._busy_positions()

    def are_busy(self) -> bool:
        """Whether one was anywhere but waiting when the positions were last noted."""
        return bool(self._positions)

    def may_have_written(self, wrote_array: bool) -> bool:
        """Notes the positions anew. C code can write to an array without the GIL, and so without moving."""
        before = self._positions
        self.note_positions()
        has_moved = any(before.get(ident) != position for ident, position in self._positions.items())
        return has_moved or (wrote_array and bool(before or self._positions))
