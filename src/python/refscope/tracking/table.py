"""The table of tracked objects, in Python. `src/recorder/table` is the native one, with the same methods.

This one is used where that cannot be, and is its oracle in tests. It leaves every record to the heap.

A table holds exactly one reference to each object, and the probe holds no other. So an object whose count of references
is one has been dropped by the program. A reading keeps only the addresses of what an object holds.
"""

from __future__ import annotations

from gc import get_referents
from sys import getrefcount

from .. import raw
from ..shapes import choose
from . import census
from .fingerprint import Fingerprint
from .signals import DONE, OUTBOX_IS_FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any

    from .forms import Form

    # The numbers that were let go; their objects, to be dropped from the last to the first; and whether dropping them
    # may run a finalizer or a weak reference's callback.
    Released = tuple[list[int], list[Any], bool]

# What reading one object costs here, in the native table's unit: slots compared.
_WORK_OF_AN_OBJECT = 600
_WORK_OF_A_SLOT = 15
_POLLED_YOUNG = 8
_ALL_POLLED = 256
_POLLED_IN_TURN = 8
_FULL_OUTBOX = 2048


def _is_being_sorted(obj: Any) -> bool:
    """While `sort` calls a key function, the list seems empty, and says so with a capacity of -1."""
    return issubclass(type(obj), list) and list.__sizeof__(obj) < raw.type_field(type(obj), "__basicsize__")


class _Tracked:
    __slots__ = ("fingerprint", "form", "is_owed", "mentions", "number", "obj")

    def __init__(self, number: int, obj: object) -> None:
        self.number = number
        self.obj = obj
        # None until the object has been read.
        self.form: Form | None = None
        self.fingerprint = Fingerprint([])
        self.is_owed = False
        # How many slots that hold it have been written in records.
        self.mentions = 0

    def other_references(self) -> int:
        return getrefcount(self.obj) - census.OWN_REFERENCES


class PythonTable:
    def __init__(self) -> None:
        self._by_number: dict[int, _Tracked] = {}
        self._by_address: dict[int, _Tracked] = {}
        self._forms: dict[int, Form] = {}
        self._next_number = 0
        self._new: list[_Tracked] = []
        self._described = 0
        self._outbox: list[str] = []
        self._stale_addresses: set[int] = set()
        self._fragile: list[_Tracked] | None = None
        self._poll_cursor = 0
        self._work = 0

    def teach(self, form: Form) -> None:
        self._forms[id(form.cls)] = form

    def reserve(self, next_number: int) -> int:
        """Keeps lower numbers from being given out. Returns the number that the next new object gets."""
        self._next_number = max(self._next_number, next_number)
        return self._next_number

    def make_room(self, count: int) -> None:
        """Says that so many more objects will be adopted, so that a table need not grow step by step."""

    def size(self) -> int:
        return len(self._by_number)

    def work(self) -> int:
        """What all scans and releases have cost so far."""
        return self._work

    def take_back_work(self, earlier: int) -> int:
        """Returns the work since it stood at `earlier`, and no longer counts it. The focus has a budget of its own."""
        done = self._work - earlier
        self._work = earlier
        return done

    def adopt(self, numbers: list[int], objects: list[Any]) -> None:
        """Takes objects that refscope has numbered. Those that are new are not compared until they are tracked."""
        for number, obj in zip(numbers, objects):
            if self.has(number) and self.object(number) is obj:
                continue
            self._forget(number)
            entry = self._by_number[number] = _Tracked(number, obj)
            self._by_address.setdefault(id(obj), entry)
            self.reserve(number + 1)

    def read_json(self, line: bytes) -> Any:
        """What the line's JSON stands for, or None if this table has no faster way to that than Python's parser."""
        return None

    def nested_containers(self, trees: list[Any]) -> list[Any]:
        """The lists and dicts in what JSON was parsed to, in the order in which they begin."""
        found = []
        pending = trees[::-1]
        while pending:
            value = pending.pop()
            if type(value) is list or type(value) is dict:
                found.append(value)
                pending += reversed(value.values()) if type(value) is dict else reversed(value)
        return found

    def has(self, number: object) -> bool:
        return number in self._by_number

    def object(self, number: int) -> Any:
        return self._by_number[number].obj

    def number_of(self, obj: Any) -> int | None:
        entry = self._by_address.get(id(obj))
        return None if entry is None else entry.number

    def shares_namespace(self, number: int) -> bool:
        """Whether something else may hold the object's `__dict__`."""
        return True

    def track(self, numbers: list[int]) -> list[int]:
        """Takes the present state of these objects as what the graph has. Returns those of a class not yet taught."""
        untaught = []
        for entry in self._entries(numbers):
            form = self._forms.get(id(type(entry.obj)))
            if form is None:
                untaught.append(entry.number)
                continue
            entry.form = form
            entry.is_owed = False
            if form.layout != "given":
                entry.fingerprint = self._read(entry, form)
        return untaught

    def give(self, number: int, slots: list[Any]) -> bool:
        """Whether the record of a `given` object is due, now that it has these slots."""
        entry = self._by_number[number]
        fingerprint = Fingerprint(slots)
        entry.is_owed = entry.is_owed or not fingerprint.matches(entry.fingerprint)
        entry.fingerprint = fingerprint
        return entry.is_owed

    def owe(self, numbers: list[int]) -> None:
        """Their whole records are due at the next scan, whether or not they change."""
        for entry in self._entries(numbers):
            entry.is_owed = True

    def distrust(self, numbers: list[int]) -> None:
        """The graph may have other items for these than the table, so their next records must leave none out."""

    def has_changed(self, number: int) -> bool:
        entry = self._by_number.get(number)
        if entry is None or entry.form is None or not entry.form.can_change or _is_being_sorted(entry.obj):
            return False
        return not self._read(entry, entry.form).matches(entry.fingerprint)

    def scan(self, only: list[int] | None) -> list[int]:
        """Compares those objects, or all. Returns the changed ones whose records the heap must write and then track."""
        self._fragile = None
        if self._stale_addresses:
            for entry in self._by_number.values():
                entry.is_owed |= not self._stale_addresses.isdisjoint(entry.fingerprint.addresses)
            self._stale_addresses.clear()
        entries = [*self._by_number.values()] if only is None else self._entries(only)
        due = sorted({entry.number for entry in entries if entry.is_owed or self.has_changed(entry.number)})
        self.owe(due)
        return due

    def write_new(self) -> int:
        """Writes records of new objects, up to one that the heap must write, whose number it returns."""
        while self._described < len(self._new):
            entry = self._new[self._described]
            if len(self._outbox) >= _FULL_OUTBOX:
                return OUTBOX_IS_FULL
            if entry.form is None or entry.is_owed:
                return entry.number
            self._described += 1
        return DONE

    def texts(self, values: list[Any]) -> str | None:
        """The values as JSON with commas between, numbering new objects. None if the heap must write a plain one."""
        if any(map(raw.is_value, values)):
            return None
        return ",".join([f"[{self._mention(value)}]" for value in values])

    def add_record(self, record: str) -> None:
        self._outbox.append(record)

    def take_records(self) -> str:
        records = ",".join(self._outbox)
        self._outbox.clear()
        return records

    def take_held_elsewhere(self) -> list[int]:
        """Of the objects numbered since this was last called, those that something holds which no record shows."""
        described = self._new[: self._described]
        del self._new[: self._described]
        self._described = 0
        return [entry.number for entry in described if entry.other_references() > entry.mentions]

    def reach(self, roots: list[int], is_deep: bool) -> list[int]:
        """The roots and what they hold, as far as `scan` sees their changes. Code is entered only as a root."""
        found = {entry.number: entry for entry in self._entries(roots)}
        pending = [*found.values()] if is_deep else []
        for entry in pending:
            for held in self._children(entry):
                if held.form and not held.form.is_code and held.number not in found:
                    found[held.number] = held
                    pending.append(held)
        return [e.number for e in found.values() if e.form and e.form.can_change and not e.form.hides_changes]

    def release_dropped(self, only_fragile: bool) -> Released:
        """Lets go of what only the table holds, among all objects or the fragile ones, and of all that dies with it."""
        entries = self.fragile() if only_fragile else self._by_number.values()
        self._work += _WORK_OF_A_SLOT * len(entries)
        roots = sorted({entry.number for entry in entries if entry.other_references() == 0} - {0}, reverse=True)
        return self._remove(census.dying_with([*map(self.object, roots)], self._by_address))

    def release_locals(self, frame: FrameType, count: int) -> Released:
        """Lets go of what dies when this call returns. Here that waits for the next line, as `f_locals` holds it."""
        return [], [], False

    def release_cycles(self) -> Released:
        """Lets go of the cycles that only the table keeps from the collector."""
        self._work += _WORK_OF_AN_OBJECT * len(self._by_number)
        return self._remove(census.garbage_among([entry.obj for entry in self._by_address.values()], self._by_address))

    def release(self, numbers: list[int]) -> Released:
        return self._remove([entry.obj for entry in self._entries(numbers)])

    def write_only_once(self) -> None:
        """Says that no scan will follow the first, so that a table need not keep its readings. This one does."""

    def trust_readings(self) -> None:
        """Says that no code ran between the last full scan and the last release, so no reading has those addresses."""
        self._stale_addresses.clear()

    def has_mortals(self) -> bool:
        """Whether the program could tell when one of the objects dies."""
        return any(map(self._is_mortal, self._by_number.values()))

    def fragile(self) -> list[_Tracked]:
        """The objects to poll at lines that are not checked."""
        if self._fragile is None:
            latest = range(max(1, self._next_number - _POLLED_YOUNG), self._next_number)
            self._fragile = [*self._mortals_and_holders(), *self._entries([*latest])]
        return self._fragile

    def has_dropped_fragile(self) -> bool:
        """Looks at the fragile objects whose turn it is."""
        polled = self.fragile()
        if len(polled) > _ALL_POLLED:
            start = self._poll_cursor if self._poll_cursor < len(polled) else 0
            self._poll_cursor = start + _POLLED_IN_TURN
            polled = polled[start : self._poll_cursor]
        return any(entry.other_references() == 0 for entry in polled)

    def to_hold_weakly(self) -> list[int] | None:
        """What must be held weakly for tracing to stop. None if one of those cannot be, outside a library's object."""
        fragile = self._mortals_and_holders()
        weak = [entry for entry in fragile if raw.type_field(type(entry.obj), "__weakrefoffset__")]
        exposed = {entry.number for entry in fragile} - {entry.number for entry in weak}
        shielded = [entry for entry in weak if entry.form and entry.form.is_library]
        for entry in shielded:
            inside = [held for held in self._children(entry) if held.number in exposed]
            exposed.difference_update(held.number for held in inside)
            shielded += inside
        return None if exposed else [entry.number for entry in weak]

    def abandon_plain_data(self) -> None:
        """Lets a table leave lists and dicts to the end of the process, if nothing could tell. This one does not."""

    def close(self) -> None:
        for held in (self._by_number, self._by_address, self._forms, self._new):
            held.clear()
        self._fragile = None

    def _entries(self, numbers: list[int]) -> list[_Tracked]:
        return [self._by_number[number] for number in numbers if number in self._by_number]

    def _children(self, entry: _Tracked) -> list[_Tracked]:
        return [self._by_address[held] for held in entry.fingerprint.addresses if held in self._by_address]

    def _read(self, entry: _Tracked, form: Form) -> Fingerprint:
        reading = choose.read(entry.obj)
        slots = [*reading.attrs, *reading.items]
        self._work += _WORK_OF_AN_OBJECT + _WORK_OF_A_SLOT * len(slots)
        if form.hides_objects:
            slots += get_referents(entry.obj)
        return Fingerprint(slots, (id(type(entry.obj)), id(reading.namespace), form.has_buffer and reading.marks))

    def _mention(self, obj: Any) -> int:
        if id(obj) not in self._by_address:
            self.adopt([self._next_number], [obj])
            self._new.append(self._by_address[id(obj)])
        entry = self._by_address[id(obj)]
        entry.mentions += 1
        return entry.number

    def _forget(self, number: int) -> None:
        entry = self._by_number.pop(number, None)
        if entry is not None:
            if self._by_address.get(id(entry.obj)) is entry:
                del self._by_address[id(entry.obj)]
            entry.obj = None
            self._fragile = None

    def _remove(self, dying: list[Any]) -> Released:
        may_run_code = any(map(census.death_runs_code, dying))
        tracked = [self._by_address[id(obj)] for obj in dying if id(obj) in self._by_address]
        # The names are never let go, and nor is an object that still waits for its first record.
        entries = [entry for entry in tracked if entry.number and entry.form]
        objects = [entry.obj for entry in entries]
        self._stale_addresses.update(map(id, objects))
        for entry in entries:
            self._forget(entry.number)
        self._work += _WORK_OF_AN_OBJECT * len(entries)
        return [entry.number for entry in entries], objects, may_run_code

    @staticmethod
    def _is_mortal(entry: _Tracked) -> bool:
        form = entry.form
        return form is not None and not form.is_code and (form.hides_objects or census.death_runs_code(entry.obj))

    def _mortals_and_holders(self) -> list[_Tracked]:
        self._work += _WORK_OF_AN_OBJECT * len(self._by_number)
        found = {entry.number: entry for entry in self._by_number.values() if self._is_mortal(entry)}
        holders: dict[int, list[_Tracked]] = {}
        for entry in self._by_number.values() if found else ():
            # The probe keeps classes alive, and the names and frames own nothing.
            if entry.form and entry.form.layout != "given" and not raw.is_class(entry.obj):
                for held in self._children(entry):
                    holders.setdefault(held.number, []).append(entry)
        pending = [*found]
        for number in pending:
            for holder in holders.get(number, ()):
                if holder.number not in found:
                    found[holder.number] = holder
                    pending.append(holder.number)
        return [*found.values()]
