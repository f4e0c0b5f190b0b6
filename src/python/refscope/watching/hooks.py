"""Hooks: expressions that show a value to a callback and then evaluate to that value.

With SPEC for `__build_class__.__self__.__spec__`, a hook around `value` is compiled as

    (SPEC and SPEC.loader_state or {}).get(KEY, {}).get([].__sizeof__, value)

The table of live hooks sits in a spare field of the `builtins` module's spec, so no namespace gains a name. Where the
table or the key is missing, `{}.get(_, value)` gives the value at the speed of C. That is how a hook is switched off,
and why a function pickled into another process still runs. The spec itself is None while Python shuts down.
"""

from __future__ import annotations

import _ast
import builtins
import sys
from itertools import count
from sys import getrefcount

from .. import scope, stacks
from . import syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any, TypeVar

    from .evidence import Item

    # Takes the value, and how many references to it there are besides those of the running expression and the probe.
    Callback = Callable[[Any, int], None]
    Node = TypeVar("Node", bound=_ast.AST)

# Calls per hook and step. It keeps hot loops fast, and is far below the recursion limit, so
# that endless recursion overflows in the user's frames as it would unwatched.
CALLS = 200
NOT_COUNTED = -1
_LOOP_END_KEY = "loop ended"
# The compiler gives code with this line number no line of its own.
_NO_LINE = 0 if sys.version_info < (3, 10) else -1
_LOAD = _ast.Load()

# Code outlives the watcher that compiled it, so keys are unique in the whole process.
_serials = count()


class Group:
    """Hooks that keep a count together, and so must all stop when one has used up its calls."""

    def __init__(self, forget: Callable[[], None]) -> None:
        # Is called when they have stopped.
        self.forget = forget
        self.hooks: list[Hook] = []


class Hook:
    __slots__ = ("callback", "calls", "group", "key", "limit", "owner")

    def __init__(self, owner: Hooks, key: str, callback: Callback, limit: int, group: Group | None) -> None:
        self.group = group
        self.owner = owner
        self.key = key
        self.callback = callback
        self.limit = limit
        self.calls = 0

    def get(self, fresh: object, value: object) -> object:
        """`fresh` is a known temporary passed the same way, so the counts compare on any Python."""
        try:
            if not self.calls:
                self.owner.used.append(self)
            self.calls += 1
            if self.calls >= self.limit:
                self._stop()
            holders = NOT_COUNTED
            if fresh is not None:
                holders = getrefcount(value) - getrefcount(fresh) - self.owner.probe_references(value)
            if self.calls < self.limit or self.group is None:
                self.callback(value, holders)
        except Exception as error:
            if type(error) is not RecursionError and scope.is_raised_by_own_code(error):
                # One of the program's signal handlers has run inside the callback.
                raise
            # Out of stack or memory, or raced by a thread: a finding is lost, never the program.
            return value
        return value

    def _stop(self) -> None:
        self.owner.live.pop(self.key, None)
        if self.group is not None:
            for hook in self.group.hooks:
                self.owner.live.pop(hook.key, None)
            self.owner.used += self.group.hooks
            self.group.forget()


class LoopEnd:
    """The one hook that stands at the end of every outermost loop. It has no limit of calls."""

    def __init__(self, callback: Callable[[FrameType], None]) -> None:
        self.callback = callback

    def get(self, _fresh: None, _value: None) -> None:
        try:
            self.callback(sys._getframe(1))
        except RecursionError:
            return


class Hooks:
    """Makes hooks, switches them on and off, and collects what they report."""

    def __init__(self, identify: Callable[[object], int | None]) -> None:
        # Gives the id of an object in the graph, or None if it has none yet.
        self.graph_id = identify
        self.live: dict[str, Hook | LoopEnd] = {}
        # A program can reach the spec, as through the `__builtins__` that `eval` adds to a dict. So what is put there
        # is an object that shows the graph nothing, and never changes.
        self._table: object = type("HookTable", (), {"__slots__": (), "get": self.live.get})()
        self.used: list[Hook] = []
        self.evidence: list[Item] = []
        self._reported: set[tuple[object, str]] = set()
        self.new_code_callback: Callable[[], None] | None = None

    def probe_references(self, obj: object) -> int:
        """The probe holds one reference to each object that is in the graph."""
        return int(self.graph_id(obj) is not None)

    def switch_on(self) -> None:
        _publish(self._table)

    def switch_off(self) -> None:
        """Each hook gets its full number of calls again for the next step."""
        _publish(None)
        self._reported.clear()
        while self.used:
            hook = self.used.pop()
            hook.calls = 0
            self.live[hook.key] = hook

    def report(self, place: object, item: Item, line: int = 0) -> None:
        """Keeps the step's first report of each kind from each place. `line` replaces the running line.

        An item that has no stack yet gets that of the hook.
        """
        key = (place, item["kind"])
        if key not in self._reported:
            frame = hooked_frame()
            item["stack"] = item.get("stack") or [
                stacks.describe(frame.f_code, line or frame.f_lineno),
                *stacks.stack_of(frame.f_back),
            ]
            self._reported.add(key)
            self.evidence.append(item)

    def take_evidence(self) -> list[Item]:
        """What was reported since the last call."""
        taken = self.evidence[:]
        # Another thread may have added to the list meanwhile.
        del self.evidence[: len(taken)]
        return taken

    def set_loop_end_callback(self, callback: Callable[[FrameType], None] | None) -> None:
        if callback is None:
            self.live.pop(_LOOP_END_KEY, None)
        else:
            self.live[_LOOP_END_KEY] = LoopEnd(callback)

    def see_new_code(self, _value: object = None, _holders: int = NOT_COUNTED) -> None:
        """The callback of a marker at the start of code that a library may be the one to run."""
        if self.new_code_callback is not None:
            self.new_code_callback()

    def around(
        self,
        value: _ast.expr,
        callback: Callback,
        limit: int = CALLS,
        *,
        counts: bool = False,
        group: Group | None = None,
    ) -> _ast.Call:
        """A hook around `value`. Only with `counts` are its holders counted."""
        key = f"hook {next(_serials)}"
        hook = Hook(self, key, callback, limit, group)
        self.live[key] = hook
        if group is not None:
            group.hooks.append(hook)
        return _hook_expression(key, value, counts=counts)

    def around_call(self, call: _ast.Call, callback: Callback) -> None:
        """Turns `call` into a hook around that call, wherever in the tree it is."""
        hook = self.around(placed(_ast.Call(call.func, call.args, call.keywords), call), callback)
        call.func = hook.func
        call.args = hook.args
        call.keywords = hook.keywords
        placed(call, hook)

    def marker(self, at: _ast.AST, callback: Callback, name: str = "", limit: int = CALLS) -> _ast.stmt:
        """A statement that is only a hook, around the variable `name` if one is given."""
        value = _ast.Name(name, _LOAD) if name else _ast.Constant(None)
        return as_statement(self.around(placed(value, at), callback, limit))


def hooked_frame() -> FrameType:
    """For a callback: the frame that is running the hook."""
    frame = sys._getframe(1)
    while frame.f_back is not None and scope.scope_of(frame.f_code.co_filename) == scope.PROBE:
        frame = frame.f_back
    return frame


def loop_end_marker(at: _ast.AST) -> _ast.stmt:
    return as_statement(_hook_expression(_LOOP_END_KEY, placed(_ast.Constant(None), at), counts=False))


def placed(node: Node, at: _ast.AST) -> Node:
    for field in ("lineno", "col_offset", "end_lineno", "end_col_offset"):
        setattr(node, field, getattr(at, field))
    return node


def nowhere() -> _ast.AST:
    """The place for a marker that is to have no line."""
    return _ast.Pass(lineno=_NO_LINE, end_lineno=_NO_LINE, col_offset=_NO_LINE, end_col_offset=_NO_LINE)


def ahead_of(statement: _ast.stmt) -> _ast.AST:
    """The place for a marker before the statement. One of several lines need not begin to run on its first."""
    if statement.lineno == statement.end_lineno:
        return statement
    return syntax.first_name_read(statement) or nowhere()


def _publish(table: object) -> None:
    if builtins.__spec__ is not None:
        builtins.__spec__.loader_state = table


def as_statement(hook: _ast.Call) -> _ast.stmt:
    return placed(_ast.Expr(hook), hook)


def _hook_expression(key: str, value: _ast.expr, *, counts: bool) -> _ast.Call:
    # The hook is one point on the value's first line, so that a debugger sees no new line.
    line, column = value.lineno, value.col_offset
    at: Any = {"lineno": line, "end_lineno": line, "col_offset": column, "end_col_offset": column}
    spec: _ast.expr = _ast.Name("__build_class__", _LOAD, **at)
    for name in ("__self__", "__spec__"):
        spec = _ast.Attribute(spec, name, _LOAD, **at)
    table = _ast.BoolOp(_ast.And(), [spec, _ast.Attribute(spec, "loader_state", _LOAD, **at)], **at)
    empty = _ast.Dict([], [], **at)
    find = _ast.Attribute(_ast.BoolOp(_ast.Or(), [table, empty], **at), "get", _LOAD, **at)
    hook = _ast.Call(find, [_ast.Constant(key, **at), empty], [], **at)
    fresh: _ast.expr = _ast.Constant(None, **at)
    if counts:
        fresh = _ast.Attribute(_ast.List([], _LOAD, **at), "__sizeof__", _LOAD, **at)
    return _ast.Call(_ast.Attribute(hook, "get", _LOAD, **at), [fresh, value], [], **at)
