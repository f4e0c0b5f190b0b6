"""Sends moments: the records of what has changed, followed by where that happened."""

from __future__ import annotations

from .. import stacks
from . import threads

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from types import CodeType

    from ..heap import Heap
    from ..messages import Moment
    from ..stacks import StackFrame
    from ..watching.watcher import Watcher
    from .tracer import Sites


class Blame:
    """Where changes were made."""

    __slots__ = ("is_exact", "sites", "thread")

    def __init__(self, sites: Sites, is_exact: bool, thread: int | None) -> None:
        """If not `is_exact`, they were made somewhere inside the innermost site. `thread` is None if not known."""
        self.sites = sites
        self.is_exact = is_exact and bool(sites)
        self.thread = thread

    def inexact(self) -> Blame:
        return Blame(self.sites, False, self.thread)


UNKNOWN = Blame([], False, None)


class Moments:
    def __init__(self, heap: Heap, watcher: Watcher | None, send: Callable[[Moment], None]) -> None:
        self._heap = heap
        self._watcher = watcher
        self._send = send
        self._sendings = heap.sendings
        # Each frame of a stack is sent once, and known by its index from then on.
        self._indexes: dict[tuple[int, int], int] = {}
        self._frames: list[tuple[CodeType, StackFrame]] = []
        self._frames_sent = 0

    def begin_step(self) -> None:
        """Records that were sent between steps belong to no moment."""
        self._sendings = self._heap.sendings

    def send(
        self,
        blame: Blame,
        *,
        made_here: Iterable[int | None] = (),
        is_folded: bool = False,
        rebinding: tuple[str, Sites] | None = None,
        takes_evidence: bool = True,
    ) -> None:
        """Ends a moment, unless nothing has happened in it.

        `made_here` are new objects that are known to be no older than the moment, whatever else holds them.
        `rebinding` is a watched path whose slot was written, and the exact stack of that write.
        """
        heap = self._heap
        watcher = self._watcher if takes_evidence else None
        if heap.sendings == self._sendings and not (watcher and watcher.has_evidence()):
            return
        stack = self._stack(blame.sites)
        found = {*heap.table.take_held_elsewhere()}.difference(made_here)
        frames = [self._frames[index][1] for index in stack]
        self._send(
            {
                "stack": stack,
                "exact": blame.is_exact,
                "thread": "" if blame.thread is None else threads.name_of(blame.thread),
                "folded": is_folded,
                "found": sorted(found),
                "watched": rebinding and {"path": rebinding[0], "stack": self._stack(rebinding[1])},
                "evidence": watcher.take(frames, heap.take_new_functions()) if watcher else [],
                "frames": [frame for _, frame in self._frames[self._frames_sent :]],
            }
        )
        # These come last, so that a moment which an exception cuts short is sent by the next call.
        self._sendings = heap.sendings
        self._frames_sent = len(self._frames)

    def _stack(self, sites: Sites) -> list[int]:
        # A call has no line before its first, and code that Python adds to a function may have none.
        return [self._index(code, line or code.co_firstlineno) for code, line in sites]

    def _index(self, code: CodeType, line: int) -> int:
        index = self._indexes.get((id(code), line))
        if index is None:
            self._frames.append((code, stacks.describe(code, line)))
            index = self._indexes[id(code), line] = len(self._frames) - 1
        return index
