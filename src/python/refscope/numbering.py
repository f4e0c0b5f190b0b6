"""The number of each object, and the JSON text of any value."""

from __future__ import annotations

from _json import encode_basestring as quote

from . import raw, scalars
from .channel import to_json
from .scalars import INT_LIMIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any


class Numbering:
    def __init__(self) -> None:
        self.next_number = 1
        # Every numbered object stays alive here, so that undo can bring it back and its `id` is never reused.
        self.objects: dict[int, Any] = {}
        # Those numbered in this step, in order.
        self.new: list[Any] = []
        # By `id`. Text, because joining text is much faster than having records encoded.
        self._texts = {id(None): "null", id(True): "true", id(False): "false"}

    def number_of(self, obj: object) -> int | None:
        text = self._texts.get(id(obj), "")
        return int(text[1:-1]) if text.startswith("[") else None

    def has_any(self, ids: Iterable[int]) -> bool:
        return not self._texts.keys().isdisjoint(ids)

    def adopt(self, number: int, obj: object) -> None:
        """Takes an object that refscope has numbered."""
        self.objects[number] = obj
        self._texts.setdefault(id(obj), f"[{number}]")

    def adopt_many(self, numbers: list[int], objects: list[Any]) -> None:
        """The same for objects that have just been made."""
        self.objects.update(zip(numbers, objects))
        self._texts.update(zip(map(id, objects), map("[{}]".format, numbers)))

    def text(self, value: object) -> str:
        """An object that has no number gets the next."""
        return self._texts.get(id(value)) or self._unknown(value)

    def texts(self, values: Iterable[Any]) -> list[str]:
        known, unknown = self._texts.get, self._unknown
        return [
            quote(value)
            if (kind := type(value)) is str and value.isascii()
            else f"{value}"
            if (kind is int and -INT_LIMIT < value < INT_LIMIT) or (kind is float and value - value == 0)
            else known(id(value)) or unknown(value)
            for value in values
        ]

    def attr_texts(self, attrs: Sequence[Any]) -> list[str]:
        """Names and values alternate. A name that is of a subclass of `str` is written as plain text."""
        names, texts = attrs[::2], [""] * len(attrs)
        texts[::2] = map(quote, names) if "".join(names).isascii() else self.texts(map(raw.text, names))
        texts[1::2] = self.texts(attrs[1::2])
        return texts

    def _unknown(self, value: object) -> str:
        if id(type(value)) in raw.VALUE_TYPES:
            return to_json(scalars.encode(value))
        number = self.next_number
        self.next_number = number + 1
        self.objects[number] = value
        self.new.append(value)
        text = self._texts[id(value)] = f"[{number}]"
        return text
