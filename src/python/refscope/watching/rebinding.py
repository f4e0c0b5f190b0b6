"""Watches a parameter being given a value that is never used."""

from __future__ import annotations

import _ast

from .. import raw
from ..shapes.choose import is_immutable
from . import lookup, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .evidence import Rebound
    from .hooks import Hooks


class Rebinding:
    """Sees the first of `names` before and after one statement."""

    def __init__(
        self,
        hooks: Hooks,
        statement: _ast.stmt,
        names: list[str],
        function: str,
        *,
        gives_result: bool,
        later_statements: int,
    ) -> None:
        self._gives_result = gives_result
        self._later_statements = later_statements
        self._hooks = hooks
        self._names = names
        self._function = function
        self._line = statement.lineno
        self._in_place = syntax.in_place_method(statement)
        self._is_from_call = isinstance(getattr(statement, "value", None), _ast.Call)
        self._old_address = 0
        self._pending: Rebound | None = None

    def before(self, value: object, _holders: int) -> None:
        self._pending = None
        if not lookup.has(value, self._in_place):
            self._old_address = id(value)
            self._pending = {
                "kind": "rebound",
                "function": self._function,
                "parameters": self._names,
                "argument": self._hooks.graph_id(value),
                "type_name": raw.class_name(type(value)),
                "immutable": is_immutable(value),
                "gives_result": self._gives_result,
                "is_converted": False,
                "later_statements": self._later_statements,
            }

    def after(self, value: object, _holders: int) -> None:
        # `x = fill(x)` that hands back the same object has rebound nothing.
        is_same = self._is_from_call and self._old_address == id(value)
        if self._pending is not None and not is_same:
            has_other_type = raw.class_name(type(value)) != self._pending["type_name"]
            self._pending["is_converted"] = self._is_from_call and has_other_type
            self._hooks.report(self, self._pending, self._line)
