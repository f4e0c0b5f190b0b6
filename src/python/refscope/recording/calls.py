"""Shows the user's running calls among the names, as `in_FUNCTION`.

A frame is held only while the recorder looks at it, since holding it longer would keep its variables alive.
"""

from __future__ import annotations

import sys
from _thread import get_ident

from .. import raw, scope
from ..running.frames import RESUMABLE_FLAGS, bind, function_name, is_users
from ..shapes.scopes import Call, FrameView, call_of, variables_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

    from ..heap import Heap
    from ..messages import EndedCall

# Deeper calls are shown only at a pause.
MOST_SHOWN = 32
_FUNCTION_FLAG = 1
_MOST_SUSPENDED = 256
_END_NOT_SEEN = "ended unseen; these are its variables as last recorded"
_NOT_THE_LATEST = "ended; later calls may not have been recorded"


class _Function:
    """What is known of one code object."""

    def __init__(self, code: CodeType) -> None:
        self.code = code
        self.is_users = is_users(code)
        self.is_function = bool(code.co_flags & _FUNCTION_FLAG)
        # The variables in the order in which a frame stores them. Before Python 3.11 a parameter that is also a cell
        # has two places, of which the first is empty.
        is_merged = sys.version_info >= (3, 11)
        cells = [name for name in code.co_cellvars if not (is_merged and name in code.co_varnames)]
        stored = [*code.co_varnames, *cells, *code.co_freevars]
        self.names = [name if name.isidentifier() else None for name in stored]
        first_cell = len(code.co_varnames)
        is_cell = [at >= first_cell or (is_merged and name in code.co_cellvars) for at, name in enumerate(stored)]
        self.cells = [at for at in range(len(stored)) if is_cell[at]]


class _Running:
    def __init__(self, frame: FrameType, view: FrameView) -> None:
        self.frame_id = id(frame)
        self.code = frame.f_code
        self.view = view


class _Ended:
    def __init__(self, number: int, code: CodeType, was_seen: bool) -> None:
        self.number = number
        self.code = code
        self.was_seen = was_seen
        self.may_be_outdated = False


class Calls:
    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self._read_natively: Callable[..., list[Any]] | None = getattr(heap.table, "variables", None)
        self._functions: dict[int, _Function] = {}
        # Outermost first.
        self._by_thread: dict[int, list[_Running]] = {}
        # Generators and coroutines, by the `id` of their frame, so that each is one call however often it is resumed.
        self._suspended: dict[int, _Running] = {}
        self._ended: dict[str, _Ended] = {}
        # The code of the running statement. What called it is not shown.
        self.top: CodeType | None = None
        self.shows_all = False
        # How many frames the last `attach` went through.
        self.depth = 0

    def attach(self, innermost: FrameType, is_starting: bool = False) -> None:
        """Brings this thread's calls up to date, and lets their variables be read until `detach`."""
        frames = self._shown_frames(innermost)
        known = {running.frame_id: running for running in self._by_thread.get(get_ident(), ())}
        if is_starting and innermost.f_lineno == innermost.f_code.co_firstlineno:
            self._suspended.pop(id(innermost), None)
        calls = []
        for frame in frames:
            running = known.get(id(frame)) or self._suspended.pop(id(frame), None)
            is_other_call = is_starting and frame is innermost and id(frame) in known
            if running is None or running.code is not frame.f_code or is_other_call:
                running = _Running(frame, FrameView(Call(function_name(frame), frame, self.variables)))
            else:
                known.pop(id(frame), None)
            call_of(running.view).attach(frame)
            calls.append(running)
        for running in reversed(known.values()):
            self._note_end(running, was_seen=False)
        is_last = next(reversed(self._by_thread), None) == get_ident()
        if not (is_last and raw.identical(calls, self._by_thread[get_ident()])):
            # This thread comes last, so that the innermost call among the names is its own.
            self._by_thread.pop(get_ident(), None)
            self._by_thread[get_ident()] = calls
            self._bind()

    def detach(self) -> None:
        for running in self._by_thread.get(get_ident(), ()):
            call_of(running.view).detach()

    def innermost(self, frame: FrameType) -> FrameView | None:
        """The view of that frame, if it is this thread's innermost call."""
        calls = self._by_thread.get(get_ident())
        return calls[-1].view if calls and calls[-1].frame_id == id(frame) else None

    def end(self, frame: FrameType) -> None:
        """The call returns or yields. It leaves the names at the next look."""
        if self.innermost(frame) is None:
            return
        running = self._by_thread[get_ident()].pop()
        self._note_end(running, was_seen=True)
        if running.code.co_flags & RESUMABLE_FLAGS:
            self._suspended[running.frame_id] = running
            if len(self._suspended) > _MOST_SUSPENDED:
                del self._suspended[next(iter(self._suspended))]
        self._bind()

    def end_others(self) -> None:
        """At a pause, the calls of other threads are not shown."""
        self._end_threads([ident for ident in self._by_thread if ident != get_ident()])

    def end_all(self) -> None:
        self._end_threads([*self._by_thread])

    def note_unrecorded_lines(self) -> None:
        for ended in self._ended.values():
            ended.may_be_outdated = True

    def take_ended(self, is_cold: Callable[[CodeType, int], bool]) -> list[EndedCall]:
        """The latest call of each name that has ended since this was last called."""
        listed: list[EndedCall] = []
        for ended in self._ended.values():
            is_outdated = ended.may_be_outdated and not is_cold(ended.code, 0)
            caveat = _NOT_THE_LATEST if is_outdated else "" if ended.was_seen else _END_NOT_SEEN
            listed.append({"id": ended.number, "caveat": caveat})
        self._ended.clear()
        return listed

    def variable_slot(self, frame: FrameType, name: str) -> list[Any]:
        """How a tracer is to find the variable: the frame and a key. Empty if the function has no such variable."""
        function = self._function(frame.f_code)
        if name not in function.names:
            return []
        if self._read_natively is None:
            return [frame, name]
        index = len(function.names) - 1 - function.names[::-1].index(name)
        # A negative index tells the native tracer to look inside the cell.
        return [frame, -1 - index if index in function.cells else index]

    def variable_count(self, frame: FrameType) -> int:
        return len(self._function(frame.f_code).names)

    def _end_threads(self, idents: list[int]) -> None:
        for ident in idents:
            for running in reversed(self._by_thread.pop(ident)):
                call_of(running.view).detach()
                self._note_end(running, was_seen=False)
        if idents:
            self._bind()

    def _note_end(self, running: _Running, was_seen: bool) -> None:
        number = self._heap.number_of(running.view)
        if number is not None:
            name = call_of(running.view).name
            self._ended.pop(name, None)
            self._ended[name] = _Ended(number, running.code, was_seen)

    def _bind(self) -> None:
        # The calls that an exception has ended stay until the script goes on.
        names = self._heap.names
        raised = [view for view in names.frames.values() if call_of(view).has_raised]
        bind(names, [*raised, *(running.view for calls in self._by_thread.values() for running in calls)])

    def _function(self, code: CodeType) -> _Function:
        return self._functions.get(id(code)) or self._functions.setdefault(id(code), _Function(code))

    def _shown_frames(self, innermost: FrameType) -> list[FrameType]:
        frames = []
        frame: FrameType | None = innermost
        self.depth = 0
        while frame is not None and frame.f_code is not self.top:
            self.depth += 1
            if scope.scope_of(frame.f_code.co_filename) == scope.OWN:
                function = self._function(frame.f_code)
                # Reading the variables of a class body could run a metaclass's code, so that waits for a pause.
                if function.is_users and (function.is_function or self.shows_all):
                    frames.append(frame)
            frame = frame.f_back
        frames.reverse()
        return frames if self.shows_all else frames[:MOST_SHOWN]

    def variables(self, frame: FrameType) -> dict[str, Any]:
        function = self._function(frame.f_code)
        if self._read_natively is None or not function.is_function:
            return variables_of(frame)
        return dict(raw.pairs(self._read_natively(frame, function.names, function.cells)))
