"""The probe as refscope starts it."""

from __future__ import annotations

import builtins
import gc
import sys
from _io import TextIOWrapper, _IOBase
from _signal import SIG_DFL, SIGALRM, alarm, signal  # type: ignore[import-not-found]

from . import origins, raw
from .channel import Channel
from .session import Session
from .shapes.scopes import Names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

# How long threads and exit handlers may keep the process once refscope has gone.
_EXIT_SECONDS = 1


def main(descriptor: int) -> None:
    main_module = sys.modules["__main__"] = raw.ModuleType("__main__")
    vars(main_module).update(__builtins__=builtins, __annotations__={})
    sys.argv = [""]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors, line_buffering=True)
    session = Session(Channel(descriptor), Names(vars(main_module)), [])
    session.guard.accept_interrupts()
    # Spares every collection, and the exit, a walk over the probe's own objects.
    gc.freeze()
    session.serve()
    signal(SIGALRM, SIG_DFL)
    alarm(_EXIT_SECONDS)
    _flush_files(session.heap.objects.values())


def _flush_files(objects: Iterable[object]) -> None:
    """Python would do so as it exits, but may not get the time."""
    for obj in objects:
        if issubclass(type(obj), _IOBase) and origins.is_library_class(type(obj)):
            try:
                obj.flush()  # type: ignore[attr-defined]
            except (OSError, ValueError):
                continue
