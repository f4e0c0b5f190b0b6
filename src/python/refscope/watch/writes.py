"""Watches a store or an in-place method: does it hit a temporary, or go round a setter?"""

from __future__ import annotations

import _ast
from _weakref import getweakrefcount
from gc import get_referents
from sys import getrefcount, modules

from . import functions, hooks, lookup, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_CONTAINERS = (
    *("builtins.list", "builtins.dict", "builtins.set", "builtins.bytearray", "array.array"),
    *("collections.deque", "collections.OrderedDict", "collections.Counter", "numpy.ndarray"),
)
_LONGEST_SCAN = 1000


def is_builtin_write(obj: object, method: str) -> bool:
    """Whether that method of `obj` is a built-in container's own, and changes the container."""
    if method not in syntax.MUTATORS or method in lookup.own_dict(obj):
        return False
    definer = lookup.definer(type(obj), method)
    return definer is not None and is_container_class(definer)


def is_container_class(cls: type) -> bool:
    return lookup.full_name(cls) in _CONTAINERS


class Write:
    """One place in the source that changes an object, the receiver.

    Hooks see the owner if the receiver is `owner.name`, then the receiver, then that the
    statement ended without an exception.
    """

    def __init__(self, whole: _ast.expr, receiver: _ast.expr, function: str) -> None:
        self.function = function
        self.text, self.receiver = syntax.spell(whole), syntax.spell(receiver)
        # The attribute that is stored, or the method that is called.
        self.attribute = self.method = ""
        self.augmented = self.has_text_key = False
        # For a function that is given the receiver: whether it is one that works in place.
        self.works_in_place: Callable[[], bool] = lambda: True
        self.source = _source_of(receiver)
        self.through = receiver.attr if isinstance(receiver, _ast.Attribute) else ""
        # The class whose descriptor gives the receiver, and where the owner's own values are.
        self.descriptor_of = ""
        self.guarded: set[int] = set()
        self.pending: tuple[str, dict[str, object]] | None = None

    @classmethod
    def by_store(cls, store: _ast.Attribute | _ast.Subscript, statement: _ast.stmt, function: str) -> Write:
        write = cls(store, store.value, function)
        write.augmented = isinstance(statement, _ast.AugAssign)
        if isinstance(store, _ast.Attribute):
            write.attribute = store.attr
        else:
            write.method = "__delitem__" if isinstance(statement, _ast.Delete) else "__setitem__"
            write.has_text_key = isinstance(store.slice, _ast.Constant) and type(store.slice.value) is str
        return write

    @classmethod
    def by_method(cls, call: _ast.Call, method: _ast.Attribute, function: str) -> Write:
        write = cls(call, method.value, function)
        write.method = method.attr
        return write

    @classmethod
    def by_function(cls, call: _ast.Call, works_in_place: Callable[[], bool], function: str) -> Write:
        write = cls(call, call.args[0], function)
        write.works_in_place = works_in_place
        if syntax.last_name(call) not in ("setattr", "delattr"):
            write.method = "__setitem__"
        elif len(call.args) > 1 and isinstance(call.args[1], _ast.Constant):
            write.attribute = str(call.args[1].value)
        return write

    def see_owner(self, owner: object, _temporary: bool) -> None:
        self.descriptor_of, self.guarded = "", set()
        entry = lookup.on_class(type(owner), self.through)
        is_property = issubclass(type(entry), property)
        if not is_property and type(lookup.on_class(type(entry), "__get__")) is not lookup.FUNCTION:
            return
        self.descriptor_of = lookup.class_name(lookup.definer(type(owner), self.through))
        setter = lookup.stored(entry, "fset") if is_property else lookup.on_class(type(entry), "__set__")
        if type(setter) is lookup.FUNCTION and not self._is_trusted(setter):
            self.guarded = set(map(id, [*lookup.own_dict(owner).values(), *get_referents(owner)]))

    def see_receiver(self, receiver: object, temporary: bool) -> None:
        self.pending = None
        if not self.works_in_place():
            return
        if temporary and self._is_lost(receiver):
            source = "property" if self.descriptor_of else self.source
            self.pending = ("lost-write", {"source": source, "type": lookup.class_name(type(receiver))})
        elif id(receiver) in self.guarded and (self.attribute or is_builtin_write(receiver, self.method)):
            self.pending = ("bypass", {"object": hooks.graph_id(receiver)})

    def see_end(self, _value: object, _temporary: bool) -> None:
        pending, self.pending = self.pending, None
        if pending is not None:
            kind, facts = pending
            facts.update(write=self.text, receiver=self.receiver, function=self.function)
            hooks.report(self, kind, owner=self.descriptor_of, property=self.through, **facts)

    def _is_trusted(self, setter: Any) -> bool:
        """A class may set up its own state, and change it where the setter has nothing to refuse."""
        if self.function.rpartition(".")[2] in (self.through, "__init__", "__post_init__"):
            return True
        if self.receiver != f"self.{self.through}":
            return False
        effects = functions.effects_of(setter.__code__)
        return effects is None or not effects.raises

    def _is_lost(self, receiver: Any) -> bool:
        """Whether the write changes nothing but `receiver`, which is about to be dropped."""
        if lookup.lineage(receiver)[0].startswith("pandas."):
            return self._is_lost_in_pandas(lookup.class_name(type(receiver)))
        if lookup.has(receiver, "__del__") or getweakrefcount(receiver):
            return False
        if lookup.shares_its_dict(receiver):
            return False
        if self.attribute:
            entry = lookup.on_class(type(receiver), self.attribute)
            if type(entry) is property and not self.augmented:
                return _keeps_to_itself(receiver, entry.fset)
            in_place = self.augmented and not _is_private(receiver, self.attribute)
            return lookup.stores_plainly(receiver, self.attribute) and not in_place
        if is_builtin_write(receiver, self.method):
            if "numpy.ndarray" in lookup.lineage(receiver):
                return _owns_its_memory(receiver)
            return not self.augmented or _holds_only_values(receiver)
        return not self.augmented and _keeps_to_itself(receiver, lookup.callee(receiver, self.method))

    def _is_lost_in_pandas(self, kind: str) -> bool:
        """Setting a column replaces it in that frame alone. From version 3 on, no selection writes through."""
        if self.method != "__setitem__" or self.augmented:
            return False
        if kind == "DataFrame" and self.has_text_key:
            return True
        major = int(vars(modules["pandas"])["__version__"].partition(".")[0])
        return major >= 3 and kind in ("DataFrame", "Series") and self.source != "call"


def _source_of(receiver: _ast.expr) -> str:
    if isinstance(receiver, _ast.Subscript):
        return "slice" if isinstance(receiver.slice, _ast.Slice) else "item"
    if isinstance(receiver, _ast.Call):
        return "call"
    return "item" if isinstance(receiver, _ast.Attribute) else "literal"


def _keeps_to_itself(obj: object, method: Any) -> bool:
    """Whether the method changes `obj` and what only `obj` holds, and does nothing else."""
    effects = functions.effects_of(method.__code__) if type(method) is lookup.FUNCTION else None
    if effects is None or effects.own_writes is None:
        return False
    assigned, mutated = effects.own_writes
    plain = all(lookup.stores_plainly(obj, name) for name in assigned)
    return plain and all(_is_private(obj, name) for name in mutated)


def _is_private(obj: object, name: str) -> bool:
    """Whether changing the attribute's value in place is seen nowhere but through `obj`."""
    if lookup.is_immutable(lookup.stored(obj, name)):
        return True
    is_container = lookup.lineage(lookup.stored(obj, name))[0] in _CONTAINERS[:-1]
    return is_container and lookup.holds_alone(obj, name)


def _holds_only_values(container: Any) -> bool:
    """`copy[k] += v` works on the item in place when it can, and that does get through."""
    if type(container) is not list and type(container) is not dict:
        return False
    items = container.values() if type(container) is dict else container
    return len(container) <= _LONGEST_SCAN and all(map(lookup.is_immutable, items))


def _owns_its_memory(array: Any) -> bool:
    """Whether no other object sees the array's memory. Fancy indexing may leave a private base."""
    if lookup.lineage(array)[0] != "numpy.ndarray" or array.dtype.hasobject:
        return False
    if array.base is None:
        return bool(array.flags.owndata)
    private = getrefcount(array.base) == 2 and type(array.base) is type(array)
    return private and bool(array.base.flags.owndata)
