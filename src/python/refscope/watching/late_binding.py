"""Finds new functions that were made in a loop and read a variable which the loop rebinds."""

from __future__ import annotations

import _ast
from _weakref import ref

from .. import raw, scope, sources, stacks
from . import syntax
from .hooks import ahead_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from types import CodeType, FunctionType
    from typing import Any

    from .evidence import Item, LateBinding
    from .hooks import Hooks
    from .placement import Placement
    from .source_index import SourceFile, SourceIndex

    Maker = syntax.Function | _ast.Lambda
    # By first line and name, each with the variables that the loops around it rebind.
    MakersInLoops = dict[tuple[int, str], list[tuple[Maker, set[str]]]]

_MOST_FUNCTIONS = 20
# How many turns of a loop are watched in a step.
_TURNS = 12


class Batch:
    """Sees each function that one `def` or `lambda` in a loop makes, for those that never get into the graph."""

    def __init__(self, hooks: Hooks, variables: set[str]) -> None:
        self._hooks = hooks
        self._variables = variables
        self._made: list[ref[FunctionType]] = []
        self._has_run_in_its_turn = False

    def see(self, function: Any, _holders: int) -> None:
        if type(function) is not raw.FunctionType or self._has_run_in_its_turn:
            return
        # A variable may still hold the last turn's function, so it takes three to show that they are collected.
        # Those that are in the graph show nothing, since the probe may be all that holds them.
        alive = [*(other for other in _alive(self._made) if self._hooks.graph_id(other) is None), function]
        self._made = [*map(ref, alive[-2:])]
        for variable in sorted(self._variables & _outer_names(function.__code__)) if len(alive) > 2 else ():
            if len(_sharing_with_last(alive, variable)) > 2:
                self._hooks.report(self, _late_binding(function.__code__, variable, [], 0))
                return

    def see_call(self, _value: object, _holders: int) -> None:
        """A function that runs before the next is made has had its own value. Garbage may be all that keeps it.

        The first few calls switch this hook off, so they speak for the later turns too.
        """
        self._has_run_in_its_turn = True


def watch_lambdas(hooks: Hooks, statement: _ast.stmt, placement: Placement) -> None:
    """Hooks each lambda that a loop in the statement makes, and that reads a variable of the loop."""
    late: dict[_ast.Lambda, set[str]] = {}
    for makers in _functions_in_loops([statement]).values():
        for maker, rebound in makers:
            if isinstance(maker, _ast.Lambda) and _late_names(maker, rebound):
                late[maker] = _late_names(maker, rebound)
    for node in syntax.statements([statement], nested=True) if late else ():
        for unhooked in syntax.walk(*_parts_without_hooks(node)):
            if isinstance(unhooked, _ast.Lambda):
                late.pop(unhooked, None)
    for maker, variables in late.items():
        batch = Batch(hooks, variables)
        placement.replace(maker, hooks.around(maker, batch.see, _TURNS))
        # A call may raise, so it is seen as it begins.
        body = maker.body
        first_run = body.func if isinstance(body, _ast.Call) and isinstance(body.func, _ast.Name) else body
        placement.replace(first_run, hooks.around(first_run, batch.see_call, _TURNS))


def _parts_without_hooks(statement: _ast.stmt) -> list[_ast.AST]:
    """pytest spells out the parts of an assertion, and reading a name in a class body can run a metaclass's code."""
    if isinstance(statement, _ast.ClassDef):
        return [node for inner in syntax.statements(statement.body) for node in syntax.header(inner)]
    return [statement] if isinstance(statement, _ast.Assert) else []


def watch_definition(hooks: Hooks, function: syntax.Function, loop: _ast.stmt, placement: Placement) -> None:
    """Hooks a `def` in a loop, if the function reads a variable of the loop."""
    late = set() if function.decorator_list else _late_names(function, _rebound_by(loop))
    first = syntax.first_working_statement(function)
    if late and first is not None:
        batch = Batch(hooks, late)
        placement.after(function, hooks.marker(function, batch.see, function.name, _TURNS))
        placement.before(first, hooks.marker(ahead_of(first), batch.see_call, limit=_TURNS))


class MadeFunction:
    """A function in the graph, known by numbers alone. It may have died since: the rule checks that."""

    def __init__(self, function: FunctionType, graph_id: int) -> None:
        self.graph_id = graph_id
        self.cell_addresses = [*map(id, function.__closure__ or ())]
        self.globals_address = id(function.__globals__)


class Siblings:
    """The functions in the graph that one `def` or `lambda` has made."""

    def __init__(self, code: CodeType) -> None:
        self.code = code
        # The variables of loops that they read. The source is asked only once there are two functions.
        self.variables: list[str] | None = None
        self.functions: dict[int, MadeFunction] = {}

    def sharing_with_last(self, variable: str) -> list[int]:
        """The ids of the functions for which `variable` is the same cell, or global, as for the last."""
        free = self.code.co_freevars
        functions = list(self.functions.values())
        homes = [f.cell_addresses[free.index(variable)] if variable in free else f.globals_address for f in functions]
        return [function.graph_id for function, home in zip(functions, homes) if home == homes[-1]]


class SharedVariables:
    """Sees the functions that get into the graph. A loop may make them over many moments or steps."""

    def __init__(self, hooks: Hooks, index: SourceIndex) -> None:
        self._hooks = hooks
        self._index = index
        # By the address of their code, which `Siblings` keeps alive.
        self._siblings: dict[int, Siblings] = {}
        self._makers: dict[SourceFile, MakersInLoops] = {}
        # Those that the running step has added to, each with the number of moments that did so.
        self._grown: dict[Siblings, int] = {}

    def see(self, new_objects: Iterable[object]) -> list[Item]:
        """For a moment. It reports a group of functions the first few times that it grows in a step."""
        return self._reports([siblings for siblings in self._add(new_objects) if self._grown[siblings] <= _TURNS])

    def finish(self, new_objects: Iterable[object]) -> list[Item]:
        """For the end of a step. It reports each group that has grown, as it is now."""
        self._add(new_objects)
        grown = list(self._grown)
        self._grown.clear()
        found = self._reports(grown)
        for siblings in grown:
            siblings.functions = dict(list(siblings.functions.items())[-_MOST_FUNCTIONS:])
        return found

    def _add(self, new_objects: Iterable[object]) -> list[Siblings]:
        function_type = raw.FunctionType
        functions: list[Any] = [obj for obj in new_objects if type(obj) is function_type]
        grown: dict[Siblings, None] = {}
        for function in functions:
            code, graph_id = function.__code__, self._hooks.graph_id(function)
            if id(code) not in self._siblings:
                self._siblings[id(code)] = Siblings(code)
            siblings = self._siblings[id(code)]
            if graph_id is not None and siblings.variables != []:
                siblings.functions[graph_id] = MadeFunction(function, graph_id)
                grown[siblings] = None
        for siblings in grown:
            self._grown[siblings] = self._grown.get(siblings, 0) + 1
        return list(grown)

    def _reports(self, groups: list[Siblings]) -> list[Item]:
        found: list[Item] = []
        for siblings in groups:
            if len(siblings.functions) < 2:
                continue
            if siblings.variables is None:
                siblings.variables = self._loop_variables(siblings.code)
            for variable in siblings.variables:
                ids = siblings.sharing_with_last(variable)
                if len(ids) > 1:
                    listed = [*ids[:_MOST_FUNCTIONS], *ids[_MOST_FUNCTIONS:][-2:]]
                    found.append(_late_binding(siblings.code, variable, listed, len(ids)))
                    break
        return found

    def _loop_variables(self, code: CodeType) -> list[str]:
        """The variables that `code` reads from outside and that a loop around it rebinds."""
        outside = _outer_names(code) if scope.scope_of(code.co_filename) == scope.OWN else None
        if not outside:
            return []
        file = self._index.file(code.co_filename)
        if file not in self._makers:
            self._makers[file] = _functions_in_loops(file.body())
        for maker, rebound in self._makers[file].get((code.co_firstlineno, code.co_name), ()):
            parameters = tuple(syntax.parameters(maker))
            late = _late_names(maker, rebound) & outside
            if late and code.co_varnames[: len(parameters)] == parameters:
                return sorted(late)
        return []


def _late_binding(code: CodeType, variable: str, functions: list[int], count: int) -> LateBinding:
    return {
        "kind": "late-binding",
        "variable": variable,
        "definition": stacks.describe(code, code.co_firstlineno),
        "functions": functions,
        "count": count,
        "stack": [],
    }


def _alive(functions: list[ref[FunctionType]]) -> list[FunctionType]:
    return [function for function in (weak() for weak in functions) if function is not None]


def _sharing_with_last(siblings: list[FunctionType], variable: str) -> list[FunctionType]:
    """The functions for which `variable` is the same cell, or global, as for the last."""
    free = siblings[0].__code__.co_freevars

    def home(function: FunctionType) -> object:
        return (function.__closure__ or ())[free.index(variable)] if variable in free else function.__globals__

    return [function for function in siblings if home(function) is home(siblings[-1])]


def _outer_names(code: CodeType) -> set[str]:
    """The names that the code may read from outside itself."""
    names = set(code.co_freevars)
    codes = [code]
    for inner in codes:
        names.update(inner.co_names)
        codes += [constant for constant in inner.co_consts if type(constant) is raw.CodeType]
    return names - {*code.co_varnames, *code.co_cellvars}


def _late_names(maker: Maker, rebound: set[str]) -> set[str]:
    body = maker.body if isinstance(maker.body, list) else [maker.body]
    # A function that assigns to the variable shares it on purpose.
    return (_names(body, _ast.Load) & rebound) - _names(body, _ast.Store) - {*syntax.parameters(maker)}


def _names(nodes: Iterable[_ast.AST], context: type) -> set[str]:
    every = syntax.walk(*nodes)
    return {n.id for n in every if isinstance(n, _ast.Name) and isinstance(n.ctx, context)}


def _functions_in_loops(body: list[_ast.stmt]) -> MakersInLoops:
    found: MakersInLoops = {}
    todo: list[tuple[_ast.AST, set[str]]] = [(statement, set()) for statement in body]
    for node, rebound in todo:
        if isinstance(node, (*syntax.FUNCTIONS, _ast.Lambda)):
            if rebound:
                key = (sources.first_line(node), getattr(node, "name", "<lambda>"))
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
