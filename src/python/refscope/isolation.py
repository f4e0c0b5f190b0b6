"""Gives this package's modules builtins of their own, so that a program that rebinds `len` cannot break them."""

from __future__ import annotations

import builtins
import sys
from _frozen_importlib_external import FileFinder, SourceFileLoader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType

_PRISTINE = dict(vars(builtins))


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        module.__dict__["__builtins__"] = _PRISTINE
        for folder in module.__dict__.get("__path__", ()):
            install(folder)
        super().exec_module(module)


def install(folder: str) -> None:
    """Applies to every module that is imported from `folder` from now on, and to its subpackages."""
    if type(__spec__.loader) in (SourceFileLoader, _Loader):
        sys.path_importer_cache[folder] = FileFinder(folder, (_Loader, [".py"]))
