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
        self._shown: dict[str, str] = {}
        self._os = SimpleNamespace(environ=self._shown, cwd=_current_folder())
        self._sys = SimpleNamespace(path=sys.path)
        self.names: dict[str, object] = {"os": self._os, "sys": self._sys}

    def follow_import_path(self) -> None:
        """The list may have been replaced."""
        self._sys.path = sys.path

    def follow_folder(self) -> bool:
        """Returns whether it has changed."""
        earlier = self._os.cwd
        current = _current_folder()
        if current != earlier:
            self._os.cwd = current
        return bool(current != earlier)

    def take_changed_variables(self) -> dict[bytes, bytes | None]:
        """Their new values, each to be given to `show`. Until then they are shown with the values that they had."""
        current = _environment()
        if current == self._known:
            return {}
        changed = sorted({name for name, _ in self._known.items() ^ current.items()})
        for name in changed:
            self.show(name, self._known.get(name))
        self._known = current
        return {name: current.get(name) for name in changed}

    def show(self, name: bytes, value: bytes | None) -> None:
        if value is None:
            self._shown.pop(_decode(name), None)
        else:
            self._shown[_decode(name)] = _decode(value)


def _environment() -> dict[bytes, bytes]:
    variables: dict[bytes, bytes] = _variables.copy()
    variables.pop(_SET_BY_PYTEST, None)
    return variables


def _current_folder() -> str:
    try:
        return _getcwd()
    except OSError:
        return "(a folder that was removed)"
