"""The syntax of the user's files, as far as an explanation needs it."""

from __future__ import annotations

import _ast
import _warnings
import sys

from .. import sources
from ..watching import syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import CodeType
    from typing import Any

_LONGEST_TEXT = 60
_COMPREHENSION_NAMES = {
    _ast.ListComp: "<listcomp>",
    _ast.SetComp: "<setcomp>",
    _ast.DictComp: "<dictcomp>",
    _ast.GeneratorExp: "<genexpr>",
}


class Context:
    """Where in its file a node stands."""

    def __init__(self, outer: Context | None = None) -> None:
        # The `co_name` of the code that runs it.
        self.code_name: str = outer.code_name if outer else "<module>"
        # The innermost class and `def` around it.
        self.class_name: str = outer.class_name if outer else ""
        self.function: Any = outer.function if outer else None
        # The `for` clauses around it whose variables do not outlive an exception, as from Python 3.12 on.
        self.inlined_loops: list[_ast.comprehension] = outer.inlined_loops if outer else []

    def inside(self, node: Any) -> Context:
        """The context of the body of a function, class, lambda or comprehension."""
        inner = Context(self)
        if isinstance(node, (_ast.ListComp, _ast.SetComp, _ast.DictComp)) and sys.version_info >= (3, 12):
            inner.inlined_loops = [*self.inlined_loops, *node.generators]
            return inner
        inner.inlined_loops = []
        inner.code_name = _COMPREHENSION_NAMES.get(type(node)) or getattr(node, "name", "<lambda>")
        if isinstance(node, _ast.ClassDef):
            inner.class_name = node.name
        elif isinstance(node, syntax.FUNCTIONS):
            inner.function = node
        return inner

    def mangled(self, name: str) -> str:
        return mangled(self.class_name, name)


def mangled(class_name: str, name: str) -> str:
    """The name that `name` stands for inside that class."""
    is_private = name.startswith("__") and not name.endswith("__") and class_name.strip("_")
    return f"_{class_name.lstrip('_')}{name}" if is_private else name


class SourceTree:
    def __init__(self, filename: str) -> None:
        self._lines = sources.lines_of(filename)
        # The file's warnings were shown when it was compiled.
        filters: Any = getattr(sys.modules.get("warnings", _warnings), "filters", [])
        filters.insert(0, ("ignore", None, Warning, None, 0))
        try:
            self._root = sources.parse("\n".join(self._lines), filename)
        finally:
            del filters[0]

    def nodes_at(self, line: int) -> Iterator[tuple[Any, Context]]:
        """Every node of the statements that cover the line."""
        pending: list[tuple[Any, Context]] = [(self._root, Context())]
        while pending:
            node, context = pending.pop()
            if not isinstance(node, _ast.stmt) or sources.first_line(node) <= line <= (node.end_lineno or line):
                yield node, context
                pending += _children(node, context)

    def definition_of(self, code: CodeType) -> Any:
        """The `def` from which the code was compiled, or None."""
        for node, _ in self.nodes_at(code.co_firstlineno):
            if isinstance(node, syntax.FUNCTIONS) and node.name == code.co_name:
                return node
        return None

    def function_around(self, line: int) -> Any:
        """The innermost `def` that covers the line, or None."""
        functions = [node for node, _ in self.nodes_at(line) if isinstance(node, syntax.FUNCTIONS)]
        return max(functions, key=sources.first_line, default=None)

    def text(self, node: Any) -> str:
        """An expression as the user wrote it, or shortened if it is long."""
        line = self._lines[node.lineno - 1].encode("utf-8", "replace")
        text = line[node.col_offset : node.end_col_offset].decode("utf-8", "replace")
        return text if node.lineno == node.end_lineno and len(text) <= _LONGEST_TEXT else syntax.spell(node)


def _children(node: Any, context: Context) -> list[tuple[Any, Context]]:
    if isinstance(node, syntax.COMPREHENSIONS):
        # The first iterable is evaluated outside the comprehension.
        first, inner = node.generators[0], context.inside(node)
        nested = [first.target, *first.ifs, *(child for child in syntax.children(node) if child is not first)]
        return [(first.iter, context), *((child, inner) for child in nested)]
    if isinstance(node, (*syntax.FUNCTIONS, _ast.ClassDef, _ast.Lambda)):
        body, inner = node.body if isinstance(node.body, list) else [node.body], context.inside(node)
        return [(child, inner if child in body else context) for child in syntax.children(node)]
    return [(child, context) for child in syntax.children(node)]
