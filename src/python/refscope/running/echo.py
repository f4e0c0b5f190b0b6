"""Makes a transcript's expressions print their values, as they do at Python's prompt."""

from __future__ import annotations

import _ast

from ..watching import syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def expression_statements(top: _ast.stmt) -> list[_ast.Expr]:
    """Those that the prompt would echo: all outside functions and classes. Call it before hooks are added."""
    return [statement for statement in syntax.statements([top]) if isinstance(statement, _ast.Expr)]


def add_echo(statement: _ast.Expr) -> None:
    """Turns `value` into `__import__("sys").displayhook(value)`. Hooks look at `value`, so they are added first."""
    value = statement.value
    at: Any = {field: getattr(statement, field) for field in ("lineno", "col_offset", "end_lineno", "end_col_offset")}
    module = _ast.Call(_ast.Name("__import__", _ast.Load(), **at), [_ast.Constant("sys", **at)], [], **at)
    statement.value = _ast.Call(_ast.Attribute(module, "displayhook", _ast.Load(), **at), [value], [], **at)
