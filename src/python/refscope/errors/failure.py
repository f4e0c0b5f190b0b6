"""An exception as the rules see it."""

from __future__ import annotations

import _ast

from .. import raw, scope, sources
from ..running.tracebacks import entries
from .site import Site

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType, FrameType, TracebackType
    from typing import Any

_MOST_CALLS = 3


class Failure:
    def __init__(self, error: BaseException, traceback: list[TracebackType], index: int) -> None:
        self.error = error
        # Outermost first.
        self.traceback = traceback
        self._index = index
        # The innermost line of the user's own that the exception passed through.
        self.site = Site(traceback[: index + 1])
        # Whether Python raised it at that line, and not in a library's function that the line called.
        # The `__hash__` that a dataclass is given has no source, and only hashes the fields.
        inner = [(entry.tb_frame.f_code.co_filename, entry.tb_frame.f_code.co_name) for entry in traceback[index + 1 :]]
        self.is_direct = all(place == ("<string>", "__hash__") for place in inner)
        arguments = vars(BaseException)["args"].__get__(error)
        is_deliberate = any(self.site.nodes(_ast.Raise)) and self.is_direct
        # Empty if the user's code wrote it, since it then proves nothing about the operands.
        self.message = raw.text(arguments[0]) if len(arguments) == 1 and not is_deliberate else ""
        self.places: list[tuple[CodeType, int]] = [(e.tb_frame.f_code, e.tb_lineno or 0) for e in traceback[::-1]]

    @staticmethod
    def of(error: BaseException) -> Failure | None:
        """None if no line of the user's own is involved."""
        traceback = [*entries(error)]
        own = [index for index, entry in enumerate(traceback) if is_own(entry)]
        return Failure(error, traceback, own[-1]) if own else None

    def caller(self) -> Site | None:
        """The line that called the function of `site`, if it is the user's own."""
        if self._index == 0 or not is_own(self.traceback[self._index - 1]):
            return None
        return Site(self.traceback[: self._index])

    def calls_of(self, function: str) -> list[tuple[Site, FrameType]]:
        """The first few lines of the user's own that entered a function of that name, each with that call."""
        calls = [
            (depth, entry.tb_frame)
            for depth, entry in enumerate(self.traceback)
            if depth and entry.tb_frame.f_code.co_name == function and is_own(self.traceback[depth - 1])
        ]
        return [(Site(self.traceback[:depth]), frame) for depth, frame in calls[:_MOST_CALLS]]

    def match(self, kind: type, *templates: str) -> list[str] | None:
        """What stands for each `{}` of the first template that fits the message, if the exception is a `kind`."""
        if type(self.error) is kind:
            for template in templates:
                fields = _fields(self.message, template)
                if fields is not None:
                    return fields
        return None

    def attribute_owner(self) -> list[Any]:
        """The object that lacked an attribute, in a list that is empty if Python has not kept it, as before 3.10."""
        field = vars(AttributeError).get("obj")
        if field is None or type(self.error) is not AttributeError:
            return []
        owner = field.__get__(self.error)
        return [] if owner is None else [owner]


def is_own(entry: TracebackType) -> bool:
    filename = entry.tb_frame.f_code.co_filename
    return scope.scope_of(filename) == scope.OWN or sources.is_remembered(filename)


def _fields(message: str, template: str) -> list[str] | None:
    """The `re` module would do this, but importing it could run a file of the user's that has its name."""
    first, *literals = template.split("{}")
    if not message.startswith(first):
        return None
    rest, fields = message[len(first) :], []
    for literal in literals:
        field, found, rest = rest.partition(literal) if literal else (rest, "end", "")
        if not found:
            return None
        fields.append(field)
    return fields
