"""Pauses a running statement at lines of the user's code."""

from __future__ import annotations

import sys

from .. import raw, sources
from ..shapes.scopes import call_of
from .frames import is_users, show_paused
from .guard import Abandoned

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

    from ..channel import Message
    from ..shapes.scopes import Names


class Stepper:
    def __init__(self, names: Names, pause: Callable[[Message], Message]) -> None:
        """`pause` reports a pause, and returns the `advance` or `abandon` request that ends it."""
        self._names, self._pause = names, pause
        self._mode, self._line = "statement", 0
        self._top: CodeType | None = None
        self._is_at_start = False
        # The frames that were running at the last pause, outermost first, and the innermost one's variables then.
        self._stack: list[FrameType] = []
        self._variables: list[Any] = []

    def run(self, code: CodeType, request: Message) -> object:
        self._top, self._is_at_start = code, True
        self._mode, self._line = request["mode"], request.get("line") or 0
        previous = sys.gettrace()
        sys.settrace(self._on_call)
        try:
            return eval(code, self._names.namespace)
        finally:
            sys.settrace(previous)
            show_paused(self._names, [])

    def _on_call(self, frame: FrameType, event: str, argument: object) -> Any:
        code = frame.f_code
        if code is self._top:
            self._stack = [frame]
        elif self._mode == "line":
            if self._top is None or code.co_filename != self._top.co_filename or not is_users(code):
                return None
        elif self._mode != "into" or not is_users(code):
            return None
        return self._on_event

    def _on_event(self, frame: FrameType, event: str, argument: object) -> Any:
        if event == "line" and self._stops_at_line(frame):
            self._stop(frame, {})
        elif event == "return" and self._stops_at_return(frame):
            self._stop(frame, {"returning": True})
        return None if self._mode == "statement" else self._on_event

    def _stops_at_line(self, frame: FrameType) -> bool:
        # Before a statement begins, its first line is where the user already stands.
        was_at_start, self._is_at_start = self._is_at_start, False
        if was_at_start or self._mode == "statement":
            return False
        if self._mode == "line":
            in_script = self._top is not None and frame.f_code.co_filename == self._top.co_filename
            return in_script and frame.f_lineno == self._line
        return self._mode == "into" or frame in (self._stack if self._mode == "over" else self._stack[:-1])

    def _stops_at_return(self, frame: FrameType) -> bool:
        """What the last line of a call did to its variables could otherwise never be seen."""
        if self._mode not in ("into", "over") or frame.f_code is self._top or frame is not self._stack[-1]:
            return False
        return not raw.identical(self._innermost_variables(), self._variables)

    def _innermost_variables(self) -> list[Any]:
        calls = [call_of(view) for view in self._names.frames.values()]
        return [*calls[-1].variables().values()] if calls else []

    def _stop(self, frame: FrameType, extra: Message) -> None:
        stack = []
        caller: FrameType | None = frame
        while caller is not None:
            if caller.f_code is self._top or is_users(caller.f_code):
                stack.append(caller)
            caller = None if caller.f_code is self._top else caller.f_back
        self._stack = stack[::-1]
        show_paused(self._names, self._stack[1:])
        filename, line = frame.f_code.co_filename, frame.f_lineno
        place = {"file": filename, "line": line, "function": frame.f_code.co_name}
        request = self._pause({**place, "text": sources.line_at(filename, line).strip(), **extra})
        if request["op"] == "abandon":
            raise Abandoned
        self._mode, self._line = request["mode"], request.get("line") or 0
        self._variables = self._innermost_variables()
        # Python copies this frame's `f_locals` back when the trace function returns, so it must be current.
        frame.f_locals  # noqa: B018
        for running in self._stack:
            running.f_trace = None if self._mode == "statement" else self._on_event
        if self._mode == "statement":
            sys.settrace(None)
