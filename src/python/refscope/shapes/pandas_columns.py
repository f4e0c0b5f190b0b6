"""The values and labels inside pandas' tables: how they are compared, written down and made again."""

from __future__ import annotations

from .. import origins, raw, scalars
from .buffers import Pinned, digest
from .numpy_arrays import content_digest, content_marks, readable, shown_value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Labels and values that are not in a numpy array are saved one by one, up to this many.
MAX_SAVED_VALUES = 200_000
# Where pandas' own kinds of array keep their values, by the name of a class that they derive from.
_STORAGE = {
    "NDArrayBacked": ("_ndarray",),
    "BaseMaskedArray": ("_data", "_mask"),
    "IntervalArray": ("_left", "_right"),
    "SparseArray": ("_sparse_values", "_sparse_index"),
    "ArrowExtensionArray": ("_pa_array",),
}


def pandas() -> Any:
    return origins.import_module("pandas")


def is_ndarray(values: object) -> bool:
    return type(values) is origins.import_module("numpy").ndarray


def storage_of(values: Any) -> list[Any] | None:
    """The numpy arrays, and the objects that never change, in which a block keeps its values.

    None for a kind of array that is not known here. Reading such a one would run its code.
    Raises `MemoryIsGone`.
    """
    if is_ndarray(values):
        return [readable(values)]
    if raw.class_module(type(values)).partition(".")[0] != "pandas":
        return None
    names = next(filter(None, (_STORAGE.get(raw.class_name(base)) for base in raw.mro(type(values)))), ())
    parts = [getattr(values, name, None) for name in names]
    if not parts or any(part is None for part in parts):
        return None
    # The ends of intervals of dates are arrays of pandas' own again.
    parts = [getattr(part, "_ndarray", part) for part in parts]
    return [readable(part) if is_ndarray(part) else part for part in parts]


def values_marks(values: Any) -> object:
    """Differs when the values of a block do."""
    parts = storage_of(values)
    if parts is None:
        return id(values)
    return Pinned(values.dtype), [content_marks(part) if is_ndarray(part) else Pinned(part) for part in parts]


def _values_digest(values: Any) -> str:
    """Stands for values that are not written down, so that the record still differs when they do."""
    digests = []
    for part in storage_of(getattr(values, "_data", values) if _is_index(values) else values) or ():
        if is_ndarray(part):
            digests.append(content_digest(part))
        for chunk in getattr(part, "chunks", ()):
            digests += (digest(buffer) for buffer in chunk.buffers() if buffer is not None)
    return digest("".join(digests).encode())


def _is_index(values: object) -> bool:
    return issubclass(type(values), pandas().Index)


def cell(value: Any) -> Any:
    """A value of a table as a plain one; dates and their like as text."""
    if value is pandas().NA or value is pandas().NaT:
        return None
    return str(value) if raw.class_module(type(value)).startswith("pandas") else shown_value(value)


def write_values(values: Any) -> dict[str, Any]:
    """`values` is an index, or the array of one column. The result has `lost` if it cannot be read back."""
    storage = storage_of(getattr(values, "_data", values) if _is_index(values) else values)
    if storage is None and not _is_index(values):
        return {"lost": True}
    if len(values) > MAX_SAVED_VALUES:
        return {"lost": True, "digest": _values_digest(values)}
    dtype = str(values.dtype)
    if dtype.startswith("interval"):
        ends = {"left": write_values(values.left), "right": write_values(values.right)}
        return {"dtype": dtype, "closed": values.closed, **ends}
    if dtype == "category":
        categories = values.dtype.categories
        written = {"categories": write_values(categories), "ordered": values.dtype.ordered}
        is_lost = "lost" in written["categories"]
        return {"dtype": dtype, "codes": values.codes.tolist(), **written, **({"lost": True} if is_lost else {})}
    written = {"dtype": dtype, "values": [scalars.encode(cell(value)) for value in values]}
    is_exact = dtype != "object" or all(map(raw.is_value, values))
    return written if is_exact else {"lost": True, "digest": _values_digest(values)}


def read_values(written: dict[str, Any]) -> Any:
    dtype = written["dtype"]
    if "closed" in written:
        left, right = read_values(written["left"]), read_values(written["right"])
        return pandas().arrays.IntervalArray.from_arrays(left, right, written["closed"])
    if dtype == "category":
        dtype = pandas().CategoricalDtype(read_values(written["categories"]), written["ordered"])
    if "codes" in written:
        return pandas().Categorical.from_codes(written["codes"], dtype=dtype)
    return pandas().Series([*map(scalars.decode, written["values"])], dtype=dtype)._values


def write_index(index: Any) -> dict[str, Any]:
    names = [scalars.encode(cell(name)) for name in index.names]
    if type(index) is pandas().RangeIndex:
        return {"names": names, "range": [index.start, index.stop, index.step]}
    levels = [write_values(index.get_level_values(level)) for level in range(index.nlevels)]
    return {"names": names, "levels": levels, "lost": any("lost" in level for level in levels)}


def read_index(written: dict[str, Any]) -> Any:
    names = [*map(scalars.decode, written["names"])]
    if "range" in written:
        return pandas().RangeIndex(*written["range"], name=names[0])
    levels = [*map(read_values, written["levels"])]
    if len(levels) > 1:
        return pandas().MultiIndex.from_arrays(levels, names=names)
    return pandas().Index(levels[0], dtype=levels[0].dtype, name=names[0])
