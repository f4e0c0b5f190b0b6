"""Makes the object for one record. All but tuples and their like come out empty, so that cycles can be closed."""

from __future__ import annotations

from .. import origins, raw
from ..preview import preview
from ..shapes import choose, modules, scopes, values
from ..shapes.base import CannotBuild
from ..shapes.opaque import StandIn
from . import adoption, code_objects, finalizers
from .definitions import quietly
from .records import detail_of, references, written_attr

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..messages import Record
    from .definitions import Definitions
    from .records import Records

IMPLIED_CLASSES: dict[str, Any] = {
    **{cls.__name__: cls for cls in (list, tuple, set, frozenset, dict, property, staticmethod, classmethod)},
    "class": type,
    "function": raw.FunctionType,
    "method": raw.MethodType,
    "cell": raw.CellType,
    "module": raw.ModuleType,
    "frame": scopes.FrameView,
}


class Maker:
    def __init__(self, records: Records, definitions: Definitions, supply: Callable[[str], Any]) -> None:
        """`supply` gives the value of a top-level name to a class statement that is run again."""
        self._records = records
        self._definitions = definitions
        self._supply = supply
        self._heap = records.heap
        self._instance_kinds: dict[int | None, str] = {}
        # Whether each class has a `__del__`, by its `id`.
        self._finalized_classes: dict[int, bool] = {}
        self.stand_ins: set[int] = set()
        # Classes that were bare names and have been found, and those that were made empty.
        self.identified: list[int] = []
        self.empty_classes: list[int] = []
        self.new_functions: list[int] = []

    def needs(self, record: Record) -> list[int]:
        """The objects that must exist before this one can be made."""
        kind, cls = record["kind"], record.get("class")
        if cls is not None and cls not in self._records.objects:
            return [cls]
        if kind == "class" or self.is_frozen(record):
            return references(record.get("items", ()))
        if kind == "function":
            return references([written_attr(record, "__closure__")])
        is_whole = kind in ("method", "array", "opaque") and self._is_made_whole(record)
        return references(record.get("attrs", ())) if is_whole else []

    def is_frozen(self, record: Record) -> bool:
        """Whether this is a container that must be made with its items. Its class must exist already."""
        kind = record["kind"]
        return kind in ("tuple", "frozenset") or (kind == "dict" and self._is_made_whole(record))

    def _is_made_whole(self, record: Record) -> bool:
        cls = self.class_of(record)
        return raw.is_class(cls) and choose.shape_of_class(cls).is_made_whole

    def class_of(self, record: Record) -> Any:
        number = record.get("class")
        return IMPLIED_CLASSES.get(record["kind"], object) if number is None else self._records.objects[number]

    def claim(self, record: Record) -> None:
        """Makes a module that was the user's own so again, wherever it is now found."""
        detail = detail_of(record)
        if record["kind"] == "module" and detail.get("state") == modules.OWN:
            self._import(detail.get("name", ""))
            origins.claim_module(detail.get("name", ""))

    def find(self, number: int) -> None:
        """Adopts the class, function or module if it exists already."""
        record = self._records.by_number[number]
        kind, detail = record["kind"], detail_of(record)
        if kind == "class":
            found = code_objects.find_class(detail, self._definitions, self._heap.names.namespace)
        elif kind == "function":
            found = code_objects.find_function(record, self._definitions)
        else:
            found = self._import(detail.get("name", ""))
        if found is None:
            return
        adoption.adopt(self._records, number, found, is_imported=not code_objects.is_from_main(detail))
        if detail.get("bare"):
            self.identified.append(number)

    @staticmethod
    def _import(name: str) -> Any:
        try:
            return quietly(lambda: origins.import_module(name))
        except (Exception, SystemExit):
            return None

    def make(self, number: int) -> None:
        """Raises if the record does not say enough."""
        record = self._records.by_number[number]
        if record["kind"] == "class":
            self._make_class(number, record)
        else:
            self._heap.adopt(number, self._new_object(record))
        if record["kind"] == "function":
            self.new_functions.append(number)

    def _new_object(self, record: Record) -> Any:
        kind, detail, cls = record["kind"], detail_of(record), self.class_of(record)
        if kind == "function":
            closure = self._records.attrs(record).get("__closure__")
            return code_objects.new_function(detail, closure, self._heap.names.namespace)
        member = _enum_member(cls, record) if raw.is_class(cls) and raw.is_enum(cls) else None
        if member is not None:
            return member
        if kind == "module" or (detail.get("transient") and kind != "instance"):
            raise CannotBuild
        shape = choose.shape_of_class(cls)
        if kind == "opaque" and (shape.kind != kind or type(shape) is values.Common):
            from ..labels import evaluate

            return evaluate(detail["label"], values.CONSTRUCTORS)
        if shape.kind != kind and (kind != "instance" or shape.kind not in ("list", "dict", "set")):
            raise CannotBuild
        if shape.kind == "instance" and finalizers.has_library_finalizer(cls):
            raise CannotBuild
        attrs = self._records.attrs(record) if shape.is_made_whole else {}
        items = self._records.values(record.get("items", ())) if self.is_frozen(record) else []
        if self._has_finalizer(cls):
            return finalizers.make_finalized(cls, lambda: shape.create(detail, attrs, items))
        return shape.create(detail, attrs, items)

    def _has_finalizer(self, cls: type) -> bool:
        """A class that was made empty does not have its `__del__` yet, but its record does."""
        if id(cls) not in self._finalized_classes:
            records = (self._records.by_number.get(self._heap.number_of(base) or -1, {}) for base in raw.mro(cls))
            is_to_come = any(written_attr(record, "__del__") for record in records)
            has_one = is_to_come or raw.find_in_mro(cls, "__del__") is not None
            self._finalized_classes[id(cls)] = has_one and raw.is_heap_type(cls)
        return self._finalized_classes[id(cls)]

    def _make_class(self, number: int, record: Record) -> None:
        detail, ancestors = detail_of(record), self._records.values(record.get("items", ()))
        origin, *flags = detail.get("state", "").split() or [""]
        if detail.get("bare") or origin == "library":
            raise CannotBuild
        if "generated" in flags:
            bases = {raw.class_name(base): base for base in ancestors[::-1] if not origins.is_library_class(base)}
            made = self._definitions.run_class_again(origin, detail["name"], bases, self._supply)
            if not raw.is_class(made):
                raise CannotBuild
            adoption.adopt(self._records, number, made)
            return
        made = code_objects.empty_class(detail, self.class_of(record), ancestors)
        self._heap.adopt(number, made)
        adoption.note_origin(record, made)
        self.empty_classes.append(number)
        if not code_objects.is_from_main(detail) and "<locals>" not in code_objects.qualname_of(detail):
            self.stand_ins.add(number)

    def make_stand_in(self, number: int) -> None:
        record = self._records.by_number[number]
        detail = detail_of(record)
        self.stand_ins.add(number)
        if record["kind"] != "class":
            named = self._records.by_number.get(record.get("class", -1), record)
            title = detail.get("label") or code_objects.qualname_of(detail) or detail_of(named).get("name")
            self._heap.adopt(number, StandIn(title or record["kind"]))
            return
        if not self._instance_kinds:
            self._instance_kinds = {other.get("class"): other["kind"] for other in self._records.by_number.values()}
        ancestors = [self._records.objects.get(other) for other in references(record.get("items", ()))]
        made = code_objects.stand_in_class(detail, ancestors, self._instance_kinds.get(number, ""))
        self._heap.adopt(number, made)
        adoption.note_origin(record, made)


def _enum_member(cls: type, record: Record) -> object:
    """By its recorded name, or by a label of jsonpickle's kind: `Colour.RED` or `Colour(1)`."""
    label = detail_of(record).get("label", "").removeprefix(raw.class_name(cls))
    for name, member in raw.class_dict(cls)["_member_map_"].items():
        value = (choose.read(member).namespace or {}).get("_value_")
        if name == written_attr(record, "_name_") or label in (f".{name}", f"({preview(value)})"):
            return member
    return None
