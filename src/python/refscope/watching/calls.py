"""Watches a call: is its result the None of work done in place?"""

from __future__ import annotations

import _ast

from .. import raw
from . import lookup, syntax, temporaries

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any

    from .evidence import Item
    from .hooks import Hooks
    from .source_index import SourceIndex

# Where the functions in `syntax.IN_PLACE_FUNCTIONS` come from.
_THEIR_MODULES = ("builtins", "_heapq", "_bisect", "random", "numpy.random")


class Call:
    """Sees the callee, or the object it is looked up on, and then the result."""

    def __init__(
        self, hooks: Hooks, index: SourceIndex, call: _ast.Call, bound: str, *, is_unread: bool = False
    ) -> None:
        """`bound` is what the result is assigned to, if anything. `is_unread` says that nothing ever looks at that."""
        self._hooks = hooks
        self._index = index
        self._bound = bound
        self._is_unread = is_unread
        self._name = syntax.last_name(call)
        self._text = syntax.spell(call)
        self._callee = syntax.spell(call.func)
        self._owner = syntax.spell(call.func.value) if isinstance(call.func, _ast.Attribute) else ""
        self._argument = syntax.spell(call.args[0]) if call.args else ""
        given = [call.func, *call.args[:8], *(keyword.value for keyword in call.keywords[:8])]
        self._roots = [name for name in map(syntax.root_name, given) if name]
        self._says_in_place = any(
            keyword.arg == "inplace" and getattr(keyword.value, "value", None) is True for keyword in call.keywords
        )
        # What a container's method or a library function is known to change.
        self.changes = ""
        self._code: CodeType | None = None

    def hook_callee(self, call: _ast.Call) -> None:
        # A hook between `x.name` and its arguments would move the call's place in a traceback.
        if isinstance(call.func, _ast.Attribute):
            call.func.value = self._hooks.around(call.func.value, self._see_owner)
        else:
            call.func = self._hooks.around(call.func, self._see_callee)

    def _see_owner(self, owner: object, _holders: int) -> None:
        callee = lookup.callee(owner, self._name)
        self._see_callee(callee, 0)
        if type(callee) is raw.MethodDescriptor and not raw.is_class(owner):
            # Found on the class of `owner`, so the first argument is not the receiver.
            self.changes = ""
        if self._says_in_place or (self._name in syntax.PROCEDURES and temporaries.is_builtin_write(owner, self._name)):
            self.changes = self._owner
        elif self._name in syntax.IN_PLACE_FUNCTIONS and _is_numpy_random(owner):
            self.changes = self._argument

    def _see_callee(self, callee: Any, _holders: int) -> None:
        self.changes = ""
        self._code = None
        callee = raw.unwrapped(callee)
        if type(callee) is raw.MethodDescriptor and callee.__name__ in syntax.PROCEDURES:
            if temporaries.is_container_class(callee.__objclass__):
                self.changes = self._argument
        elif type(callee) is raw.BuiltinType and callee.__name__ in syntax.PROCEDURES:
            if temporaries.is_builtin_write(callee.__self__, callee.__name__):
                self.changes = f"{self._callee}.__self__"
        elif type(callee) is raw.FunctionType or type(callee) is raw.BuiltinType:
            module = raw.text(callee.__module__) or "builtins"
            if callee.__name__ in syntax.IN_PLACE_FUNCTIONS and module.startswith(_THEIR_MODULES):
                self.changes = self._argument
            elif type(callee) is raw.FunctionType:
                inner = callee.__dict__.get("__wrapped__")
                self._code = (inner if type(inner) is raw.FunctionType else callee).__code__

    def see_result(self, result: object, _holders: int) -> None:
        code = self._code
        self._code = None
        if code is not None and self._index.lacks_hooks(code):
            self._report_rebinding(code)
        if not self._bound or result is not None:
            return
        effects = None if code is None else self._index.effects_of(code)
        if self.changes or (effects and effects.returns_nothing):
            item: Item = {
                "kind": "none-result",
                "name": self._bound,
                "call": self._text,
                "callee": self._name,
                "changed": self.changes,
                "certain": bool(self.changes or (effects and effects.changes_argument)),
                "roots": self._roots,
                "is_unread": self._is_unread,
            }
            self._hooks.report(self, item)

    def _report_rebinding(self, code: CodeType) -> None:
        """A function without hooks cannot report on itself, so its caller reports what its source makes certain."""
        effects = self._index.effects_of(code)
        if effects and effects.certain_rebinding:
            item: Item = {
                "kind": "rebound",
                "function": code.co_name,
                "parameters": effects.certain_rebinding,
                "argument": None,
                "type_name": "",
                "immutable": False,
                "gives_result": effects.gives_result,
                "is_converted": False,
                "later_statements": 0,
            }
            self._hooks.report(self, item)


def _is_numpy_random(owner: object) -> bool:
    """Whether it is that module or one of its generators, whose functions are neither Python nor built-in."""
    name = raw.text(lookup.own_dict(owner).get("__name__"))
    return (name or lookup.full_name(type(owner))).startswith("numpy.random")
