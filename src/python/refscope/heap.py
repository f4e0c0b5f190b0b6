"""Writes a record for each object that the names reach and that is new or has changed."""

from __future__ import annotations

import sys

from . import raw, scalars
from .channel import to_json
from .shapes import choose
from .shapes.memory import MemoryIsGone
from .shapes.opaque import StandIn
from .shapes.scopes import FrameView, Names, call_of
from .tracking import native
from .tracking.fingerprint import Fingerprint
from .tracking.forms import Form
from .tracking.signals import DONE, OUTBOX_IS_FULL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any

    from .shapes.base import Reading, Shape
    from .tracking.table import PythonTable, Released

# What the heap's own work costs, in the table's unit: slots compared.
_WORK_OF_A_RECORD = 3_000
_WORK_OF_A_HIDDEN_LOOK = 60_000
_WORK_OF_A_CHARACTER = 3
_WORK_OF_A_VARIABLE = 40


class Objects:
    """The tracked objects by number, to be read like a dict."""

    def __init__(self, table: PythonTable) -> None:
        self._has = table.has
        self._object = table.object

    def __contains__(self, number: object) -> bool:
        return self._has(number)

    def __getitem__(self, number: int) -> Any:
        return self._object(number)

    def get(self, number: int) -> Any:
        return self._object(number) if self._has(number) else None


class _Look:
    """What is kept of the last reading of an object with marks, which the table alone cannot compare."""

    __slots__ = ("fingerprint", "marks", "shape")

    def __init__(self, reading: Reading) -> None:
        self.shape = reading.shape
        self.marks = reading.marks
        self.fingerprint = Fingerprint([*reading.attrs, *reading.items], reading.marks)


class Heap:
    """The collector must be off while any of these methods runs, since it would run finalizers."""

    def __init__(self, names: Names, send: Callable[[list[str]], None], library: str | None = None) -> None:
        """`send` takes records as JSON text. `library` is the native recorder's file, if not the usual one."""
        self.names = names
        self._send = send
        # Why the slower recorder is used; empty if the native one is.
        self.fallback_reason = ""
        try:
            self.table: PythonTable = native.load(native.library_beside_package() if library is None else library)
        except native.Unusable as reason:
            from .tracking import table

            self.fallback_reason = str(reason)
            self.table = table.PythonTable()
        self.objects = Objects(self.table)
        self.number_of = self.table.number_of
        self._forms: dict[int, Form] = {}
        self._looks: dict[int, _Look] = {}
        # Those of them that every scan must read, because no change of theirs shows in the table.
        self._hiding: set[int] = set()
        # The instance that was last seen to use each `__dict__` that something else may hold, by the dict's `id`.
        self._dict_users: dict[int, int] = {}
        # Those instances whose record does not show that `__dict__` yet.
        self._unshown_dicts: dict[int, int] = {}
        self._new_functions: list[int] = []
        self._irreversible: set[int] = set()
        self._freed: list[int] = []
        self._work = 0
        # How many times records have been sent, and whether one of an array has since this was last reset.
        self.sendings = 0
        self.has_written_array = False
        self.adopt(0, names)
        self.track([0])

    def work(self) -> int:
        return self._work + self.table.work()

    def adopt(self, number: int, obj: object) -> None:
        """Takes an object that refscope has numbered."""
        self.table.adopt([number], [obj])

    def adopt_many(self, numbers: list[int], objects: list[Any]) -> None:
        self.table.adopt(numbers, objects)

    def track(self, numbers: Iterable[int]) -> None:
        """Takes the present state of adopted objects as known to refscope. Other changes wait for the next scan."""
        table = self.table
        numbers = [*numbers]
        for number in table.track(numbers):
            obj = table.object(number)
            if type(obj) is not StandIn:
                self._teach(choose.shape_of(obj), may_number_class=False)
                table.track([number])
        for number in filter(table.has, numbers):
            form = self._forms.get(id(type(table.object(number))))
            if form is not None and form.layout == "given":
                self._give(number)
                table.track([number])
            elif form is not None and (form.layout == "other" or table.shares_namespace(number)):
                self._remember(number, form, choose.read(table.object(number)))

    def owe(self, number: int) -> None:
        """Its whole record goes out with the next scan, whether or not it changes."""
        self.table.owe([number])

    def send_whole_next(self, number: int) -> None:
        """refscope may hold other items than were last read, so none may be left out of the next record."""
        self.table.distrust([number])

    def scan(self, only: list[int] | None = None, *, is_thorough: bool = True) -> None:
        """Sends all that is new or changed, among the objects numbered `only` if that is given.

        Without `is_thorough`, what only marks show waits for a later scan: a class's name, or an iterator's position.
        """
        table = self.table
        if only is None:
            for number in self.scopes():
                self._give(number)
            if is_thorough or self._hiding:
                self._look_again(self._looks if is_thorough else self._hiding)
        else:
            for number in {*only}.intersection(self.scopes()):
                self._give(number)
        for number in table.scan(only):
            self._write(number)
        self.send(())

    def scopes(self) -> list[int]:
        """The names, and the calls among them whose variables can be read now."""
        if not self.names.frames:
            return [0]
        views = [view for view in self.names.frames.values() if call_of(view).is_readable]
        return [0, *(number for number in map(self.number_of, views) if number is not None)]

    def send(self, numbers: Iterable[int]) -> None:
        """Sends these objects as they are now, and the new ones that they or earlier records lead to."""
        for number in numbers:
            self._write(number)
        self._write_new()
        while self._unshown_dicts and self._show_numbered_dicts():
            self._write_new()
        self.flush()

    def flush(self) -> None:
        records = self.table.take_records()
        if records:
            self.send_records(records)

    def send_records(self, records: str) -> None:
        self.sendings += 1
        self._send([records])

    def text(self, value: object) -> str:
        """The value as JSON. An object that has no number gets the next, and its record is then due."""
        return self._texts([value])

    def take_new_functions(self) -> list[Any]:
        """The functions that have got their first record since this was last called."""
        functions = [*map(self.table.object, filter(self.table.has, self._new_functions))]
        self._new_functions.clear()
        return functions

    def take_irreversible(self) -> list[int]:
        """The objects that have moved in a way that cannot be taken back, since this was last called."""
        moved = sorted(self._irreversible)
        self._irreversible.clear()
        return moved

    def note_released(self, released: Released) -> Released:
        """To be given whatever the table has let go for good."""
        self.note_freed(released[0])
        return released

    def note_freed(self, numbers: list[int]) -> None:
        self._freed += numbers
        for number in self._looks.keys() & numbers:
            del self._looks[number]
        self._hiding.difference_update(numbers)

    def take_freed(self) -> list[int]:
        freed = self._freed
        self._freed = []
        return freed

    def release_dropped(self) -> None:
        """Lets go of what the program has dropped, for a caller that does not follow its lines. Finalizers run."""
        while self.note_released(self.table.release_dropped(False))[0]:
            pass

    def close(self) -> None:
        """Lets go of every object."""
        self._looks.clear()
        self._hiding.clear()
        self.table.close()
        # The heap may wait for the collector, and the names must not wait with it.
        self.names = Names({})

    def _give(self, number: int) -> Reading:
        reading = choose.read(self.table.object(number))
        self._work += _WORK_OF_A_VARIABLE * len(reading.attrs)
        self.table.give(number, [*reading.attrs, *reading.items])
        return reading

    def _look_again(self, numbers: Iterable[int]) -> None:
        for number in [*filter(self.table.has, numbers)]:
            look = self._looks.get(number)
            if look and not look.fingerprint.matches(_Look(choose.read(self.table.object(number))).fingerprint):
                self.owe(number)
        self._work += _WORK_OF_A_HIDDEN_LOOK * len(self._hiding)

    def _write_new(self) -> None:
        while (number := self.table.write_new()) != DONE:
            if number == OUTBOX_IS_FULL:
                self.flush()
                continue
            cls = type(self.table.object(number))
            if (cls is list or cls is dict) and id(cls) not in self._forms:
                # The first of them is often the largest, and the table writes it much faster once it knows how.
                self._teach(choose.shape_of_class(cls), may_number_class=True)
                continue
            if cls is raw.FunctionType:
                self._new_functions.append(number)
            self._write(number)

    def _teach(self, shape: Shape, may_number_class: bool) -> Form:
        form = self._forms.get(id(shape.cls))
        if form is None:
            has_head = may_number_class or shape.cls is shape.implied_class or self.number_of(shape.cls) is not None
            form = self._forms[id(shape.cls)] = Form(shape, self._head(shape) if has_head else None)
            self.table.teach(form)
        return form

    def _head(self, shape: Shape) -> str:
        kind = f'"kind":"{shape.kind}"'
        return kind if shape.cls is shape.implied_class else f'{kind},"class":{self.text(shape.cls)[1:-1]}'

    def _write(self, number: int) -> None:
        """An exception leaves the record owed, so that a scan which was cut short can be taken up again."""
        obj = self.table.object(number)
        if type(obj) is FrameView and not call_of(obj).is_readable:
            return
        form = self._teach(choose.shape_of(obj), may_number_class=True)
        try:
            given = self._give(number) if form.layout == "given" else None
            # This comes first: a change that another thread makes meanwhile is then sent twice, and never missed.
            self.table.track([number])
            reading = given or choose.read(obj)
            record = self._record(number, obj, reading)
            if reading.shape.kind == "frame" and self.fallback_reason and sys.version_info < (3, 13):
                # The copy in `f_locals` holds each variable a second time, which must not look like an unseen holder.
                self._texts([*reading.attrs])
            # Values with lone surrogates travel as hex; in names and labels they are replaced.
            self.table.add_record(record if record.isascii() else record.encode("utf-8", "replace").decode())
        except BaseException:
            self.owe(number)
            raise
        self._work += _WORK_OF_A_RECORD + _WORK_OF_A_CHARACTER * len(record)
        self.has_written_array |= reading.shape.kind == "array"
        self._remember(number, form, reading)

    def _remember(self, number: int, form: Form, reading: Reading) -> None:
        old = self._looks.pop(number, None)
        if reading.marks is not None:
            self._looks[number] = _Look(reading)
            if form.hides_changes:
                self._hiding.add(number)
            if old and old.shape is reading.shape and reading.shape.has_moved(old.marks, reading.marks):
                self._irreversible.add(number)
        if reading.namespace is not None and self.table.shares_namespace(number):
            self._dict_users[id(reading.namespace)] = number
            if self.number_of(reading.namespace) is None:
                self._unshown_dicts[number] = id(reading.namespace)

    def _record(self, number: int, obj: Any, reading: Reading) -> str:
        shape, attrs, items = reading.shape, reading.attrs, reading.items
        record = f'{{"id":{number},{self._head(shape)}'
        if reading.namespace is not None:
            attrs = self._with_dict(number, attrs, reading.namespace)
        if attrs:
            named = [*attrs]
            # A name that is of a subclass of `str` is written as plain text.
            named[::2] = map(raw.text, named[::2])
            record += f',"attrs":[{self._texts(named)}]'
        try:
            detail = shape.detail(obj)
            items = shape.window(obj) if shape.kind == "array" else items
        except RecursionError:
            raise
        except MemoryIsGone:
            detail = {"transient": True, "untracked": "its contents", "label": "<memory that is closed or freed>"}
            items = ()
        except Exception:
            # Half made, or tampered with. What it stores is still shown.
            detail = {"transient": True, "untracked": "its contents"}
            items = () if shape.kind == "array" else items
        if items:
            record += f',"items":[{self._texts([*items])}]'
        return f'{record},"detail":{to_json(detail)}}}' if detail else record + "}"

    def _texts(self, values: list[Any]) -> str:
        written = self.table.texts(values)
        if written is not None:
            return written
        texts = (to_json(scalars.encode(v)) if raw.is_value(v) else self.table.texts([v]) or "" for v in values)
        return ",".join(texts)

    def _with_dict(self, number: int, attrs: Sequence[Any], namespace: Any) -> Sequence[Any]:
        """Adds `__dict__` itself if something else holds it too, or if it has keys that are no names."""
        user = self._dict_users.get(id(namespace), number)
        is_shown = self.number_of(namespace) is not None or (user != number and self._namespace_of(user) is namespace)
        if not _are_names(attrs[::2]):
            is_shown = True
            attrs = [*raw.flatten(pair for pair in raw.pairs(attrs) if issubclass(type(pair[0]), str))]
        return [*attrs, "__dict__", namespace] if is_shown else attrs

    def _namespace_of(self, number: int) -> object:
        obj = self.objects.get(number)
        namespace_of = None if obj is None else choose.shape_of(obj).namespace_of
        return namespace_of and namespace_of(obj)

    def _show_numbered_dicts(self) -> bool:
        """Sends again the instances whose `__dict__` has got a number since their record. False if there are none."""
        has_written = False
        for number, address in [*self._unshown_dicts.items()]:
            namespace = self._namespace_of(number)
            if id(namespace) != address or not self.table.shares_namespace(number):
                del self._unshown_dicts[number]
                self._dict_users.pop(address, None)
            elif self.number_of(namespace) is not None:
                del self._unshown_dicts[number]
                self._write(number)
                has_written = True
        return has_written


def _are_names(keys: Sequence[Any]) -> bool:
    try:
        "".join(keys)
    except TypeError:
        return False
    return True
