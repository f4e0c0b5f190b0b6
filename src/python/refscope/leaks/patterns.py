"""Tells from the code around a write whether it fills a cache or initialises something on first use.

Both leave state changed, but a later test gets the same whether or not an earlier one has run.
"""

from __future__ import annotations

import _ast
import os

from ..errors.source_tree import SourceTree
from ..watching import syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..stacks import StackFrame

MEMO = "memo"
ONCE = "once"
# A stack names files from here, wherever a test has gone since.
_START_FOLDER = os.getcwd()


class Patterns:
    def __init__(self) -> None:
        self._trees: dict[str, SourceTree | None] = {}
        self._known: dict[tuple[str, int], str | None] = {}

    def of(self, stack: list[StackFrame]) -> str | None:
        for frame in stack:
            # What a test does in its own body is always meant.
            if frame["function"].startswith("test"):
                return None
            place = frame["file"], frame["line"]
            if place not in self._known:
                self._known[place] = self._at(*place)
            if self._known[place] is not None:
                return self._known[place]
        return None

    def _at(self, file: str, line: int) -> str | None:
        if file not in self._trees:
            try:
                self._trees[file] = SourceTree(os.path.join(_START_FOLDER, file))
            except (SyntaxError, ValueError, RecursionError):
                self._trees[file] = None
        tree = self._trees[file]
        definition = None if tree is None else tree.function_around(line)
        if definition is None:
            return None
        function = _Function(definition, line)
        if function.is_memo():
            return MEMO
        return ONCE if function.is_once() else None


class _Function:
    """A function, and one line of it."""

    def __init__(self, definition: Any, line: int) -> None:
        self._definition = definition
        self._line = line
        self._parameters = syntax.parameters(definition)
        self._statements: list[Any] = [*syntax.statements(definition.body)]
        covering = [statement for statement in self._statements if self._covers([statement])]
        self._statement = covering[-1] if covering else definition

    def _covers(self, block: list[Any]) -> bool:
        return bool(block) and bool(block[0].lineno <= self._line <= block[-1].end_lineno)

    def _is_given(self, value: Any) -> bool:
        """Whether the value is just what the caller passed, so that storing it is registering, not computing."""
        return isinstance(value, _ast.Name) and value.id in self._parameters and value.id not in ("self", "cls")

    def is_memo(self) -> bool:
        """Whether the line stores a result under a key that was looked for, and the function returns that result."""
        statement, value = self._statement, getattr(self._statement, "value", None)
        if isinstance(value, _ast.Call) and syntax.last_name(value) == "setdefault" and len(value.args) == 2:
            is_computed = isinstance(value.args[1], (_ast.Call, _ast.Name)) and not self._is_given(value.args[1])
            return is_computed and isinstance(statement, _ast.Return)
        if not isinstance(statement, _ast.Assign) or self._is_given(value):
            return False
        entry = next((target for target in statement.targets if isinstance(target, _ast.Subscript)), None)
        if entry is None:
            return False
        results = {syntax.spell(node) for node in [*statement.targets, statement.value]}
        returned = [other.value for other in self._statements if isinstance(other, _ast.Return) and other.value]
        is_returned = any(syntax.spell(node) in results for node in syntax.walk(*returned))
        return is_returned and self._has_looked_in(syntax.spell(entry.value))

    def _has_looked_in(self, container: str) -> bool:
        for statement in self._statements:
            if statement.lineno >= self._line:
                break
            if isinstance(statement, _ast.Try) and any(_looks_in(n, container) for n in syntax.walk(*statement.body)):
                return True
            if isinstance(statement, _ast.If):
                tested = [self._unaliased(node) for node in syntax.walk(statement.test)]
                # A registry refuses a key that it has.
                if any(_looks_in(node, container) for node in tested) and not isinstance(statement.body[0], _ast.Raise):
                    return True
        return False

    def _unaliased(self, node: Any) -> Any:
        """For a local variable, what it was first assigned."""
        if isinstance(node, _ast.Name) and not self._outlives_instance(node):
            for statement in self._statements:
                if isinstance(statement, _ast.Assign) and syntax.is_name(statement.targets[0], node.id):
                    return statement.value
        return node

    def is_once(self) -> bool:
        """Whether the line runs only while some variable is unset, in a block that sets that variable."""
        value = getattr(self._statement, "value", None)
        if (
            isinstance(self._statement, _ast.Assign)
            and isinstance(value, _ast.BoolOp)
            and isinstance(value.op, _ast.Or)
        ):
            is_fallback = syntax.spell(value.values[0]) == syntax.spell(self._statement.targets[0])
            if is_fallback and not self._is_given(value.values[-1]):
                return True
        for tested, block in self._guards():
            variable = self._unaliased(tested)
            setters = [s for s in syntax.statements(block) if self._sets(s, _variable_text(variable))]
            # To switch a flag on, and do nothing else, is to change a setting.
            is_switch = len(block) == 1 and isinstance(getattr(block[0], "value", None), _ast.Constant)
            # An instance's own first use says nothing of the other objects that it changes meanwhile.
            if setters and not is_switch and (self._outlives_instance(variable) or self._statement in setters):
                return True
        return False

    def _guards(self) -> Iterator[tuple[Any, list[Any]]]:
        """The blocks around the line that run only if an expression is unset, each with that expression."""
        for holder in [self._definition, *self._statements]:
            if isinstance(holder, _ast.If):
                for block, is_true in ((holder.body, True), (holder.orelse, False)):
                    if self._covers(block):
                        yield from ((node, block) for node in _unset_when(holder.test, is_true))
            for block in syntax.blocks(holder):
                for index, statement in enumerate(block):
                    yield from self._guards_after(statement, block[index + 1 :])

    def _guards_after(self, statement: Any, rest: list[Any]) -> Iterator[tuple[Any, list[Any]]]:
        if isinstance(statement, _ast.If) and isinstance(statement.body[-1], _ast.Return) and self._covers(rest):
            yield from ((node, rest) for node in _unset_when(statement.test, False))
        if isinstance(statement, _ast.Try) and len(statement.body) == 1:
            read = getattr(statement.body[0], "value", None)
            for handler in statement.handlers:
                block = [*handler.body, *rest] if isinstance(statement.body[0], _ast.Return) else handler.body
                if read and syntax.spell(handler.type) in ("AttributeError", "NameError") and self._covers(block):
                    yield read, block

    def _sets(self, statement: Any, variable: str) -> bool:
        value = getattr(statement, "value", None)
        if isinstance(statement, _ast.Expr) and isinstance(value, _ast.Call):
            if not value.args or self._is_given(value.args[-1]):
                return False
            if syntax.last_name(value) == "setattr":
                return _variable_text(value) == variable
        elif isinstance(statement, _ast.AugAssign) or self._is_given(value):
            return False
        return variable in map(syntax.spell, [*syntax.targets(statement), *syntax.written(statement)])

    def _outlives_instance(self, node: Any) -> bool:
        """Whether the expression starts at a global, a closure's variable or a class."""
        name = syntax.root_name(node.args[0] if isinstance(node, _ast.Call) and node.args else node)
        if name is None or name in self._parameters:
            return name == "cls"
        declared = [s.names for s in self._statements if isinstance(s, (_ast.Global, _ast.Nonlocal))]
        is_assigned = any(syntax.is_name(t, name) for s in self._statements for t in syntax.targets(s))
        return not is_assigned or any(name in names for names in declared)


def _looks_in(node: Any, container: str) -> bool:
    if isinstance(node, _ast.Compare) and isinstance(node.ops[0], (_ast.In, _ast.NotIn)):
        return syntax.spell(node.comparators[0]) == container
    if isinstance(node, _ast.Attribute) and node.attr == "get":
        return syntax.spell(node.value) == container
    if isinstance(node, _ast.Call):
        return _looks_in(node.func, container)
    is_read = isinstance(node, _ast.Subscript) and isinstance(node.ctx, _ast.Load)
    return is_read and syntax.spell(node.value) == container


def _unset_when(test: Any, is_true: bool) -> list[Any]:
    """The expressions that are None, empty or missing when the test has that outcome."""
    if isinstance(test, _ast.UnaryOp) and isinstance(test.op, _ast.Not):
        return _unset_when(test.operand, not is_true)
    if isinstance(test, _ast.BoolOp):
        return [node for value in test.values for node in _unset_when(value, is_true)]
    if isinstance(test, _ast.Compare):
        is_none_test = syntax.is_none(test.comparators[0])
        same = isinstance(test.ops[0], _ast.Is) or (is_none_test and isinstance(test.ops[0], _ast.Eq))
        other = isinstance(test.ops[0], _ast.IsNot) or (is_none_test and isinstance(test.ops[0], _ast.NotEq))
        return [test.left] if (same if is_true else other) else []
    return [] if is_true else [test]


def _variable_text(node: Any) -> str:
    """`hasattr(x, "a")`, `getattr` and `setattr` all name `x.a`."""
    if isinstance(node, _ast.Call) and syntax.last_name(node) in ("hasattr", "getattr", "setattr"):
        if len(node.args) > 1 and isinstance(node.args[1], _ast.Constant):
            return f"{syntax.spell(node.args[0])}.{node.args[1].value!s}"
    return syntax.spell(node)
