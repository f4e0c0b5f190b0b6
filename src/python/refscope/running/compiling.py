"""Compiles the user's source statement by statement, and notes the definitions in it."""

from __future__ import annotations
import __future__

import _ast

from .. import origins, raw, sources
from . import echo
from .constants import ConstantPool

TYPE_CHECKING = False
if TYPE_CHECKING:
    import ast
    from collections.abc import Callable
    from types import CodeType
    from typing import Any

    from ..watching import Watcher

_FUTURE_FLAGS = __future__.annotations.compiler_flag | __future__.barry_as_FLUFL.compiler_flag


class Statement:
    """One top-level statement."""

    def __init__(self, node: ast.stmt, lines: list[str]) -> None:
        self.line = sources.first_line(node)
        self.end_line = node.end_lineno or self.line
        self.text = sources.statement_text(node, lines)
        self.is_definition = sources.defines_something(node)
        self.docstring = getattr(node.value, "value", None) if isinstance(node, _ast.Expr) else None
        # The name to which the result of a call is bound: it may turn out to be a new class.
        self.call_target = ""
        if isinstance(node, _ast.Assign) and isinstance(node.value, _ast.Call):
            self.call_target = getattr(node.targets[0], "id", "")
        self.node = node

    def drop_tree(self) -> None:
        """Frees its memory, once the statement has been compiled."""
        self.node = _ast.Pass()


class Program:
    """Parsed source. Raises `SyntaxError`.

    A statement gets the watcher's hooks only when it is compiled, since they take several times its own memory.
    """

    def __init__(
        self, text: str, filename: str, flags: int = 0, *, watcher: Watcher | None = None, echoes: bool = False
    ) -> None:
        """With `echoes`, expressions print their values, as at Python's prompt."""
        self._constants = ConstantPool()
        self._text = text
        self._echoes = echoes
        self._codes: dict[Statement, CodeType] = {}
        self.filename = filename
        self.flags = flags
        sources.remember_text(filename, text)
        tree = sources.parse(text, filename)
        lines = sources.split_lines(text)
        self.statements = [Statement(node, lines) for node in tree.body]
        try:
            self._hooked = None if watcher is None else watcher.prepare(tree, filename, lines)
        except RecursionError:
            self._hooked = None

    def add_hooks(self, statement: Statement) -> None:
        """For a statement whose parts go to `compile_node`. One that is nested too deeply for hooks gets none."""
        echoed = echo.expression_statements(statement.node) if self._echoes else []
        try:
            if self._hooked is not None:
                statement.node = self._hooked(statement.node)
        except RecursionError:
            statement.node = sources.parse(self._text, self.filename).body[self.statements.index(statement)]
            echoed = echo.expression_statements(statement.node) if self._echoes else []
        for expression in echoed:
            echo.add_echo(expression)

    def compile(self, statement: Statement) -> CodeType:
        """An expression statement gives its value to `eval`."""
        code = self._codes.get(statement)
        if code is None:
            self.add_hooks(statement)
            code = self._codes[statement] = self.compile_node(statement.node)
            if statement.is_definition:
                sources.register(statement.text, sources.nested_codes([code]), statement.line)
        return code

    def compile_node(self, node: ast.stmt) -> CodeType:
        tree: Any = _ast.Expression(node.value) if isinstance(node, _ast.Expr) else _ast.Module([node], [])
        mode = "eval" if isinstance(node, _ast.Expr) else "exec"
        code: CodeType = compile(tree, self.filename, mode, self.flags, dont_inherit=True)
        self.flags |= code.co_flags & _FUTURE_FLAGS
        return self._constants.share(code)


def is_recorded(statement: Statement, namespace: dict[str, Any], is_new: Callable[[object], bool]) -> bool:
    """Whether a later probe needs this statement, which has just run, to make classes or functions again."""
    made = namespace.get(statement.call_target)
    if raw.is_class(made) and is_new(made) and not origins.is_library_class(made):  # type: ignore[arg-type]
        sources.register_class(raw.class_name(made), statement.text)  # type: ignore[arg-type]
        return True
    return statement.is_definition
