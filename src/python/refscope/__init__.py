"""Look at the objects of your own program with refscope."""

from __future__ import annotations

import sys

from . import isolation

__all__ = ["dump", "inspect", "watch"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from os import PathLike

    from .observation import Observation

isolation.install(__path__[0])


def dump(obj: object, path: str | PathLike[str], /, **names: object) -> None:
    """Write a snapshot of `obj`, as `data`, and of further `names` to `path`. None of their code is run."""
    from . import live

    live.dump({"data": obj, **names}, path)


def inspect(*obj: object, **names: object) -> None:
    """Open the inspector on live objects: `obj` as `data` and further `names`, or else the caller's variables.

    Returns when the inspector is closed, with its edits in effect.
    """
    from . import live

    if len(obj) > 1:
        raise TypeError("inspect() takes one object; give more by name, as in inspect(a=first, b=second)")
    live.inspect({"data": obj[0], **names} if obj else names, sys._getframe(1))


def watch(*obj: object, **named: object) -> Observation:
    """Record every write to one object, and to all that it holds, during a `with` block.

    The object is called `data` in the answer, unless it is given by name: `watch(config=config)`.
    """
    from .observation import Observation

    given = [*(("data", one) for one in obj), *named.items()]
    if len(given) != 1:
        raise TypeError("watch() takes one object, as in watch(config) or watch(settings=config)")
    return Observation(*given[0])
