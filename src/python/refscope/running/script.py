"""A script, run as `python script.py` or `python -m module` would, but one top-level statement at a time."""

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

    from ..messages import OpenScript, ScriptStatement
    from ..watching import Watcher
    from .modules import MainModule


class Script:
    def __init__(
        self, request: OpenScript, module: MainModule | None, namespace: dict[str, Any], watcher: Watcher
    ) -> None:
        """Raises `SyntaxError`. With `module`, the request names no file."""
        self._namespace = namespace
        self._unimported = module
        path = module.path if module else os.path.abspath(request["path"])
        text = module.source if module else request["source"]
        # Some errors, such as a stray `return`, only show in compiling. Warnings come when a statement is run.
        filters: Any = getattr(sys.modules.get("warnings", _warnings), "filters", [])
        filters.insert(0, ("ignore", None, Warning, None, 0))
        try:
            compile(text, path, "exec", dont_inherit=True)
        finally:
            del filters[0]
        sys.argv = [path if module else request["path"], *request["arguments"]]
        if module:
            spec = module.spec
            namespace.update(__file__=path, __cached__=getattr(spec, "cached", None), __loader__=spec.loader)
            namespace.update(__package__=spec.parent, __spec__=spec)
        else:
            folder = os.path.dirname(os.path.realpath(path))
            sys.path.insert(0, folder)
            scope.configure(folders=[folder])
            namespace.update(__file__=path, __cached__=None, __loader__=SourceFileLoader("__main__", path))
        # This comes last, because the watcher reads the modules beside the script.
        self.program = Program(text, path, watcher=watcher, echoes=request["echo"])

    def has_packages_to_import(self) -> bool:
        return self._unimported is not None

    def import_packages(self) -> None:
        """With `-m`, the packages that the module is in are imported as part of the first statement that runs."""
        module, self._unimported = self._unimported, None
        if module:
            module.import_packages()

    def listing(self) -> list[ScriptStatement]:
        return [{"line": s.line, "end_line": s.end_line, "source": s.text} for s in self.program.statements]

    def compile(self, index: int) -> CodeType:
        statement = self.program.statements[index]
        if index == 0 and type(statement.docstring) is str:
            self._namespace["__doc__"] = statement.docstring
        code = self.program.compile(statement)
        statement.drop_tree()
        return code

    def run_from(self, index: int) -> None:
        for later in range(index, len(self.program.statements)):
            eval(self.compile(later), self._namespace)
