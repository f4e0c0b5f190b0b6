"""The state that outlives a test, sent to refscope in stretches: what changed while one owner was at work."""

from __future__ import annotations

import gc
import os
import sys

from .. import raw
from ..heap import Heap
from ..shapes import choose
from ..shapes.base import Reading, Shape
from ..shapes.scopes import Names
from .surroundings import Surroundings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .events import Events

_MACHINERY = ("_pytest.", "pluggy.")


class _Sealed(Shape):
    """An object whose insides are not looked at. One of pytest's would lead to the whole session."""

    kind = "opaque"

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self.is_tracked = False

    def read(self, obj: Any) -> Reading:
        return Reading(self)


def _seal_machinery() -> None:
    modules = [module for name, module in [*sys.modules.items()] if name.startswith(_MACHINERY) and module is not None]
    classes = [value for module in modules for value in [*vars(module).values()] if raw.is_class(value)]
    # `Surroundings` shows the environment.
    for cls in [type(os.environ), *(cls for cls in classes if raw.class_module(cls).startswith(_MACHINERY))]:
        if not issubclass(cls, (type, BaseException)):
            choose.known[id(cls)] = _Sealed(cls)


class State:
    def __init__(self, events: Events) -> None:
        self._events = events
        self._heap: Heap | None = None
        self._surroundings = Surroundings()
        self._names: dict[str, Any] = {}
        # The name of each wider-scoped fixture's value, by the `id` of its definition.
        self._fixture_names: dict[int, str] = {}
        # Who is at work, outermost first. Between tests it is nobody.
        self._owners: list[object] = ["nobody"]
        self._has_records = False
        # Whether a scan is under way. What it imports is not the program's doing.
        self.is_busy = False

    def start(self, session: Any) -> None:
        _seal_machinery()
        self._surroundings = Surroundings()
        self._names.update(self._surroundings.names)
        self._names.update(_hidden_modules(session))
        self._heap = Heap(Names(self._names), self._add_records)
        self._heap.owe(0)
        self._end_stretch()

    def stop(self) -> None:
        self._heap = None

    def begin_test(self, watched: list[str]) -> None:
        self._owners = ["test"]

    def end_test(self) -> None:
        self._end_stretch()

    def enter(self, owner: object) -> None:
        self._end_stretch()
        self._owners.append(owner)

    def leave(self) -> None:
        self._end_stretch()
        if len(self._owners) > 1:
            self._owners.pop()

    def show_fixture(self, definition: Any, value: object) -> None:
        if not raw.is_value(value):
            name = _unused_name(f"fixture_{definition.argname}", self._names)
            self._fixture_names[id(definition)] = name
            self._names[name] = value

    def hide_fixture(self, definition: Any) -> None:
        self._names.pop(self._fixture_names.pop(id(definition), ""), None)

    def end_fixture(self, name: str) -> None:
        self._events.add("fixture_ends", name=name)

    def _add_records(self, records: list[str]) -> None:
        self._has_records = True
        self._events.add_records(records)

    def _end_stretch(self) -> None:
        if self._heap is None or self.is_busy:
            return
        self.is_busy = True
        # A collection would run the program's finalizers in the midst of a scan.
        collects = gc.isenabled()
        gc.disable()
        try:
            has_new_environment = self._surroundings.look()
            self._scan(self._heap, self._owners[-1])
            if has_new_environment:
                self._surroundings.show_earlier_values()
                self._scan(self._heap, "nobody")
                self._surroundings.show_current_values()
                self._scan(self._heap, self._owners[-1])
        finally:
            self.is_busy = False
            if collects:
                gc.enable()

    def _scan(self, heap: Heap, owner: object) -> None:
        heap.scan()
        heap.take_new()
        if self._has_records:
            self._has_records = False
            self._events.add("stretch", owner=owner)


def _hidden_modules(session: Any) -> dict[str, object]:
    """Test modules that are not in `sys.modules`, as when two folders each have a `conftest.py`."""
    plugins = session.config.pluginmanager.list_name_plugin()
    modules = [plugin for name, plugin in plugins if name.endswith("conftest.py")]
    modules += dict.fromkeys(getattr(item, "module", None) for item in session.items)
    hidden: dict[str, object] = {}
    for module in modules:
        if module is not None and sys.modules.get(module.__name__) is not module:
            hidden[_unused_name(module.__name__.replace(".", "_"), {**sys.modules, **hidden})] = module
    return hidden


def _unused_name(wanted: str, taken: dict[str, Any]) -> str:
    name, count = wanted, 1
    while name in taken:
        count += 1
        name = f"{wanted}_{count}"
    return name
