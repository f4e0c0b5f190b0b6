"""Objects whose state is hidden in C: generators, iterators, files, locks, views and their like."""

from __future__ import annotations

from _weakref import CallableProxyType, ProxyType, ref
from gc import get_referents

from .. import origins, raw
from ..preview import preview, preview_items
from .base import CannotBuild, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .base import Detail

_POINTER = tuple.__itemsize__
_VIEW_WIDTH = 10_000
# A text file wraps a buffer that wraps a descriptor; a generator loops over an iterator.
_WRAPPED_LIMIT = 16
_SUSPENDED = {"generator": "gi_frame", "coroutine": "cr_frame", "async_generator": "ag_frame"}
_FRESH_WHEN_REBUILT = {("_thread", "lock"): "allocate_lock", ("_thread", "RLock"): "RLock"}
_WEAK_TYPES = (ref, ProxyType, CallableProxyType)
_VIEWS = ("dict_keys", "dict_values", "dict_items", "odict_keys", "odict_values", "odict_items", "mappingproxy")
_memory_types: dict[int, Any] = {}


def has_hidden_state(cls: type, slot_count: int) -> bool:
    """Whether instances are larger than their slots, `__dict__` and weak references account for."""
    extras = sum(raw.type_field(cls, offset) > 0 for offset in ("__dictoffset__", "__weakrefoffset__"))
    expected = object.__basicsize__ + _POINTER * (slot_count + extras)
    return bool(raw.type_field(cls, "__basicsize__") > expected or raw.type_field(cls, "__itemsize__"))


def is_view(cls: type) -> bool:
    return not raw.is_heap_type(cls) and raw.class_name(cls) in _VIEWS


def _memory(obj: object) -> bytes:
    """The fields of an object as bytes: the one way to see that a C object has moved without asking it anything."""
    cls = type(obj)
    size = raw.type_field(cls, "__basicsize__") - object.__basicsize__
    if size not in _memory_types:
        try:
            byte = type("Byte", (origins.import_standard("_ctypes")._SimpleCData,), {"_type_": "c"})
        except ImportError:
            return b""
        _memory_types[size] = byte * size
    fields = bytearray(_memory_types[size].from_address(id(obj) + object.__basicsize__))
    for name in ("__dictoffset__", "__weakrefoffset__"):
        at = raw.type_field(cls, name) - object.__basicsize__
        if at >= 0:
            fields[at : at + _POINTER] = bytes(_POINTER)
    return bytes(fields)


def _is_stream(obj: object) -> bool:
    cls = type(obj)
    is_steppable = "__next__" in raw.class_dict(cls) or raw.class_module(cls) == "_io"
    return is_steppable and origins.is_library_class(cls)


class Opaque(Shape):
    has_changing_content = True

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self.kind = "opaque" if origins.is_library_class(cls) else "instance"
        self._name = raw.class_name(cls)
        self._frame_field = None if raw.is_heap_type(cls) else _SUSPENDED.get(self._name)

    def marks(self, obj: Any) -> object:
        facts = self._facts(obj)
        parts = [obj]
        for part in parts:
            held = get_referents(part)
            # A tuple inside a C object may have empty places, on which iterating it would crash.
            held += get_referents(*[inner for inner in held if type(inner) is tuple and len(inner) < _WRAPPED_LIMIT])
            parts += [*filter(_is_stream, held)][: _WRAPPED_LIMIT - len(parts)]
        # A suspended frame lies outside the fields. Plain values are kept, since a new one may reuse an address.
        variables = get_referents(obj, getattr(obj, self._frame_field)) if self._frame_field else []
        return facts, [*map(_memory, parts)], [value if type(value) is int else id(value) for value in variables]

    def has_moved(self, before: object, after: object) -> bool:
        return before != after

    def _facts(self, obj: Any) -> list[tuple[str, str]]:
        if self._frame_field:
            frame = getattr(obj, self._frame_field)
            if frame is None:
                return [("state", "finished")]
            return [("state", "unfinished"), ("line", str(frame.f_lineno))]
        file = _underlying_file(obj)
        return [] if file is None else [("mode", file.mode), ("state", "closed" if file.closed else "open")]

    def detail(self, obj: Any) -> Detail:
        file = _underlying_file(obj)
        if self._frame_field:
            label = f"<{self._name} object {raw.text(obj.__qualname__)}>"
        elif file is not None:
            label = f"<{self._name} name={preview(vars(file).get('name'))}>"
        elif (raw.class_module(self.cls), self._name) == ("re", "Match") and raw.is_value(obj.string):
            label = repr(obj)
        else:
            label = f"<{self._name} object>" if self.kind == "opaque" else ""
        is_rebuilt = (raw.class_module(self.cls), self._name) in _FRESH_WHEN_REBUILT
        detail = {"label": label, "facts": self._facts(obj), "transient": not is_rebuilt}
        if is_rebuilt or file is not None:
            return detail
        # A suspended frame and an iterator are seen to move. Other objects may keep their state behind a pointer.
        is_followed = self._frame_field or (_is_stream(obj) and raw.class_module(self.cls) != "_io")
        untracked = "" if is_followed else "the inner state"
        return {**detail, "untracked": untracked, "holds_more": self._holds_more(obj)}

    def _holds_more(self, obj: Any) -> bool:
        if issubclass(self.cls, _WEAK_TYPES):
            return True
        namespace = self.namespace_of(obj) if self.namespace_of else None
        shown = {id(self.cls), id(namespace), *map(id, self.attrs(obj, namespace))}
        return any(id(held) not in shown and not raw.is_value(held) for held in get_referents(obj))

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        maker = _FRESH_WHEN_REBUILT.get((raw.class_module(self.cls), self._name))
        if maker is None:
            raise CannotBuild
        return getattr(origins.import_standard("_thread"), maker)()


def _underlying_file(obj: Any) -> Any:
    """The `FileIO` under a file object; None for all else."""
    for layer in ("buffer", "raw", ""):
        if raw.class_module(type(obj)) != "_io":
            return None
        if raw.class_name(type(obj)) == "FileIO":
            return obj
        field: Any = raw.class_dict(type(obj)).get(layer)
        if type(field) is raw.MemberDescriptor:
            obj = field.__get__(obj)
    return None


class View(Shape):
    """`d.keys()` and its like, and `mappingproxy`. The label follows the dict."""

    kind = "opaque"
    has_changing_content = True

    def is_immutable(self, obj: Any) -> bool:
        return True

    def marks(self, obj: Any) -> str:
        name, (viewed, *_) = raw.class_name(self.cls), get_referents(obj)
        if name == "mappingproxy":
            return f"{name}({preview(viewed, _VIEW_WIDTH)})"
        is_ordered = name.startswith("odict")
        if is_ordered and not all(map(raw.is_value, [*dict.keys(viewed)])):
            return f"{name}(...)"
        return f"{name}([{preview_items(obj, _VIEW_WIDTH)}])"

    def detail(self, obj: Any) -> Detail:
        return {"label": self.marks(obj), "immutable": True, "transient": True, "holds_more": True}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        raise CannotBuild


class StandIn:
    """Takes the place of an object that could not be made again. Its record stays as it was."""

    __slots__ = ("_title",)

    def __init__(self, title: str) -> None:
        self._title = title

    def __repr__(self) -> str:
        return f"<stand-in for {self._title}>"

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"{self._title} could not be rebuilt, and its stand-in has no {name!r}")

    def __call__(self, *arguments: object, **keywords: object) -> Any:
        raise TypeError(f"{self._title} could not be rebuilt, and its stand-in cannot be called")

    def __iter__(self) -> Any:
        raise TypeError(f"{self._title} could not be rebuilt, and its stand-in has no items")

    __next__ = __iter__

    def __getitem__(self, *key_and_value: object) -> Any:
        return self.__iter__()

    __setitem__ = __delitem__ = __getitem__
