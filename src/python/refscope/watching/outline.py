"""Describes what a statement or a line can reach, and how. The rules of findings read the graph in that light."""

from __future__ import annotations

import _ast

from .. import scope, sources
from . import syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..stacks import StackFrame
    from .evidence import Access, EnclosingFunction, Item, Line, Outline
    from .source_index import SourceFile, SourceIndex
    from .survey import Survey
    from .syntax import Function

# The names in a huge literal matter less than the time to find them.
_MOST_NODES = 2000
_MOST_ACCESSES = 32
# How many frames of a moment's stack get an outline.
_MOST_FRAMES = 6
_COLLECTING_METHODS = ("append", "appendleft", "add", "insert", "setdefault")


def outline_of(statements: list[_ast.stmt], nodes: Iterable[_ast.AST], selecting_functions: set[str]) -> Outline:
    """`nodes` are the parts of `statements` that count, without hooks: whole statements, or only their headers."""
    reader = _Reader()
    for _, node in zip(range(_MOST_NODES), syntax.walk(*nodes)):
        reader.read(node)
    return {
        "names": list(reader.names),
        "attributes": list(reader.attributes),
        "assigned_attributes": list(reader.assigned_attributes),
        "read": _accesses(node for node in reader.read_nodes if node not in reader.prefixes),
        "written": _accesses(reader.written),
        "augmented": _accesses(reader.augmented),
        "collected_fields": list(dict.fromkeys(_fields(reader.collected))),
        "loop_variables": _loop_variables(statements),
        "slices": reader.slices,
        "filters": reader.filters or not selecting_functions.isdisjoint([*reader.names, *reader.attributes]),
        "multiplies": reader.multiplies,
        "spreads": reader.spreads,
        "is_compound": any(map(syntax.blocks, statements)),
    }


class _Reader:
    def __init__(self) -> None:
        self.names: dict[str, None] = {}
        self.attributes: dict[str, None] = {}
        self.assigned_attributes: dict[str, None] = {}
        self.read_nodes: list[_ast.expr] = []
        # Expressions that are read only to get at a part, as the `a` of `a[0]` is.
        self.prefixes: set[_ast.expr] = set()
        self.written: list[_ast.expr] = []
        self.augmented: list[_ast.expr] = []
        # Expressions whose values are put into a container.
        self.collected: list[_ast.expr] = []
        self.slices = False
        self.filters = False
        self.multiplies = False
        self.spreads = False

    def read(self, node: _ast.AST) -> None:
        if isinstance(node, _ast.Name):
            if isinstance(node.ctx, _ast.Load):
                self.names[node.id] = None
                self.read_nodes.append(node)
        elif isinstance(node, (_ast.Attribute, _ast.Subscript)):
            self._read_part(node)
        elif isinstance(node, _ast.Call):
            self._read_call(node)
        elif isinstance(node, _ast.stmt):
            self._read_statement(node)
        elif isinstance(node, _ast.comprehension):
            self.filters |= bool(node.ifs)
            self.spreads = True
        elif isinstance(node, (_ast.List, _ast.Tuple, _ast.Set)):
            self.collected += node.elts
        elif isinstance(node, _ast.Dict):
            self.collected += node.values
            self.spreads |= None in node.keys
        elif isinstance(node, syntax.COMPREHENSIONS):
            self.collected.append(node.value if isinstance(node, _ast.DictComp) else node.elt)
        else:
            self.slices |= isinstance(node, _ast.Slice)
            self.multiplies |= isinstance(node, _ast.Mult)
            self.spreads |= isinstance(node, (_ast.Starred, _ast.Add, _ast.BitOr))

    def _read_part(self, node: _ast.Attribute | _ast.Subscript) -> None:
        is_load = isinstance(node.ctx, _ast.Load)
        if isinstance(node, _ast.Attribute):
            (self.attributes if is_load else self.assigned_attributes)[node.attr] = None
        if not is_load:
            self.written.append(node.value)
        elif isinstance(node, _ast.Attribute) or not isinstance(node.slice, _ast.Slice):
            self.read_nodes.append(node)
            if node not in self.prefixes or not _is_method_name(node):
                self.prefixes.add(node.value)

    def _read_call(self, call: _ast.Call) -> None:
        name = syntax.last_name(call)
        if isinstance(call.func, _ast.Attribute):
            self.prefixes.add(call.func)
            if name in syntax.MUTATORS:
                self.written.append(call.func.value)
            if name in _COLLECTING_METHODS:
                self.collected += call.args[-1:]
        if name == "dict":
            self.collected += [keyword.value for keyword in call.keywords if keyword.arg]
        if name in syntax.IN_PLACE_FUNCTIONS:
            self.written += call.args[:1]

    def _read_statement(self, statement: _ast.stmt) -> None:
        self.filters |= syntax.selects(statement)
        if isinstance(statement, _ast.AugAssign):
            self.augmented.append(statement.target)
        elif isinstance(statement, _ast.Assign) and isinstance(statement.targets[0], _ast.Subscript):
            self.collected.append(statement.value)


def _is_method_name(node: _ast.expr) -> bool:
    """Whether it is one of the methods that read a whole container, as in `a.items()`."""
    return isinstance(node, _ast.Attribute) and node.attr in ("copy", "items", "values", "keys")


def _accesses(nodes: Iterable[_ast.expr]) -> list[Access]:
    found: list[Access] = []
    for node in nodes:
        access = _access(node)
        if (access["root"] or access["callee"] or access["steps"]) and access not in found:
            found.append(access)
        if len(found) == _MOST_ACCESSES:
            break
    return found


def _access(node: _ast.expr) -> Access:
    root, steps = syntax.chain(node)
    while isinstance(root, _ast.Call) and isinstance(root.func, _ast.Attribute):
        if root.func.attr not in ("get", "setdefault"):
            break
        root, earlier = syntax.chain(root.func.value)
        steps = [*earlier, None, *steps]
    callee = syntax.last_name(root) if isinstance(root, _ast.Call) else ""
    return {"root": root.id if isinstance(root, _ast.Name) else "", "callee": callee, "steps": steps}


def _fields(values: list[_ast.expr]) -> Iterable[str]:
    """The attributes and keys that the values are read from. A key that is no literal string is empty."""
    for value in values:
        if isinstance(value, _ast.Attribute) and isinstance(value.ctx, _ast.Load):
            yield value.attr
        elif isinstance(value, _ast.Subscript) and isinstance(value.ctx, _ast.Load):
            key = getattr(value.slice, "value", None)
            yield key if isinstance(value.slice, _ast.Constant) and type(key) is str else ""


def _loop_variables(body: list[_ast.stmt]) -> list[str]:
    targets = [s.target for s in syntax.statements(body) if isinstance(s, (_ast.For, _ast.AsyncFor))]
    return list(dict.fromkeys(node.id for node in syntax.walk(*targets) if isinstance(node, _ast.Name)))


class _Body:
    """The body of a function, or of a module."""

    def __init__(self, function: Function | None, statements: list[_ast.stmt]) -> None:
        self._function = function
        self._statements = statements
        self._described: tuple[EnclosingFunction | None, list[str]] | None = None

    def described(self) -> tuple[EnclosingFunction | None, list[str]]:
        """The function, and the variables of the `for` loops."""
        if self._described is None:
            function = None if self._function is None else _enclosing(self._function)
            self._described = (function, _loop_variables(self._statements))
        return self._described


def _captured(parameters: _ast.arguments) -> list[str]:
    positional = [*parameters.posonlyargs, *parameters.args]
    defaults = [*zip(positional[::-1], parameters.defaults[::-1]), *zip(parameters.kwonlyargs, parameters.kw_defaults)]
    return [parameter.arg for parameter, default in defaults if default and syntax.is_name(default, parameter.arg)]


def _enclosing(function: Function) -> EnclosingFunction:
    body = list(syntax.statements(function.body))
    assignments = [s for s in body if not isinstance(s, _ast.AugAssign)]
    rebound = {t.id for s in assignments for t in syntax.targets(s) if isinstance(t, _ast.Name)}
    rebound.update(_loop_variables(function.body))
    values = [s.value for s in body if isinstance(s, _ast.Return) and s.value and not syntax.is_none(s.value)]
    gathered = [parameter.arg for parameter in (function.args.vararg, function.args.kwarg) if parameter]
    return {
        "parameters": [name for name in syntax.parameters(function) if name not in rebound and name not in gathered],
        "captured": _captured(function.args),
        "returns_value": any(syntax.last_name(value) not in syntax.PROCEDURES for value in values),
        "returned_names": [value.id for value in values if isinstance(value, _ast.Name)],
    }


class _Lines:
    """The statements of one file by their lines. A compound statement has only the lines of its header."""

    def __init__(self, body: list[_ast.stmt]) -> None:
        self.statements: dict[int, list[tuple[_ast.stmt, _Body]]] = {}
        # A comprehension may run as a function of its own, on the same line.
        self.sent: set[tuple[int, str]] = set()
        todo = [(statement, module) for module in [_Body(None, body)] for statement in body]
        for statement, around in todo:
            inner = [nested for block in syntax.blocks(statement) for nested in block]
            first = sources.first_line(statement) if isinstance(statement, syntax.FUNCTIONS) else statement.lineno
            last = max(inner[0].lineno - 1, statement.lineno) if inner else statement.end_lineno or first
            for line in range(first, last + 1):
                self.statements.setdefault(line, []).append((statement, around))
            inside = _Body(statement, statement.body) if isinstance(statement, syntax.FUNCTIONS) else around
            todo += [(nested, inside) for nested in inner]


class LineOutlines:
    """Gives the outline of each of the user's lines once, when a moment first has it in its stack."""

    def __init__(self, index: SourceIndex, survey: Survey) -> None:
        self._index = index
        self._survey = survey
        self._files: dict[SourceFile, _Lines] = {}

    def first_seen(self, stack: list[StackFrame]) -> list[Item]:
        found: list[Item] = []
        for frame in stack[:_MOST_FRAMES]:
            if frame["scope"] != scope.OWN:
                continue
            file = self._index.file_shown_as(frame["file"])
            if file not in self._files:
                self._files[file] = _Lines(file.body())
            lines = self._files[file]
            place = (frame["line"], frame["function"])
            if place not in lines.sent and frame["line"] in lines.statements:
                lines.sent.add(place)
                found.append(self._line(file, frame, lines.statements[frame["line"]]))
        return found

    def _line(self, file: SourceFile, frame: StackFrame, on_line: list[tuple[_ast.stmt, _Body]]) -> Line:
        nodes: list[_ast.AST] = []
        for statement, _ in on_line:
            nodes += syntax.header(statement) if syntax.blocks(statement) else [statement]
        outline = outline_of([], nodes, self._survey.selecting_functions)
        function, outline["loop_variables"] = on_line[-1][1].described()
        return {"kind": "line", "outline": outline, "module": file.module, "function": function, "stack": [frame]}
