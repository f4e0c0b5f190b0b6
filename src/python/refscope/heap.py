"""Writes a record for each object that the names reach and that is new or has changed."""

from __future__ import annotations

from _operator import is_not
from itertools import accumulate, compress, count

from . import raw
from .blocks import Readings, is_simple
from .channel import to_json
from .numbering import Numbering
from .shapes import choose
from .shapes.opaque import StandIn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from .shapes.base import Reading, Shape
    from .shapes.scopes import Names

_RECORDS_PER_EVENT = 2048
# Fewer new objects of one class are not worth writing together.
_MIN_GROUP = 32
# Shorter lists and dicts are sent whole.
_MIN_TRIMMED_LENGTH = 64


class Heap(Numbering):
    def __init__(self, names: Names, send: Callable[[list[str]], None]) -> None:
        """`send` takes records as JSON text."""
        super().__init__()
        self.names = names
        self._send = send
        self._readings = Readings()
        # How many of the new objects have their record.
        self._described = 0
        # Objects whose whole record goes out with the next scan, whether or not they change.
        self._owed: dict[int, None] = {}
        # Objects of which refscope may hold other items than were last read, so that none may be left out.
        self._inexact: set[int] = set()
        # The instance that was last seen to use each `__dict__`, by the dict's `id`.
        self._dict_users: dict[int, int] = {}
        self._outbox: list[str] = []
        self.adopt(0, names)
        self.track([0])

    def track(self, numbers: Sequence[int]) -> None:
        """Starts watching adopted objects, as they are now."""
        for start in range(0, len(numbers), _RECORDS_PER_EVENT):
            for group, objects in self._by_class(numbers[start : start + _RECORDS_PER_EVENT]):
                shape = choose.shape_of(objects[0])
                if shape.cls is StandIn:
                    continue
                if is_simple(shape):
                    namespaces, rows = shape.read_many(objects)
                    self._readings.keep_many(shape, group, objects, namespaces, rows)
                else:
                    readings = [*map(choose.read, objects)]
                    namespaces = [reading[1] for reading in readings]
                    for number, obj, reading in zip(group, objects, readings):
                        # Two records may have come to stand for one object, such as a class that was named twice.
                        if self.number_of(obj) == number:
                            self._readings.keep(number, obj, reading)
                if namespaces[0] is not None:
                    self._dict_users.update(zip(map(id, namespaces), group))

    def _by_class(self, numbers: Sequence[int]) -> list[tuple[Sequence[int], list[Any]]]:
        """The numbers and their objects, in a group for each class."""
        objects = [*map(self.objects.__getitem__, numbers)]
        classes = [*map(id, map(type, objects))]
        if classes.count(classes[0]) == len(classes):
            return [(numbers, objects)]
        groups: dict[int, list[int]] = {cls: [] for cls in classes}
        for number, cls in zip(numbers, classes):
            groups[cls].append(number)
        return [(group, [*map(self.objects.__getitem__, group)]) for group in groups.values()]

    def owe(self, number: int) -> None:
        self._owed[number] = None

    def send_whole_next(self, number: int) -> None:
        self._inexact.add(number)

    def accept(self, restored: Iterable[int]) -> None:
        """Takes the present state of `restored` as known to refscope. Other changes wait for the next scan."""
        changed = {number for number, *_ in self._readings.changes()}
        self._owed.update(dict.fromkeys(sorted(changed.difference(restored))))

    def scan(self) -> list[int]:
        """Sends all that is new or changed. Returns the objects that moved in a way that cannot be taken back."""
        irreversible = []
        for number, obj, old, new in self._readings.changes():
            if old[0] is new[0] and old[4] and new[4] and new[0].has_moved(old[4], new[4]):
                irreversible.append(number)
            if number not in self._owed:
                self._write(number, obj, new, None if number in self._inexact else old)
                self._inexact.discard(number)
        self._write_new()
        while self._owed:
            owed, self._owed = self._owed, {}
            self.send(owed)
        self._flush()
        return irreversible

    def send(self, numbers: Iterable[int]) -> None:
        """Sends these objects as they are now, and the new ones that they lead to."""
        for number in numbers:
            obj = self.objects[number]
            self._write(number, obj, choose.read(obj), None)
            self._inexact.add(number)
        self._write_new()
        self._flush()

    def take_new(self) -> list[Any]:
        """The objects that were numbered since this was last called."""
        new, self.new, self._described = self.new, [], 0
        return new

    def _write_new(self) -> None:
        new = self.new
        first_number = self.next_number - len(new)
        while self._described < len(new):
            start = self._described
            if len(new) - start < _MIN_GROUP:
                self._described += 1
                self._write_one(first_number + start, new[start])
                continue
            self._described = min(len(new), start + _RECORDS_PER_EVENT)
            for numbers, objects in self._by_class(range(first_number + start, first_number + self._described)):
                if len(numbers) < _MIN_GROUP or not self._write_group(numbers, objects):
                    for number, obj in zip(numbers, objects):
                        self._write_one(number, obj)

    def _write_one(self, number: int, obj: object) -> None:
        reading = choose.read(obj)
        self._readings.keep(number, obj, reading)
        if id(obj) in self._dict_users:
            self._show_dict(obj)
        self._write(number, obj, reading, None)

    def _write_group(self, numbers: Sequence[int], objects: list[Any]) -> bool:
        """Does for many objects of one class what `_write_one` does, mostly in C. False if one needs special care."""
        shape = choose.shape_of(objects[0])
        if not is_simple(shape) or not self._dict_users.keys().isdisjoint(map(id, objects)):
            return False
        namespaces, rows = shape.read_many(objects)
        flat = [*raw.flatten(rows)]
        if shape.namespace_of:
            users = dict(zip(map(id, namespaces), numbers))
            is_shared = (
                len(users) < len(numbers) or self.has_any(users) or not self._dict_users.keys().isdisjoint(users)
            )
            if is_shared or not _are_names(flat[::2]):
                return False
            self._dict_users.update(users)
        self._readings.keep_many(shape, numbers, objects, namespaces, rows)
        part = "attrs" if shape.kind == "instance" else "items"
        head = f'{self._head(shape)},"{part}":['
        texts = self.attr_texts(flat) if part == "attrs" else self.texts(flat)
        ends = [*accumulate(map(len, rows))]
        bodies = map(",".join, map(texts.__getitem__, map(slice, [0, *ends], ends)))
        self._outbox += [f'{{"id":{number},{head}{body}]}}' for number, body in zip(numbers, bodies)]
        self._flush()
        return True

    def _head(self, shape: Shape) -> str:
        kind = f'"kind":"{shape.kind}"'
        return kind if shape.cls is shape.implied_class else f'{kind},"class":{self.text(shape.cls)[1:-1]}'

    def _write(self, number: int, obj: Any, reading: Reading, old: Reading | None) -> None:
        shape, namespace, attrs, items, _ = reading
        record = f'{{"id":{number},{self._head(shape)}'
        if namespace is not None:
            attrs = self._with_dict(number, attrs, namespace)
        if attrs:
            record += f',"attrs":[{",".join(self.attr_texts(attrs))}]'
        try:
            detail = shape.detail(obj)
            items = shape.window(obj) if shape.kind == "array" else items
        except Exception:
            # Half made, or tampered with. What it stores is still shown.
            detail = {"transient": True}
            items = () if shape.kind == "array" else items
        if old is not None and len(items) >= _MIN_TRIMMED_LENGTH and shape.kind in ("list", "dict"):
            head, tail = _common_ends(old[3], items, 2 if shape.kind == "dict" else 1)
            record += f',"keep":[{head},{tail}]'
            items = items[head : len(items) - tail]
        if items:
            record += f',"items":[{",".join(self.texts(items))}]'
        self._outbox.append(f'{record},"detail":{to_json(detail)}}}' if detail else record + "}")
        if len(self._outbox) >= _RECORDS_PER_EVENT:
            self._flush()

    def _with_dict(self, number: int, attrs: Sequence[Any], namespace: Any) -> Sequence[Any]:
        """Adds `__dict__` itself if something else holds it too, or if it has keys that are no names."""
        is_shown = id(namespace) in self._texts
        if self._dict_users.setdefault(id(namespace), number) != number:
            is_shown = is_shown or self._show_dict(namespace)
            self._dict_users[id(namespace)] = number
        if not _are_names(attrs[::2]):
            is_shown = True
            attrs = [*raw.flatten(pair for pair in raw.pairs(attrs) if issubclass(type(pair[0]), str))]
        return [*attrs, "__dict__", namespace] if is_shown else attrs

    def _show_dict(self, namespace: object) -> bool:
        """Has the instance that uses this `__dict__` sent again. False if it no longer does."""
        user = self._dict_users[id(namespace)]
        is_used = choose.read(self.objects[user])[1] is namespace
        if is_used:
            self.owe(user)
        return is_used

    def _flush(self) -> None:
        if self._outbox:
            records, self._outbox = self._outbox, []
            self._send(records)


def _are_names(keys: Sequence[Any]) -> bool:
    try:
        "".join(keys)
    except TypeError:
        return False
    return True


def _common_ends(old: Sequence[Any], new: Sequence[Any], unit: int) -> tuple[int, int]:
    """How many items at the start and at the end are the same, in whole multiples of `unit`."""
    shorter = min(len(old), len(new))
    head = next(compress(count(), map(is_not, old, new)), shorter) // unit * unit
    tail = next(compress(count(), map(is_not, reversed(old), reversed(new))), shorter)
    return head, min(tail, shorter - head) // unit * unit
