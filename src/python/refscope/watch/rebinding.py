"""Watches a parameter being given a value that is never used."""

from __future__ import annotations

import _ast

from . import hooks, lookup

_IN_PLACE = {
    "Mult": "mul",
    "MatMult": "matmul",
    "Div": "truediv",
    "BitOr": "or",
    "BitAnd": "and",
    "BitXor": "xor",
}


class Rebinding:
    """Sees the first of `names` before and after one statement."""

    def __init__(self, statement: _ast.stmt, names: list[str], function: str) -> None:
        self.names, self.function = names, function
        self.in_place = ""
        if isinstance(statement, _ast.AugAssign):
            operator = type(statement.op).__name__
            self.in_place = f"__i{_IN_PLACE.get(operator, operator.lower())}__"
        self.from_call = isinstance(getattr(statement, "value", None), _ast.Call)
        self.old: tuple[int, int | None, str, bool] | None = None

    def before(self, value: object, _temporary: bool) -> None:
        self.old = None
        if not (self.in_place and lookup.has(value, self.in_place)):
            kind = lookup.class_name(type(value))
            self.old = (id(value), hooks.graph_id(value), kind, lookup.is_immutable(value))

    def after(self, value: object, _temporary: bool) -> None:
        if self.old is None:
            return
        address, argument, kind, immutable = self.old
        # `x = fill(x)` that hands back the same object has rebound nothing.
        if not (self.from_call and address == id(value)):
            hooks.report(
                self,
                "rebound",
                function=self.function,
                parameters=self.names,
                argument=argument,
                type=kind,
                immutable=immutable,
            )
