"""Applies records: makes the objects that are new, then gives all their state. Nothing here recurses on data."""

from __future__ import annotations

from .. import origins, raw
from ..annotating import Annotator
from ..shapes import choose, classes, modules
from ..shapes.opaque import StandIn
from . import code_objects
from .definitions import quietly
from .maker import Maker
from .records import Records, detail_of, is_same_value, references, written_attr

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ..heap import Heap
    from ..messages import Record
    from .definitions import Definitions

_PLAIN: dict[str, type] = {"list": list, "dict": dict}
_SETS = ("set", "frozenset")
_COLLECTIONS = (*_PLAIN, *_SETS)
_FOUND_BY_NAME = ("module", "class", "function")
_MAX_WARNINGS = 10


def _hashed(record: Record) -> Sequence[Any]:
    """The items that making this container would hash."""
    items: Sequence[Any] = record.get("items", ())
    return items[::2] if record["kind"] == "dict" else items if record["kind"] in _SETS else ()


class Builder:
    def __init__(self, heap: Heap, by_number: dict[int, Record], definitions: Definitions) -> None:
        self._heap = heap
        self._objects = heap.objects
        self._by_number = by_number
        self._records = Records(heap, by_number)
        self._maker = Maker(self._records, definitions, self._supply)
        self._new = [number for number in by_number if number not in heap.objects]
        self._restored = [number for number in by_number if number in heap.objects]
        # Objects that are being made, or that wait for one that is.
        self._started: set[int] = set()
        self._may_hash = False
        # A library's own data that is left as importing made it, since stand-ins inside it would break the library.
        self._left_alone: set[int] = set()
        self._definitions = definitions
        self.warnings: list[str] = []

    def apply(self, further_names: dict[str, Any]) -> None:
        """`further_names` follow those of the record of the names."""
        objects, by_number = self._objects, self._by_number
        named = [number for number in self._new if by_number[number]["kind"] in _FOUND_BY_NAME]
        named.sort(key=lambda number: _FOUND_BY_NAME.index(by_number[number]["kind"]))
        for number in named:
            self._maker.claim(by_number[number])
        # Classes come first: their members may be adopted only while those have not been made.
        for number in named:
            if number not in objects:
                self._maker.find(number)
        if self._records.held_by_libraries:
            self._left_alone = self._records.held_by_libraries & self._records.leading_to_losses()
        for number in named:
            if by_number[number]["kind"] == "class":
                self._make(number)
        unmade = [number for number in self._new if number not in objects]
        plain = [n for n in unmade if by_number[n]["kind"] in _PLAIN and "class" not in by_number[n]]
        self._heap.adopt_many(plain, [_PLAIN[by_number[number]["kind"]]() for number in plain])
        self._fill_plain(plain)
        self._complete([n for n in unmade if n not in objects], [number for number in by_number if number])
        for number in self._maker.empty_classes:
            code_objects.update_abstract_methods(objects[number])
        self._bind_context(named)
        if 0 in by_number:
            attrs = self._records.attrs(by_number[0])
            attrs.update({name: value for name, value in further_names.items() if name not in attrs})
            choose.shape_of(objects[0]).restore_attrs(objects[0], attrs)
            modules.roots.restore(self._records.values(by_number[0].get("items", ())))
        self._definitions.retry_context()
        quietly(self._annotate)

    def _annotate(self) -> None:
        annotator = Annotator()
        for number in self._maker.new_functions:
            annotator.annotate_function(self._objects[number])
        for number in self._maker.empty_classes:
            origin = detail_of(self._by_number[number]).get("state", "").partition(" ")[0]
            annotator.annotate_class(self._objects[number], origin, self._heap.names.namespace)

    def _fill_plain(self, numbers: list[int]) -> None:
        """The short way for what JSON files consist of. The record of each that is filled is dropped."""
        objects, by_number, values = self._objects, self._by_number, self._records.values
        for number in numbers:
            obj, written = objects[number], by_number[number].get("items", ())
            if type(obj) is dict and list in map(type, written[::2]):
                continue
            try:
                items = values(written)
            except KeyError:
                continue
            if type(obj) is list:
                obj += items
            else:
                obj.update(zip(items[::2], items[1::2]))
                if 2 * len(obj) != len(items):
                    continue
            del by_number[number]

    def _bind_context(self, named: list[int]) -> None:
        """A context statement may have failed for want of a global. What it would have bound is now made anyway."""
        names = self._heap.names
        for number in named:
            detail = detail_of(self._by_number[number])
            name, origin = code_objects.qualname_of(detail), detail.get("state", "").partition(" ")[0]
            if origin in self._definitions.failed_context and name.isidentifier() and name not in names.namespace:
                names.namespace[name] = names.background[name] = self._objects[number]

    def _complete(self, unmade: list[int], unfilled: list[int]) -> None:
        """Hashing a key may need the key's attributes, which may hold a frozenset. So this goes in rounds."""
        hashing: list[int] = []
        while True:
            count = len(unmade)
            self._started.clear()
            for number in unmade:
                self._make(number)
            unmade = [number for number in unmade if number not in self._objects]
            is_stuck = self._may_hash and len(unmade) == count
            if is_stuck:
                for number in unmade:
                    self._maker.make_stand_in(number)
                unmade = []
            unfilled = [number for number in unfilled if not self._fill_unless_hashing(number, hashing)]
            self._may_hash = True
            if not unmade:
                break
        # A key's hash may also depend on a set or dict of its own, which was numbered after it.
        for number in [number for number in reversed(hashing) if self._try_fill(number)]:
            error = self._try_fill(number)
            if error:
                self._warn(number, error)

    def _make(self, root: int) -> None:
        """Makes an object, after those that it needs. It stays unmade if they cannot be had yet."""
        objects, stack = self._objects, [root]
        expanded = set()
        while stack:
            number = stack[-1]
            record = self._by_number.get(number)
            if number in objects or record is None or (number in self._started and number not in expanded):
                stack.pop()
                continue
            self._started.add(number)
            expanded.add(number)
            missing = [needed for needed in self._maker.needs(record) if needed not in objects]
            untried = [needed for needed in missing if needed not in self._started and needed in self._by_number]
            if untried:
                stack += untried
                continue
            stack.pop()
            expanded.discard(number)
            hashes = not missing and self._maker.is_frozen(record) and bool(references(_hashed(record)))
            if not missing and (self._may_hash or not hashes):
                try:
                    self._maker.make(number)
                except (Exception, SystemExit):
                    if not hashes:
                        self._maker.make_stand_in(number)

    def _supply(self, name: str) -> Any:
        """The value of a top-level name, with as much as can be made of what it holds."""
        written = written_attr(self._by_number.get(0, {}), name)
        reached = references([written])
        seen, started = {*reached}, {*self._started}
        for number in reached:
            self._make(number)
            # The members of a class that is still to come must wait to be adopted.
            record = self._by_number.get(number, {}) if number in self._objects else {}
            held = references([[record.get("class")], *record.get("attrs", ()), *record.get("items", ())])
            fresh = [other for other in dict.fromkeys(held) if other not in seen and other in self._by_number]
            seen.update(fresh)
            reached += fresh
        self._started &= started
        for number in reached:
            if number in self._objects and number in self._by_number:
                self._try_fill(number)
        return self._records.values([written])[0]

    def _fill_unless_hashing(self, number: int, hashing: list[int]) -> bool:
        """False if the object must be filled again, because it or something that it holds is not made yet."""
        record = self._by_number[number]
        kind, items = record["kind"], record.get("items", ())
        if number not in self._objects:
            return False
        if (kind == "set" and list in map(type, items)) or (kind == "dict" and list in map(type, items[::2])):
            hashing.append(number)
            return True
        error = self._try_fill(number)
        if self._records.missing(record.get("attrs", ())) or (error and self._records.missing(items)):
            return False
        if error:
            self._warn(number, error)
        return True

    def _try_fill(self, number: int) -> str:
        """What went wrong; empty if nothing."""
        try:
            self._restore(number, self._by_number[number])
        except Exception as error:
            return f"{raw.class_name(type(error))}: {error}"
        return ""

    def _warn(self, number: int, error: str) -> None:
        if len(self.warnings) < _MAX_WARNINGS:
            title = f"{raw.class_name(type(self._objects[number]))} #{number}"
            self.warnings.append(f"could not restore {title}: {error}")

    def _restore(self, number: int, record: Record) -> None:
        obj = self._objects[number]
        if type(obj) is StandIn or number in self._left_alone:
            return
        items = self._records.values(record.get("items", ()))
        if type(obj) is list:
            obj[:] = items
            return
        attrs, detail = self._records.attrs(record), detail_of(record)
        if record.get("class") is not None and record["kind"] != "opaque":
            self._restore_class(obj, self._maker.class_of(record))
        shape = choose.shape_of(obj)
        if record["kind"] == "opaque" and shape.kind != "opaque":
            return
        if number in self._records.imported and not self._may_overwrite(obj, attrs):
            return
        if shape.kind == "class" and number in self._maker.stand_ins:
            items = [*raw.mro(obj)[1:-1]]
        is_shared = shape.namespace_of and self._heap.number_of(shape.namespace_of(obj)) is not None
        if is_shared and "__dict__" not in attrs and shape.kind not in ("class", "module"):
            attrs["__dict__"] = {}
        shape.restore(obj, detail, attrs, items)
        if attrs and shape.kind == "instance" and shape.namespace_of is None and not shape.is_made_whole:
            raise AttributeError(f"its class has no slot for {next(iter(attrs))!r}")

    @staticmethod
    def _restore_class(obj: object, cls: type) -> None:
        if type(obj) is not cls and not origins.is_library_class(cls):
            raw.set_class(obj, cls)

    @staticmethod
    def _may_overwrite(imported: Any, attrs: dict[str, Any]) -> bool:
        """A library stays as it is installed. The user's module keeps what was added to its source meanwhile."""
        if raw.is_class(imported):
            attrs.update({name: value for name, value in classes.class_attrs(imported).items() if name not in attrs})
            return not origins.is_library_class(imported)
        if type(imported) is raw.ModuleType:
            attrs.update({n: v for n, v in raw.pairs(choose.read(imported).attrs) if n not in attrs})
            return not origins.is_library_module(imported.__name__)
        return type(imported) is raw.FunctionType and not origins.is_library_module(imported.__module__)

    def start_tracking(self) -> None:
        """Takes the result as known to refscope, but for what came out otherwise than its record."""
        heap = self._heap
        heap.track([*self._restored, *self._new])
        if 0 in self._by_number:
            self._track_roots(self._records.values(self._by_number[0].get("items", ())))
        for number, record in self._by_number.items():
            if record["kind"] in _COLLECTIONS and type(self._objects[number]) is not StandIn:
                actual, written = choose.read(self._objects[number]).items, record.get("items", ())
                if len(actual) != len(written):
                    heap.send_whole_next(number)
                elif record["kind"] in _SETS and not all(map(is_same_value, actual, self._records.values(written))):
                    heap.owe(number)

    def _track_roots(self, recorded: list[Any]) -> None:
        """Modules that the graph lacks become its roots with the next step, which may already change them."""
        actual = modules.roots.current()
        if not raw.identical(actual, recorded):
            for module in actual:
                self._heap.text(module)
            self._heap.owe(0)

    def stand_ins(self) -> list[int]:
        """A class is one too if its own methods are."""
        lost = self._maker.stand_ins
        functions = {number for number in lost if self._by_number[number]["kind"] == "function"}
        attrs = {number: self._by_number[number].get("attrs", ()) for number in self._maker.empty_classes}
        return sorted(lost.union(n for n, written in attrs.items() if functions.intersection(references(written))))

    def identified(self) -> list[int]:
        """The classes that were bare names and are now known, and the leaves that show more than their records."""
        outgrown = [number for number in sorted(self._records.imported) if self._shows_more(number)]
        return self._maker.identified + outgrown

    def _shows_more(self, number: int) -> bool:
        record = self._by_number[number]
        if not detail_of(record).get("leaf"):
            return False
        shown = choose.read(self._objects[number]).attrs[::2]
        return not {*map(raw.text, shown)}.issubset(name for name in record.get("attrs", ())[::2] if type(name) is str)
