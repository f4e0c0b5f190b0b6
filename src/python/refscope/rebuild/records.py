"""The records of one `apply`, and the objects that they stand for."""

from __future__ import annotations

from .. import raw, scalars

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from ..heap import Heap
    from ..shapes.base import Detail

    Record = dict[str, Any]


class Records:
    def __init__(self, heap: Heap, by_number: dict[int, Record]) -> None:
        self.heap = heap
        self.by_number = by_number
        self.objects = heap.objects

    def values(self, written: Sequence[Any]) -> list[Any]:
        """Raises `KeyError` for an object that has not been made yet."""
        objects, decode = self.objects, scalars.decode
        return [
            objects[value[0]] if (kind := type(value)) is list else decode(value) if kind is dict else value
            for value in written
        ]

    def attrs(self, record: Record) -> dict[str, Any]:
        """Those that exist so far."""
        written = record.get("attrs", ())
        try:
            return dict(raw.pairs(self.values(written)))
        except KeyError:
            made = [pair for pair in raw.pairs(written) if type(pair[1]) is not list or pair[1][0] in self.objects]
            return dict(raw.pairs(self.values([*raw.flatten(made)])))

    def missing(self, written: Iterable[Any]) -> list[int]:
        return [number for number in references(written) if number not in self.objects]


def references(written: Iterable[Any]) -> list[int]:
    return [value[0] for value in written if type(value) is list]


def detail_of(record: Record) -> Detail:
    return record.get("detail") or {}


def written_attr(record: Record, name: str) -> Any:
    return next((value for key, value in raw.pairs(record.get("attrs", ())) if key == name), None)
