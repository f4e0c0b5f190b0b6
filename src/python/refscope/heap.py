"""Numbers the objects that the names reach, and writes a record for each that is new or has changed."""

from __future__ import annotations

from _operator import is_not
from itertools import compress, count

from . import raw, scalars
from .blocks import Readings
from .scalars import INT_LIMIT
from .shapes import choose
from .shapes.opaque import StandIn

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from .shapes.base import Reading
    from .shapes.scopes import Names

    Record = dict[str, Any]

_RECORDS_PER_EVENT = 2000
# Shorter lists and dicts are sent whole.
_MIN_TRIMMED_LENGTH = 64


class Heap:
    def __init__(self, names: Names, send: Callable[[list[Record]], None]) -> None:
        self.names = names
        self.next_number = 1
        # Every numbered object stays alive here, so that undo can bring it back and its `id` is never reused.
        self.objects: dict[int, Any] = {}
        self._send = send
        self._references: dict[int, tuple[int]] = {}
        self._readings = Readings()
        # Numbered in this step, in order; those from `_described` on have no record yet.
        self._new: list[Any] = []
        self._described = 0
        # Objects whose whole record goes out with the next scan, whether or not they change.
        self._owed: dict[int, None] = {}
        # Objects of which refscope may hold other items than were last read, so that none may be left out.
        self._inexact: set[int] = set()
        # The instance that was last seen to use each `__dict__`, by the dict's `id`.
        self._dict_users: dict[int, int] = {}
        self._outbox: list[Record] = []
        self.adopt(0, names)
        self.track(0)

    def number_of(self, obj: object) -> int | None:
        reference = self._references.get(id(obj))
        return reference[0] if reference else None

    def adopt(self, number: int, obj: object) -> None:
        """Takes an object that refscope has numbered. Call `track` once it is filled."""
        self.objects[number] = obj
        self._references.setdefault(id(obj), (number,))

    def track(self, number: int) -> Reading | None:
        """Starts watching an adopted object, as it is now."""
        obj = self.objects[number]
        if type(obj) is StandIn or self.number_of(obj) != number:
            return None
        reading = choose.read(obj)
        self._readings.keep(number, obj, reading)
        if reading[1] is not None:
            self._dict_users[id(reading[1])] = number
        return reading

    def owe(self, number: int) -> None:
        self._owed[number] = None

    def send_whole_next(self, number: int) -> None:
        self._inexact.add(number)

    def accept(self, restored: Iterable[int]) -> None:
        """Takes the present state of `restored` as known to refscope. Other changes wait for the next scan."""
        changed = {number for number, *_ in self._readings.changes()}
        self._owed.update(dict.fromkeys(sorted(changed.difference(restored))))

    def encode(self, value: object) -> Any:
        """A value as it is written in messages. An object gets a number, and its record follows."""
        return self._references.get(id(value)) or self._encode_unknown(value)

    def _encode_unknown(self, value: object) -> Any:
        if raw.is_value(value):
            return scalars.encode(value)
        number = self.next_number
        self.next_number = number + 1
        self.objects[number] = value
        self._new.append(value)
        reference = self._references[id(value)] = (number,)
        return reference

    def _encode_all(self, values: Sequence[Any]) -> list[Any]:
        known, unknown = self._references.get, self._encode_unknown
        return [
            value
            if ((kind := type(value)) is str and value.isascii()) or (kind is int and -INT_LIMIT < value < INT_LIMIT)
            else known(id(value)) or unknown(value)
            for value in values
        ]

    def scan(self) -> list[int]:
        """Sends all that is new or changed. Returns the objects that moved in a way that cannot be taken back."""
        irreversible = []
        for number, obj, old, new in self._readings.changes():
            if old[0] is new[0] and new[0].has_moved(old[4], new[4]):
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
        new, self._new, self._described = self._new, [], 0
        return new

    def _write_new(self) -> None:
        new, index = self._new, self._described
        number = self.next_number - (len(new) - index)
        known_shape, keep, write = choose.known.get, self._readings.keep, self._write
        while index < len(new):
            obj = new[index]
            reading = (known_shape(id(type(obj))) or choose.shape_of(obj)).read(obj)
            keep(number, obj, reading)
            if id(obj) in self._dict_users:
                self._show_dict(obj)
            write(number, obj, reading, None)
            index += 1
            number += 1
        self._described = index

    def _write(self, number: int, obj: Any, reading: Reading, old: Reading | None) -> None:
        shape, namespace, attrs, items, _ = reading
        record: Record = {"id": number, "kind": shape.kind}
        if shape.cls is not shape.implied_class:
            record["class"] = (self._references.get(id(shape.cls)) or self._encode_unknown(shape.cls))[0]
        if namespace is not None:
            attrs = self._with_dict(number, attrs, namespace)
        if attrs:
            record["attrs"] = written = [*attrs]
            written[1::2] = self._encode_all(attrs[1::2])
        try:
            detail = shape.detail(obj)
            if shape.kind == "array":
                items = shape.window(obj)
        except Exception:
            # Half made, or tampered with. What it stores is still shown.
            detail = {"transient": True}
            items = () if shape.kind == "array" else items
        if old is not None and len(items) >= _MIN_TRIMMED_LENGTH and shape.kind in ("list", "dict"):
            head, tail = record["keep"] = _common_ends(old[3], items, 2 if shape.kind == "dict" else 1)
            items = items[head : len(items) - tail]
        if items:
            record["items"] = self._encode_all(items)
        if detail:
            record["detail"] = detail
        self._outbox.append(record)
        if len(self._outbox) >= _RECORDS_PER_EVENT:
            self._flush()

    def _with_dict(self, number: int, attrs: Sequence[Any], namespace: Any) -> Sequence[Any]:
        """Adds `__dict__` itself if something else holds it too, or if it has keys that are no names."""
        is_shown = id(namespace) in self._references
        if self._dict_users.setdefault(id(namespace), number) != number:
            is_shown = is_shown or self._show_dict(namespace)
            self._dict_users[id(namespace)] = number
        try:
            "".join(attrs[::2])
        except TypeError:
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


def _common_ends(old: Sequence[Any], new: Sequence[Any], unit: int) -> tuple[int, int]:
    """How many items at the start and at the end are the same, in whole multiples of `unit`."""
    shorter = min(len(old), len(new))
    head = next(compress(count(), map(is_not, old, new)), shorter) // unit * unit
    tail = next(compress(count(), map(is_not, reversed(old), reversed(new))), shorter)
    return head, min(tail, shorter - head) // unit * unit
