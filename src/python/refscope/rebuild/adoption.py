"""Pairs the members of a class or function that running code has made with the records of their predecessors.

What `dataclass` or `enum` generates cannot be made from a record, and a module's own functions must stay the module's.
"""

from __future__ import annotations

from .. import raw, sources
from ..shapes import callables, choose, classes
from .records import detail_of, written_attr

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .records import Record, Records

_NEVER_ADOPTED = ("tuple", "frozenset", "method", "array", "module")


def adopt(records: Records, number: int, obj: object) -> None:
    """Gives `obj` that number, and its members theirs."""
    pending = [(number, obj)]
    while pending:
        number, obj = pending.pop()
        record = records.by_number[number]
        records.heap.adopt(number, obj)
        note_origin(record, obj)
        for written, member in _members(record, obj):
            candidate = records.by_number.get(written[0]) if type(written) is list else None
            is_free = candidate and written[0] not in records.objects and records.heap.number_of(member) is None
            is_closure = type(obj) is raw.FunctionType and member is obj.__closure__  # type: ignore[attr-defined]
            if candidate and is_free and not raw.is_value(member) and _matches(records, candidate, member, is_closure):
                records.heap.adopt(written[0], member)
                pending.append((written[0], member))


def note_origin(record: Record, obj: object) -> None:
    """Keeps a rebuilt class's state as it was, and a leaf that was opened open."""
    detail = detail_of(record)
    if record["kind"] == "class" and not detail.get("bare"):
        classes.class_origins.setdefault(id(obj), detail.get("state", "").partition(" ")[0].strip("-"))
    is_library = record["kind"] == "module" or detail.get("state") == "library"
    if is_library and not detail.get("leaf"):
        callables.opened.add(id(obj))


def _members(record: Record, obj: object) -> list[tuple[Any, Any]]:
    reading = choose.read(obj)
    actual = {raw.text(name): value for name, value in raw.pairs(reading.attrs)}
    found = [(written, actual[name]) for name, written in raw.pairs(record.get("attrs", ())) if name in actual]
    return found + [*zip(record.get("items", ()), reading.items)] if record["kind"] == "tuple" else found


def _matches(records: Records, record: Record, obj: Any, is_closure: bool) -> bool:
    shape, detail = choose.shape_of(obj), detail_of(record)
    if is_closure:
        return len(obj) == len(record.get("items", ()))
    if shape.kind != record["kind"] or shape.kind in _NEVER_ADOPTED or not _is_of_class(records, record, obj):
        return False
    if shape.kind == "class":
        return raw.class_name(obj) == detail.get("name")
    if type(obj) is raw.FunctionType:
        return is_same_function(record, obj)
    if shape.kind == "opaque" and detail.get("transient"):
        return True
    own = shape.detail(obj) or {}
    return all(own.get(field, "") == detail.get(field, "") for field in ("label", "state", "name"))


def _is_of_class(records: Records, record: Record, obj: object) -> bool:
    number = record.get("class")
    if number is None:
        return type(obj) is choose.shape_of(obj).implied_class
    if number in records.objects:
        return records.objects[number] is type(obj)
    return detail_of(records.by_number.get(number, {})).get("name") == raw.class_name(type(obj))


def is_same_function(record: Record, function: Any) -> bool:
    """Outside recorded source the name must do, since a module may have been edited or upgraded."""
    detail = detail_of(record)
    position = detail.get("state", "").partition("\n")[0]
    actual = sources.position_of(function.__code__, callables.home_module(function))
    if position[:1] not in ("", "@"):
        return bool(actual == position)
    closes_alike = detail.get("leaf") or not position or bool(function.__closure__) == _has_closure(record)
    return bool(raw.text(function.__name__) == detail.get("name") and closes_alike)


def _has_closure(record: Record) -> bool:
    return written_attr(record, "__closure__") is not None
