"""Watches a call: is its result the None of work done in place?"""

from __future__ import annotations

import _ast

from . import functions, hooks, lookup, syntax, writes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Library functions that change their first argument and return None.
IN_PLACE_FUNCTIONS = frozenset("shuffle heapify heappush insort insort_left insort_right setattr delattr".split())
_THEIR_MODULES = ("builtins", "_heapq", "_bisect", "random", "numpy.random")
_UNBOUND: Any = type(list.append)


class Call:
    """Sees the callee, or the object it is looked up on, and then the result."""

    def __init__(self, call: _ast.Call, bound: str) -> None:
        self.bound = bound
        self.name = syntax.last_name(call)
        self.text, self.callee = syntax.spell(call), syntax.spell(call.func)
        owner = call.func.value if isinstance(call.func, _ast.Attribute) else None
        self.owner = syntax.spell(owner)
        self.argument = syntax.spell(call.args[0]) if call.args else ""
        given = [call.func, *call.args[:8], *(keyword.value for keyword in call.keywords[:8])]
        self.roots = [name for name in map(syntax.root_name, given) if name]
        self.in_place = any(
            keyword.arg == "inplace" and getattr(keyword.value, "value", None) is True for keyword in call.keywords
        )
        # What a container's method or a library function is known to change.
        self.changes = ""
        self.code: Any = None

    def see_owner(self, owner: object, _temporary: bool) -> None:
        self.see_callee(lookup.callee(owner, self.name), False)
        if type(lookup.callee(owner, self.name)) is _UNBOUND and not issubclass(type(owner), type):
            # Found on the class of `owner`, so the first argument is not the receiver.
            self.changes = ""
        if self.in_place or (self.name in syntax.PROCEDURES and writes.is_builtin_write(owner, self.name)):
            self.changes = self.owner
        elif self.name in IN_PLACE_FUNCTIONS and _is_numpy_random(owner):
            self.changes = self.argument

    def see_callee(self, callee: Any, _temporary: bool) -> None:
        self.changes, self.code = "", None
        callee = lookup.unwrapped(callee)
        if type(callee) is _UNBOUND and callee.__name__ in syntax.PROCEDURES:
            self.changes = self.argument if writes.is_container_class(callee.__objclass__) else ""
        elif type(callee) is lookup.BUILTIN and callee.__name__ in syntax.PROCEDURES:
            self.changes = (
                f"{self.callee}.__self__" if writes.is_builtin_write(callee.__self__, callee.__name__) else ""
            )
        elif type(callee) is lookup.FUNCTION or type(callee) is lookup.BUILTIN:
            module = callee.__module__ if type(callee.__module__) is str else "builtins"
            if callee.__name__ in IN_PLACE_FUNCTIONS and module.startswith(_THEIR_MODULES):
                self.changes = self.argument
            elif type(callee) is lookup.FUNCTION:
                inner = callee.__dict__.get("__wrapped__")
                self.code = (inner if type(inner) is lookup.FUNCTION else callee).__code__

    def see_result(self, result: object, _temporary: bool) -> None:
        code, self.code = self.code, None
        bound_to_none = bool(self.bound) and result is None
        imported = code is not None and functions.is_imported_user_code(code)
        effects = functions.effects_of(code) if code and (bound_to_none or imported) else None
        if imported and effects and effects.certain_rebinding:
            hooks.report(self, "rebound", function=code.co_name, parameters=effects.certain_rebinding)
        if bound_to_none and (self.changes or (effects and effects.returns_nothing)):
            hooks.report(
                self,
                "none-result",
                name=self.bound,
                call=self.text,
                callee=self.name,
                changed=self.changes,
                certain=bool(self.changes or (effects and effects.changes_argument)),
                roots=self.roots,
            )


def _is_numpy_random(owner: object) -> bool:
    """Whether it is that module or one of its generators, whose functions are neither Python nor built-in."""
    name = lookup.own_dict(owner).get("__name__")
    return (name if type(name) is str else lookup.full_name(type(owner))).startswith("numpy.random")
