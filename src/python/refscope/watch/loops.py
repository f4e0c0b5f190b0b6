"""Finds new functions that were made in a loop and read a variable which the loop rebinds."""

from __future__ import annotations

import _ast
from _weakref import ref

from . import functions, hooks, lookup, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from types import CodeType, FunctionType
    from typing import Any

    Maker = syntax.Function | _ast.Lambda

_MOST_FUNCTIONS = 20
# How many turns of a loop are watched in a step.
_TURNS = 12
# By the id of their code. A loop that is stepped through, or a generator, makes one function a step.
_earlier: dict[int, list[FunctionType]] = {}
_in_loops: dict[_ast.AST, dict[tuple[int, str], list[tuple[Maker, set[str]]]]] = {}


class Batch:
    """Sees each function that one `def` or `lambda` in a loop makes, for those that are dropped within the step."""

    def __init__(self) -> None:
        self.made: list[ref[FunctionType]] = []

    def see(self, function: Any, _temporary: bool) -> None:
        if type(function) is not lookup.FUNCTION:
            return
        # A variable may still hold the last turn's function, so it takes three to show that they are collected.
        # Those of earlier steps show nothing, since undo keeps them alive.
        earlier = filter(None, (made() for made in self.made))
        alive = [*(other for other in earlier if hooks.graph_id(other) is None), function]
        self.made = [*map(ref, alive[-2:])]
        for variable in _loop_variables(function.__code__) if len(alive) > 2 else ():
            if len(_sharing_with_last(alive, variable)) > 2:
                hooks.report(self, "late-binding", variable=variable, functions=[], count=0)
                return


def watch_lambdas(statement: _ast.stmt) -> None:
    """Hooks each lambda that a loop in the statement makes, and that reads a variable of the loop."""
    makers = [maker for found in _functions_in_loops(statement).values() for maker in found]
    late = {id(maker) for maker, rebound in makers if isinstance(maker, _ast.Lambda) and _late_names(maker, rebound)}

    def hooked(node: Any) -> Any:
        return hooks.around(node, Batch().see, _TURNS) if id(node) in late else node

    nodes = [*syntax.walk(statement)] if late else []
    for node in nodes:
        if isinstance(node, _ast.ClassDef):
            late -= {*map(id, syntax.walk(*(s for s in node.body if not isinstance(s, syntax.FUNCTIONS))))}
        for field in node._fields:
            value = getattr(node, field, None)
            if isinstance(value, list):
                value[:] = map(hooked, value)
            elif id(value) in late:
                setattr(node, field, hooked(value))


def watch_definition(function: syntax.Function, loop: _ast.stmt) -> list[_ast.stmt]:
    """A hook to follow a `def` in a loop, if the function reads a variable of the loop."""
    is_late = not function.decorator_list and _late_names(function, _rebound_by(loop))
    return [hooks.marker(function, Batch().see, function.name, _TURNS)] if is_late else []


def shared_variables(identify: Callable[[object], int | None], recorded: Iterable[object]) -> list[dict[str, object]]:
    by_code: dict[int, list[FunctionType]] = {}
    function_type = lookup.FUNCTION
    for function in [obj for obj in recorded if type(obj) is function_type]:
        by_code.setdefault(id(function.__code__), []).append(function)  # type: ignore[attr-defined, arg-type]
    found: list[dict[str, object]] = []
    for code, new in by_code.items():
        earlier = _earlier.get(code, [])
        _earlier[code] = [*earlier, *new][-_MOST_FUNCTIONS:]
        if len(earlier) + len(new) < 2:
            continue
        for variable in _loop_variables(new[0].__code__):
            sharing = _sharing_with_last([*earlier, *new], variable)
            if len(sharing) > 1:
                ids = [n for n in map(identify, sharing[:_MOST_FUNCTIONS]) if n is not None]
                found.append({"kind": "late-binding", "variable": variable, "functions": ids, "count": len(sharing)})
                break
    return found


def _sharing_with_last(siblings: list[FunctionType], variable: str) -> list[FunctionType]:
    """The functions for which `variable` is the same cell, or global, as for the last."""
    free = siblings[0].__code__.co_freevars

    def home(function: FunctionType) -> object:
        return (function.__closure__ or ())[free.index(variable)] if variable in free else function.__globals__

    return [function for function in siblings if home(function) is home(siblings[-1])]


def _loop_variables(code: CodeType) -> list[str]:
    """The variables that `code` reads from outside and that a loop around it rebinds."""
    outside = set(code.co_freevars)
    codes = [code]
    for inner in codes:
        outside.update(inner.co_names)
        codes += [constant for constant in inner.co_consts if type(constant) is type(code)]
    outside -= {*code.co_varnames, *code.co_cellvars}
    for tree in reversed(functions.trees_of(code.co_filename) if outside else []):
        if tree not in _in_loops:
            _in_loops[tree] = _functions_in_loops(tree)
        for maker, rebound in _in_loops[tree].get((code.co_firstlineno, code.co_name), ()):
            parameters = tuple(syntax.parameters(maker))
            if code.co_varnames[: len(parameters)] == parameters:
                late = _late_names(maker, rebound) & outside
                if late:
                    return sorted(late)
    return []


def _late_names(maker: Maker, rebound: set[str]) -> set[str]:
    body = maker.body if isinstance(maker.body, list) else [maker.body]
    # A function that assigns to the variable shares it on purpose.
    return (_names(body, _ast.Load) & rebound) - _names(body, _ast.Store) - {*syntax.parameters(maker)}


def _names(nodes: Iterable[_ast.AST], context: type) -> set[str]:
    every = syntax.walk(*nodes)
    return {n.id for n in every if isinstance(n, _ast.Name) and isinstance(n.ctx, context)}


def _functions_in_loops(tree: _ast.AST) -> dict[tuple[int, str], list[tuple[Maker, set[str]]]]:
    """By first line and name, each with the variables that the loops around it rebind."""
    found: dict[tuple[int, str], list[tuple[Maker, set[str]]]] = {}
    todo: list[tuple[_ast.AST, set[str]]] = [(tree, set())]
    for node, rebound in todo:
        if isinstance(node, (*syntax.FUNCTIONS, _ast.Lambda)):
            if rebound:
                key = (syntax.first_line(node), getattr(node, "name", "<lambda>"))
                found.setdefault(key, []).append((node, rebound))
            rebound = rebound - {*syntax.parameters(node)}
        elif isinstance(node, syntax.COMPREHENSIONS):
            rebound = rebound | _names([loop.target for loop in node.generators], _ast.Store)
        elif isinstance(node, syntax.LOOPS):
            rebound = rebound | _rebound_by(node)
        todo += [(child, rebound) for child in syntax.children(node)]
    return found


def _rebound_by(loop: _ast.stmt) -> set[str]:
    bound: list[_ast.AST] = []
    for statement in syntax.statements([loop]):
        bound += syntax.targets(statement)
        if isinstance(statement, (_ast.For, _ast.AsyncFor)):
            bound.append(statement.target)
        elif isinstance(statement, _ast.While):
            bound.append(statement.test)
        elif isinstance(statement, (_ast.With, _ast.AsyncWith)):
            bound += [item.optional_vars for item in statement.items if item.optional_vars]
    return _names(bound, _ast.Store)
