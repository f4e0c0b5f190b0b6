"""pandas' frames, series and indexes, read from their blocks: indexing them would fill caches and make copies."""

from __future__ import annotations

from _weakref import ref

from .. import origins, raw, scalars
from ..channel import from_json, to_json
from ..preview import preview, preview_items
from .base import Shape
from .buffers import Array, ArrayMarks, digest, window_indexes
from .numpy_arrays import array_bytes, shown_value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .base import Detail

# Labels and values that are not in a numpy array are saved one by one, up to this many.
_MAX_SAVED_VALUES = 200_000
# pandas copies on write only among blocks that share one of these lists. By the `id` of the memory's owner.
_sharers: dict[int, tuple[ref[Any], Any]] = {}


def _pandas() -> Any:
    return origins.import_module("pandas")


def _is_ndarray(values: object) -> bool:
    return type(values) is origins.import_module("numpy").ndarray


def _owner(array: Any) -> Any:
    return array.base if _is_ndarray(array.base) else array


def _note_sharers(block: Any) -> None:
    if _is_ndarray(block.values):
        key = id(_owner(block.values))
        _sharers[key] = ref(_owner(block.values), lambda _: _sharers.pop(key, None)), getattr(block, "refs", None)


def _cell(value: Any) -> Any:
    """A value of a table as a plain one; dates and their like as text."""
    pandas = _pandas()
    if value is pandas.NA or value is pandas.NaT:
        return None
    return str(value) if raw.class_module(type(value)).startswith("pandas") else shown_value(value)


def _write_values(values: Any) -> dict[str, Any]:
    if len(values) > _MAX_SAVED_VALUES:
        return {"lost": True}
    written = {"dtype": str(values.dtype), "values": [scalars.encode(_cell(value)) for value in values]}
    if written["dtype"] == "category":
        return {**written, "categories": _write_values(values.dtype.categories), "ordered": values.dtype.ordered}
    is_exact = written["dtype"] != "object" or all(map(raw.is_value, values))
    return written if is_exact else {"lost": True}


def _read_values(written: dict[str, Any]) -> Any:
    pandas, dtype = _pandas(), written["dtype"]
    if dtype == "category":
        dtype = pandas.CategoricalDtype(_read_values(written["categories"]), written["ordered"])
    return pandas.Series([*map(scalars.decode, written["values"])], dtype=dtype)._values


def _write_index(index: Any) -> dict[str, Any]:
    names = [scalars.encode(_cell(name)) for name in index.names]
    if type(index) is _pandas().RangeIndex:
        return {"names": names, "range": [index.start, index.stop, index.step]}
    levels = [_write_values(index.get_level_values(level)) for level in range(index.nlevels)]
    return {"names": names, "levels": levels, "lost": any("lost" in level for level in levels)}


def _read_index(written: dict[str, Any]) -> Any:
    pandas, names = _pandas(), [*map(scalars.decode, written["names"])]
    if "range" in written:
        return pandas.RangeIndex(*written["range"], name=names[0])
    levels = [*map(_read_values, written["levels"])]
    if len(levels) > 1:
        return pandas.MultiIndex.from_arrays(levels, names=names)
    return pandas.Index(levels[0], dtype=levels[0].dtype, name=names[0])


def _block_digest(values: Any) -> object:
    """Differs when the values of a block do."""
    parts = (
        [values] if _is_ndarray(values) else [getattr(values, name, None) for name in ("_ndarray", "_data", "_mask")]
    )
    arrays = [digest(array_bytes(part)) for part in parts if _is_ndarray(part)]
    return arrays or id(getattr(values, "_pa_array", values))


class Table(Array):
    is_made_whole = True

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self._is_series = issubclass(cls, _pandas().Series)
        # pandas' own fields and caches are no attributes of the user's.
        self._fields, self.namespace_of = self.namespace_of, None

    def _stored(self, obj: Any) -> Any:
        return self._fields(obj) if self._fields else {}

    def _blocks(self, obj: Any) -> Any:
        return getattr(self._stored(obj).get("_mgr"), "blocks", ())

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        found: list[Any] = []
        for number, block in enumerate(self._blocks(obj)):
            if _is_ndarray(block.values):
                found += f"_mgr.blocks[{number}].values", block.values
                _note_sharers(block)
        return found

    def marks(self, obj: Any) -> object:
        stored, blocks = self._stored(obj), self._blocks(obj)
        axes = getattr(stored.get("_mgr"), "axes", ())
        sizes = [len(axis) for axis in axes if type(axis) is not _pandas().RangeIndex]
        sizes += [block.values.size for block in blocks if not _is_ndarray(block.values)]
        # The labels themselves are compared by identity, in `items`.
        names = [preview(stored.get("_name")), *(preview([*axis.names]) for axis in axes)]
        contents = [(_block_digest(block.values), block.mgr_locs.as_array.tolist()) for block in blocks]
        return ArrayMarks((names, contents), can_be_undone=max(sizes, default=0) <= _MAX_SAVED_VALUES)

    def items(self, obj: Any) -> list[Any]:
        return [*getattr(self._stored(obj).get("_mgr"), "axes", ())]

    def window(self, obj: Any) -> list[Any]:
        manager = self._stored(obj)["_mgr"]
        rows = manager.axes[-1]
        if self._is_series:
            cells = [((rows[row],), manager.blocks[0].values[row]) for (row,) in window_indexes([len(rows)])]
        else:
            columns = manager.axes[0]
            corner = window_indexes([len(rows), len(columns)])
            cells = [((rows[row], columns[column]), manager.iget_values(column)[row]) for row, column in corner]
        return [*raw.flatten((preview_items(map(_cell, labels)), _cell(value)) for labels, value in cells)]

    def _layout(self, obj: Any) -> dict[str, Any]:
        stored, blocks = self._stored(obj), []
        for block in self._blocks(obj):
            values, places = block.values, block.mgr_locs.as_array.tolist()
            columns = [] if _is_ndarray(values) else [*values] if values.ndim == 2 else [values]
            blocks.append({"places": [] if self._is_series else places, "columns": [*map(_write_values, columns)]})
        axes = [*map(_write_index, stored["_mgr"].axes)]
        return {"axes": axes, "blocks": blocks, "name": scalars.encode(_cell(stored.get("_name")))}

    def detail(self, obj: Any) -> Detail:
        manager, layout = self._stored(obj)["_mgr"], self._layout(obj)
        shape = tuple(map(len, manager.axes[::-1]))
        dtypes = [manager.blocks[0].dtype] if self._is_series else manager.get_dtypes()[:50]
        facts = [("shape", str(shape)), ("dtype", ", ".join(map(str, dtypes)))]
        if self._is_series:
            label = f"{raw.class_name(self.cls)}([{preview_items(self.window(obj)[1::2])}])"
        else:
            columns = preview_items(map(_cell, manager.axes[0][:100]))
            label = f"<{raw.class_name(self.cls)} of {shape[0]} rows: {columns}>"
            facts.append(("columns", columns))
        parts = [*layout["axes"], *raw.flatten(block["columns"] for block in layout["blocks"])]
        arrays = [array for array in self.attrs(obj, None)[1::2] if not array.dtype.hasobject]
        objects = [array.ravel().tolist() for array in self.attrs(obj, None)[1::2] if array.dtype.hasobject]
        digests = [*(digest(array_bytes(array)) for array in arrays), digest(ascii(preview(objects, 1 << 22)).encode())]
        state = to_json({"layout": layout, "digests": digests})
        return {"label": label, "facts": facts, "state": state, "transient": any(part.get("lost") for part in parts)}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        made: Any = object.__new__(self.cls)
        layout = from_json(detail["state"])["layout"]
        _pandas().core.generic.NDFrame.__init__(made, self._manager(layout, attrs))
        self._stored(made)["_name"] = scalars.decode(layout["name"])
        return made

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        """What is in numpy arrays is put back with those."""
        layout = from_json(detail["state"])["layout"]
        has_same_arrays = raw.identical(self.attrs(obj, None)[1::2], [*attrs.values()])
        if not detail.get("transient") and not (has_same_arrays and self._layout(obj) == layout):
            stored = self._stored(obj)
            stored.update(_mgr=self._manager(layout, attrs), _name=scalars.decode(layout["name"]))
            stored.get("_item_cache", {}).clear()

    def _manager(self, layout: dict[str, Any], arrays: dict[str, Any]) -> Any:
        making, managers = (origins.import_module(f"pandas.core.internals.{name}") for name in ("blocks", "managers"))
        placement = origins.import_module("pandas._libs.internals").BlockPlacement
        axes, blocks = [*map(_read_index, layout["axes"])], []
        for number, block in enumerate(layout["blocks"]):
            parts = [(_read_values(column), [at]) for column, at in zip(block["columns"], block["places"] or [0])]
            for values, places in parts or [(arrays[f"_mgr.blocks[{number}].values"], block["places"])]:
                sharers = _sharers.get(id(_owner(values)), (None, None))[1] if _is_ndarray(values) else None
                where = slice(0, len(values)) if self._is_series else origins.import_module("numpy").array(places)
                shaped = making.ensure_block_shape(values, len(axes))
                more = {} if sharers is None else {"refs": sharers}
                blocks.append(making.new_block(shaped, placement(where), ndim=len(axes), **more))
                _note_sharers(blocks[-1])
        if self._is_series:
            return managers.SingleBlockManager(blocks[0], axes[0])
        return managers.BlockManager(tuple(blocks), axes)


class Labels(Shape):
    """An index."""

    kind = "opaque"

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self.namespace_of = None
        self.is_tracked = False

    def is_immutable(self, obj: Any) -> bool:
        return True

    def detail(self, obj: Any) -> Detail:
        written = _write_index(obj)
        label = f"{raw.class_name(self.cls)}([{preview_items(map(_cell, obj[:100]))}])"
        return {"label": label, "state": to_json(written), "immutable": True, "transient": bool(written.get("lost"))}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        return _read_index(from_json(detail["state"]))
