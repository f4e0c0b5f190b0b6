"""What a table needs to know of a class, worked out from its shape."""

from __future__ import annotations

from .. import origins, raw
from ..shapes.base import PlainInstance, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_EXACT_LAYOUTS = {id(list): "list", id(tuple): "tuple", id(set): "set", id(frozenset): "set", id(dict): "dict"}
_CODE_KINDS = ("class", "function", "method", "property", "staticmethod", "classmethod", "module")
_BUFFER_CLASSES = ("builtins.bytearray", "builtins.memoryview", "array.array", "numpy.ndarray")
_MANAGED_DICT = 1 << 4


class Form:
    def __init__(self, shape: Shape, head: str | None) -> None:
        """`head` is the part of a record that gives the kind and the class. Without it the probe writes each record."""
        cls = shape.cls
        self.cls = cls
        self.head = head or ""
        # Where the slots are. The native table writes the records of all but `other` and `given` itself.
        # The slots of a `given` object are handed over at each scan, because only the probe can read them.
        self.layout = _layout(shape, has_head=head is not None)
        # Names and descriptors, alternating.
        self.slots: list[Any] = [*raw.flatten(shape.slots)] if self.layout == "slots" else []
        self.can_change = shape.is_tracked and self.layout != "given"
        self.has_namespace = bool(
            raw.type_field(cls, "__dictoffset__") or raw.type_field(cls, "__flags__") & _MANAGED_DICT
        )
        self.has_buffer = shape.kind == "array" and _has_plain_buffer(cls)
        # It can change while the addresses that it holds stay the same, as a pandas table can.
        self.hides_changes = shape.kind == "array" and not self.has_buffer
        # It may hold objects that the graph does not show, such as a file in a generator or in a traceback.
        self.hides_objects = shape.kind == "opaque" or issubclass(cls, (BaseException, memoryview))
        # It is part of the program, so what it holds does not count as held by whatever holds it.
        self.is_code = shape.kind in _CODE_KINDS
        self.is_library = shape.kind == "instance" and origins.is_library_class(cls)


def _layout(shape: Shape, has_head: bool) -> str:
    if shape.kind in ("names", "frame"):
        return "given"
    if not has_head:
        return "other"
    if type(shape) is PlainInstance and raw.type_field(shape.cls, "__dictoffset__"):
        return "instance"
    if type(shape) is Shape and shape.namespace_of is None:
        return "slots"
    return _EXACT_LAYOUTS.get(id(shape.cls), "other")


def _has_plain_buffer(cls: type) -> bool:
    """Whether its memory can be read without running a subclass's `__buffer__` or `__release_buffer__`."""
    for owner in raw.mro(cls):
        if f"{raw.class_module(owner)}.{raw.class_name(owner)}" in _BUFFER_CLASSES:
            return origins.is_library_class(owner)
        if "__buffer__" in raw.class_dict(owner) or "__release_buffer__" in raw.class_dict(owner):
            return False
    return False
