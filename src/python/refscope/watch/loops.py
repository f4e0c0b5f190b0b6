"""Finds new functions that were made in a loop and read a variable which the loop rebinds."""

from __future__ import annotations

import _ast

from . import functions, lookup, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from types import CodeType, FunctionType

    Maker = syntax.Function | _ast.Lambda

_MOST_FUNCTIONS = 20
# By the id of their code. A loop that is stepped through, or a generator, makes one function a step.
_earlier: dict[int, list[FunctionType]] = {}
_in_loops: dict[_ast.AST, dict[tuple[int, str], list[tuple[Maker, set[str]]]]] = {}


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
                body = maker.body if isinstance(maker.body, list) else [maker.body]
                # A function that assigns to the variable shares it on purpose.
                late = (_names(body, _ast.Load) - _names(body, _ast.Store)) & rebound & outside
                if late:
                    return sorted(late)
    return []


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
