"""Finds the module that `python -m` would run."""

from __future__ import annotations

import os
import sys

from .. import origins, sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec


class MainModule:
    # These are set by `find`.
    spec: ModuleSpec
    path: str
    source: str

    def __init__(self, name: str, arguments: list[str]) -> None:
        self._name = name
        self._arguments = arguments

    def find(self) -> None:
        """Raises `ImportError`, or what a package raises if it has to be imported for the module to be found."""
        if not self._name or self._name.startswith("."):
            raise ImportError("-m takes the full name of a module, such as shop.orders")
        sys.argv = ["-m", *self._arguments]
        if not getattr(sys.flags, "safe_path", False):
            sys.path.insert(0, os.getcwd())
        spec = _spec_of(self._name)
        if spec is None:
            hint = "; leave out the `.py`" if self._name.endswith(".py") else ""
            raise ModuleNotFoundError(f"No module named {self._name!r}{hint}")
        if spec.submodule_search_locations is not None:
            spec = _spec_of(f"{self._name}.__main__")
            if spec is None:
                raise ImportError(f"{self._name!r} is a package without a __main__ module, so it cannot be run")
        self.spec = spec
        self.path, self.source = _source_of(spec)

    def import_packages(self) -> None:
        """Runs the `__init__` of each package that the module is in."""
        if self.spec.parent:
            sys.argv[0] = "-m"
            try:
                origins.import_module(self.spec.parent)
            finally:
                if sys.argv[:1] == ["-m"]:
                    sys.argv[0] = self.path


def _spec_of(name: str) -> ModuleSpec | None:
    """Imports no package unless it must, so that a package's code runs in the first step, where it is watched."""
    package = name.rpartition(".")[0]
    if not package:
        return _ask_finders(name, None)
    parent = _spec_of(package)
    if parent is None or parent.submodule_search_locations is None:
        return None
    try:
        spec = _ask_finders(name, parent.submodule_search_locations)
    except (KeyError, ModuleNotFoundError):
        # A namespace package looks its parent up among the imported modules. The second error is that of 3.15.
        spec = None
    # Its own code may add to the folders in which a package's modules lie.
    return spec or _ask_finders(name, getattr(origins.import_module(package), "__path__", []))


def _ask_finders(name: str, folders: Sequence[str] | None) -> ModuleSpec | None:
    for finder in sys.meta_path:
        spec = finder.find_spec(name, folders) if hasattr(finder, "find_spec") else None
        if spec is not None:
            return spec
    return None


def _source_of(spec: ModuleSpec) -> tuple[str, str]:
    """The path and the text. A frozen module of the standard library names its file in the loader's state."""
    path = getattr(spec.loader_state, "filename", None) or spec.origin or spec.name
    text = sources.read_file(path) if path.endswith(".py") else None
    if text is None and spec.loader is not None and hasattr(spec.loader, "get_source"):
        text = spec.loader.get_source(spec.name)
    if text is None:
        raise ImportError(f"{spec.name!r} has no Python source, so it cannot be run step by step")
    return path, "\n".join(sources.split_lines(text))
