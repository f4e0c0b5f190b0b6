"""The former entry points of `watching`, for as long as the session calls them."""

from __future__ import annotations

from ..watching import Watcher, lookup, syntax

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from ..watching.evidence import Item

__all__ = ["begin", "finish", "lookup", "prepare", "syntax"]

_identify: list[Callable[[object], int | None]] = []
_watcher = Watcher(lambda obj: _identify[0](obj))
prepare = _watcher.prepare


def begin(identify: Callable[[object], int | None]) -> None:
    _identify[:] = [identify]
    _watcher.begin()


def finish(_identify: Callable[[object], int | None], recorded: Iterable[object]) -> list[Item]:
    return _watcher.finish(recorded)
