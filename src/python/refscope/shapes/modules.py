"""Modules, and which of them are roots: those where a path may start although no name is bound to them."""

from __future__ import annotations

import sys
from _frozen_importlib import ModuleSpec
from _operator import is_

from .. import origins, raw, scope
from . import leaves
from .base import Reading, Shape
from .callables import naming

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from .base import Detail

BOOKKEEPING = frozenset(
    """
    __name__ __doc__ __package__ __loader__ __spec__ __builtins__ __file__ __cached__ __path__ __annotations__
    __annotate__ __conditional_annotations__ __warningregistry__
    """.split()
)
# The `state` of a module of the user's own.
OWN = "own"
# How the names of this package's modules begin. They are half of all that a short run has.
_PROBE_MODULES = __name__.partition(".")[0] + "."


def name_of(module: Any) -> str:
    return raw.text(raw.module_dict(module).get("__name__"))


def _is_being_imported(module: Any) -> bool:
    spec = None if module is None else raw.module_dict(module).get("__spec__")
    return type(spec) is ModuleSpec and vars(spec).get("_initializing") is True


class Roots:
    """The user's own modules, and those of a library at which a revealed path may start."""

    def __init__(self) -> None:
        self.reset()

    def reset(self, includes_own: bool = True) -> None:
        """A dump leaves the user's modules out: it is of the objects that were named, not of the whole program."""
        self.includes_own = includes_own
        # Says by its name whether a module may be a root. One that is left out is still read if a root leads to it.
        self.is_wanted: Callable[[str], bool] = bool
        # The keys in `sys.modules`, in the order in which they were first seen, with their modules.
        self._names: dict[str, Any] = {}
        self._looked_at: object = None
        # The file of each module that was found to be no root, by its key, and the rules under which that holds.
        self._others: dict[str, str] = {}
        self._rules: object = None
        # Modules of a reopened snapshot that could not be imported.
        self._stand_ins: list[Any] = []

    def is_own(self, module: Any) -> bool:
        """`__main__` is not: its entries are the top-level names."""
        return self.includes_own and origins.is_own_module(module) and name_of(module) != "__main__"

    def current(self) -> list[Any]:
        # This is asked at every look at the names, so `sys.modules` is searched only after an import.
        state = len(sys.modules), next(reversed(sys.modules)), len(leaves.revealed_modules)
        if state != self._looked_at:
            self._looked_at = state
            self._find_new()
        if not self._names:
            return [*self._stand_ins]
        if not all(map(is_, map(sys.modules.get, self._names), self._names.values())):
            self._follow_replacements()
        return [*self._stand_ins, *(module for module in self._names.values() if module is not None)]

    def _find_new(self) -> None:
        """A large program has thousands of modules, so each is judged once and not at every import."""
        if not self.includes_own and not leaves.revealed_modules:
            return
        rules = scope.revision(), len(leaves.revealed_modules)
        if rules != self._rules:
            self._rules = rules
            self._others = {}
        for name, module in sys.modules.copy().items():
            if type(name) is not str or name.startswith(_PROBE_MODULES) or not issubclass(type(module), raw.ModuleType):
                continue
            if name in self._names or not self.is_wanted(name):
                continue
            file = raw.text(raw.module_dict(module).get("__file__"))
            if self._others.get(name) == file:
                continue
            if self._is_root(name):
                self._names[name] = None
            else:
                self._others[name] = file

    def _follow_replacements(self) -> None:
        for name, last_seen in self._names.items():
            module = origins.loaded_module(name)
            # An import takes its module out of `sys.modules` for one line.
            if module is not None or not _is_being_imported(last_seen):
                self._names[name] = module

    def _is_root(self, name: str) -> bool:
        module = origins.loaded_module(name)
        if module is None or name == "__main__" or name_of(module) != name:
            return False
        return name in leaves.revealed_modules or self.is_own(module)

    def restore(self, recorded: Iterable[Any]) -> None:
        """Takes the order of a record. An import is not undone, so modules that it lacks stay roots."""
        modules = [module for module in recorded if issubclass(type(module), raw.ModuleType)]
        self._stand_ins = [module for module in recorded if not issubclass(type(module), raw.ModuleType)]
        self._names = {**dict.fromkeys(map(name_of, modules)), **self._names}

    def packages(self) -> dict[str, Any]:
        """What a typed statement needs among its names, so that it can start a path at any root."""
        names = {name_of(module).partition(".")[0] for module in self.current()[len(self._stand_ins) :]}
        return {name: sys.modules[name] for name in names if name in sys.modules}


roots = Roots()


class Module(Shape):
    kind = "module"
    implied_class = raw.ModuleType

    def _is_leaf(self, obj: Any) -> bool:
        return id(obj) not in leaves.opened and origins.is_library_class(self.cls) and not roots.is_own(obj)

    def read(self, obj: Any) -> Reading:
        entries = raw.module_dict(obj)
        if self._is_leaf(obj):
            entries = {name: entries[name] for name in sorted(leaves.revealed_names) if name in entries}
        return Reading(self, attrs=raw.named_entries(entries, BOOKKEEPING), marks=name_of(obj))

    def detail(self, obj: Any) -> Detail:
        name = name_of(obj)
        detail = naming(name, name, name, raw.module_dict(obj).get("__doc__"))
        return {**detail, "leaf": self._is_leaf(obj), "state": OWN if roots.is_own(obj) else ""}

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        entries = raw.module_dict(obj)
        if not self._is_leaf(obj) and not detail.get("leaf"):
            for name in {*raw.named_entries(entries, BOOKKEEPING)[::2]} - attrs.keys():
                # Importing a submodule for the second time would not bind it again.
                if origins.loaded_module(f"{name_of(obj)}.{name}") is None:
                    del entries[name]
        entries.update(attrs)
