"""Watches a store or an in-place method: does it hit a temporary, or go round a setter?"""

from __future__ import annotations

import _ast
from gc import get_referents

from .. import raw
from . import lookup, syntax, temporaries
from .effects import PartWrite

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from . import evidence
    from .hooks import Callback, Hooks
    from .source_index import SourceIndex

# How many of the expressions that lead to a receiver are watched, itself included.
_MOST_LINKS = 4
# Counting the references to these says nothing: a variable may lend its own.
NEVER_TEMPORARY = (_ast.Name, _ast.IfExp, _ast.NamedExpr, _ast.Constant, _ast.Starred)
_PLAIN_CONTAINERS = ("builtins.list", "builtins.dict", "builtins.tuple")


class Link:
    """One of the expressions that lead to a receiver: `a`, `a.b` and `a.b[0]` for the write `a.b[0].c = 1`."""

    def __init__(self, node: _ast.expr) -> None:
        self.text = syntax.spell(node)
        self.made_by = _made_by(node)
        self.attribute = node.attr if isinstance(node, _ast.Attribute) else ""
        self.takes_out = isinstance(node, _ast.Call) and syntax.last_name(node) in syntax.REMOVERS
        # What was seen when it was last evaluated: the class whose descriptor gave it, and its type.
        self.descriptor_of = ""
        self.type_name = ""


class Write:
    """One place in the source that changes an object, the receiver.

    Hooks see each link on the way to the receiver, then the receiver, then that the statement ended without an
    exception.
    """

    def __init__(self, hooks: Hooks, index: SourceIndex, whole: _ast.expr, function: str) -> None:
        self._hooks = hooks
        self._index = index
        self._function = function
        self._text = syntax.spell(whole)
        self._change = PartWrite([])
        self._has_text_key = False
        # For a function that is given the receiver: whether it is one that works in place.
        self._works_in_place: Callable[[], bool] = lambda: True
        self._links: list[Link] = []
        # The temporary of which the next link is a stored part, as `Box().items` is of `Box()`.
        self._enclosing_temporary: Link | None = None
        # 1 if that temporary still holds the next link, since the probe lets go of it only at the next line.
        self._holders_in_temporary = 0
        # The addresses of what the receiver's owner stores, if the receiver comes from a property with a setter.
        self._guarded: set[int] = set()
        self._setter_only_stores = False
        self._pending: evidence.LostWrite | evidence.Bypass | None = None

    def hook_store(self, store: _ast.Attribute | _ast.Subscript, statement: _ast.stmt) -> None:
        self._change.is_augmented = isinstance(statement, _ast.AugAssign)
        if isinstance(store, _ast.Attribute):
            self._change.attribute = store.attr
        else:
            self._change.method = "__delitem__" if isinstance(statement, _ast.Delete) else "__setitem__"
            self._has_text_key = isinstance(store.slice, _ast.Constant) and type(store.slice.value) is str
        store.value = self._hooked(store.value)

    def hook_method(self, method: _ast.Attribute) -> None:
        self._change.method = method.attr
        method.value = self._hooked(method.value)

    def hook_function(self, call: _ast.Call, works_in_place: Callable[[], bool]) -> None:
        self._works_in_place = works_in_place
        if syntax.last_name(call) not in ("setattr", "delattr"):
            self._change.method = "__setitem__"
        elif len(call.args) > 1 and isinstance(call.args[1], _ast.Constant):
            self._change.attribute = str(call.args[1].value)
        call.args[0] = self._hooked(call.args[0])

    def see_end(self, _value: object, _holders: int) -> None:
        pending = self._pending
        self._pending = None
        if pending is not None:
            self._hooks.report(self, pending)

    def _hooked(self, receiver: _ast.expr) -> _ast.expr:
        nodes = [receiver]
        while len(nodes) < _MOST_LINKS and isinstance(nodes[0], (_ast.Attribute, _ast.Subscript)):
            nodes.insert(0, nodes[0].value)
        self._links = [Link(node) for node in nodes]
        for position, (node, outer) in enumerate(zip(nodes, nodes[1:])):
            assert isinstance(outer, (_ast.Attribute, _ast.Subscript))
            counts = not isinstance(node, NEVER_TEMPORARY)
            outer.value = self._hooks.around(node, self._link_callback(position), counts=counts)
        return self._hooks.around(receiver, self._see_receiver, counts=True)

    def _link_callback(self, position: int) -> Callback:
        return lambda obj, holders: self._see_link(position, obj, holders)

    def _see_link(self, position: int, obj: object, holders: int) -> None:
        link, following = self._links[position : position + 2]
        link.type_name = raw.class_name(type(obj))
        if position == 0:
            self._forget_enclosing()
        if holders == self._holders_in_temporary and _is_stored_in(obj, following):
            self._enclosing_temporary = self._enclosing_temporary or link
            self._holders_in_temporary = max(holders, self._hooks.probe_references(obj))
        else:
            self._forget_enclosing()
        following.descriptor_of = ""
        self._guarded = set()
        entry = lookup.on_class(type(obj), following.attribute)
        is_property = issubclass(type(entry), property)
        if not is_property and type(lookup.on_class(type(entry), "__get__")) is not raw.FunctionType:
            return
        following.descriptor_of = raw.class_name(lookup.definer(type(obj), following.attribute))
        setter = lookup.stored(entry, "fset") if is_property else lookup.on_class(type(entry), "__set__")
        if following is self._links[-1] and type(setter) is raw.FunctionType:
            self._see_setter(obj, setter)

    def _forget_enclosing(self) -> None:
        self._enclosing_temporary = None
        self._holders_in_temporary = 0

    def _see_setter(self, owner: object, setter: Any) -> None:
        """A class may set up its own state, and change it where the setter has nothing to refuse."""
        link = self._links[-1]
        if self._function.rpartition(".")[2] in (link.attribute, "__init__", "__post_init__"):
            return
        effects = self._index.effects_of(setter.__code__)
        if link.text == f"self.{link.attribute}" and (effects is None or not effects.raises):
            return
        self._setter_only_stores = effects is not None and self._index.only_stores(effects)
        if lookup.is_own_function(setter):
            self._guarded = set(map(id, [*lookup.own_dict(owner).values(), *get_referents(owner)]))

    def _see_receiver(self, receiver: object, holders: int) -> None:
        self._pending = None
        if not self._works_in_place():
            return
        link = self._links[-1]
        link.type_name = raw.class_name(type(receiver))
        if holders == self._holders_in_temporary and self._is_lost(receiver):
            link = self._enclosing_temporary or link
            made_by = "property" if link.descriptor_of else link.made_by
            self._pending = {
                "kind": "lost-write",
                "at": self._at(link),
                "made_by": made_by,
                "type_name": link.type_name,
            }
        elif id(receiver) in self._guarded and self._changes_stored_state(receiver):
            self._pending = {
                "kind": "bypass",
                "at": self._at(link),
                "object": self._hooks.graph_id(receiver),
                "only_stores": self._setter_only_stores,
            }

    def _changes_stored_state(self, receiver: object) -> bool:
        return bool(self._change.attribute) or temporaries.is_builtin_write(receiver, self._change.method)

    def _at(self, link: Link) -> evidence.Write:
        return {
            "write": self._text,
            "receiver": link.text,
            "function": self._function,
            "owner": link.descriptor_of,
            "property": link.attribute,
        }

    def _is_lost(self, receiver: object) -> bool:
        # `stack.pop().close()` tidies up what is being thrown away.
        if self._links[-1].takes_out and not self._changes_stored_state(receiver):
            return False
        if not lookup.lineage(receiver)[0].startswith("pandas."):
            return temporaries.Confinement(self._index, self._hooks.probe_references).is_lost(receiver, self._change)
        if self._change.method != "__setitem__" or self._change.is_augmented:
            return False
        is_call_result = self._links[-1].made_by == "call"
        return temporaries.is_lost_in_pandas(receiver, sets_column=self._has_text_key, is_call_result=is_call_result)


def _made_by(node: _ast.expr) -> str:
    if isinstance(node, _ast.Subscript):
        return "slice" if isinstance(node.slice, _ast.Slice) else "item"
    if isinstance(node, _ast.Call):
        return "call"
    return "item" if isinstance(node, _ast.Attribute) else "literal"


def _is_stored_in(obj: object, link: Link) -> bool:
    """Whether evaluating the link on `obj` gives something that `obj` holds, and makes nothing."""
    if link.attribute:
        return lookup.reads_plainly(obj, link.attribute)
    definer = lookup.definer(type(obj), "__getitem__")
    is_plain = definer is not None and lookup.full_name(definer) in _PLAIN_CONTAINERS
    return is_plain and link.made_by == "item" and not lookup.has(obj, "__missing__")
