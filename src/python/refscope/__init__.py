"""Look at the objects of your own program with refscope."""

from __future__ import annotations

import sys

from . import isolation

__all__ = ["dump", "inspect"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from os import PathLike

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
