"""Shows the user's calls among the names, as `in_FUNCTION`."""

from __future__ import annotations

from .. import scope
from ..shapes.scopes import Call, FrameView, call_of, variables_of
from .tracebacks import entries

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType, FrameType

    from ..shapes.scopes import Names

# Generators, coroutines and asynchronous generators.
RESUMABLE_FLAGS = 0x20 | 0x80 | 0x200
_NO_CALLS = ("<listcomp>", "<setcomp>", "<dictcomp>", "<genexpr>", "<module>")
# After endless recursion, the innermost calls say all there is to say.
_MAX_RAISED = 10


def is_users(code: CodeType) -> bool:
    """Whether this is a function or class body whose source is the user's."""
    return scope.scope_of(code.co_filename) == scope.OWN and code.co_name not in _NO_CALLS


def show_raised(names: Names, error: BaseException) -> None:
    """The calls that an exception has ended, with their variables as it left them."""
    frames = dict.fromkeys(entry.tb_frame for entry in entries(error) if is_users(entry.tb_frame.f_code))
    views = []
    for frame in [*frames][-_MAX_RAISED:]:
        call = Call(function_name(frame), None, has_raised=True)
        call.replace(variables_of(frame))
        views.append(FrameView(call))
    bind(names, views)


def function_name(frame: FrameType) -> str:
    return frame.f_code.co_name.strip("<>")


def bind(names: Names, views: list[FrameView]) -> None:
    """Outermost first."""
    names.frames = {}
    counts: dict[str, int] = {}
    for view in views:
        function, name = call_of(view).name, ""
        while not name or name in names.frames or name in names.namespace:
            count = counts[function] = counts.get(function, 0) + 1
            name = f"in_{function}" if count == 1 else f"in_{function}_{count}"
        names.frames[name] = view
