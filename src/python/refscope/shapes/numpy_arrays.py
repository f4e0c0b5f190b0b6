"""numpy's arrays, scalars and data types. numpy is only ever imported to rebuild one."""

from __future__ import annotations

from itertools import compress, islice

from .. import origins, raw
from ..channel import from_json, to_json
from ..preview import preview, preview_items
from .base import Shape
from .buffers import (
    MAX_SAVED_BYTES,
    WINDOW,
    Array,
    ArrayMarks,
    content_state,
    digest,
    index_text,
    saved_bytes,
    window_indexes,
)
from .memory import MemoryIsGone, require_readable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from .base import Detail

_LABEL_VALUES = 64
_DIGESTED_WIDTH = 1 << 20


def _numpy() -> Any:
    return origins.import_module("numpy")


def plain(array: Any) -> Any:
    """The same memory as an exact `ndarray`, whose methods no subclass overrides."""
    ndarray = _numpy().ndarray
    return array if type(array) is ndarray else ndarray.view(array, ndarray)


def _base(array: Any) -> Any:
    return _numpy().ndarray.base.__get__(array)


def _address(array: Any) -> int:
    if not issubclass(type(array), _numpy().ndarray):
        array = _numpy().frombuffer(array, "u1")
    address: int = plain(array).__array_interface__["data"][0]
    return address


def _is_view(array: Any) -> bool:
    """Whether the memory belongs to an object that is itself tracked and restored."""
    kind = type(_base(array))
    return issubclass(kind, _numpy().ndarray) or kind is bytearray or kind is memoryview


def readable(array: Any) -> Any:
    """The same as `plain`, for code that goes on to read the values. Raises `MemoryIsGone`."""
    exact = plain(array)
    if not _numpy().ndarray.flags.__get__(array).owndata:
        require_readable(array, _address(exact), exact)
    return exact


def _holds_objects(array: Any) -> bool:
    return bool(array.dtype.kind == "O")


def array_bytes(array: Any) -> Any:
    """The bytes, in C order. Of Python objects those are their addresses, which never leave this process."""
    if array.dtype.kind == "T":
        return to_json([raw.text(value) for value in array.ravel().tolist()]).encode("utf-8", "replace")
    if array.flags.c_contiguous and not array.dtype.hasobject and array.size and array.itemsize:
        return array.reshape(-1).view("u1")
    return array.tobytes()


class _Addresses:
    """A mark for an array of Python objects, whose bytes are addresses.

    A new string often takes the address of one that was just freed, so the plain values are kept until the next look.
    """

    __slots__ = ("_digest", "_values")

    def __init__(self, array: Any) -> None:
        self._digest = digest(array_bytes(array))
        elements = array.ravel().tolist() if _holds_objects(array) else [*raw.flatten(array.ravel().tolist())]
        self._values = [*compress(elements, map(raw.VALUE_TYPES.__contains__, map(id, map(type, elements))))]

    def __eq__(self, other: object) -> bool:
        return type(other) is _Addresses and self._digest == other._digest

    __hash__ = None  # type: ignore[assignment]


def content_marks(array: Any) -> object:
    """Differs whenever the array's values do."""
    return _Addresses(array) if array.dtype.hasobject and array.dtype.kind != "T" else digest(array_bytes(array))


def content_digest(array: Any) -> str:
    """The same in every process. Objects other than built-in ones count only by their types."""
    if not array.dtype.hasobject:
        return digest(array_bytes(array))
    elements = array.ravel().tolist()
    is_plain = raw.VALUE_TYPES.issuperset(map(id, map(type, elements)))
    try:
        written = ascii(elements) if is_plain else ascii([preview(element, _DIGESTED_WIDTH) for element in elements])
    except ValueError:
        # Python refuses to write a very long integer.
        written = ascii([preview(element, _DIGESTED_WIDTH) for element in elements])
    return digest(written.encode())


def _fields(place: str, element: Any) -> Iterator[tuple[str, Any]]:
    """The values in an element of an array, each with its index text. A record has one for each field."""
    kind = type(element)
    if issubclass(kind, _numpy().void) and element.dtype.names:
        for name in element.dtype.names:
            yield from _fields(f"{place}, {name!r}", element[name])
    elif kind is _numpy().ndarray and element.dtype.kind != "O":
        for index in window_indexes(element.shape):
            yield from _fields(f"{place}, {index_text(index)}", element[index])
    else:
        yield place, shown_value(element)


def shown_value(value: Any) -> Any:
    """An element as a value; as text if it is a date, a record or some other scalar."""
    kind = value.dtype.kind if issubclass(type(value), _numpy().generic) else ""
    if kind in ("M", "m"):
        return str(value)
    converted = value.item() if kind else value
    if type(converted) is tuple:
        return f"({preview_items(converted)})"
    return converted if raw.is_value(converted) else str(value) if kind else preview_items([value])


def _write_dtype(dtype: Any) -> Any:
    return _numpy().lib.format.dtype_to_descr(dtype) if dtype.names else dtype.str


def _read_dtype(written: Any) -> Any:
    def fields(descr: Any) -> Any:
        if type(descr) is str:
            return descr
        return [(tuple(n) if type(n) is list else n, fields(kind), *map(tuple, rest)) for n, kind, *rest in descr]

    return _numpy().lib.format.descr_to_dtype(fields(written))


class NdArray(Array):
    is_made_whole = True

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        base = _base(obj)
        is_shown = base is not None and type(base) is not bytes
        return [*(("base", base) if is_shown else ()), *super().attrs(obj, namespace)]

    def items(self, obj: Any) -> list[Any]:
        try:
            return readable(obj).ravel().tolist() if _holds_objects(plain(obj)) else []
        except MemoryIsGone:
            return []

    def marks(self, obj: Any) -> object:
        array = readable(obj)
        layout = array.shape, array.strides, str(array.dtype), array.flags.writeable
        return ArrayMarks((content_marks(array), layout), can_be_undone=_is_view(obj) or self._is_saved(array))

    @staticmethod
    def _is_saved(array: Any) -> bool:
        return _holds_objects(array) or (array.nbytes <= MAX_SAVED_BYTES and not array.dtype.hasobject)

    def window(self, obj: Any) -> list[Any]:
        array = readable(obj)
        if _holds_objects(array):
            indexes = _numpy().ndindex(*array.shape)
            return [*raw.flatten(zip(map(index_text, indexes), array.ravel().tolist()))]
        values = raw.flatten(_fields(index_text(at), array[at]) for at in window_indexes(array.shape))
        return [*raw.flatten(islice(values, WINDOW))]

    def detail(self, obj: Any) -> Detail:
        array, is_view = readable(obj), _is_view(obj)
        state = {"shape": array.shape, "writeable": array.flags.writeable}
        if array.dtype.kind != "T":
            state["dtype"] = _write_dtype(array.dtype)
        if is_view:
            state.update(strides=array.strides, offset=_address(array) - _address(_base(obj)))
        else:
            state["order"] = "F" if array.flags.f_contiguous and not array.flags.c_contiguous else "C"
        if not array.dtype.hasobject:
            state.update(content_state(array_bytes(array), array.nbytes, not is_view))
        elif not _holds_objects(array):
            state["digest"] = content_digest(array)
        facts = [("shape", str(array.shape)), ("dtype", str(array.dtype))]
        facts.append(("memory", "a view of base" if is_view else "its own"))
        if not array.flags.writeable:
            facts.append(("writeable", "False"))
        is_lost = not is_view and not self._is_saved(array)
        return {"label": self._label(array), "facts": facts, "state": to_json(state), "transient": is_lost}

    def _label(self, array: Any) -> str:
        """numpy's own repr, but on one line, and without its print options: a formatter is the user's code."""
        numpy = _numpy()
        if array.dtype.hasobject:
            return f"array([{preview_items(array.ravel()[:_LABEL_VALUES].tolist())}], dtype={array.dtype})"
        with numpy.printoptions(threshold=_LABEL_VALUES, edgeitems=3 if array.ndim < 4 else 1, formatter=None):
            lines = numpy.array_repr(array, max_line_width=1 << 30).split("\n")
        written = " ".join(line.strip() for line in lines if line)
        return written if self.cls is numpy.ndarray else raw.class_name(self.cls) + written.removeprefix("array")

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        numpy, state = _numpy(), from_json(detail["state"])
        dtype, shape = _read_dtype(state["dtype"]), tuple(state["shape"])
        if "offset" not in state:
            made = numpy.ndarray.__new__(self.cls, shape, dtype, order=state["order"])
            self.restore(made, detail, {}, [])
            return made
        base, strides = attrs["base"], tuple(state["strides"])
        start = _address(base) + state["offset"]
        # Only contiguous memory serves as a buffer.
        while issubclass(type(base), numpy.ndarray) and not plain(base).flags.forc and _is_view(base):
            base = _base(base)
        offset = start - _address(base)
        if not dtype.hasobject:
            return numpy.ndarray.__new__(self.cls, shape, dtype, base, offset, strides)
        # numpy lays no objects over a buffer, but it slices and strides them.
        rest = plain(base).ravel("K")[offset // dtype.itemsize :]
        return numpy.lib.stride_tricks.as_strided(rest, shape, strides)

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        numpy, state = _numpy(), from_json(detail["state"])
        attrs.pop("base", None)
        self.restore_attrs(obj, attrs)
        shape, flags = tuple(state["shape"]), numpy.ndarray.flags.__get__(obj)
        if "dtype" in state and _write_dtype(plain(obj).dtype) != state["dtype"] and type(state["dtype"]) is str:
            numpy.ndarray.dtype.__set__(obj, _read_dtype(state["dtype"]))
        if plain(obj).shape != shape:
            numpy.ndarray.resize(obj, shape, refcheck=False)
        if "offset" not in state and ("data" in state or items):
            flags.writeable = True
            self._fill(plain(obj), state, items[1::2])
        if flags.writeable != state["writeable"]:
            flags.writeable = state["writeable"]

    @staticmethod
    def _fill(array: Any, state: dict[str, Any], values: list[Any]) -> None:
        if _holds_objects(array):
            for index, value in zip(_numpy().ndindex(*array.shape), values):
                array[index] = value
        elif "data" in state and array.nbytes:
            array[...] = _numpy().frombuffer(saved_bytes(state), array.dtype).reshape(array.shape)


class NumpyScalar(Shape):
    """A record is the one scalar that can change: it is a view of an element of its array."""

    kind = "opaque"

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self._is_record = issubclass(cls, _numpy().void)
        self.is_tracked = self.is_tracked or self._is_record

    def is_immutable(self, obj: Any) -> bool:
        return not self._is_record

    def marks(self, obj: Any) -> object:
        return content_marks(self._as_array(obj)) if self._is_record else None

    def _as_array(self, obj: Any) -> Any:
        base = _numpy().void.base.__get__(obj) if self._is_record else None
        if issubclass(type(base), _numpy().ndarray):
            readable(base)
        return _numpy().generic.__array__(obj)

    def detail(self, obj: Any) -> Detail:
        array = self._as_array(obj)
        label = repr(obj) if origins.is_library_class(self.cls) and not array.dtype.hasobject else ""
        if array.dtype.hasobject:
            return {"label": label, "transient": True}
        state = {"dtype": _write_dtype(array.dtype), "data": array.tobytes().hex()}
        return {
            "label": label,
            "state": to_json(state),
            "immutable": not self._is_record,
            "holds_more": self._is_record,
        }

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        state = from_json(detail["state"])
        return _numpy().ndarray((), _read_dtype(state["dtype"]), bytearray.fromhex(state["data"]))[()]


class DataType(Shape):
    kind = "opaque"

    def is_immutable(self, obj: Any) -> bool:
        return True

    def detail(self, obj: Any) -> Detail:
        return {"label": repr(obj), "state": to_json(_write_dtype(obj)), "immutable": True}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        return _read_dtype(from_json(detail["state"]))
