"""Decides whether a write changes nothing but its receiver, so that it is lost if the receiver is dropped."""

from __future__ import annotations

from _weakref import getweakrefcount
from sys import getrefcount, modules

from .. import raw
from ..shapes.choose import is_immutable
from . import lookup, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .effects import PartWrite
    from .source_index import SourceIndex

_ARRAY = "numpy.ndarray"
_CONTAINERS = (
    *("builtins.list", "builtins.dict", "builtins.set", "builtins.bytearray", "array.array"),
    *("collections.deque", "collections.OrderedDict", "collections.Counter", _ARRAY),
)
_LONGEST_SCAN = 1000
# How many methods are followed from one write.
_MOST_METHODS = 20


def is_builtin_write(obj: object, method: str) -> bool:
    """Whether that method of `obj` is a built-in container's own, and changes the container."""
    if method not in syntax.MUTATORS or method in lookup.own_dict(obj):
        return False
    definer = lookup.definer(type(obj), method)
    return definer is not None and is_container_class(definer)


def is_container_class(cls: type) -> bool:
    return lookup.full_name(cls) in _CONTAINERS


def is_lost_in_pandas(receiver: object, *, sets_column: bool, is_call_result: bool) -> bool:
    """Setting a column replaces it in that frame alone. From version 3 on, no selection writes through."""
    kind = raw.class_name(type(receiver))
    if kind == "DataFrame" and sets_column:
        return True
    major = int(vars(modules["pandas"])["__version__"].partition(".")[0])
    return major >= 3 and kind in ("DataFrame", "Series") and not is_call_result


class Confinement:
    """Follows one write through the methods that it calls."""

    def __init__(self, index: SourceIndex, probe_references: Callable[[object], int]) -> None:
        self._probe_references = probe_references
        self._index = index
        self._methods_left = _MOST_METHODS
        self._has_written = False

    def is_lost(self, receiver: object, write: PartWrite) -> bool:
        return self._stays_inside(receiver, write, None) and self._has_written

    def _stays_inside(self, obj: Any, write: PartWrite, calling_class: type | None) -> bool:
        """`write` is made on `obj` itself, from a method of `calling_class`."""
        if lookup.has(obj, "__del__") or getweakrefcount(obj) or self._shares_its_dict(obj):
            return False
        if write.attribute:
            return self._store_stays_inside(obj, write)
        if write.method in lookup.own_dict(obj):
            return False
        definer = lookup.definer(type(obj), write.method, after=calling_class if write.is_through_super else None)
        if definer is None:
            return False
        if not is_container_class(definer):
            method = raw.class_dict(definer)[write.method]
            return not write.is_augmented and self._method_stays_inside(obj, method, definer)
        self._has_written |= write.method in syntax.MUTATORS and not _removes_from_empty(obj, definer, write.method)
        if _ARRAY in lookup.lineage(obj):
            return write.method in syntax.MUTATORS and self._owns_its_memory(obj)
        return write.method in syntax.MUTATORS and (not write.is_augmented or _holds_only_values(obj))

    def _store_stays_inside(self, obj: object, write: PartWrite) -> bool:
        entry = lookup.on_class(type(obj), write.attribute)
        if type(entry) is property:
            definer = lookup.definer(type(obj), write.attribute)
            return not write.is_augmented and self._method_stays_inside(obj, entry.fset, definer)
        self._has_written = True
        if write.is_augmented and not self._is_private(obj, write.attribute):
            return False
        return lookup.stores_plainly(obj, write.attribute)

    def _method_stays_inside(self, obj: object, method: Any, definer: type) -> bool:
        self._methods_left -= 1
        if type(method) is not raw.FunctionType or self._methods_left < 0:
            return False
        effects = self._index.effects_of(method.__code__)
        if effects is None or effects.own_writes is None:
            return False
        for write in effects.own_writes:
            parts = self._private_parts(obj, write.steps)
            if parts is None or not all(self._stays_inside(part, write, definer) for part in parts):
                return False
            # The next write counts the references to these parts again.
            del parts
        return True

    def _private_parts(self, obj: object, steps: list[str | None]) -> list[Any] | None:
        """All that the steps may lead to. None unless nothing else holds any of it, or anything on the way."""
        parts: list[Any] = [obj]
        for step in steps:
            if step is None:
                if not all(map(self._holds_its_items_alone, parts)):
                    return None
                parts = [item for part in parts for item in _items(part)][:_LONGEST_SCAN]
            elif all(lookup.reads_plainly(part, step) and self._holds_alone(part, step) for part in parts):
                parts = [lookup.stored(part, step) for part in parts]
            else:
                return None
        return parts

    def _holds_alone(self, obj: object, name: str) -> bool:
        """Whether nothing else holds the value of that attribute."""
        return getrefcount(lookup.stored(obj, name)) - self._probe_references(lookup.stored(obj, name)) == 2

    def _holds_its_items_alone(self, container: object) -> bool:
        if not _is_small_container(container):
            return False
        alone = max(map(getrefcount, [[]]))
        counts = [*map(getrefcount, _items(container))]
        return all(count - self._probe_references(item) == alone for count, item in zip(counts, _items(container)))

    def _shares_its_dict(self, obj: object) -> bool:
        return getrefcount(lookup.own_dict(obj)) - self._probe_references(lookup.own_dict(obj)) > 2

    def _is_private(self, obj: object, name: str) -> bool:
        """Whether changing the attribute's value in place is seen nowhere but through `obj`."""
        if lookup.stored(obj, name) is lookup.MISSING:
            return False
        if is_immutable(lookup.stored(obj, name)):
            return True
        kind = lookup.lineage(lookup.stored(obj, name))[0]
        return kind in _CONTAINERS and kind != _ARRAY and self._holds_alone(obj, name)

    def _owns_its_memory(self, array: Any) -> bool:
        """Whether no other object sees the array's memory. Fancy indexing may leave a private base."""
        if lookup.lineage(array)[0] != _ARRAY or array.dtype.hasobject:
            return False
        if array.base is None:
            return bool(array.flags.owndata)
        is_private = getrefcount(array.base) - self._probe_references(array.base) == 2
        return is_private and type(array.base) is type(array) and bool(array.base.flags.owndata)


def _removes_from_empty(container: object, builtin_class: type, method: str) -> bool:
    """That changes nothing, so nothing can be lost. An array removes nothing, and may have no length."""
    if method not in syntax.REMOVERS or lookup.full_name(builtin_class) == _ARRAY:
        return False
    return bool(lookup.on_class(builtin_class, "__len__")(container) == 0)


def _is_small_container(obj: Any) -> bool:
    return (type(obj) is list or type(obj) is dict) and len(obj) <= _LONGEST_SCAN


def _items(container: Any) -> Any:
    return container.values() if type(container) is dict else container


def _holds_only_values(container: object) -> bool:
    """`copy[k] += v` works on the item in place when it can, and that does get through."""
    return _is_small_container(container) and all(map(is_immutable, _items(container)))
