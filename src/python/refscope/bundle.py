"""Keeps the bytecode that every start needs in one file. Finding and reading ninety files takes a quarter of a start.

It is only for the package in refscope's cache folder, whose sources never change.
"""

from __future__ import annotations

import marshal
import os
import sys
from _frozen_importlib import ModuleSpec
from _frozen_importlib_external import MAGIC_NUMBER, cache_from_source

from .isolation import Loader, isolate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType, ModuleType
    from typing import Any

# Beside the ordinary bytecode, with which it is removed if Python fails to start.
_FILE = cache_from_source(os.path.join(os.path.dirname(__file__), "bundled-modules.py"))
# Code knows its file's path, so a folder that was moved needs a new bundle.
_HEADER = MAGIC_NUMBER + os.fsencode(__file__) + b"\n"


def import_module(name: str) -> Any:
    """Imports a module of this package, and all that it imports, from the bundle. Writes that if there is none."""
    codes = _read()
    if codes:
        _run_modules(codes)
        _keep_for_good(codes)
    else:
        __import__(name)
        _write()
    return sys.modules[name]


def _run_modules(codes: dict[str, CodeType]) -> None:
    """Does without Python's import system, which would take as long as the modules' own code.

    Each module comes after those that it imports, so its `import` statements find them complete.
    """
    modules = {name: _new_module(name, code.co_filename) for name, code in codes.items()}
    sys.modules.update(modules)
    for name, module in modules.items():
        exec(codes[name], vars(module))
        package, _, own_name = name.rpartition(".")
        setattr(sys.modules[package], own_name, module)


def _new_module(name: str, path: str) -> ModuleType:
    loader = Loader(name, path)
    spec = ModuleSpec(name, loader, origin=path)
    module = type(sys)(name)
    folder, _, file = path.rpartition("/")
    if file == "__init__.py":
        module.__path__ = spec.submodule_search_locations = [folder]
    vars(module).update(__spec__=spec, __loader__=loader, __package__=spec.parent, __file__=path)
    isolate(module)
    return module


def _keep_for_good(codes: dict[str, CodeType]) -> None:
    """Spares a short run freeing the code at its end. Once this cycle is frozen, nothing collects it."""
    cycle: list[object] = [codes]
    cycle.append(cycle)


def _read() -> dict[str, CodeType]:
    try:
        with open(_FILE, "rb") as file:
            content = file.read()
        return marshal.loads(memoryview(content)[len(_HEADER) :]) if content.startswith(_HEADER) else {}
    except (OSError, EOFError, ValueError, TypeError):
        return {}


def _write() -> None:
    # Python moves a module to the end of `sys.modules` when its code has run, which gives the bundle its order.
    loaders = {name: getattr(module, "__loader__", None) for name, module in sys.modules.items() if name != __name__}
    codes = {name: loader.get_code(name) for name, loader in loaders.items() if type(loader) is Loader}
    temporary = f"{_FILE}.{os.getpid()}"
    try:
        with open(temporary, "wb") as file:
            file.write(_HEADER + marshal.dumps(codes))
        os.replace(temporary, _FILE)
    except OSError:
        # The next start is then as slow as this one.
        return
