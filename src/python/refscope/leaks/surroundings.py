"""State of the process that no module of the user's holds: the environment, the import path and the current folder."""

from __future__ import annotations

import os
import sys
from types import SimpleNamespace

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SET_BY_PYTEST = b"PYTEST_CURRENT_TEST"
# Taken now, so that a test which patches them is not called by us.
_getcwd, _decode = os.getcwd, os.fsdecode
_variables: Any = vars(os.environ)["_data"]


class Surroundings:
    """Stands in for `os` and `sys` among the names, so that paths read `os.environ['HOME']` and `sys.path[0]`.

    Only the variables that have ever changed are shown. The others may be secrets, and would end up in a snapshot.
    """

    def __init__(self) -> None:
        self._known = _environment()
        self._current = self._known
        self._shown: dict[str, str] = {}
        self._followed: set[bytes] = set()
        self._os = SimpleNamespace(environ=self._shown, cwd=_current_folder())
        self._sys = SimpleNamespace(path=[*sys.path])
        self.names: dict[str, object] = {"os": self._os, "sys": self._sys}

    def look(self) -> bool:
        """Returns whether a variable has changed, so that its earlier and then its current value are to be shown."""
        self._os.cwd = _current_folder()
        self._sys.path[:] = [entry for entry in sys.path if type(entry) is str]
        self._current = _environment()
        return self._current != self._known

    def show_earlier_values(self) -> None:
        """Adds the variables that have just changed, with the values that they had."""
        self._followed.update(name for name, _ in self._known.items() ^ self._current.items())
        self._show(self._known)

    def show_current_values(self) -> None:
        self._known = self._current
        self._show(self._known)

    def _show(self, variables: dict[bytes, bytes]) -> None:
        self._shown.clear()
        self._shown.update({_decode(name): _decode(variables[name]) for name in sorted(self._followed & {*variables})})


def _environment() -> dict[bytes, bytes]:
    variables: dict[bytes, bytes] = _variables.copy()
    variables.pop(_SET_BY_PYTEST, None)
    return variables


def _current_folder() -> str:
    try:
        return _getcwd()
    except OSError:
        return "(a folder that was removed)"
