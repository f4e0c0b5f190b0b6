"""What a function's source says about its effects, found again from the function object."""

from __future__ import annotations

import _ast
import sys

from . import liveness, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType

    from .syntax import Function

_HARMLESS_CALLS = frozenset(
    "abs bool dict float int isinstance len list max min round set sorted str sum tuple".split()
)
# Generators and coroutines: calling one does not run its body.
_DEFERRED = 0x20 | 0x80 | 0x200
_LARGEST_SOURCE = 1 << 20

_trees: dict[str, list[_ast.AST]] = {}
_effects: dict[tuple[str, int, str], Effects] = {}
_instrumented: set[str] = set()


class Effects:
    """Read before the function is instrumented."""

    def __init__(self, function: Function) -> None:
        body = list(syntax.statements(function.body))
        parameters = syntax.parameters(function)
        self.returns_nothing = all(_gives_none(s.value) for s in body if isinstance(s, _ast.Return))
        self.raises = any(isinstance(s, (_ast.Raise, _ast.Assert)) for s in body)
        self.selects = any(map(syntax.selects, body))
        rebound = {t.id for s in body for t in syntax.targets(s) if isinstance(t, _ast.Name)}
        changed = {syntax.root_name(node) for s in body for node in _changed_by(s)}
        self.changes_argument = any(p in changed and p not in rebound for p in parameters)
        # The attributes of `self` that it sets, and those whose values it mutates, if that is all.
        self.own_writes = _own_writes(body, parameters[0]) if parameters else None
        self.rebindings = liveness.dead_rebindings(function) if rebound.intersection(parameters) else {}
        self.certain_rebinding = _certain_rebinding(function, self.rebindings)


def note_tree(tree: _ast.AST, filename: str) -> None:
    _trees.setdefault(filename, []).append(tree)
    _instrumented.add(filename)


def note_function(function: Function, filename: str) -> Effects:
    effects = _effects[filename, syntax.first_line(function), function.name] = Effects(function)
    return effects


def is_imported_user_code(code: CodeType) -> bool:
    """Whether the code is the user's own, but was compiled by Python and so has no hooks."""
    path = code.co_filename
    library = (f"{sys.base_prefix}/lib", f"{sys.prefix}/lib", "<")
    return not (path in _instrumented or path.startswith(library) or "-packages" in path)


def is_unseen(filename: str) -> bool:
    return filename not in _trees


def trees_of(filename: str) -> list[_ast.AST]:
    """The trees compiled under that name, oldest first. A file not seen before is read now."""
    if filename not in _trees:
        _trees[filename] = _parse(filename)
    return _trees[filename]


def effects_of(code: CodeType) -> Effects | None:
    """The effects of calling a function with that code, if its source can be had."""
    if code.co_flags & _DEFERRED:
        return None
    key = (code.co_filename, code.co_firstlineno, code.co_name)
    if key not in _effects and code.co_filename not in _instrumented:
        for tree in trees_of(code.co_filename):
            for node in syntax.statements(getattr(tree, "body", []), nested=True):
                if isinstance(node, syntax.FUNCTIONS) and (syntax.first_line(node), node.name) == key[1:]:
                    note_function(node, code.co_filename)
    return _effects.get(key)


def _parse(filename: str) -> list[_ast.AST]:
    if not filename.endswith(".py"):
        return []
    try:
        with open(filename, "rb") as file:
            source = file.read(_LARGEST_SOURCE + 1)
        if len(source) > _LARGEST_SOURCE:
            return []
        return [compile(source, filename, "exec", _ast.PyCF_ONLY_AST, dont_inherit=True)]
    except (OSError, SyntaxError, ValueError, RecursionError):
        return []


def _returned_method(value: _ast.expr | None) -> _ast.Attribute | None:
    method = value.func if isinstance(value, _ast.Call) else None
    in_place = isinstance(method, _ast.Attribute) and method.attr in syntax.PROCEDURES
    return method if in_place else None  # type: ignore[return-value]


def _gives_none(value: _ast.expr | None) -> bool:
    return value is None or syntax.is_none(value) or _returned_method(value) is not None


def _changed_by(statement: _ast.stmt) -> list[_ast.expr]:
    method = _returned_method(statement.value) if isinstance(statement, _ast.Return) else None
    return [method.value] if method else syntax.written(statement)


def _own_writes(body: list[_ast.stmt], self: str) -> tuple[set[str], set[str]] | None:
    assigned: set[str] = set()
    mutated: set[str] = set()
    inputs: list[_ast.AST] = []
    for statement in body:
        changed = syntax.written(statement)
        if isinstance(statement, _ast.If):
            inputs.append(statement.test)
        elif changed and isinstance(statement, _ast.Expr):
            inputs += list(syntax.children(statement.value))[1:]
        elif changed or isinstance(statement, _ast.Assign):
            inputs.append(statement)
        elif not _does_nothing(statement):
            return None
        own = [s for s in syntax.stores(statement) if syntax.is_name(s.value, self)]
        for node in [*own, *(c for c in changed if not any(c is s.value for s in own))]:
            if not (isinstance(node, _ast.Attribute) and syntax.is_name(node.value, self)):
                return None
            if node in own:
                assigned.add(node.attr)
            if node not in own or isinstance(statement, _ast.AugAssign):
                mutated.add(node.attr)
    calls = (node.func for node in syntax.walk(*inputs) if isinstance(node, _ast.Call))
    harmless = all(isinstance(f, _ast.Name) and f.id in _HARMLESS_CALLS for f in calls)
    return (assigned, mutated) if harmless and (assigned or mutated) else None


def _does_nothing(statement: _ast.stmt) -> bool:
    if isinstance(statement, (_ast.Expr, _ast.Return)):
        return statement.value is None or isinstance(statement.value, _ast.Constant)
    return isinstance(statement, (_ast.Pass, _ast.Raise))


def _certain_rebinding(function: Function, dead: dict[_ast.stmt, list[str]]) -> list[str]:
    """The parameters that every call which returns rebinds, in vain, to another object."""
    for statement in function.body if dead else ():
        if any(isinstance(s, _ast.Return) for s in syntax.statements([statement])):
            break
        if statement in dead and isinstance(statement, _ast.Assign):
            value = statement.value
            if not isinstance(value, _ast.Call) or syntax.last_name(value) in _HARMLESS_CALLS:
                return dead[statement]
    return []
