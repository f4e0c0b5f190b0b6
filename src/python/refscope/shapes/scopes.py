"""The two kinds of root: the top-level names, and the variables of a call."""

from __future__ import annotations

import sys

from .. import origins, raw
from . import modules
from .base import Reading, Shape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from types import FrameType
    from typing import Any

    from .base import Detail

_ABSENT = object()
_FUNCTION_FLAG = 1
_CLASS_BODY_BOOKKEEPING = frozenset(
    ("__module__", "__qualname__", "__firstlineno__", "__annotations__", "__static_attributes__", "__doc__")
)


def write_locals(frame: FrameType, changed: dict[str, Any], deleted: Iterable[str] = ()) -> None:
    """Rebinds variables of a running function."""
    variables = frame.f_locals
    for name, value in changed.items():
        variables[name] = value
    if sys.version_info >= (3, 13) and frame.f_code.co_flags & _FUNCTION_FLAG:
        # These versions write through at once, but offer no way to unbind a variable.
        variables.update(dict.fromkeys(deleted))
        return
    for name in deleted:
        del variables[name]
    if frame.f_code.co_flags & _FUNCTION_FLAG:
        ctypes = origins.import_standard("ctypes")
        ctypes.pythonapi.PyFrame_LocalsToFast(ctypes.py_object(frame), ctypes.c_int(1))


def variables_of(frame: FrameType) -> dict[str, Any]:
    """Before Python 3.13 this leaves a copy with the frame, which keeps the values alive."""
    listed = raw.pairs(raw.named_entries(frame.f_locals, _CLASS_BODY_BOOKKEEPING))
    return {name: value for name, value in listed if name.isidentifier()}


class Call:
    """The variables of one call: those of its frame if it runs, or else a copy, as at a pause that was undone."""

    def __init__(
        self,
        name: str,
        frame: FrameType | None,
        read: Callable[[FrameType], dict[str, Any]] = variables_of,
        has_raised: bool = False,
    ) -> None:
        self.name = name
        # An exception has ended the call. It is shown, but statements are not run in it.
        self.has_raised = has_raised
        self.frame = frame
        # False while the call runs on and its frame is not held.
        self.is_readable = True
        self._read = read
        self._copy: dict[str, Any] = {}

    def attach(self, frame: FrameType) -> None:
        self.frame = frame
        self.is_readable = True

    def detach(self) -> None:
        self.frame = None
        self.is_readable = False

    def variables(self) -> dict[str, Any]:
        return self._copy if self.frame is None else self._read(self.frame)

    def owns(self, name: str) -> bool:
        """Whether assigning to this name inside the call would bind a local."""
        code = self.frame and self.frame.f_code
        return name in self.variables() or bool(code and name in code.co_varnames + code.co_cellvars)

    def replace(self, wanted: dict[str, Any]) -> None:
        present = self.variables()
        changed = {name: value for name, value in wanted.items() if present.get(name, _ABSENT) is not value}
        if self.frame is None:
            self._copy = wanted
            self.is_readable = True
        elif changed or present.keys() - wanted.keys():
            write_locals(self.frame, changed, present.keys() - wanted.keys())


class FrameView:
    """What `in_FUNCTION` is bound to: its attributes are the call's variables."""

    __slots__ = ("call",)

    def __init__(self, call: Call) -> None:
        _call_slot.__set__(self, call)

    def __getattribute__(self, name: str) -> Any:
        call = call_of(self)
        if name in call.variables():
            return call.variables()[name]
        if name == "__class__":
            return FrameView
        raise AttributeError(f"{call.name} has no variable {name!r}")

    def __setattr__(self, name: str, value: object) -> None:
        call = call_of(self)
        call.replace({**call.variables(), name: value})

    def __delattr__(self, name: str) -> None:
        getattr(self, name)
        call = call_of(self)
        call.replace({other: value for other, value in call.variables().items() if other != name})

    def __repr__(self) -> str:
        return f"<variables of {call_of(self).name}>"


_call_slot = vars(FrameView)["call"]


def call_of(view: FrameView) -> Call:
    call: Call = _call_slot.__get__(view)
    return call


class Frame(Shape):
    kind = "frame"
    implied_class = FrameView

    def read(self, obj: Any) -> Reading:
        return Reading(self, attrs=raw.entries(call_of(obj).variables()))

    def detail(self, obj: Any) -> Detail:
        call = call_of(obj)
        return {"name": call.name, "facts": [("state", "ended by the exception")] if call.has_raised else []}

    def create(self, detail: Detail, attrs: dict[str, Any], items: list[Any]) -> Any:
        return FrameView(Call(detail.get("name", ""), None, has_raised=bool(detail.get("facts"))))

    def restore_attrs(self, obj: Any, attrs: dict[str, Any]) -> None:
        call_of(obj).replace(attrs)


class Names:
    """Object 0."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        # Names that statements can use, but that are not shown for as long as they keep these values.
        self.background: dict[str, Any] = {}
        # The real globals of a running program, of which `background` is a copy.
        self.surroundings: dict[str, Any] = {}
        # The running calls, outermost first.
        self.frames: dict[str, FrameView] = {}

    def shown(self) -> dict[str, Any]:
        # This runs at each recorded line. The entries are listed in one go, so that no other thread gets in between.
        in_background, hidden = self.background.get, modules.BOOKKEEPING
        return {
            name: value
            for name, value in [*dict.items(self.namespace)]
            if type(name) is str and name not in hidden and in_background(name, _ABSENT) is not value
        }

    def refresh_background(self) -> None:
        for name, value in raw.pairs(raw.entries(self.surroundings)):
            if self.namespace.get(name, _ABSENT) is self.background.get(name, _ABSENT):
                self.namespace[name] = self.background[name] = value


class TopLevel(Shape):
    kind = "names"
    implied_class = Names

    def read(self, obj: Names) -> Reading:
        return Reading(self, attrs=raw.entries({**obj.shown(), **obj.frames}), items=modules.roots.current())

    def restore_attrs(self, obj: Names, attrs: dict[str, Any]) -> None:
        obj.frames = {n: view for n, view in attrs.items() if type(view) is FrameView and n.startswith("in_")}
        wanted = {name: value for name, value in attrs.items() if name not in obj.frames}
        for name in obj.shown().keys() - wanted.keys():
            if name in obj.background:
                obj.namespace[name] = obj.background[name]
            else:
                del obj.namespace[name]
        for name in wanted.keys() & obj.background.keys():
            if obj.background[name] is wanted[name]:
                del obj.background[name]
        obj.namespace.update(wanted)
        if [*obj.shown()] != [*wanted]:
            for name in wanted:
                obj.namespace[name] = obj.namespace.pop(name)
