"""Where the compared state starts, besides the user's modules, and where it ends."""

from __future__ import annotations

import os
import sys

from .. import raw
from ..shapes import choose
from ..shapes.base import Reading, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container
    from typing import Any

_MACHINERY = ("_pytest.", "pluggy.")


class _Sealed(Shape):
    """An object whose insides are not looked at."""

    kind = "opaque"

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self.is_tracked = False

    def read(self, obj: Any) -> Reading:
        return Reading(self)


def seal_machinery() -> None:
    """Any one of pytest's objects would lead to the whole session. `Surroundings` shows the environment."""
    modules = [module for name, module in [*sys.modules.items()] if name.startswith(_MACHINERY) and module is not None]
    classes = [value for module in modules for value in [*vars(module).values()] if raw.is_class(value)]
    for cls in [type(os.environ), *(cls for cls in classes if raw.class_module(cls).startswith(_MACHINERY))]:
        if not issubclass(cls, (type, BaseException)):
            choose.known[id(cls)] = _Sealed(cls)


def modules_of_tests(session: Any) -> list[Any]:
    """The `conftest` modules, and those with tests."""
    plugins = session.config.pluginmanager.list_name_plugin()
    modules = [plugin for name, plugin in plugins if name.endswith("conftest.py")]
    modules += dict.fromkeys(getattr(item, "module", None) for item in session.items)
    return [module for module in modules if isinstance(module, raw.ModuleType)]


def hidden_modules(session: Any) -> dict[str, object]:
    """Names for those that are not in `sys.modules`, as when two folders each have a `conftest.py`."""
    hidden: dict[str, object] = {}
    for module in modules_of_tests(session):
        if sys.modules.get(module.__name__) is not module:
            hidden[unused_name(module.__name__.replace(".", "_"), {*sys.modules, *hidden})] = module
    return hidden


def unused_name(wanted: str, taken: Container[str]) -> str:
    name, count = wanted, 1
    while name in taken:
        count += 1
        name = f"{wanted}_{count}"
    return name
