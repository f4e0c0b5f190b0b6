"""How much of a library is in the graph.

A library's modules, classes and functions are leaves: following all that they hold would take in the whole library.
But they hold state that programs share by mistake, so some of their entries are slots all the same: the data of a
class, a function's mutable defaults, closure or cache, and whatever a path that the user gave may pass through.
"""

from __future__ import annotations

from _functools import _lru_cache_wrapper  # type: ignore[import-not-found]

from .. import raw
from .values import is_common

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Leaves that the user has opened, by `id`. All their entries are slots.
opened: set[int] = set()
# The words of the paths that were given to `reveal`. An entry of any leaf that has such a name is a slot.
revealed_names: set[str] = set()
# The dotted names with which those paths may begin.
revealed_modules: set[str] = set()

# These implement the language. Their caches change whenever a program writes an annotation or calls `isinstance`.
_LANGUAGE_MODULES = ("typing", "typing_extensions", "abc", "enum")
# How many objects are looked at to decide whether one function holds state.
_SEARCH_LIMIT = 64
_ABSENT = object()


def reveal(path: str) -> None:
    """Makes the graph hold all that `path` passes through. Call it before the program runs.

    The path is not followed, since its objects may not exist yet. Each of its words is taken as a possible name.
    """
    for dotted in "".join(char if char == "." or f"_{char}".isidentifier() else " " for char in path).split():
        words = dotted.split(".")
        revealed_names.update(words)
        revealed_modules.update(".".join(words[:count]) for count in range(1, len(words) + 1))


def function_attrs(function: Any) -> list[Any]:
    """The names and values of all that a function holds, alternating."""
    fields = {
        "__defaults__": function.__defaults__,
        "__kwdefaults__": function.__kwdefaults__,
        "__closure__": function.__closure__,
    }
    return [*raw.flatten(pair for pair in fields.items() if pair[1] is not None), *raw.entries(function.__dict__)]


def shows_attrs(function: Any) -> bool:
    """Whether what a library's function holds is in the graph."""
    names = [*map(raw.text, function_attrs(function)[::2]), *function.__code__.co_freevars]
    return not revealed_names.isdisjoint(names) or holds_state(function)


def holds_state(start: object) -> bool:
    """Whether a function, or a method or property made of functions, leads to data that can change."""
    pending = [start]
    seen = {id(start)}
    for obj in pending:
        parts = _parts(obj)
        if parts is None:
            return True
        fresh = [part for part in parts if id(part) not in seen and not raw.is_value(part)]
        seen.update(map(id, fresh))
        pending += fresh[: _SEARCH_LIMIT - len(pending)]
    return False


def _parts(obj: Any) -> list[Any] | None:
    """What an object leads to, if it cannot change itself. None if it can."""
    kind = type(obj)
    if kind is raw.FunctionType:
        keyword_defaults = raw.entries(obj.__kwdefaults__ or {})[1::2]
        return [obj.__defaults__, obj.__closure__, *keyword_defaults, *raw.entries(obj.__dict__)[1::2]]
    if kind is tuple or kind is frozenset:
        return [*obj]
    if kind is raw.CellType:
        try:
            return [obj.cell_contents]
        except ValueError:
            return []
    if raw.unwrapped(obj) is not obj:
        return [raw.unwrapped(obj)]
    is_constant = kind is object or is_common(kind) or raw.is_enum(kind) or raw.class_module(kind) in _LANGUAGE_MODULES
    return [] if is_constant or _is_code(obj) else None


def _is_code(obj: object) -> bool:
    """Whether this is a class, a module, or something that acts as a method or property. A cache is data."""
    kind = type(obj)
    if kind is _lru_cache_wrapper:
        return False
    is_descriptor = raw.find_in_mro(kind, "__get__") is not None
    return is_descriptor or kind is raw.BuiltinType or issubclass(kind, (type, raw.ModuleType))


def _is_slot(name: str, entry: object) -> bool:
    is_reserved = name.startswith("_") and name.endswith("_")
    return holds_state(entry) if _is_code(entry) else not is_reserved


class LibraryClass:
    """Which entries of one library class are slots.

    The others are only described, for as long as they stay what they were when the class was first seen. So a method
    that the program replaces becomes a slot, and undo can put the library's own back.
    """

    def __init__(self, cls: type) -> None:
        # Held so that its `id` stays its own.
        self._cls = cls
        entries = raw.pairs(raw.named_entries(raw.class_dict(cls), frozenset()))
        is_fixed = not raw.is_heap_type(cls) or raw.is_enum(cls) or raw.class_module(cls) in _LANGUAGE_MODULES
        self.described = {name: entry for name, entry in entries if is_fixed or not _is_slot(name, entry)}

    def slots(self) -> list[tuple[str, Any]]:
        described = self.described.get
        return [
            (name, entry)
            for name, entry in [*raw.class_dict(self._cls).items()]
            if type(name) is str and (described(name, _ABSENT) is not entry or name in revealed_names)
        ]


_library_classes: dict[int, LibraryClass] = {}


def library_class(cls: type) -> LibraryClass:
    if id(cls) not in _library_classes:
        _library_classes[id(cls)] = LibraryClass(cls)
    return _library_classes[id(cls)]


def forget() -> None:
    for table in (opened, revealed_names, revealed_modules, _library_classes):
        table.clear()
