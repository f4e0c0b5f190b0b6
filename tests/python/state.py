"""Describes all that a namespace reaches, sharing included, so that tests can compare two moments or two processes.

It shares no code with the probe.
"""

import collections
import contextlib
import enum
import functools
import re
import types

VALUES = (type(None), bool, int, float, complex, str, bytes)
FIELDS = {
    types.FunctionType: ("__defaults__", "__kwdefaults__", "__closure__"),
    types.MethodType: ("__self__", "__func__"),
    types.CellType: ("cell_contents",),
    property: ("fget", "fset", "fdel"),
    staticmethod: ("__func__",),
    classmethod: ("__func__",),
    functools.partial: ("func", "args", "keywords"),
    collections.defaultdict: ("default_factory",),
    collections.deque: ("maxlen",),
    BaseException: ("args",),
}
WITH_ATTRIBUTES = (
    types.SimpleNamespace,
    collections.ChainMap,
    collections.UserList,
    functools.partialmethod,
    types.FunctionType,
)
BY_REPR = ("datetime", "decimal", "fractions", "pathlib", "uuid", "re", "array", "numpy")


def is_a(obj, kinds):
    """Unlike `isinstance`, it does not believe `__class__`."""
    return issubclass(type(obj), kinds)


def is_own(obj):
    return obj.__module__ == "__main__"


def attributes(obj):
    if is_a(obj, type):
        entries = {**vars(obj), **getattr(obj, "__members__", {})}
        return sorted((name, value) for name, value in entries.items() if not name.startswith("_"))
    slots = [slot for cls in type(obj).__mro__ if is_own(cls) for slot in vars(cls).values()]
    found = []
    for slot in sorted((s for s in slots if isinstance(s, types.MemberDescriptorType)), key=lambda s: s.__name__):
        with contextlib.suppress(AttributeError):
            found.append((slot.__name__, slot.__get__(obj)))
    with contextlib.suppress(AttributeError):
        found += object.__getattribute__(obj, "__dict__").items()
    return sorted(found, key=lambda pair: pair[0]) if is_a(obj, enum.Enum) else found


def content(obj):
    """Text for what is not made of other objects."""
    package = type(obj).__module__.partition(".")[0]
    if is_a(obj, (type, types.FunctionType, types.ModuleType)):
        return getattr(obj, "__qualname__", obj.__name__)
    if package == "pandas":
        return f"{obj.to_csv()} {obj.dtypes} {obj.attrs}" if hasattr(obj, "to_csv") else repr(obj)
    if is_a(obj, memoryview) or (package == "numpy" and hasattr(obj, "tolist")):
        return repr(obj.tolist())
    for base in (*VALUES[2:], bytearray, range, slice):
        if is_a(obj, base):
            return base.__repr__(obj)
    return re.sub("0x[0-9a-f]+", "", repr(obj)) if package in BY_REPR else ""


def held(obj):
    if is_a(obj, (type, types.FunctionType)) and not is_own(obj):
        return []
    if is_a(obj, types.FunctionType) and not obj.__code__.co_filename.startswith(("<definition", "/")):
        return []
    found = [type(obj), *(obj.__bases__ if is_a(obj, type) else ())]
    for cls, names in FIELDS.items():
        with contextlib.suppress(ValueError):
            found += [getattr(obj, name) for name in names if is_a(obj, cls)]
    if is_own(type(obj)) or is_a(obj, (type, *WITH_ATTRIBUTES)):
        found += [part for pair in attributes(obj) for part in pair]
    if is_a(obj, dict):
        base = collections.OrderedDict if is_a(obj, collections.OrderedDict) else dict
        found += [part for pair in base.items(obj) for part in pair]
    for base in (list, tuple, collections.deque):
        found += base.__iter__(obj) if is_a(obj, base) else ()
    if is_a(obj, (set, frozenset)):
        found += sorted(obj, key=lambda member: repr(member) if type(member) in VALUES else "")
    return found


def describe(namespace):
    roots = [part for pair in namespace.items() if not pair[0].startswith("__") for part in pair]
    objects, numbers = [], {}

    def name(obj):
        if type(obj) in VALUES:
            return repr(obj)
        if type(obj).__name__ in ("generator", "StandIn", "RLock"):
            return "opaque"
        if id(obj) not in numbers:
            numbers[id(obj)] = len(objects)
            objects.append(obj)
        return f"#{numbers[id(obj)]}"

    lines = [" ".join(map(name, roots))]
    for obj in objects:
        lines.append(f"{name(obj)} {type(obj).__name__} {content(obj)}: {' '.join(map(name, held(obj)))}")
    return "\n".join(lines)
