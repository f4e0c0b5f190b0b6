"""Finds the shape of an object."""

from __future__ import annotations

from .. import origins, raw
from . import caches, callables, classes, containers, leaves, modules, opaque, scopes, values
from .base import PlainInstance, Shape, declared_slots, own_slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .base import Reading

_EXACT: dict[int, type[Shape]] = {
    id(object): caches.BareObject,
    id(caches.WRAPPER): caches.Cache,
    id(list): containers.PlainList,
    id(dict): containers.PlainDict,
    id(raw.FunctionType): callables.Function,
    id(raw.MethodType): callables.Method,
    id(raw.CellType): callables.Cell,
    id(raw.MethodWrapper): callables.BoundBuiltin,
    id(raw.BuiltinType): callables.BoundBuiltin,
    id(raw.MethodDescriptor): callables.Builtin,
    id(raw.ClassMethodDescriptor): callables.Builtin,
    id(raw.SlotWrapper): callables.Builtin,
    id(raw.MemberDescriptor): callables.Builtin,
    id(raw.GetSetDescriptor): callables.Builtin,
    id(scopes.Names): scopes.TopLevel,
    id(scopes.FrameView): scopes.Frame,
}
_INHERITED: dict[int, type[Shape]] = {
    id(type): classes.Class,
    id(raw.ModuleType): modules.Module,
    id(BaseException): values.Error,
    **{id(base): values.Scalar for base in values.SCALAR_TYPES},
    **{
        id(shape.storage): shape
        for shape in (
            *(containers.List, containers.Deque, containers.Tuple, containers.Set, containers.FrozenSet),
            *(containers.Dict, containers.DefaultDict, containers.Ordered, containers.FrozenDict),
            *(callables.Property, callables.StaticMethod, callables.ClassMethod, callables.Partial),
        )
    },
}
# The module and the shape for each class. Those modules are loaded on first need.
_ARRAYS = {
    "builtins.bytearray": "buffers.Bytes",
    "builtins.memoryview": "buffers.MemoryView",
    "array.array": "buffers.Bytes",
    "numpy.ndarray": "numpy_arrays.NdArray",
    "numpy.generic": "numpy_arrays.NumpyScalar",
    "numpy.dtype": "numpy_arrays.DataType",
    "pandas.DataFrame": "pandas_tables.Table",
    "pandas.Series": "pandas_tables.Table",
    "pandas.Index": "pandas_tables.Labels",
}
_SUBCLASSABLE_VALUES = ("date", "time", "datetime", "timedelta", "Decimal")
_FREE_BUILTIN = callables.Builtin(raw.BuiltinType)

# By the `id` of the class, which the shape keeps alive.
known: dict[int, Shape] = {}


def shape_of(obj: object) -> Shape:
    cls = type(obj)
    if cls is raw.BuiltinType:
        return callables.BoundBuiltin(cls) if callables.is_bound_builtin(obj) else _FREE_BUILTIN
    return known.get(id(cls)) or shape_of_class(cls)


def read(obj: object) -> Reading:
    return shape_of(obj).read(obj)


def is_immutable(obj: object) -> bool:
    """Whether the object cannot be changed in place, as a number, a tuple, a `Decimal` or a frozen dataclass."""
    return raw.is_value(obj) or shape_of(obj).is_immutable(obj) or classes.is_frozen(type(obj))


def shape_of_class(cls: type) -> Shape:
    shape = known.get(id(cls)) or _choose(cls)(cls)
    if cls is not raw.BuiltinType:
        known[id(cls)] = shape
    return shape


def forget() -> None:
    """Lets go of the program's classes, and of the ids of objects that may now be freed."""
    for table in (known, classes.class_origins, callables.cell_names, callables.default_serials):
        table.clear()
    leaves.forget()
    modules.roots.reset()


def _choose(cls: type) -> type[Shape]:
    if id(cls) in _EXACT:
        return _EXACT[id(cls)]
    ancestors = raw.mro(cls)
    array = next(filter(None, map(_array_shape, ancestors)), None)
    if array is not None:
        return array
    inherited = next((_INHERITED[id(base)] for base in ancestors if id(base) in _INHERITED), None)
    if raw.is_enum(cls) and inherited in (None, values.Scalar):
        return values.EnumMember
    if values.is_common(cls):
        return values.Common
    if inherited is not None:
        return inherited
    if any(raw.class_name(base) in _SUBCLASSABLE_VALUES and values.is_common(base) for base in ancestors):
        return values.CommonSubclass
    if opaque.is_view(cls):
        return opaque.View
    if opaque.has_hidden_state(cls, sum(len(own_slots(base)) for base in ancestors)):
        return opaque.Opaque
    return PlainInstance if not declared_slots(cls) and Shape(cls).namespace_of else Shape


def _array_shape(cls: type) -> type[Shape] | None:
    place = _ARRAYS.get(f"{raw.class_module(cls).partition('.')[0]}.{raw.class_qualname(cls)}")
    if place is None or not origins.is_library_class(cls):
        return None
    module, _, name = place.partition(".")
    shape: type[Shape] = getattr(origins.import_module(f"{__package__}.{module}"), name)
    return shape
