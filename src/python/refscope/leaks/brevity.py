"""Keeps the first reading short in the run for the lines, of which only stacks and watched paths are ever shown."""

from __future__ import annotations

from .. import raw
from ..shapes import callables, choose, modules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..shapes.base import Detail
    from .events import Selected


class _BriefFunction(callables.Function):
    """Leaves out what only describes a function. Defaults are named by its signature, so one with any keeps it all."""

    def detail(self, obj: Any) -> Detail:
        if obj.__defaults__ or obj.__kwdefaults__ or callables.is_leaf(obj):
            return super().detail(obj)
        module = callables.home_module(obj)
        detail = callables.naming(raw.text(obj.__name__), raw.text(obj.__qualname__), module, None)
        detail["state"] = callables.state_of(obj, module)
        return detail


def read_only_what_is_needed(tests: list[Selected]) -> None:
    choose.known[id(raw.FunctionType)] = _BriefFunction(raw.FunctionType)
    paths = "\n".join({watched["path"] for test in tests for watched in test["watch"]})
    # A path begins with the name of a module, perhaps inside a call such as `list(...)`.
    modules.roots.is_wanted = paths.__contains__
