"""Marks where an import inside a test begins and ends.

What importing does is no leak. And a module that a test is the first to import must be seen as it was before that test
went on to change it.
"""

from __future__ import annotations

import _frozen_importlib
import sys
from _thread import get_ident
from _weakref import ref

from .. import scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any

    from .state import State


class ImportObserver:
    """A finder that finds nothing. Wrapping the import or its loader would show in warnings and in `__loader__`."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._thread = get_ident()
        # A weak reference to the lock of the outermost import, which Python frees when that import is over.
        self._lock: object = None

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def remove(self) -> None:
        sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not self]

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if self._lock is not None or get_ident() != self._thread or _is_for_probe(sys._getframe(1)):
            return
        locks: dict[str, Any] = getattr(_frozen_importlib, "_module_locks", {})
        lock = locks[name]() if name in locks else None
        if lock is not None:
            self._lock = ref(lock, self._end)
            self._state.enter("import")

    def invalidate_caches(self) -> None:
        """Some callers expect this of every finder."""

    def _end(self, lock: object) -> None:
        self._state.leave()
        self._lock = None


def _is_for_probe(frame: FrameType | None) -> bool:
    """Whether refscope wants the module for itself, in the midst of a scan or of recording a write."""
    while frame is not None:
        # `main` has started pytest, and so lies beneath every test.
        if scope.scope_of(frame.f_code.co_filename) == scope.PROBE and frame.f_code.co_name != "main":
            return True
        frame = frame.f_back
    return False
