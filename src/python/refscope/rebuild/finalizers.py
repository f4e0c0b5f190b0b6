"""Keeps a rebuilt object from running `__del__`, which the original has run and which may close or delete things."""

from __future__ import annotations

from .. import origins, raw
from ..shapes.base import CannotBuild

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_COLLECTED_TYPE = 1 << 14


def has_library_finalizer(cls: type) -> bool:
    """Such an object stands for something outside Python, which a twin would not own."""
    return any("__del__" in raw.class_dict(base) and origins.is_library_class(base) for base in raw.mro(cls))


def make_finalized(cls: type, make: Callable[[], Any]) -> Any:
    """The instance of `cls` that `make` gives, in the state of one whose `__del__` has already run.

    Python finalizes an object only once, even if that brings it back to life. So the new object is dropped while its
    class has a finalizer that does nothing else.
    """
    if not raw.type_field(cls, "__flags__") & _COLLECTED_TYPE:
        # Only objects that the collector knows remember that they were finalized.
        raise CannotBuild
    real_finalizer = raw.find_in_mro(cls, "__del__")
    is_inherited = "__del__" not in raw.class_dict(cls)
    held = [make()]
    address = id(held[0])

    def revive(obj: object) -> None:
        if id(obj) == address:
            held.append(obj)
        elif real_finalizer is not None:
            # Another thread has dropped an instance meanwhile.
            real_finalizer.__get__(obj)()

    type.__setattr__(cls, "__del__", revive)
    try:
        held.pop()
    finally:
        if is_inherited:
            type.__delattr__(cls, "__del__")
        else:
            type.__setattr__(cls, "__del__", real_finalizer)
    return held[0]
