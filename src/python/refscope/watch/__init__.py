"""Evidence for findings: what a step did that leaves no trace in the object graph.

`prepare` puts hooks at the few places in the user's source where such a thing can happen. The hooks
are live between `begin` and `finish`. They keep no user object alive and run no user code.
"""

from __future__ import annotations

from . import hooks, loops
from .instrument import prepare

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

__all__ = ["begin", "finish", "prepare"]


def begin(identify: Callable[[object], int | None]) -> None:
    """Start watching. `identify` gives the graph id of an object, or None."""
    hooks.switch_on(identify)


def finish(identify: Callable[[object], int | None], recorded: Iterable[object]) -> list[dict[str, object]]:
    """Stop watching and return the evidence. `recorded` holds the objects new in this step."""
    seen = hooks.switch_off()
    # Of two reports on one variable the first is shown, and only these name the functions.
    return loops.shared_variables(identify, recorded) + seen
