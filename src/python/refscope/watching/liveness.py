"""Finds assignments to a parameter whose value nothing can read afterwards."""

from __future__ import annotations

import _ast

from . import syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .syntax import Function

    # A statement, the block that it is in, and the same for the statement around that block.
    Place = tuple[_ast.stmt, list[_ast.stmt], "Place | None"]

# Any of these may read a variable without naming it.
_INTROSPECTION = frozenset(("locals", "vars", "eval", "exec", "_getframe", "currentframe", "breakpoint", "set_trace"))
_CLOSURES = (*syntax.DEFINITIONS, _ast.Lambda, _ast.GeneratorExp)


def dead_rebindings(function: Function) -> dict[_ast.stmt, list[str]]:
    """The statements that only give parameters values which are never used, with those names."""
    parameters = set(syntax.parameters(function)) - {"_"}
    found = {}
    todo: list[Place] = [(statement, function.body, None) for statement in function.body]
    for place in todo:
        statement = place[0]
        if not isinstance(statement, syntax.DEFINITIONS):
            todo += [(inner, block, place) for block in syntax.blocks(statement) for inner in block]
        names = [t.id if isinstance(t, _ast.Name) else "" for t in syntax.targets(statement)]
        if isinstance(statement, _ast.Delete) or not names or not parameters.issuperset(names):
            continue
        if _ends_in_raise(place):
            continue
        if not any(_is_used(function, place, name) or _is_idiom(function, place, name) for name in names):
            found[statement] = names
    return found


def _ends_in_raise(place: Place) -> bool:
    """A call that is about to fail, as a stub's does, has no result for the caller to miss."""
    statement, block, _outer = place
    rest = syntax.statements(block[block.index(statement) + 1 :])
    leaves_otherwise = any(isinstance(s, (_ast.Return, _ast.Break, _ast.Continue)) for s in rest)
    return isinstance(block[-1], _ast.Raise) and not leaves_otherwise


def _is_used(function: Function, place: Place, name: str) -> bool:
    if _reads(_may_follow(place), name, function, place[0]):
        return True
    for node in syntax.walk(*function.body):
        if syntax.last_name(node) in _INTROSPECTION:
            return True
        if isinstance(node, _CLOSURES) and _reads([node], name, function, place[0]):
            return True
        if isinstance(node, _ast.Name) and node.id == name and isinstance(node.ctx, _ast.Del):
            return True
    return False


def _may_follow(place: Place | None) -> list[_ast.AST]:
    """All code that may run after the statement, in the same call."""
    found: list[_ast.AST] = []
    returned = False
    while place is not None:
        statement, block, place = place
        if not returned:
            rest = block[block.index(statement) + 1 :]
            found += rest
            jumps = any(isinstance(s, (_ast.Break, _ast.Continue)) for s in syntax.statements(rest))
            returned = not jumps and any(isinstance(s, _ast.Return) for s in rest)
        if place is None:
            break
        outer = place[0]
        if isinstance(outer, (_ast.With, _ast.AsyncWith)) or hasattr(outer, "handlers"):
            # An exception on the way to the `return` may be caught here.
            returned = False
        if hasattr(outer, "handlers"):
            found += [s for inner in syntax.blocks(outer) if inner is not block for s in inner]
            found += [handler.type for handler in outer.handlers if handler.type]
        elif isinstance(outer, syntax.LOOPS) and block is outer.body and not returned:
            found += [*outer.body, *outer.orelse]
            found += [outer.test] if isinstance(outer, _ast.While) else [outer.target]
    return found


def _reads(code: list[_ast.AST], name: str, function: Function, rebinding: _ast.stmt) -> bool:
    # In a loop, `total += x` reads its own last value, which makes that no more useful.
    own = list(syntax.walk(rebinding))
    ignored = set() if any(_passes(node, name) for node in own) else set(own)
    is_first = syntax.parameters(function)[0] == name
    for node in syntax.walk(*code):
        if node in ignored:
            continue
        if isinstance(node, _ast.Name) and isinstance(node.ctx, _ast.Load):
            if node.id == name or (is_first and node.id == "super"):
                return True
        elif isinstance(node, _ast.AugAssign) and syntax.is_name(node.target, name):
            return True
    return False


def _passes(node: _ast.AST, name: str) -> bool:
    """Whether `node` hands the variable to other code, or goes on from it to a part, as a walk down a tree does."""
    if isinstance(node, _ast.Subscript) and not isinstance(node.slice, _ast.Slice):
        return syntax.is_name(node.value, name)
    if isinstance(node, _ast.Attribute):
        return syntax.is_name(node.value, name)
    hands_over = isinstance(node, (_ast.Call, _ast.Yield, _ast.YieldFrom, _ast.Await))
    return hands_over and any(syntax.is_name(inner, name) for inner in syntax.walk(node))


def _is_idiom(function: Function, place: Place, name: str) -> bool:
    """Filling in a default of None, or letting go of an object: neither is meant for the caller."""
    statement, block, outer = place
    value = getattr(statement, "value", None)
    if syntax.is_none(value):
        earlier = [s for s in syntax.statements(function.body) if s.lineno < statement.lineno]
        simple: list[_ast.AST] = [s for s in earlier if not syntax.blocks(s)]
        # Clearing a variable near a `try` breaks the cycle between a frame and its exception.
        cleans_up = any(hasattr(s, "handlers") for s in earlier)
        goes_on = statement is not block[-1]
        return cleans_up or (goes_on and _reads(simple, name, function, statement))
    guard = outer[0].test if outer and isinstance(outer[0], _ast.If) else None
    if isinstance(value, (_ast.BoolOp, _ast.IfExp)):
        guard = value
    tested = guard is not None and any(syntax.is_name(node, name) for node in syntax.walk(guard))
    return tested and syntax.is_none(_default(function, name))


def _default(function: Function, name: str) -> _ast.expr | None:
    given = function.args
    positional = zip(reversed([*given.posonlyargs, *given.args]), reversed(given.defaults))
    pairs = [*positional, *zip(given.kwonlyargs, given.kw_defaults)]
    return next((default for parameter, default in pairs if parameter.arg == name), None)
