"""What is known of a value in the failed line, and what can be read from it without running code."""

from __future__ import annotations

from itertools import islice

from .. import origins, raw
from ..watching import lookup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

UNKNOWN: Any = lookup.MISSING
# How many elements of one container are looked at.
MOST_ELEMENTS = 1000
_LONGEST_KEY = 40


class Operand:
    """A value, or only its class, or neither.

    `text` is how the user would write it at the failed line, and `path` how refscope would. Either may be empty.
    """

    def __init__(self, text: str = "", value: Any = UNKNOWN, cls: type | None = None, path: str = "") -> None:
        self.text = text
        self.value = value
        self.cls = cls if value is UNKNOWN else type(value)
        self.path = path
        # The elements of a display such as `[a, b]`, whose container is gone.
        self.displayed: list[Operand] = []

    def is_a(self, *classes: type) -> bool:
        return self.cls is not None and issubclass(self.cls, classes)

    def is_named(self, type_name: str) -> bool:
        """Whether its class is the one that Python's message calls `type_name`."""
        return self.cls is not None and raw.class_name(self.cls) == type_name.rpartition(".")[2]

    def part(self, suffix: str, value: object) -> Operand:
        """What it holds under `suffix`, which is such as `.name` or `[0]`."""
        return Operand(self.text and self.text + suffix, value, path=self.path and self.path + suffix)

    def attribute(self, name: str) -> Operand:
        """What reading the attribute gives. It is unknown if that would run code, or fail."""
        return self.part("." + name, _attribute_value(self, name))

    def has_attribute(self, name: str) -> bool:
        """Whether it or its class stores something of that name."""
        if self.cls is None:
            return False
        if raw.is_class(self.value):
            return lookup.definer(self.value, name) is not None
        if type(lookup.on_class(self.cls, name)) is raw.MemberDescriptor:
            return self.value is not UNKNOWN and lookup.stored(self.value, name) is not UNKNOWN
        return lookup.definer(self.cls, name) is not None or name in self.own_attributes()

    def own_attributes(self) -> dict[str, Any]:
        if self.value is UNKNOWN:
            return {}
        return {name: value for name, value in dict.items(lookup.own_dict(self.value)) if type(name) is str}

    def item(self, key: object) -> Operand:
        """`key` is a number or a string. It is compared with other plain values only, so no `__eq__` runs."""
        value = UNKNOWN
        if self.value is not UNKNOWN and self.cls is not None:
            base = lookup.definer(self.cls, "__getitem__")
            if base is dict:
                matching = (held for known, held in dict.items(self.value) if raw.is_value(known) and known == key)
                value = next(matching, UNKNOWN)
            elif (base is list or base is tuple) and type(key) is int:
                length = base.__len__(self.value)
                value = base.__getitem__(self.value, key) if -length <= key < length else UNKNOWN
        return self.part(f"[{key!r}]", value)

    def elements(self) -> list[Operand]:
        """What a loop over it would give first, if it is a built-in container."""
        if self.value is UNKNOWN or self.cls is None:
            return self.displayed
        base = lookup.definer(self.cls, "__iter__")
        if base is list or base is tuple:
            return [self.part(f"[{index}]", held) for index, held in enumerate(_first(base.__iter__(self.value)))]
        if base is set or base is frozenset or base is dict or _is_deque(base):
            return [Operand(value=held) for held in _first(base.__iter__(self.value))]
        return []

    def dict_values(self) -> list[Operand]:
        if self.value is UNKNOWN or not self.is_a(dict):
            return []
        return [
            self.part(f"[{key!r}]", held) if _is_short_key(key) else Operand(value=held)
            for key, held in _first(dict.items(self.value))
        ]

    def parts(self) -> list[Operand]:
        """Its elements, values and attributes."""
        attributes = self.own_attributes() if self.cls is not None and is_own_class(self.cls) else {}
        return [*self.elements(), *self.dict_values(), *(self.part("." + n, v) for n, v in attributes.items())]


def class_operand(cls: type) -> Operand:
    module, qualname = raw.class_module(cls), raw.class_qualname(cls)
    path = qualname if module == "__main__" else f"{module}.{qualname}"
    return Operand(raw.class_name(cls), cls, path=path)


def is_own_class(cls: type) -> bool:
    return not origins.is_library_class(cls)


def provides(cls: type, method: str) -> bool:
    """Whether the class has that special method. What `object` offers for ordering always declines."""
    owner = lookup.definer(cls, method)
    if owner is object and method in ("__lt__", "__le__", "__gt__", "__ge__"):
        return False
    return owner is not None and lookup.on_class(cls, method) is not None


def own_class_named(type_name: str) -> type | None:
    """The user's class of that name, if no other class has the name."""
    found: dict[int, type] = {}
    pending: list[type] = [object]
    while pending:
        cls = pending.pop()
        if id(cls) not in found:
            found[id(cls)] = cls
            pending += type.__subclasses__(cls)
    named = [cls for cls in found.values() if raw.class_name(cls) == type_name and not _is_probe_class(cls)]
    own = [cls for cls in named if is_own_class(cls)]
    # A library's class written in Python rarely reaches the user's line under the same name as one of the user's.
    has_builtin_twin = any(raw.class_module(cls) == "builtins" for cls in named)
    return own[0] if len(own) == 1 and not has_builtin_twin else None


def within(roots: Iterable[Operand], depth: int) -> Iterator[Operand]:
    """The roots and what they hold, nearest first, up to a bound."""
    level, seen = [*roots], set()
    for _ in range(depth + 1):
        deeper: list[Operand] = []
        for operand in level:
            if operand.value is UNKNOWN or id(operand.value) not in seen:
                seen.add(id(operand.value))
                yield operand
                if len(deeper) < 5 * MOST_ELEMENTS:
                    deeper += operand.parts()
        level = deeper


def bind(member: Any, owner: Operand) -> Any:
    """What an entry of a class gives when it is read through `owner`, which is an instance or the class itself."""
    kind, through_class = type(member), raw.is_class(owner.value)
    if kind is staticmethod:
        return member.__func__
    if kind is classmethod and type(member.__func__) is raw.FunctionType:
        return raw.MethodType(member.__func__, owner.value if through_class else owner.cls)
    if kind is raw.FunctionType:
        # The method is bound to UNKNOWN if the instance is gone.
        return member if through_class else raw.MethodType(member, owner.value)
    if kind is raw.MethodDescriptor and not through_class and owner.value is not UNKNOWN:
        return member.__get__(owner.value, owner.cls)
    if through_class and (kind is property or kind is raw.MethodDescriptor):
        return member
    return UNKNOWN if lookup.definer(kind, "__get__") is not None else member


def _attribute_value(owner: Operand, name: str) -> Any:
    if owner.cls is None or type(lookup.on_class(owner.cls, "__getattribute__")) is not raw.SlotWrapper:
        return UNKNOWN
    member = lookup.on_class(owner.cls, name)
    is_data_descriptor = member is not UNKNOWN and lookup.definer(type(member), "__set__") is not None
    if is_data_descriptor:
        is_slot = type(member) is raw.MemberDescriptor and owner.value is not UNKNOWN
        return lookup.stored(owner.value, name) if is_slot else UNKNOWN
    if raw.is_class(owner.value):
        member = lookup.on_class(owner.value, name)
    elif owner.value is UNKNOWN and type(member) is not raw.FunctionType:
        # The instance may have had an attribute of its own.
        return UNKNOWN
    elif name in owner.own_attributes():
        return owner.own_attributes()[name]
    return UNKNOWN if member is UNKNOWN else bind(member, owner)


def _first(values: Iterable[Any]) -> list[Any]:
    return [*islice(values, MOST_ELEMENTS)]


def _is_deque(cls: Any) -> bool:
    return cls is not None and cls is origins.find_loaded("_collections", "deque")


def _is_short_key(key: object) -> bool:
    return (type(key) is str and len(key) <= _LONGEST_KEY) or (type(key) is int and key.bit_length() < 64)


def _is_probe_class(cls: type) -> bool:
    return raw.class_module(cls).startswith(__name__.partition(".")[0] + ".")
