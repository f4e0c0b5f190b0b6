"""Keeps the bytecode that every start needs in one file. Finding and reading ninety files takes a quarter of a start.

It is only for the package in refscope's cache folder, whose sources never change.
"""

from __future__ import annotations

import marshal
import os
import sys
from _frozen_importlib import ModuleSpec
from _frozen_importlib_external import MAGIC_NUMBER, cache_from_source

from .isolation import Loader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType, ModuleType
    from typing import Any

# Beside the ordinary bytecode, with which it is removed if Python fails to start.
_FILE = cache_from_source(os.path.join(os.path.dirname(__file__), "bundled-modules.py"))
# Code knows its file's path, so a folder that was moved needs a new bundle.
_HEADER = MAGIC_NUMBER + os.fsencode(__file__) + b"\n"


class _BundledLoader(Loader):
    def __init__(self, name: str, code: CodeType) -> None:
        super().__init__(name, code.co_filename)
        self._code: CodeType | None = code

    def exec_module(self, module: ModuleType) -> None:
        module.__file__ = self.path
        super().exec_module(module)

    def get_code(self, fullname: str) -> CodeType | None:
        code, self._code = self._code, None
        return code or super().get_code(fullname)


class _Finder:
    def __init__(self, codes: dict[str, CodeType]) -> None:
        self._codes = codes

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        code = self._codes.get(name)
        if code is None:
            return None
        spec = ModuleSpec(name, _BundledLoader(name, code), origin=code.co_filename)
        folder, _, file = code.co_filename.rpartition("/")
        if file == "__init__.py":
            spec.submodule_search_locations = [folder]
        return spec


def import_module(name: str) -> Any:
    """Imports a module of this package, and all that it imports, from the bundle. Writes that if there is none."""
    codes = _read()
    finder = _Finder(codes)
    sys.meta_path.insert(0, finder)
    try:
        __import__(name)
    finally:
        sys.meta_path.remove(finder)
    if not codes:
        _write()
    return sys.modules[name]


def _read() -> dict[str, CodeType]:
    try:
        with open(_FILE, "rb") as file:
            content = file.read()
        return marshal.loads(memoryview(content)[len(_HEADER) :]) if content.startswith(_HEADER) else {}
    except (OSError, EOFError, ValueError, TypeError):
        return {}


def _write() -> None:
    loaders = {name: getattr(module, "__loader__", None) for name, module in sys.modules.items()}
    codes = {name: loader.get_code(name) for name, loader in loaders.items() if type(loader) is Loader}
    temporary = f"{_FILE}.{os.getpid()}"
    try:
        with open(temporary, "wb") as file:
            file.write(_HEADER + marshal.dumps(codes))
        os.replace(temporary, _FILE)
    except OSError:
        # The next start is then as slow as this one.
        return
