"""Attribute look-up that runs no descriptor, `__getattr__` or metaclass code."""

from __future__ import annotations

from sys import getrefcount

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MISSING: Any = object()
FUNCTION: Any = type(lambda: None)
BUILTIN: Any = type(len)

_mro = type.__dict__["__mro__"].__get__
_namespace = type.__dict__["__dict__"].__get__
_module = type.__dict__["__module__"].__get__
_name = type.__dict__["__name__"].__get__
_GETSET = type(type.__dict__["__name__"])
_MEMBER = type(FUNCTION.__dict__["__globals__"])
_SCALARS = (int, float, complex, str, bytes, tuple, frozenset, type(None))


def class_name(cls: type) -> str:
    return str(_name(cls))


def full_name(cls: type) -> str:
    module = _module(cls)
    return f"{module if type(module) is str else ''}.{_name(cls)}"


def lineage(obj: object) -> list[str]:
    """The full names of the object's class and its bases."""
    return [full_name(cls) for cls in _mro(type(obj))]


def definer(cls: type, name: str) -> Any:
    """The first class of the MRO that has `name`, or None."""
    for base in _mro(cls):
        if name in _namespace(base):
            return base
    return None


def on_class(cls: type, name: str) -> Any:
    base = definer(cls, name)
    return MISSING if base is None else _namespace(base)[name]


def has(obj: object, special: str) -> bool:
    """Whether the object's type has that special method."""
    return definer(type(obj), special) is not None


def is_immutable(obj: object) -> bool:
    return issubclass(type(obj), _SCALARS)


def own_dict(obj: object) -> dict[str, Any]:
    """The instance's `__dict__`; an empty one if it has none or hides it."""
    slot = on_class(type(obj), "__dict__")
    found = slot.__get__(obj) if type(slot) is _GETSET or type(slot) is _MEMBER else None
    return found if type(found) is dict else {}


def stored(obj: object, name: str) -> Any:
    """The value in the instance's slot or `__dict__`."""
    slot = on_class(type(obj), name)
    if type(slot) is not _MEMBER:
        return own_dict(obj).get(name, MISSING)
    try:
        return slot.__get__(obj)
    except AttributeError:
        return MISSING


def holds_alone(obj: object, name: str) -> bool:
    """Whether nothing else holds the value of that attribute."""
    return getrefcount(stored(obj, name)) == 2


def stores_plainly(obj: object, name: str) -> bool:
    """Whether `obj.name = value` only fills a slot or an entry of the object's `__dict__`."""
    setter = full_name(definer(type(obj), "__setattr__"))
    plain = ("builtins.object", "builtins.list", "builtins.dict", "types.SimpleNamespace")
    entry = on_class(type(obj), name)
    return setter in plain and (type(entry) is _MEMBER or not has(entry, "__set__"))


def shares_its_dict(obj: object) -> bool:
    return getrefcount(own_dict(obj)) > 2


def callee(obj: object, name: str) -> Any:
    """The function that `obj.name(...)` calls, as far as stored state tells."""
    if issubclass(type(obj), type):
        found = on_class(obj, name)  # type: ignore[arg-type]
    else:
        found = own_dict(obj).get(name, MISSING)
    return unwrapped(on_class(type(obj), name) if found is MISSING else found)


def unwrapped(function: Any) -> Any:
    """The function inside a bound, class or static method."""
    kind = type(function)
    if kind is classmethod or kind is staticmethod or full_name(kind) == "builtins.method":
        return function.__func__
    return function
