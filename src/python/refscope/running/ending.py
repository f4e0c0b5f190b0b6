"""Ends the probe's process as Python ends a program: threads are awaited, then exit handlers and finalizers run."""

from __future__ import annotations

import atexit
import gc
import sys
from _io import _IOBase
from _signal import (  # type: ignore[import-not-found]
    SIG_DFL,
    SIGALRM,
    SIGINT,
    alarm,
    default_int_handler,
    getsignal,
    signal,
)

from .. import origins, raw
from ..channel import Closed, to_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..channel import Channel
    from ..messages import Event

# How long threads and exit handlers may keep the process once refscope has gone.
_SECONDS_ALONE = 1
_STANDARD_EXCEPTHOOK = sys.excepthook


def announce(error: BaseException) -> None:
    """Does what Python does about an exception that ends a program, except to print the traceback."""
    try:
        if issubclass(type(error), SystemExit):
            code = vars(SystemExit)["code"].__get__(error)
            if code is not None and not issubclass(type(code), int):
                print(code, file=sys.stderr)
        elif sys.excepthook is not _STANDARD_EXCEPTHOOK:
            entry = error.__traceback__
            while entry is not None and origins.is_probe_file(entry.tb_frame.f_code.co_filename):
                entry = entry.tb_next
            sys.excepthook(type(error), error.with_traceback(entry), entry)
    except Exception:
        # The program's own exception is the one to report.
        return


def prepare_exit(channel: Channel) -> None:
    """Tells refscope what the exit waits for, now and when that changes. Python itself does the waiting."""
    threads = _awaited_threads()
    _tell_waiting(channel, threads)
    if threads:
        # Handlers run in reverse order, so this one marks the end of the wait for threads.
        atexit.register(_tell_waiting, channel, [])
    if getsignal(SIGINT) is default_int_handler:
        signal(SIGINT, _interrupt_exit)


def run_exit_work() -> None:
    """Awaits the threads and runs the exit handlers now, while they can be recorded. Python does neither twice."""
    threading = origins.loaded_module("threading")
    if threading is not None and origins.is_library_module("threading"):
        threading._shutdown()
    atexit._run_exitfuncs()


def prepare_hasty_exit() -> None:
    """For when refscope has gone, and nobody could end a program that never would."""
    signal(SIGALRM, SIG_DFL)
    alarm(_SECONDS_ALONE)
    _flush_files()


def _awaited_threads() -> list[str]:
    threading = origins.loaded_module("threading")
    try:
        others = [thread for thread in threading.enumerate() if thread is not threading.main_thread()]
        return [raw.text(thread.name) for thread in others if not thread.daemon]
    except Exception:
        # It was never imported, or a file of the user's has its name.
        return []


def _tell_waiting(channel: Channel, threads: list[str]) -> None:
    event: Event = {"exiting": {"threads": threads}}
    try:
        channel.send(to_json(event))
    except Closed:
        return


def _interrupt_exit(number: int, frame: object) -> None:
    """A thread that is still running keeps its files from being finalized, and the process may be killed next."""
    _flush_files()
    # refscope says what was interrupted, so Python's report from inside its own shutdown would add nothing.
    sys.unraisablehook = lambda unraisable: None
    raise KeyboardInterrupt


def _flush_files() -> None:
    for obj in gc.get_objects():
        if issubclass(type(obj), _IOBase) and origins.is_library_class(type(obj)):
            try:
                obj.flush()
            except Exception:
                continue
