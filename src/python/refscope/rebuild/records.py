"""The records of one `apply`, and the objects that they stand for."""

from __future__ import annotations

from .. import raw, scalars

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

    from ..heap import Heap
    from ..messages import Record
    from ..shapes.base import Detail


class Records:
    def __init__(self, heap: Heap, by_number: dict[int, Record]) -> None:
        self.heap = heap
        self.by_number = by_number
        self.objects = heap.objects
        # Classes, functions and modules that importing has made.
        self.imported: set[int] = set()
        # Objects that a library's class or function was found to hold already.
        self.held_by_libraries: set[int] = set()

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

    def leading_to_losses(self) -> set[int]:
        """The records whose data includes an object that has not been found and cannot be made again."""
        holders: dict[int, list[int]] = {}
        for number, record in self.by_number.items():
            if record["kind"] not in ("class", "module", "names"):
                for held in references([*record.get("attrs", ()), *record.get("items", ())]):
                    holders.setdefault(held, []).append(number)
        lost = [
            n for n, record in self.by_number.items() if n not in self.objects and detail_of(record).get("transient")
        ]
        found = {*lost}
        for number in lost:
            fresh = {*holders.get(number, ())} - found
            found |= fresh
            lost += fresh
        return found

    def missing(self, written: Iterable[Any]) -> list[int]:
        return [number for number in references(written) if number not in self.objects]


def is_same_value(actual: object, wanted: object) -> bool:
    return actual is wanted or (type(actual) is type(wanted) and raw.is_value(actual) and actual == wanted)


def references(written: Iterable[Any]) -> list[int]:
    return [value[0] for value in written if type(value) is list]


def detail_of(record: Record) -> Detail:
    return record.get("detail") or {}


def written_attr(record: Record, name: str) -> Any:
    return next((value for key, value in raw.pairs(record.get("attrs", ())) if key == name), None)
