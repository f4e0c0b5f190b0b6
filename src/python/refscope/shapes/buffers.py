"""`bytearray`, `array.array` and `memoryview`, and what all arrays have in common."""

from __future__ import annotations

from _imp import source_hash
from itertools import islice, product

from .. import origins, raw
from ..channel import from_json, to_json
from ..preview import preview, preview_items
from .base import CannotBuild, Shape
from .memory import require_readable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from .base import Detail

# How many values of an array are shown.
WINDOW = 256
# Larger contents are only digested: changes are still found, but cannot be undone or saved.
MAX_SAVED_BYTES = 16 << 20


def digest(data: Any) -> str:
    return source_hash(0, data).hex()


def content_state(data: Any, size: int, is_owner: bool) -> dict[str, str]:
    """What a state says of the bytes: all of them if they can be put back from here, else a digest."""
    if is_owner and size <= MAX_SAVED_BYTES:
        return {"data": origins.import_standard("binascii").b2a_base64(data, newline=False).decode()}
    return {"digest": digest(data)}


def saved_bytes(state: dict[str, Any]) -> bytes:
    if "data" not in state:
        raise CannotBuild
    data: bytes = origins.import_standard("binascii").a2b_base64(state["data"])
    return data


def window_indexes(shape: Sequence[int], limit: int = WINDOW) -> list[tuple[int, ...]]:
    """The first corner of an array, cut so that every axis gets its share."""
    sizes = [min(size, limit) for size in shape]
    while _product(sizes) > limit:
        sizes[sizes.index(max(sizes))] -= 1
    return [*islice(product(*map(range, sizes)), limit)]


def _product(sizes: Sequence[int]) -> int:
    total = 1
    for size in sizes:
        total *= size
    return total


def index_text(index: tuple[int, ...]) -> str:
    return ", ".join(map(str, index)) or "()"


class Pinned:
    """A mark that is equal for the very same object. It holds the object, so that no other can take its address."""

    __slots__ = ("held",)

    def __init__(self, held: object) -> None:
        self.held = held

    def __eq__(self, other: object) -> bool:
        return type(other) is Pinned and self.held is other.held

    __hash__ = None  # type: ignore[assignment]


class ArrayMarks:
    """`content` differs whenever the array's values or layout do."""

    __slots__ = ("can_be_undone", "content")

    def __init__(self, content: object, can_be_undone: bool) -> None:
        self.content = content
        self.can_be_undone = can_be_undone

    def __eq__(self, other: object) -> bool:
        return type(other) is ArrayMarks and self.content == other.content

    __hash__ = None  # type: ignore[assignment]


class Array(Shape):
    """Its values are made anew at each look, so changes are found by marks, and shown through `window`."""

    kind = "array"
    has_changing_content = True

    def has_moved(self, before: Any, after: Any) -> bool:
        return bool(not before.can_be_undone and before != after)


class Bytes(Array):
    """A `bytearray` or an `array.array`."""

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self.storage: Any = raw.mro(cls)[-2] if not issubclass(cls, bytearray) else bytearray

    def _typecode(self, obj: Any) -> str:
        return "" if self.storage is bytearray else self.storage.typecode.__get__(obj)

    def _content(self, obj: Any) -> Any:
        """A copy. Taking a buffer of a subclass could run its `__buffer__`."""
        return bytearray.copy(obj) if self.storage is bytearray else self.storage.tobytes(obj)

    def marks(self, obj: Any) -> object:
        data = self._content(obj)
        return ArrayMarks(digest(data), can_be_undone=len(data) <= MAX_SAVED_BYTES)

    def window(self, obj: Any) -> list[Any]:
        return [*raw.flatten((str(at), value) for at, value in zip(range(WINDOW), self.storage.__iter__(obj)))]

    def detail(self, obj: Any) -> Detail:
        data, typecode, name = self._content(obj), self._typecode(obj), raw.class_name(self.cls)
        if typecode:
            values = f", [{preview_items(self.storage.__iter__(obj), 2000)}]" if data else ""
            label = f"{name}({typecode!r}{values})"
        else:
            label = f"{name}({preview(bytes(data[:2001]), 2000)})"
        return {
            "label": label,
            "facts": [("length", str(self.storage.__len__(obj)))],
            "state": to_json({"typecode": typecode, **content_state(data, len(data), True)}),
            "transient": len(data) > MAX_SAVED_BYTES,
        }

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        state = from_json(detail["state"])
        made = self.storage.__new__(self.cls, *filter(None, [state["typecode"]]))
        self._fill(made, saved_bytes(state))
        return made

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        self.restore_attrs(obj, attrs)
        state = from_json(detail["state"])
        if "data" in state:
            self._fill(obj, saved_bytes(state))

    def _fill(self, obj: Any, data: bytes) -> None:
        content = data if self.storage is bytearray else self.storage(self._typecode(obj), data)
        self.storage.__setitem__(obj, slice(None), content)


class MemoryView(Array):
    is_made_whole = True

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        return [] if _is_released(obj) or obj.obj is None else ["obj", obj.obj]

    def marks(self, obj: Any) -> object:
        return ArrayMarks(None if _is_released(obj) else _digest_of_view(obj), can_be_undone=True)

    def has_moved(self, before: Any, after: Any) -> bool:
        """Releasing a view cannot be taken back."""
        return after.content is None and before.content is not None

    def window(self, obj: Any) -> list[Any]:
        try:
            return [*raw.flatten((index_text(index), obj[index]) for index in window_indexes(obj.shape))]
        except (ValueError, NotImplementedError):
            return []

    def detail(self, obj: Any) -> Detail:
        if _is_released(obj):
            return {"label": "<released memory>", "transient": True}
        content = _digest_of_view(obj)
        layout = {"format": obj.format, "shape": obj.shape, "strides": obj.strides, "readonly": obj.readonly}
        return {
            "label": f"<memory [{preview_items(self.window(obj)[1::2], 80)}]>",
            "facts": [("format", obj.format), ("shape", str(obj.shape))],
            "state": to_json({**layout, "offset": _offset(obj), "digest": content}),
        }

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        state = from_json(detail["state"])
        whole: Any = memoryview(attrs["obj"]).cast("B")
        offset, shape = state["offset"], state["shape"]
        size = origins.import_standard("struct").calcsize(state["format"])
        if len(shape) == 1:
            aligned = whole[offset % size :]
            typed = aligned[: len(aligned) // size * size].cast(state["format"])
            view = typed[offset // size :: state["strides"][0] // size][: shape[0]]
        else:
            view = whole[offset : offset + size * _product(shape)].cast(state["format"], shape)
        return view.toreadonly() if state["readonly"] else view


def _is_released(view: memoryview) -> bool:
    try:
        return view.ndim < 0
    except ValueError:
        return True


def _digest_of_view(view: memoryview) -> str:
    """Raises `MemoryIsGone`."""
    if type(view.obj) is not bytes and type(view.obj) is not bytearray:
        require_readable(view, _address(view), view)
    return digest(view.tobytes())


def _offset(view: memoryview) -> int | None:
    """Where the view starts in the object that it shows. Python tells that only through the C buffer protocol."""
    exporter = type(view.obj)
    if view.obj is None or not origins.is_library_class(exporter):
        return None
    with memoryview(view.obj) as whole:
        return _address(view) - _address(whole)


def _address(view: memoryview) -> int:
    ctypes = origins.import_standard("ctypes")
    description, any_layout = (ctypes.c_size_t * 16)(), 0x11C
    ctypes.pythonapi.PyObject_GetBuffer(ctypes.py_object(view), description, any_layout)
    address: int = description[0]
    ctypes.pythonapi.PyBuffer_Release(description)
    return address
