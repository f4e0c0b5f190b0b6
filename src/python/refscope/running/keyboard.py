"""Standard input that asks the inspector for each line."""

from __future__ import annotations

import builtins
import sys
from _io import _TextIOBase

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Keyboard(_TextIOBase):
    encoding = "utf-8"

    def __init__(self, ask: Callable[[str], str | None]) -> None:
        """`ask` takes a prompt, and gives a line, or None at the end of input."""
        self._ask = ask
        self._prompt = self._unread = ""
        self._replaced = sys.stdin, builtins.input
        self._is_installed = False

    def install(self, is_wanted: bool) -> None:
        """Takes the place of standard input, or gives it back. What the program itself has put there stays."""
        if is_wanted != self._is_installed:
            self._is_installed = is_wanted
            ours = self, self._input
            old, new = (self._replaced, ours) if is_wanted else (ours, self._replaced)
            if sys.stdin is old[0]:
                sys.stdin = new[0]
            if builtins.input == old[1]:
                builtins.input = new[1]

    def _input(self, prompt: object = "", /) -> str:
        self._prompt = str(prompt)
        return self._replaced[1](self._prompt)

    def readable(self) -> bool:
        return True

    def readline(self, size: int | None = -1, /) -> str:  # type: ignore[override]
        prompt, self._prompt = self._prompt, ""
        if not self._unread:
            self._fetch(prompt)
        end = self._unread.find("\n") + 1
        return self._take(end if size is None or size < 0 else min(end, size))

    def read(self, size: int | None = -1, /) -> str:
        wanted = sys.maxsize if size is None or size < 0 else size
        while len(self._unread) < wanted and self._fetch(""):
            pass
        return self._take(wanted)

    def _fetch(self, prompt: str) -> bool:
        line = self._ask(prompt)
        self._unread += "" if line is None else line.removesuffix("\n") + "\n"
        return line is not None

    def _take(self, count: int) -> str:
        taken, self._unread = self._unread[:count], self._unread[count:]
        return taken
