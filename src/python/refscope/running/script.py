"""A script, run as `python script.py` would, but one top-level statement at a time."""

from __future__ import annotations

import _warnings
import os
import sys
from _frozen_importlib_external import SourceFileLoader

from .. import scope
from .compiling import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any

    from ..messages import ScriptStatement


class Script:
    def __init__(self, path: str, text: str, argv: list[str], namespace: dict[str, Any]) -> None:
        """Raises `SyntaxError`. `argv` begins with the script's name."""
        self._namespace = namespace
        # Some errors, such as a stray `return`, only show in compiling. Warnings come when a statement is run.
        filters: Any = getattr(sys.modules.get("warnings", _warnings), "filters", [])
        filters.insert(0, ("ignore", None, Warning, None, 0))
        try:
            compile(text, path, "exec", dont_inherit=True)
        finally:
            del filters[0]
        self.program = Program(text, path)
        sys.argv = argv or [path]
        folder = os.path.dirname(os.path.realpath(path))
        sys.path.insert(0, folder)
        scope.configure(folders=[folder])
        namespace.update(__file__=path, __cached__=None, __loader__=SourceFileLoader("__main__", path))

    def listing(self) -> list[ScriptStatement]:
        return [{"line": s.line, "end_line": s.end_line, "source": s.text} for s in self.program.statements]

    def compile(self, index: int) -> CodeType:
        statement = self.program.statements[index]
        if index == 0 and type(statement.docstring) is str:
            self._namespace["__doc__"] = statement.docstring
        return self.program.compile(statement)

    def run_from(self, index: int) -> None:
        for later in range(index, len(self.program.statements)):
            eval(self.compile(later), self._namespace)
