"""Classes."""

from __future__ import annotations

from _weakref import ref
from gc import get_referents

from .. import origins, raw, signatures, sources
from . import leaves
from .base import Reading, Shape, own_slots
from .callables import naming

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from .base import Detail

# Entries that Python, `copy`, `abc`, `typing`, `dataclasses`, `attrs` and `enum` keep for themselves.
_BOOKKEEPING = frozenset(
    """
    __dict__ __weakref__ __module__ __doc__ __qualname__ __slots__ __slotnames__ __annotations__ __firstlineno__
    __static_attributes__ __annotate_func__ __annotations_cache__ __classdictcell__ __type_params__ _abc_impl
    __abstractmethods__ __orig_bases__ __parameters__ __protocol_attrs__ __non_callable_proto_members__
    __dataclass_fields__ __dataclass_params__ __match_args__ __attrs_attrs__ __attrs_own_setattr__ __attrs_props__
    _generate_next_value_ _new_member_ _use_args_ _member_names_ _member_type_ _unhashable_values_ _value_repr_
    _unhashable_values_map_ _hashable_values_ _boundary_ _flag_mask_ _singles_mask_ _all_bits_ _inverted_
    """.split()
)
_KNOWN_TO_REFSCOPE = frozenset(map(id, (list, dict, set, frozenset, tuple, object)))
_FIELDS_HELD_AS_ATTRS = {
    "collections.defaultdict": ("default_factory",),
    "functools.partial": ("func", "args", "keywords"),
    "builtins.memoryview": ("obj",),
    "numpy.ndarray": ("base",),
}

# The origin of each class as first seen, by `id`. The weak reference tells whether that `id` is still its own.
class_origins: dict[int, tuple[ref[type], str]] = {}


def settle_origin(cls: type, proposed: str) -> str:
    """The digest of the definition that made the class. A later class of the same name must not alter it."""
    known, origin = class_origins.get(id(cls), (None, proposed))
    if known is not None and known() is cls:
        return origin
    class_origins[id(cls)] = ref(cls), proposed
    return proposed


def is_generated(cls: type) -> bool:
    """Whether a library took part in making the class, so that its attributes alone do not make it again."""
    entries = raw.class_dict(cls)
    if "__dataclass_fields__" in entries or "__attrs_attrs__" in entries or _tuple_fields(entries):
        return True
    metaclasses = [raw.class_name(meta) for meta in raw.mro(type(cls))[:-2] if origins.is_library_class(meta)]
    bases = [base for base in raw.mro(cls)[1:-1] if origins.is_library_class(base)]
    return metaclasses not in ([], ["ABCMeta"]) or any("__init_subclass__" in raw.class_dict(base) for base in bases)


def _tuple_fields(entries: Mapping[str, Any]) -> list[str]:
    fields = entries.get("_fields")
    names = [*map(raw.text, fields)] if type(fields) is tuple else []
    return names if all(signatures.is_tuple_field(entries.get(name)) for name in names) else []


def field_names(cls: type) -> list[str]:
    """The fields of a named tuple's class, or of a subclass of one. Empty for any other class."""
    return next(filter(None, map(_tuple_fields, map(raw.class_dict, raw.mro(cls)))), [])


def is_frozen(cls: type) -> bool:
    """Whether this is an enum, or a frozen class of `dataclasses` or `attrs`."""
    parameters = raw.class_dict(cls).get("__dataclass_params__")
    if raw.class_module(type(parameters)) == "dataclasses":
        return parameters.frozen is True  # type: ignore[union-attr]
    setter: Any = raw.class_dict(cls).get("__setattr__")
    return raw.is_enum(cls) or (type(setter) is raw.FunctionType and raw.text(setter.__name__) == "_frozen_setattrs")


def _is_leaf(cls: type) -> bool:
    return id(cls) not in leaves.opened and origins.is_library_class(cls)


def _is_described(cls: type, entry: Any) -> bool:
    """Whether an entry is part of the class's storage or of its C code, and so no object of the graph."""
    kind = type(entry)
    if kind is raw.MemberDescriptor or kind is raw.GetSetDescriptor:
        return entry.__objclass__ is cls
    return signatures.is_tuple_field(entry) or (signatures.is_builtin_callable(entry) and not raw.is_heap_type(cls))


def class_attrs(cls: type) -> dict[str, Any]:
    """The entries that are slots of the graph."""
    if _is_leaf(cls):
        listed = leaves.library_class(cls).slots()
        return {name: entry for name, entry in listed if name not in _BOOKKEEPING and not _is_described(cls, entry)}
    listed = [*raw.pairs(raw.named_entries(raw.class_dict(cls), _BOOKKEEPING))]
    attrs = {name: entry for name, entry in listed if not _is_described(cls, entry)}
    if raw.is_enum(cls):
        # Some versions store a descriptor in place of each member.
        attrs.update(raw.pairs(raw.named_entries(raw.class_dict(cls)["_member_map_"], frozenset())))
    return attrs


class Class(Shape):
    kind = "class"
    implied_class = type
    has_changing_content = True

    def read(self, obj: Any) -> Reading:
        attrs = [*raw.flatten(class_attrs(obj).items())]
        return Reading(self, None, attrs, raw.mro(obj)[1:-1], (raw.class_name(obj), raw.class_qualname(obj)))

    def detail(self, obj: Any) -> Detail:
        entries = raw.class_dict(obj)
        detail = naming(raw.class_name(obj), raw.class_qualname(obj), raw.class_module(obj), entries.get("__doc__"))
        detail.update(members=_members(obj), fields=_tuple_fields(entries), immutable=is_frozen(obj))
        if origins.is_library_class(obj):
            importable = origins.find_loaded(raw.class_module(obj), raw.class_qualname(obj)) is obj
            return {**detail, "leaf": _is_leaf(obj), "importable": importable, "state": "library"}
        origin = settle_origin(obj, sources.class_origin(raw.class_name(obj)))
        flags = {
            "generated": is_generated(obj),
            "slots": "__slots__" in entries,
            "dict": "__slots__" in entries and "__dict__" in entries,
            "weakref": "__slots__" in entries and "__weakref__" in entries,
        }
        detail["state"] = " ".join([origin or "-", *(flag for flag, is_set in flags.items() if is_set)])
        return detail

    def restore(self, obj: Any, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> None:
        if not raw.is_heap_type(obj) or detail.get("bare"):
            return
        present = class_attrs(obj)
        if _is_leaf(obj):
            described = leaves.library_class(obj).described
            attrs = {**{name: described[name] for name in present.keys() & described.keys()}, **attrs}
        for name in present.keys() - attrs.keys():
            _store(obj, name)
        for name, value in attrs.items():
            if name not in present or present[name] is not value:
                _store(obj, name, value)
        if _is_leaf(obj):
            return
        name = detail.get("name", "")
        vars(type)["__name__"].__set__(obj, name)
        vars(type)["__qualname__"].__set__(obj, detail.get("qualname") or name)
        if not raw.identical(raw.mro(obj)[1:-1], items):
            vars(type)["__bases__"].__set__(obj, direct_bases(items))


def _store(cls: type, name: str, *value: object) -> None:
    """Sets an entry of the class, or deletes it if no value is given, past any descriptor of the metaclass."""
    on_metaclass = next((entries[name] for entries in map(raw.class_dict, raw.mro(type(cls))) if name in entries), None)
    is_intercepted = any("__set__" in raw.class_dict(base) for base in raw.mro(type(on_metaclass)))
    if not is_intercepted or name == "__abstractmethods__":
        (type.__setattr__ if value else type.__delattr__)(cls, name, *value)
        return
    (entries,) = get_referents(raw.class_dict(cls))
    (dict.__setitem__ if value else dict.__delitem__)(entries, name, *value)
    # An ordinary assignment makes Python forget the look-ups that it has cached.
    type.__setattr__(cls, "", None)
    type.__delattr__(cls, "")


def direct_bases(ancestors: list[type]) -> tuple[type, ...]:
    """The bases that give this MRO."""
    inherited = {id(base) for ancestor in ancestors for base in raw.mro(ancestor)[1:]}
    return tuple(ancestor for ancestor in ancestors if id(ancestor) not in inherited) or (object,)


def _members(cls: type) -> list[dict[str, str]]:
    if id(cls) in _KNOWN_TO_REFSCOPE:
        return []
    slots, is_leaf = dict(own_slots(cls)), _is_leaf(cls)
    return [
        {"name": name, "role": "slot"}
        if name in slots or _is_held_as_attr(cls, name, entry)
        else signatures.describe_member(name, entry)
        for name, entry in raw.pairs(raw.named_entries(raw.class_dict(cls), _BOOKKEEPING))
        if is_leaf or _is_described(cls, entry)
    ]


def _is_held_as_attr(cls: type, name: str, entry: object) -> bool:
    if issubclass(cls, BaseException):
        return name == "args" or (type(entry) is raw.MemberDescriptor and not name.startswith("__"))
    return name in _FIELDS_HELD_AS_ATTRS.get(f"{raw.class_module(cls)}.{raw.class_name(cls)}", ())
