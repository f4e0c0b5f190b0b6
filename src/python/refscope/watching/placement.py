"""Collects the edits to one top-level statement, so that all of it is read before any of it is changed."""

from __future__ import annotations

import _ast

from . import syntax


class Placement:
    def __init__(self) -> None:
        self._before: dict[_ast.stmt, list[_ast.stmt]] = {}
        self._after: dict[_ast.stmt, list[_ast.stmt]] = {}
        self._endings: list[tuple[list[_ast.stmt], _ast.stmt]] = []
        self._replacements: dict[_ast.AST, _ast.expr] = {}

    def before(self, statement: _ast.stmt, marker: _ast.stmt) -> None:
        self._before.setdefault(statement, []).append(marker)

    def after(self, statement: _ast.stmt, marker: _ast.stmt) -> None:
        self._after.setdefault(statement, []).append(marker)

    def at_end(self, block: list[_ast.stmt], marker: _ast.stmt) -> None:
        """The block may be empty, as the `else` of most loops is."""
        self._endings.append((block, marker))

    def replace(self, node: _ast.AST, hook: _ast.expr) -> None:
        """`hook` is a hook around `node`. A second one for the same node goes around the first."""
        if node in self._replacements:
            assert isinstance(hook, _ast.Call)
            hook.args[-1] = self._replacements[node]
        self._replacements[node] = hook

    def apply(self, statement: _ast.stmt) -> list[_ast.stmt]:
        """Edits the statement in place, and gives it with the markers that stand beside it."""
        syntax.replace_below(statement, self._replacements)
        top = [statement]
        if self._before or self._after:
            inner = [block for s in syntax.statements(top, nested=True) for block in syntax.blocks(s)]
            for block in [top, *inner]:
                block[:] = [each for s in block for each in (*self._before.get(s, ()), s, *self._after.get(s, ()))]
        for block, marker in self._endings:
            block.append(marker)
        return top
