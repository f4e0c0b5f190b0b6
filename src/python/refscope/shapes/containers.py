"""Lists, tuples, sets, dicts and the containers of `collections`, with their subclasses."""

from __future__ import annotations

import builtins
from _collections import OrderedDict, defaultdict, deque  # type: ignore[import-not-found]
from gc import get_referents

from .. import raw
from ..raw import flatten
from .base import Reading, Shape, restore_entries

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from .base import Detail


class _Collection(Shape):
    # The built-in type whose methods are used, whatever a subclass overrides.
    storage: Any

    def items(self, obj: Any) -> list[Any]:
        return [*self.storage.__iter__(obj)]

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        return self.storage.__new__(self.cls, items) if self.is_made_whole else self.storage.__new__(self.cls)

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        self.restore_attrs(obj, attrs)
        if not self.is_made_whole:
            self.restore_items(obj, items)

    def restore_items(self, obj: Any, items: list[Any]) -> None:
        if not raw.identical(self.items(obj), items):
            self.storage.clear(obj)
            self.storage.extend(obj, items)


class List(_Collection):
    kind = "list"
    storage = implied_class = list
    has_changing_content = True


class PlainList(List):
    def read(self, obj: Any) -> Reading:
        return Reading(self, items=obj[:])

    def read_many(self, objects: list[Any]) -> tuple[list[Any], list[Sequence[Any]]]:
        return [None] * len(objects), [*map(tuple, objects)]


class Deque(_Collection):
    kind = "list"
    storage = deque
    has_changing_content = True

    def detail(self, obj: Any) -> Detail | None:
        limit = deque.maxlen.__get__(obj)
        return None if limit is None else {"facts": [("maxlen", str(limit))]}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        made = deque.__new__(self.cls)
        limit = dict(detail.get("facts", ())).get("maxlen")
        deque.__init__(made, (), None if limit is None else int(limit))
        return made


class _Frozen(_Collection):
    is_made_whole = True

    def is_immutable(self, obj: Any) -> bool:
        return not self.has_attrs(obj)


class Tuple(_Frozen):
    kind = "tuple"
    storage = implied_class = tuple

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        constructor = raw.class_dict(self.cls).get("__new__")
        if type(constructor) is raw.BuiltinType and "n_sequence_fields" in raw.class_dict(self.cls):
            return constructor(self.cls, items)  # type: ignore[misc]
        return super().create(detail, attrs, items)


class FrozenSet(_Frozen):
    kind = "frozenset"
    storage = implied_class = frozenset


class Set(_Collection):
    kind = "set"
    storage = implied_class = set
    has_changing_content = True

    def restore_items(self, obj: Any, items: list[Any]) -> None:
        if {*map(id, self.items(obj))} != {*map(id, items)}:
            set.clear(obj)
            set.update(obj, items)


class Dict(_Collection):
    kind = "dict"
    storage: Any = dict
    implied_class = dict
    has_changing_content = True

    def items(self, obj: Any) -> list[Any]:
        return raw.entries(obj)

    def restore_items(self, obj: Any, items: list[Any]) -> None:
        restore_entries(obj, items)


class PlainDict(Dict):
    def read(self, obj: Any) -> Reading:
        return Reading(self, items=[*flatten(obj.items())])


class FrozenDict(_Frozen):
    """New in Python 3.15. It is no subclass of `dict`."""

    kind = "dict"
    storage: Any = getattr(builtins, "frozendict", None)

    def items(self, obj: Any) -> list[Any]:
        return [*flatten(self.storage.items(obj))]

    def detail(self, obj: Any) -> Detail:
        return {"immutable": self.is_immutable(obj)}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        return self.storage.__new__(self.cls, raw.pairs(items))


class DefaultDict(Dict):
    storage = defaultdict

    def find_slots(self) -> list[tuple[str, Any]]:
        return [("default_factory", defaultdict.default_factory), *super().find_slots()]


class Ordered(Dict):
    storage = OrderedDict

    def items(self, obj: Any) -> list[Any]:
        stored = raw.entries(obj)
        keys = stored[::2]
        if all(map(raw.is_value, keys)):
            order = [*OrderedDict.__iter__(obj)]
        else:
            # Iterating would hash the keys. The collector lists them in order, before the dict's own entries.
            order = get_referents(obj)[-3 * len(keys) : -2 * len(keys)]
        values = dict(zip(map(id, keys), stored[1::2]))
        if {*map(id, order)} != values.keys():
            return stored
        return [*flatten((key, values[id(key)]) for key in order)]

    def restore_items(self, obj: Any, items: list[Any]) -> None:
        if not raw.identical(self.items(obj), items):
            OrderedDict.clear(obj)
            for key, value in raw.pairs(items):
                OrderedDict.__setitem__(obj, key, value)
