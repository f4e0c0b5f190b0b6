"""Remembers the last reading of every object, and finds those that have changed since.

Reading each object again in Python would be far too slow. The common kinds are kept in blocks, as flat lists that
a few C loops compare by identity with the live objects. Only a block that differs is looked at closely.
"""

from __future__ import annotations

from _operator import is_
from itertools import accumulate, repeat

from .raw import flatten, identical
from .shapes import containers
from .shapes.base import NOTHING, PlainInstance, Shape
from .shapes.choose import read

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any

    from .shapes.base import Reading

_BLOCK_OBJECTS = 512
# Longer objects are kept apart, so that a change to a neighbour does not copy them.
_MAX_SHARED_LENGTH = 256


class _Block:
    """Objects of one shape."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.numbers: list[int] = []
        self.objects: list[Any] = []
        self.namespaces: list[Any] = []
        self.rows: list[Sequence[Any]] = []
        self._sizes: list[int] = []
        self._flat: list[Any] = []

    def seal(self) -> None:
        """Moves the rows that were added into the flat list."""
        self._sizes += map(len, self.rows)
        self._flat += flatten(self.rows)
        self.rows.clear()

    def entries(self) -> Iterator[tuple[int, Any, Reading]]:
        ends = [*accumulate(self._sizes)]
        for number, obj, namespace, start, end in zip(self.numbers, self.objects, self.namespaces, [0, *ends], ends):
            yield number, obj, _reading(self.shape, namespace, self._flat[start:end])

    def is_unchanged(self) -> bool:
        return [*map(len, self.objects)] == self._sizes and all(map(is_, flatten(self.objects), self._flat))


class _DictBlock(_Block):
    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self._columns: tuple[list[int], list[Any], list[Any]] = [], [], []

    def seal(self) -> None:
        if self.rows:
            super().seal()
            self._columns = [size >> 1 for size in self._sizes], self._flat[::2], self._flat[1::2]

    def is_unchanged(self) -> bool:
        return self._holds_the_same(self.objects)

    def _holds_the_same(self, dicts: list[Any]) -> bool:
        sizes, keys, values = self._columns
        return (
            [*map(len, dicts)] == sizes
            and all(map(is_, flatten(dicts), keys))
            and all(map(is_, flatten(map(dict.values, dicts)), values))
        )


class _InstanceBlock(_DictBlock):
    shape: PlainInstance

    def is_unchanged(self) -> bool:
        return (
            _are_all(self.shape.cls, self.objects)
            and all(map(is_, map(self.shape.namespace_of, self.objects), self.namespaces))
            and self._holds_the_same(self.namespaces)
        )


class _SlotBlock(_Block):
    """Instances without `__dict__` whose slots are all set."""

    def is_unchanged(self) -> bool:
        slots = self.shape.slots
        try:
            return _are_all(self.shape.cls, self.objects) and all(
                all(map(is_, map(slot.__get__, self.objects), self._flat[2 * index + 1 :: 2 * len(slots)]))
                for index, (_, slot) in enumerate(slots)
            )
        except AttributeError:
            return False


def _reading(shape: Shape, namespace: Any, row: Sequence[Any]) -> Reading:
    return (shape, namespace, row, NOTHING, None) if shape.kind == "instance" else (shape, None, NOTHING, row, None)


def _are_all(cls: type, objects: Iterable[object]) -> bool:
    return all(map(is_, map(type, objects), repeat(cls)))


def _block_type(shape: Shape) -> type[_Block] | None:
    if type(shape) is PlainInstance:
        return _InstanceBlock
    if type(shape) is containers.PlainDict:
        return _DictBlock
    if type(shape) is Shape and shape.namespace_of is None:
        return _SlotBlock
    return _Block if shape.cls is list or shape.cls is set else None


def is_simple(shape: Shape) -> bool:
    """Whether objects of this shape have either attrs or items, and nothing else."""
    return shape.cls is tuple or _block_type(shape) is not None


def differs(old: Reading, new: Reading) -> bool:
    same_holders = old[0] is new[0] and old[1] is new[1]
    return not (same_holders and identical(old[2], new[2]) and identical(old[3], new[3]) and old[4] == new[4])


class Readings:
    def __init__(self) -> None:
        self._blocks: list[_Block] = []
        self._filling: dict[Shape, _Block] = {}
        self._apart: dict[int, tuple[Any, Reading]] = {}

    def keep(self, number: int, obj: Any, reading: Reading) -> None:
        shape, namespace, attrs, items, _ = reading
        block = self._filling.get(shape) or self._start_block(shape)
        row = attrs or items
        if (
            block is None
            or len(row) > _MAX_SHARED_LENGTH
            or (len(attrs) != 2 * len(shape.slots) if namespace is None else type(namespace) is not dict)
        ):
            if shape.is_tracked:
                self._apart[number] = obj, reading
            return
        block.numbers.append(number)
        block.objects.append(obj)
        block.namespaces.append(namespace)
        block.rows.append(row)
        if len(block.numbers) == _BLOCK_OBJECTS:
            block.seal()
            del self._filling[shape]

    def keep_many(
        self, shape: Shape, numbers: Sequence[int], objects: list[Any], namespaces: list[Any], rows: list[Sequence[Any]]
    ) -> None:
        """The same for what `read_many` gives."""
        block_type, sizes = _block_type(shape), {*map(len, rows)}
        if not shape.is_tracked or block_type is None:
            return
        is_regular = (
            _are_all(dict, namespaces) if shape.namespace_of else not shape.slots or sizes == {2 * len(shape.slots)}
        )
        if not is_regular or max(sizes) > _MAX_SHARED_LENGTH or len(numbers) < _BLOCK_OBJECTS:
            for number, obj, namespace, row in zip(numbers, objects, namespaces, rows):
                self.keep(number, obj, _reading(shape, namespace, row))
            return
        for start in range(0, len(numbers), _BLOCK_OBJECTS):
            block, part = block_type(shape), slice(start, start + _BLOCK_OBJECTS)
            block.numbers, block.objects = [*numbers[part]], objects[part]
            block.namespaces, block.rows = namespaces[part], rows[part]
            block.seal()
            self._blocks.append(block)

    def _start_block(self, shape: Shape) -> _Block | None:
        block_type = _block_type(shape) if shape.is_tracked else None
        if block_type is None:
            return None
        block = self._filling[shape] = block_type(shape)
        self._blocks.append(block)
        return block

    def changes(self) -> list[tuple[int, Any, Reading, Reading]]:
        """The number, object, old and new reading of each that has changed. The new readings are kept from now on."""
        for block in self._filling.values():
            block.seal()
        blocks, self._blocks = self._blocks, []
        suspects: list[tuple[int, Any, Reading]] = []
        for block in blocks:
            if _is_unchanged(block):
                self._blocks.append(block)
                continue
            suspects += block.entries()
            if self._filling.get(block.shape) is block:
                del self._filling[block.shape]
        found = []
        for number, (obj, old) in [*self._apart.items()]:
            new = read(obj)
            if differs(old, new):
                del self._apart[number]
                self.keep(number, obj, new)
                found.append((number, obj, old, new))
        for number, obj, old in suspects:
            new = read(obj)
            self.keep(number, obj, new)
            if differs(old, new):
                found.append((number, obj, old, new))
        return sorted(found, key=lambda change: change[0])


def _is_unchanged(block: _Block) -> bool:
    try:
        return block.is_unchanged()
    except RuntimeError:
        # A finalizer changed a dict or set while it was being compared.
        return False
