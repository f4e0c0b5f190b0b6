"""Reports what a top-level statement that ran could reach, and how."""

from __future__ import annotations

import _ast

from . import hooks, syntax

# The names in a huge literal matter less than the time to find them.
_MOST_NODES = 2000


class Outline:
    """Read before the statement is instrumented."""

    def __init__(self, statement: _ast.stmt, selecting_functions: set[str]) -> None:
        names: dict[str, None] = {}
        attributes: dict[str, None] = {}
        written = []
        slices = filters = False
        for _, node in zip(range(_MOST_NODES), syntax.walk(statement)):
            if isinstance(node, _ast.Name):
                if isinstance(node.ctx, _ast.Load):
                    names[node.id] = None
            elif isinstance(node, _ast.Attribute):
                if isinstance(node.ctx, _ast.Load):
                    attributes[node.attr] = None
            elif isinstance(node, _ast.stmt):
                written += [obj.id for obj in syntax.written(node) if isinstance(obj, _ast.Name)]
                filters |= syntax.selects(node)
            elif isinstance(node, _ast.comprehension):
                filters |= bool(node.ifs)
            else:
                slices |= isinstance(node, _ast.Slice)
        self.facts = {
            "names": list(names),
            "attributes": list(attributes),
            "written": written,
            "slices": slices,
            "filters": filters or not selecting_functions.isdisjoint([*names, *attributes]),
        }

    def see(self, _value: object, _temporary: bool) -> None:
        hooks.report(self, "statement", **self.facts)
