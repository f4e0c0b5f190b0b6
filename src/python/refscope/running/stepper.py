"""Chooses the lines of the user's code at which a running statement pauses. The recorder shows it each event."""

from __future__ import annotations

from .. import sources
from ..tracking.fingerprint import Fingerprint
from .frames import RESUMABLE_FLAGS, is_users
from .guard import Abandoned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

    from ..messages import Abandon, Advance, Pause


class Stepper:
    def __init__(self, top: CodeType, request: Advance, pause: Callable[[Pause], Advance | Abandon]) -> None:
        """`pause` reports a pause, and returns the request that ends it."""
        self._top = top
        self._pause = pause
        self.mode = request["mode"]
        self._line = request["line"]
        self._is_at_start = True
        # The `id`s of the frames that were running at the last pause and still are, outermost first.
        # The frames themselves are not held, since that would keep their variables alive.
        self._callers: list[int] = []
        self._innermost: int | None = None
        self._variables = Fingerprint([])

    def stops_at_line(self, frame: FrameType, has_watched_changed: bool) -> bool:
        code = frame.f_code
        if code is not self._top and not is_users(code):
            return False
        if self._is_at_start:
            # Before a statement begins, its first line is where the user already stands.
            self._is_at_start = False
            self._innermost = id(frame)
            return False
        if self.mode == "line":
            return code.co_filename == self._top.co_filename and frame.f_lineno == self._line
        if self.mode == "change":
            return has_watched_changed
        is_caller = id(frame) in self._callers
        return self.mode == "into" or is_caller or (self.mode == "over" and id(frame) == self._innermost)

    def stops_at_return(self, frame: FrameType, variables: Callable[[FrameType], dict[str, Any]]) -> bool:
        """What the last line of a call did to its variables could otherwise never be seen."""
        if self.mode not in ("into", "over") or frame.f_code is self._top or id(frame) != self._innermost:
            return False
        return not Fingerprint([*variables(frame).values()]).matches(self._variables)

    def note_return(self, frame: FrameType) -> None:
        """Another frame may get its `id` now. A generator that yields keeps its own."""
        if not frame.f_code.co_flags & RESUMABLE_FLAGS:
            self._callers = [caller for caller in self._callers if caller != id(frame)]
            self._innermost = None if id(frame) == self._innermost else self._innermost

    def stop(self, frame: FrameType, is_returning: bool, variables: Callable[[FrameType], dict[str, Any]]) -> None:
        """Returns when the statement is to go on. Raises `Abandoned` if it is not."""
        filename = frame.f_code.co_filename
        line = frame.f_lineno or 0
        text = sources.line_at(filename, line).strip()
        place: Pause = {"file": filename, "line": line, "function": frame.f_code.co_name, "text": text}
        request = self._pause({**place, "returning": True} if is_returning else place)
        if request["op"] == "abandon":
            self.mode = "statement"
            raise Abandoned
        self.mode = request["mode"]
        self._line = request["line"]
        self._innermost = id(frame)
        self._variables = Fingerprint([] if frame.f_code is self._top else [*variables(frame).values()])
        self._callers = []
        caller: FrameType | None = frame
        while caller is not None and caller.f_code is not self._top:
            caller = caller.f_back
            self._callers.append(id(caller))
