"""Reads what objects store without running any of their code.

Even `isinstance`, `cls.__name__` and `cls in a_set` can reach a user's hook, through `__class__` or a metaclass.
So types are compared with `is` or `issubclass(type(x), ...)`, and tables of classes are keyed by `id`.
"""

from __future__ import annotations

import sys
from _operator import is_
from itertools import chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping, Sequence
    from typing import Any

flatten = chain.from_iterable

FunctionType: Any = type(lambda: None)
MethodType: Any = type((lambda: None).__get__(0))
CodeType: Any = type((lambda: None).__code__)
CellType: Any = type((lambda value: lambda: value)(0).__closure__[0])  # type: ignore[index]
ModuleType: Any = type(sys)
BuiltinType: Any = type(len)
MemberDescriptor: Any = type(FunctionType.__dict__["__globals__"])
GetSetDescriptor: Any = type(FunctionType.__dict__["__code__"])
MethodDescriptor: Any = type(list.append)
ClassMethodDescriptor: Any = type(dict.__dict__["fromkeys"])
SlotWrapper: Any = type(object.__init__)
MethodWrapper: Any = type(object().__str__)

class_dict: Callable[[Any], Mapping[str, Any]] = type.__dict__["__dict__"].__get__
mro: Callable[[Any], tuple[Any, ...]] = type.__dict__["__mro__"].__get__
module_dict: Callable[[Any], dict[str, Any]] = ModuleType.__dict__["__dict__"].__get__
set_class: Callable[[Any, Any], None] = object.__dict__["__class__"].__set__

VALUE_TYPES = frozenset(map(id, (type(None), bool, int, float, complex, str, bytes)))
_HEAP_TYPE = 1 << 9


def is_value(obj: object) -> bool:
    """Whether this is a number, a string, bytes, a boolean or None, and so has no identity in the graph."""
    return id(type(obj)) in VALUE_TYPES


def is_class(obj: object) -> bool:
    return issubclass(type(obj), type)


def is_enum(cls: type) -> bool:
    return type(class_dict(cls).get("_member_map_")) is dict


def is_heap_type(cls: type) -> bool:
    return bool(type_field(cls, "__flags__") & _HEAP_TYPE)


def type_field(cls: type, name: str) -> Any:
    """A field that every class has, such as `__name__`, whatever its metaclass says."""
    return type.__dict__[name].__get__(cls)


def text(value: object) -> str:
    """`value` as an exact string; empty if it is no string."""
    if type(value) is str:
        return value
    return str.__str__(value) if issubclass(type(value), str) else ""


def class_name(cls: type) -> str:
    return text(type_field(cls, "__name__"))


def class_qualname(cls: type) -> str:
    return text(type_field(cls, "__qualname__"))


def class_module(cls: type) -> str:
    try:
        return text(type_field(cls, "__module__"))
    except AttributeError:
        return ""


def derives_from(cls: type, base: type) -> bool:
    return any(ancestor is base for ancestor in mro(cls))


def find_in_mro(cls: type, name: str) -> Any:
    """The first entry of that name along the MRO, or None."""
    return next((class_dict(owner)[name] for owner in mro(cls) if name in class_dict(owner)), None)


def unwrapped(obj: Any) -> Any:
    """The function inside a bound, class or static method, or a property's getter. Anything else is left as it is."""
    kind = type(obj)
    if kind is MethodType or kind is classmethod or kind is staticmethod:
        return obj.__func__
    return obj.fget if kind is property else obj


def identical(left: Sequence[object], right: Sequence[object]) -> bool:
    return len(left) == len(right) and all(map(is_, left, right))


def pairs(flat: Sequence[Any]) -> Iterable[tuple[Any, Any]]:
    """The pairs of a list that alternates keys and values."""
    return zip(flat[::2], flat[1::2])


def entries(mapping: Any) -> list[Any]:
    """The keys and values of a dict, alternating. No other thread can get in between."""
    return [*flatten(dict.items(mapping))]


def named_entries(mapping: Mapping[Any, Any], hidden: frozenset[str]) -> list[Any]:
    """The same for a namespace, without the `hidden` names and keys that are no names."""
    listed = pairs([*flatten(mapping.items())])
    return [*flatten(pair for pair in listed if type(pair[0]) is str and pair[0] not in hidden)]
