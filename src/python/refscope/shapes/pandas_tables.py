"""pandas' frames, series and indexes, read from their blocks: indexing them would fill caches and make copies."""

from __future__ import annotations

from _weakref import ref

from .. import origins, raw, scalars
from ..channel import from_json, to_json
from ..preview import preview, preview_items
from .base import Shape
from .buffers import Array, ArrayMarks, Pinned, window_indexes
from .numpy_arrays import content_digest
from .pandas_columns import (
    MAX_SAVED_VALUES,
    cell,
    is_ndarray,
    pandas,
    read_index,
    read_values,
    storage_of,
    values_marks,
    write_index,
    write_values,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .base import Detail

_BLOCKS = "_mgr.blocks"
# pandas copies on write only among blocks that share one of these lists. By the `id` of the memory's owner.
_sharers: dict[int, Any] = {}
# Weak references to those owners, whose callbacks remove their entries.
_owners: dict[int, ref[Any]] = {}


def _is_known(block: Any) -> bool:
    return storage_of(block.values) is not None


def _owner(array: Any) -> Any:
    return array.base if is_ndarray(array.base) else array


def _note_sharers(block: Any) -> None:
    if is_ndarray(block.values):
        key = id(_owner(block.values))
        _sharers[key] = getattr(block, "refs", None)
        _owners[key] = ref(_owner(block.values), lambda _: (_sharers.pop(key, None), _owners.pop(key, None)))


class Table(Array):
    is_made_whole = True

    def __init__(self, cls: type) -> None:
        super().__init__(cls)
        self._is_series = issubclass(cls, pandas().Series)
        # pandas' own fields and caches are no attributes of the user's.
        self._fields = self.namespace_of
        self.namespace_of = None

    def _stored(self, obj: Any) -> Any:
        return self._fields(obj) if self._fields else {}

    def _blocks(self, obj: Any) -> Any:
        return getattr(self._stored(obj).get("_mgr"), "blocks", ())

    def _arrays(self, obj: Any) -> dict[str, Any]:
        """The numpy arrays inside, by their paths."""
        found = {}
        for number, block in enumerate(self._blocks(obj)):
            if is_ndarray(block.values):
                found[f"{_BLOCKS}[{number}].values"] = block.values
                _note_sharers(block)
        return found

    def _own_attributes(self, obj: Any) -> dict[str, Any]:
        """What the program has set on the table. pandas' own fields are private, or else its class has them too."""
        listed = raw.pairs(raw.named_entries(self._stored(obj), frozenset()))
        return {name: value for name, value in listed if name[:1] != "_" and raw.find_in_mro(self.cls, name) is None}

    def attrs(self, obj: Any, namespace: Any) -> list[Any]:
        metadata = self._stored(obj).get("_attrs")
        shown = {"attrs": metadata} if type(metadata) is dict and metadata else {}
        return raw.entries({**self._arrays(obj), **shown, **self._own_attributes(obj)})

    def marks(self, obj: Any) -> object:
        stored, blocks = self._stored(obj), self._blocks(obj)
        axes = getattr(stored.get("_mgr"), "axes", ())
        sizes = [len(axis) for axis in axes if type(axis) is not pandas().RangeIndex]
        sizes += [block.values.size for block in blocks if not is_ndarray(block.values) and _is_known(block)]
        labels = [(Pinned(axis), preview([*axis.names])) for axis in axes]
        contents = [(values_marks(block.values), block.mgr_locs.as_array.tolist()) for block in blocks]
        can_be_undone = max(sizes, default=0) <= MAX_SAVED_VALUES and all(map(_is_known, blocks))
        return ArrayMarks((preview(stored.get("_name")), labels, contents), can_be_undone)

    def window(self, obj: Any) -> list[Any]:
        manager = self._stored(obj)["_mgr"]
        rows = manager.axes[-1]
        if self._is_series:
            corner = window_indexes([len(rows)]) if _is_known(manager.blocks[0]) else []
            cells = [((rows[row],), manager.blocks[0].values[row]) for (row,) in corner]
        else:
            columns, unknown = manager.axes[0], self._unknown_columns(obj)
            corner = [
                (row, column) for row, column in window_indexes([len(rows), len(columns)]) if column not in unknown
            ]
            cells = [((rows[row], columns[column]), manager.iget_values(column)[row]) for row, column in corner]
        return [*raw.flatten((preview_items(map(cell, labels)), cell(value)) for labels, value in cells)]

    def _unknown_columns(self, obj: Any) -> list[int]:
        """The positions of the columns whose kind of array is not known."""
        return [*raw.flatten(block.mgr_locs.as_array.tolist() for block in self._blocks(obj) if not _is_known(block))]

    def _untracked(self, obj: Any) -> str:
        unknown = [block for block in self._blocks(obj) if not _is_known(block)]
        if not unknown:
            return ""
        if self._is_series:
            return f"the values ({raw.class_name(type(unknown[0].values))})"
        columns = self._stored(obj)["_mgr"].axes[0]
        return f"the values under {preview_items(cell(columns[at]) for at in self._unknown_columns(obj))}"

    def _layout(self, obj: Any) -> dict[str, Any]:
        stored, blocks = self._stored(obj), []
        for block in self._blocks(obj):
            values, places = block.values, block.mgr_locs.as_array.tolist()
            is_stacked = _is_known(block) and values.ndim == 2
            columns = [] if is_ndarray(values) else [*values] if is_stacked else [values]
            blocks.append({"places": [] if self._is_series else places, "columns": [*map(write_values, columns)]})
        axes = [*map(write_index, stored["_mgr"].axes)]
        return {"axes": axes, "blocks": blocks, "name": scalars.encode(cell(stored.get("_name")))}

    def detail(self, obj: Any) -> Detail:
        manager, layout = self._stored(obj)["_mgr"], self._layout(obj)
        shape = tuple(map(len, manager.axes[::-1]))
        dtypes = [manager.blocks[0].dtype] if self._is_series else manager.get_dtypes()[:50]
        facts = [("shape", str(shape)), ("dtype", ", ".join(map(str, dtypes)))]
        if self._is_series:
            label = f"{raw.class_name(self.cls)}([{preview_items(self.window(obj)[1::2])}])"
        else:
            columns = preview_items(map(cell, manager.axes[0][:100]))
            label = f"<{raw.class_name(self.cls)} of {shape[0]} rows: {columns}>"
            facts.append(("columns", columns))
        parts = [*layout["axes"], *raw.flatten(block["columns"] for block in layout["blocks"])]
        state = to_json({"layout": layout, "digests": [*map(content_digest, self._arrays(obj).values())]})
        untracked = self._untracked(obj)
        if untracked:
            facts.append(("not tracked", untracked))
            label = f"<{raw.class_name(self.cls)} of {shape[0]} values, not tracked>" if self._is_series else label
        return {
            "label": label,
            "facts": facts,
            "state": state,
            "transient": any(part.get("lost") for part in parts),
            "untracked": untracked,
            # Only numpy arrays are objects of the graph, so the sharing of any other kind does not show.
            "holds_more": len(self._arrays(obj)) < len(self._blocks(obj)),
        }

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        made: Any = object.__new__(self.cls)
        layout = from_json(detail["state"])["layout"]
        pandas().core.generic.NDFrame.__init__(made, self._manager(layout, attrs))
        self._stored(made)["_name"] = scalars.decode(layout["name"])
        return made

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        """What is in numpy arrays is put back with those."""
        layout = from_json(detail["state"])["layout"]
        stored = self._stored(obj)
        arrays = [value for name, value in attrs.items() if name.startswith(_BLOCKS)]
        has_same_arrays = raw.identical([*self._arrays(obj).values()], arrays)
        for name in self._own_attributes(obj):
            del stored[name]
        stored.update(
            {name: value for name, value in attrs.items() if not name.startswith(_BLOCKS) and name != "attrs"}
        )
        if "attrs" in attrs:
            stored["_attrs"] = attrs["attrs"]
        elif type(stored.get("_attrs")) is dict and stored["_attrs"]:
            # That dict has a record of its own, which a redo will need as it is.
            stored["_attrs"] = {}
        if not detail.get("transient") and not (has_same_arrays and self._layout(obj) == layout):
            stored.update(_mgr=self._manager(layout, attrs), _name=scalars.decode(layout["name"]))
            stored.get("_item_cache", {}).clear()

    def _manager(self, layout: dict[str, Any], arrays: dict[str, Any]) -> Any:
        making, managers = (origins.import_module(f"pandas.core.internals.{name}") for name in ("blocks", "managers"))
        placement = origins.import_module("pandas._libs.internals").BlockPlacement
        axes, blocks = [*map(read_index, layout["axes"])], []
        for number, block in enumerate(layout["blocks"]):
            parts = [(read_values(column), [at]) for column, at in zip(block["columns"], block["places"] or [0])]
            for values, places in parts or [(arrays[f"{_BLOCKS}[{number}].values"], block["places"])]:
                sharers = _sharers.get(id(_owner(values))) if is_ndarray(values) else None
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

    def marks(self, obj: Any) -> object:
        """Its labels cannot change, but its names can."""
        return preview([*obj.names])

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        written = from_json(detail["state"])["names"]
        if written != [scalars.encode(cell(name)) for name in obj.names]:
            obj.names = [*map(scalars.decode, written)]

    def is_immutable(self, obj: Any) -> bool:
        return True

    def detail(self, obj: Any) -> Detail:
        written = write_index(obj)
        label = f"{raw.class_name(self.cls)}([{preview_items(map(cell, obj[:100]))}])"
        return {"label": label, "state": to_json(written), "immutable": True, "transient": bool(written.get("lost"))}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        return read_index(from_json(detail["state"]))
