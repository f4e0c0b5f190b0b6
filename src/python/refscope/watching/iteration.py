"""Watches a `for` loop whose body may resize the container that it goes over."""

from __future__ import annotations

import _ast

from .. import raw
from . import lookup, syntax
from .hooks import Group, ahead_of, as_statement, hooked_frame, nowhere, placed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Literal

    from .evidence import Item
    from .hooks import Callback, Hooks
    from .placement import Placement
    from .survey import Survey

# How many turns of one loop are counted in a step.
_TURNS = 5000
# How many of the elements still to come are compared.
_WINDOW = 16
_MOST_RUNS = 64
# Iterating over these raises once their size has changed.
_CHECKED = ("builtins.dict", "builtins.set", "collections.deque", "collections.OrderedDict")
_GROWERS = ("add", "append", "appendleft", "extend", "insert", "setdefault", "update")


def watch_loop(hooks: Hooks, survey: Survey, loop: _ast.For, outermost: _ast.stmt | None, placement: Placement) -> None:
    """Hooks the loop if a statement in it looks as if it resizes the container. `outermost` is a loop around it."""
    for container, method, by_index in _containers(loop.iter):
        route = Route.to(container)
        if route is None:
            continue
        if by_index and not _uses_index(loop, container):
            continue
        body = list(syntax.statements(loop.body))
        suspects = [statement for statement in body if _may_resize(statement, container, survey)]
        if suspects and outermost is not None:
            made_up_for = _followed_by_another_pass(loop, outermost)
            suspects = [s for s in suspects if not (syntax.removes(s) and s in made_up_for)]
        deleted = [t for s in body if isinstance(s, _ast.Delete) for t in syntax.targets(s)]
        if not suspects or any(syntax.is_name(target, name) for target in deleted for name in route.names):
            continue
        watched = Loop(hooks, route, loop, container, method, by_index=by_index)
        placement.replace(container, watched.start_hook(container))
        for statement in suspects:
            placement.before(statement, watched.suspect_marker(statement))
        for jump in syntax.jumps(loop.body):
            if isinstance(jump, _ast.Continue):
                placement.before(jump, watched.turn_marker(jump))
        placement.at_end(loop.body, watched.turn_marker(nowhere()))


def _containers(iterable: _ast.expr) -> list[tuple[_ast.expr, str, bool]]:
    """The containers that a loop over this goes through in step.

    Each comes with the method that gives its elements, and with whether the loop goes by `range(len(...))`.
    """
    if not isinstance(iterable, _ast.Call):
        return [(iterable, "__iter__", False)]
    name, arguments = syntax.last_name(iterable), iterable.args
    if isinstance(iterable.func, _ast.Attribute):
        return [(iterable.func.value, name, False)] if name in ("items", "keys", "values") and not arguments else []
    if name in ("enumerate", "iter", "zip"):
        return [found for inner in arguments[: 4 if name == "zip" else 1] for found in _containers(inner)]
    if name == "range" and len(arguments) == 1 and isinstance(arguments[0], _ast.Call):
        measured = arguments[0].args if syntax.is_name(arguments[0].func, "len") else []
        return [(container, "__iter__", True) for container in measured]
    return []


def _uses_index(loop: _ast.For, container: _ast.expr) -> bool:
    """False for a loop that only counts, as `for _ in range(len(stack)): stack.pop()` does."""
    text = syntax.spell(container)
    indexes = {node.id for node in syntax.walk(loop.target) if isinstance(node, _ast.Name)}
    for node in syntax.walk(*loop.body):
        operands: list[_ast.expr] = []
        if isinstance(node, _ast.Subscript) and syntax.spell(node.value) == text:
            operands = [node.slice]
        elif isinstance(node, _ast.Call) and syntax.spell(node.func) == f"{text}.pop":
            operands = node.args
        if any(isinstance(part, _ast.Name) and part.id in indexes for part in syntax.walk(*operands)):
            return True
    return False


def _followed_by_another_pass(loop: _ast.For, outermost: _ast.stmt) -> list[_ast.stmt]:
    """The statements whose block also has a `while` run the loop again, so that what one pass skips the next sees."""
    whiles = [s for s in syntax.statements([outermost]) if isinstance(s, _ast.While)]
    tests = [around.test for around in whiles if loop in around.body]
    blocks = [block for statement in syntax.statements([loop]) for block in syntax.blocks(statement)]
    return [s for block in blocks if any(_makes_true(s, test) for s in block for test in tests) for s in block]


def _makes_true(statement: _ast.stmt, test: _ast.expr) -> bool:
    """As `changed = True` does for `changed`, and `done = False` for `not done`."""
    wanted = True
    if isinstance(test, _ast.UnaryOp) and isinstance(test.op, _ast.Not):
        test, wanted = test.operand, False
    return isinstance(test, _ast.Name) and any(
        target and syntax.is_name(target, test.id) and isinstance(value, _ast.Constant) and value.value is wanted
        for target, value in syntax.bindings(statement)
    )


def _may_resize(statement: _ast.stmt, container: _ast.expr, survey: Survey) -> bool:
    if isinstance(statement, (*syntax.DEFINITIONS, _ast.Assert)):
        return False
    name, text = syntax.last_name(container), syntax.spell(container)

    def is_container(node: _ast.expr) -> bool:
        return syntax.last_name(node) == name if name else syntax.spell(node) == text

    if syntax.removes(statement) or any(is_container(store.value) for store in syntax.stores(statement)):
        return True
    if isinstance(statement, _ast.AugAssign) and is_container(statement.target):
        return True
    for call in syntax.walk(*syntax.header(statement)):
        if not isinstance(call, _ast.Call):
            continue
        callee = syntax.last_name(call)
        if isinstance(call.func, _ast.Attribute) and is_container(call.func.value):
            if callee in syntax.REMOVERS or callee in _GROWERS:
                return True
        changed = survey.changed_names.get(callee, ())
        if callee in survey.removing_functions or name in changed or (changed and any(map(is_container, call.args))):
            return True
    return False


class Route:
    """The way from some variables to a container, which a hook can follow without running the user's code."""

    def __init__(self, names: list[str], steps: list[tuple[str, Any]]) -> None:
        self.names = names
        # Each is an `attribute` with its name, a `constant` key, or a `variable` key by its position in `names`.
        self._steps = steps

    @classmethod
    def to(cls, node: _ast.expr) -> Route | None:
        keys: list[str] = []
        steps: list[tuple[str, Any]] = []
        while not isinstance(node, _ast.Name):
            if isinstance(node, _ast.Attribute):
                steps.append(("attribute", node.attr))
            elif isinstance(node, _ast.Subscript) and isinstance(node.slice, _ast.Constant):
                steps.append(("constant", node.slice.value))
            elif isinstance(node, _ast.Subscript) and isinstance(node.slice, _ast.Name):
                keys.append(node.slice.id)
                steps.append(("variable", len(keys)))
            else:
                return None
            node = node.value
        return cls([node.id, *keys], steps[::-1])

    def follow(self, variables: tuple[Any, ...]) -> Any:
        """A guess, which the caller checks by its address."""
        obj = variables[0]
        for kind, detail in self._steps:
            if kind == "attribute":
                obj = _attribute(obj, detail)
            else:
                obj = _item(obj, variables[detail] if kind == "variable" else detail)
        return obj


def _attribute(obj: Any, name: str) -> Any:
    """A property is taken to return the attribute with an underscore."""
    cls = obj if raw.is_class(obj) else type(obj)
    for found in (lookup.stored(obj, name), lookup.on_class(cls, name), lookup.stored(obj, f"_{name}")):
        if found is not lookup.MISSING and not lookup.has(found, "__get__"):
            return found
    return lookup.MISSING


def _item(obj: Any, key: Any) -> Any:
    if issubclass(type(obj), dict) and raw.is_value(key):
        return dict.get(obj, key, lookup.MISSING)
    if type(obj) is list and type(key) is int and -len(obj) <= key < len(obj):
        return obj[key]
    return lookup.MISSING


class Run:
    """One run of a loop. It knows its container and the elements by their addresses alone."""

    def __init__(self, container: object, base: Any) -> None:
        self.address = id(container)
        # The built-in class whose iterator the loop uses.
        self.base = base
        self.turn = 0
        self.size = base.__len__(container)
        # For this turn: the last suspect line that began, the first that resized the container, and what was to come.
        self.suspect_line = 0
        self.resizing_line = 0
        self.upcoming: list[int] = []


class Loop:
    """Sees the container as the loop starts, before each suspect statement, and at the end of each turn."""

    def __init__(
        self, hooks: Hooks, route: Route, loop: _ast.For, container: _ast.expr, method: str, *, by_index: bool
    ) -> None:
        self._hooks = hooks
        self._route = route
        self._line = loop.lineno
        self._container = syntax.spell(container)
        self._iterable = syntax.spell(loop.iter)
        self._method = method
        self._by_index = by_index
        # By the address of the frame, since the loop may be in a recursive function.
        self._runs: dict[int, Run] = {}
        self._group = Group(self._runs.clear)

    def start_hook(self, container: _ast.expr) -> _ast.expr:
        return self._hooks.around(container, self._see_start, group=self._group)

    def suspect_marker(self, statement: _ast.stmt) -> _ast.stmt:
        line = statement.lineno
        return self._marker(ahead_of(statement), lambda variables, _holders: self._see_suspect(variables, line))

    def turn_marker(self, at: _ast.AST) -> _ast.stmt:
        return self._marker(at, self._see_end_of_turn)

    def _marker(self, at: _ast.AST, callback: Callback) -> _ast.stmt:
        variables = _ast.Tuple([placed(_ast.Name(name, _ast.Load()), at) for name in self._route.names], _ast.Load())
        return as_statement(self._hooks.around(placed(variables, at), callback, _TURNS, group=self._group))

    def _see_start(self, container: object, _holders: int) -> None:
        frame = id(hooked_frame())
        self._runs.pop(frame, None)
        if len(self._runs) >= _MOST_RUNS:
            self._runs.clear()
        # A subclass that has its own method may well give a copy.
        base = lookup.definer(type(container), self._method)
        if base is list or (base is not None and not self._by_index and lookup.full_name(base) in _CHECKED):
            self._runs[frame] = Run(container, base)

    def _running(self, variables: tuple[Any, ...]) -> tuple[Run | None, Any]:
        run = self._runs.get(id(hooked_frame()))
        container = None if run is None else self._route.follow(variables)
        if run is None or id(container) != run.address or not issubclass(type(container), run.base):
            return None, None
        if not run.resizing_line and run.base.__len__(container) != run.size:
            run.resizing_line = run.suspect_line
        return run, container

    def _see_suspect(self, variables: tuple[Any, ...], line: int) -> None:
        run, container = self._running(variables)
        if run is None:
            return
        if not run.suspect_line and run.base is list:
            run.upcoming = _addresses(container, run.turn + 1, _WINDOW)
            run.size = list.__len__(container)
        run.suspect_line = line

    def _see_end_of_turn(self, variables: tuple[Any, ...], _holders: int) -> None:
        run, container = self._running(variables)
        if run is None:
            self._runs.pop(id(hooked_frame()), None)
            return
        effect = self._effect(run, container) if run.resizing_line else None
        if effect is not None:
            item: Item = {
                "kind": "disturbed-loop",
                "container": self._container,
                "iterable": self._iterable,
                "type_name": raw.class_name(type(container)),
                "loop_line": self._line,
                "effect": effect,
            }
            self._hooks.report(self, item, run.resizing_line)
        run.turn += 1
        run.size = run.base.__len__(container)
        run.suspect_line = 0
        run.resizing_line = 0

    def _effect(self, run: Run, container: Any) -> Literal["skips", "raises", "overruns"] | None:
        if run.base is not list:
            return "raises" if run.base.__len__(container) != run.size else None
        count = len(run.upcoming)
        if not count or _addresses(container, run.turn + 1, count) == run.upcoming:
            return None
        earliest = max(0, run.turn - max(_WINDOW, run.size - list.__len__(container)))
        if any(_addresses(container, start, count) == run.upcoming for start in range(run.turn, earliest - 1, -1)):
            return "overruns" if self._by_index else "skips"
        return None


def _addresses(elements: Any, start: int, count: int) -> list[int]:
    return [*map(id, list.__getitem__(elements, slice(start, start + count)))]
