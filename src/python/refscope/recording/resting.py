"""A rest: a stretch of hot code that is not traced at all, so that it runs at full speed.

It ends when the program reaches a line that may be new. Python 3.12 reports such a line itself. Older versions report
the end of a loop and the start of a module or a test through a hook, and the end of a call by dropping an object that
its frame was given to hold.
"""

from __future__ import annotations

import sys
from _thread import get_ident
from _weakref import ref

from .. import scope
from ..running.frames import RESUMABLE_FLAGS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType, FrameType
    from typing import Any

    from ..heap import Heap
    from .tracer import Sites

# Python 3.11.0 can crash when a stack is read while one of its frames is being destroyed.
_MAY_WAKE_AT_RETURN = sys.version_info[:3] != (3, 11, 0)
_MOST_MARKED = 64


class _Mark:
    """Sits in a frame's `f_trace`. A frame that still has it has run all along, and one that drops it has ended."""

    __slots__ = ("depth", "on_end")

    def __init__(self, depth: int, on_end: Callable[[int], None] | None) -> None:
        self.depth = depth
        self.on_end = on_end

    def __call__(self, frame: object, event: object, argument: object) -> None:
        """A debugger that the program starts may take this for a trace function."""

    def __del__(self) -> None:
        if self.on_end is not None:
            self.on_end(self.depth)


class Rest:
    def __init__(
        self,
        heap: Heap,
        weakly_held: list[int],
        innermost: FrameType,
        steady: int,
        is_cold: Callable[[CodeType, int], bool],
        wake: Callable[[], None],
    ) -> None:
        """`steady` is how many outer frames have kept their line since the recorder last looked at the heap."""
        self._heap = heap
        self._thread = get_ident()
        self._steady = steady
        self._wake: Callable[[], None] | None = wake
        # Nobody polls these now, so the program must be able to free them by itself.
        self._weak_references = {number: ref(heap.objects[number], self._on_death) for number in weakly_held}
        heap.table.release(weakly_held)
        frames = _frames_from(innermost)[:_MOST_MARKED]
        self._sites = [(frame.f_code, frame.f_lineno or 0) for frame in frames]
        self._offsets = [frame.f_lasti for frame in frames]
        self._returned_depth: int | None = None
        for depth, frame in enumerate(frames):
            if _is_free(frame.f_trace):
                wakes = _MAY_WAKE_AT_RETURN and depth > 0 and _is_new_own_line(frames[depth - 1], is_cold)
                frame.f_trace = _Mark(depth, self._on_return if wakes else None)

    @staticmethod
    def began_in(frame: FrameType) -> bool:
        """Whether the frame has been running since before the rest. A loop that ends in a later one is hot too."""
        return type(frame.f_trace) is _Mark

    def is_on_this_thread(self) -> bool:
        return get_ident() == self._thread

    def end(self) -> Sites:
        """Takes the objects back. Returns the stack that is known to contain the whole rest, innermost first."""
        self._wake = None
        living = {number: obj for number, weak in self._weak_references.items() if (obj := weak()) is not None}
        self._heap.note_freed([*self._weak_references.keys() - living.keys()])
        self._weak_references.clear()
        self._heap.table.adopt([*living], [*living.values()])
        self._heap.table.track([*living])
        self._heap.table.owe([*living])
        frames = _frames_from(sys._current_frames().get(self._thread))
        # The callers of a frame that has run all along have not moved.
        known = 0
        has_kept_mark = bool(frames) and self.began_in(frames[-1])
        for frame in frames:
            if type(frame.f_trace) is _Mark:
                # A generator may have been suspended meanwhile.
                if not frame.f_code.co_flags & RESUMABLE_FLAGS:
                    known = max(known, frame.f_trace.depth)
                frame.f_trace = None
        # The caller of a call that has just ended has not moved either.
        has_just_returned = has_kept_mark and self._returned_depth == known + 1 == len(frames)
        if has_just_returned and frames[-1].f_lasti == self._offsets[known]:
            known += 1
        sites = self._sites[: min(known, self._steady)]
        # A library's frames may move on before the recorder next looks, which is at the user's own code.
        while sites and scope.scope_of(sites[-1][0].co_filename) != scope.OWN:
            sites.pop()
        return sites[::-1]

    def _on_return(self, depth: int) -> None:
        if self._wake is not None:
            self._returned_depth = depth
            self._wake()

    def _on_death(self, weak_reference: object) -> None:
        if self._wake is not None:
            self._wake()


def _frames_from(frame: FrameType | None) -> list[FrameType]:
    """Outermost first, without the probe's own."""
    frames = []
    while frame is not None:
        if scope.scope_of(frame.f_code.co_filename) != scope.PROBE:
            frames.append(frame)
        frame = frame.f_back
    return frames[::-1]


def _is_free(trace: Any) -> bool:
    """Whether this `f_trace` is nobody's but ours."""
    code = getattr(getattr(trace, "__func__", None), "__code__", None)
    return trace is None or (code is not None and scope.scope_of(code.co_filename) == scope.PROBE)


def _is_new_own_line(frame: FrameType, is_cold: Callable[[CodeType, int], bool]) -> bool:
    return scope.scope_of(frame.f_code.co_filename) == scope.OWN and is_cold(frame.f_code, frame.f_lineno or 0)
