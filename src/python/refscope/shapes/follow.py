"""Follows a path through a running program without running any of its code, and lists the slots on the way.

It reads what `src/graph/resolve.rs` reads, which does the same in the graph.
"""

from __future__ import annotations

import _ast
import sys
from gc import get_referents

from .. import raw, sources
from . import caches, choose, classes, modules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    # Gives the variables of the call that has a name such as `in_main`, or None if there is no such call.
    CallVariables = Callable[[str], "dict[str, Any] | None"]

_ABSENT: Any = object()
# A bound method passes these on to its function.
_FUNCTION_FIELDS = ("__defaults__", "__kwdefaults__", "__closure__")

_trees: dict[str, Any] = {}


class Hop:
    """One look into a holder, whether or not anything was there."""

    __slots__ = ("holder", "key", "storage")

    def __init__(self, holder: object, key: object, storage: object = None) -> None:
        # None for the names and for `sys.modules`, the `in_FUNCTION` name for a call, and otherwise the object.
        self.holder = holder
        self.key = key
        # The exact dict or list in which `key`, a string or an integer, was looked up. None if there is no such thing,
        # so that any change of the holder may change where the path leads.
        self.storage = storage


class Followed:
    __slots__ = ("found", "hops", "value")

    def __init__(self, hops: list[Hop], found: bool, value: object) -> None:
        self.hops = hops
        self.found = found
        self.value = value


def follow(path: str, namespace: dict[str, Any], call_variables: CallVariables) -> Followed:
    """What is no path at all is not found, and has no hops."""
    walk = _Walk(namespace, call_variables)
    try:
        return Followed(walk.hops, True, walk.value(_parse(path)))
    except (_Missing, RecursionError):
        return Followed(walk.hops, False, None)


def roots(path: str) -> list[str]:
    """The names at which the path starts, and those of the paths that it uses as keys."""
    names = (node.id for node in sources.walk(_parse(path)) if isinstance(node, _ast.Name))
    return [*dict.fromkeys(names)]


def _parse(path: str) -> Any:
    if path not in _trees:
        try:
            tree: Any = compile(path.strip(), "<path>", "eval", _ast.PyCF_ONLY_AST, dont_inherit=True)
            _trees[path] = tree.body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            _trees[path] = None
    return _trees[path]


class _Missing(Exception):
    """The path leads nowhere, for now."""


class _Call:
    """What a name such as `in_main` leads to."""

    def __init__(self, name: str, variables: dict[str, Any]) -> None:
        self.name = name
        self.variables = variables


def _is_call_of(node: Any, name: str) -> bool:
    return isinstance(node, _ast.Call) and getattr(node.func, "id", "") == name


def _is_attribute(node: Any, name: str) -> bool:
    return isinstance(node, _ast.Attribute) and node.attr == name


def _is_same_key(stored: Any, wanted: Any) -> bool:
    """Python's equality for values and tuples of them, and identity for all else."""
    if type(stored) is tuple and type(wanted) is tuple:
        return len(stored) == len(wanted) and all(map(_is_same_key, stored, wanted))
    return stored is wanted or (raw.is_value(stored) and raw.is_value(wanted) and bool(stored == wanted))


def _element(elements: Sequence[Any], index: object) -> Any:
    if type(index) is not int or not -len(elements) <= index < len(elements):
        raise _Missing
    return elements[index]


def _found(value: Any) -> Any:
    if value is _ABSENT:
        raise _Missing
    return value


class _Walk:
    def __init__(self, namespace: dict[str, Any], call_variables: CallVariables) -> None:
        self._namespace = namespace
        self._call_variables = call_variables
        self.hops: list[Hop] = []

    def value(self, node: Any) -> Any:
        if isinstance(node, _ast.Constant):
            return node.value
        if isinstance(node, _ast.UnaryOp) and isinstance(node.op, _ast.USub):
            number = getattr(node.operand, "value", None)
            return _found(-number if isinstance(number, (int, float)) else _ABSENT)
        if isinstance(node, _ast.Tuple):
            return tuple(map(self.value, node.elts))
        if isinstance(node, _ast.Name):
            return self._name(node.id)
        if isinstance(node, _ast.Attribute):
            return self._attribute_node(node)
        if isinstance(node, _ast.Subscript):
            return self._subscript(node.value, self.value(node.slice))
        if isinstance(node, _ast.Call):
            return self._call(node)
        raise _Missing

    def _look_up(self, holder: object, key: object, storage: Any) -> Any:
        self.hops.append(Hop(holder, key, storage if type(storage) is dict else None))
        return dict.get(storage, key, _ABSENT)

    def _name(self, name: str) -> Any:
        found = self._look_up(None, name, self._namespace)
        if found is not _ABSENT:
            return found
        variables = self._call_variables(name) if name.startswith("in_") else None
        return self._module(name) if variables is None else _Call(name, variables)

    def _module(self, name: object) -> Any:
        return _found(self._look_up(None, name, sys.modules) if type(name) is str else _ABSENT)

    def _attribute_node(self, node: Any) -> Any:
        block = node.value
        if node.attr == "values" and isinstance(block, _ast.Subscript) and _is_attribute(block.value, "blocks"):
            manager: Any = block.value.value  # type: ignore[attr-defined]
            number = self.value(block.slice)
            if _is_attribute(manager, "_mgr") and type(number) is int:
                return _found(self._own_attribute(self.value(manager.value), f"_mgr.blocks[{number}].values"))
        try:
            return self._attribute(self.value(node.value), node.attr)
        except _Missing:
            # `from .config import config` in a package hides the submodule that the path means.
            module = self._hidden_module(node.value)
            return self._attribute(module, node.attr)

    def _hidden_module(self, node: Any) -> Any:
        words = []
        while isinstance(node, _ast.Attribute):
            words.append(node.attr)
            node = node.value
        package = self._name(node.id) if words and isinstance(node, _ast.Name) else None
        if not issubclass(type(package), raw.ModuleType):
            raise _Missing
        return self._module(".".join([modules.name_of(package), *reversed(words)]))

    def _attribute(self, obj: Any, name: str) -> Any:
        if name == "__class__":
            self.hops.append(Hop(obj, name))
            return type(obj)
        if name == "__mro__" and raw.is_class(obj):
            return raw.mro(obj)
        if type(obj) is classmethod and name in _FUNCTION_FIELDS:
            obj = raw.unwrapped(obj)
        found = self._inherited(obj, name) if raw.is_class(obj) else self._own_attribute(obj, name)
        if found is _ABSENT and issubclass(type(obj), raw.ModuleType):
            return self._module(f"{modules.name_of(obj)}.{name}")
        if found is _ABSENT and type(obj) is not _Call:
            found = self._inherited(type(obj), name)
            # What a descriptor would compute is not stored anywhere. A method is let through to its defaults.
            is_passable = type(found) is raw.FunctionType or type(found) is classmethod or type(found) is caches.WRAPPER
            if not is_passable and raw.find_in_mro(type(found), "__get__") is not None:
                raise _Missing
        return _found(found)

    def _inherited(self, cls: type, name: str) -> Any:
        for owner in raw.mro(cls):
            found = self._own_attribute(owner, name) if raw.is_heap_type(owner) else _ABSENT
            if found is not _ABSENT:
                return raw.unwrapped(found) if type(found) is staticmethod else found
        return _ABSENT

    def _own_attribute(self, obj: Any, name: str) -> Any:
        if type(obj) is _Call:
            self.hops.append(Hop(obj.name, name))
            return obj.variables.get(name, _ABSENT)
        if raw.is_value(obj):
            raise _Missing
        if raw.is_class(obj):
            (entries,) = get_referents(raw.class_dict(obj))
            return self._look_up(obj, name, entries)
        if issubclass(type(obj), raw.ModuleType):
            return self._look_up(obj, name, raw.module_dict(obj))
        if type(obj) is raw.FunctionType:
            return self._function_attribute(obj, name)
        shape = choose.shape_of(obj)
        namespace = shape.namespace_of(obj) if shape.namespace_of else None
        if namespace is not None and dict.__contains__(namespace, name):
            return self._look_up(obj, name, namespace)
        stored = {raw.text(key): value for key, value in raw.pairs(shape.attrs(obj, namespace))}
        if shape.kind == "tuple":
            stored.update(zip(classes.field_names(type(obj)), tuple.__iter__(obj)))
        if namespace is None or name in stored or name in dict(shape.slots):
            self.hops.append(Hop(obj, name))
            return stored.get(name, _ABSENT)
        return self._look_up(obj, name, namespace)

    def _function_attribute(self, function: Any, name: str) -> Any:
        if name in _FUNCTION_FIELDS:
            self.hops.append(Hop(function, name))
            return getattr(function, name)
        found = self._look_up(function, name, function.__dict__)
        cells = dict(zip(function.__code__.co_freevars, function.__closure__ or ()))
        return self._own_attribute(cells[name], "cell_contents") if found is _ABSENT and name in cells else found

    def _subscript(self, holder: Any, key: object) -> Any:
        """`holder` is the part of the path before the brackets."""
        if _is_call_of(holder, "globals") and type(key) is str:
            return _found(self._look_up(None, key, self._namespace))
        if _is_attribute(holder, "modules") and _is_call_of(holder.value, "__import__"):
            return self._module(key)
        if _is_attribute(holder, "__dict__") and type(key) is str:
            return _found(self._own_attribute(self.value(holder.value), key))
        if _is_call_of(holder, "list") and len(holder.args) == 1:
            return self._listed(holder.args[0], key)
        if isinstance(holder, _ast.List) and len(holder.elts) == 1 and isinstance(holder.elts[0], _ast.Starred):
            return self._listed(holder.elts[0].value, key)
        return self._item(self.value(holder), key)

    def _listed(self, inner: Any, index: object) -> Any:
        """`list(inner)[index]`, where `inner` may end in `.values()`."""
        is_values = isinstance(inner, _ast.Call) and _is_attribute(inner.func, "values")
        obj = self.value(inner.func.value if is_values else inner)
        if raw.is_value(obj):
            raise _Missing
        self.hops.append(Hop(obj, index))
        shape = choose.shape_of(obj)
        items = shape.items(obj)
        return _element(items[is_values::2] if shape.kind in ("dict", "opaque") else items, index)

    def _item(self, obj: Any, key: Any) -> Any:
        if type(obj) is list and type(key) is int:
            # A position from the end moves with every change of the length.
            self.hops.append(Hop(obj, key, obj if key >= 0 else None))
            return _element(obj, key)
        if issubclass(type(obj), dict) and (type(key) is str or type(key) is int):
            return _found(self._look_up(obj, key, obj))
        if raw.is_value(obj) or type(obj) is _Call:
            raise _Missing
        self.hops.append(Hop(obj, key))
        shape = choose.shape_of(obj)
        if shape.kind in ("list", "tuple"):
            return _element(shape.items(obj), key)
        if shape.kind == "array":
            parts = key if type(key) is tuple else (key,)
            wanted = ", ".join(repr(part) if raw.is_value(part) else "?" for part in parts)
            return _found(dict(raw.pairs(shape.window(obj))).get(wanted, _ABSENT))
        entries = raw.pairs(shape.items(obj) if shape.kind == "dict" else ())
        return _found(next((value for stored, value in entries if _is_same_key(stored, key)), _ABSENT))

    def _call(self, node: Any) -> Any:
        """One of the calls that paths are written with, or one that a cache has the answer to."""
        if _is_call_of(node, "type") and len(node.args) == 1:
            return self._attribute(self.value(node.args[0]), "__class__")
        arguments = [*map(self.value, node.args)]
        if _is_attribute(node.func, "__getitem__") and len(arguments) == 2:
            return self._item(*arguments)
        if _is_attribute(node.func, "__getattribute__") and len(arguments) == 2 and type(arguments[1]) is str:
            return _found(self._own_attribute(*arguments))
        cache = self.value(node.func)
        if type(cache) is not caches.WRAPPER:
            raise _Missing
        key = caches.key_of(cache, arguments, {word.arg: self.value(word.value) for word in node.keywords})
        self.hops.append(Hop(cache, key))
        entries = raw.pairs(choose.shape_of(cache).items(cache))
        return _found(next((value for stored, value in entries if _is_same_key(stored, key)), _ABSENT))
