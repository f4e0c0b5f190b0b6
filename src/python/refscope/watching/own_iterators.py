"""Watches the `__next__` of the user's own iterator classes, which cannot be asked whether they have ended.

Their `__iter__` may also start them afresh. So one counts as used up only when it ends again without giving anything.
"""

from __future__ import annotations

import _ast
from _weakref import ref

from . import syntax
from .hooks import Group, ahead_of, as_statement, placed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .hooks import Callback, Hooks
    from .placement import Placement

_MOST_REMEMBERED = 500


class _Ended:
    def __init__(self, iterator: object) -> None:
        # Another object may get its address.
        self.iterator = ref(iterator)
        # What to do if it ends again at once, and how often it has been asked for an item since that was set.
        self.on_ending_again: Callable[[], None] | None = None
        self.requests = 0


class OwnIterators:
    def __init__(self, hooks: Hooks) -> None:
        self._hooks = hooks
        self._ended: dict[int, _Ended] = {}
        # The addresses of the iterators of the last two requests.
        self._latest = (0, 0)

    def watch(self, method: syntax.Function, placement: Placement) -> None:
        """Hooks a `__next__` that raises `StopIteration` itself."""
        raises = [s for s in syntax.statements(method.body) if isinstance(s, _ast.Raise) and s.exc is not None]
        endings = [statement for statement in raises if syntax.last_name(statement.exc or statement) == "StopIteration"]
        first, parameters = syntax.first_working_statement(method), syntax.parameters(method)
        if not endings or first is None or len(parameters) != 1:
            return
        group = Group(self._ended.clear)

        def mark(statement: _ast.stmt, callback: Callback) -> None:
            iterator = placed(_ast.Name(parameters[0], _ast.Load()), ahead_of(statement))
            placement.before(statement, as_statement(self._hooks.around(iterator, callback, group=group)))

        mark(first, self._see_request)
        for ending in endings:
            mark(ending, self._see_end)

    def has_ended(self, iterator: object) -> bool:
        return self._find(iterator) is not None

    def if_it_gives_nothing(self, iterator: object, action: Callable[[], None]) -> None:
        ended = self._find(iterator)
        if ended is not None:
            ended.on_ending_again = action
            ended.requests = 0

    def _find(self, iterator: object) -> _Ended | None:
        ended = self._ended.get(id(iterator))
        return ended if ended is not None and ended.iterator() is iterator else None

    def _see_request(self, iterator: object, _holders: int) -> None:
        self._latest = (self._latest[1], id(iterator))
        ended = self._find(iterator)
        if ended is not None:
            ended.requests += 1
            if ended.requests > 1:
                del self._ended[id(iterator)]

    def _see_end(self, iterator: object, _holders: int) -> None:
        ended = self._find(iterator)
        if ended is not None and ended.on_ending_again is not None:
            ended.on_ending_again()
        if len(self._ended) >= _MOST_REMEMBERED:
            self._ended.clear()
        # One that was empty from the start has not been used up.
        if ended is not None or self._latest[0] == id(iterator):
            self._ended[id(iterator)] = _Ended(iterator)
        self._latest = (0, 0)
