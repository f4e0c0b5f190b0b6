"""Short reprs for labels and signatures, made without running an object's own code."""

from __future__ import annotations

from itertools import islice

from . import raw, scalars

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

_BRACKETS = {id(list): "[]", id(tuple): "()", id(set): "{}", id(dict): "{}"}
_MAX_DEPTH = 6


def preview(obj: object, width: int = 200) -> str:
    """Equal to `repr` for built-in values, as far as about `width` characters go."""
    return _Writer(width).write(obj, 0)


def preview_items(items: Iterable[object], width: int = 200) -> str:
    """The same for a run of items, with commas between them."""
    return _Writer(width).join(items, 0)


def first_line(doc: object) -> str:
    return raw.text(doc).lstrip().partition("\n")[0].rstrip()[:200]


class _Writer:
    def __init__(self, width: int) -> None:
        self._room = width

    def write(self, obj: Any, depth: int) -> str:
        kind = type(obj)
        brackets = _BRACKETS.get(id(kind))
        if brackets is None or (kind is set and not obj):
            written = self._atom(obj)
            self._room -= len(written)
            return written
        self._room -= 2
        inside = self.join(obj.items() if kind is dict else obj, depth + 1, are_entries=kind is dict)
        return brackets[0] + inside + ("," if kind is tuple and len(obj) == 1 else "") + brackets[1]

    def join(self, items: Iterable[Any], depth: int, are_entries: bool = False) -> str:
        parts = []
        for item in [*islice(items, max(self._room, 0) // 3 + 2)]:
            if self._room <= 0 or depth > _MAX_DEPTH:
                parts.append("...")
                break
            self._room -= 2
            parts.append(": ".join(self.write(part, depth) for part in (item if are_entries else (item,))))
        return ", ".join(parts)

    def _atom(self, obj: Any) -> str:
        kind, room = type(obj), max(self._room, 20)
        if kind is str or kind is bytes:
            return repr(obj[:room]) + ("..." if len(obj) > room else "")
        if kind is int:
            return scalars.digits(obj) if obj.bit_length() < 4 * room else "<large int>"
        if raw.is_value(obj) or obj is Ellipsis or kind is set:
            return repr(obj)
        if raw.is_class(obj):
            return raw.class_qualname(obj)
        if kind is raw.FunctionType or kind is raw.BuiltinType:
            return raw.text(obj.__name__)
        return f"<{raw.class_name(kind)}>"
