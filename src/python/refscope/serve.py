"""The probe as refscope starts it."""

from __future__ import annotations

import builtins
import gc
import sys
from _io import TextIOWrapper
from _thread import _count as count_other_threads

from . import annotating, raw, self_check
from .channel import Channel
from .containers import MANY_CONTAINERS
from .running import ending
from .session import Session
from .shapes import choose
from .shapes.scopes import Names


def main(descriptor: int) -> int:
    """Returns the status with which the process is to exit."""
    # Spares every collection a walk over the probe's own objects.
    gc.freeze()
    main_module = sys.modules["__main__"] = raw.ModuleType("__main__")
    vars(main_module).update(__builtins__=builtins)
    if not annotating.ARE_DEFERRED:
        vars(main_module).update(__annotations__={})
    sys.argv = [""]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors, line_buffering=True)
    channel = Channel(descriptor)
    # This comes before the session, because it clears the tables that all heaps share.
    warning = self_check.warning()
    session = Session(channel, Names(vars(main_module)), [])
    session.start_warning = warning
    session.guard.accept_interrupts()
    status = session.serve()
    if session.has_script():
        # The order in which a program's objects are finalized depends on the modules that lead to them being collected.
        gc.unfreeze()
    elif session.heap.table.size() >= MANY_CONTAINERS and not count_other_threads():
        # Only typed statements have run, and no thread of theirs can still put something into a file's data.
        session.heap.table.abandon_plain_data()
    session.release()
    # The probe's modules outlive the program's, and a class that they kept would keep its module's globals.
    choose.forget()
    if status is None:
        ending.prepare_hasty_exit()
        return 0
    ending.prepare_exit(channel)
    return status
