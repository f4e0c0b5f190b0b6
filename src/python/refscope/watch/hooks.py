"""Hooks: expressions that show a value to a callback and then evaluate to that value.

A hook around `value` is compiled as

    (__build_class__.__self__.__spec__.loader_state or {}).get(KEY, {}).get([].__sizeof__, value)

The table of live hooks sits in a spare field of the `builtins` module's spec, so no namespace gains
a name. Where the table or the key is missing, `{}.get(_, value)` gives the value at the speed of C.
That is how a hook is switched off, and why a function pickled into another process still runs.
"""

from __future__ import annotations

import _ast
import builtins
from sys import getrefcount

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    # Takes the value, and whether nothing but the running expression holds it.
    Callback = Callable[[Any, bool], None]
    Node = TypeVar("Node", bound=_ast.AST)

# Calls per hook and step. It keeps hot loops fast, and is far below the recursion limit, so
# that endless recursion overflows in the user's frames as it would unwatched.
CALLS = 200

_live: dict[str, Hook] = {}
_used: list[Hook] = []
_evidence: dict[object, dict[str, object]] = {}
_identify: list[Callable[[object], int | None]] = []
_serials = iter(range(1 << 62))
_LOAD, _OR = _ast.Load(), _ast.Or()


class Hook:
    __slots__ = ("callback", "calls", "key", "limit")

    def __init__(self, key: str, callback: Callback, limit: int) -> None:
        self.key, self.callback, self.limit, self.calls = key, callback, limit, 0

    def get(self, fresh: object, value: object) -> object:
        """`fresh` is a known temporary passed the same way, so the counts compare on any Python."""
        try:
            if not self.calls:
                _used.append(self)
            self.calls += 1
            if self.calls >= self.limit:
                _live.pop(self.key, None)
            temporary = fresh is not None and getrefcount(value) == getrefcount(fresh)
            self.callback(value, temporary)
        except Exception:
            # Out of stack or memory, or raced by a thread: a finding is lost, never the program.
            return value
        return value


def switch_on(identify: Callable[[object], int | None]) -> None:
    _identify[:] = [identify]
    _publish(_live)


def switch_off() -> list[dict[str, object]]:
    """The evidence reported since `switch_on`."""
    _publish(None)
    while _used:
        hook = _used.pop()
        hook.calls = 0
        _live[hook.key] = hook
    found = list(_evidence.values())
    _evidence.clear()
    return found


def _publish(table: dict[str, Hook] | None) -> None:
    if builtins.__spec__ is not None:
        builtins.__spec__.loader_state = table


def report(place: object, kind: str, **facts: object) -> None:
    """Keeps the first report of each kind from each place."""
    _evidence.setdefault((place, kind), {"kind": kind, **facts})


def graph_id(obj: object) -> int | None:
    """None for an object that this step made."""
    return _identify[0](obj)


def placed(node: Node, at: _ast.AST) -> Node:
    for field in ("lineno", "col_offset", "end_lineno", "end_col_offset"):
        setattr(node, field, getattr(at, field))
    return node


def around(value: _ast.expr, callback: Callback, limit: int = CALLS, *, counts: bool = False) -> _ast.Call:
    """A hook around `value`. Only with `counts` is the callback ever told that the value is a temporary."""
    line, column = value.lineno, value.col_offset
    key = f"{next(_serials)}:{line}:{column}"
    _live[key] = Hook(key, callback, limit)
    # One point on the value's first line, so that a debugger sees no new line.
    at: Any = {"lineno": line, "end_lineno": line, "col_offset": column, "end_col_offset": column}
    table: _ast.expr = _ast.Name("__build_class__", _LOAD, **at)
    for name in ("__self__", "__spec__", "loader_state"):
        table = _ast.Attribute(table, name, _LOAD, **at)
    empty = _ast.Dict([], [], **at)
    find = _ast.Attribute(_ast.BoolOp(_OR, [table, empty], **at), "get", _LOAD, **at)
    hook = _ast.Call(find, [_ast.Constant(key, **at), empty], [], **at)
    fresh = (
        _ast.Attribute(_ast.List([], _LOAD, **at), "__sizeof__", _LOAD, **at) if counts else _ast.Constant(None, **at)
    )
    return _ast.Call(_ast.Attribute(hook, "get", _LOAD, **at), [fresh, value], [], **at)


def around_call(call: _ast.Call, callback: Callback) -> None:
    """Turns `call` into a hook around that call, wherever in the tree it is."""
    hook = around(placed(_ast.Call(call.func, call.args, call.keywords), call), callback)
    call.func, call.args, call.keywords = hook.func, hook.args, hook.keywords
    placed(call, hook)


def marker(at: _ast.AST, callback: Callback, name: str = "", limit: int = CALLS) -> _ast.stmt:
    """A statement that is only a hook, around the variable `name` if one is given."""
    value = _ast.Name(name, _LOAD) if name else _ast.Constant(None)
    hook = around(placed(value, at), callback, limit)
    return placed(_ast.Expr(hook), hook)
