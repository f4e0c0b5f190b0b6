"""Watches how class attributes and the state behind setters are written."""

from __future__ import annotations

from .. import raw
from . import lookup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .evidence import Item
    from .hooks import Hooks
    from .source_index import SourceIndex


class Increment:
    """Sees the `x` of `x.name += 1`, which reads the class's value and stores the instance's."""

    def __init__(
        self,
        hooks: Hooks,
        index: SourceIndex,
        name: str,
        text: str,
        function: str,
        *,
        in_place: str,
        only_numbers: bool,
    ) -> None:
        """`in_place` is the method with which an augmented assignment would change the class's value itself."""
        self._hooks = hooks
        self._index = index
        self._name = name
        self._text = text
        self._function = function
        self._in_place = in_place
        self._only_numbers = only_numbers
        self._is_named_on_class: bool | None = None

    def see_owner(self, owner: object, _holders: int) -> None:
        value = lookup.on_class(type(owner), self._name)
        if value is lookup.MISSING or lookup.has(value, "__get__") or lookup.has(value, self._in_place):
            return
        if self._only_numbers and not issubclass(type(value), (int, float)):
            return
        if lookup.stores_plainly(owner, self._name) and self._name not in lookup.own_dict(owner):
            definer = raw.class_name(lookup.definer(type(owner), self._name))
            if self._is_named_on_class is None:
                ways = (definer, raw.class_name(type(owner)), "cls", "__class__", "type(self)")
                self._is_named_on_class = any(self._index.has_text(f"{way}.{self._name}") for way in ways)
            item: Item = {
                "kind": "increment",
                "owner": definer,
                "attribute": self._name,
                "write": self._text,
                "function": self._function,
                "is_named_on_class": self._is_named_on_class,
            }
            self._hooks.report(self, item)


class FixedReport:
    """Reports an item that is known in advance, when the program reaches the hook."""

    def __init__(self, hooks: Hooks, item: Item, line: int = 0) -> None:
        self._hooks = hooks
        self._item = item
        self._line = line

    def see(self, _value: object, _holders: int) -> None:
        self._hooks.report(self, self._item.copy(), self._line)
