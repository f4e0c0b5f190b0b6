"""`dump` and `inspect`: the user's own process acts as the probe for a refscope that it starts."""

from __future__ import annotations

import builtins
import os
import sys

from . import main_source, origins, raw, self_check
from .channel import Channel
from .session import Session
from .shapes import choose, modules
from .shapes.scopes import Names, write_locals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any

_NO_BINARY = "cannot find the refscope program: install it with pip or cargo, or set REFSCOPE_BINARY to its path"

_recorders: dict[str, str] = {}


def dump(given: dict[str, object], path: str | os.PathLike[str]) -> None:
    names = Names({"__builtins__": builtins, **given})
    modules.roots.reset(includes_own=False)
    _attach(names, ["export", f"--output={os.fsdecode(path)}"], is_dump=True)


def inspect(given: dict[str, object], caller: FrameType) -> None:
    if not given and caller.f_locals is caller.f_globals:
        _attach(Names(caller.f_globals), [], is_dump=False)
        return
    before = given or dict(raw.pairs(raw.named_entries(caller.f_locals, frozenset())))
    names = Names({**before})
    names.surroundings = caller.f_globals
    names.refresh_background()
    try:
        _attach(names, [], is_dump=False)
    finally:
        if not given:
            _write_back(names, before, caller)


def _write_back(names: Names, before: dict[str, object], caller: FrameType) -> None:
    """Rebinds the caller's variables, and its globals, as they were rebound in the inspector."""
    code, after = caller.f_code, names.shown()
    own = {*before, *code.co_varnames, *code.co_cellvars}
    changed = {name: value for name, value in after.items() if name not in before or before[name] is not value}
    deleted = [name for name in before if name not in names.namespace]
    caller.f_globals.update({n: value for n, value in changed.items() if n not in own and n in caller.f_globals})
    if deleted or own & changed.keys():
        write_locals(caller, {name: value for name, value in changed.items() if name in own}, deleted)


def find_binary() -> str:
    """`$REFSCOPE_BINARY`, else the program that was installed with this package, else the one on PATH."""
    if os.environ.get("REFSCOPE_BINARY"):
        return os.environ["REFSCOPE_BINARY"]
    package = os.path.dirname(os.path.abspath(__file__))
    # PREFIX/lib/python3.x/site-packages/refscope goes with PREFIX/bin; `pip install --target` puts bin beside it.
    folders = [
        os.path.join(package, "../../../../bin"),
        os.path.join(package, "../bin"),
        os.path.dirname(sys.executable),
    ]
    for folder in [*folders, *os.get_exec_path()]:
        candidate = os.path.normpath(os.path.join(folder, "refscope"))
        if os.path.isfile(candidate) and os.access(candidate, os.X_OK):
            return candidate
    raise FileNotFoundError(_NO_BINARY)


def find_recorder(binary: str) -> str:
    """The file of the native recorder, which that program puts in its cache folder. Empty if there is none."""
    if binary not in _recorders:
        subprocess = origins.import_standard("subprocess")
        asked = subprocess.run([binary, "--generate", "recorder"], stdin=subprocess.DEVNULL, capture_output=True)
        _recorders[binary] = os.fsdecode(asked.stdout).removesuffix("\n") if asked.returncode == 0 else ""
    return _recorders[binary]


def _attach(names: Names, arguments: list[str], is_dump: bool) -> None:
    """Serves a refscope started with `arguments` until it ends. Raises `RuntimeError` if it fails."""
    subprocess, socket = origins.import_standard("subprocess"), origins.import_standard("_socket")
    binary, definitions = find_binary(), main_source.definitions()
    warning = self_check.warning(find_recorder(binary))
    ours, theirs = socket.socketpair()
    pipes = [] if is_dump else [os.pipe(), os.pipe()]
    passed = [theirs.fileno(), *(reading for reading, _ in pipes)]
    descriptors = ",".join(map(str, [*passed, -1, -1][:3] + [os.getpid()]))
    _flush_output()
    try:
        try:
            command = [binary, *arguments, "--attach", descriptors]
            child = subprocess.Popen(command, pass_fds=passed, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
        finally:
            theirs.close()
            for reading, _ in pipes:
                os.close(reading)
        try:
            session = Session(Channel(ours.fileno()), names, definitions, find_recorder(binary))
            session.start_warning = warning
            if is_dump:
                session.heap.table.write_only_once()
            _serve(session, [writing for _, writing in pipes])
        finally:
            ours.close()
            message = child.communicate()[1].decode("utf-8", "replace").strip()
    finally:
        ours.close()
        for _, writing in pipes:
            os.close(writing)
        choose.forget()
    if child.returncode not in (0, 1):
        raise RuntimeError(message or f"refscope ended with status {child.returncode}")
    if message:
        print(message, file=sys.stderr)


def _serve(session: Session, outputs: list[int]) -> None:
    """Meanwhile, what the program prints goes to `outputs`, and so into the timeline and not over the screen."""
    saved = [os.dup(descriptor) for descriptor in (1, 2)[: len(outputs)]]
    try:
        for descriptor, output in zip((1, 2), outputs):
            os.dup2(output, descriptor)
        session.serve()
    finally:
        session.release()
        _flush_output()
        for descriptor, original in zip((1, 2), saved):
            os.dup2(original, descriptor)
            os.close(original)


def _flush_output() -> None:
    stream: Any
    for stream in (sys.__stdout__, sys.__stderr__):
        try:
            stream.flush()
        except (AttributeError, OSError, ValueError):
            continue
