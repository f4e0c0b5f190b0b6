"""Attribute look-up that runs no descriptor, `__getattr__` or metaclass code."""

from __future__ import annotations

from .. import raw, scope

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MISSING: Any = object()


def full_name(cls: type) -> str:
    return f"{raw.class_module(cls)}.{raw.class_name(cls)}"


def lineage(obj: object) -> list[str]:
    """The full names of the object's class and its bases."""
    return [full_name(cls) for cls in raw.mro(type(obj))]


def definer(cls: type, name: str, after: type | None = None) -> Any:
    """The first class of the MRO that has `name`, or None. With `after` it looks as `super()` does in that class."""
    is_looking = after is None
    for base in raw.mro(cls):
        if is_looking and name in raw.class_dict(base):
            return base
        is_looking |= base is after
    return None


def on_class(cls: type, name: str) -> Any:
    base = definer(cls, name)
    return MISSING if base is None else raw.class_dict(base)[name]


def has(obj: object, special: str) -> bool:
    """Whether the object's type has that special method."""
    return definer(type(obj), special) is not None


def own_dict(obj: object) -> dict[str, Any]:
    """The instance's `__dict__`; an empty one if it has none or hides it."""
    slot = on_class(type(obj), "__dict__")
    is_storage = type(slot) is raw.GetSetDescriptor or type(slot) is raw.MemberDescriptor
    found = slot.__get__(obj) if is_storage else None
    return found if type(found) is dict else {}


def stored(obj: object, name: str) -> Any:
    """The value in the instance's slot or `__dict__`."""
    slot = on_class(type(obj), name)
    if type(slot) is not raw.MemberDescriptor:
        return own_dict(obj).get(name, MISSING)
    try:
        return slot.__get__(obj)
    except AttributeError:
        return MISSING


def reads_plainly(obj: object, name: str) -> bool:
    """Whether `obj.name` gives what the object's own slot or `__dict__` holds."""
    entry = on_class(type(obj), name)
    is_intercepted = type(entry) is not raw.MemberDescriptor and has(entry, "__set__")
    has_own_lookup = type(on_class(type(obj), "__getattribute__")) is raw.FunctionType
    return not is_intercepted and not has_own_lookup and stored(obj, name) is not MISSING


def stores_plainly(obj: object, name: str) -> bool:
    """Whether `obj.name = value` only fills a slot or an entry of the object's `__dict__`."""
    setter = full_name(definer(type(obj), "__setattr__"))
    plain = ("builtins.object", "builtins.list", "builtins.dict", "types.SimpleNamespace")
    entry = on_class(type(obj), name)
    return setter in plain and (type(entry) is raw.MemberDescriptor or not has(entry, "__set__"))


def callee(obj: object, name: str) -> Any:
    """The function that `obj.name(...)` calls, as far as stored state tells."""
    if raw.is_class(obj):
        found = on_class(obj, name)  # type: ignore[arg-type]
    else:
        found = own_dict(obj).get(name, MISSING)
    if found is MISSING:
        found = on_class(type(obj), name)
    # What is called is the property's value, and not its getter.
    return MISSING if issubclass(type(found), property) else raw.unwrapped(found)


def is_own_function(function: Any) -> bool:
    return type(function) is raw.FunctionType and scope.scope_of(function.__code__.co_filename) == scope.OWN
