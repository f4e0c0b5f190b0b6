"""Pairs the members of a class or function that running code has made with the records of their predecessors.

What `dataclass` or `enum` generates cannot be made from a record, and a module's own functions must stay the module's.
"""

from __future__ import annotations

from .. import raw, scalars, sources
from ..shapes import callables, choose, classes, leaves
from .records import detail_of, is_same_value, written_attr

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..messages import Record
    from .records import Records

_NEVER_ADOPTED = ("tuple", "frozenset", "method", "array", "module")


def adopt(records: Records, number: int, obj: object, is_imported: bool = False) -> None:
    """Gives `obj` that number, and its members theirs.

    What an import has made is searched through its containers too. It may hold what no record can make again, such as
    the stream of a logger's handler.
    """
    records.heap.adopt(number, obj)
    pending = [(number, obj)]
    while pending:
        number, obj = pending.pop()
        record = records.by_number[number]
        note_origin(record, obj)
        if is_imported and _is_found_by_name(record):
            records.imported.add(number)
        is_librarys = number in records.held_by_libraries or bool(detail_of(record).get("leaf"))
        for written, member in _members(record, obj, is_imported):
            is_closure = type(obj) is raw.FunctionType and member is obj.__closure__  # type: ignore[attr-defined]
            if _is_free(records, written, member) and _fits(records, written[0], member, is_closure, is_imported):
                records.heap.adopt(written[0], member)
                pending.append((written[0], member))
                if is_librarys:
                    records.held_by_libraries.add(written[0])


def _is_found_by_name(record: Record) -> bool:
    return record["kind"] in ("module", "class", "function") and not detail_of(record).get("bare")


def _is_free(records: Records, written: Any, member: object) -> bool:
    """Whether a slot of a record and the object in its place are both still without a partner."""
    if type(written) is not list or written[0] not in records.by_number or raw.is_value(member):
        return False
    return written[0] not in records.objects and records.heap.number_of(member) is None


def _fits(records: Records, number: int, obj: Any, is_closure: bool, is_imported: bool) -> bool:
    record = records.by_number[number]
    if is_closure:
        return len(obj) == len(record.get("items", ()))
    if record["kind"] == "tuple" and type(obj) is tuple and "class" not in record:
        return is_imported and _is_same_tuple(records, record, obj)
    # Whatever importing has put in the place of a file or a connection serves better than a stand-in.
    is_lost = record["kind"] == "opaque" and bool(detail_of(record).get("transient"))
    return (is_imported and is_lost) or _matches(records, record, obj)


def _is_same_tuple(records: Records, record: Record, actual: tuple[Any, ...]) -> bool:
    """A tuple cannot be restored, so it is adopted only if each of its elements is right or can be adopted."""
    pending = [(record, actual)]
    for record, actual in pending:
        if len(actual) != len(record.get("items", ())):
            return False
        for written, element in zip(record.get("items", ()), actual):
            if type(written) is not list:
                fits = is_same_value(scalars.decode(written), element)
            elif not _is_free(records, written, element):
                fits = written[0] in records.objects and records.objects[written[0]] is element
            elif type(element) is tuple and records.by_number[written[0]]["kind"] == "tuple":
                pending.append((records.by_number[written[0]], element))
                fits = True
            else:
                fits = _matches(records, records.by_number[written[0]], element)
            if not fits:
                return False
    return True


def note_origin(record: Record, obj: Any) -> None:
    """Keeps a rebuilt class's state as it was, and a leaf that was opened open."""
    detail = detail_of(record)
    if record["kind"] == "class" and not detail.get("bare"):
        classes.settle_origin(obj, detail.get("state", "").partition(" ")[0].strip("-"))
    is_library = record["kind"] == "module" or detail.get("state") == "library"
    if is_library and not detail.get("leaf"):
        leaves.opened.add(id(obj))


def _members(record: Record, obj: object, with_contents: bool) -> list[tuple[Any, Any]]:
    """Each slot as the record has it, with what the object holds in that place."""
    reading = choose.read(obj)
    actual = {raw.text(name): value for name, value in raw.pairs(reading.attrs)}
    found = [(written, actual[name]) for name, written in raw.pairs(record.get("attrs", ())) if name in actual]
    kind, items = record["kind"], record.get("items", ())
    if kind == "tuple" or (with_contents and kind == "list" and len(items) == len(reading.items)):
        found += zip(items, reading.items)
    elif with_contents and kind == "dict":
        by_key = {key: value for key, value in raw.pairs(reading.items) if type(key) is str or type(key) is int}
        found += [(value, by_key[key]) for key, value in raw.pairs(items) if type(key) in (str, int) and key in by_key]
    return found


def _matches(records: Records, record: Record, obj: Any) -> bool:
    shape, detail = choose.shape_of(obj), detail_of(record)
    if shape.kind != record["kind"] or shape.kind in _NEVER_ADOPTED or not _is_of_class(records, record, obj):
        return False
    if shape.kind == "class":
        return raw.class_name(obj) == detail.get("name")
    if type(obj) is raw.FunctionType:
        return is_same_function(record, obj)
    if shape.kind == "opaque" and detail.get("transient"):
        return True
    if shape.kind == "cell":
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
