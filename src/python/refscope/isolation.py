"""Gives this package's modules builtins of their own, so that a program that rebinds `len` cannot break them."""

from __future__ import annotations

import builtins
import os
import sys
from _frozen_importlib_external import FileFinder, SourceFileLoader, cache_from_source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType, ModuleType

_PRISTINE = dict(vars(builtins))


class Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        isolate(module)
        super().exec_module(module)

    def get_code(self, fullname: str) -> CodeType | None:
        """Damaged bytecode is removed, so that the next start writes it anew."""
        try:
            return super().get_code(fullname)
        except (EOFError, ValueError, TypeError, ImportError):
            try:  # noqa: SIM105 (importing `contextlib` could load a file of the user's)
                os.remove(cache_from_source(self.path))
            except OSError:
                pass
            return self.source_to_code(self.get_data(self.path), self.path)


def isolate(module: ModuleType) -> None:
    """For a module whose code has yet to run."""
    module.__dict__["__builtins__"] = _PRISTINE
    for folder in module.__dict__.get("__path__", ()):
        install(folder)


def install(folder: str) -> None:
    """Applies to every module that is imported from `folder` from now on, and to its subpackages."""
    if type(__spec__.loader) in (SourceFileLoader, Loader):
        sys.path_importer_cache[folder] = FileFinder(folder, (Loader, [".py"]))
